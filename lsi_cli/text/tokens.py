"""The words of a corpus in order, from which counts, phrases and snippets all come."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import compress, count, filterfalse, repeat
from typing import NamedTuple

import numpy as np

from lsi_cli.arrays import Floats, Ints, Strings, bounds_of, bundle, gather_runs
from lsi_cli.text.characters import all_unaccented
from lsi_cli.text.ordering import order_of


@bundle
class Tokens:
    """Every word of some texts in order, stop words included."""

    words: Ints  # per token: its row in a table of spellings
    bounds: Ints  # text j's tokens are bounds[j]:bounds[j + 1]
    amounts: Floats  # per token, how often it counts; empty when each counts once

    def __len__(self) -> int:
        return len(self.bounds) - 1

    def renumbered(self, numbers: Ints) -> "Tokens":
        """The same tokens, with word w replaced by numbers[w]."""
        return replace(self, words=numbers[self.words])

    def runs(self, starts: Ints, lengths: Ints) -> "Tokens":
        """New texts, of which the i-th is the tokens starts[i] : starts[i] + lengths[i]."""
        amounts = gather_runs(self.amounts, starts, lengths) if len(self.amounts) else self.amounts
        return Tokens(gather_runs(self.words, starts, lengths), bounds_of(lengths), amounts)

    def part(self, first: int, end: int) -> "Tokens":
        """The texts from `first` up to `end`, without a copy."""
        span = slice(self.bounds[first], self.bounds[end])
        bounds = self.bounds[first : end + 1]
        return Tokens(self.words[span], bounds - bounds[0], self.amounts[span])

    def only(self, places: Ints) -> "Tokens":
        """The same texts with only the tokens at `places`, which ascend. Amounts are dropped."""
        return Tokens(self.words[places], np.searchsorted(places, self.bounds), self.amounts[:0])


class Scanned(NamedTuple):
    """Tokens as a scanner finds them."""

    spellings: Strings  # the distinct words, in no order
    tokens: Tokens
    offsets: Ints  # per token: the byte in its text at which its chunk starts
    capitals: Ints  # the tokens that are short words written in capitals, such as WHO

    def between(self, spans: Ints) -> Tokens:
        """Of each text, the tokens within its range of bytes. `spans` has shape (texts, 2)."""
        starts, ends = self._first_from(spans[:, 0]), self._first_from(spans[:, 1])
        return self.tokens.runs(starts, ends - starts)

    def _first_from(self, offsets: Ints) -> Ints:
        """In each text, the first token at or after its offset: all bisections at once."""
        low, high = self.tokens.bounds[:-1].copy(), self.tokens.bounds[1:].copy()
        while len(active := np.flatnonzero((low < high) & (offsets > 0))):
            middle = (low[active] + high[active]) // 2
            before = self.offsets[middle] < offsets[active]
            low[active[before]] = middle[before] + 1
            high[active[~before]] = middle[~before]
        return low


class Words(NamedTuple):
    """The distinct words of several blocks."""

    spellings: list[str]  # as `sorted_spellings` orders them
    counts: Ints  # per spelling: how many tokens it has
    rows: list[Ints]  # per block: the row here of each of its own spellings


class WordMerger:
    """Joins the spellings of blocks that were scanned apart."""

    def __init__(self) -> None:
        self._numbers: dict[str, int] = {}  # in the order in which they were met
        self._blocks: list[Ints] = []
        self._counts: Ints = np.empty(0, np.int64)

    def __len__(self) -> int:
        return len(self._numbers)

    def add(self, spellings: Strings, counts: Ints) -> None:
        """Add one block's distinct words, with the number of tokens that each has."""
        words = spellings.tolist()
        numbers = self._numbers
        found = np.fromiter(map(numbers.get, words, repeat(-1)), np.int32, len(words))
        unseen = found < 0
        found[unseen] = np.arange(np.count_nonzero(unseen)) + len(numbers)
        numbers.update(zip(compress(words, unseen.tolist()), count(len(numbers))))
        self._blocks.append(found)
        self._counts = np.pad(self._counts, (0, len(numbers) - len(self._counts)))
        self._counts[found] += counts

    def finish(self) -> Words:
        """Sort the words. One without tokens is dropped, and its row is -1."""
        used = np.flatnonzero(self._counts)
        words = list(compress(self._numbers, self._counts.tolist()))
        rows = np.full(len(self._numbers), -1, np.int32)
        self._numbers = {}
        order = _spelling_order(words)
        rows[used[order]] = np.arange(len(order))
        # Made anew, the strings lie in memory in their order, and every later pass is quicker.
        packed = Strings.of(words)
        del words
        spellings = packed.take(order).tolist()
        return Words(spellings, self._counts[used[order]], [rows[block] for block in self._blocks])


def sorted_spellings(words: Iterable[str]) -> list[str]:
    """The words sorted without their accents first, so that "cafe" and "café" are adjacent."""
    words = list(words)
    return list(map(words.__getitem__, _spelling_order(words).tolist()))


def _spelling_order(words: list[str]) -> Ints:
    """The indices that sort words as `sorted_spellings` does."""
    is_plain = np.fromiter(map(str.isascii, words), bool, len(words))
    others = list(filterfalse(str.isascii, words))
    pairs = zip(all_unaccented(others), others, strict=True)
    keys = [f"{bare}\x01{word}" for bare, word in pairs]
    rows = np.concatenate([np.flatnonzero(is_plain), np.flatnonzero(~is_plain)])
    return rows[order_of(Strings.of([*filter(str.isascii, words), *keys])).rows]
