"""Write an index so that a crash at any step leaves the old one or the new one."""

import io
import os
import zlib
from collections.abc import Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import numpy as np
from filelock import FileLock, Timeout
from numpy.typing import NDArray

from lsi_cli.errors import LsiError, MissingIndexError
from lsi_cli.progress import notice
from lsi_cli.store.location import check_writable
from lsi_cli.store.manifest import LOCK, MANIFEST, OUR_DATA, DataFile, Manifest, read_manifest

WAIT_SECONDS = 600
WRITER_THREADS = 4  # checksums and the disk's waits overlap


@contextmanager
def write_lock(folder: Path) -> Iterator[None]:
    """Be the only writer. The operating system lets go of the lock if this process dies."""
    with _write_errors(folder):
        if not folder.exists():
            folder.mkdir(parents=True, exist_ok=True)
            _sync_folder(folder.parent)
        lock = FileLock(folder / LOCK)
        try:
            lock.acquire(timeout=0)
        except Timeout:
            notice(f"waiting for another lsi to finish writing {folder}.")
            lock.acquire(timeout=WAIT_SECONDS)
    try:
        check_writable(folder)
        remove_debris(folder)
        yield
    finally:
        lock.release()


def commit(
    folder: Path, header: dict[str, Any], arrays: Mapping[str, NDArray[Any] | DataFile]
) -> None:
    """Make these arrays the index. A DataFile stands for one that is stored already.

    The caller holds the write lock.
    """
    stamp = os.urandom(6).hex()

    def store(name: str) -> DataFile:
        array = arrays[name]
        if isinstance(array, DataFile):
            return array
        return _write_array(folder / f"{stamp}-{name}.npy", array)

    with _write_errors(folder):
        try:
            with ThreadPoolExecutor(WRITER_THREADS) as pool:
                files = dict(zip(arrays, pool.map(store, arrays), strict=True))
            draft = folder / f"{stamp}-manifest.tmp"
            _write_file(draft, Manifest(header, files).encode())
            _sync_folder(folder)
            os.replace(draft, folder / MANIFEST)
        finally:
            remove_debris(folder)
        _sync_folder(folder)


def remove_debris(folder: Path) -> None:
    """Delete the files of ours that the present manifest does not name."""
    with suppress(OSError, LsiError):  # what stays now goes with the next write
        try:
            needed = {file.name for file in read_manifest(folder).files.values()}
        except MissingIndexError:
            needed = set()
        debris = [n for n in os.listdir(folder) if OUR_DATA.fullmatch(n) and n not in needed]
        if debris:
            _sync_folder(folder)  # else a power cut could bring back a manifest that names them
        for name in debris:
            (folder / name).unlink()


def _write_array(path: Path, array: NDArray[Any]) -> DataFile:
    array = np.ascontiguousarray(array)
    header = io.BytesIO()
    np.lib.format.write_array_header_1_0(header, np.lib.format.header_data_from_array_1_0(array))
    body = array.reshape(-1).view(np.uint8).data
    _write_file(path, header.getvalue(), body)
    checksum = zlib.crc32(body, zlib.crc32(header.getvalue()))
    size = header.tell() + array.nbytes
    return DataFile(path.name, size, checksum, array.dtype.str, list(array.shape))


def _write_file(path: Path, *parts: bytes | memoryview) -> None:
    with open(path, "xb") as file:
        file.writelines(parts)
        file.flush()
        os.fsync(file.fileno())


def _sync_folder(folder: Path) -> None:
    if os.name == "nt":
        return  # Windows cannot open a folder
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


@contextmanager
def _write_errors(folder: Path) -> Iterator[None]:
    try:
        yield
    except Timeout:
        raise LsiError(f"another lsi is still writing {folder}. Try again later.") from None
    except OSError as error:
        cause = error.strerror or error
        raise LsiError(f"cannot write the index at {folder}: {cause}.") from None
