"""The vector model's measures between a document's column a and the query's q.

Each comes from the entries that the two share, and from sums per document.
"""

from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from lsi_cli.arrays import Floats, ranges, ratio
from lsi_cli.search.retrieve.query import Retrieval, Scores


class Pieces(NamedTuple):
    """What a measure is the sum of."""

    words: Floats | None  # per entry of the query's postings
    parts: dict[str, Floats]  # each per column


class Pair:
    """The query beside every document."""

    def __init__(self, retrieval: Retrieval) -> None:
        query = retrieval.query
        self.reader, self.postings, self.p = query.reader, query.postings, retrieval.settings.p
        self.query_terms, self.query = query.bag.terms, query.vector.weights.astype(float)
        self.a = self.reader.weights.values(query.bag.terms, self.postings).astype(float)
        self.q = self.postings.per_entry(self.query)

    @property
    def terms(self) -> int:
        return len(self.reader.matrix.terms)

    @cached_property
    def l1(self) -> Floats:
        """Over all of each column's entries, not only the shared ones."""
        return self.reader.matrix.whole.per_column(self.reader.weights.whole.values)

    def gaps(self) -> Floats:
        """|a - q| for every entry of the whole matrix."""
        whole, values = self.reader.matrix.whole, self.reader.weights.whole.values.astype(float)
        rows = np.searchsorted(self.reader.matrix.terms, self.query_terms)
        values[ranges(whole.bounds[rows], self.postings.frequencies())] = np.abs(self.a - self.q)
        return values

    def over(self, per_entry: Floats, per_column: Floats) -> Pieces:
        return Pieces(ratio(per_entry, per_column[self.postings.columns]), {})


def cosine(pair: Pair) -> Pieces:
    return pair.over(pair.a * pair.q, pair.reader.weights.norms * np.linalg.norm(pair.query))


def jaccard(pair: Pair) -> Pieces:
    ones = np.ones(len(pair.a))
    return pair.over(
        ones,
        pair.reader.matrix.whole.per_column(None)
        + len(pair.query)
        - pair.postings.per_column(ones),
    )


def covariance(pair: Pair) -> Pieces:
    return Pieces(pair.a * pair.q, {"means": -pair.l1 * pair.query.sum() / pair.terms})


def correlation(pair: Pair) -> Pieces:
    squares = pair.reader.matrix.whole.per_column(
        np.square(pair.reader.weights.whole.values, dtype=float)
    )
    spreads = (squares - pair.l1**2 / pair.terms) * (
        pair.query @ pair.query - pair.query.sum() ** 2 / pair.terms
    )
    # A vector that is the same for every term has no spread, and correlates with nothing.
    lengths = np.sqrt(spreads * (spreads > 1e-12 * squares * (pair.query @ pair.query)))
    means = ratio(covariance(pair).parts["means"], lengths)
    return pair.over(pair.a * pair.q, lengths)._replace(parts={"means": means})


def spreading(pair: Pair) -> Pieces:
    row_sums = pair.postings.per_entry(pair.postings.per_row(pair.a))
    return Pieces(pair.q / pair.query.sum() * pair.a / row_sums, {})


def minkowski(pair: Pair, p: float) -> Pieces:
    """The distance, negated so that the nearest document has the highest score."""
    absent = (pair.query**p).sum() - pair.postings.per_column(pair.q**p)
    complete = pair.postings.per_column(np.ones(len(pair.q))) == len(pair.query)
    powers = pair.reader.matrix.whole.per_column(pair.gaps() ** p) + np.where(
        complete, 0, absent.clip(0)
    )
    return Pieces(None, {"distance": -(powers ** (1 / p))})


def chebyshev(pair: Pair) -> Pieces:
    distances = np.zeros(pair.postings.width)
    np.maximum.at(distances, pair.reader.matrix.whole.columns, pair.gaps())
    # A document's largest gap among the absent terms is the heaviest query term that it lacks.
    complete = np.arange(pair.postings.width)
    for position in np.argsort(-pair.query):
        held = pair.postings.take(np.array([position])).columns
        lacking = np.setdiff1d(complete, held, assume_unique=True)
        distances[lacking] = np.maximum(distances[lacking], pair.query[position])
        if not len(complete := np.intersect1d(complete, held, assume_unique=True)):
            break
    return Pieces(None, {"distance": -distances})


MEASURES: dict[str, Callable[[Pair], Pieces]] = {
    "cosine": cosine,
    "dot": lambda pair: Pieces(pair.a * pair.q, {}),
    "pseudo-cosine": lambda pair: pair.over(pair.a * pair.q, pair.l1 * pair.query.sum()),
    "dice": lambda pair: pair.over(2 * pair.a * pair.q, pair.l1 + pair.query.sum()),
    "jaccard": jaccard,
    "covariance": covariance,
    "correlation": correlation,
    "overlap": lambda pair: pair.over(
        np.minimum(pair.a, pair.q), np.minimum(pair.l1, pair.query.sum())
    ),
    "spreading": spreading,
    "manhattan": lambda pair: minkowski(pair, 1),
    "euclidean": lambda pair: minkowski(pair, 2),
    "chebyshev": chebyshev,
    "minkowski": lambda pair: minkowski(pair, pair.p),
}
EVERYWHERE = ("covariance", "correlation", "manhattan", "euclidean", "chebyshev", "minkowski")
"""These tell documents apart even when they share no term with the query."""


def vector(retrieval: Retrieval) -> Scores:
    return Scores.of(retrieval.query, *MEASURES[retrieval.settings.measure](Pair(retrieval)))
