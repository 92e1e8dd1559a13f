"""The default model's scores by words, for every column."""

from typing import NamedTuple

import numpy as np

from lsi_cli.arrays import (
    Floats,
    owners_of,
    ratio,
)
from lsi_cli.search.context import Search
from lsi_cli.search.scoring.probabilistic import (
    K1,
    B,
    bm25_entries,
    lucene_idf,
    relative_lengths,
    saturation,
    term_weights,
)

MOST_BURST = 4
"""A term that documents repeat when they use it is their subject. It counts up to so much more."""


class WordScores(NamedTuple):
    """All that does not depend on the rank. The best column has 1 by words and variants."""

    weights: Floats  # per term of the query
    gains: Floats  # per term: what a saturated count of 1 adds to a score
    per_entry: Floats  # BM25, in which a word of the title counts twice
    variants: Floats  # per column: the same for other spellings
    per_column: Floats  # both together
    coverage: Floats  # per column: the share of the query's weight that it has, cubed

    @classmethod
    def of(cls, search: Search) -> "WordScores":
        postings, weights = search.postings, term_weights(search, "lucene")
        if len(search.relevant):
            weights = weights.clip(1e-3)  # a word that the marked documents lack is still a match
        burst = ratio(postings.per_row(postings.counts), postings.frequencies().astype(float))
        counts = postings.counts + _in_titles(search)
        gains = weights * burst.clip(max=MOST_BURST)
        per_entry = bm25_entries(search, counts, gains, K1, B)
        held, total = postings.per_column(postings.per_entry(weights)), float(weights.sum())

        variants = np.zeros(search.width, np.float32)
        for variant in search.clues.variants if search.clues else ():
            weight = variant.weight * float(lucene_idf(np.array(variant.frequency), search.width))
            lengths = relative_lengths(search, variant.columns)
            repeats = min(float(variant.counts.mean()), MOST_BURST)
            variants[variant.columns] += (
                weight * repeats * saturation(variant.counts, lengths, K1, B)
            )
            held[variant.columns] += weight
            total += weight * variant.is_all_there_is
        scores = postings.per_column(per_entry).astype(np.float32) + variants
        best = float(scores.max(initial=0, where=search.among(scores > 0))) or 1
        coverage = np.minimum(held / (total or 1), 1).astype(np.float32)
        coverage *= coverage * coverage
        gains = gains * search.query.counts / best
        return cls(weights, gains, per_entry / best, variants / best, scores / best, coverage)


def _in_titles(search: Search) -> Floats:
    """Per entry of the query's postings: its count in the title."""
    postings, titles = search.postings, search.reader.matrix.title_postings(search.query.terms)
    keys, in_titles = (
        owners_of(own.bounds).astype(np.int64) << 32 | own.columns for own in (postings, titles)
    )
    counts = np.zeros(len(keys), np.float32)
    counts[np.searchsorted(keys, in_titles)] = titles.counts
    return counts
