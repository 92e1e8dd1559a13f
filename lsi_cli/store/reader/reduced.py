"""The reduced space: the vectors of live columns, and of any term, stored or derived."""

from collections.abc import Callable, Iterator
from functools import cached_property
from itertools import pairwise
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from lsi_cli.arrays import Floats, Ints, Mask, find_sorted, ratio
from lsi_cli.factor.dense import NEGLIGIBLE, row_blocks, row_norms, weighted_sums
from lsi_cli.factor.space import Basis, Coordinates, Space, axis_energies, terms_to_factor
from lsi_cli.spill import IN_MEMORY
from lsi_cli.store.format.numbering import Numbering
from lsi_cli.store.format.stack import Stack
from lsi_cli.store.format.vectors import Vectors, decode_basis, encode_vectors
from lsi_cli.store.reader.matrix import MatrixReader
from lsi_cli.store.reader.weights import WeightReader


class SpaceReader:
    def __init__(
        self,
        basis: Basis,
        vectors: list[Vectors],
        columns: Numbering,
        matrix: MatrixReader,
        weights: WeightReader,
    ) -> None:
        self.basis, self._vectors, self._columns = basis, vectors, columns
        self._matrix, self._weights = matrix, weights
        self.rank, self.singular_values = basis.rank, basis.singular_values
        self.is_svd = basis.next_singular_value is not None

    @classmethod
    def stored(cls, stack: Stack, matrix: MatrixReader, weights: WeightReader) -> Self:
        vectors = [segment.vectors for segment in stack.segments]
        return cls(decode_basis(stack.space), vectors, stack.columns, matrix, weights)

    @classmethod
    def in_memory(cls, space: Space, matrix: MatrixReader, weights: WeightReader) -> Self:
        vectors = Vectors.named(encode_vectors(space.coordinates, False, IN_MEMORY))
        columns = Numbering([matrix.width], np.empty(0, np.int64))
        return cls(space.basis, [vectors], columns, matrix, weights)

    def column_vectors(self, columns: Ints, rank: int | None = None) -> Floats:
        """W'a: len(columns) x rank."""
        return self._columns.gather(columns, lambda n, rows: self._vectors[n].take(rows, rank))

    def column_blocks(self, rank: int | None = None) -> Iterator[Floats]:
        """The vectors of all columns, a few thousand at a time."""
        columns = np.arange(self._matrix.width)
        return (self.column_vectors(columns[rows], rank) for rows in row_blocks(len(columns)))

    def coordinates(self, columns: Ints) -> Coordinates:
        return Coordinates(
            vectors=self.column_vectors(columns),
            scales=self._of(columns, lambda vectors: vectors.column_scales),
            norms=self.column_norms(columns),
            folded=self.are_folded(columns),
        )

    def column_norms(self, columns: Ints | None = None) -> Floats:
        """The lengths of the columns that the vectors were made from. By default, of all."""
        return (
            self._all_norms
            if columns is None
            else self._of(columns, lambda vectors: vectors.column_norms)
        )

    def are_folded(self, columns: Ints) -> Mask:
        return self._of(columns, lambda vectors: vectors.folded)

    def has_nonzero_projection(self, columns: Ints) -> Mask:
        """Whether each was factored, and lies in the space by more than rounding."""
        lengths = self._of(columns, lambda vectors: vectors.lengths)
        return (lengths > NEGLIGIBLE * self.column_norms(columns)) & ~self.are_folded(columns)

    def products(self, queries: Floats) -> Floats:
        """Queries, whose last axis has the first dimensions, times every column's vector."""
        return self._columns.join([vectors.products(queries) for vectors in self._vectors])

    def nearby(self, query: Floats, share: float) -> tuple[Ints, Floats]:
        """About this share of the columns, among which are most of those nearest to a query.

        Gives their cosines too. The query has unit length, and all the dimensions.
        """
        stored, cosines = [], []
        for vectors, start in zip(self._vectors, self._columns.starts.tolist(), strict=False):
            found, products = vectors.nearby(query, share)
            stored.append(found + start)
            cosines.append(ratio(products, vectors.lengths[found]))
        columns = self._columns.live(np.concatenate(stored))
        return columns[columns >= 0], np.concatenate(cosines)[columns >= 0]

    def lengths(self, rank: int, stretch: Floats | None = None) -> Floats:
        """Of every column's vector in the first dimensions, each scaled by its `stretch`."""
        if rank == self.rank and stretch is None:
            return self._lengths
        blocks = (rows if stretch is None else rows * stretch for rows in self.column_blocks(rank))
        return np.concatenate([np.empty(0, np.float32), *map(row_norms, blocks)])

    @cached_property
    def folded(self) -> Mask:
        """Which columns were only folded in."""
        return self._columns.join([vectors.folded for vectors in self._vectors])

    @cached_property
    def axis_lengths(self) -> Floats:
        """Sigma; for QR, likewise the length of each column of the coordinates."""
        values = self.singular_values if self.is_svd else np.sqrt(self.axis_energies)
        return values.astype(np.float32)

    @cached_property
    def axis_energies(self) -> Floats:
        return axis_energies(self.column_blocks(), self.rank)

    @cached_property
    def terms(self) -> Ints:
        """The live terms that were factored, whether their rows are stored or not; ascending."""
        frequencies = self._matrix.all_frequencies
        factored = np.zeros(len(frequencies), bool)
        if self.basis.compact:
            factored = terms_to_factor(frequencies, self._matrix.width, self.rank)
        factored[self.basis.terms] = frequencies[self.basis.terms] > 0
        return np.flatnonzero(factored)

    def term_vectors(
        self, terms: Ints, rank: int | None = None, as_factored: bool = False
    ) -> Floats:
        """The rows of W. A term that has none in an SVD is folded in: t V / Sigma.

        t has the columns that were factored. For a term that came with folded columns it has
        those, unless `as_factored`.
        """
        rank = min(rank or self.rank, self.rank)
        rows = find_sorted(self.basis.terms, terms)
        vectors = np.zeros((len(terms), rank), np.float32)
        vectors[rows >= 0] = self.basis.vectors[rows[rows >= 0], :rank]
        if self.is_svd and len(missing := terms[rows < 0]):
            postings = self._matrix.postings(missing)
            if (folded := self.are_folded(postings.columns)).any():
                is_new = (postings.per_row(np.float32(1) - folded) == 0) & (not as_factored)
                postings = postings.where(~folded | np.repeat(is_new, postings.frequencies()))
            term_weights = self._weights.global_weights_of(postings)
            values = self._weights.unscaled(postings, term_weights)
            values = values * self._of(postings.columns, lambda stored: stored.column_scales)
            sums = weighted_sums(
                postings.bounds,
                postings.columns,
                values,
                lambda j: self.column_vectors(j, rank),
                rank,
            )
            vectors[rows < 0] = sums / np.square(self.singular_values[:rank], dtype=np.float32)
        return vectors

    def rows_changed_since_base(self, base: int) -> tuple[Floats, Floats]:
        """The rows of V Sigma that were gained and lost since the `base` segments were written."""
        deleted, starts = self._columns.deleted, self._columns.starts
        later = np.arange(self._columns.live_before(starts[[base]])[0], self._matrix.width)
        gained, lost = [], []
        for vectors, (start, end) in zip(self._vectors[:base], pairwise(starts), strict=False):
            gone = deleted[(deleted >= start) & (deleted < end)] - start
            kept = np.setdiff1d(np.flatnonzero(vectors.folded), gone, assume_unique=True)
            gained.append(vectors.take(kept))
            lost.append(vectors.take(gone[~vectors.folded[gone]]))
        return np.concatenate([*gained, self.column_vectors(later)]), np.concatenate(lost)

    @cached_property
    def _lengths(self) -> Floats:
        return self._columns.join([vectors.lengths for vectors in self._vectors])

    @cached_property
    def _all_norms(self) -> Floats:
        return self._columns.join([vectors.column_norms for vectors in self._vectors])

    def _of(self, columns: Ints, part: Callable[[Vectors], NDArray[Any]]) -> NDArray[Any]:
        return self._columns.gather(columns, lambda n, rows: part(self._vectors[n])[rows])
