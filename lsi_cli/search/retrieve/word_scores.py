"""The default model's BM25, for the columns that have a typed word in any spelling."""

from typing import NamedTuple

import numpy as np

from lsi_cli.arrays import Floats, Ints, bisect_all, distinct, find_sorted, ratio
from lsi_cli.config import QuerySettings
from lsi_cli.matrix.counts import Holders
from lsi_cli.search.query.term import Derivation
from lsi_cli.search.retrieve.probabilistic import (
    K1,
    B,
    bm25_entries,
    lucene_idf,
    relative_lengths,
    saturation,
    term_weights,
)
from lsi_cli.search.retrieve.query import Query

MOST_BURST = 4
"""A term that documents repeat when they use it is their subject. It counts up to so much more."""
LEAST_WEIGHT = 1e-3
"""A word that the documents marked relevant lack is still a match."""


class Concept(NamedTuple):
    """Terms of the matrix that count as one: a stem of the query, or a derivation's terms."""

    terms: list[int]
    weight: float  # its idf, times how often it was typed
    gain: float  # what a saturated count of 1 adds to a score by words


class WordScores(NamedTuple):
    """Scaled so that the best column has 1, by stems and derivations together."""

    per_entry: Floats  # of the query's postings: BM25, in which a word of the title counts twice
    columns: Ints  # those that have a stem or a derivation; ascending
    by_stems: Floats  # per such column
    by_derivations: Floats  # likewise
    coverage: Floats  # likewise: the share of the query's idf that it has, cubed
    concepts: list[Concept]

    @property
    def per_column(self) -> Floats:
        return self.by_stems + self.by_derivations


def word_scores(query: Query, settings: QuerySettings) -> WordScores:
    postings, weights = query.postings, term_weights(query, "lucene")
    if len(query.relevant):
        weights = weights.clip(LEAST_WEIGHT)
    burst = ratio(postings.per_row(postings.counts), postings.frequencies().astype(float))
    gains = weights * np.minimum(burst, MOST_BURST)
    per_entry = bm25_entries(query, settings, _with_titles(query), gains)
    per_term = (query.bag.terms, weights * query.bag.counts, gains * query.bag.counts)
    concepts = [Concept([t], w, g) for t, w, g in zip(*(a.tolist() for a in per_term), strict=True)]

    derivations, holders = query.analysis.derivations, query.holders
    if derivations:
        columns = distinct(np.concatenate([holders.columns, *(d.columns for d in derivations)]))
        holders = Holders(columns, bisect_all(columns, holders.columns)[holders.places])
    held = holders.sums(postings.per_entry(weights))
    by_derivations = np.zeros(len(holders.columns), np.float32)
    stemless: dict[tuple[str, ...], float] = {}  # the weight of words that only derivations find
    for derivation in derivations:
        stems = [s for t in query.analysis.terms if t.word in derivation.words for s in t.stems]
        columns, counts, frequency = _beyond_stems(query, derivation, stems)
        weight = derivation.weight * float(lucene_idf(np.array(frequency), query.width))
        gain = weight * min(float(derivation.counts.mean()), MOST_BURST)
        places = bisect_all(holders.columns, columns)
        by_derivations[places] += gain * saturation(counts, relative_lengths(query, columns), K1, B)
        held[places] += weight
        if len(derivation.terms) and len(derivation.words) == 1:  # else its words count as well
            concepts.append(Concept(derivation.terms.tolist(), weight, gain))
        if not stems:
            words = tuple(derivation.words)
            stemless[words] = max(weight, stemless.get(words, 0))

    by_stems, allowed = holders.sums(per_entry).astype(np.float32), query.selection.allowed
    scores = by_stems + by_derivations
    best = (
        float((scores if allowed is None else scores[allowed[holders.columns]]).max(initial=0)) or 1
    )
    coverage = np.minimum(held / (weights.sum() + sum(stemless.values()) or 1), 1).astype(
        np.float32
    )
    return WordScores(
        per_entry=per_entry / best,
        columns=holders.columns,
        by_stems=by_stems / best,
        by_derivations=by_derivations / best,
        coverage=coverage * coverage * coverage,
        concepts=[concept._replace(gain=concept.gain / best) for concept in concepts],
    )


def _beyond_stems(
    query: Query, derivation: Derivation, stems: list[int]
) -> tuple[Ints, Floats, int]:
    """Its columns and counts, less those with its one word as typed; and how many have either."""
    if len(derivation.words) > 1 or not stems:
        return derivation.columns, derivation.counts, len(derivation.columns)
    as_typed = distinct(query.reader.matrix.postings(np.array(stems)).columns)
    is_new = find_sorted(as_typed, derivation.columns) < 0
    return derivation.columns[is_new], derivation.counts[is_new], len(as_typed) + int(is_new.sum())


def _with_titles(query: Query) -> Floats:
    """The counts of the query's postings, and once more those in the titles."""
    postings, titles = query.postings, query.reader.matrix.title_postings(query.bag.terms)
    counts = postings.counts.copy()
    for row in titles.frequencies().nonzero()[0].tolist():
        entries, in_titles = (slice(*both.bounds[row : row + 2]) for both in (postings, titles))
        places = postings.columns[entries].searchsorted(titles.columns[in_titles])
        counts[entries][places] += titles.counts[in_titles]
    return counts
