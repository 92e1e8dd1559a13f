"""What an index remembers of its sources, their files and their documents."""

import os
import time
from pathlib import Path
from typing import IO, Any, NamedTuple, Self

import numpy as np

from lsi_cli.arrays import Ints, Strings, bundle
from lsi_cli.config import IndexSettings

NO_FILE = -1
GONE = -1
"""The size recorded for a file that must be read if it is met again."""
UNSETTLED = 0
"""The time recorded for a file that must be compared by content."""
_CLOCK_TICK = 2_000_000_000  # nanoseconds; the coarsest among file systems in use


class Source(NamedTuple):
    """A file or folder that the user named."""

    path: Path  # absolute
    settings: IndexSettings  # how its files are chosen and read
    prefix: str = ""  # goes before its ids, where they clashed with an earlier source's


class FileRow(NamedTuple):
    source: int
    name: str  # inside the source; empty when the source is the file
    size: int
    modified: int
    digest: int
    layout: int
    prefix: str  # goes before its ids
    problem: str  # why it was skipped, if it was
    removed: str = ""  # a JSON list of what the user took out: own ids, and fingerprints

    def has_time(self, modified: int) -> bool:
        return self.modified == modified != UNSETTLED

    def holds(self, path: Path) -> bool:
        """Whether `path` still has this content, judged by size and time first."""
        try:
            status = path.stat()
            if status.st_size != self.size or self.has_time(status.st_mtime_ns):
                return status.st_size == self.size
            with open(path, "rb") as stream:
                return digest(stream) == self.digest
        except OSError:
            return False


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
    return UNSETTLED if abs(time.time_ns() - modified) < _CLOCK_TICK else modified


@bundle
class Files:
    """FileRows as columns."""

    names: Strings
    numbers: Ints  # per file: source, size, modified, digest, layout
    prefixes: Strings
    problems: Strings
    removed: Strings

    @classmethod
    def of(cls, rows: list[FileRow]) -> Self:
        numbers = [(row.source, row.size, row.modified, row.digest, row.layout) for row in rows]
        return cls(
            Strings.of(row.name for row in rows),
            np.array(numbers, np.int64).reshape(-1, 5),
            Strings.of(row.prefix for row in rows),
            Strings.of(row.problem for row in rows),
            Strings.of(row.removed for row in rows),
        )

    def __getitem__(self, file: int) -> FileRow:
        source, *numbers = self.numbers[file].tolist()
        texts = self.prefixes[file], self.problems[file], self.removed[file]
        return FileRow._make((source, self.names[file], *numbers, *texts))

    def tolist(self) -> list[FileRow]:
        sources, *numbers = self.numbers.T.tolist()
        texts = self.prefixes.tolist(), self.problems.tolist(), self.removed.tolist()
        return list(map(FileRow, sources, self.names.tolist(), *numbers, *texts))


@bundle
class Catalog:
    """The documents, in the order of the matrix's columns."""

    ids: Strings
    texts: Strings
    titles: Ints  # per document: the byte range of its title in its text
    files: Ints  # per document: its row in Files, or NO_FILE
    lines: Ints  # per document: the line of its file at which it starts
    parts: Ints  # 0, but for the later passages of a document, which follow it under the same id

    def __len__(self) -> int:
        return len(self.ids)

    @property
    def documents(self) -> int:
        """How many there are, counting all the passages of one as one."""
        return len(self) - int(np.count_nonzero(self.parts))

    def head_ids(self) -> list[str]:
        """The ids, with "" for each later passage."""
        ids = self.ids.tolist()
        for row in np.flatnonzero(self.parts).tolist():
            ids[row] = ""
        return ids


def shown_path(path: Path) -> str:
    """A path that opens from the current folder: relative, unless that is the longer way."""
    try:
        relative = os.path.relpath(path)
    except (ValueError, OSError):  # another drive, or a current folder that is gone
        return str(path)
    if relative.startswith(os.pardir + os.sep) and len(relative) > len(str(path)):
        return str(path)
    return os.path.join(os.curdir, relative) if relative.startswith("-") else relative
