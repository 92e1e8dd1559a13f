"""Cut a long text into overlapping passages, so that a book can be found by one of its pages."""

import re
from collections.abc import Iterator

from lsi_cli.sources.records import Layout, Record

LENGTH = 1500  # characters: about 250 words
OVERLAP = 300

_BREAKS = {Layout.LINES: "\n", Layout.PAGES: "\f"}
_CUTS = [re.compile(pattern) for pattern in (r"\n\s*\n|\f", r"[.!?]\s|[。！？]", r"(?<!-)\s")]


def passages(record: Record, layout: int) -> Iterator[Record]:
    """Each passage with the line or page that it starts on. The first holds the title."""
    text, start, line = record.text, 0, record.line
    title = record.title_start, record.title_end
    mark = _BREAKS.get(Layout(layout))
    while len(text) - start > max(LENGTH, title[1]) + OVERLAP:
        end = _cut(text, start + max(LENGTH - OVERLAP // 2, title[1]))
        yield Record(record.id, text[start:end], *title, line)
        following = _cut(text, end - OVERLAP - OVERLAP // 2)
        line += text.count(mark, start, following) if mark else 0
        start, title = following, (0, 0)
    yield Record(record.id, text[start:], *title, line)


def _cut(text: str, earliest: int) -> int:
    """Soon after `earliest`: the end of a paragraph, or else of a sentence, or else of a word."""
    found = (pattern.search(text, earliest, earliest + OVERLAP) for pattern in _CUTS)
    return next((match.end() for match in found if match), earliest)
