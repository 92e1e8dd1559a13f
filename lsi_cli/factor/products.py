"""A sparse matrix as blocks of columns, and its products with dense ones.

The block functions are the whole algorithm. Where they run is up to a `Blocks`: here on threads,
since scipy releases the GIL, or on a cluster.
"""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any, Protocol

import numpy as np

from lsi_cli.arrays import Floats, Sparse, bounds_of
from lsi_cli.factor.dense import gram
from lsi_cli.machine import available_cores

PANEL_WIDTH = 32  # columns of a dense operand that are multiplied at a time; see `_by_panel`

# Takes a block, a dense operand, a sum to add its result to (or None), and a number of threads.
BlockFunction = Callable[[Sparse, Any, Floats | None, int], Floats]


class Blocks(Protocol):
    """The column blocks of a matrix, wherever they lie. Each comes with an operand of its own."""

    def each(self, function: BlockFunction, operands: list[Any]) -> Iterator[Floats]:
        """The result for each block, in order."""

    def total(self, function: BlockFunction, operands: list[Any]) -> Floats:
        """The sum of the results."""


class LocalBlocks:
    """Blocks in memory, or mapped from disk. `release` is called after each, to free pages."""

    def __init__(
        self,
        blocks: list[Sparse],
        jobs: int | None = None,
        release: Callable[[], None] = lambda: None,
    ) -> None:
        self.blocks = blocks
        self.threads = jobs or available_cores()
        self.release = release

    def each(self, function: BlockFunction, operands: list[Any]) -> Iterator[Floats]:
        for block, operand in zip(self.blocks, operands, strict=True):
            yield function(block, operand, None, self.threads)
            self.release()

    def total(self, function: BlockFunction, operands: list[Any]) -> Floats:
        total = None
        for block, operand in zip(self.blocks, operands, strict=True):
            total = function(block, operand, total, self.threads)
            self.release()
        assert total is not None
        return total


class BlockMatrix:
    """The matrix A, of shape (terms, documents), seen only through products with its blocks."""

    def __init__(self, blocks: Blocks, terms: int, widths: list[int], nonzeros: int) -> None:
        self.blocks = blocks
        self.nonzeros = nonzeros
        self.bounds = bounds_of(np.array(widths))
        self.shape = terms, sum(widths)

    @classmethod
    def of(cls, matrix: Sparse, jobs: int | None = None) -> "BlockMatrix":
        """A scipy matrix as a single block, to be multiplied on `jobs` threads."""
        block = matrix.tocsc().astype(np.float32, copy=False)
        return cls(LocalBlocks([block], jobs), block.shape[0], [block.shape[1]], block.nnz)

    def whole(self) -> Sparse:
        """All blocks joined into one scipy matrix."""
        return joined(list(self.blocks.each(_itself, self._same(None))))

    def energies(self, of_documents: bool) -> Floats:
        """The squared length of each row, or with `of_documents` of each column."""
        if of_documents:
            return np.concatenate(list(self.blocks.each(_energies, self._same(0))))
        return self.blocks.total(_energies, self._same(1))

    def times(self, dense: Floats) -> Floats:
        """A @ dense: (documents, k) gives (terms, k)."""
        return self.blocks.total(_times, np.split(dense, self.bounds[1:-1]))

    def project(self, basis: Floats) -> Iterator[Floats]:
        """A' @ basis, for a basis of shape (terms, k). Yields (block's documents, k) by block."""
        return self.blocks.each(_project, self._same(basis))

    def projected_gram(self, basis: Floats) -> Floats:
        """basis' A A' basis, of shape (k, k)."""
        return self.blocks.total(_projected_gram, self._same(basis))

    def square_times(self, dense: Floats, of_documents: bool) -> Floats:
        """A A' @ dense, or with `of_documents` A'A @ dense. The shape stays that of `dense`."""
        if not of_documents:
            return self.blocks.total(_through_documents, self._same(dense))
        if len(self.bounds) == 2:  # one block needs no array as long as the vocabulary
            return self.blocks.total(_through_terms, [dense])
        return np.concatenate(list(self.project(self.times(dense))))

    def _same(self, operand: Any) -> list[Any]:
        """The same operand for every block."""
        return [operand] * (len(self.bounds) - 1)


def joined(blocks: list[Sparse]) -> Sparse:
    """Blocks of columns, side by side as one matrix."""
    from scipy import sparse  # here, to save start-up time

    return sparse.hstack(blocks, format="csc") if blocks[1:] else blocks[0]


def _itself(block: Sparse, _: None, total: Floats | None, threads: int) -> Sparse:
    return block


def _energies(block: Sparse, axis: int, total: Floats | None, threads: int) -> Floats:
    squares = type(block)((np.square(block.data), block.indices, block.indptr), block.shape)
    ones = np.ones(block.shape[axis])
    energies: Floats = squares @ ones if axis else ones @ squares
    return energies if total is None else total + energies


def _times(block: Sparse, dense: Floats, total: Floats | None, threads: int) -> Floats:
    return _by_panel([block], dense, total, threads)


def _project(block: Sparse, basis: Floats, total: Floats | None, threads: int) -> Floats:
    return _by_panel([block.T], basis, total, threads)


def _projected_gram(block: Sparse, basis: Floats, total: Floats | None, threads: int) -> Floats:
    square = gram(_project(block, basis, None, threads))
    return square if total is None else total + square


def _through_documents(block: Sparse, dense: Floats, total: Floats | None, threads: int) -> Floats:
    """block @ block' @ dense."""
    return _by_panel([block.T, block], dense, total, threads)


def _through_terms(block: Sparse, dense: Floats, total: Floats | None, threads: int) -> Floats:
    """block' @ block @ dense."""
    rows = block.tocsr()  # so that the long side is gone through in order, and needs no cache
    return _by_panel([rows, rows.T], dense, total, threads, 2 * PANEL_WIDTH)


def _by_panel(
    matrices: list[Sparse],
    dense: Floats,
    total: Floats | None,
    threads: int,
    widest: int = PANEL_WIDTH,
) -> Floats:
    """Multiply by each matrix in turn. Each thread takes a panel of the dense operand's columns.

    A panel fits the processor's cache, and the result does not depend on the number of threads.
    """
    result = (
        np.empty((matrices[-1].shape[0], dense.shape[1]), np.float32) if total is None else total
    )

    rounds = -(-dense.shape[1] // (widest * threads))
    width = max(-(-dense.shape[1] // max(rounds * threads, 1)), 8)  # an equal share for each thread

    def fill(start: int) -> None:
        columns = slice(start, start + width)
        panel = np.ascontiguousarray(dense[:, columns])
        for matrix in matrices:
            panel = matrix @ panel
        if total is None:
            result[:, columns] = panel
        else:
            result[:, columns] += panel

    with ThreadPoolExecutor(threads) as pool:
        list(pool.map(fill, range(0, dense.shape[1], width)))
    return result
