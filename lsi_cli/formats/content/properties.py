"""What a document says of itself, and the record that is made of that and its text."""

import re
from datetime import datetime
from typing import NamedTuple

from lsi_cli.documents.records import Record, titled
from lsi_cli.formats.content.stock_titles import is_section_heading, is_stamp
from lsi_cli.formats.content.titles import NO_TITLE, TITLE_LENGTH, TITLE_REACH, Span, first_line

PAGE_BREAK = "\n\f"  # it ends the line too, so that no title runs over two pages

# What programs write in place of a title: a remark, or the name of a file.
_NO_TITLE = re.compile(
    r"\(.*\)|microsoft (word|powerpoint|excel) - .*|about:blank|[a-z]:\\.*"
    r"|(/[^/ ]+){2,}|\w+://\S+"
    r"|.*\.(do[ct]x?|od[tsp]|rtf|txt|pdf|e?ps|dvi|tex|xls[xmb]?|pp[st]x?|html?|indd|qx[dp]|cdr|fm|tmp"
    r"|tiff?|jpe?g|png)",
    re.I,
)
# A first line that would not do in a note: it is longer, or ends in a colon. It is no sentence.
_TITLE_OF_A_COVER = (
    rf"(?=(?:\S+ ){{2}})([^\W\d_][^\n.?!|\t]{{8,{TITLE_LENGTH - 2}}}\w) ?:?\n(?![a-z])"
)
_NO_AUTHOR = {"", "unknown", "unknown author", "anonymous", "(anonymous)"}
_EARLIEST_YEAR = 1981  # a clock that was never set gives 1601, 1900, 1904, 1970 or 1980
_LATEST_YEAR = 2099  # and one that was misread, such years as 2286
_COVER = 12  # lines; a first heading that comes later is that of a section, after a cover page
_DEEPEST_INDENT = 200  # characters
_LONG_TEXT = 1000  # characters, among which most words of a true title occur
_LEAST_SHARE = 1 / 3  # of those words
_STEM = 5  # letters by which they are looked for, whatever their endings


class Properties(NamedTuple):
    title: str = ""
    author: str = ""
    date: str = ""  # ISO 8601

    @property
    def fields(self) -> dict[str, list[str]]:
        author = " ".join(self.author.split())
        fields = {"date": [self.date]} if self.date else {}
        return fields if author.lower() in _NO_AUTHOR else fields | {"author": [author]}

    def record(self, text: str, heading: str = "", first_line: bool = True) -> Record:
        """The record of `text`, with these properties as fields.

        Its title is the one in the properties, or else `heading`, or else, if `first_line` allows,
        the first line of the text.
        """
        fields = self.fields
        stated = self._stated_title()
        if not text.strip():
            return Record("", text, fields=fields or None)
        heading = " ".join(heading.split())
        if len(heading) > TITLE_LENGTH or is_stamp(heading) or is_section_heading(heading):
            heading = ""
        if stated and heading and _is_stale_title(stated, text):
            fields["title"] = [stated]
            stated = ""
        found = (
            _find_title_lines(stated, text[:TITLE_REACH])
            if stated
            else _find_title_lines(heading, text)
        )
        opening = _opening_line(text[:TITLE_REACH]) if first_line and not stated else NO_TITLE
        is_late = found and len(re.findall(r"\S.*", text[: found[0]])) > _COVER
        if not (stated or heading) or (is_late and opening != NO_TITLE):
            record = Record("", text, *opening)
        elif found:
            record = Record("", text, *found)  # so that its words are not counted twice
        else:
            record = titled("", stated or heading, text)
        return record._replace(fields=fields or None)

    def _stated_title(self) -> str:
        title = " ".join(self.title.split())
        is_author = title.casefold() == self.author.strip().casefold()
        says_nothing = is_stamp(title) or is_section_heading(title) or _NO_TITLE.fullmatch(title)
        return "" if is_author or says_nothing else title


def _is_stale_title(title: str, text: str) -> bool:
    """Whether too few of the words of the title occur in the text.

    People start from a template or a copy, whose title then stays in the properties.
    """
    if len(text) < _LONG_TEXT:
        return False
    words = re.findall(r"[^\W\d_]{4,}", title.lower())
    lowered = text.lower()
    return sum(word[:_STEM] in lowered for word in words) < _LEAST_SHARE * len(words)


def _opening_line(top: str) -> Span:
    start, end = first_line(top, is_stamp)
    if end == start and (line := re.compile(_TITLE_OF_A_COVER).match(top, start)):
        start, end = line.span(1)
    return (start, end) if end > start and not is_section_heading(top[start:end]) else NO_TITLE


def _find_title_lines(title: str, text: str) -> Span | None:
    """Where a title is a line of the text, or several."""
    words = title.split()
    start = -1
    lines = rf"((?:\S++[^\S\f]++){{{len(words) - 1}}}\S++)[ \t]*(?![^\n\f])"
    while words and (start := text.find(words[0], start + 1)) >= 0:
        before = text[max(start - _DEEPEST_INDENT, 0) : start].rstrip(" \t")
        match = re.compile(lines).match(text, start) if before[-1:] in "\n\f" else None
        if match and match[1].split() == words:
            return match.span(1)
    return None


def first_date(*candidates: str | datetime | None) -> str:
    """The first that is a real date, in ISO 8601."""
    for candidate in candidates:
        try:
            text = str(candidate).strip()
            moment = datetime.fromisoformat(text)
        except ValueError:
            continue
        if _EARLIEST_YEAR <= moment.year <= _LATEST_YEAR:
            return moment.isoformat(timespec="seconds") if ":" in text else str(moment.date())
    return ""
