"""Collect records into a catalog, giving every document an id of its own."""

import os
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import chain, count

import numpy as np

from lsi_cli.arrays import Strings, encode
from lsi_cli.errors import InputError
from lsi_cli.progress import notice
from lsi_cli.sources.catalog import (
    NO_FILE,
    Catalog,
    Source,
    shown_path,
)
from lsi_cli.sources.extract import Content
from lsi_cli.sources.passages import passages
from lsi_cli.sources.records import Layout, Record


def own_ids(source: Source, name: str, records: list[Record]) -> list[str]:
    """The ids of a file's records, before any prefix."""
    whole = _text(name or source.path.name)
    return [record.id_in(whole) for record in records]


@dataclass
class Gatherer:
    """Collects records. Ids that would clash get a prefix, so nothing is replaced by accident."""

    in_passages: bool = False
    taken: set[str] = field(default_factory=set)
    _ids: list[str] = field(default_factory=list)
    _records: list[Record] = field(default_factory=list)
    _parts: list[int] = field(default_factory=list)
    _files: list[int] = field(default_factory=list)

    def prefixed(self, source: Source, ids: list[str]) -> Source:
        """A new source, with its name as a prefix if any of its ids is taken."""
        prefix = self._free_prefix(ids, "", _text(source.path.name))
        if prefix:
            notice(f"ids in {shown_path(source.path)} were taken, so they start with '{prefix}'.")
        return source._replace(prefix=prefix)

    def add_file(self, file: int, source: Source, name: str, content: Content, prefix: str) -> str:
        """Add a file's records, and give their prefix: the one asked for, if that is free."""
        records = content.records
        ids = own_ids(source, name, records)
        holds_records = name and any(record.id for record in records[:1])
        label = source.prefix + _text(name) if holds_records else _text(source.path.name)
        prefix = self._free_prefix(ids, prefix, label)
        self._add([prefix + id for id in ids] if prefix else ids, records, file, content.layout)
        return prefix

    def add_without_file(self, records: list[Record]) -> None:
        ids = [record.id for record in records]
        if len(set(ids) - self.taken) < len(ids):
            twice = next(id for id, n in Counter(ids).items() if n > 1 or id in self.taken)
            raise InputError(f"two documents have the id '{twice}'. Give each its own.")
        self._add(ids, records, NO_FILE, Layout.FLOW)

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
            np.array(self._parts, np.int32),
        )

    def _add(self, ids: list[str], records: list[Record], file: int, layout: int) -> None:
        self.taken.update(ids)
        parts = [0] * len(ids)
        if self.in_passages:
            cut = [list(passages(record, layout)) for record in records]
            ids = [id for id, pieces in zip(ids, cut, strict=True) for _ in pieces]
            parts = [part for pieces in cut for part in range(len(pieces))]
            records = list(chain.from_iterable(cut))
        self._ids += ids
        self._records += records
        self._parts += parts
        self._files += [file] * len(ids)

    def _free_prefix(self, ids: list[str], preferred: str, label: str) -> str:
        def candidates() -> Iterator[str]:
            yield from (preferred, f"{label}/")
            yield from (f"{label}~{number}/" for number in count(2))

        return next(p for p in candidates() if self.taken.isdisjoint(p + id for id in ids))


def _text(name: str) -> str:
    """A file name as valid text: a byte that is not UTF-8 becomes \\xNN."""
    return os.fsencode(name).decode("utf-8", "backslashreplace")
