"""Products of a sparse matrix with dense ones, on all cores."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from lsi_cli.arrays import Floats, Sparse
from lsi_cli.workers import available_cores

PANEL_WIDTH = 32


class ThreadedMatrix:
    """A sparse matrix A whose products are shared among threads, as scipy releases the GIL.

    Each thread takes a panel of the dense operand's columns. A panel fits the processor's cache,
    and the result does not depend on the number of threads.
    """

    def __init__(self, matrix: Sparse) -> None:
        self.matrix = matrix
        self.shape: tuple[int, int] = matrix.shape

    def transposed(self) -> "ThreadedMatrix":
        return ThreadedMatrix(self.matrix.T)

    def row_energies(self) -> Floats:
        """The squared length of each row."""
        energies: Floats = self.matrix.power(2).sum(axis=1)
        return energies

    def times(self, dense: Floats) -> Floats:
        """A @ dense."""
        result = np.empty((self.shape[0], dense.shape[1]), np.float32)
        return _by_panel(lambda panel: self.matrix @ panel, dense, result)

    def power_step(self, dense: Floats, shift: float) -> Floats:
        """(A A' - shift I) @ dense, written over `dense`."""

        def step(panel: Floats) -> Floats:
            product: Floats = self.matrix @ (self.matrix.T @ panel)
            product -= np.float32(shift) * panel
            return product

        return _by_panel(step, dense, dense)


def _by_panel(function: Callable[[Floats], Floats], dense: Floats, result: Floats) -> Floats:
    def fill(start: int) -> None:
        columns = slice(start, start + PANEL_WIDTH)
        result[:, columns] = function(np.ascontiguousarray(dense[:, columns]))

    with ThreadPoolExecutor(available_cores()) as pool:
        list(pool.map(fill, range(0, dense.shape[1], PANEL_WIDTH)))
    return result
