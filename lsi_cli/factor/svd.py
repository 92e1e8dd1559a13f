"""The truncated singular value decomposition.

A solver finds the dominant subspace of the matrix's shorter side. One Rayleigh-Ritz step then
turns any solver's subspace into singular vectors.
"""

from collections.abc import Callable

import numpy as np

from lsi_cli.arrays import Floats, Sparse
from lsi_cli.errors import choose
from lsi_cli.factor.dense import Factors, gram, orthonormalize, positive_signs, rotate, spectrum
from lsi_cli.factor.products import ThreadedMatrix
from lsi_cli.progress import Progress, silent

SEED = 0
OVERSAMPLING = 23  # with the one spare vector, k = 200 fills seven panels
LAPACK_SIDE = 1500
LAPACK_PRODUCTS = 2e8

# Takes a matrix with no more rows than columns; gives at least that many orthonormal columns.
Solver = Callable[[ThreadedMatrix, int, Progress], Floats]


def truncated_svd(
    matrix: Sparse, rank: int, solver: str = "auto", progress: Progress = silent
) -> Factors:
    """The best approximation of `matrix` of at most this rank."""
    solve = choose(SOLVERS, solver, "solver")
    operator = ThreadedMatrix(matrix.tocsc().astype(np.float32, copy=False))
    terms, documents = operator.shape
    wanted = min(rank + 1, terms, documents)  # one more gives the spectral error
    if terms <= documents:
        basis = solve(operator, wanted, progress)
    else:
        basis, _ = orthonormalize(operator.times(solve(operator.transposed(), wanted, progress)))
    return principal_axes(basis, operator.transposed().times(basis), rank)


def principal_axes(basis: Floats, coordinates: Floats, rank: int) -> Factors:
    """The truncated SVD of basis @ coordinates.T, written over both."""
    values, rotation = spectrum(gram(coordinates))
    rotation = rotation[:, :rank]
    coordinates = rotate(coordinates, rotation)
    signs = positive_signs(coordinates)
    coordinates *= signs.astype(np.float32)
    following = float(values[rank]) if rank < len(values) else 0.0
    return Factors(rotate(basis, rotation * signs), coordinates, values[:rank], following)


def _lapack(operator: ThreadedMatrix, wanted: int, progress: Progress) -> Floats:
    """Exact, from the dense A A'. Only for a short side that is small."""
    progress("Factoring", 0, 0)
    matrix = operator.matrix.astype(np.float64)
    _, vectors = np.linalg.eigh((matrix @ matrix.T).toarray())
    return np.ascontiguousarray(vectors[:, -wanted:], np.float32)


def _arpack(operator: ThreadedMatrix, wanted: int, progress: Progress) -> Floats:
    from scipy.sparse.linalg import LinearOperator, eigsh

    side = operator.shape[0]
    if side <= max(LAPACK_SIDE, 2 * wanted + 1):  # ARPACK's own workspace would be as large
        return _lapack(operator, wanted, progress)
    progress("Factoring", 0, 0)
    matrix = operator.matrix.astype(np.float64)
    square = LinearOperator((side, side), lambda x: matrix @ (matrix.T @ x), dtype=np.float64)
    start = np.random.default_rng(SEED).standard_normal(side)
    _, vectors = eigsh(square, wanted, v0=start, tol=1e-8)
    return np.ascontiguousarray(vectors, np.float32)


def _randomized(operator: ThreadedMatrix, wanted: int, progress: Progress) -> Floats:
    """Subspace iteration on A A' - shift I. The shift hastens it where the spectrum is flat."""
    passes = 4 if operator.matrix.nnz > 1e6 else 8  # a small matrix can afford more
    basis = _random_start(operator.row_energies(), wanted + OVERSAMPLING)
    shift = 0.0
    for done in range(passes):
        progress("Factoring", done, passes)
        basis, values = orthonormalize(operator.power_step(basis, shift))
        # Half the least eigenvalue in the basis is the largest shift that keeps their order.
        # The first pass tells nothing of it, as the random start is not orthonormal.
        if done:
            shift = max(shift, (float(values[-1]) + shift) / 2)
    return basis


def _random_start(energies: Floats, width: int) -> Floats:
    """Random columns that lean to the heavy rows, as singular vectors do: it saves a pass."""
    width = min(width, len(energies))
    heavy = np.partition(energies, -width)[-width] or 1
    start: Floats = np.random.default_rng(SEED).random((len(energies), width), np.float32)
    start -= 0.5
    # The floor leaves a way in for a subject that is made of light rows alone.
    start *= (np.clip(energies / heavy, 0.35, 1) ** 4)[:, None]
    return start


def _automatic(operator: ThreadedMatrix, wanted: int, progress: Progress) -> Floats:
    side = operator.shape[0]
    if side <= LAPACK_SIDE:
        products = np.square(operator.matrix.count_nonzero(axis=0), dtype=float).sum()
        if products <= LAPACK_PRODUCTS:
            return _lapack(operator, wanted, progress)
    return _randomized(operator, wanted, progress)


SOLVERS: dict[str, Solver] = {"auto": _automatic, "exact": _arpack, "randomized": _randomized}
