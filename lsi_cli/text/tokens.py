"""The words of a corpus in order, from which counts, phrases and snippets all come."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import compress, count, repeat
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lsi_cli.arrays import (
    NEW,
    Floats,
    Ints,
    Ragged,
    Strings,
    bounds_of,
    bundle,
    ranges,
    splice,
)
from lsi_cli.shelves import Shelf, Stack
from lsi_cli.text.characters import unaccented


@bundle
class Tokens:
    """Every word of every document in order, stop words included."""

    spellings: Strings  # the distinct words; in an index, sorted by their unaccented form
    words: Ints  # per token: a row of `spellings`
    offsets: Ints  # per token: the byte in its document's text at which its chunk starts
    bounds: Ints  # document j's tokens are bounds[j]:bounds[j + 1]
    amounts: Floats  # per token, how often it counts; empty when each counts once

    def span(self, document: int) -> slice:
        return slice(self.bounds[document], self.bounds[document + 1])

    def run(self, first: int, end: int) -> "Tokens":
        """The documents from `first` up to `end`, without a copy."""
        span, bounds = slice(self.bounds[first], self.bounds[end]), self.bounds[first : end + 1]
        return Tokens(
            self.spellings,
            self.words[span],
            self.offsets[span],
            bounds - bounds[0],
            self.amounts[span],
        )

    def renumbered(self, numbers: Ints) -> "Tokens":
        return replace(self, words=numbers[self.words])

    def owners(self) -> Ints:
        """Each token's document."""
        return np.repeat(np.arange(len(self.bounds) - 1, dtype=np.int32), np.diff(self.bounds))

    def take(self, documents: Ints) -> "Tokens":
        return self.within(
            self.bounds[documents], self.bounds[documents + 1] - self.bounds[documents]
        )

    def within(self, starts: Ints, lengths: Ints) -> "Tokens":
        """These runs of tokens, each as a document."""
        kept = ranges(starts, lengths)
        amounts = self.amounts[kept] if len(self.amounts) else self.amounts
        return Tokens(
            self.spellings, self.words[kept], self.offsets[kept], bounds_of(lengths), amounts
        )

    def between(self, spans: Ints) -> "Tokens":
        """Of each document, the tokens in its range of bytes."""
        starts, ends = self._first_from(spans[:, 0]), self._first_from(spans[:, 1])
        return self.within(starts, ends - starts)

    def _first_from(self, offsets: Ints) -> Ints:
        """In each document, the first token at or after its offset: all bisections at once."""
        low, high = self.bounds[:-1].copy(), self.bounds[1:].copy()
        while len(active := np.flatnonzero((low < high) & (offsets > 0))):
            middle = (low[active] + high[active]) // 2
            before = self.offsets[middle] < offsets[active]
            low[active[before]], high[active[~before]] = middle[before] + 1, middle[~before]
        return low


class Words(NamedTuple):
    """Finished tokens, with what was learnt on the way."""

    tokens: Tokens
    spellings: list[str]
    frequencies: Ints  # per spelling
    first_seen: Ints  # per spelling: its number in the order in which they were met
    origins: list[tuple[Ints, int]]  # per block: its own spellings' rows here, and its documents


class TokenStack:
    """Joins blocks of tokens, each with spellings of its own, into tokens with sorted ones."""

    def __init__(self, shelf: Shelf, known: Strings | None = None) -> None:
        self.shelf = shelf
        self.numbers: dict[str, int] = dict(zip(known.tolist() if known else (), count()))
        self._words: list[Ints] = []
        self._origins: list[tuple[Ints, int]] = []
        self._rest = Stack(
            _Places(np.empty(0, np.uint32), np.zeros(1, np.int64), np.empty(0, np.float32)),
            "tokens",
            shelf,
        )

    def append(self, block: Tokens) -> None:
        numbers = self._numbered(block.spellings)
        self._origins.append((numbers, len(block.bounds) - 1))
        self._add(numbers[block.words], _Places(block.offsets, block.bounds, block.amounts))

    def append_spliced(self, known: Tokens, new: Tokens, origins: Ints) -> None:
        """For each origin that document of `known`, and for each NEW the next one of `new`."""
        rows = np.where(origins == NEW, len(known.bounds) - 2 + np.cumsum(origins == NEW), origins)

        def spliced(old: NDArray[Any], added: NDArray[Any]) -> Ragged:
            return splice((old, known.bounds), (added, new.bounds), rows)

        words, bounds = spliced(known.words, self._numbered(new.spellings)[new.words])
        amounts = spliced(known.amounts, new.amounts)[0] if len(known.amounts) else known.amounts
        self._add(words, _Places(spliced(known.offsets, new.offsets)[0], bounds, amounts))

    def finish(self) -> Words:
        frequencies = np.zeros(len(self.numbers), np.int64)
        for words in self.shelf.in_turn(self._words):
            frequencies += np.bincount(words, minlength=len(frequencies))
        spellings = sorted_spellings(compress(self.numbers, frequencies.tolist()))
        first_seen = np.fromiter(map(self.numbers.__getitem__, spellings), np.int64, len(spellings))
        rows = np.full(len(frequencies), -1, np.int32)
        rows[first_seen] = np.arange(len(spellings))
        words = self.shelf.stack("tokens.words", (rows[block] for block in self._words))
        tokens = Tokens(Strings.of(spellings), words, **vars(self._rest.finish()))
        origins: list[tuple[Ints, int]] = [(rows[numbers], size) for numbers, size in self._origins]
        return Words(tokens, spellings, frequencies[first_seen], first_seen, origins)

    def _numbered(self, spellings: Strings) -> Ints:
        words, numbers = spellings.tolist(), self.numbers
        found = np.fromiter(map(numbers.get, words, repeat(-1)), np.int32, len(words))
        unseen = found < 0
        found[unseen] = np.arange(np.count_nonzero(unseen)) + len(numbers)
        numbers.update(zip(compress(words, unseen.tolist()), count(len(numbers))))
        return found

    def _add(self, words: Ints, places: "_Places") -> None:
        self._words.append(self.shelf.keep(words))
        self._rest.append(places)


@bundle
class _Places:
    offsets: Ints
    bounds: Ints
    amounts: Floats


def sorted_spellings(words: Iterable[str]) -> list[str]:
    """Words in the order of an index's `Tokens.spellings`."""
    return sorted(sorted(words), key=unaccented)
