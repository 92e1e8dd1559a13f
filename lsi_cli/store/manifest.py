"""The one small file that says which data files make up an index."""

import json
import re
import zlib
from pathlib import Path
from typing import Any, NamedTuple

from lsi_cli.errors import DamagedIndexError, LsiError, MissingIndexError, NewerIndexError

FORMAT_VERSION = 1
MANIFEST = "lsi-manifest.json"
LOCK = "lsi.lock"
OUR_DATA = re.compile(r"[0-9a-f]{12,20}-([a-z_.]+\.npy|manifest\.tmp)")
"""The names of all other files that we write. No file with another name is ever removed."""


HEADER_BYTES = 128
"""Of every .npy file. It is written last, so a checksum runs over the data first and then it."""


class DataFile(NamedTuple):
    name: str
    size: int
    crc32: int
    dtype: str
    shape: list[int]


class Manifest(NamedTuple):
    header: dict[str, Any]
    files: dict[str, DataFile]  # by the name of the array

    def encode(self) -> bytes:
        files = {array: file._asdict() for array, file in self.files.items()}
        return _sealed({"format": FORMAT_VERSION, "header": self.header, "files": files})


def read_manifest(folder: Path) -> Manifest:
    try:
        data = (folder / MANIFEST).read_bytes()
    except (FileNotFoundError, NotADirectoryError):
        raise MissingIndexError(
            f"there is no index at {folder}. Build one with `lsi index FOLDER`."
        ) from None
    except OSError as error:
        raise LsiError(f"cannot read the index at {folder}: {error.strerror}.") from None
    try:
        content = json.loads(data)
        version = content["format"]
        # Later formats may be sealed in another way, so the version is read first.
        if version > FORMAT_VERSION:
            raise NewerIndexError(
                f"the index at {folder} has format {version}, and this lsi reads up to format "
                f"{FORMAT_VERSION}. Upgrade lsi-cli."
            )
        del content["crc32"]
        if _sealed(content) != data:
            raise ValueError
        files = {array: DataFile(**file) for array, file in content["files"].items()}
        return Manifest(content["header"], files)
    except (ValueError, KeyError, TypeError):
        raise damaged(folder, f"{MANIFEST} is not as it was written") from None


def damaged(folder: Path, fault: str) -> DamagedIndexError:
    return DamagedIndexError(
        f"the index at {folder} is damaged: {fault}. Rebuild it with `lsi index SOURCE...`."
    )


def _sealed(content: dict[str, Any]) -> bytes:
    return json.dumps({**content, "crc32": zlib.crc32(json.dumps(content).encode())}).encode()
