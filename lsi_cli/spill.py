"""Arrays that grow during a write. These are in memory; store/format/scratch.py uses the disk."""

from collections.abc import Iterable, Iterator
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from lsi_cli.arrays import Ints, Sparse, Strings

T = TypeVar("T")


class ArrayWriter:
    """An array that grows by rows."""

    def __init__(self) -> None:
        self.pieces: list[NDArray[Any]] = []

    def append(self, piece: NDArray[Any]) -> None:
        self.pieces.append(piece)

    def finish(self) -> NDArray[Any]:
        """All the rows as one array. The writer is empty afterwards."""
        pieces = self.pieces
        self.pieces = []
        filled = [piece for piece in pieces if len(piece)] or pieces[:1]
        return np.concatenate(filled) if filled[1:] else filled[0]


class SpillStore:
    """Where a write keeps its large arrays. This one is memory; a subclass uses the disk."""

    def writer(self, empty: NDArray[Any] | None = None) -> ArrayWriter:
        """A new growing array. `empty` gives its type and width, in case it gets no rows."""
        writer = self._new_writer()
        if empty is not None:
            writer.append(empty)
        return writer

    def _new_writer(self) -> ArrayWriter:
        return ArrayWriter()

    def release(self) -> None:
        """Called between blocks, when what was read from the store is no longer in use."""

    def in_turn(self, items: Iterable[T]) -> Iterator[T]:
        """Yield the items, with a `release` after each."""
        for item in items:
            yield item
            self.release()

    def join(
        self, pieces: Iterable[NDArray[Any]], empty: NDArray[Any] | None = None
    ) -> NDArray[Any]:
        """The pieces end to end, as one array in this store."""
        writer = self.writer(empty)
        for piece in self.in_turn(pieces):
            writer.append(piece)
        return writer.finish()

    def keep(self, array: NDArray[Any]) -> NDArray[Any]:
        """The array, moved into this store."""
        return self.join([array])

    def keep_sparse(self, matrix: Sparse) -> Sparse:
        """A CSR or CSC matrix, with its three arrays moved into this store."""
        arrays = matrix.data, matrix.indices, matrix.indptr
        return type(matrix)(tuple(map(self.keep, arrays)), shape=matrix.shape)


IN_MEMORY = SpillStore()


class BoundsWriter:
    """Joins the bounds of several pieces, each of which starts at 0, into bounds for the whole."""

    def __init__(self, spill: SpillStore) -> None:
        self._writer = spill.writer(np.zeros(1, np.int64))
        self.total = 0

    def append(self, bounds: Ints) -> None:
        self._writer.append(bounds[1:].astype(np.int64) + self.total)
        self.total += int(bounds[-1])

    def finish(self) -> Ints:
        return self._writer.finish()


class StringsWriter:
    """Joins several Strings into one."""

    def __init__(self, spill: SpillStore) -> None:
        self._data = spill.writer(np.empty(0, np.uint8))
        self._bounds = BoundsWriter(spill)

    def append(self, strings: Strings) -> None:
        self._data.append(strings.data)
        self._bounds.append(strings.bounds)

    def finish(self) -> Strings:
        return Strings(self._data.finish(), self._bounds.finish())
