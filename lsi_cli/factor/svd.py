"""The truncated singular value decomposition.

A solver finds the dominant subspace of the matrix's shorter side. One Rayleigh-Ritz step then
turns any solver's subspace into singular vectors.
"""

from collections.abc import Callable, Iterator

import numpy as np

from lsi_cli.arrays import Floats, Sparse
from lsi_cli.errors import choose
from lsi_cli.factor.dense import (
    SINGLE_PRECISION_SPREAD,
    Factors,
    gram_spectrum,
    orthonormalize,
    positive_signs,
    rotate,
    row_blocks,
    spectrum,
    times_in_blocks,
)
from lsi_cli.factor.products import BlockMatrix
from lsi_cli.progress import Progress, silent
from lsi_cli.spill import IN_MEMORY, SpillStore

SEED = 0
OVERSAMPLING = 23
"""Spare columns in the iteration. With the one for the spectral error, k = 200 fills 7 panels."""
LAPACK_SIDE = 1500  # up to here a dense Gram matrix is factored as fast as the iteration runs
LAPACK_PRODUCTS = 2e8  # multiplications that forming it may take
LARGE_MATRIX = 1_000_000  # nonzeros
# In the random start, a row's entry is about clip(energy / E, LEAST_SHARE, 1) ** START_POWER, where
# E is the width-th greatest energy. Both were tuned for the accuracy after three passes. The floor
# lets the iteration still find a subject whose rows all have low energy.
START_POWER = 6
LEAST_SHARE = 0.35

# Takes the number of vectors wanted. Gives orthonormal columns: (shorter side, at least so many).
Solver = Callable[[BlockMatrix, int, Progress], Floats]


def truncated_svd(
    matrix: BlockMatrix | Sparse,
    rank: int,
    solver: str = "auto",
    progress: Progress = silent,
    spill: SpillStore = IN_MEMORY,
) -> Factors:
    """The best approximation of `matrix` of at most this rank."""
    matrix = matrix if isinstance(matrix, BlockMatrix) else BlockMatrix.of(matrix)
    basis = _left_subspace(matrix, rank, solver, progress)
    return principal_axes(
        basis, [spill.keep(block) for block in matrix.project(basis)], rank, spill
    )


def left_factors(
    matrix: BlockMatrix, rank: int, solver: str, progress: Progress
) -> tuple[Floats, Floats, float]:
    """U, (terms, k), the singular values, (k,), and the next singular value.

    V is not formed, so on a cluster no array as long as the documents is sent anywhere.
    """
    basis = _left_subspace(matrix, rank, solver, progress)
    values, rotation = spectrum(matrix.projected_gram(basis))
    return _turned(basis, rotation[:, :rank])[0], values[:rank], _following(values, rank)


def principal_axes(
    basis: Floats, blocks: list[Floats], rank: int, spill: SpillStore = IN_MEMORY
) -> Factors:
    """The truncated SVD of basis @ vstack(blocks).T.

    `basis` has the shape (rows, r) and orthonormal columns, and each block (some columns, r).
    The basis is overwritten, and `blocks` is emptied.
    """
    values, rotation = gram_spectrum(lambda: spill.in_turn(blocks), SINGLE_PRECISION_SPREAD)
    basis, turn = _turned(basis, rotation[:, :rank])

    def rotated() -> Iterator[Floats]:
        while blocks:
            yield from times_in_blocks(blocks.pop(0), turn)

    return Factors(basis, spill.join(rotated()), values[:rank], _following(values, rank))


def _left_subspace(matrix: BlockMatrix, rank: int, solver: str, progress: Progress) -> Floats:
    """Orthonormal columns, (terms, about rank + 1 or more), that span the leading part of U."""
    solve = choose(SOLVERS, solver, "solver")
    basis = solve(matrix, min(rank + 1, *matrix.shape), progress)  # one more for the spectral error
    return orthonormalize(matrix.times(basis))[0] if _by_documents(matrix) else basis


def _turned(basis: Floats, rotation: Floats) -> tuple[Floats, Floats]:
    """basis @ rotation with its signs fixed, and the rotation with the same signs."""
    basis = rotate(basis, rotation)
    signs = positive_signs(basis)
    basis *= signs.astype(np.float32)
    return basis, rotation * signs


def _following(values: Floats, rank: int) -> float:
    """The first singular value beyond `rank`, or 0 if there is none."""
    return float(values[rank]) if rank < len(values) else 0.0


def _by_documents(matrix: BlockMatrix) -> bool:
    """Whether the documents are the shorter side, and so the one that the solvers work on."""
    return matrix.shape[1] < matrix.shape[0]


def _wide(matrix: BlockMatrix) -> Sparse:
    """The matrix in float64, transposed if need be so that its rows are the shorter side."""
    whole = matrix.whole().astype(np.float64)
    return whole.T if _by_documents(matrix) else whole


def _lapack(matrix: BlockMatrix, wanted: int, progress: Progress) -> Floats:
    """Exact, from the dense Gram matrix. Only for a short side that is small."""
    progress("Factoring", 0, 0)
    wide = _wide(matrix)
    _, vectors = np.linalg.eigh((wide @ wide.T).toarray())
    return np.ascontiguousarray(vectors[:, -wanted:], np.float32)


def _arpack(matrix: BlockMatrix, wanted: int, progress: Progress) -> Floats:
    """Exact, by Lanczos iteration on the Gram matrix, which is never formed."""
    from scipy.sparse.linalg import LinearOperator, eigsh  # here, to save start-up time

    side = min(matrix.shape)
    if side <= max(LAPACK_SIDE, 2 * wanted + 1):  # ARPACK's own workspace would be as large
        return _lapack(matrix, wanted, progress)
    progress("Factoring", 0, 0)
    wide = _wide(matrix)
    square = LinearOperator((side, side), lambda x: wide @ (wide.T @ x), dtype=np.float64)
    start = np.random.default_rng(SEED).standard_normal(side)
    _, vectors = eigsh(square, wanted, v0=start, tol=1e-8)
    return np.ascontiguousarray(vectors, np.float32)


def _randomized(matrix: BlockMatrix, wanted: int, progress: Progress) -> Floats:
    """Subspace iteration on the Gram matrix less a shift, which hastens it on a flat spectrum."""
    by_documents = _by_documents(matrix)
    # Documents are all of one length, so their side gets no head start. Small matrices are cheap.
    passes = 8 if matrix.nonzeros <= LARGE_MATRIX else 4 if by_documents else 3
    # Each pass's shift, as a share of the least eigenvalue in the basis. Half is the most that
    # keeps the eigenvalues in order. The last pass may go further, since those before it have
    # damped the smallest.
    shares = [0.0, *[0.5] * (passes - 2), 0.9]
    basis = _random_start(matrix.energies(by_documents), wanted + OVERSAMPLING)
    least = 0.0  # a lower bound
    for done, share in enumerate(shares):
        progress("Factoring", done, passes)
        shift = share * least
        before = basis
        basis = matrix.square_times(before, by_documents)
        for rows in row_blocks(len(basis)) if shift else ():
            basis[rows] -= np.float32(shift) * before[rows]
        del before
        basis, values = orthonormalize(basis, roughly=done < passes - 1 or by_documents)
        least = max(least, float(values[-1]) + shift)
    return basis


def _random_start(energies: Floats, width: int) -> Floats:
    """A random orthonormal start, (rows, width), that is larger in rows of high energy.

    Singular vectors are too, so it saves passes. The rows are dealt out to the columns in turn, by
    falling energy, so that no two columns share a row.
    """
    width = min(width, len(energies))
    rows = np.argsort(-energies.round(3), kind="stable")
    columns = np.arange(len(rows)) % width
    shares = energies[rows] / (energies[rows[width - 1]] or 1)
    emphasis = np.clip(shares, LEAST_SHARE, 1) ** START_POWER
    rng = np.random.default_rng(SEED)
    values = emphasis * rng.choice([-1, 1], len(rows)) * rng.uniform(0.5, 1, len(rows))
    start = np.zeros((len(rows), width), np.float32)
    start[rows, columns] = values / np.sqrt(np.bincount(columns, values**2))[columns]
    return start


def _automatic(matrix: BlockMatrix, wanted: int, progress: Progress) -> Floats:
    """LAPACK if the Gram matrix is small and cheap to form, and otherwise the randomized solver."""
    if min(matrix.shape) <= LAPACK_SIDE and matrix.nonzeros <= LARGE_MATRIX:
        products = np.square(_wide(matrix).count_nonzero(axis=0), dtype=float).sum()
        if products <= LAPACK_PRODUCTS:
            return _lapack(matrix, wanted, progress)
    return _randomized(matrix, wanted, progress)


SOLVERS: dict[str, Solver] = {"auto": _automatic, "exact": _arpack, "randomized": _randomized}
