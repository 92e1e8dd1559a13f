"""The vector model's measures between a document's column a and the query's q.

Each is computed from the entries that the two share, and from sums per document. docs/searching.md
has the formulas.
"""

from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from lsi_cli.arrays import Floats, ranges, ratio
from lsi_cli.search.retrieve.retrieval import Retrieval, Scores


class ScorePieces(NamedTuple):
    """What a measure is the sum of."""

    words: Floats | None  # per entry of the query's postings
    parts: dict[str, Floats]  # each per column


class QueryAndColumns:
    """The weighted query beside every document. `query` has its weight for each of its terms."""

    def __init__(self, retrieval: Retrieval) -> None:
        query = retrieval.query
        self.reader = query.reader
        self.postings = query.postings
        self.p = retrieval.settings.p
        self.query_terms = query.bag.terms
        self.query = query.vector.weights.astype(float)
        # For each entry of the query's postings, the document's weight a and the query's q.
        self.a = self.reader.weights.values(query.bag.terms, self.postings).astype(float)
        self.q = self.postings.per_entry(self.query)

    @property
    def term_count(self) -> int:
        return len(self.reader.matrix.terms)

    @cached_property
    def l1(self) -> Floats:
        """Per column, the sum of all its weights, and not only of those that the query shares."""
        return self.reader.matrix.whole.per_column(self.reader.weights.whole.values)

    def gaps(self) -> Floats:
        """|a - q| for every entry of the whole matrix."""
        whole = self.reader.matrix.whole
        values = self.reader.weights.whole.values.astype(float)
        rows = np.searchsorted(self.reader.matrix.terms, self.query_terms)
        values[ranges(whole.bounds[rows], self.postings.frequencies())] = np.abs(self.a - self.q)
        return values

    def divided(self, per_entry: Floats, per_column: Floats) -> ScorePieces:
        """Each entry's value divided by its column's denominator."""
        return ScorePieces(ratio(per_entry, per_column[self.postings.columns]), {})


def cosine(both: QueryAndColumns) -> ScorePieces:
    return both.divided(both.a * both.q, both.reader.weights.norms * np.linalg.norm(both.query))


def jaccard(both: QueryAndColumns) -> ScorePieces:
    ones = np.ones(len(both.a))
    in_document = both.reader.matrix.whole.per_column(None)
    in_both = both.postings.per_column(ones)
    return both.divided(ones, in_document + len(both.query) - in_both)


def covariance(both: QueryAndColumns) -> ScorePieces:
    return ScorePieces(both.a * both.q, {"means": -both.l1 * both.query.sum() / both.term_count})


def correlation(both: QueryAndColumns) -> ScorePieces:
    squares = both.reader.matrix.whole.per_column(
        np.square(both.reader.weights.whole.values, dtype=float)
    )
    spreads = (squares - both.l1**2 / both.term_count) * (
        both.query @ both.query - both.query.sum() ** 2 / both.term_count
    )
    # A vector that is the same for every term has no spread, and correlates with nothing.
    lengths = np.sqrt(spreads * (spreads > 1e-12 * squares * (both.query @ both.query)))
    means = ratio(covariance(both).parts["means"], lengths)
    return both.divided(both.a * both.q, lengths)._replace(parts={"means": means})


def spreading(both: QueryAndColumns) -> ScorePieces:
    row_sums = both.postings.per_entry(both.postings.per_row(both.a))
    return ScorePieces(both.q / both.query.sum() * both.a / row_sums, {})


def minkowski(both: QueryAndColumns, p: float) -> ScorePieces:
    """The distance, negated so that the nearest document has the highest score."""
    # The sum of q ** p over the query's terms that each document lacks. For one that lacks none it
    # is rounding noise, which the root would magnify.
    absent = (both.query**p).sum() - both.postings.per_column(both.q**p)
    complete = both.postings.per_column(np.ones(len(both.q))) == len(both.query)
    powers = both.reader.matrix.whole.per_column(both.gaps() ** p) + np.where(
        complete, 0, absent.clip(0)
    )
    return ScorePieces(None, {"distance": -(powers ** (1 / p))})


def chebyshev(both: QueryAndColumns) -> ScorePieces:
    distances = np.zeros(both.postings.width)
    np.maximum.at(distances, both.reader.matrix.whole.columns, both.gaps())
    # A document's largest gap among the absent terms is the heaviest query term that it lacks.
    complete = np.arange(both.postings.width)
    for position in np.argsort(-both.query):
        held = both.postings.take(np.array([position])).columns
        lacking = np.setdiff1d(complete, held, assume_unique=True)
        distances[lacking] = np.maximum(distances[lacking], both.query[position])
        if not len(complete := np.intersect1d(complete, held, assume_unique=True)):
            break
    return ScorePieces(None, {"distance": -distances})


MEASURES: dict[str, Callable[[QueryAndColumns], ScorePieces]] = {
    "cosine": cosine,
    "dot": lambda both: ScorePieces(both.a * both.q, {}),
    "pseudo-cosine": lambda both: both.divided(both.a * both.q, both.l1 * both.query.sum()),
    "dice": lambda both: both.divided(2 * both.a * both.q, both.l1 + both.query.sum()),
    "jaccard": jaccard,
    "covariance": covariance,
    "correlation": correlation,
    "overlap": lambda both: both.divided(
        np.minimum(both.a, both.q), np.minimum(both.l1, both.query.sum())
    ),
    "spreading": spreading,
    "manhattan": lambda both: minkowski(both, 1),
    "euclidean": lambda both: minkowski(both, 2),
    "chebyshev": chebyshev,
    "minkowski": lambda both: minkowski(both, both.p),
}
SCORE_ALL_COLUMNS = (
    "covariance",
    "correlation",
    "manhattan",
    "euclidean",
    "chebyshev",
    "minkowski",
)
"""The measures that tell documents apart even when they share no term with the query."""


def vector(retrieval: Retrieval) -> Scores:
    """The `vector` model."""
    return Scores.of(
        retrieval.query, *MEASURES[retrieval.settings.measure](QueryAndColumns(retrieval))
    )
