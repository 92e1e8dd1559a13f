"""A query as the models take it, and the values that pass between their stages."""

from dataclasses import field
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lsi_cli.arrays import NO_INTS, Floats, Ints, Mask, bundle, find_sorted, looked_up
from lsi_cli.config import QuerySettings
from lsi_cli.matrix.counts import Holders, Postings
from lsi_cli.search.match.reading import Selection
from lsi_cli.search.query.analysis import Analysis
from lsi_cli.search.query.bag import WILDCARD_TERMS, TermBag
from lsi_cli.search.retrieve.latent import Projection, Vector
from lsi_cli.search.retrieve.path_scores import PathScores, path_scores
from lsi_cli.store.reader import IndexReader

if TYPE_CHECKING:
    from lsi_cli.search.retrieve.neural import WindowScores
    from lsi_cli.search.retrieve.word_scores import WordScores


class ExactMatch(NamedTuple):
    """Columns that come before others, whatever their scores. See rerank/rules.py."""

    name: str  # of its part of a score
    winners: Ints
    rivals: Ints | None = None  # the columns that they come before; by default, all others


@bundle
class Query:
    """It never changes, and knows no settings. Feedback and expansion each make another."""

    reader: IndexReader
    text: str
    analysis: Analysis  # of what was typed
    bag: TermBag  # the terms that rank: the typed ones, until it is rewritten
    selection: Selection
    exact_matches: tuple[ExactMatch, ...] = ()  # the weakest first
    # What rewriting adds:
    embedding: Floats | None = None  # its unit vector in the space of the index's encoder
    added: tuple[tuple[int, float], ...] = ()  # terms and their boosts, the heaviest first
    relevant: Ints = field(default_factory=NO_INTS.copy)  # columns
    moved: Vector | None = None  # in place of the bag's own vector
    shown: TermBag | None = None  # the terms to mark, where those of `bag` would be too many

    @property
    def width(self) -> int:
        return self.reader.matrix.width

    @cached_property
    def postings(self) -> Postings:
        """A row for each term of the bag."""
        return self.reader.matrix.postings(self.bag.terms)

    @cached_property
    def holders(self) -> Holders:
        """The columns that have any of those terms."""
        return Holders.of(self.postings)

    @cached_property
    def vector(self) -> Vector:
        """The query as a column of the weighted matrix."""
        return self.moved or weighted(self.reader, self.bag, self.postings)

    @cached_property
    def projection(self) -> Projection:
        """In all the dimensions."""
        return Projection.of(self.reader, self.vector)

    @cached_property
    def paths(self) -> PathScores:
        return path_scores(self.reader, self.analysis.terms, self.bag, self.postings)

    @cached_property
    def other_matches(self) -> Ints:
        """The columns that have a typed word in some other way than by a term of the bag."""
        found = [NO_INTS, *(match.winners for match in self.exact_matches)]
        for term in self.analysis.terms:
            found += term.columns_beyond_stems(self.reader)
            if len(term.stems) > WILDCARD_TERMS:
                found.append(term.columns(self.reader))
        return np.concatenate(found)

    @property
    def can_rank(self) -> bool:
        """Whether it has anything to tell the columns apart by."""
        return bool(len(self.vector.terms) or len(self.other_matches) or self.embedding is not None)


def weighted(reader: IndexReader, bag: TermBag, postings: Postings | None = None) -> Vector:
    term_weights = reader.weights.for_queries(bag.terms, postings) * bag.boosts
    scheme = reader.weights.weighting.queries
    column = scheme.weigh(bag.counts, np.zeros_like(bag.terms), term_weights, 1)
    return Vector(bag.terms, column.values)


class Scope(NamedTuple):
    """The columns that are scored: all, or a shortlist. Scores have a place for each of these."""

    size: int
    columns: Ints | None = None  # ascending; None for all

    @property
    def all_columns(self) -> Ints:
        return self.columns_at(np.arange(self.size))

    def columns_at(self, places: Ints) -> Ints:
        return places if self.columns is None else self.columns[places]

    def places_of(self, columns: Ints) -> Ints:
        """-1 for one that is not in scope."""
        return columns if self.columns is None else find_sorted(self.columns, columns)

    def spread(self, columns: Ints, values: NDArray[Any]) -> NDArray[Any]:
        """From the values of some ascending columns, one for each place: 0 for the others."""
        if self.columns is not None:
            return looked_up(columns, values, self.columns)
        spread = np.zeros(self.size, values.dtype)
        spread[columns] = values
        return spread

    def mask(self, columns: Ints) -> Mask:
        """Of columns in any order."""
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
    words: "WordScores | None" = None  # for the default model
    windows: "WindowScores | None" = None  # for a query with an embedding

    def allowed(self, mask: Mask) -> Mask:
        """Less the places that the operators and filters rule out."""
        allowed, columns = self.query.selection.allowed, self.scope.columns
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
        """For all the columns."""
        total = np.zeros(query.width, np.float32)
        for part in parts.values():
            total += part
        if words is not None:
            total[query.holders.columns] += query.holders.sums(words)
        return cls(total, words, parts)
