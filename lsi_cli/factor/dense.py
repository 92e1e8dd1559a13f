"""Operations on tall, thin, dense arrays, a block of rows at a time to bound memory."""

from collections.abc import Callable, Iterable, Iterator
from itertools import product
from typing import NamedTuple

import numpy as np

from lsi_cli.arrays import Floats, Ints, ratio
from lsi_cli.threads import in_parallel

BLOCK_ROWS = 4096
ONE_THREAD_PRODUCTS = 1 << 18  # multiplications that OpenBLAS still does on one thread
NEGLIGIBLE = 1e-5
"""A length below this share of the whole is float32 rounding noise."""
SINGLE_PRECISION_SPREAD = 12
"""Up to this ratio of singular values, a float32 Gram matrix gives the least to five digits."""


class Factors(NamedTuple):
    """A is about basis @ coordinates.T, and the first j columns of each give rank j."""

    basis: Floats  # terms x k, orthonormal columns
    coordinates: Floats  # documents x k, equal to A.T @ basis
    singular_values: Floats  # of the approximation
    next_singular_value: float | None  # of A, where the method finds it


def row_blocks(rows: int) -> Iterator[slice]:
    """Slices that cover this many rows, BLOCK_ROWS at a time."""
    return (slice(start, start + BLOCK_ROWS) for start in range(0, rows, BLOCK_ROWS))


def gram(tall: Floats, precision: type = np.float64) -> Floats:
    """tall.T @ tall. Single precision is three times as fast, but blurs small singular values."""

    def of_block(rows: slice) -> Floats:
        block: Floats = tall[rows].astype(precision, copy=False)
        return block.T @ block

    return sum(in_parallel(of_block, row_blocks(len(tall))), np.zeros((tall.shape[1],) * 2))


def gram_spectrum(
    blocks: Callable[[], Iterable[Floats]], single_up_to: float
) -> tuple[Floats, Floats]:
    """The singular values and right vectors of the matrix that `blocks()` gives in row blocks.

    Single precision is tried first, and kept if the condition number is below `single_up_to`.
    """
    for precision in (np.float32, np.float64)[not single_up_to :]:
        values, vectors = spectrum(np.sum([gram(block, precision) for block in blocks()], axis=0))
        if len(values) == len(vectors) > 0 and values[0] < single_up_to * values[-1]:
            break
    return values, vectors


def spectrum(square: Floats) -> tuple[Floats, Floats]:
    """From X'X: X's singular values, (r,), descending, and its right vectors, (k, r).

    Negligible values are dropped, so r may be less than k.
    """
    values, vectors = np.linalg.eigh(square)
    values = values[::-1]
    vectors = vectors[:, ::-1]
    kept = values > NEGLIGIBLE**2 * values.max(initial=0)
    return np.sqrt(values[kept]), vectors[:, kept]


def times_in_blocks(tall: Floats, small: Floats) -> Iterator[Floats]:
    """tall @ small, yielded in the blocks of `row_blocks`."""
    small = small.astype(tall.dtype)
    return in_parallel(lambda rows: tall[rows] @ small, row_blocks(len(tall)))


def rotate(tall: Floats, rotation: Floats) -> Floats:
    """tall @ rotation, contiguous, written over `tall`. The result must be no wider."""
    tall = np.require(tall, requirements=("C", "W"))
    width = rotation.shape[1]
    # A narrower block ends no later in the buffer than the block that it is made from.
    result = tall.reshape(-1)[: len(tall) * width].reshape(len(tall), width)
    for rows, block in zip(row_blocks(len(tall)), times_in_blocks(tall, rotation), strict=True):
        result[rows] = block
    return result


def orthonormalize(tall: Floats, roughly: bool = False) -> tuple[Floats, Floats]:
    """An orthonormal basis of the columns of `tall`, (n, k), and its singular values, (k,).

    `tall` may be overwritten. `roughly` is faster, and leaves the basis only nearly orthogonal.
    """
    values, vectors = gram_spectrum(lambda: [tall], 300 if roughly else SINGLE_PRECISION_SPREAD)
    if len(values) == tall.shape[1]:
        tall = rotate(tall, vectors / values)
        # Rounding errors grow with the condition number, and a second round removes them.
        return tall if roughly or values[0] < 300 * values[-1] else orthonormalize(tall)[0], values
    # Some columns are nearly dependent. Householder QR is slower, but always orthogonal.
    from scipy.linalg import qr  # here, to save start-up time

    basis, _ = qr(tall, mode="economic", overwrite_a=True, check_finite=False)
    return np.ascontiguousarray(basis), np.pad(values, (0, tall.shape[1] - len(values)))


def positive_signs(vectors: Floats) -> Floats:
    """The sign for each column that makes its largest entry positive, so that builds agree."""
    # The margin decides alike when the two extremes are equal but for rounding.
    return np.where(vectors.max(axis=0) >= -0.999 * vectors.min(axis=0), 1.0, -1.0)


def row_norms(vectors: Floats) -> Floats:
    """The Euclidean length along the last axis."""
    norms: Floats = np.sqrt(np.einsum("...j,...j->...", vectors, vectors))
    return norms


def small_product(left: Floats, right: Floats) -> Floats:
    """left @ right, in pieces small enough that OpenBLAS uses one thread.

    On a busy machine, more threads are far slower.
    """
    step = max(1, ONE_THREAD_PRODUCTS // max(right.size, 1))
    right = np.ascontiguousarray(right)
    return np.concatenate([left[row : row + step] @ right for row in range(0, len(left), step)])


def unit(vectors: Floats) -> Floats:
    """The vectors scaled to length 1 along the last axis. A zero vector stays zero."""
    lengths = row_norms(vectors)[..., None]
    scaled: Floats = vectors * ratio(np.ones_like(lengths), lengths)
    return scaled


def weighted_sums(
    bounds: Ints, picks: Ints, weights: Floats, rows_of: Callable[[Ints], Floats], width: int
) -> Floats:
    """A sparse matrix in row form times a dense one, whose rows are fetched as they are picked.

    scipy would do it, but takes longer to import than a small update takes. Rows with equally many
    entries are multiplied together here, and long ones in pieces, to bound memory.
    """
    sums = np.zeros((len(bounds) - 1, width), np.float32)
    sizes = np.diff(bounds)
    order = np.argsort(sizes, kind="stable")
    for group in np.split(order, np.flatnonzero(np.diff(sizes[order])) + 1) if len(order) else ():
        size = int(sizes[group[0]])
        step = max(1, BLOCK_ROWS // max(size, 1))
        for first, entry in product(range(0, len(group), step), range(0, size, BLOCK_ROWS)):
            rows = group[first : first + step]
            entries = bounds[rows, None] + np.arange(entry, min(entry + BLOCK_ROWS, size))
            dense = rows_of(picks[entries.ravel()]).reshape(*entries.shape, width)
            sums[rows] += (weights[entries][:, None] @ dense)[:, 0]
    return sums
