"""A query as the models take it: analysed, matched, and perhaps rewritten."""

from collections.abc import Callable
from dataclasses import field
from functools import cached_property
from typing import Any, NamedTuple, TypeVar

import numpy as np

from lsi_cli.arrays import NO_INTS, Floats, Ints, bundle
from lsi_cli.matrix.counts import Holders, Postings
from lsi_cli.search.match.interpreter import Selection
from lsi_cli.search.query.analysis import Analysis
from lsi_cli.search.query.bag import WILDCARD_TERMS, TermBag
from lsi_cli.search.retrieve.latent import Projection, Vector
from lsi_cli.search.retrieve.path_scores import PathScores, path_scores
from lsi_cli.store.reader import IndexReader

A = TypeVar("A")
T = TypeVar("T")


class ExactMatch(NamedTuple):
    """Columns that come before others, whatever their scores. See rerank/rules.py."""

    name: str  # the rule's, which is its key in an explanation
    winners: Ints
    rivals: Ints | None = None  # the columns that they come before; by default, all others
    pattern: bytes = b""  # what the winners have to the letter, and so what their snippets show


@bundle
class Query:
    """It is immutable and independent of the model's settings. Feedback and expansion make another.

    What is derived from it is computed when it is first asked for.
    """

    reader: IndexReader
    text: str
    analysis: Analysis  # of what was typed
    bag: TermBag  # the terms that rank: the typed ones, until it is rewritten
    selection: Selection
    exact_matches: tuple[ExactMatch, ...] = ()  # the weakest rule's first
    # What rewriting adds:
    embedding: Floats | None = None  # its unit vector in the space of the index's encoder
    added: tuple[tuple[int, float], ...] = ()  # terms and their boosts, the heaviest first
    relevant: Ints = field(default_factory=NO_INTS.copy)  # the columns marked so
    moved: Vector | None = None  # the vector after feedback, in place of the bag's
    shown: TermBag | None = None  # the terms to mark, where those of `bag` would be too many

    @property
    def width(self) -> int:
        """The number of columns in the index."""
        return self.reader.matrix.width

    @property
    def text_width(self) -> int:
        """The N of the formulas: the columns, less those that stand for files without text."""
        return max(self.reader.matrix.text_width, 1)

    @cached_property
    def postings(self) -> Postings:
        """The postings of the bag's terms, a row for each."""
        return self.reader.matrix.postings(self.bag.terms)

    @cached_property
    def holders(self) -> Holders:
        """The columns that have any term of the bag."""
        return Holders.of(self.postings)

    @cached_property
    def vector(self) -> Vector:
        """The query as a column of the weighted matrix."""
        return self.moved or weighted(self.reader, self.bag, self.postings)

    @cached_property
    def projection(self) -> Projection:
        """The query in the reduced space, at its full rank."""
        return Projection.of(self.reader, self.vector)

    @cached_property
    def paths(self) -> PathScores:
        """How much of the query each file's path has."""
        return path_scores(self.reader, self.analysis.terms, self.bag, self.postings)

    @cached_property
    def other_matches(self) -> Ints:
        """The columns that match without a term of the bag: by a derivation, a path or a rule.

        They are in no order, and may repeat.
        """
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

    def remembered(self, compute: Callable[["Query", A], T], argument: A) -> T:
        """`compute(self, argument)`, which is kept until it is asked for with another argument.

        `lsi eval` ranks one Query at many ranks, and most of the work is the same at each. The
        result must not refer to the Query: that cycle would keep an old index mapped.
        """
        if compute not in self._results or self._results[compute][0] != argument:
            self._results[compute] = argument, compute(self, argument)
        result: T = self._results[compute][1]
        return result

    @cached_property
    def _results(self) -> dict[object, tuple[object, Any]]:
        """By function, its last argument and its result."""
        return {}


def weighted(reader: IndexReader, bag: TermBag, postings: Postings | None = None) -> Vector:
    """The bag as a sparse column, by the index's weighting of queries. `postings` saves time."""
    term_weights = reader.weights.for_queries(bag.terms, postings) * bag.boosts
    scheme = reader.weights.weighting.queries
    column = scheme.weigh(bag.counts, np.zeros_like(bag.terms), term_weights, 1)
    return Vector(bag.terms, column.values)
