"""Open one whole version of an index, at a cost that does not grow with its size."""

import mmap
import os
import zlib
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lsi_cli.errors import LsiError
from lsi_cli.store.manifest import HEADER_BYTES, DataFile, Manifest, damaged, read_manifest


class Mapped(NamedTuple):
    manifest: Manifest
    contents: dict[str, mmap.mmap]
    arrays: dict[str, NDArray[Any]]

    def verify(self, folder: Path) -> None:
        """Read every byte, and compare it with the checksums."""
        from concurrent.futures import ThreadPoolExecutor

        def check(name: str) -> None:
            file, content = self.manifest.files[name], memoryview(self.contents[name])
            if zlib.crc32(content[:HEADER_BYTES], zlib.crc32(content[HEADER_BYTES:])) != file.crc32:
                raise damaged(folder, f"{file.name} does not match its checksum")

        with ThreadPoolExecutor(4) as pool:
            list(pool.map(check, self.contents))


def map_index(folder: Path) -> Mapped:
    """A mapped file stays readable after a writer deletes it, so readers need no lock."""
    manifest = read_manifest(folder)
    while True:
        try:
            contents = {name: map_file(folder, file) for name, file in manifest.files.items()}
        except FileNotFoundError as error:
            before, manifest = manifest, read_manifest(folder)  # a commit may have overtaken us
            if manifest == before:
                raise damaged(folder, f"{Path(error.filename).name} is missing") from None
        except OSError as error:
            raise LsiError(f"cannot read the index at {folder}: {error.strerror}.") from None
        else:
            arrays = {name: view_of(contents[name], file) for name, file in manifest.files.items()}
            return Mapped(manifest, contents, arrays)


def map_file(folder: Path, file: DataFile) -> mmap.mmap:
    with open(folder / file.name, "rb", buffering=0) as stream:
        size = os.fstat(stream.fileno()).st_size
        if size != file.size:
            raise damaged(folder, f"{file.name} has {size:,} bytes, not {file.size:,}")
        return mmap.mmap(stream.fileno(), 0, access=mmap.ACCESS_READ)


def view_of(content: mmap.mmap, file: DataFile) -> NDArray[Any]:
    # The manifest repeats the .npy header, which is slower to parse than all the rest.
    return np.ndarray(file.shape, file.dtype, content, HEADER_BYTES)
