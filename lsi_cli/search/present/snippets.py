"""The stretch of a document that best shows why it was found."""

import re
from typing import NamedTuple

import numpy as np

from lsi_cli.arrays import Floats, Ints
from lsi_cli.search.present.marking import ANCHOR, CLOSE, OPEN, Matches, MatchGroups
from lsi_cli.search.present.prose import CELL_GAP, as_prose, on_one_line, without_wiki_links

LENGTH = 144  # characters: two lines of an 80-column terminal
LEAD = 40  # of which this many may precede the first match, or more near the end
TITLE_LENGTH = 120
CODE_LINES = 3  # enough for a signature and what follows, and ten hits stay a short list
WINDOW_BYTES = 110
SECTION_BYTES = 2000
REACH_BYTES = 4096  # a chunk of text without spaces can be long
# The offsets of text n start at n * TEXT_STRIDE, so that one array holds the matches of all texts.
TEXT_STRIDE = 1 << 40

USUAL_BYTES = 3 * LENGTH  # enough running text for a snippet

Span = tuple[int, int]

_EDGES = np.array([[0], [WINDOW_BYTES], [SECTION_BYTES]])
_BONUSES = 0.2 * np.log1p(np.arange(5))  # by the matches in a section; a fifth adds no more
_LINE_MARKS = f"=-#*{CELL_GAP}"  # of headings, lists and tables, with which no snippet starts
_MARKED = re.compile(f"{OPEN}(.*?){CLOSE}")
_SENTENCE_END = re.compile(r"[.!?] |[。！？]")


class Excerpt(NamedTuple):
    text: str
    marks: list[Span]  # the matching words, as character ranges


def heading_span(title: Span) -> Span:
    """What to show as the title: a document without one is known by its first words."""
    return title[0], title[1] or 4 * TITLE_LENGTH


def title_of(heading: Matches, is_title: bool) -> Excerpt:
    marked = _as_title(heading.marked(0, len(heading.text)))
    return _excerpt(marked, TITLE_LENGTH if is_title else TITLE_LENGTH // 2)


def snippet_of(
    matches: Matches, anchor: int | None, title: Span, as_code: bool
) -> tuple[Excerpt, int]:
    """The snippet around the byte `anchor`, and the byte whose line or page the hit names.

    Without an anchor, the snippet is the text's opening.
    """
    text = matches.text
    title_start, title_end = title
    if as_code:
        start = (title_start or len(text) - len(text.lstrip())) if anchor is None else anchor
        return code_at(matches, start, len(text))[0], start
    if anchor is not None:
        floor = title_end if anchor >= title_end else 0
        return prose_at(matches, anchor, (floor, len(text)))[0], anchor
    start = len(text) - len(text[title_end:].lstrip())
    opening = _around(matches, start, start, len(text))[1].lstrip(_LINE_MARKS)
    shown = opening or _as_title(matches.marked(*heading_span(title)))
    return _excerpt(shown, LENGTH), title_start


def prose_at(matches: Matches, anchor: int, within: Span) -> tuple[Excerpt, int]:
    """The running text around a byte, and how many of its characters come before that byte."""
    floor, ceiling = within
    start = max(floor, anchor - USUAL_BYTES)
    # Stay on the page, and before the match in the paragraph.
    if (gap := max(matches.text.rfind(mark, start, anchor) for mark in (b"\n\n", b"\f"))) >= 0:
        start = floor = gap
    if (page_end := matches.text.find(b"\f", anchor, min(ceiling, anchor + REACH_BYTES))) >= 0:
        ceiling = page_end
    before, after = _around(matches, start, anchor, ceiling)
    lead = _lead(before, start == floor, max(LEAD, LENGTH - len(after) - 1))
    bare = lead.replace(OPEN, "").replace(CLOSE, "")
    return _excerpt(lead + after, LENGTH), len(bare)


def code_at(matches: Matches, anchor: int, ceiling: int) -> tuple[Excerpt, Span]:
    """A few lines as they are written, from the one with `anchor`, and their range of bytes."""
    text = matches.text
    start = matches.text.rfind(b"\n", 0, anchor) + 1
    opening = ""
    if anchor - start > LENGTH - LEAD:  # a line so long that its match would be cut off
        opening = "…"
        start = anchor - LEAD
    end = min(ceiling, start + REACH_BYTES)
    lines = (opening + matches.marked(start, end)).split("\n")[:CODE_LINES]
    shown = ""
    marks = []
    for line in (_excerpt(line, LENGTH) for line in lines):
        marks += [(len(shown) + a, len(shown) + b) for a, b in line.marks]
        shown += line.text + "\n"
    *whole, last = text[start:end].split(b"\n")[:CODE_LINES]
    size = sum(len(line) + 1 for line in whole) + min(len(last), LENGTH)
    return Excerpt(shown.rstrip(), marks), (start, start + size)


def match_strengths(offsets: Ints, matched: Ints, groups: MatchGroups) -> Floats:
    """For each match, the weight of the distinct groups in its window.

    `offsets` ascend, and `matched` has each one's group. A word that its text has n times weighs
    1 / (1 + ln n) as much, since it says less of where to look. A match that several others follow
    gets a little more: a section, not the table of contents.
    """
    totals = np.zeros(len(offsets))
    edges = offsets + _EDGES
    if not len(offsets):
        return totals
    texts = offsets // TEXT_STRIDE
    size = len(groups.words)
    uses = np.bincount(texts * size + groups.words[matched], minlength=(texts[-1] + 1) * size)
    rarities = 1 / (1 + np.log(np.maximum(uses, 1))).reshape(-1, size)  # texts x words
    weights = groups.weights * rarities[:, groups.words]  # texts x groups
    for group in set(matched.tolist()):
        first, window_end, section_end = offsets[matched == group].searchsorted(edges)
        bonus = _BONUSES.take(section_end - first, mode="clip")
        totals += weights[texts, group] * ((window_end > first) + bonus)
    return totals


def _as_title(marked: str) -> str:
    return on_one_line(without_wiki_links(marked)).strip()


def _around(matches: Matches, start: int, anchor: int, ceiling: int) -> tuple[str, str]:
    """The prose before a byte, and enough after it to fill a snippet, however much is markup."""
    lead = matches.marked(start, anchor) + ANCHOR
    for end in (anchor + USUAL_BYTES, anchor + REACH_BYTES):
        prose = as_prose(lead + matches.marked(anchor, min(ceiling, end)))
        before, _, after = prose.partition(ANCHOR)
        if len(after) - 2 * after.count(OPEN) > LENGTH + LEAD or ceiling <= end:
            break
    return before, after


def _lead(before: str, whole: bool, room: int) -> str:
    """The end of `before`: from a sentence's start if one is near, or else from a word's."""
    if whole and len(before) <= room:
        return before.lstrip(_LINE_MARKS)
    before = before[-room:]
    if sentence_end := _SENTENCE_END.search(before):
        return before[sentence_end.end() :].lstrip(CELL_GAP)
    return "…" + before[before.find(" ") + 1 :].lstrip(CELL_GAP)


def _excerpt(marked: str, length: int) -> Excerpt:
    """Cut a text to `length` characters, and turn its OPEN and CLOSE into ranges."""
    text = ""
    marks = []
    for number, part in enumerate(_MARKED.split(marked.rstrip())):
        if number % 2:
            marks.append((len(text), len(text) + len(part)))
        text += part.replace(CLOSE, "")
    if len(text) <= length:
        return Excerpt(text, marks)
    space = text.rfind(" ", length - 25, length)
    end = space if space > 0 else length - 1
    return Excerpt(text[:end] + "…", [(a, min(b, end)) for a, b in marks if a < end])
