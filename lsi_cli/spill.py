"""Arrays that grow during a write. This spill store is memory; store/scratch.py adds the disk."""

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
        pieces, self.pieces = self.pieces, []
        filled = [piece for piece in pieces if len(piece)] or pieces[:1]
        return np.concatenate(filled) if filled[1:] else filled[0]


class SpillStore:
    def writer(self, empty: NDArray[Any] | None = None) -> ArrayWriter:
        """`empty` gives the type and the width, for an array that may get no rows."""
        writer = self._new_writer()
        if empty is not None:
            writer.append(empty)
        return writer

    def _new_writer(self) -> ArrayWriter:
        return ArrayWriter()

    def release(self) -> None:
        """Called between blocks, when what was read from the store is no longer in use."""

    def in_turn(self, items: Iterable[T]) -> Iterator[T]:
        for item in items:
            yield item
            self.release()

    def join(
        self, pieces: Iterable[NDArray[Any]], empty: NDArray[Any] | None = None
    ) -> NDArray[Any]:
        writer = self.writer(empty)
        for piece in self.in_turn(pieces):
            writer.append(piece)
        return writer.finish()

    def keep(self, array: NDArray[Any]) -> NDArray[Any]:
        return self.join([array])

    def keep_sparse(self, matrix: Sparse) -> Sparse:
        arrays = matrix.data, matrix.indices, matrix.indptr
        return type(matrix)(tuple(map(self.keep, arrays)), shape=matrix.shape)


IN_MEMORY = SpillStore()


class BoundsWriter:
    """The bounds of rows that are laid end to end. Each piece counts on from the last."""

    def __init__(self, spill: SpillStore) -> None:
        self._writer, self.total = spill.writer(np.zeros(1, np.int64)), 0

    def append(self, bounds: Ints) -> None:
        self._writer.append(bounds[1:].astype(np.int64) + self.total)
        self.total += int(bounds[-1])

    def finish(self) -> Ints:
        return self._writer.finish()


class StringsWriter:
    def __init__(self, spill: SpillStore) -> None:
        self._data, self._bounds = spill.writer(np.empty(0, np.uint8)), BoundsWriter(spill)

    def append(self, strings: Strings) -> None:
        self._data.append(strings.data)
        self._bounds.append(strings.bounds)

    def finish(self) -> Strings:
        return Strings(self._data.finish(), self._bounds.finish())
