"""A query as the classic models see it: rows of the matrix, each with a count and a boost."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from lsi_cli.arrays import Floats, Ints
from lsi_cli.search.query.term import QueryTerm
from lsi_cli.store.reader import IndexReader

WILDCARD_TERMS = 500
"""A wildcard ranks by at most this many of its terms, the commonest. It matches by all of them."""


class TermBag(NamedTuple):
    terms: Ints  # distinct, ascending
    counts: Floats
    boosts: Floats
    minor: frozenset[int] = frozenset()  # terms that are only a rarer language's stem of a word

    @classmethod
    def of(cls, terms: Ints) -> "TermBag":
        ones = np.ones(len(terms), np.float32)
        return cls(terms, ones, ones)


def bag_of(boosted_terms: Iterable[tuple[QueryTerm, float]], reader: IndexReader) -> TermBag:
    counts = Counter[int]()
    boost_sums = defaultdict[int, float](float)
    major = set[int]()
    for term, boost in boosted_terms:
        for stem, share in _shares(term, reader):
            counts[stem] += 1
            boost_sums[stem] += boost * share
            major.update([stem] * (share >= 1))
    stems = sorted(counts)
    return TermBag(
        terms=np.array(stems, np.int64),
        counts=np.array([counts[stem] for stem in stems], np.float32),
        boosts=np.array([boost_sums[stem] / counts[stem] for stem in stems], np.float32),
        minor=frozenset(counts.keys() - major),
    )


def _shares(term: QueryTerm, reader: IndexReader) -> list[tuple[int, float]]:
    """The stems that a word ranks by, each with a share of its weight."""
    if not term.is_multilingual and len(term.stems) <= WILDCARD_TERMS:
        return [(stem, 1) for stem in term.stems]
    stems = np.array(term.stems)
    stems = stems[reader.lexicon.alphabetical(stems)]
    frequencies = reader.matrix.frequencies(stems)
    if not term.is_multilingual:
        commonest = stems[np.argsort(-frequencies, kind="stable")[:WILDCARD_TERMS]]
        return [(stem, 1) for stem in commonest.tolist()]
    # A word is no rarer for the few documents that stem it in another way.
    rarity = np.log((reader.matrix.width + 1) / frequencies)
    return list(zip(stems.tolist(), (rarity.min() / rarity).tolist(), strict=True))
