"""QR with column pivoting, stopped after k steps: A P is about Q_k R_k."""

import numpy as np

from lsi_cli.arrays import Floats, Sparse
from lsi_cli.factor.dense import NEGLIGIBLE, Factors, gram
from lsi_cli.factor.products import BlockMatrix
from lsi_cli.progress import Progress, silent

NEAR_TIE = 1e-6  # columns within this share of the longest tie, and the first is the pivot


def pivoted_qr(matrix: Sparse, rank: int, progress: Progress = silent) -> Factors:
    """Pivoted Gram-Schmidt, which unlike LAPACK's Householder QR leaves `matrix` sparse."""
    columns = matrix.tocsc().astype(np.float64)
    terms, documents = columns.shape
    rank = min(rank, terms, documents)
    remaining = columns.power(2).sum(axis=0)  # squared lengths outside the basis so far
    floor = NEGLIGIBLE**2 * remaining.max()

    # Q is zero outside the terms of the pivots, so only those rows are kept.
    support = np.empty(0, np.int64)
    directions: Floats = np.empty((0, 0))  # Q', over `support`
    for step in range(rank):
        progress("Factoring", step, rank)
        if remaining.max() <= floor:
            break
        pivot = int(np.argmax(remaining >= remaining.max() * (1 - NEAR_TIE)))
        direction = columns[:, [pivot]].toarray().ravel()
        new_terms = np.setdiff1d(np.flatnonzero(direction), support, assume_unique=True)
        support = np.concatenate([support, new_terms])
        directions = np.pad(directions, ((0, 1), (0, len(new_terms))))
        residual = direction[support]
        for _ in range(2):  # the second round removes what rounding left of the first
            residual -= (directions @ residual) @ directions
        directions[step] = direction[support] = residual / np.linalg.norm(residual)
        remaining -= np.square(columns.T @ direction)
        remaining[pivot] = 0

    basis = np.zeros((terms, len(directions)), np.float32)
    basis[support] = directions.T
    coordinates = next(BlockMatrix.of(matrix).project(basis))
    values = np.sqrt(np.linalg.eigvalsh(gram(coordinates))[::-1].clip(0))
    return Factors(basis, coordinates, values, None)
