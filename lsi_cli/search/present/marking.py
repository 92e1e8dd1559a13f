"""The matches in a text, and that text with marks around them."""

import re
from bisect import bisect_left
from collections.abc import Collection, Iterator, Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

from lsi_cli.arrays import Floats, Ints
from lsi_cli.text.words import (
    has_unspaced_script,
    in_snake_case,
    is_compound,
    split_words,
    with_unspaced_blanked,
)

# Unicode noncharacters, which carry positions through any trimming of the text.
OPEN = "\ufdd0"  # before a match
CLOSE = "\ufdd1"  # after it
ANCHOR = "\ufdd2"  # the place that a snippet is made around


class WordMatch(NamedTuple):
    start: int  # in bytes
    end: int
    group: int  # which word or spelling of the query it matches; see Highlighter


class MatchGroups(NamedTuple):
    """The groups that matches belong to. Each array has shape (groups,)."""

    weights: Floats
    words: Ints  # the group of the typed word that it is a spelling of, which may be itself


class Matches(NamedTuple):
    text: bytes
    found: list[WordMatch]  # ascending
    literals: Sequence[WordMatch] = ()  # the parts of quoted phrases and the like; see Highlighter

    def in_literals(self, some: list[WordMatch]) -> list[WordMatch]:
        """Those of `some` matches that are part of a literal."""
        covered = {byte for start, end, _ in self.literals for byte in range(start, end)}
        return [match for match in some if match.start in covered] if covered else []

    def spans(self, start: int, end: int) -> list[tuple[int, int]]:
        """The byte ranges of the matches that start in a range, cut at its end.

        Matches that touch or overlap give one range.
        """
        spans: list[tuple[int, int]] = []
        inside = slice(bisect_left(self.found, (start,)), bisect_left(self.found, (end,)))
        for first, last, _ in self.found[inside]:
            if spans and first <= spans[-1][1]:
                first, previous_last = spans.pop()
                last = max(last, previous_last)
            spans.append((first, min(last, end)))
        return spans

    def marked(self, start: int, end: int) -> str:
        """A range as text, with OPEN and CLOSE around its matches."""
        parts = []
        for first, last in self.spans(start, end):
            parts += [decoded(self.text[start:first]), OPEN, decoded(self.text[first:last]), CLOSE]
            start = last
        return "".join([*parts, decoded(self.text[start:end])])


def decoded(data: bytes) -> str:
    """UTF-8 as text, without our marks or a character that is cut at either end."""
    text = data.decode("utf-8", "ignore")
    return text if text.isascii() else text.replace(OPEN, "").replace(CLOSE, "").replace(ANCHOR, "")


def spans_in_chunk(chunk: bytes, words: Collection[str]) -> list[tuple[str, int, int]]:
    """Where the chunk has each of `words`: the word, and its shortest range of bytes."""
    bare = chunk.rstrip(b".")
    if bare.isalpha() and (bare[1:].islower() or bare.isupper()):  # as most are: one plain word
        return [(word, 0, len(bare)) for word in words]
    text = chunk.decode("utf-8", "surrogateescape")
    spans = list(_pieces(text, words))
    # A word that no piece is, such as a compound's whole, counts where the first piece stands.
    start = len(text) - len(text.lstrip(".'_-"))
    whole = spans[0][1:] if spans else (start, len(text.rstrip(".'_-")))
    spans += [(word, *whole) for word in set(words) - {word for word, _, _ in spans}]
    if chunk.isascii():
        return spans
    sizes = (len(character.encode("utf-8", "surrogateescape")) for character in text)
    offsets = list(accumulate(sizes, initial=0))
    return [(word, offsets[first], offsets[last]) for word, first, last in spans]


def _pieces(text: str, words: Collection[str]) -> Iterator[tuple[str, int, int]]:
    """A chunk can hold several words and their punctuation. These ranges are of characters."""
    for word in filter(has_unspaced_script, words):
        for match in re.finditer(f"(?={re.escape(word)})", text):
            yield word, match.start(), match.start() + len(word)
    for piece in re.finditer(r"[^\W_]+", with_unspaced_blanked(text)):
        split = split_words(piece[0])
        if split and split[-1] in words and (len(split) == 1 or is_compound(split[-1])):
            yield split[-1], *piece.span()
        humps = in_snake_case(piece[0]).split("_")
        if len(humps) == len(split) - 1:  # the parts of camelCase
            ends = accumulate(map(len, humps), initial=piece.start())
            for (start, end), word in zip(pairwise(ends), split, strict=False):
                if word in words:
                    yield word, start, end
