"""Dates as mail, feeds and people write them, turned into ISO 8601."""

import re
from contextlib import suppress
from datetime import date, datetime

_SPELLED = ("%B %d %Y", "%b %d %Y", "%d %B %Y", "%d %b %Y", "%a %d %b %Y", "%A %B %d %Y")


def date_field(text: str) -> dict[str, list[str]]:
    """Empty unless the text is a date that can be read in one way only, as 01/02/2024 cannot."""
    iso = _iso_date(text.strip())
    return {"date": [iso]} if iso else {}


def _iso_date(text: str) -> str | None:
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
    words = re.sub(r"(?<=\d)(st|nd|rd|th)\b|[,.]", "", text)
    for form in _SPELLED if ":" not in text else ():
        with suppress(ValueError):
            return datetime.strptime(words, form).date().isoformat()
    from email.utils import parsedate_to_datetime

    try:
        return parsedate_to_datetime(text).isoformat()
    except (ValueError, OverflowError, IndexError):
        return None
