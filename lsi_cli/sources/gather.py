"""Read sources into a catalog, giving every document an id of its own."""

import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import count
from pathlib import Path

import numpy as np

from lsi_cli.arrays import Strings, encode
from lsi_cli.config import IndexSettings, StrPath
from lsi_cli.errors import InputError
from lsi_cli.progress import notice
from lsi_cli.sources.catalog import (
    NO_FILE,
    Catalog,
    Source,
    shown_path,
)
from lsi_cli.sources.extract import Content, extract, skipped
from lsi_cli.sources.records import Document, Record, titled
from lsi_cli.sources.walk import Entry, corpus_of_collection

Inputs = StrPath | Document | Iterable[StrPath | Document]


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
    path = Path(os.path.expanduser(name))
    if not os.fspath(name) or not os.path.lexists(path):
        raise InputError(f"there is no file or folder '{name}'.")
    if path.is_dir() and os.access(path, os.R_OK) and (corpus := corpus_of_collection(path)):
        notice(f"{path} holds a test collection: reading only its documents, {corpus.name}.")
        return absolute(corpus)
    return absolute(path)


def absolute(name: StrPath) -> Path:
    """The path that a source is known by. A link to a file keeps the name that the user knows."""
    path = Path(os.path.expanduser(name))
    return path.resolve() if path.is_dir() else path.parent.resolve() / path.name


def read_entry(source: Source, entry: Entry) -> Content:
    if entry.problem:
        return skipped(entry.problem)
    if entry.name:
        return extract(source.path / entry.name, source.settings, named=False)
    return extract(Path(shown_path(source.path)), source.settings, named=True)


def own_ids(source: Source, name: str, records: list[Record]) -> list[str]:
    """The ids of a file's records, before any prefix."""
    whole = _text(name or source.path.name)
    return [record.id or whole for record in records]


@dataclass
class Gatherer:
    """Collects records. Ids that would clash get a prefix, so nothing is replaced by accident."""

    taken: set[str] = field(default_factory=set)
    _ids: list[str] = field(default_factory=list)
    _records: list[Record] = field(default_factory=list)
    _files: list[int] = field(default_factory=list)

    def prefixed(self, source: Source, ids: list[str]) -> Source:
        """A new source, with its name as a prefix if any of its ids is taken."""
        prefix = self._free_prefix(ids, "", _text(source.path.name))
        if prefix:
            notice(f"ids in {shown_path(source.path)} were taken, so they start with '{prefix}'.")
        return source._replace(prefix=prefix)

    def add_file(
        self, file: int, source: Source, name: str, records: list[Record], prefix: str
    ) -> str:
        """Add a file's records, and give their prefix: the one asked for, if that is free."""
        ids = own_ids(source, name, records)
        holds_records = name and any(record.id for record in records[:1])
        label = source.prefix + _text(name) if holds_records else _text(source.path.name)
        prefix = self._free_prefix(ids, prefix, label)
        self._add([prefix + id for id in ids] if prefix else ids, records, file)
        return prefix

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

    def _free_prefix(self, ids: list[str], preferred: str, label: str) -> str:
        def candidates() -> Iterator[str]:
            yield from (preferred, f"{label}/")
            yield from (f"{label}~{number}/" for number in count(2))

        return next(p for p in candidates() if self.taken.isdisjoint(p + id for id in ids))


def _text(name: str) -> str:
    """A file name as valid text: a byte that is not UTF-8 becomes \\xNN."""
    return os.fsencode(name).decode("utf-8", "backslashreplace")
