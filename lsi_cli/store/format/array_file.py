"""One immutable file of named arrays, laid end to end. The manifest says where each lies."""

import zlib
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from lsi_cli.arrays import Strings
from lsi_cli.store.format.manifest import damaged
from lsi_cli.store.format.mapping import Bytes, map_file, release_pages
from lsi_cli.store.format.schema import Schema

ALIGNMENT = 64  # bytes: a cache line
PIECE_BYTES = 1 << 24

Arrays = Mapping[str, NDArray[Any]]


class ArrayFile(Arrays):
    """A memory-mapped data file, as a mapping from names to read-only arrays.

    `entry` is the file's entry in the manifest: its name, size, checksum, and for each array a list
    of [type, shape, byte offset].
    """

    def __init__(self, folder: Path, entry: dict[str, Any]) -> None:
        self.folder = folder
        self.entry = entry
        self._views: dict[str, NDArray[Any]] = {}
        self.content = map_file(folder / entry["name"])
        if (size := len(self.content)) != entry["size"]:
            raise damaged(folder, f"{entry['name']} has {size:,} bytes, not {entry['size']:,}")

    def __getitem__(self, name: str) -> NDArray[Any]:
        if name not in self._views:
            type, shape, offset = self.entry["arrays"][name]
            self._views[name] = np.ndarray(shape, f"<{type}", self.content, offset)
        return self._views[name]

    def __iter__(self) -> Iterator[str]:
        yield from self.entry["arrays"]

    def __len__(self) -> int:
        return len(self.entry["arrays"])

    def release(self) -> None:
        """Give the pages that have been read back to the system. The arrays stay usable."""
        release_pages(self.content)

    def in_checksum_order(self) -> list[Bytes]:
        """The file's bytes, in the order in which its checksum was computed."""
        return [self.content]

    def verify(self) -> None:
        """Read the whole file, and raise DamagedIndexError unless its CRC-32 matches."""
        checksum = 0
        for part in self.in_checksum_order():
            for start in range(0, len(part), PIECE_BYTES):
                checksum = zlib.crc32(part[start : start + PIECE_BYTES].data, checksum)
                self.release()
        if checksum != self.entry["crc32"]:
            raise damaged(self.folder, f"{self.entry['name']} does not match its checksum")


def write_arrays(
    file: IO[bytes], arrays: Arrays, schema: Schema, between_pieces: Callable[[], None]
) -> dict[str, Any]:
    """Write the arrays in the schema's order. Gives the manifest's entry, without a name.

    A large array is written in pieces, and `between_pieces` is called to free memory after each.
    """
    assert arrays.keys() == schema.keys(), arrays.keys() ^ schema.keys()
    locations = {}
    size = 0
    checksum = 0
    for name, declared in schema.items():
        array = arrays[name]
        type = _narrowest(array, declared.types.split())
        locations[name] = [type, list(array.shape), size]
        step = max(1, PIECE_BYTES // max(array[:1].nbytes, 1))
        for start in range(0, len(array), step):
            piece = np.ascontiguousarray(array[start : start + step], f"<{type}").reshape(-1)
            size += file.write(piece.view(np.uint8).data)
            checksum = zlib.crc32(piece.data, checksum)
            if len(array) > step:
                between_pieces()
        padding = bytes(-size % ALIGNMENT)
        size += file.write(padding)
        checksum = zlib.crc32(padding, checksum)
    return {"size": size, "crc32": checksum, "arrays": locations}


def _narrowest(array: NDArray[Any], types: list[str]) -> str:
    """The type to store `array` as. For integers, the first of `types` that holds all values."""
    present = array.dtype.str[1:]
    if array.dtype.kind != "i" or (array.ndim == 2 and present == "i1"):
        return present if present in types else types[-1]
    extreme = max(-int(array.min(initial=0)), int(array.max(initial=0)))
    return next(type for type in types if extreme <= np.iinfo(type).max or type == types[-1])


def strings_in(arrays: Arrays, name: str) -> Strings:
    """The table of strings that is stored as the arrays `name`.data and `name`.bounds."""
    return Strings(arrays[f"{name}.data"], arrays[f"{name}.bounds"])


def strings_as(name: str, strings: Strings) -> Arrays:
    """The two arrays that store a table of strings under `name`."""
    return {f"{name}.data": strings.data, f"{name}.bounds": strings.bounds}
