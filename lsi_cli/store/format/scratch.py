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

TRIM_SECONDS = 1  # between calls of `release_heap`, since taking memory back costs time
LARGEST_JOIN = 1 << 25
"""Joining pieces in memory takes twice their size, so beyond these bytes they go to disk."""


class Scratch(SpillStore):
    """A SpillStore whose temporary files lie in the index's folder until the write ends."""

    def __init__(self, transaction: Transaction) -> None:
        self.transaction = transaction
        self.room = 0  # bytes that may still be kept in memory
        self.mapped = WeakValueDictionary[Path, Bytes]()
        self._next_trim = time.monotonic() + TRIM_SECONDS

    def _new_writer(self) -> ArrayWriter:
        return _SpillingWriter(self)

    def release(self) -> None:
        """Give back the pages of spilled arrays that were read, and now and then free heap."""
        for content in list(self.mapped.values()):
            release_pages(content)
        if time.monotonic() > self._next_trim:
            release_heap()
            self._next_trim = time.monotonic() + TRIM_SECONDS


class _SpillingWriter(ArrayWriter):
    """Collects pieces in memory, and moves them to a file once the budget is used up."""

    def __init__(self, scratch: Scratch) -> None:
        super().__init__()
        self._scratch = scratch
        self._rows = 0
        self._held = 0
        self._path: Path | None = None

    def append(self, piece: NDArray[Any]) -> None:
        """Keep the piece in memory while there is room. From then on, all pieces go to a file."""
        super().append(piece)
        self._rows += len(piece)
        scratch = self._scratch
        like = self.pieces[0]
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
        like = self.pieces[0]
        content = map_file(self._path)
        self._scratch.mapped[self._path] = content
        with suppress(OSError):  # its room is free once the array is; on Windows, only at the end
            self._path.unlink()
        return np.ndarray((self._rows, *like.shape[1:]), like.dtype, content)
