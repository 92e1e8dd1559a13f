"""Map a file into memory without holding it open.

Before Python 3.13, `mmap` keeps a descriptor for each mapping, and macOS allows 256 in all.
"""

import ctypes
import mmap
import os
import sys
import weakref
from functools import cache
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Bytes = NDArray[np.uint8]


def map_file(path: Path) -> Bytes:
    """The file's bytes, mapped read-only.

    They stay readable after a writer deletes the file, so readers need no lock.
    """
    with open(path, "rb", buffering=0) as file:
        size = os.fstat(file.fileno()).st_size
        if not size:
            return np.empty(0, np.uint8)
        if sys.platform == "win32":
            return np.frombuffer(mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ), np.uint8)
        address = _libc().mmap(None, size, mmap.PROT_READ, mmap.MAP_SHARED, file.fileno(), 0)
    if address == ctypes.c_void_p(-1).value:
        raise OSError(ctypes.get_errno(), os.strerror(ctypes.get_errno()), str(path))
    return np.asarray(_Pages(address, size))


def release_pages(content: Bytes) -> None:
    """Let go of the pages of a whole mapped file that were read. They would count as our memory."""
    if isinstance(content.base, _Pages) and hasattr(mmap, "MADV_DONTNEED"):
        _libc().madvise(content.ctypes.data, content.size, mmap.MADV_DONTNEED)


def release_heap() -> None:
    """Return freed heap memory to the system. In a long build, glibc holds gigabytes of it."""
    if os.name != "nt" and hasattr(_libc(), "malloc_trim"):
        _libc().malloc_trim(0)


class _Pages:
    """Owns a mapping. Every numpy view refers to it, so it is unmapped after the last view."""

    def __init__(self, address: int, size: int) -> None:
        read_only = True
        self.__array_interface__ = {
            "version": 3,
            "data": (address, read_only),
            "shape": (size,),
            "typestr": "|u1",
        }
        weakref.finalize(self, _libc().munmap, address, size).atexit = False


@cache
def _libc() -> ctypes.CDLL:
    libc = ctypes.CDLL(None, use_errno=True)
    pointer = ctypes.c_void_p
    size = ctypes.c_size_t
    number = ctypes.c_int
    libc.mmap.argtypes = pointer, size, number, number, number, ctypes.c_long
    libc.mmap.restype = pointer
    libc.munmap.argtypes = pointer, size
    libc.madvise.argtypes = pointer, size, number
    return libc
