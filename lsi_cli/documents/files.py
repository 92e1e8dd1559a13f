"""What an index remembers of its sources and their files."""

import os
import unicodedata
from collections.abc import Container, Iterator
from contextlib import suppress
from enum import IntEnum
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from lsi_cli.config import IndexSettings, StrPath
from lsi_cli.documents.identity import (
    NO_DIGEST,
    NO_STAMP,
    SECOND,
    digest_at,
    is_placeholder,
    stamp_of,
)

NO_FILE = -1
REMOVED_WHOLE = "*"
"""As FileRow.removed: the user removed the whole file, with any documents that it gains."""
COMPARED_BYTES = 1 << 25
"""To tell whether a hit is stale, a file larger than this is judged by its date, and not read."""

FileKey = tuple[int, str]
"""A file's source, by number, and its name there. A fresh build takes files in this order."""


class Source(NamedTuple):
    """A file or folder that the user named."""

    path: Path  # absolute
    settings: IndexSettings  # how its files are chosen and read
    prefix: str = ""  # goes before its ids, where they clashed with an earlier source's
    # If the user listed some of the folder's files: their names, joined by NULs. One string is
    # far quicker for a query to load than thousands.
    listed: str = ""
    # Folders in it that may go missing with a drive, as (name, inode). A mount point has inode 0,
    # and the folder of listed files has its real one.
    anchors: tuple[tuple[str, int], ...] = ()

    @property
    def names(self) -> list[str]:
        """The names in `listed`, or [] if the source is no list of files."""
        return self.listed.split("\0") if self.listed else []

    def name_of(self, path: Path) -> str | None:
        """The name of `path` within this source, with "/" between its parts.

        "" if `path` is the source or a folder above it, and None if they are unrelated.
        """
        root, other = (os.path.join(either, "") for either in (self.path, path))
        if other.startswith(root):
            return other[len(root) : -1].replace(os.sep, "/")
        return "" if root.startswith(other) else None

    def location_of(self, name: str) -> str:
        """A file's path, with the system's separators. A string is quicker to make than a Path."""
        root = str(self.path)
        return os.path.join(root, name.replace("/", os.sep)) if name else root

    def id_of(self, name: str) -> str:
        """A file's id, before any prefix. Those of the documents inside it start with this."""
        return as_text(name or self.path.name)


class Kind(IntEnum):
    """What was found on the disk under a file's name."""

    FILE = 0
    OTHER = 1  # a pipe, a link that leads to no file, or a folder that cannot be listed
    GONE = 2  # nothing; it is remembered for what the user took out of it


class FileRow(NamedTuple):
    """What the index remembers of one file."""

    source: int
    name: str  # inside the source; empty when the source is the file
    kind: int = Kind.FILE
    size: int = 0
    modified: int = 0  # seconds since 1970; 0 if unknown
    stamp: int = NO_STAMP
    digest: int = NO_DIGEST
    records: int = 0  # its messages or rows, if reading can go on after them; else 0
    format: str = ""  # what it was read as; empty if it has no text
    reader: str = ""  # the version of the code that read it; empty if it must be read again
    prefix: str = ""  # goes before its ids
    problem: str = ""  # why it has no text
    removed: str = ""  # what the user took out: REMOVED_WHOLE, or see indexing/plan/removals.py

    @property
    def key(self) -> FileKey:
        return self.source, self.name

    @property
    def has_text(self) -> bool:
        """Whether the file gave documents, and was not removed as a whole."""
        return self.kind == Kind.FILE and not self.problem and self.removed != REMOVED_WHOLE

    @property
    def is_unread(self) -> bool:
        """Whether the file gave no text, and so is found only by its name, type and date."""
        return self.kind == Kind.FILE and bool(self.problem) and self.removed != REMOVED_WHOLE

    def holds(self, path: StrPath) -> bool:
        """Whether the file at `path` still has the content that was indexed.

        The size and the stamp are compared first. If they leave it open, the digest decides, or the
        date where there is no digest or the file is too costly to read.
        """
        try:
            status = os.stat(path)
        except OSError:
            return False
        if status.st_size != self.size or self.stamp == stamp_of(status) != NO_STAMP:
            return status.st_size == self.size
        if self.digest == NO_DIGEST or self.size > COMPARED_BYTES or is_placeholder(status):
            return self.modified == status.st_mtime_ns // SECOND
        return digest_at(path) == self.digest


def within(name: str, tops: Container[str]) -> bool:
    """Whether the file `name` is one of `tops`, or lies in a folder among them. "" covers all."""
    if "" in tops or name in tops:
        return True
    return any(folder in tops or f"{folder}/" in tops for folder in folders_of(name))


def folders_of(name: str) -> Iterator[str]:
    """The folders above a file, from the nearest up: "a/b/c.txt" gives "a/b", "a" and ""."""
    while name:
        name = name.rpartition("/")[0]
        yield name


def as_text(name: str) -> str:
    """A file name as valid text: a byte that is not UTF-8 becomes \\xNN."""
    return os.fsencode(name).decode("utf-8", "backslashreplace")


def composed(name: str) -> str:
    """The name in Unicode's NFC. macOS may store "é" as two characters; a keyboard types one."""
    return name if name.isascii() else unicodedata.normalize("NFC", name)


def shown_path(path: StrPath) -> str:
    """The path to print: relative to the current folder, unless "../" makes that longer."""
    try:
        here = os.path.join(os.getcwd(), "")
        whole = os.fspath(path)
        is_below = whole.startswith(here) and whole != here  # as is usual, and quick to tell
        relative = whole[len(here) :] if is_below else _relative(whole, here)
    except (ValueError, OSError):  # another drive, or a current folder that is gone
        return str(path)
    if relative.startswith(os.pardir + os.sep) and len(relative) > len(str(path)):
        return str(path)
    return os.path.join(os.curdir, relative) if relative.startswith("-") else relative


def _relative(path: str, here: str) -> str:
    """`os.path.relpath`, which is slow, with a cache for each folder."""
    folder, _, name = path.rpartition(os.sep)
    if not (folder and name.strip(".")) or here.startswith(path):
        return os.path.relpath(path)
    return _relative_folder(folder + os.sep, here) + name


@lru_cache(maxsize=4096)
def _relative_folder(folder: str, here: str) -> str:
    return os.path.join(os.path.relpath(folder, here), "").removeprefix(os.curdir + os.sep)


def absolute(name: StrPath) -> Path:
    """The absolute path that identifies a source.

    Links to folders are resolved. A link to a file keeps its name, which is the one the user knows.
    """
    path = _as_on_disk(Path(os.path.expanduser(name)))
    is_folder = os.path.isdir(path) or path.name == os.pardir
    return (
        Path(os.path.realpath(path))
        if is_folder
        else Path(os.path.realpath(path.parent), path.name)
    )


def _as_on_disk(path: Path) -> Path:
    """The path with each name in the Unicode normal form that its folder lists it in."""
    if str(path).isascii() or path.parent == path:
        return path
    folder = _as_on_disk(path.parent)
    with suppress(OSError, ValueError):
        if path.name not in (names := os.listdir(folder)):
            wanted = composed(path.name)
            return folder / next((name for name in names if composed(name) == wanted), path.name)
    return folder / path.name
