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
    counts: Floats  # per term: how often it was typed
    boosts: Floats  # per term: its mean weight, as in fox^2
    minor_terms: frozenset[int] = frozenset()  # stems of a word in its rarer languages only

    @classmethod
    def of(cls, terms: Ints) -> "TermBag":
        """A bag that has each of these terms once, without a boost."""
        ones = np.ones(len(terms), np.float32)
        return cls(terms, ones, ones)


def bag_of(boosted_terms: Iterable[tuple[QueryTerm, float]], reader: IndexReader) -> TermBag:
    """The stems of some QueryTerms, each of which comes with its boost."""
    counts = Counter[int]()
    boost_sums = defaultdict[int, float](float)
    major_terms = set[int]()
    for term, boost in boosted_terms:
        for stem, share in _stem_shares(term, reader):
            counts[stem] += 1
            boost_sums[stem] += boost * share
            if share >= 1:
                major_terms.add(stem)
    stems = sorted(counts)
    return TermBag(
        terms=np.array(stems, np.int64),
        counts=np.array([counts[stem] for stem in stems], np.float32),
        boosts=np.array([boost_sums[stem] / counts[stem] for stem in stems], np.float32),
        minor_terms=frozenset(counts.keys() - major_terms),
    )


def _stem_shares(term: QueryTerm, reader: IndexReader) -> list[tuple[int, float]]:
    """The stems that a word ranks by, each with a share of its weight."""
    if not term.is_multilingual and len(term.stems) <= WILDCARD_TERMS:
        return [(stem, 1) for stem in term.stems]
    stems = np.array(term.stems)
    stems = stems[reader.lexicon.alphabetical(stems)]
    frequencies = reader.matrix.frequencies(stems)
    if not term.is_multilingual:
        commonest = stems[np.argsort(-frequencies, kind="stable")[:WILDCARD_TERMS]]
        return [(stem, 1) for stem in commonest.tolist()]
    # If few documents are German, the German stem of a word has a high idf. The share undoes that,
    # so that each language's stem weighs as much as the commonest.
    rarity = np.log((reader.matrix.text_width + 1) / frequencies)
    return list(zip(stems.tolist(), (rarity.min() / rarity).tolist(), strict=True))
