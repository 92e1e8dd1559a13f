"""The terms of a corpus, and which of its words spell each."""

from bisect import bisect_left, bisect_right
from dataclasses import dataclass
from itertools import count
from typing import Self

import numpy as np

from lsi_cli.arrays import Ints, Strings
from lsi_cli.text.analyzer import Analyzer
from lsi_cli.text.characters import unaccented

STOPPED = -1


@dataclass(frozen=True)
class Vocabulary:
    terms: Strings  # sorted; a term's number is its row in the matrix
    word_terms: Ints  # per spelling of the tokens: its term, or STOPPED

    @classmethod
    def of(cls, spellings: list[str], analyzer: Analyzer) -> Self:
        stems = analyzer.terms(spellings)
        terms = sorted(filter(None, dict.fromkeys(stems)))
        numbers = dict(zip(terms, count())) | {"": STOPPED}
        word_terms = np.fromiter(map(numbers.__getitem__, stems), np.int32, len(stems))
        return cls(Strings.of(terms), word_terms)

    def find(self, term: str) -> int | None:
        row = bisect_left(self.terms, term)
        return row if row < len(self.terms) and self.terms[row] == term else None


def spelt_alike(spellings: Strings, word: str) -> range:
    """The rows of `spellings` that are `word` but for accents."""
    bare = unaccented(word)
    first = bisect_left(spellings, bare, key=unaccented)
    return range(first, bisect_right(spellings, bare, first, key=unaccented))
