"""The weighted matrix. Its weights depend on the whole corpus, so they come from live counts."""

from functools import cached_property

import numpy as np

from lsi_cli.arrays import Floats, Ints, Sparse, distinct
from lsi_cli.matrix.counts import Postings
from lsi_cli.matrix.weighting import TermStatistics, Weighted, Weighting
from lsi_cli.store.format.stack import Stack
from lsi_cli.store.reader.matrix import MatrixReader


class WeightReader:
    """An entry's value is its local weight * its term's global weight * its column's scale."""

    def __init__(self, matrix: MatrixReader, weighting: Weighting, current: Stack | None) -> None:
        """Pass the stack as `current` if its stored column scales still hold.

        With None, scales and norms are computed from the whole matrix when they are first needed.
        """
        self._matrix = matrix
        self.weighting = weighting
        self._current = current

    def for_documents(self, terms: Ints, postings: Postings | None = None) -> Floats:
        """The global weights of live terms. Pass their postings, if they are at hand."""
        return self._term_weights(terms, postings)[0, :]

    def for_queries(self, terms: Ints, postings: Postings | None = None) -> Floats:
        """As `for_documents`, under the scheme for queries."""
        return self._term_weights(terms, postings)[1, :]

    def statistics(self, postings: Postings) -> TermStatistics:
        """What the global weights need to know of the terms that are the rows of `postings`."""
        statistics = TermStatistics.of(postings)._replace(columns=self._matrix.text_width)
        if any(scheme.global_weight == "max" for scheme in self.weighting):  # it is slow to find
            return statistics._replace(largest_frequency=self._matrix.largest_frequency)
        return statistics

    def global_weights_of(self, postings: Postings) -> Floats:
        """Each row's global weight, computed from only these entries. An empty row gets 0."""
        weights = np.zeros(len(postings), np.float32)
        filled = np.flatnonzero(postings.frequencies())
        statistics = self.statistics(
            postings if len(filled) == len(weights) else postings.take(filled)
        )
        weights[filled] = self.weighting.documents.term_weights(statistics)
        return weights

    def unscaled(self, postings: Postings, term_weights: Floats) -> Floats:
        """Local weight * global weight for each entry. `term_weights` has one for each row."""
        return self.weighting.documents.unscaled(
            postings.counts, postings.columns, postings.per_entry(term_weights), self._matrix.sizes
        )

    def values(self, terms: Ints, postings: Postings) -> Floats:
        """The weighted value of each entry of `postings`, whose rows are those of `terms`."""
        unscaled = self.unscaled(postings, self.for_documents(terms, postings))
        return unscaled * self.scales[postings.columns]

    def of_columns(self, columns: Ints) -> tuple[Ints, Ints, Floats]:
        """Each nonzero's term, its place in `columns`, and its value."""
        terms, places, counts = self._matrix.entries(columns)
        scheme = self.weighting.documents
        term_weights = self.for_documents(terms)
        return terms, places, scheme.weigh(counts, places, term_weights, len(columns)).values

    @cached_property
    def whole(self) -> Weighted:
        """The weighted values of the entries of `matrix.whole`, with all scales and norms."""
        postings = self._matrix.whole
        term_weights = self.for_documents(self._matrix.terms, postings)
        return self.weighting.documents.weigh_all(postings, term_weights)

    def sparse(self) -> Sparse:
        """The weighted matrix for scipy: (live terms, columns)."""
        return self._matrix.whole.sparse(self.whole.values)

    @cached_property
    def scales(self) -> Floats:
        """What each column is multiplied by, which for unit length is 1 / its norm: (columns,)."""
        if not (stack := self._current):
            return self.whole.scales
        return stack.columns.join([segment.vectors.column_scales for segment in stack.segments])

    @cached_property
    def norms(self) -> Floats:
        """The length of each column."""
        if not (stack := self._current):
            return self.whole.norms
        return stack.columns.join([segment.vectors.column_norms for segment in stack.segments])

    def _term_weights(self, terms: Ints, postings: Postings | None) -> Floats:
        """Global weights of shape (2, len(terms)): for documents, and for queries. Cached."""
        # Threads that race here write the same values, each before it reads them.
        known = self._known[:, terms]
        if known.all():
            return known
        wanted = terms if postings else distinct(terms[~known.all(axis=0)])
        statistics = self.statistics(postings or self._matrix.postings(wanted))
        self._known[:, wanted] = [scheme.term_weights(statistics) for scheme in self.weighting]
        return self._known[:, terms]

    @cached_property
    def _known(self) -> Floats:
        """The cache of global weights: (2, term_end). No weight is 0, so 0 means not computed."""
        return np.zeros((2, self._matrix.term_end), np.float32)
