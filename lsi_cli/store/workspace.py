"""Where a write keeps its arrays: in memory while they fit the budget, and after that on disk.

Files go into the index's folder, so that a finished one need not be copied to be committed.
"""

import io
import mmap
import os
import zlib
from concurrent.futures import Future, ThreadPoolExecutor
from itertools import count
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lsi_cli.shelves import SCRATCH, Pile, Shelf
from lsi_cli.store.manifest import HEADER_BYTES, DataFile
from lsi_cli.store.mapping import map_file, view_of

PIECE_BYTES = 1 << 24
WRITER_THREADS = 4  # checksums and the disk's waits overlap


class ArrayFile:
    """An .npy file that grows by rows."""

    def __init__(self, path: Path, like: NDArray[Any]) -> None:
        self.path, self.dtype, self.shape = path, like.dtype, [0, *like.shape[1:]]
        self.checksum = 0
        with open(path, "xb") as file:
            file.write(bytes(HEADER_BYTES))

    def append(self, piece: NDArray[Any]) -> None:
        body = np.ascontiguousarray(piece, self.dtype).reshape(-1).view(np.uint8).data
        with open(self.path, "ab") as file:
            file.write(body)
        self.checksum = zlib.crc32(body, self.checksum)
        self.shape[0] += len(piece)

    def close(self) -> DataFile:
        description = {"descr": self.dtype.str, "fortran_order": False, "shape": tuple(self.shape)}
        np.lib.format.write_array_header_1_0(header := io.BytesIO(), description)
        assert header.tell() == HEADER_BYTES
        with open(self.path, "r+b") as file:
            file.write(header.getvalue())
        checksum = zlib.crc32(header.getvalue(), self.checksum)
        return DataFile(
            self.path.name, self.path.stat().st_size, checksum, self.dtype.str, self.shape
        )


class Workspace(Shelf):
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.room = 0  # bytes that may still be kept in memory
        self.stamp, self._numbers = os.urandom(6).hex(), count()
        self._maps: list[mmap.mmap] = []
        self._writers = ThreadPoolExecutor(WRITER_THREADS)
        self._stored: dict[int, tuple[NDArray[Any], Future[DataFile]]] = {}

    def close(self) -> None:
        self._writers.shutdown(cancel_futures=True)

    def pile(self, name: str) -> Pile:
        return _SpillingPile(self, name)

    def release(self) -> None:
        """Let go of the mapped pages that have been read, which would count as our memory."""
        for content in self._maps if hasattr(mmap, "MADV_DONTNEED") else ():
            content.madvise(mmap.MADV_DONTNEED)

    def new_file(self, name: str, like: NDArray[Any]) -> ArrayFile:
        return ArrayFile(self.folder / f"{self.stamp}{next(self._numbers):04x}-{name}.npy", like)

    def mapped(self, file: DataFile) -> NDArray[Any]:
        self._maps.append(map_file(self.folder, file))
        return view_of(self._maps[-1], file)

    def store(
        self, name: str, array: NDArray[Any], file: DataFile | None = None
    ) -> Future[DataFile]:
        """Start to make `array` durable, while other work goes on. `file` holds it already."""

        def write() -> DataFile:
            done = file
            if done is None:
                (growing := self.new_file(name, array)).append(array)
                done = growing.close()
            sync(self.folder / done.name)
            return done

        if id(array) not in self._stored:
            self._stored[id(array)] = array, self._writers.submit(write)
        return self._stored[id(array)][1]


class _SpillingPile(Pile):
    def __init__(self, workspace: Workspace, name: str) -> None:
        super().__init__()
        self.workspace, self.name = workspace, name
        self.file: ArrayFile | None = None

    def append(self, piece: NDArray[Any]) -> None:
        super().append(piece)
        self.workspace.room -= piece.nbytes
        # A large array of several pieces would be copied to be joined, and then written anyway.
        joined = (
            self.name != SCRATCH and sum(piece.nbytes for piece in self.pieces[:-1]) > PIECE_BYTES
        )
        if self.file or joined or self.workspace.room < 0:
            self.file = self.file or self.workspace.new_file(self.name, self.pieces[0])
            while self.pieces:
                self.file.append(self.pieces.pop(0))

    def finish(self) -> NDArray[Any]:
        file = self.file.close() if self.file else None
        array = self.workspace.mapped(file) if file else super().finish()
        if self.name != SCRATCH and (file or array.nbytes > PIECE_BYTES):
            self.workspace.store(self.name, array, file)
        return array


def sync(path: Path) -> None:
    if os.name == "nt" and path.is_dir():
        return  # Windows cannot open a folder
    descriptor = os.open(path, os.O_RDONLY if path.is_dir() else os.O_RDWR)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
