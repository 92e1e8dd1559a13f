"""BM25, the binary independence model, and query likelihood.

f is a term's count in a document, n its document frequency, and qf its count in the query.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from lsi_cli.arrays import Floats, Ints, ratio
from lsi_cli.config import QuerySettings
from lsi_cli.search.retrieve.query import Query
from lsi_cli.search.retrieve.retrieval import Retrieval, Scores
from lsi_cli.store.reader import IndexReader

# BM25's usual values.
K1 = 1.2  # how slowly repeats of a term stop adding to a score
B = 0.75  # how much a long document is marked down


class Bm25Parameters(NamedTuple):
    k1: float
    b: float
    k2: float  # as k1, for the repeats of a term in the query

    @classmethod
    def of(cls, settings: QuerySettings) -> "Bm25Parameters":
        k1 = K1 if settings.k1 is None else settings.k1
        b = B if settings.b is None else settings.b
        return cls(k1, b, settings.k2)


def lucene_idf(n: Ints, total: int) -> Floats:
    """For terms that n of `total` documents have. Unlike Robertson's, it is never negative."""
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
    """BM25's factor for a count f: 1 for one use in a text of mean length, and k1 + 1 at most."""
    return ratio((k1 + 1) * f, f + k1 * (1 - b + b * relative_length))


def term_weights(query: Query, idf: str) -> Floats:
    """Per term of the bag, its boost times its idf by the formula that `idf` names in IDFS.

    With relevance marks, the weight of Robertson and Sparck Jones takes the place of the idf.
    """
    postings = query.postings
    marked = len(query.relevant)
    if not marked:
        return IDFS[idf](postings.frequencies(), query.text_width) * query.bag.boosts
    r = postings.per_row(np.isin(postings.columns, query.relevant).astype(float))
    return relevance_weight(postings.frequencies(), query.text_width, r, marked) * query.bag.boosts


def bm25_entries(query: Query, parameters: Bm25Parameters, f: Floats, weights: Floats) -> Floats:
    """BM25 per entry of the query's postings, from counts `f` per entry and `weights` per term."""
    k1, b, k2 = parameters
    qf = query.bag.counts
    weights = weights * (k2 + 1) * qf / (k2 + qf)
    lengths = relative_lengths(query.reader, query.postings.columns)
    return saturation(f, lengths, k1, b) * query.postings.per_entry(weights)


def relative_lengths(reader: IndexReader, columns: Ints) -> Floats:
    """Each column's length as a multiple of the mean length."""
    matrix = reader.matrix
    return matrix.lengths[columns] / (matrix.total_length / (matrix.text_width or 1) or 1)


def bm25(retrieval: Retrieval) -> Scores:
    """Okapi BM25: the sum over the query's terms of idf times the saturated count."""
    query = retrieval.query
    parameters = Bm25Parameters.of(retrieval.settings)
    weights = term_weights(query, retrieval.settings.idf)
    return Scores.of(query, bm25_entries(query, parameters, query.postings.counts, weights), {})


def bim(retrieval: Retrieval) -> Scores:
    """The binary independence model: the sum of the shared terms' weights, without counts."""
    query = retrieval.query
    return Scores.of(query, query.postings.per_entry(term_weights(query, "robertson")), {})


# A log likelihood is split in two, so that only postings are read: the background, which is what a
# document without any of the words would have, and a gain for each word that it does have.


def jelinek_mercer(retrieval: Retrieval) -> Scores:
    """The sum of qf * log(lambda * f / length + (1 - lambda) * share of the collection)."""
    query = retrieval.query
    weight = retrieval.settings.lambda_
    postings = query.postings
    lengths = query.reader.matrix.lengths
    f, qf, in_collection = _statistics(query)
    background = (1 - weight) * in_collection
    gains = np.log1p(weight * ratio(f, lengths[postings.columns]) / postings.per_entry(background))
    everywhere = np.full(query.width, qf @ np.log(background))
    return Scores.of(query, gains * postings.per_entry(qf), {"background": everywhere})


def dirichlet(retrieval: Retrieval) -> Scores:
    """The sum of qf * log((f + mu * the term's share of the collection) / (length + mu))."""
    query = retrieval.query
    mu = retrieval.settings.mu
    postings = query.postings
    lengths = query.reader.matrix.lengths
    f, qf, in_collection = _statistics(query)
    background = qf @ np.log(mu * in_collection) - qf.sum() * np.log(lengths.astype(float) + mu)
    gains = np.log1p(f / postings.per_entry(mu * in_collection))
    return Scores.of(query, gains * postings.per_entry(qf), {"background": background})


def _statistics(query: Query) -> tuple[Floats, Floats, Floats]:
    """f per entry, and per term qf and the probability in the collection."""
    f = query.postings.counts.astype(float)
    qf = (query.bag.counts * query.bag.boosts).astype(float)
    return f, qf, query.postings.per_row(f) / query.reader.matrix.total_length
