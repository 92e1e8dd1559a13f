"""Cut texts into windows of about 120 tokens, and keep those that are prose.

Tokens are estimated from the kinds of bytes, to within about 15% of BERT's count. So cutting needs
no model, and the same text always gives the same windows. A change to anything here makes indexes
encode their windows again when they next merge.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lsi_cli.arrays import Ints, Mask, Strings, bounds_of, ranges, slices

WINDOW_TOKENS = 120
SLACK_TOKENS = 24  # how far a cut may move, to fall between paragraphs or sentences
SHORTEST_TAIL = 36  # tokens; a shorter end of a text stays with the window before it
TITLE_BYTES = 120  # of a longer title, a window has only the start
LONGEST_WINDOW = 4096  # bytes that are encoded; only runs of blanks make a window longer
LEAST_LETTER_SHARE = 0.5  # of the bytes that are not blank; less is a table of numbers or a dump
LONGEST_MEAN_WORD = 30  # bytes; longer is base64, minified code or a list of addresses
SLICE_BYTES = 1 << 20  # cutting takes some twenty times this much memory

BLANK, PUNCTUATION, CONTINUATION, DIGIT, LETTER, WIDE = range(6)
"""The kinds of UTF-8 bytes. WIDE starts a character from U+3000 on: mostly Chinese or Japanese."""
KINDS = np.full(256, PUNCTUATION, np.uint8)
KINDS[: ord(" ") + 1] = BLANK
KINDS[ord("0") : ord("9") + 1] = DIGIT
KINDS[ord("A") : ord("Z") + 1] = KINDS[ord("a") : ord("z") + 1] = LETTER
KINDS[0x80:0xC0] = CONTINUATION
KINDS[0xC3:0xE2] = LETTER  # 0xC2 and 0xE2 start signs, quotes and dashes
KINDS[0xE3:0xF0] = WIDE

# Eighths of a token for each kind of byte, and for the start of a word. A least-squares fit to
# BERT's counts on notes, manuals, papers, transcripts and code.
EIGHTHS = np.array([0, 9, 0, 5, 1, 6], np.uint8)
WORD_EIGHTHS = 4

Bytes = NDArray[np.uint8]


class Windows(NamedTuple):
    texts: Ints  # (windows,): the text that each is in; ascending
    spans: Ints  # (windows, 2): its range of bytes in that text


def cut_windows(texts: Strings) -> Windows:
    """The windows of all the texts. They do not overlap, and those before an edit stay the same."""
    starts, owners = _pieces(texts)
    found = [np.empty((0, 2), np.int64)]
    for first, end in slices(starts, SLICE_BYTES):
        data = texts.data[starts[first] : starts[end]]
        found.append(_cut(data, starts[first : end + 1] - starts[first]) + starts[first])
    spans = np.concatenate(found)
    owners = owners[starts.searchsorted(spans[:, 0], "right") - 1]
    return Windows(owners, spans - texts.bounds[owners, None])


def window_texts(read: Callable[[Ints], list[bytes]], spans: Ints, titles: Ints) -> list[bytes]:
    """What is encoded for each window: its document's title on a line, and then its text.

    `spans` and `titles` are ranges of bytes, (windows, 2). `read` gives the bytes of one such range
    for each window. A window that overlaps the title does not get it again.
    """
    bodies = np.column_stack([spans[:, 0], np.minimum(spans[:, 1], spans[:, 0] + LONGEST_WINDOW)])
    holds_title = (bodies[:, 0] < titles[:, 1]) & (titles[:, 0] < bodies[:, 1])
    title_starts = titles[:, 0].astype(np.int64)
    sizes = np.minimum(titles[:, 1] - title_starts, TITLE_BYTES) * ~holds_title
    headings = read(np.column_stack([title_starts, title_starts + sizes]))
    pairs = zip(headings, read(bodies), strict=True)
    return [title + b"\n" + body if title else body for title, body in pairs]


def _pieces(texts: Strings) -> tuple[Ints, Ints]:
    """Split texts of several megabytes, to bound the memory.

    Gives the bounds of the pieces in `texts.data`, and the text that each piece is from.
    """
    counts = np.maximum(texts.sizes() // SLICE_BYTES, 1)
    owners = np.arange(len(texts)).repeat(counts)
    starts = texts.bounds[owners] + ranges(np.zeros_like(counts), counts) * SLICE_BYTES
    while (inside := KINDS[texts.data[starts]] == CONTINUATION).any():
        starts += inside
    return np.append(starts, texts.bounds[-1]), owners


def _cut(data: Bytes, bounds: Ints) -> Ints:
    """The windows (n, 2) of the pieces with these bounds, as ranges of `data`."""
    # A window stays on one page or slide, so that a hit by its meaning names the right one.
    bounds = np.union1d(bounds, np.flatnonzero(data == ord("\f")))
    kinds = KINDS[data]
    is_blank = kinds == BLANK
    in_word = kinds >= CONTINUATION
    eighths = EIGHTHS[kinds] + np.uint8(WORD_EIGHTHS) * _run_starts(in_word, bounds)
    eighths_before = bounds_of(eighths)  # per byte: the eighths of tokens before it

    # Aim at a cut after every WINDOW_TOKENS, and move each to a good break nearby.
    tokens = np.diff(eighths_before[bounds]) // 8
    counts = np.maximum(tokens - SHORTEST_TAIL, 0) // WINDOW_TOKENS  # of cuts
    targets = eighths_before[bounds[:-1]].repeat(counts)
    targets += 8 * WINDOW_TOKENS * ranges(np.ones_like(counts), counts)
    word_starts = np.flatnonzero(_run_starts(~is_blank, bounds))
    edges = np.union1d(bounds, _best_breaks(data, kinds, word_starts, eighths_before, targets))

    def totals(mask: Mask) -> Ints:
        return np.add.reduceat(mask, edges[:-1], dtype=np.int32)

    non_blank = totals(~is_blank)
    words = np.diff(word_starts.searchsorted(edges)) + totals(_is_unspaced(data, kinds))
    is_prose = totals(in_word & (kinds != DIGIT)) >= LEAST_LETTER_SHARE * non_blank
    is_prose &= (totals(kinds >= LETTER) > 0) & (non_blank <= LONGEST_MEAN_WORD * words)

    non_blank_places = np.flatnonzero(~is_blank)  # a window neither starts nor ends with a blank
    firsts = non_blank_places.searchsorted(edges[:-1][is_prose])
    lasts = non_blank_places.searchsorted(edges[1:][is_prose]) - 1
    return np.column_stack([non_blank_places[firsts], non_blank_places[lasts] + 1])


def _run_starts(mask: Mask, bounds: Ints) -> Mask:
    """Where each run of True starts. One that goes on into another piece starts again there."""
    starts = mask.copy()
    starts[1:] &= ~mask[:-1]
    starts[bounds[:-1]] = mask[bounds[:-1]]
    return starts


def _is_unspaced(data: Bytes, kinds: Bytes) -> Mask:
    """The characters of scripts that need no spaces. 0xE0 and 0xE1 start Thai, Khmer and others."""
    is_unspaced: Mask = (kinds == WIDE) | (data == 0xE0) | (data == 0xE1)
    return is_unspaced


def _best_breaks(
    data: Bytes, kinds: Bytes, word_starts: Ints, eighths_before: Ints, targets: Ints
) -> Ints:
    """Near each target, the start of a paragraph, or else a sentence, line, word or character.

    `targets` and `eighths_before` are in eighths of tokens.
    """
    cuts = eighths_before.searchsorted(targets, "right") - 1  # always a character's first byte
    if not len(cuts):
        return cuts
    word_ends = np.flatnonzero((kinds[:-1] != BLANK) & (kinds[1:] == BLANK))
    last_bytes = np.append(0, data[word_ends])[word_ends.searchsorted(word_starts)]
    line_ends = np.flatnonzero(data == ord("\n"))
    new_lines = np.diff(line_ends.searchsorted(word_starts), prepend=0)
    # The ideographic full stop, U+3002.
    full_stops = np.flatnonzero((data[:-3] == 0xE3) & (data[1:-2] == 0x80) & (data[2:-1] == 0x82))
    sentences = np.union1d(word_starts[np.isin(last_bytes, list(b".!?"))], full_stops + 3)
    # Each kind of break overrules those before it, if it has one near enough.
    for breaks in word_starts, word_starts[new_lines > 0], sentences, word_starts[new_lines > 1]:
        if len(breaks):
            places = eighths_before[breaks]
            nearest = ((places[:-1] + places[1:]) // 2).searchsorted(targets)
            is_near = np.abs(places[nearest] - targets) <= 8 * SLACK_TOKENS
            cuts[is_near] = breaks[nearest[is_near]]
    return cuts
