"""A segment's table of files, and which of its documents came from each file."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable
from functools import cached_property
from itertools import repeat
from typing import Any

import numpy as np

from lsi_cli.arrays import Ints, Strings, bisect_all
from lsi_cli.documents.files import FileKey, FileRow
from lsi_cli.store.format.array_file import Arrays, strings_as, strings_in

FileRows = dict[FileKey, FileRow | None]
"""None marks a file that is gone, and overrides the row that an older segment has for it."""

FEW_FILES = 50
"""Up to this many files are looked up by bisection. For more, the whole table is read."""

# The array that stores each field of a FileRow.
_NUMBERS = {
    "kind": "files.kinds",
    "size": "files.sizes",
    "modified": "files.dates",
    "stamp": "files.stamps",
    "digest": "files.digests",
    "records": "files.records",
}
_TEXTS = {
    "format": "files.formats",
    "reader": "files.readers",
    "prefix": "files.prefixes",
    "problem": "files.problems",
    "removed": "files.removed",
}


class FileTable:
    """The files that one segment lists, sorted by their keys: (source number, name)."""

    def __init__(self, arrays: Arrays) -> None:
        self._arrays = arrays
        self.sources = arrays["files.sources"]
        self.names = strings_in(arrays, "files.names")
        self.document_bounds = arrays["files.document_bounds"]
        self._name_at = self.names.reader()

    def __len__(self) -> int:
        return len(self.sources)

    def key(self, row: int) -> FileKey:
        return self.sources.item(row), self._name_at(row)

    def keys(self, rows: Ints) -> list[FileKey]:
        """The keys at these rows, which must be distinct and ascending."""
        return list(zip(self.sources[rows].tolist(), _picked(self.names, rows), strict=True))

    def between(self, first: FileKey, end: FileKey) -> Ints:
        """The rows with first <= key < end."""
        rows = range(len(self))
        return np.arange(*(bisect_left(rows, key, key=self.key) for key in (first, end)))

    def find(self, key: FileKey) -> int | None:
        """The row with this key, or None."""
        row = bisect_left(range(len(self)), key, key=self.key)
        return row if row < len(self) and self.key(row) == key else None

    def row(self, row: int) -> FileRow | None:
        """All that is stored at a row, or None if the row only says that the file is gone."""
        if self._arrays["files.forgotten"][row]:
            return None
        return FileRow(*self.key(row), *(value_at(row) for value_at in self._readers))

    @cached_property
    def _readers(self) -> list[Callable[[int], Any]]:
        """For each field of a FileRow after its key, a function from a row to its value."""
        numbers = {field: self._arrays[name].item for field, name in _NUMBERS.items()}
        texts = {field: strings_in(self._arrays, name).reader() for field, name in _TEXTS.items()}
        readers: dict[str, Callable[[int], Any]] = {**numbers, **texts}
        return [readers[field] for field in FileRow._fields[2:]]

    def under(self, source: int, name: str) -> Ints:
        """The rows of the file `name`, or of the files in that folder. "" is the whole source."""
        if not (top := name.rstrip("/")):
            return self.between((source, ""), (source + 1, ""))
        inside = self.between((source, f"{top}/"), (source, f"{top}0"))  # "0" follows "/"
        return np.concatenate([self.between((source, top), (source, f"{top}\0")), inside])

    def of_documents(self, documents: Ints) -> Ints:
        """For each of the segment's `documents`, the row of its file, or NO_FILE."""
        return bisect_all(self.document_bounds, documents, "right") - 1

    def of_document(self, document: int) -> int:
        return bisect_right(self.document_bounds.data, document) - 1

    def with_problems(self) -> Ints:
        """The rows of the files that gave no text."""
        return np.flatnonzero(strings_in(self._arrays, "files.problems").sizes())

    def with_removals(self) -> Ints:
        """The rows of the files from which the user has removed documents."""
        return np.flatnonzero(strings_in(self._arrays, "files.removed").sizes())

    def take(self, rows: Ints) -> FileRows:
        """As `row` for many distinct, ascending rows at once, by their keys."""
        if not len(rows):
            return {}
        arrays = self._arrays
        keys = self.keys(rows)
        columns = {field: arrays[name][rows].tolist() for field, name in _NUMBERS.items()}
        columns |= {f: _picked(strings_in(arrays, name), rows) for f, name in _TEXTS.items()}
        fields = zip(
            *zip(*keys, strict=True), *map(columns.__getitem__, FileRow._fields[2:]), strict=True
        )
        found: FileRows = dict(zip(keys, map(tuple.__new__, repeat(FileRow), fields), strict=True))
        forgotten = np.flatnonzero(arrays["files.forgotten"][rows]).tolist()
        return found | dict.fromkeys(map(keys.__getitem__, forgotten))


def encode_files(files: FileRows, file_rows: Ints) -> Arrays:
    """The arrays "files.*".

    `files` is sorted. `file_rows` has each document's index in it, or NO_FILE, and ascends.
    """
    rows = list(files.values())
    arrays = {
        "files.sources": np.array([source for source, _ in files], np.int64),
        **strings_as("files.names", Strings.of(name for _, name in files)),
        "files.forgotten": np.array([row is None for row in rows], bool),
        "files.document_bounds": np.searchsorted(file_rows, np.arange(len(files) + 1)),
    }
    for field, name in _NUMBERS.items():
        arrays[name] = np.array([getattr(row, field, 0) for row in rows], np.int64)
    for field, name in _TEXTS.items():
        arrays |= strings_as(name, Strings.of(getattr(row, field, "") for row in rows))
    return arrays


def _picked(strings: Strings, rows: Ints) -> list[str]:
    """The strings at distinct, ascending `rows`, with a shortcut for when those are all rows."""
    return strings.tolist() if len(rows) == len(strings) else strings.pick(rows)
