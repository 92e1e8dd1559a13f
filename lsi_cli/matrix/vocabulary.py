"""The terms of a corpus, and which of its words spell each."""

from bisect import bisect_left, bisect_right
from dataclasses import dataclass
from typing import Self

from lsi_cli.arrays import Ints, Strings, positions_in
from lsi_cli.text.characters import unaccented

STOPPED = -1


@dataclass(frozen=True)
class Vocabulary:
    terms: Strings  # sorted; a term's number is its row in the matrix
    word_terms: Ints  # per spelling of the tokens: its term, or STOPPED

    @classmethod
    def of(cls, stems: list[str]) -> Self:
        """From each spelling's term, which is "" for a stop word."""
        terms = sorted(filter(None, dict.fromkeys(stems)))
        return cls(Strings.of(terms), positions_in(terms, stems))

    def stems(self) -> list[str]:
        """The inverse of `of`."""
        terms = [*self.terms.tolist(), ""]
        return list(map(terms.__getitem__, self.word_terms.tolist()))

    def find(self, term: str) -> int | None:
        row = bisect_left(self.terms, term)
        return row if row < len(self.terms) and self.terms[row] == term else None


def spelt_alike(spellings: Strings, word: str) -> range:
    """The rows of `spellings` that are `word` but for accents."""
    bare = unaccented(word)
    first = bisect_left(spellings, bare, key=unaccented)
    return range(first, bisect_right(spellings, bare, first, key=unaccented))
