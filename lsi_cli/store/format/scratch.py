"""Where a write keeps its arrays: in memory while they fit the budget, and after that on disk."""

import time
from contextlib import suppress
from pathlib import Path
from typing import Any
from weakref import WeakValueDictionary

import numpy as np
from numpy.typing import NDArray

from lsi_cli.spill import ArrayWriter, SpillStore
from lsi_cli.store.format.commit import Transaction
from lsi_cli.store.format.mapping import Bytes, map_file, release_heap, release_pages

TRIM_SECONDS = 1  # between givings back of freed memory, since taking it again costs time
LARGEST_JOIN = 1 << 25
"""Joining pieces in memory takes twice their size, so beyond these bytes they go to disk."""


class Scratch(SpillStore):
    """Its files are in the index's folder, and go with the other debris of the transaction."""

    def __init__(self, transaction: Transaction) -> None:
        self.transaction = transaction
        self.room = 0  # bytes that may still be kept in memory
        self.mapped = WeakValueDictionary[Path, Bytes]()
        self._next_trim = time.monotonic() + TRIM_SECONDS

    def _new_writer(self) -> ArrayWriter:
        return _SpillingWriter(self)

    def release(self) -> None:
        for content in list(self.mapped.values()):
            release_pages(content)
        if time.monotonic() > self._next_trim:
            release_heap()
            self._next_trim = time.monotonic() + TRIM_SECONDS


class _SpillingWriter(ArrayWriter):
    def __init__(self, scratch: Scratch) -> None:
        super().__init__()
        self._scratch, self._rows, self._held = scratch, 0, 0
        self._path: Path | None = None

    def append(self, piece: NDArray[Any]) -> None:
        super().append(piece)
        self._rows += len(piece)
        scratch, like = self._scratch, self.pieces[0]
        scratch.room -= piece.nbytes
        if not piece.nbytes or not (self._path or self._held > LARGEST_JOIN or scratch.room < 0):
            self._held += piece.nbytes
            return
        if not self._path:
            self._path = scratch.transaction.new_path("scratch.tmp")
            scratch.transaction.create(self._path).close()
        with open(self._path, "ab") as file:
            for waiting in self.pieces:
                file.write(
                    np.ascontiguousarray(waiting, like.dtype).reshape(-1).view(np.uint8).data
                )
                scratch.room += waiting.nbytes
        self.pieces = [np.empty((0, *like.shape[1:]), like.dtype)]

    def finish(self) -> NDArray[Any]:
        if not self._path:
            return super().finish()
        like, content = self.pieces[0], map_file(self._path)
        self._scratch.mapped[self._path] = content
        with suppress(OSError):  # its room is free once the array is; on Windows, only at the end
            self._path.unlink()
        return np.ndarray((self._rows, *like.shape[1:]), like.dtype, content)
