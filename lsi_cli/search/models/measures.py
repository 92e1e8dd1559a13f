"""The vector model's measures between a document's column a and the query's q.

Each comes from the entries that the two share, and from sums per document.
"""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from lsi_cli.arrays import Floats, ratio
from lsi_cli.search.context import Scores, Search


class Pair:
    """The query beside every document."""

    def __init__(self, search: Search) -> None:
        self.search, self.snapshot = search, search.snapshot
        self.query = search.vector.weights.astype(float)
        self.a = self.snapshot.weights.values[search.entries].astype(float)
        self.q = search.per_entry(self.query)
        self.terms = len(self.snapshot.vocabulary.terms)

    def document_sums(self, per_entry: Floats | None) -> Floats:
        """Over all of each document's entries, not only the shared ones."""
        sums = np.bincount(self.snapshot.postings.documents, per_entry, self.search.size)
        return sums.astype(float)

    @cached_property
    def l1(self) -> Floats:
        return self.document_sums(self.snapshot.weights.values)

    def over(self, per_entry: Floats, per_document: Floats) -> Scores:
        return Scores(ratio(per_entry, per_document[self.search.documents]), {})


def cosine(pair: Pair) -> Scores:
    return pair.over(pair.a * pair.q, pair.snapshot.weights.norms * np.linalg.norm(pair.query))


def jaccard(pair: Pair) -> Scores:
    ones = np.ones(len(pair.a))
    return pair.over(
        ones, pair.document_sums(None) + len(pair.query) - pair.search.per_document(ones)
    )


def covariance(pair: Pair) -> Scores:
    return Scores(pair.a * pair.q, {"means": -pair.l1 * pair.query.sum() / pair.terms})


def correlation(pair: Pair) -> Scores:
    squares = pair.document_sums(np.square(pair.snapshot.weights.values, dtype=float))
    spreads = (squares - pair.l1**2 / pair.terms) * (
        pair.query @ pair.query - pair.query.sum() ** 2 / pair.terms
    )
    # A vector that is the same for every term has no spread, and correlates with nothing.
    lengths = np.sqrt(spreads * (spreads > 1e-12 * squares * (pair.query @ pair.query)))
    means = ratio(covariance(pair).parts["means"], lengths)
    return pair.over(pair.a * pair.q, lengths)._replace(parts={"means": means})


def spreading(pair: Pair) -> Scores:
    row_sums = pair.search.per_entry(pair.search.per_term(pair.a))
    return Scores(pair.q / pair.query.sum() * pair.a / row_sums, {})


def minkowski(pair: Pair, p: float) -> Scores:
    """The distance, negated so that the nearest document has the highest score."""
    values = np.array(pair.snapshot.weights.values, float)
    values[pair.search.entries] = np.abs(pair.a - pair.q)
    absent = (pair.query**p).sum() - pair.search.per_document(pair.q**p)
    complete = pair.search.per_document(np.ones(len(pair.q))) == len(pair.query)
    powers = pair.document_sums(values**p) + np.where(complete, 0, absent.clip(0))
    return Scores(None, {"distance": -(powers ** (1 / p))})


def chebyshev(pair: Pair) -> Scores:
    search, postings = pair.search, pair.snapshot.postings
    values = np.array(pair.snapshot.weights.values, float)
    values[search.entries] = np.abs(pair.a - pair.q)
    distances = np.zeros(search.size)
    np.maximum.at(distances, postings.documents, values)
    # A document's largest gap among the absent terms is the heaviest query term that it lacks.
    complete = np.arange(search.size)
    for position in np.argsort(-pair.query):
        held = postings.documents[postings.entries(search.query.terms[[position]])]
        lacking = np.setdiff1d(complete, held, assume_unique=True)
        distances[lacking] = np.maximum(distances[lacking], pair.query[position])
        if not len(complete := np.intersect1d(complete, held, assume_unique=True)):
            break
    return Scores(None, {"distance": -distances})


MEASURES: dict[str, Callable[[Pair], Scores]] = {
    "cosine": cosine,
    "dot": lambda pair: Scores(pair.a * pair.q, {}),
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
    "minkowski": lambda pair: minkowski(pair, pair.search.settings.p),
}
EVERYWHERE = ("covariance", "correlation", "manhattan", "euclidean", "chebyshev", "minkowski")
"""These tell documents apart even when they share no term with the query."""


def vector(search: Search) -> Scores:
    return MEASURES[search.settings.measure](Pair(search))
