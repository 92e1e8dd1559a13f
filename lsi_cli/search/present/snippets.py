"""The stretch of a document that best shows why it was found."""

import re
from typing import NamedTuple

import numpy as np

from lsi_cli.arrays import Floats, Ints
from lsi_cli.search.present.marking import CLOSE, OPEN, Matches

LENGTH = 144  # characters: two lines of an 80-column terminal
LEAD = 40  # of which this many may precede the first match, or more near the end
TITLE_LENGTH = 120
CODE_LINES = 3  # enough for a signature and what follows, and ten hits stay a short list
WINDOW_BYTES = 110
SECTION_BYTES = 2000
REACH_BYTES = 4096  # a chunk of text without spaces can be long

USUAL_BYTES = 3 * LENGTH  # of running text are plenty for a snippet

Span = tuple[int, int]

_EDGES = np.array([[0], [WINDOW_BYTES], [SECTION_BYTES]])
_BONUSES = 0.2 * np.log1p(np.arange(5))  # by the matches in a section; a fifth adds no more
_RULES = re.compile(r"([-=_*~#^+.|])(?: ?\1){3,}")
_MARKED = re.compile(f"{OPEN}(.*?){CLOSE}")
_FRONT_MATTER = rb"(?s)(---|\+\+\+)\n.*?\n\1\n"
_SENTENCE_END = re.compile(r"[.!?] |[。！？]")


class Excerpt(NamedTuple):
    text: str
    marks: list[Span]  # the matching words, as character ranges


def heading_span(title: Span) -> Span:
    """What to show as the title: a document without one is known by its first words."""
    return title[0], title[1] or 4 * TITLE_LENGTH


def title_of(heading: Matches, is_own: bool) -> Excerpt:
    marked = _tidy(heading.marked(0, len(heading.text))).strip()
    return _excerpt(marked, TITLE_LENGTH if is_own else TITLE_LENGTH // 2)


def snippet_of(
    matches: Matches, anchor: int | None, title: Span, as_code: bool
) -> tuple[Excerpt, int]:
    """The snippet around a byte, or with none the text's opening; and the byte to point to."""
    text, (title_start, title_end) = matches.text, title
    if as_code:
        start = (title_start or len(text) - len(text.lstrip())) if anchor is None else anchor
        return code_at(matches, start, len(text))[0], start
    if anchor is not None:
        floor = title_end if anchor >= title_end else 0
        return prose_at(matches, anchor, (floor, len(text)))[0], anchor
    front_matter = re.match(_FRONT_MATTER, text[:REACH_BYTES]) if text[:1] in b"-+" else None
    start = max(title_end, front_matter.end() if front_matter else 0)
    opening = _running_text(matches, start, len(text)).lstrip(" =-#*")
    return _excerpt(
        opening or _tidy(matches.marked(*heading_span(title))).strip(), LENGTH
    ), title_start


def prose_at(matches: Matches, anchor: int, within: Span) -> tuple[Excerpt, int]:
    """The running text around a byte, and how many of its characters come before that byte."""
    floor, ceiling = within
    start = max(floor, anchor - 4 * LENGTH)
    if (gap := matches.text.rfind(b"\n\n", start, anchor)) >= 0:  # stay in the paragraph
        start = floor = gap
    before = _tidy(matches.marked(start, anchor))
    after = _running_text(matches, anchor, ceiling)
    lead = _lead(before, start == floor, max(LEAD, LENGTH - len(after) - 1))
    bare = lead.replace(OPEN, "").replace(CLOSE, "")
    return _excerpt(lead + after, LENGTH), len(bare)


def code_at(matches: Matches, anchor: int, ceiling: int) -> tuple[Excerpt, Span]:
    """The lines from a byte's own on, as they are written, and the bytes that they show."""
    text, start = matches.text, matches.text.rfind(b"\n", 0, anchor) + 1
    opening = ""
    if anchor - start > LENGTH - LEAD:  # a line so long that its match would be cut off
        opening, start = "…", anchor - LEAD
    end = min(ceiling, start + REACH_BYTES)
    lines = (opening + matches.marked(start, end)).split("\n")[:CODE_LINES]
    shown, marks = "", []
    for line in (_excerpt(line, LENGTH) for line in lines):
        marks += [(len(shown) + a, len(shown) + b) for a, b in line.marks]
        shown += line.text + "\n"
    *whole, last = text[start:end].split(b"\n")[:CODE_LINES]
    size = sum(len(line) + 1 for line in whole) + min(len(last), LENGTH)
    return Excerpt(shown.rstrip(), marks), (start, start + size)


def match_strengths(offsets: Ints, terms: Ints, weights: Floats) -> Floats:
    """For each match, the weight of the distinct terms in its window.

    One that several matches follow gets a little more: a section, not the table of contents.
    """
    totals, edges = np.zeros(len(offsets)), offsets + _EDGES
    for term in set(terms.tolist()):
        first, window_end, section_end = offsets[terms == term].searchsorted(edges)
        bonus = _BONUSES.take(section_end - first, mode="clip")
        totals += weights[term] * ((window_end > first) + bonus)
    return totals


def _running_text(matches: Matches, start: int, ceiling: int) -> str:
    """Enough to fill a snippet, however much of the text is rules and spaces."""
    text = _tidy(matches.marked(start, min(ceiling, start + USUAL_BYTES)))
    if len(text) - 2 * text.count(OPEN) <= LENGTH + LEAD and ceiling > start + USUAL_BYTES:
        return _tidy(matches.marked(start, min(ceiling, start + REACH_BYTES)))
    return text


def _tidy(text: str) -> str:
    """With one space for each rule, and for each run of spaces."""
    return " ".join(f"|{_RULES.sub(' ', text)}|".split())[1:-1]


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
    for number, part in enumerate(_MARKED.split(marked.rstrip())):
        if number % 2:
            marks.append((len(text), len(text) + len(part)))
        text += part.replace(CLOSE, "")
    if len(text) <= length:
        return Excerpt(text, marks)
    space = text.rfind(" ", length - 25, length)
    end = space if space > 0 else length - 1
    return Excerpt(text[:end] + "…", [(a, min(b, end)) for a, b in marks if a < end])
