"""The default model's scores by words, for the columns that have any."""

from typing import NamedTuple

import numpy as np

from lsi_cli.arrays import Floats, Ints, bisect_all, distinct, ratio
from lsi_cli.matrix.counts import Holders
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
    columns: Ints  # those that have a term or a variant; ascending
    variants: Floats  # per such column: the same for other spellings
    per_column: Floats  # both together
    coverage: Floats  # per such column: the share of the query's weight that it has, cubed

    @classmethod
    def of(cls, search: Search) -> "WordScores":
        postings, weights = search.postings, term_weights(search, "lucene")
        if len(search.relevant):
            weights = weights.clip(1e-3)  # a word that the marked documents lack is still a match
        burst = ratio(postings.per_row(postings.counts), postings.frequencies().astype(float))
        gains = weights * burst.clip(max=MOST_BURST)
        per_entry = bm25_entries(search, _with_titles(search), gains, K1, B)

        spellings, holders = search.clues.variants if search.clues else [], search.holders
        if spellings:
            columns = distinct(np.concatenate([holders.columns, *(v.columns for v in spellings)]))
            holders = Holders(columns, bisect_all(columns, holders.columns)[holders.places])
        held, total = holders.sums(postings.per_entry(weights)), float(weights.sum())
        variants = np.zeros(len(holders.columns), np.float32)
        for variant in spellings:
            weight = variant.weight * float(lucene_idf(np.array(variant.frequency), search.width))
            lengths = relative_lengths(search, variant.columns)
            repeats = min(float(variant.counts.mean()), MOST_BURST)
            places = bisect_all(holders.columns, variant.columns)
            variants[places] += weight * repeats * saturation(variant.counts, lengths, K1, B)
            held[places] += weight
            total += weight * variant.is_all_there_is
        scores = holders.sums(per_entry).astype(np.float32) + variants
        allowed = scores if search.allowed is None else scores[search.allowed[holders.columns]]
        best = float(allowed.max(initial=0)) or 1
        coverage = np.minimum(held / (total or 1), 1).astype(np.float32)
        coverage *= coverage * coverage
        gains = gains * search.query.counts / best
        return cls(
            weights,
            gains,
            per_entry / best,
            holders.columns,
            variants / best,
            scores / best,
            coverage,
        )


def _with_titles(search: Search) -> Floats:
    """The counts of the query's postings, and once more those in the titles."""
    postings, titles = search.postings, search.reader.matrix.title_postings(search.query.terms)
    counts = postings.counts.copy()
    for row in titles.frequencies().nonzero()[0].tolist():
        entries, own = (slice(*both.bounds[row : row + 2]) for both in (postings, titles))
        counts[entries][postings.columns[entries].searchsorted(titles.columns[own])] += (
            titles.counts[own]
        )
    return counts
