"""Cut a long text into overlapping passages, so that a book can be found by one of its pages."""

import re
from collections.abc import Iterator

from lsi_cli.arrays import Ints

LENGTH = 1500  # characters: about 250 words
OVERLAP = 300

_CUTS = r"\n\s*\n|\f", r"[.!?]\s|[。！？]", r"(?<!-)\s"


def passages(text: str, title_end: int = 0) -> Iterator[tuple[int, int]]:
    """Each passage as a range of characters. The first holds the title."""
    start = 0
    while len(text) - start > max(LENGTH, title_end) + OVERLAP:
        end = _cut(text, start + max(LENGTH - OVERLAP // 2, title_end))
        yield start, end
        start = _cut(text, end - OVERLAP - OVERLAP // 2)
        title_end = 0
    yield start, len(text)


def passage_counts(sizes: Ints) -> Ints:
    """About how many passages texts of so many characters give."""
    counts: Ints = 1 + (sizes - LENGTH).clip(0) // (LENGTH - OVERLAP)
    return counts


def _cut(text: str, earliest: int) -> int:
    """Soon after `earliest`: the end of a paragraph, or else of a sentence, or else of a word."""
    found = (re.compile(pattern).search(text, earliest, earliest + OVERLAP) for pattern in _CUTS)
    return next((match.end() for match in found if match), earliest)
