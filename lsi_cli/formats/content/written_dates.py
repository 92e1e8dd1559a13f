"""Dates as mail, feeds and people write them, turned into ISO 8601."""

import re
from contextlib import suppress
from datetime import date, datetime

_SPELLED = ("%b %d %Y", "%d %b %Y", "%d-%b-%Y", "%d-%b-%y")
# A weekday, the end of a month's name or of an ordinal, punctuation, and the time.
_IGNORED_PARTS = (
    r"(?i)^(mon|tue|wed|thu|fri|sat|sun)[a-z]*|(?<=\d)(st|nd|rd|th)\b"
    r"|(?<=\b[a-z]{3})(r?uary|ch|il|e|y|ust|t|t?ember|ober)\b|[,.]| (at )?\d\d?:\d\d.*"
)
_DAY_FIRST = r"^(\d\d?)\. ?(\d\d?)\. ?(\d{4})"  # with dots, the day always comes first
_LATE_DAY = r"(1[3-9]|[23]\d)"  # which can be no month
_TO_ISO = {
    _DAY_FIRST: r"\3-\2-\1",
    rf"^{_LATE_DAY}[/-](\d\d?)[/-](\d{{4}})": r"\3-\2-\1",
    rf"^(\d\d?)[/-]{_LATE_DAY}[/-](\d{{4}})": r"\3-\1-\2",
    r"^((?:19|20)\d\d)(\d\d)(\d\d)$": r"\1-\2-\3",
}


def date_field(text: str) -> dict[str, list[str]]:
    """The field for a date: "2 March 2021" gives {"date": ["2021-03-02"]}.

    Empty if the text is no date, or is ambiguous, as 01/02/2024 is.
    """
    iso = _iso_date(text.strip())
    return {"date": [iso]} if iso else {}


def _iso_date(text: str) -> str | None:
    """A date in any usual spelling as ISO 8601, no more exact than it was written; or None."""
    for written, iso in () if text[4:5] == "-" and text[:4].isdigit() else _TO_ISO.items():
        text = re.sub(written, iso, text)
    if match := re.match(r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)(?!\d)(.*)", text):
        with suppress(ValueError):
            day = date(*map(int, match.groups()[:3])).isoformat()
            if time := match[4].lstrip("T ").replace(" ", ""):
                with suppress(ValueError):
                    return datetime.fromisoformat(f"{day}T{time}").isoformat()
            return day
        return None
    if re.fullmatch(r"[12]\d{3}(-0[1-9]|-1[0-2])?", text):
        return text
    from email.utils import parsedate_to_datetime  # slow to import, and seldom needed

    if ":" in text and not re.search(r"(?i)\d ?[ap]m\b", text):  # that parser ignores "pm"
        with suppress(ValueError, OverflowError, IndexError):
            return parsedate_to_datetime(text).isoformat()
    words = re.sub(_IGNORED_PARTS, "", text).strip()
    for form in _SPELLED:
        with suppress(ValueError):
            return datetime.strptime(words, form).date().isoformat()
    with suppress(ValueError):
        return f"{datetime.strptime(words, '%b %Y'):%Y-%m}"
    return None
