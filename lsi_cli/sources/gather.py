"""Read sources into a catalog, giving every document an id of its own."""

import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import count
from pathlib import Path
from typing import NamedTuple

import numpy as np

from lsi_cli.arrays import Strings, encode
from lsi_cli.config import IndexSettings, StrPath
from lsi_cli.errors import InputError
from lsi_cli.progress import Progress, notice
from lsi_cli.sources.catalog import (
    NO_FILE,
    UNSETTLED,
    Catalog,
    FileRow,
    Source,
    settled,
    shown_path,
)
from lsi_cli.sources.extract import Content, extract, skipped
from lsi_cli.sources.records import Document, Record, titled
from lsi_cli.sources.walk import Entry, corpus_of_collection, list_files

Inputs = StrPath | Document | Iterable[StrPath | Document]


class Listed(NamedTuple):
    """A file that a source holds now."""

    source: int
    entry: Entry


def sort_inputs(inputs: Inputs, settings: IndexSettings) -> tuple[list[Source], list[Document]]:
    sources, documents = [], []
    for item in [inputs] if isinstance(inputs, str | os.PathLike | Document) else inputs:
        if isinstance(item, Document):
            documents.append(item)
        elif isinstance(item, str | os.PathLike):
            sources.append(Source(_resolve(item), settings))
        else:
            raise InputError(f"a source must be a path or a Document, not {type(item).__name__}.")
    return list({source.path: source for source in sources}.values()), documents


def _resolve(name: StrPath) -> Path:
    path = Path(name).expanduser()
    if not os.fspath(name) or not os.path.lexists(path):
        raise InputError(f"there is no file or folder '{name}'.")
    if not path.is_dir():
        return path.parent.resolve() / path.name  # a link keeps the name that the user knows
    if os.access(path, os.R_OK) and (corpus := corpus_of_collection(path)):
        notice(f"{path} holds a test collection: reading only its documents, {corpus.name}.")
        return _resolve(corpus)
    return path.resolve()


def list_sources(sources: list[Source]) -> list[Listed]:
    """Every file once, under the first source that holds it."""
    listed: dict[str, Listed] = {}
    for number, source in enumerate(sources):
        for entry in list_files(source.path, source.settings):
            path = f"{source.path}/{entry.name}".rstrip("/")
            listed.setdefault(path, Listed(number, entry))
    return list(listed.values())


def read_files(sources: list[Source], files: list[Listed], progress: Progress) -> list[Content]:
    contents = []
    for done, (number, entry) in enumerate(files):
        progress("Reading", done, len(files) if len(files) > 1 else 0)
        source = sources[number]
        if entry.problem:
            contents.append(skipped(entry.problem))
        elif entry.name:
            contents.append(extract(source.path / entry.name, source.settings, named=False))
        else:
            contents.append(extract(Path(shown_path(source.path)), source.settings, named=True))
    return contents


@dataclass
class Gatherer:
    """Collects records. Ids that would clash get a prefix, so nothing is replaced by accident."""

    sources: list[Source]
    taken: set[str] = field(default_factory=set)
    _ids: list[str] = field(default_factory=list)
    _records: list[Record] = field(default_factory=list)
    _files: list[int] = field(default_factory=list)

    def choose_prefix(self, number: int, files: list[tuple[Listed, Content]]) -> None:
        """Prefix a new source's ids with its name, if any of them is taken."""
        source = self.sources[number]
        ids = [id for file, content in files for id in self._own_ids(file, content)]
        prefix = self._free_prefix(ids, "", _text(source.path.name))
        if prefix:
            notice(f"ids in {shown_path(source.path)} were taken, so they start with '{prefix}'.")
        self.sources[number] = source._replace(prefix=prefix)

    def add_file(self, row: int, file: Listed, content: Content, prefix: str | None) -> FileRow:
        """Add a file's records, keeping the prefix that it had before if that is still free."""
        source, entry = self.sources[file.source], file.entry
        ids = self._own_ids(file, content)
        holds_records = entry.name and any(record.id for record in content.records[:1])
        label = source.prefix + _text(entry.name) if holds_records else _text(source.path.name)
        prefix = self._free_prefix(ids, source.prefix if prefix is None else prefix, label)
        self._add([prefix + id for id in ids] if prefix else ids, content.records, row)
        modified = UNSETTLED if content.passing else settled(entry.modified)
        return FileRow(
            file.source,
            entry.name,
            entry.size,
            modified,
            content.digest,
            content.layout,
            prefix,
            content.problem,
        )

    def add_documents(self, documents: list[Document]) -> None:
        for document in documents:
            id, text, title = document.id, document.text, document.title
            if not (id and all(isinstance(part, str) for part in (id, text, title))):
                raise InputError(f"Document {id!r} needs an id, and only strings in its fields.")
            if id in self.taken:
                raise InputError(f"two documents have the id '{id}'. Give each its own.")
            self._add([id], [titled(id, title, text)], NO_FILE)

    def catalog(self) -> Catalog:
        titles = [
            (len(encode(text[:start])), len(encode(text[:end])))
            for _, text, start, end, _ in self._records
        ]
        return Catalog(
            Strings.of(self._ids),
            Strings.of(record.text for record in self._records),
            np.array(titles, np.uint32).reshape(-1, 2),
            np.array(self._files, np.int32),
            np.array([record.line for record in self._records], np.int64),
        )

    def _add(self, ids: list[str], records: list[Record], file: int) -> None:
        self.taken.update(ids)
        self._ids += ids
        self._records += records
        self._files += [file] * len(ids)

    def _own_ids(self, file: Listed, content: Content) -> list[str]:
        name = _text(file.entry.name or self.sources[file.source].path.name)
        return [record.id or name for record in content.records]

    def _free_prefix(self, ids: list[str], preferred: str, label: str) -> str:
        def candidates() -> Iterator[str]:
            yield from (preferred, f"{label}/")
            yield from (f"{label}~{number}/" for number in count(2))

        return next(p for p in candidates() if self.taken.isdisjoint(p + id for id in ids))


def _text(name: str) -> str:
    """A file name as valid text: a byte that is not UTF-8 becomes \\xNN."""
    return os.fsencode(name).decode("utf-8", "backslashreplace")
