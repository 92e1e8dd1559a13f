"""The reduced space that an index keeps, from either factorizer."""

from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple, Self

import numpy as np

from lsi_cli.arrays import Floats, Ints, Mask, Sparse, bundle
from lsi_cli.factor.dense import Factors, gram, spectrum
from lsi_cli.progress import Progress
from lsi_cli.shelves import IN_MEMORY, Shelf

if TYPE_CHECKING:
    from lsi_cli.factor.products import BlockMatrix

DEFAULT_RANK = 200
SLICE_ROWS = 1 << 15
LARGE_CORPUS = 10_000
"""From this many documents on, terms that are in one document only stay out of the factoring."""


def _svd(
    matrix: "BlockMatrix", rank: int, solver: str, progress: Progress, shelf: Shelf
) -> Factors:
    from lsi_cli.factor.svd import truncated_svd  # queries load this module, and need no solver

    return truncated_svd(matrix, rank, solver, progress, shelf)


def _qr(matrix: "BlockMatrix", rank: int, solver: str, progress: Progress, shelf: Shelf) -> Factors:
    from lsi_cli.factor.qr import pivoted_qr

    return pivoted_qr(matrix.whole(), rank, progress)


FACTORIZERS = {"svd": _svd, "qr": _qr}


def terms_to_factor(frequencies: Ints, documents: int, rank: int) -> Mask:
    shared: Mask = frequencies > 1
    return shared if documents >= LARGE_CORPUS and shared.sum() > 2 * rank else np.ones_like(shared)


def default_rank(documents: int) -> int:
    """About half the documents at most, since at full rank LSI is plain word matching."""
    return min(DEFAULT_RANK, max(documents // 2, min(documents, 5)))


class Weighted(NamedTuple):
    """A weighted matrix: each entry is a local weight, times its row's and its column's factor."""

    matrix: Sparse  # terms x documents, CSR
    term_weights: Floats
    document_scales: Floats

    def terms_to_factor(self, rank: int) -> Mask:
        return terms_to_factor(np.diff(self.matrix.indptr), self.matrix.shape[1], rank)


@bundle
class Space:
    terms: Ints  # the terms that have a row in `term_vectors`, ascending
    term_vectors: Floats  # W: len(terms) x k
    document_vectors: Floats  # W'a: documents x k
    document_norms: Floats  # the lengths of those
    singular_values: Floats  # k, and for an SVD one more: the first that was left out
    # The weights move with every update. These are the ones that the vectors were made with.
    term_weights: Floats  # per row of `term_vectors`
    document_scales: Floats  # per document; 0 for one that was only folded in

    @classmethod
    def factor(
        cls, weighted: Weighted, rank: int, factorizer: str, solver: str, progress: Progress
    ) -> Self:
        """Of a matrix that is in memory whole."""
        from lsi_cli.factor.products import BlockMatrix

        terms = np.flatnonzero(weighted.terms_to_factor(rank))
        matrix = BlockMatrix.of(weighted.matrix[terms])
        factors = FACTORIZERS[factorizer](matrix, rank, solver, progress, IN_MEMORY)
        return cls.of(factors, terms, weighted.term_weights, weighted.document_scales)

    @classmethod
    def of(
        cls,
        factors: Factors,
        terms: Ints,
        term_weights: Floats,
        scales: Floats,
        shelf: Shelf = IN_MEMORY,
    ) -> Self:
        values = factors.singular_values
        if factors.next_singular_value is not None:
            values = np.append(values, factors.next_singular_value)
        return cls(
            terms.astype(np.int32),
            factors.basis,
            factors.coordinates,
            np.concatenate([row_norms(rows) for rows in in_slices(factors.coordinates, shelf)]),
            values,
            term_weights[terms],
            scales,
        )

    @property
    def rank(self) -> int:
        return int(self.document_vectors.shape[1])

    @property
    def is_svd(self) -> bool:
        return len(self.singular_values) > self.rank

    def truncated(self, rank: int, shelf: Shelf) -> Self:
        pieces = (rows[:, :rank] for rows in in_slices(self.document_vectors, shelf))
        vectors = shelf.stack("space.document_vectors", pieces)
        values = self.singular_values[: rank + 1] if self.is_svd else spectrum(gram(vectors))[0]
        return replace(
            self,
            term_vectors=self.term_vectors[:, :rank],
            document_vectors=vectors,
            document_norms=np.concatenate([row_norms(rows) for rows in in_slices(vectors, shelf)]),
            singular_values=values,
        )

    def rows_of(self, terms: Ints) -> Ints:
        """Each term's row in `term_vectors`, or -1."""
        rows = np.searchsorted(self.terms, terms.astype(self.terms.dtype))
        rows = rows.clip(max=len(self.terms) - 1)
        return np.where(self.terms[rows] == terms, rows, -1)


def errors_by_rank(space: Space, column_norms: Floats, shelf: Shelf = IN_MEMORY) -> Floats:
    """|A - A_k| / |A| in the Frobenius norm for k = 1, 2 ..., by Pythagoras."""
    parts = [
        np.einsum("ij,ij->j", rows, rows, dtype=float)
        for rows in in_slices(space.document_vectors, shelf)
    ]
    kept = np.cumsum(np.sum(parts, axis=0))
    return relative_error(1 - kept / np.square(column_norms, dtype=float).sum())


def relative_error(share_lost: Floats | float) -> Floats:
    return np.sqrt(np.where(np.greater(share_lost, 1e-6), share_lost, 0))  # less is only rounding


def in_slices(vectors: Floats, shelf: Shelf) -> Iterator[Floats]:
    """Rows of an array that may be larger than memory."""
    return shelf.in_turn(
        vectors[start : start + SLICE_ROWS] for start in range(0, len(vectors), SLICE_ROWS)
    )


def row_norms(vectors: Floats) -> Floats:
    norms: Floats = np.sqrt(np.einsum("ij,ij->i", vectors, vectors))
    return norms
