"""A batch of documents as arrays, which is how they pass between readers, workers and the store."""

import json
from collections.abc import Iterable
from itertools import repeat
from typing import Any, NamedTuple, Self

import numpy as np

from lsi_cli.arrays import Ints, Strings, bundle, encode
from lsi_cli.documents.records import Record


class Details(NamedTuple):
    """What only some documents have. It is stored as JSON, or as "" if all of it is empty."""

    format: str = ""  # of a file inside another
    fields: dict[str, list[str]] | None = None
    links: list[str] | None = None

    def encode(self) -> str:
        known = {key: value for key, value in self._asdict().items() if value}
        return json.dumps(known, ensure_ascii=False)

    @classmethod
    def decode(cls, text: str) -> Self:
        known: dict[str, Any] = json.loads(text) if text else {}
        return cls(known.get("format", ""), known.get("fields"), known.get("links"))


@bundle
class DocumentTable:
    """Documents, field by field. Every field has one row for each document."""

    ids: Strings
    texts: Strings
    details: Strings  # each an encoded Details
    titles: Ints  # documents x 2: the range of bytes in the text that is its title
    lines: Ints  # the line of its file at which it starts
    layouts: Ints  # each a Layout

    def __len__(self) -> int:
        return len(self.ids)

    @classmethod
    def of(cls, records: list[Record], layouts: Iterable[int] = repeat(0)) -> Self:
        """The table of some records. `layouts` has the Layout of each record's file."""
        columns = zip(*records, strict=True) if records else repeat((), len(Record._fields))
        ids, strings, title_starts, title_ends, lines, fields, formats, record_layouts, links = (
            columns
        )
        texts = Strings.of(strings)
        titles = np.array([title_starts, title_ends], np.int64).T.copy()
        lengths = np.fromiter(map(len, strings), np.int64, len(strings))
        for row in np.flatnonzero(texts.sizes() != lengths).tolist():  # beyond ASCII
            titles[row] = [len(encode(strings[row][:edge])) for edge in titles[row]]
        details = [
            Details(*known).encode() if any(known) else ""
            for known in zip(formats, fields, links, strict=True)
        ]
        layouts = [
            layout if inner is None else inner
            for inner, layout in zip(record_layouts, layouts, strict=False)
        ]
        return cls(
            ids=Strings.of(ids),
            texts=texts,
            details=Strings.of(details),
            titles=titles,
            lines=np.array(lines, np.int64),
            layouts=np.array(layouts, np.uint8),
        )

    @classmethod
    def join(cls, tables: "list[DocumentTable]") -> "DocumentTable":
        if len(tables) < 2:
            return tables[0] if tables else cls.of([])
        return cls(
            ids=Strings.join([table.ids for table in tables]),
            texts=Strings.join([table.texts for table in tables]),
            details=Strings.join([table.details for table in tables]),
            titles=np.concatenate([table.titles for table in tables]),
            lines=np.concatenate([table.lines for table in tables]),
            layouts=np.concatenate([table.layouts for table in tables]),
        )

    def take(self, rows: Ints) -> "DocumentTable":
        if np.array_equal(rows, np.arange(len(self))):
            return self
        return DocumentTable(
            ids=self.ids.take(rows),
            texts=self.texts.take(rows),
            details=self.details.take(rows),
            titles=self.titles[rows],
            lines=self.lines[rows],
            layouts=self.layouts[rows],
        )
