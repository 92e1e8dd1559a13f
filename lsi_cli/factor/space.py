"""The reduced space that an index keeps, from either factorizer."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

import numpy as np

from lsi_cli.arrays import Floats, Ints, Sparse
from lsi_cli.errors import choose
from lsi_cli.factor.dense import Factors
from lsi_cli.progress import Progress

DEFAULT_RANK = 200
LARGE_CORPUS = 10_000
"""From this many documents on, terms that are in one document only stay out of the factoring."""


def _svd(matrix: Sparse, rank: int, solver: str, progress: Progress) -> Factors:
    from lsi_cli.factor.svd import truncated_svd  # queries load this module, and need no solver

    return truncated_svd(matrix, rank, solver, progress)


def _qr(matrix: Sparse, rank: int, solver: str, progress: Progress) -> Factors:
    from lsi_cli.factor.qr import pivoted_qr

    return pivoted_qr(matrix, rank, progress)


FACTORIZERS: dict[str, Callable[[Sparse, int, str, Progress], Factors]] = {"svd": _svd, "qr": _qr}


def default_rank(documents: int) -> int:
    """About half the documents at most, since at full rank LSI is plain word matching."""
    return min(DEFAULT_RANK, max(documents // 2, min(documents, 5)))


@dataclass(frozen=True)
class Space:
    terms: Ints  # the terms that have a row in `term_vectors`, ascending
    term_vectors: Floats  # W: len(terms) x k
    document_vectors: Floats  # W'a: documents x k
    document_norms: Floats  # the lengths of those
    singular_values: Floats  # k, and for an SVD one more: the first that was left out

    @classmethod
    def factor(
        cls, matrix: Sparse, rank: int, factorizer: str, solver: str, progress: Progress
    ) -> Self:
        """Factor a weighted terms-by-documents matrix in CSR form."""
        terms = np.arange(matrix.shape[0], dtype=np.int32)
        shared = np.diff(matrix.indptr) > 1
        if matrix.shape[1] >= LARGE_CORPUS and shared.sum() > 2 * rank:
            terms, matrix = terms[shared], matrix[shared]
        matrix = matrix.tocsc()
        factors = choose(FACTORIZERS, factorizer, "factorizer")(matrix, rank, solver, progress)
        return cls.of(terms, factors)

    @classmethod
    def of(cls, terms: Ints, factors: Factors) -> Self:
        values = factors.singular_values
        if factors.next_singular_value is not None:
            values = np.append(values, factors.next_singular_value)
        vectors = factors.coordinates
        return cls(terms, factors.basis, vectors, row_norms(vectors), values)

    @property
    def rank(self) -> int:
        return int(self.document_vectors.shape[1])

    def rows_of(self, terms: Ints) -> Ints:
        """Each term's row in `term_vectors`, or -1."""
        rows = np.searchsorted(self.terms, terms.astype(self.terms.dtype))
        rows = rows.clip(max=len(self.terms) - 1)
        return np.where(self.terms[rows] == terms, rows, -1)


def row_norms(vectors: Floats) -> Floats:
    norms: Floats = np.sqrt(np.einsum("ij,ij->i", vectors, vectors))
    return norms
