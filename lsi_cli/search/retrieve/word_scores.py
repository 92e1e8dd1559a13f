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
    Bm25Parameters,
    bm25_entries,
    lucene_idf,
    relative_lengths,
    saturation,
    term_weights,
)
from lsi_cli.search.retrieve.query import Query
from lsi_cli.search.retrieve.retrieval import Concept, WordScores

MOST_BURSTINESS = 4
"""A term's burstiness is its mean count in the columns that have it. A term that texts repeat tends
to be their subject, so its weight is multiplied by that, up to this limit.
"""
LEAST_WEIGHT = 1e-3
"""The floor of a term's weight under feedback, so that a word which the relevant documents lack
still matches.
"""


def word_scores(query: Query, settings: QuerySettings) -> WordScores:
    """BM25 by the stems, and then by each derivation as if it were one more term."""
    return query.remembered(_word_scores, Bm25Parameters.of(settings))


def _word_scores(query: Query, parameters: Bm25Parameters) -> WordScores:
    """A term's weight is its idf, and its gain is that times its burstiness."""
    postings = query.postings
    weights = term_weights(query, "lucene")
    if len(query.relevant):
        weights = weights.clip(LEAST_WEIGHT)
    burstiness = ratio(postings.per_row(postings.counts), postings.frequencies().astype(float))
    gains = weights * np.minimum(burstiness, MOST_BURSTINESS)
    per_entry = bm25_entries(query, parameters, _counts_with_titles(query), gains)
    per_term = (query.bag.terms, weights * query.bag.counts, gains * query.bag.counts)
    rows = zip(*(array.tolist() for array in per_term), strict=True)
    concepts = [Concept([term], weight, gain) for term, weight, gain in rows]

    holders = query.holders
    if derivations := query.analysis.derivations:
        columns = distinct(np.concatenate([holders.columns, *(d.columns for d in derivations)]))
        holders = Holders(columns, bisect_all(columns, holders.columns)[holders.places])
    by_stems = holders.sums(per_entry).astype(np.float32)
    derived = _derivation_scores(query, holders.columns)

    scores = by_stems + derived.scores
    if (allowed := query.selection.allowed) is not None:
        scores = scores[allowed[holders.columns]]
    best = float(scores.max(initial=0)) or 1
    idf_held = holders.sums(postings.per_entry(weights)) + derived.idf_held
    coverage = np.minimum(idf_held / (weights.sum() + derived.query_idf or 1), 1).astype(np.float32)
    return WordScores(
        per_entry=per_entry / best,
        columns=holders.columns,
        by_stems=by_stems / best,
        by_derivations=derived.scores / best,
        coverage=coverage * coverage * coverage,
        concepts=[c._replace(gain=c.gain / best) for c in concepts + derived.concepts],
    )


class _DerivationScores(NamedTuple):
    """What the derivations add to the stems. The arrays have an entry for each column asked for."""

    scores: Floats
    idf_held: Floats  # the total weight of the derivations that it has
    query_idf: float  # the total weight of the words that only a derivation finds
    concepts: list[Concept]


def _derivation_scores(query: Query, among: Ints) -> _DerivationScores:
    """`among` ascends, and has all the derivations' columns."""
    scores = np.zeros(len(among), np.float32)
    idf_held = np.zeros(len(among))
    concepts = []
    without_stems: dict[tuple[str, ...], float] = {}  # by typed words, their greatest weight
    for derivation in query.analysis.derivations:
        stems = [s for t in query.analysis.terms if t.word in derivation.words for s in t.stems]
        columns, counts, frequency = _beyond_stems(query, derivation, stems)
        weight = derivation.weight * float(lucene_idf(np.array(frequency), query.text_width))
        gain = weight * min(float(derivation.counts.mean()), MOST_BURSTINESS)
        places = bisect_all(among, columns)
        scores[places] += gain * saturation(counts, relative_lengths(query.reader, columns), K1, B)
        idf_held[places] += weight
        # One that joins several words is no concept, since each of those words is one already.
        if len(derivation.terms) and len(derivation.words) == 1:
            concepts.append(Concept(derivation.terms.tolist(), weight, gain))
        if not stems:
            words = tuple(derivation.words)
            without_stems[words] = max(weight, without_stems.get(words, 0))
    return _DerivationScores(scores, idf_held, sum(without_stems.values()), concepts)


def _beyond_stems(
    query: Query, derivation: Derivation, stems: list[int]
) -> tuple[Ints, Floats, int]:
    """A derivation's columns, their counts, and the document frequency for its idf.

    If it respells one word, the columns that have that word's `stems` are left out, since they are
    scored already. They still count in the frequency: "colour" is not rare where "color" is common.
    """
    if len(derivation.words) > 1 or not stems:
        return derivation.columns, derivation.counts, len(derivation.columns)
    as_typed = distinct(query.reader.matrix.postings(np.array(stems)).columns)
    is_new = find_sorted(as_typed, derivation.columns) < 0
    return derivation.columns[is_new], derivation.counts[is_new], len(as_typed) + int(is_new.sum())


def _counts_with_titles(query: Query) -> Floats:
    """Per entry of the query's postings, the count in which a word of the title counts twice."""
    postings = query.postings
    titles = query.reader.matrix.title_postings(query.bag.terms)
    counts = postings.counts.copy()
    for row in titles.frequencies().nonzero()[0].tolist():
        entries, in_titles = (slice(*both.bounds[row : row + 2]) for both in (postings, titles))
        places = postings.columns[entries].searchsorted(titles.columns[in_titles])
        counts[entries][places] += titles.counts[in_titles]
    return counts
