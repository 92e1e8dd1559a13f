"""The one small file that says which data files make up an index."""

import json
import re
import zlib
from pathlib import Path
from typing import TYPE_CHECKING, Any

from lsi_cli.errors import DamagedIndexError, LsiError, MissingIndexError, NewerIndexError
from lsi_cli.store.format.schema import FORMAT_VERSION

if TYPE_CHECKING:
    from lsi_cli.encoder.record import EncoderRecord

MANIFEST = "lsi-manifest.json"
LOCK = "lsi.lock"
GITIGNORE = ".gitignore"
IGNORE_ALL = b"# An lsi index holds a copy of your text.\n*\n"
OUR_DATA = re.compile(r"[0-9a-f]{12,20}-([a-z]+\.(lsi|tmp)|[a-z_.]+\.npy)")
"""The names of all other files that we write. No file with another name is ever removed."""

Manifest = dict[str, Any]
"""As the schema lays it out, or as format 1 did."""

_SEAL = b', "crc32": '


def encode_manifest(manifest: Manifest) -> bytes:
    """JSON whose last key is the checksum of what it would be without that key."""
    return _sealed(json.dumps(manifest).encode())


def read_manifest(folder: Path) -> Manifest:
    """The verified manifest. Raises MissingIndexError, NewerIndexError or DamagedIndexError."""
    try:
        data = (folder / MANIFEST).read_bytes()
    except (FileNotFoundError, NotADirectoryError):
        raise MissingIndexError(
            f"there is no index at {folder}. Build one with `lsi index FOLDER`."
        ) from None
    except OSError as error:
        raise LsiError(f"cannot read the index at {folder}: {error.strerror}.") from None
    try:
        manifest: Manifest = json.loads(data)
        # Later formats may be sealed in another way, so the version is read first.
        if manifest["format"] > FORMAT_VERSION:
            raise NewerIndexError(
                f"the index at {folder} has format {manifest['format']}, and this lsi reads up to "
                f"format {FORMAT_VERSION}. Upgrade lsi-cli."
            )
        if _sealed(data.rpartition(_SEAL)[0] + b"}") == data:
            return manifest
    except (ValueError, KeyError, TypeError):
        pass
    raise damaged(folder, f"{MANIFEST} is not as it was written")


def data_files(manifest: Manifest) -> list[dict[str, Any]]:
    """The entries of all files that the manifest names. Each has a name, size and checksum."""
    if manifest["format"] == 1:
        return list(manifest["files"].values())
    files = [*manifest["segments"], manifest["space"], manifest["controls"]]
    return [*filter(None, files), *window_entries(manifest)]


def window_entries(manifest: Manifest) -> list[dict[str, Any]]:
    """The files of windows, in the order of their columns."""
    return [
        entry for entries in manifest.get("encoder", {}).get("windows", ()) for entry in entries
    ]


def encoder_in(manifest: Manifest) -> "EncoderRecord | None":
    """The description of the index's pretrained encoder, or None if it has none."""
    if "encoder" not in manifest:
        return None
    from lsi_cli.encoder.record import EncoderRecord  # here, to save start-up time

    return EncoderRecord.from_json(manifest["encoder"]["record"])


def damaged(folder: Path, fault: str) -> DamagedIndexError:
    """The error to raise for a damaged index, with the remedy."""
    return DamagedIndexError(
        f"the index at {folder} is damaged: {fault}. Rebuild it with `lsi index SOURCE...`."
    )


def _sealed(content: bytes) -> bytes:
    """A JSON object's bytes, with their checksum added as a last key, "crc32"."""
    return b"%s%s%d}" % (content[:-1], _SEAL, zlib.crc32(content))
