"""The words of a corpus in order, from which counts, phrases and snippets all come."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import compress

import numpy as np

from lsi_cli.arrays import Floats, Ints, Strings, bounds_of, positions_in, ranges, splice
from lsi_cli.text.characters import unaccented


@dataclass(frozen=True)
class Tokens:
    """Every word of every document in order, stop words included."""

    spellings: Strings  # the distinct words, sorted by their unaccented form
    words: Ints  # per token: a row of `spellings`
    offsets: Ints  # per token: the byte in its document's text at which its chunk starts
    bounds: Ints  # document j's tokens are bounds[j]:bounds[j + 1]
    amounts: Floats  # per token, how often it counts; empty when each counts once

    def span(self, document: int) -> slice:
        return slice(self.bounds[document], self.bounds[document + 1])

    def frequencies(self) -> Ints:
        """How often each spelling occurs."""
        return np.bincount(self.words, minlength=len(self.spellings))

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


def splice_tokens(old: Tokens, new: Tokens, origins: Ints) -> Tokens:
    """The tokens of the documents that `splice` chooses, as one scan of them would give."""
    spellings = old.spellings.tolist() + new.spellings.tolist()
    shifted = new.words + len(old.spellings)
    words, bounds = splice((old.words, old.bounds), (shifted, new.bounds), origins)
    offsets, _ = splice((old.offsets, old.bounds), (new.offsets, new.bounds), origins)
    amounts = old.amounts
    if len(amounts):
        amounts, _ = splice((amounts, old.bounds), (new.amounts, new.bounds), origins)
    used = np.zeros(len(spellings), bool)
    used[words] = True
    kept = sorted_spellings(compress(spellings, used.tolist()))
    return Tokens(Strings.of(kept), positions_in(kept, spellings)[words], offsets, bounds, amounts)


def sorted_spellings(words: Iterable[str]) -> list[str]:
    """The distinct words, in the order of `Tokens.spellings`."""
    return sorted(sorted(dict.fromkeys(words)), key=unaccented)
