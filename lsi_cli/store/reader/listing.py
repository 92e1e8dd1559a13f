"""What the index remembers of each file. The newest segment that lists one has the last word."""

from collections.abc import Callable
from pathlib import Path

import numpy as np

from lsi_cli.arrays import Ints
from lsi_cli.documents.files import FileKey, FileRow, Source
from lsi_cli.store.format.file_table import FEW_FILES, FileRows, FileTable
from lsi_cli.store.format.stack import Stack


class FileReader:
    def __init__(self, stack: Stack, sources: dict[int, Source]) -> None:
        self._segments, self._sources = stack.segments, sources

    def get(self, key: FileKey) -> FileRow | None:
        for segment in reversed(self._segments):
            if (row := segment.files.find(key)) is not None:
                return segment.files.row(row)
        return None

    def newest(self, segment: int, table: FileTable, row: int) -> FileRow | None:
        """What is known now of the file at a row of the table of one segment in the stack."""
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
        """The file at an absolute path, or those in that folder, whichever sources they are of."""
        names = ((number, source.name_of(path)) for number, source in self._sources.items())
        return {
            key: row
            for number, name in names
            if name is not None
            for key, row in self.under(number, name).items()
        }

    def skipped(self) -> list[FileRow]:
        """Those that gave no text, whether or not they are files."""
        if len(self._segments) == 1:
            return list(self._rows(FileTable.with_problems).values())
        return [row for _, row in sorted(self.all().items()) if row.problem]

    def with_removals(self) -> dict[FileKey, FileRow]:
        """Those that the user took something out of."""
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
