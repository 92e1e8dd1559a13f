"""What an index remembers of its sources and their files."""

import os
import time
from collections.abc import Container, Iterator
from pathlib import Path
from typing import IO, Any, NamedTuple

from lsi_cli.config import IndexSettings, StrPath

NO_FILE = -1
GONE = -1
"""The size recorded for a file that must be read if it is met again."""
UNSETTLED = 0
"""The time recorded for a file that could not be read. Like a negative one, it proves nothing."""
_CLOCK_TICK = 2_000_000_000  # nanoseconds; the coarsest among file systems in use

FileKey = tuple[int, str]
"""A file's source, by number, and its name there. A fresh build takes files in this order."""


class Source(NamedTuple):
    """A file or folder that the user named."""

    path: Path  # absolute
    settings: IndexSettings  # how its files are chosen and read
    prefix: str = ""  # goes before its ids, where they clashed with an earlier source's
    # Where a list chose among a folder's files: their names, with NULs between. As one string,
    # thousands of them cost a query next to nothing.
    listed: str = ""

    @property
    def names(self) -> list[str]:
        return self.listed.split("\0") if self.listed else []

    def name_of(self, path: Path) -> str | None:
        """The name here of a path inside this source. "" if this is the path, or lies in it."""
        own, other = (os.path.join(either, "") for either in (self.path, path))
        if other.startswith(own):
            return other[len(own) : -1].replace(os.sep, "/")
        return "" if own.startswith(other) else None


class FileRow(NamedTuple):
    source: int
    name: str  # inside the source; empty when the source is the file
    size: int
    modified: int
    digest: int
    format: str  # what it was read as; empty if it was skipped
    reader: str  # the version of the code that read it
    prefix: str  # goes before its ids
    problem: str  # why it was skipped, if it was
    removed: str  # a JSON list of what the user took out: own ids, each with its fingerprint

    @property
    def key(self) -> FileKey:
        return self.source, self.name

    def has_time(self, modified: int) -> bool:
        return self.modified == modified != UNSETTLED

    def holds(self, path: StrPath) -> bool:
        """Whether `path` still has this content, judged by size and time first."""
        try:
            status = os.stat(path)
            if status.st_size != self.size or self.has_time(status.st_mtime_ns):
                return status.st_size == self.size
            with open(path, "rb") as stream:
                return digest(stream) == self.digest
        except OSError:
            return False


def within(name: str, tops: Container[str]) -> bool:
    """Whether a file is one of these names, or lies in a folder among them. "" is all."""
    if "" in tops or name in tops:
        return True
    return any(folder in tops or f"{folder}/" in tops for folder in folders_of(name))


def folders_of(name: str) -> Iterator[str]:
    """Those that a file of this name lies in, from its own up to the source itself, ""."""
    while name:
        name = name.rpartition("/")[0]
        yield name


def digest(stream: IO[bytes]) -> int:
    import hashlib  # most queries need no digest

    state = hashlib.sha256()
    while block := stream.read(1 << 20):
        state.update(block)
    return digest_of(state)


def digest_of(state: Any) -> int:
    return int.from_bytes(state.digest()[:8], signed=True)


def as_text(name: str) -> str:
    """A file name as valid text: a byte that is not UTF-8 becomes \\xNN."""
    return os.fsencode(name).decode("utf-8", "backslashreplace")


def settled(modified: int) -> int:
    """A file written just now could change again and keep its time, so that time proves nothing."""
    return -modified if abs(time.time_ns() - modified) < _CLOCK_TICK else modified


def shown_path(path: StrPath) -> str:
    """A path that opens from the current folder: relative, unless that is the longer way."""
    try:
        here, whole = os.path.join(os.getcwd(), ""), os.fspath(path)
        is_below = whole.startswith(here) and whole != here  # as is usual, and quick to tell
        relative = whole[len(here) :] if is_below else os.path.relpath(path)
    except (ValueError, OSError):  # another drive, or a current folder that is gone
        return str(path)
    if relative.startswith(os.pardir + os.sep) and len(relative) > len(str(path)):
        return str(path)
    return os.path.join(os.curdir, relative) if relative.startswith("-") else relative


def absolute(name: StrPath) -> Path:
    """The path that a source is known by. A link to a file keeps the name that the user knows."""
    path = Path(os.path.expanduser(name))
    return path.resolve() if path.is_dir() else path.parent.resolve() / path.name
