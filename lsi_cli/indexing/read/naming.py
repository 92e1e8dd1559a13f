"""Settle the ids of freshly read documents, and leave out those that the user has removed."""

from itertools import groupby

import numpy as np

from lsi_cli.arrays import Ints, Mask, Strings
from lsi_cli.documents.files import NO_FILE, Source, as_text, shown_path
from lsi_cli.documents.records import Layout, first_repeat
from lsi_cli.errors import InputError
from lsi_cli.formats.extract import Content, repeated_id
from lsi_cli.indexing.read.ids import Ids
from lsi_cli.indexing.removals import still_wanted
from lsi_cli.indexing.survey import File
from lsi_cli.store.document_store import DocumentStore
from lsi_cli.store.reader import IndexReader


class Naming:
    def __init__(
        self, fresh: DocumentStore, homes: Ints, numbered: Mask, old: IndexReader | None, ids: Ids
    ) -> None:
        """`homes` is ascending, and `numbered` says whose own id only counts it off."""
        self._fresh, self._homes, self._numbered, self._old = fresh, homes, numbered, old
        self._ids, self._names, self._renamed = ids, fresh.ids.tolist(), False
        self.wanted = np.ones(len(fresh), bool)

    def final_ids(self) -> Strings:
        return Strings.of(self._names) if self._renamed else self._fresh.ids

    def name_loose(self) -> None:
        """Those without a file."""
        rows = self._rows(NO_FILE)
        own, piped = rows[~self._numbered[rows]], rows[self._numbered[rows]]
        self._ids.replace(self._own_ids(own))
        self._rename(piped, self._ids.for_piped(self._own_ids(piped)))

    def name_files(
        self, sources: dict[int, Source], files: list[File], contents: dict[int, Content]
    ) -> tuple[dict[int, Source], dict[int, str]]:
        """The sources with their prefixes, and by its place each file's that was read."""
        sources, prefixes = dict(sources), {}
        indexed = self._old.metadata.sources if self._old else {}
        # Files that were indexed before go first, so that they keep their ids.
        order = sorted(contents, key=lambda place: files[place].row is None)
        for number, group in groupby(order, lambda place: files[place].key[0]):
            by_file = {place: self._wanted_rows(place, files[place]) for place in group}
            if number not in indexed:
                every = self._own_ids(np.concatenate(list(by_file.values())))
                sources[number] = self._ids.prefixed(sources[number], every)
            for place, rows in by_file.items():
                prefixes[place] = self._claim(sources[number], files[place], contents[place], rows)
        return sources, prefixes

    def _claim(self, source: Source, file: File, content: Content, rows: Ints) -> str:
        names, name = self._own_ids(rows), file.key[1]
        prefix = file.row.prefix if file.row else source.prefix
        if not name and (repeat := first_repeat(names)):  # its blocks could not know
            lines = self._fresh.lines[rows[list(repeat)]]
            raise repeated_id(shown_path(source.path), names[repeat[0]], *lines)
        if content.appended and (again := self._ids.taken([prefix + id for id in names])):
            raise InputError(
                f"{shown_path(source.path)} repeats the id '{again[0]}' on a new line."
            )
        holds_records = name and content.layout == Layout.RECORD
        label = source.prefix + as_text(name) if holds_records else as_text(source.path.name)
        if prefix := self._ids.claim(names, prefix, label):
            self._rename(rows, [prefix + id for id in names])
        return prefix

    def _wanted_rows(self, place: int, file: File) -> Ints:
        rows = self._rows(place)
        if not (self._old and file.row and file.row.removed):
            return rows
        numbered, documents = self._numbered[rows], self._old.documents
        texts, indexed = [], []
        if numbered.any():
            texts = self._fresh.texts.take(rows).tolist()
            indexed = documents.table(documents.of_files([file.key])).texts.tolist()
        self.wanted[rows] = still_wanted(file.row, self._own_ids(rows), texts, numbered, indexed)
        return rows[self.wanted[rows]]

    def _rows(self, place: int) -> Ints:
        return np.arange(*self._homes.searchsorted(np.array([place, place + 1], np.int32)))

    def _own_ids(self, rows: Ints) -> list[str]:
        return list(map(self._names.__getitem__, rows.tolist()))

    def _rename(self, rows: Ints, ids: list[str]) -> None:
        for row, id in zip(rows.tolist(), ids, strict=True):
            self._names[row], self._renamed = id, True
