"""What the index remembers of each file. A newer segment's row overrides an older one's."""

from collections.abc import Callable
from pathlib import Path

import numpy as np

from lsi_cli.arrays import Ints
from lsi_cli.documents.files import FileKey, FileRow, Source
from lsi_cli.store.format.file_table import FEW_FILES, FileRows, FileTable
from lsi_cli.store.format.stack import Stack


class FileReader:
    def __init__(self, stack: Stack, sources: dict[int, Source]) -> None:
        self._segments = stack.segments
        self._sources = sources

    def get(self, key: FileKey) -> FileRow | None:
        for segment in reversed(self._segments):
            if (row := segment.files.find(key)) is not None:
                return segment.files.row(row)
        return None

    def newest(self, segment: int, table: FileTable, row: int) -> FileRow | None:
        """The current row of the file that is at `row` of `table`, in segment number `segment`."""
        for newer in self._segments[:segment:-1]:
            if (found := newer.files.find(table.key(row))) is not None:
                return newer.files.row(found)
        return table.row(row)

    def __getitem__(self, key: FileKey) -> FileRow:
        if not (row := self.get(key)):
            raise KeyError(key)
        return row

    def all(self) -> dict[FileKey, FileRow]:
        return self._rows(lambda table: np.arange(len(table)))

    def under(self, source: int, name: str) -> dict[FileKey, FileRow]:
        """The file of this name, or those in this folder. "" is the whole source."""
        return self._rows(lambda table: table.under(source, name))

    def at(self, path: Path) -> dict[FileKey, FileRow]:
        """The file at an absolute path, or the files in that folder, from all sources."""
        names = ((number, source.name_of(path)) for number, source in self._sources.items())
        return {
            key: row
            for number, name in names
            if name is not None
            for key, row in self.under(number, name).items()
        }

    def skipped(self) -> list[FileRow]:
        """The rows of all that gave no text, pipes and broken links included; sorted by key."""
        if len(self._segments) == 1:
            return list(self._rows(FileTable.with_problems).values())
        return [row for _, row in sorted(self.all().items()) if row.problem]

    def with_removals(self) -> dict[FileKey, FileRow]:
        """The files from which the user has removed documents."""
        if len(self._segments) == 1:
            return self._rows(FileTable.with_removals)
        tables = (segment.files for segment in self._segments)
        keys = {key for table in tables for key in table.keys(table.with_removals())}
        rows = map(self.get, keys) if len(keys) <= FEW_FILES else self.all().values()
        return {row.key: row for row in rows if row and row.removed}

    def _rows(self, choose: Callable[[FileTable], Ints]) -> dict[FileKey, FileRow]:
        rows: FileRows = {}
        for segment in self._segments:
            rows |= segment.files.take(choose(segment.files))
        return {key: row for key, row in rows.items() if row}
