"""BM25, the binary independence model, and query likelihood.

f is a term's count in a document, n its document frequency, and qf its count in the query.
"""

from collections.abc import Callable

import numpy as np

from lsi_cli.arrays import Floats, Ints, ratio
from lsi_cli.config import QuerySettings
from lsi_cli.search.retrieve.query import Query, Retrieval, Scores

K1, B = 1.2, 0.75


def lucene_idf(n: Ints, total: int) -> Floats:
    return np.log1p((total - n + 0.5) / (n + 0.5))


def relevance_weight(n: Ints, total: int, r: Floats | int = 0, marked: int = 0) -> Floats:
    """Robertson and Sparck Jones: r of the `marked` relevant documents hold the term."""
    odds_if_relevant = (r + 0.5) / (marked - r + 0.5)
    weights: Floats = np.log(odds_if_relevant / ((n - r + 0.5) / (total - n - marked + r + 0.5)))
    return weights


IDFS: dict[str, Callable[[Ints, int], Floats]] = {
    "lucene": lucene_idf,
    "robertson": relevance_weight,
}


def saturation(f: Floats, relative_length: Floats | float, k1: float, b: float) -> Floats:
    return ratio((k1 + 1) * f, f + k1 * (1 - b + b * relative_length))


def term_weights(query: Query, idf: str) -> Floats:
    """With relevance marks, the weights of Robertson and Sparck Jones take the place of `idf`."""
    postings, marked = query.postings, len(query.relevant)
    if not marked:
        return IDFS[idf](postings.frequencies(), query.width) * query.bag.boosts
    r = postings.per_row(np.isin(postings.columns, query.relevant).astype(float))
    return relevance_weight(postings.frequencies(), query.width, r, marked) * query.bag.boosts


def bm25_entries(query: Query, settings: QuerySettings, f: Floats, weights: Floats) -> Floats:
    """`f` and the result are per entry of the query's postings, and `weights` per term."""
    k1 = K1 if settings.k1 is None else settings.k1
    b = B if settings.b is None else settings.b
    qf = query.bag.counts
    weights = weights * (settings.k2 + 1) * qf / (settings.k2 + qf)
    lengths = relative_lengths(query, query.postings.columns)
    return saturation(f, lengths, k1, b) * query.postings.per_entry(weights)


def relative_lengths(query: Query, columns: Ints) -> Floats:
    matrix = query.reader.matrix
    return matrix.lengths[columns] / (matrix.total_length / matrix.width or 1)


def bm25(retrieval: Retrieval) -> Scores:
    query, settings = retrieval.query, retrieval.settings
    weights = term_weights(query, settings.idf)
    return Scores.of(query, bm25_entries(query, settings, query.postings.counts, weights), {})


def bim(retrieval: Retrieval) -> Scores:
    query = retrieval.query
    return Scores.of(query, query.postings.per_entry(term_weights(query, "robertson")), {})


# A likelihood is the background's, in which no document has the word, times a gain where one has.


def jelinek_mercer(retrieval: Retrieval) -> Scores:
    query, weight = retrieval.query, retrieval.settings.lambda_
    postings, lengths = query.postings, query.reader.matrix.lengths
    f, qf, common = _statistics(query)
    background = (1 - weight) * common
    gains = np.log1p(weight * ratio(f, lengths[postings.columns]) / postings.per_entry(background))
    everywhere = np.full(query.width, qf @ np.log(background))
    return Scores.of(query, gains * postings.per_entry(qf), {"background": everywhere})


def dirichlet(retrieval: Retrieval) -> Scores:
    query, mu = retrieval.query, retrieval.settings.mu
    postings, lengths = query.postings, query.reader.matrix.lengths
    f, qf, common = _statistics(query)
    background = qf @ np.log(mu * common) - qf.sum() * np.log(lengths.astype(float) + mu)
    gains = np.log1p(f / postings.per_entry(mu * common))
    return Scores.of(query, gains * postings.per_entry(qf), {"background": background})


def _statistics(query: Query) -> tuple[Floats, Floats, Floats]:
    """f per entry, and per term qf and the probability in the collection."""
    f = query.postings.counts.astype(float)
    qf = (query.bag.counts * query.bag.boosts).astype(float)
    return f, qf, query.postings.per_row(f) / query.reader.matrix.total_length
