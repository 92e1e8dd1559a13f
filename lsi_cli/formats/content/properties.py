"""What a document says of itself, and the record that is made of that and its text."""

import re
from datetime import datetime
from typing import NamedTuple

from lsi_cli.documents.records import Record, titled
from lsi_cli.formats.plain.plain_text import TITLE_LENGTH, TITLE_REACH, is_stock_title, with_title

PAGE_BREAK = "\n\f"  # it ends the line too, so that no title runs over two pages

# What programs write in place of a title: a remark, or the name of a file.
_NO_TITLE = re.compile(
    r"\(.*\)|microsoft (word|powerpoint|excel) - .*|about:blank|[a-z]:\\.*"
    r"|.*\.(do[ct]x?|od[tsp]|rtf|txt|pdf|e?ps|dvi|tex|xlsx?|pptx?|html?|indd|qx[dp]|cdr|fm|tmp"
    r"|tiff?|jpe?g|png)",
    re.I,
)
_NO_AUTHOR = {"", "unknown", "unknown author", "anonymous", "(anonymous)"}
_EARLIEST_YEAR = 1981  # a clock that was never set gives 1601, 1900, 1904, 1970 or 1980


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
        """Titled by its own title, or else by `heading`, or else perhaps by its first line."""
        own, heading = " ".join(self.title.split()), " ".join(heading.split())
        title = "" if is_stock_title(own) or _NO_TITLE.fullmatch(own) else own
        title = title or (heading if len(heading) <= TITLE_LENGTH else "")
        if not title or not text.strip():
            record = with_title(text) if first_line else Record("", text)
        elif found := _line(title, text[:TITLE_REACH] if title == own else text):
            record = Record("", text, *found.span(1))  # so that its words are not counted twice
        else:
            record = titled("", title, text)
        return record._replace(fields=self.fields or None)


def _line(title: str, text: str) -> re.Match[str] | None:
    words = r"[^\S\f]+".join(map(re.escape, title.split()))
    return re.search(rf"(?<![^\n\f])[ \t]*({words})[ \t]*(?![^\n\f])", text)


def first_date(*candidates: str | datetime | None) -> str:
    """The first that is a real date, in ISO 8601."""
    for candidate in candidates:
        try:
            text = str(candidate).strip()
            moment = datetime.fromisoformat(text)
        except ValueError:
            continue
        if moment.year >= _EARLIEST_YEAR:
            return moment.isoformat(timespec="seconds") if ":" in text else str(moment.date())
    return ""
