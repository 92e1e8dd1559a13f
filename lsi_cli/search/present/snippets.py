"""The stretch of a document that best shows why it was found."""

import re
from typing import NamedTuple

import numpy as np

from lsi_cli.arrays import Floats, Ints
from lsi_cli.search.present.marking import CLOSE, OPEN, mark_words

LENGTH = 144  # characters: two lines of an 80-column terminal
LEAD = 40  # of which this many may precede the first match, or more near the end
TITLE_LENGTH = 120
WINDOW_BYTES = 110
SECTION_BYTES = 2000
REACH_BYTES = 4096  # a chunk of text without spaces can be long

Span = tuple[int, int]

_RULES = re.compile(r"([-=_*~#^+.|])(?: ?\1){3,}")
_FRONT_MATTER = re.compile(rb"(---|\+\+\+)\n.*?\n\1\n", re.S)
_SENTENCE_END = re.compile(r"[.!?] |[。！？]")


class Excerpt(NamedTuple):
    text: str
    marks: list[Span]  # the matching words, as character ranges


class Matches(NamedTuple):
    """Where a text has words of the query."""

    text: bytes
    offsets: Ints  # per match: the byte at which its chunk starts; ascending
    words: list[str]
    terms: Ints  # per match: its term's place in the query

    def marked(self, start: int, end: int) -> str:
        near = slice(*np.searchsorted(self.offsets, [start, end]))
        chunks = sorted(set((self.offsets[near] - start).tolist()))
        return _tidy(mark_words(self.text[start:end], chunks, set(self.words[near])))


def heading_span(title: Span) -> Span:
    """What to show as the title: a document without one is known by its first words."""
    return title[0], title[1] or 4 * TITLE_LENGTH


def title_of(heading: Matches, is_own: bool) -> Excerpt:
    marked = heading.marked(0, len(heading.text)).strip()
    return _excerpt(marked, TITLE_LENGTH if is_own else TITLE_LENGTH // 2)


def snippet_of(matches: Matches, title: Span, weights: Floats) -> tuple[Excerpt, int]:
    """The snippet, and its match's byte offset."""
    text, offsets, (title_start, title_end) = matches.text, matches.offsets, title
    in_body = offsets >= title_end
    if not in_body.any():
        in_body = offsets < title_start
    if not in_body.any():
        front_matter = _FRONT_MATTER.match(text[:REACH_BYTES])
        start = max(title_end, front_matter.end() if front_matter else 0)
        opening = matches.marked(start, start + REACH_BYTES).lstrip(" =-#*")
        return _excerpt(
            opening or matches.marked(*heading_span(title)).strip(), LENGTH
        ), title_start

    anchor = int(offsets[in_body][best_match(offsets[in_body], matches.terms[in_body], weights)])
    floor = title_end if anchor >= title_end else 0
    start = max(floor, anchor - 4 * LENGTH)
    if (gap := text.rfind(b"\n\n", start, anchor)) >= 0:  # stay in the paragraph
        start = floor = gap
    before, after = matches.marked(start, anchor), matches.marked(anchor, anchor + REACH_BYTES)
    head, mark, rest = after.partition(OPEN)
    if mark:
        before, after = before + head, mark + rest
    lead = _lead(before, start == floor, max(LEAD, LENGTH - len(after) - 1))
    return _excerpt(lead + after, LENGTH), anchor


def best_match(offsets: Ints, terms: Ints, weights: Floats) -> int:
    """The match whose window holds the greatest weight of distinct terms.

    Among equals it is the first that several matches follow: a section, not the table of contents.
    """
    totals = np.zeros(len(offsets))
    for term in set(terms.tolist()):
        own = offsets[terms == term]
        first = np.searchsorted(own, offsets)
        inside = np.searchsorted(own, offsets + WINDOW_BYTES) > first
        following = np.searchsorted(own, offsets + SECTION_BYTES) - first
        totals += weights[term] * (inside + 0.2 * np.log1p(following.clip(max=4)))
    return int(totals.argmax())


def _tidy(text: str) -> str:
    return re.sub(r"\s+", " ", _RULES.sub(" ", text))


def _lead(before: str, whole: bool, room: int) -> str:
    """The end of `before`: from a sentence's start if one is near, or else from a word's."""
    if whole and len(before) <= room:
        return before.lstrip(" =-#*")
    before = before[-room:]
    if sentence_end := _SENTENCE_END.search(before):
        return before[sentence_end.end() :]
    return "…" + before[before.find(" ") + 1 :].lstrip()


def _excerpt(marked: str, length: int) -> Excerpt:
    text, marks = "", []
    for number, part in enumerate(re.split(f"{OPEN}(.*?){CLOSE}", marked.rstrip())):
        if number % 2:
            marks.append((len(text), len(text) + len(part)))
        text += part.replace(CLOSE, "")
    if len(text) <= length:
        return Excerpt(text, marks)
    space = text.rfind(" ", length - 25, length)
    end = space if space > 0 else length - 1
    return Excerpt(text[:end] + "…", [(a, min(b, end)) for a, b in marks if a < end])
