"""The weighted matrix. Its weights depend on the whole corpus, so they come from live counts."""

from functools import cached_property

import numpy as np

from lsi_cli.arrays import Floats, Ints, Sparse, distinct
from lsi_cli.matrix.counts import Postings
from lsi_cli.matrix.weighting import TermStatistics, Weighted, Weighting
from lsi_cli.store.format.stack import Stack
from lsi_cli.store.reader.matrix import MatrixReader


class WeightReader:
    def __init__(self, matrix: MatrixReader, weighting: Weighting, current: Stack | None) -> None:
        """`current` is given if the scales that its vectors were made with are still true."""
        self._matrix, self.weighting, self._current = matrix, weighting, current

    def for_documents(self, terms: Ints, postings: Postings | None = None) -> Floats:
        """The global weights of live terms. Pass their postings, if they are at hand."""
        return self._term_weights(terms, postings)[0, :]

    def for_queries(self, terms: Ints, postings: Postings | None = None) -> Floats:
        return self._term_weights(terms, postings)[1, :]

    def statistics(self, postings: Postings) -> TermStatistics:
        statistics = TermStatistics.of(postings)._replace(columns=self._matrix.text_width)
        if any(scheme.global_weight == "max" for scheme in self.weighting):  # it is slow to find
            return statistics._replace(largest_frequency=self._matrix.largest_frequency)
        return statistics

    def global_weights_of(self, postings: Postings) -> Floats:
        """The global weights that terms would have with just these entries; 0 with none."""
        weights, filled = (
            np.zeros(len(postings), np.float32),
            np.flatnonzero(postings.frequencies()),
        )
        statistics = self.statistics(
            postings if len(filled) == len(weights) else postings.take(filled)
        )
        weights[filled] = self.weighting.documents.term_weights(statistics)
        return weights

    def unscaled(self, postings: Postings, term_weights: Floats) -> Floats:
        """The entries of some rows, before their columns are scaled."""
        return self.weighting.documents.unscaled(
            postings.counts, postings.columns, postings.per_entry(term_weights), self._matrix.sizes
        )

    def values(self, terms: Ints, postings: Postings) -> Floats:
        """The entries of these terms' rows."""
        unscaled = self.unscaled(postings, self.for_documents(terms, postings))
        return unscaled * self.scales[postings.columns]

    def of_columns(self, columns: Ints) -> tuple[Ints, Ints, Floats]:
        """Each nonzero's term, its place in `columns`, and its value."""
        terms, places, counts = self._matrix.entries(columns)
        scheme, term_weights = self.weighting.documents, self.for_documents(terms)
        return terms, places, scheme.weigh(counts, places, term_weights, len(columns)).values

    @cached_property
    def whole(self) -> Weighted:
        """For the entries of the whole matrix."""
        postings = self._matrix.whole
        term_weights = self.for_documents(self._matrix.terms, postings)
        return self.weighting.documents.weigh_all(postings, term_weights)

    def sparse(self) -> Sparse:
        """The live terms by the columns."""
        return self._matrix.whole.sparse(self.whole.values)

    @cached_property
    def scales(self) -> Floats:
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
        """For documents and for queries, by term. No weight is 0, which stands for unknown."""
        return np.zeros((2, self._matrix.term_end), np.float32)
