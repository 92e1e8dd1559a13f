"""Where an index lives, and where one may be written."""

import os
from contextlib import suppress
from pathlib import Path

from lsi_cli.config import StrPath
from lsi_cli.errors import DamagedIndexError, LsiError, MissingIndexError, option_name
from lsi_cli.store.format.manifest import (
    GITIGNORE,
    IGNORE_ALL,
    LOCK,
    MANIFEST,
    OUR_DATA,
    read_manifest,
)

FOLDER_NAME = ".lsi"
VARIABLE = "LSI_INDEX"


def find_index(path: StrPath | None) -> Path:
    """The named index, or else the nearest `.lsi` in this folder or above it."""
    if named := path or os.environ.get(VARIABLE):
        folder = Path(named).expanduser()
        inside = folder / FOLDER_NAME
        return inside if inside.is_dir() and not (folder / MANIFEST).exists() else folder
    here = Path.cwd()
    for parent in (here, *here.parents):
        if (parent / FOLDER_NAME).is_dir():
            return Path(os.path.relpath(parent / FOLDER_NAME))
    raise MissingIndexError(
        "there is no index in this folder or above it. "
        f"Build one with `lsi index FOLDER`, or name one with {option_name('path')}."
    )


def place_for_index(path: StrPath | None) -> Path:
    """The folder to build an index in: `path`, or else $LSI_INDEX, or else `.lsi` here."""
    folder = Path(path or os.environ.get(VARIABLE) or FOLDER_NAME).expanduser()
    check_writable(folder)
    return folder


def check_writable(folder: Path) -> None:
    """Refuse a place that holds other things, or an index that only a later lsi can read."""
    if not os.path.lexists(folder):
        return
    if not folder.is_dir():
        raise LsiError(f"{folder} is not a folder. Name a new or empty folder for the index.")
    names = os.listdir(folder)
    foreign = sorted(name for name in names if not _is_ours(folder / name))
    if foreign and MANIFEST not in names:
        raise LsiError(
            f"{folder} is not an index and holds other things, such as '{foreign[0]}'. "
            "Name a new or empty folder for the index."
        )
    with suppress(MissingIndexError, DamagedIndexError):  # building anew is the remedy for both
        read_manifest(folder)


def _is_ours(path: Path) -> bool:
    if path.name == GITIGNORE:
        return path.is_file() and path.read_bytes() == IGNORE_ALL
    return path.name == LOCK or bool(OUR_DATA.fullmatch(path.name))
