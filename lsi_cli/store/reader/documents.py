"""The live documents: their ids, texts and files, and which columns of the matrix each one is."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from lsi_cli.arrays import Ints, Mask, bounds_of, decode, distinct, ranges
from lsi_cli.documents.dates import NO_DATE, local_time, stated_date
from lsi_cli.documents.files import NO_FILE, FileKey, FileRow
from lsi_cli.documents.keys import type_of
from lsi_cli.documents.records import Layout
from lsi_cli.documents.table import Details, DocumentTable
from lsi_cli.store.format.file_table import FEW_FILES
from lsi_cli.store.format.stack import Stack
from lsi_cli.store.format.texts import Text, text_at
from lsi_cli.store.metadata import Metadata
from lsi_cli.store.reader.listing import FileReader

__all__ = ["DocumentFiles", "DocumentReader", "Facts", "StoredDocument", "Text"]


class DocumentFiles(NamedTuple):
    """The files of some documents."""

    files: list[FileKey]  # sorted
    places: Ints  # per document: its file's place among those, or NO_FILE

    def of(self, position: int) -> FileKey | None:
        """The key of the file of the document at `position`, or None if it has no file."""
        return None if self.places[position] == NO_FILE else self.files[self.places[position]]


class Facts(NamedTuple):
    """What a hit shows of its document, besides the id, the title and the text."""

    type: str
    date: str | None  # ISO 8601: the date that it states, or else its file's in local time
    fields: dict[str, list[str]]
    unread: str | None  # why its file has no text


class StoredDocument(NamedTuple):
    """One document, for showing it."""

    id: str
    text: Text
    title: tuple[int, int]  # a range of bytes in the text; (0, 0) if it has none
    first_line: int  # or page, in its file
    layout: int
    file: FileRow | None
    details: Text

    def inner_path(self, metadata: Metadata) -> str | None:
        """The rest of the document's id after its file's id: "", "/a/b.pdf" or "#3".

        None if the document has no file, or an id of another kind, as a record may.
        """
        if not self.file:
            return None
        file_id = self.file.prefix + metadata.sources[self.file.source].id_of(self.file.name)
        return self.id[len(file_id) :] if self.id.startswith(file_id) else None

    def facts(self) -> Facts:
        details = Details.decode(decode(self.details[:]))
        file = self.file
        name = self.id if file and self.layout != Layout.RECORD else ""
        modified = file and local_time(file.modified)
        fields = details.fields or {}
        date = fields["date"][0] if stated_date(fields) != NO_DATE else None
        kind = type_of(name, details.format or (file.format if file else "text"))
        unread = file.problem.replace("\n", ", ").rstrip(".") if file and file.problem else None
        return Facts(kind, date or (modified.isoformat() if modified else None), fields, unread)


class DocumentReader:
    """Documents and columns are given, and come back, by their live numbers."""

    def __init__(self, stack: Stack, files: FileReader) -> None:
        self._files = files
        self._segments = stack.segments
        self._documents = stack.documents
        self._columns = stack.columns

    def __len__(self) -> int:
        return len(self._documents)

    @property
    def in_passages(self) -> bool:
        """Whether any document is more than one column."""
        return len(self._columns) > len(self)

    def ids(self, documents: Ints | None = None) -> list[str]:
        """The ids of these documents, or by default of all."""
        documents = np.arange(len(self)) if documents is None else documents
        ids: list[str] = self._documents.gather(
            documents,
            lambda n, rows: np.array(self._segments[n].documents.ids.take(rows).tolist(), object),
        ).tolist()
        return ids

    def find(self, ids: list[str]) -> Ints:
        """The document with each id, or -1."""
        found = np.full(len(ids), -1)
        for segment, start in zip(self._segments, self._documents.starts, strict=False):
            rows = segment.find_documents(ids)
            here = np.flatnonzero(rows >= 0)
            found[here] = np.maximum(found[here], self._documents.live(rows[here] + start))
        return found

    def table(self, documents: Ints) -> DocumentTable:
        """These documents, in this order, with their whole texts unpacked."""
        pieces = list(self._documents.split(documents))
        tables = [self._segments[number].documents.take(rows) for number, _, rows in pieces]
        if len(tables) == 1:
            return tables[0]
        order = np.concatenate([np.arange(len(documents))[positions] for _, positions, _ in pieces])
        return DocumentTable.join(tables).take(np.argsort(order))

    def one(self, document: int) -> StoredDocument:
        """One document. Its text is unpacked only as far as it is read."""
        number, row = self._documents.locate(document)
        segment = self._segments[number]
        stored = segment.documents
        file_row = segment.files.of_document(row)
        return StoredDocument(
            id=stored.ids[row],
            text=text_at(stored.texts, row),
            title=tuple(stored.titles[row].tolist()),
            first_line=stored.lines.item(row),
            layout=stored.layouts.item(row),
            file=None
            if file_row == NO_FILE
            else self._files.newest(number, segment.files, file_row),
            details=text_at(stored.details, row),
        )

    def texts(self, documents: Ints) -> Iterator[Text]:
        for number, row in map(self._documents.locate, documents.tolist()):
            yield text_at(self._segments[number].documents.texts, row)

    def titles(self, documents: Ints) -> Iterator[str]:
        return (
            decode(found.text[slice(*found.title)]) for found in map(self.one, documents.tolist())
        )

    def lines(self, documents: Ints) -> Ints:
        """The line, or the page, of its file at which each document starts."""
        return self._documents.gather(
            documents, lambda n, rows: self._segments[n].documents.lines[rows].astype(np.int64)
        )

    def sizes(self, documents: Ints) -> Ints:
        """The size of each document's text, in bytes."""
        return self._documents.gather(
            documents, lambda n, rows: self._segments[n].documents.texts.sizes(rows)
        )

    def files_of(self, documents: Ints) -> DocumentFiles:
        """The files that these documents came from."""
        pieces = []
        for number, positions, rows in self._documents.split(documents):
            table = self._segments[number].files
            file_rows = table.of_documents(rows)
            used = distinct(file_rows[file_rows != NO_FILE])
            pieces.append((positions, table.keys(used), np.searchsorted(used, file_rows, "right")))
        files = sorted({key for _, keys, _ in pieces for key in keys})
        ranks = {key: rank for rank, key in enumerate(files)}
        places = np.empty(len(documents), np.int64)
        for positions, keys, after in pieces:
            places[positions] = np.array([NO_FILE, *map(ranks.__getitem__, keys)])[after]
        return DocumentFiles(files, places)

    def of_files(self, files: list[FileKey]) -> Ints:
        """The documents that came from these files, ascending."""
        wanted = set(files)
        stored = []
        for segment, start in zip(self._segments, self._documents.starts, strict=False):
            table = segment.files
            if len(wanted) <= FEW_FILES:
                found = map(table.find, sorted(wanted))
                rows = np.array([row for row in found if row is not None], np.int64)
            else:
                rows = np.flatnonzero([key in wanted for key in table.keys(np.arange(len(table)))])
            firsts = table.document_bounds[rows]
            stored.append(start + ranges(firsts, table.document_bounds[rows + 1] - firsts))
        live = self._documents.live(np.concatenate(stored))
        return live[live >= 0]

    def fresh_order(self, documents: Ints) -> Ints:
        """Keys that sort them as a fresh build would number them."""
        if len(self._segments) == 1:
            return documents
        places = self.files_of(documents).places
        lines = self.lines(documents) * (places != NO_FILE)
        return np.argsort(np.lexsort((documents, lines, places)))

    def owners(self, columns: Ints) -> Ints:
        """The document of each column."""
        if not self.in_passages:
            return columns
        starts = self._documents.starts
        stored = self._columns.gather(
            columns, lambda n, rows: self._segments[n].owners(rows) + starts[n]
        )
        return self._documents.live(stored)

    def by_column(self, per_document: Mask) -> Mask:
        """Expand a mask of shape (documents,) to one of shape (columns,)."""
        return per_document[self.owners(np.arange(len(self._columns)))]

    def columns_of(self, documents: Ints) -> tuple[Ints, Ints]:
        """Gives (columns, bounds): documents[i] has columns[bounds[i] : bounds[i + 1]]."""
        if not self.in_passages:
            return documents, np.arange(len(documents) + 1)
        firsts, ends = (
            self._documents.gather(
                documents,
                lambda n, rows, step=step: (  # type: ignore[misc]
                    self._segments[n].first_columns(rows + step) + self._columns.starts[n]
                ),
            )
            for step in (0, 1)
        )
        return ranges(self._columns.live(firsts), ends - firsts), bounds_of(ends - firsts)

    def passage(self, column: int) -> slice:
        """The bytes of its document's text that a column stands for."""
        number, row = self._columns.locate(column)
        return self._segments[number].passage(row)
