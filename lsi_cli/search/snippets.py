"""The stretch of a document that best shows why it was found."""

import re
from typing import NamedTuple

import numpy as np

from lsi_cli.arrays import Floats, Ints
from lsi_cli.search.marking import CLOSE, OPEN, mark_words
from lsi_cli.store.snapshot import Snapshot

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


def excerpts(
    snapshot: Snapshot, document: int, terms: Ints, weights: Floats
) -> tuple[Excerpt, Excerpt, int]:
    """The title, the snippet, and the match's byte offset. `terms` are ascending."""
    tokens, text = snapshot.tokens, snapshot.catalog.texts.view(document)
    title_start, title_end = snapshot.catalog.titles[document].tolist()
    words = tokens.words[tokens.span(document)]
    found = np.flatnonzero(np.isin(snapshot.vocabulary.word_terms[words], terms))
    offsets, words = tokens.offsets[tokens.span(document)][found].astype(np.int64), words[found]

    def marked(start: int, end: int) -> str:
        near = slice(*np.searchsorted(offsets, [start, end]))
        spellings = {tokens.spellings[word] for word in set(words[near].tolist())}
        chunks = sorted(set((offsets[near] - start).tolist()))
        return _tidy(mark_words(text[start:end].tobytes(), chunks, spellings))

    heading = marked(title_start, title_end or 4 * TITLE_LENGTH).strip()
    title = _excerpt(heading, TITLE_LENGTH if title_end else TITLE_LENGTH // 2)
    in_body = offsets >= title_end
    if not in_body.any():
        in_body = offsets < title_start
    if not in_body.any():
        front_matter = _FRONT_MATTER.match(text[:REACH_BYTES])
        start = max(title_end, front_matter.end() if front_matter else 0)
        opening = marked(start, start + REACH_BYTES).lstrip(" =-#*")
        return title, _excerpt(opening or heading, LENGTH), title_start

    which = np.searchsorted(terms, snapshot.vocabulary.word_terms[words[in_body]])
    anchor = _best_window(offsets[in_body], which, weights)
    floor = title_end if anchor >= title_end else 0
    start = max(floor, anchor - 4 * LENGTH)
    if (gap := text[start:anchor].tobytes().rfind(b"\n\n")) >= 0:  # stay in the paragraph
        start = floor = start + gap
    before, after = marked(start, anchor), marked(anchor, anchor + REACH_BYTES)
    head, mark, rest = after.partition(OPEN)
    if mark:
        before, after = before + head, mark + rest
    lead = _lead(before, start == floor, max(LEAD, LENGTH - len(after) - 1))
    return title, _excerpt(lead + after, LENGTH), anchor


def _best_window(offsets: Ints, which: Ints, weights: Floats) -> int:
    """The match whose window holds the greatest weight of distinct terms.

    Among equals it is the first that several matches follow: a section, not the table of contents.
    """
    totals = np.zeros(len(offsets))
    for term in set(which.tolist()):
        own = offsets[which == term]
        first = np.searchsorted(own, offsets)
        inside = np.searchsorted(own, offsets + WINDOW_BYTES) > first
        following = np.searchsorted(own, offsets + SECTION_BYTES) - first
        totals += weights[term] * (inside + 0.2 * np.log1p(following.clip(max=4)))
    return int(offsets[totals.argmax()])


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
