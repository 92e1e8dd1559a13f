"""Several places in one document that show why it was found."""

import re
from bisect import bisect

import numpy as np

from lsi_cli.arrays import encode
from lsi_cli.search.present.marking import Matches, MatchGroups
from lsi_cli.search.present.prose import CELL_GAP
from lsi_cli.search.present.snippets import (
    REACH_BYTES,
    Excerpt,
    Span,
    code_at,
    match_strengths,
    prose_at,
)

_LETTER = rb"[0-9A-Za-z\x80-\xff]"


def best_places(
    matches: Matches, first: int, title: Span, groups: MatchGroups, limit: int, as_code: bool
) -> list[tuple[Excerpt, int]]:
    """Up to `limit` snippets that do not overlap, each with its byte, in the order of the text.

    The match at the byte `first` is among them. One in the title comes last, as that is shown.
    """
    text = matches.text
    offsets, _, matched = np.array(matches.found, np.int64).reshape(-1, 3).T
    in_title = (title[0] <= offsets) & (offsets < title[1])
    strengths = match_strengths(offsets, matched, groups)
    places: list[tuple[Excerpt, int]] = []
    edges: list[int] = []  # the start and the end of each snippet so far, ascending
    for anchor in offsets[np.lexsort((-strengths, in_title, offsets != first))].tolist():
        if (gap := bisect(edges, anchor)) % 2:
            continue
        free = (edges[gap - 1] if gap else 0), (edges[gap] if gap < len(edges) else len(text))
        if as_code:
            excerpt, (start, end) = code_at(matches, anchor, free[1])
        else:
            free = _narrowed(free, text, anchor, title)
            excerpt, lead = prose_at(matches, anchor, free)
            start, end = _span(text, anchor, excerpt.text[:lead], excerpt.text[lead:])
        edges[gap:gap] = max(start, free[0]), min(max(end, anchor + 1), free[1])
        places.append((excerpt, anchor))
        if len(places) == limit:
            break
    return sorted(places, key=lambda place: place[1])


def _narrowed(free: Span, text: bytes, anchor: int, title: Span) -> Span:
    """Cut the range `free` to the anchor's page, and to its side of the title's end."""
    start, end = free
    start, end = (max(start, title[1]), end) if anchor >= title[1] else (start, min(end, title[1]))
    page_start = text.rfind(b"\f", max(start, anchor - REACH_BYTES), anchor) + 1
    page_end = text.find(b"\f", anchor, min(end, anchor + REACH_BYTES))
    return max(start, page_start), end if page_end < 0 else page_end


def _span(text: bytes, anchor: int, before: str, after: str) -> Span:
    """The bytes that a snippet shows. It has lost spaces and markup, so letters are counted off."""

    def reach(side: bytes, shown: str) -> int:
        count = len(re.findall(_LETTER, encode(shown.strip("…").replace(CELL_GAP, ""))))
        covered = re.match(rb"(?s)(?:.*?%s){0,%d}+[!-/:-@]*" % (_LETTER, count), side)
        return covered.end() if covered and shown else 0

    backwards = text[max(0, anchor - REACH_BYTES) : anchor][::-1]
    forwards = text[anchor : anchor + REACH_BYTES]
    return anchor - reach(backwards, before), anchor + reach(forwards, after)
