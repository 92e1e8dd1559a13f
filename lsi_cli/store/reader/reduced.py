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
    """The factors A ≈ W (W'A). For an SVD, W is U, and the columns' vectors are V Sigma."""

    def __init__(
        self,
        basis: Basis,
        vectors: list[Vectors],
        columns: Numbering,
        matrix: MatrixReader,
        weights: WeightReader,
    ) -> None:
        self.basis = basis
        self._vectors = vectors
        self._columns = columns
        self._matrix = matrix
        self._weights = weights
        self.rank = basis.rank
        self.singular_values = basis.singular_values
        self.is_svd = basis.next_singular_value is not None

    @classmethod
    def stored(cls, stack: Stack, matrix: MatrixReader, weights: WeightReader) -> Self:
        """The space that the index holds."""
        vectors = [segment.vectors for segment in stack.segments]
        return cls(decode_basis(stack.space), vectors, stack.columns, matrix, weights)

    @classmethod
    def in_memory(cls, space: Space, matrix: MatrixReader, weights: WeightReader) -> Self:
        """A space that was just factored from the live columns, and is not on disk."""
        vectors = Vectors.named(encode_vectors(space.coordinates, False, IN_MEMORY))
        columns = Numbering([matrix.width], np.empty(0, np.int64))
        return cls(space.basis, [vectors], columns, matrix, weights)

    def column_vectors(self, columns: Ints, rank: int | None = None) -> Floats:
        """The vector W'a of each column a: (len(columns), rank)."""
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
        """|a| for each weighted column a, as it was when its vector was made. By default all."""
        return (
            self._all_norms
            if columns is None
            else self._of(columns, lambda vectors: vectors.column_norms)
        )

    def are_folded(self, columns: Ints) -> Mask:
        """For each of `columns`, whether it was folded in, and so had no part in the factoring."""
        return self._of(columns, lambda vectors: vectors.folded)

    def has_nonzero_projection(self, columns: Ints) -> Mask:
        """For each column a, whether it was factored and has |W'a| > NEGLIGIBLE * |a|."""
        lengths = self._of(columns, lambda vectors: vectors.lengths)
        return (lengths > NEGLIGIBLE * self.column_norms(columns)) & ~self.are_folded(columns)

    def products(self, queries: Floats) -> Floats:
        """Dot products with every vector: (..., r) gives (..., columns), for any r <= rank."""
        return self._columns.join([vectors.products(queries) for vectors in self._vectors])

    def nearby(self, query: Floats, share: float) -> tuple[Ints, Floats]:
        """An approximate search, which scans about `share` of the columns by their IVF lists.

        Gives those columns and their cosines with `query`, a unit vector of shape (rank,).
        """
        stored = []
        cosines = []
        for vectors, start in zip(self._vectors, self._columns.starts.tolist(), strict=False):
            found, products = vectors.nearby(query, share)
            stored.append(found + start)
            cosines.append(ratio(products, vectors.lengths[found]))
        columns = self._columns.live(np.concatenate(stored))
        return columns[columns >= 0], np.concatenate(cosines)[columns >= 0]

    def lengths(self, rank: int, stretch: Floats | None = None) -> Floats:
        """|vector[:rank] * stretch| for every column. `stretch` has shape (rank,)."""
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
        """The singular values: (rank,). For QR, the square roots of `axis_energies`."""
        values = self.singular_values if self.is_svd else np.sqrt(self.axis_energies)
        return values.astype(np.float32)

    @cached_property
    def axis_energies(self) -> Floats:
        """For each dimension, the sum of the squares of all columns' coordinates: (rank,)."""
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
        """The rows of W for these terms: (len(terms), rank).

        In an SVD, a row that is not stored is derived as t V / Sigma, where t is the term's row of
        the weighted matrix over the columns that were factored. A term that occurs only in
        folded-in columns uses those, unless `as_factored`, which leaves it zero.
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
        """Gives (gained, lost): rows of V Sigma, each of shape (rows, rank).

        Gained are the live columns that were folded in, or lie above the first `base` segments.
        Lost are the columns that were factored, and have been deleted since.
        """
        deleted = self._columns.deleted
        starts = self._columns.starts
        later = np.arange(self._columns.live_before(starts[[base]])[0], self._matrix.width)
        gained = []
        lost = []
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
        """For each of `columns`, its value in the array that `part` picks from a Vectors."""
        return self._columns.gather(columns, lambda n, rows: part(self._vectors[n])[rows])
