"""One query against one index: all that the models share, each computed at most once."""

from collections.abc import Callable
from dataclasses import field
from functools import cached_property
from typing import Any, NamedTuple, TypeVar

import numpy as np

from lsi_cli.arrays import Floats, Ints, Mask, bundle
from lsi_cli.config import QuerySettings
from lsi_cli.matrix.counts import Postings
from lsi_cli.search.scoring.latent import Projection, Vector, denoised
from lsi_cli.search.understand.clues import Clues
from lsi_cli.search.understand.interpreter import Query
from lsi_cli.store.reader import IndexReader

T = TypeVar("T")


class Scores(NamedTuple):
    """A model's scores, in the pieces that they are the sum of."""

    words: Floats | None  # per entry of the query's postings
    signals: dict[str, Floats]  # each per column


@bundle
class Search:
    reader: IndexReader
    query: Query
    settings: QuerySettings
    allowed: Mask | None = None  # the columns that the filters let through
    selected: bool = False  # whether being allowed is in itself a match, as with a phrase
    clues: Clues | None = None  # for the default model
    # What feedback and expansion add:
    typed: Query | None = None
    shown: Query | None = None  # the words to mark, where those of `query` would be too many
    added: tuple[tuple[int, float], ...] = ()  # terms and weights, heaviest first
    relevant: Ints = field(default_factory=lambda: np.empty(0, np.int64))
    moved: Vector | None = None
    # What a batch adds:
    memo: dict[object, Any] | None = None  # shared by the same query under other settings
    latent: tuple[Projection, Floats] | None = None  # `projection` and `cosines`, found already

    def remembered(self, key: object, compute: "Callable[[Search], T]") -> T:
        if self.memo is None or self.typed or self.moved or len(self.relevant):
            return compute(self)
        if key not in self.memo:
            self.memo[key] = compute(self)
        result: T = self.memo[key]
        return result

    @property
    def width(self) -> int:
        return self.reader.matrix.width

    @cached_property
    def postings(self) -> Postings:
        """A row for each of the query's terms."""
        return self.remembered("postings", lambda _: self.reader.matrix.postings(self.query.terms))

    def total(self, scores: Scores) -> Floats:
        pieces = list(scores.signals.values())
        pieces += [] if scores.words is None else [self.postings.per_column(scores.words)]
        total = np.zeros(self.width, np.float32)
        for piece in pieces:
            total += piece
        return total

    @cached_property
    def matches(self) -> Mask:
        """Which columns share a term with the query."""
        if self.selected and self.allowed is not None:
            return self.allowed
        mask = np.zeros(self.width, bool)
        mask[self.postings.columns] = True
        if self.clues:
            mask[self.clues.columns] = True
        return mask

    @property
    def can_rank(self) -> bool:
        """Whether the query has anything to tell the columns apart by."""
        return bool(len(self.vector.terms) or (self.clues and len(self.clues.columns)))

    def among(self, mask: Mask) -> Mask:
        return mask if self.allowed is None else mask & self.allowed

    @cached_property
    def vector(self) -> Vector:
        """The query as a column of the weighted matrix."""
        return self.moved or self.remembered(
            "vector", lambda _: weighted(self.reader, self.query, self.postings)
        )

    @cached_property
    def whole_projection(self) -> Projection:
        return self.remembered("projection", lambda _: Projection.of(self.reader, self.vector))

    @cached_property
    def projection(self) -> Projection:
        if self.latent:
            return self.latent[0]
        return self.whole_projection.at(self.settings.rank, self.settings.sigma_exponent)

    @cached_property
    def cosines(self) -> Floats:
        """Every column's projected cosine."""
        return self.latent[1] if self.latent else denoised(self.projection.cosines())

    @property
    def cosine_scale(self) -> Floats | float:
        """What turns a projected cosine into the kind that the user asked for."""
        return self.projection.share if self.settings.cosine == "full" else 1.0


def weighted(reader: IndexReader, query: Query, postings: Postings | None = None) -> Vector:
    term_weights = reader.weights.for_queries(query.terms, postings) * query.boosts
    scheme = reader.weights.weighting.queries
    column = scheme.weigh(query.counts, np.zeros_like(query.terms), term_weights, 1)
    return Vector(query.terms, column.values)
