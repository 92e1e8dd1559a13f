"""The values that pass between the stages of one search: what a model is given, and its scores.

Their arrays come in three lengths:

    per entry    one for each posting of the query's terms, as in `Query.postings`
    per column   one for each column of the matrix, or of a list of columns that comes with it
    per place    one for each column in the Scope; without a shortlist, a place is its column
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lsi_cli.arrays import Floats, Ints, Mask, bundle, find_sorted, looked_up
from lsi_cli.config import QuerySettings
from lsi_cli.search.retrieve.latent import Projection
from lsi_cli.search.retrieve.neural import WindowScores
from lsi_cli.search.retrieve.query import Query


class Concept(NamedTuple):
    """Terms of the matrix that count as one: a stem of the query, or a derivation's terms."""

    terms: list[int]
    weight: float  # its idf, times how often it was typed
    gain: float  # what a saturated count of 1 adds to a score by words


@bundle
class WordScores:
    """The default model's BM25. The best allowed column has by_stems + by_derivations = 1."""

    per_entry: Floats  # of the query's postings: BM25, in which a word of the title counts twice
    columns: Ints  # those that have a stem or a derivation; ascending
    by_stems: Floats  # for each of `columns`
    by_derivations: Floats  # for each of `columns`
    coverage: Floats  # for each of `columns`: the share of the query's idf that it has, cubed
    concepts: list[Concept]

    @property
    def per_column(self) -> Floats:
        """The whole score of each of `columns`."""
        return self.by_stems + self.by_derivations


class Scope(NamedTuple):
    """The columns that are scored: all, or a shortlist. A column's position here is its place."""

    size: int
    columns: Ints | None = None  # ascending; None for all

    @property
    def all_columns(self) -> Ints:
        return self.columns_at(np.arange(self.size))

    def columns_at(self, places: Ints) -> Ints:
        return places if self.columns is None else self.columns[places]

    def places_of(self, columns: Ints) -> Ints:
        """The place of each column, or -1 if it is not in scope."""
        return columns if self.columns is None else find_sorted(self.columns, columns)

    def spread(self, columns: Ints, values: NDArray[Any]) -> NDArray[Any]:
        """From `values` for the ascending `columns` to values per place. Other places get 0."""
        if self.columns is not None:
            return looked_up(columns, values, self.columns)
        spread = np.zeros(self.size, values.dtype)
        spread[columns] = values
        return spread

    def mask(self, columns: Ints) -> Mask:
        """Per place, whether it is one of these columns, which may be in any order."""
        places = self.places_of(columns)
        mask = np.zeros(self.size, bool)
        mask[places if self.columns is None else places[places >= 0]] = True
        return mask


class Retrieval(NamedTuple):
    """All that a model scores from."""

    query: Query
    settings: QuerySettings
    scope: Scope
    projection: Projection | None = None  # these two for a model that ranks in the reduced space
    cosines: Floats | None = None  # per place: the projected cosine
    words: WordScores | None = None  # for the default model
    windows: WindowScores | None = None  # for a query with an embedding

    def allowed(self, mask: Mask) -> Mask:
        """A mask per place, without the places that the operators and filters rule out."""
        allowed = self.query.selection.allowed
        columns = self.scope.columns
        if allowed is None:
            return mask
        return mask & (allowed if columns is None else allowed[columns])


class Scores(NamedTuple):
    """A model's scores, and the pieces that they are the sum of."""

    total: Floats  # per place
    words: Floats | None  # per entry of the query's postings
    parts: dict[str, Floats]  # each per place

    @classmethod
    def of(cls, query: Query, words: Floats | None, parts: dict[str, Floats]) -> "Scores":
        """Add up the pieces, for a model that scores all the columns."""
        total = np.zeros(query.width, np.float32)
        for part in parts.values():
            total += part
        if words is not None:
            total[query.holders.columns] += query.holders.sums(words)
        return cls(total, words, parts)
