"""One query against one index: all that the models share, each computed at most once."""

from collections.abc import Callable
from dataclasses import field
from functools import cached_property
from typing import Any, NamedTuple, TypeVar

import numpy as np

from lsi_cli.arrays import Floats, Ints, Mask, bundle
from lsi_cli.config import QuerySettings
from lsi_cli.matrix.weighting import Weighting
from lsi_cli.search.latent import Projection, Vector, denoised
from lsi_cli.search.query import Query
from lsi_cli.store.snapshot import Snapshot

T = TypeVar("T")


class Scores(NamedTuple):
    """A model's scores, in the pieces that they are the sum of."""

    words: Floats | None  # per entry of the query's terms
    parts: dict[str, Floats]  # each per document


@bundle
class Search:
    snapshot: Snapshot
    query: Query
    settings: QuerySettings
    allowed: Mask | None = None  # the documents that the filters let through
    selected: bool = False  # whether being allowed is in itself a match, as with a phrase
    # What feedback and expansion add:
    typed: Query | None = None
    shown: Query | None = None  # the words to mark, where those of `query` would be too many
    added: tuple[tuple[int, float], ...] = ()  # terms and weights, heaviest first
    relevant: Ints = field(default_factory=lambda: np.empty(0, np.int64))
    moved: Vector | None = None
    memo: dict[object, Any] | None = None  # shared by the same query under other settings

    def remembered(self, key: object, compute: "Callable[[Search], T]") -> T:
        if self.memo is None or self.typed or self.moved or len(self.relevant):
            return compute(self)
        if key not in self.memo:
            self.memo[key] = compute(self)
        result: T = self.memo[key]
        return result

    @property
    def size(self) -> int:
        return len(self.snapshot.catalog)

    @cached_property
    def entries(self) -> Ints:
        """The matrix entries of the query's terms, term after term."""
        return self.snapshot.postings.entries(self.query.terms)

    @cached_property
    def documents(self) -> Ints:
        """The document of each entry."""
        return self.snapshot.postings.documents[self.entries]

    @cached_property
    def frequencies(self) -> Ints:
        return self.snapshot.postings.frequencies(self.query.terms)

    def per_entry(self, per_term: Floats) -> Floats:
        return np.repeat(per_term, self.frequencies)

    def per_term(self, per_entry: Floats) -> Floats:
        terms = np.repeat(np.arange(len(self.frequencies)), self.frequencies)
        return np.bincount(terms, per_entry, len(self.frequencies)).astype(np.float64)

    def per_document(self, per_entry: Floats) -> Floats:
        return np.bincount(self.documents, per_entry, self.size).astype(np.float64, copy=False)

    def total(self, scores: Scores) -> Floats:
        pieces = list(scores.parts.values())
        pieces += [] if scores.words is None else [self.per_document(scores.words)]
        total = np.zeros(self.size, np.float32)
        for piece in pieces:
            total += piece
        return total

    @cached_property
    def matches(self) -> Mask:
        """Which documents share a term with the query."""
        if self.selected and self.allowed is not None:
            return self.allowed
        mask = np.zeros(self.size, bool)
        mask[self.documents] = True
        return mask

    def among(self, mask: Mask) -> Mask:
        return mask if self.allowed is None else mask & self.allowed

    @cached_property
    def vector(self) -> Vector:
        """The query as a column of the weighted matrix."""
        return self.moved or weighted(self.snapshot, self.query)

    @cached_property
    def whole_projection(self) -> Projection:
        return self.remembered("projection", lambda _: Projection.of(self.snapshot, self.vector))

    @cached_property
    def projection(self) -> Projection:
        return self.whole_projection.at(self.settings.rank, self.settings.sigma_exponent)

    @cached_property
    def cosines(self) -> Floats:
        """Every document's projected cosine."""
        return denoised(self.projection.cosines())

    @property
    def cosine_scale(self) -> Floats | float:
        """What turns a projected cosine into the kind that the user asked for."""
        return self.projection.share if self.settings.cosine == "full" else 1.0


def weighted(snapshot: Snapshot, query: Query) -> Vector:
    scheme = Weighting.parse(snapshot.recipe.settings.weighting).queries
    term_weights = snapshot.weights.for_queries[query.terms] * query.boosts
    column = scheme.weigh(query.counts, np.zeros_like(query.terms), term_weights, 1)
    return Vector(query.terms, column.values)
