"""One query against one index: all that the models share, each computed at most once."""

from collections.abc import Callable
from dataclasses import field
from functools import cached_property
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from lsi_cli.arrays import Floats, Ints, Mask, bundle, find_sorted, looked_up
from lsi_cli.config import QuerySettings
from lsi_cli.matrix.counts import Holders, Postings
from lsi_cli.search.scoring.latent import Projection, Vector, denoised
from lsi_cli.search.understand.clues import Clues
from lsi_cli.search.understand.interpreter import Query
from lsi_cli.store.reader import IndexReader

T = TypeVar("T")


class Scores(NamedTuple):
    """A model's scores, in the pieces that they are the sum of."""

    words: Floats | None  # per entry of the query's postings
    signals: dict[str, Floats]  # each per column in scope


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
    # What a shortlist adds. Scores, cosines and masks then have a place for each of these alone.
    scope: Ints | None = None  # columns; ascending
    # What is shared by the same query in another scope, and in a batch under other settings:
    memo: dict[object, Any] = field(default_factory=dict)
    # What a batch adds:
    latent: tuple[Projection, Floats] | None = None  # `projection` and `cosines`, found already

    def remembered(self, key: object, compute: "Callable[[Search], T]") -> T:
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

    @property
    def size(self) -> int:
        """How many columns are in scope."""
        return self.width if self.scope is None else len(self.scope)

    def columns_at(self, places: Ints) -> Ints:
        return places if self.scope is None else self.scope[places]

    def places_of(self, columns: Ints) -> Ints:
        """In the scope, or -1."""
        return columns if self.scope is None else find_sorted(self.scope, columns)

    def spread(self, columns: Ints, values: NDArray[Any]) -> NDArray[Any]:
        """From the values of some ascending columns, one for each in scope: 0 for the others."""
        if self.scope is not None:
            return looked_up(columns, values, self.scope)
        spread = np.zeros(self.width, values.dtype)
        spread[columns] = values
        return spread

    def mask(self, columns: Ints) -> Mask:
        return self.spread(columns, np.ones(len(columns), bool))

    def total(self, scores: Scores) -> Floats:
        total = np.zeros(self.size, np.float32)
        for piece in scores.signals.values():
            total += piece
        if scores.words is not None:
            total += self.spread(self.holders.columns, self.holders.sums(scores.words))
        return total

    @cached_property
    def holders(self) -> Holders:
        """The columns that have any of the query's terms."""
        return self.remembered("holders", lambda _: Holders.of(self.postings))

    @cached_property
    def matches(self) -> Mask:
        """Which columns in scope share a term with the query."""
        if self.selected and self.allowed is not None:
            return self.among(np.ones(self.size, bool))
        mask = self.mask(self.holders.columns)
        return mask | self.mask(self.clues.columns) if self.clues else mask

    @property
    def can_rank(self) -> bool:
        """Whether the query has anything to tell the columns apart by."""
        return bool(len(self.vector.terms) or (self.clues and len(self.clues.columns)))

    def among(self, mask: Mask) -> Mask:
        if self.allowed is None:
            return mask
        return mask & (self.allowed if self.scope is None else self.allowed[self.scope])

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
        """The projected cosine of each column in scope."""
        return self.latent[1] if self.latent else denoised(self.projection.cosines(self.scope))

    @property
    def cosine_scale(self) -> Floats | float:
        """What turns a projected cosine into the kind that the user asked for."""
        return self.projection.share if self.settings.cosine == "full" else 1.0


def weighted(reader: IndexReader, query: Query, postings: Postings | None = None) -> Vector:
    term_weights = reader.weights.for_queries(query.terms, postings) * query.boosts
    scheme = reader.weights.weighting.queries
    column = scheme.weigh(query.counts, np.zeros_like(query.terms), term_weights, 1)
    return Vector(query.terms, column.values)
