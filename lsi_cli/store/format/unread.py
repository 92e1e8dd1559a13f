"""Files without text, which are found by their names, types and dates.

They are no documents of their segment, and have no columns. Each segment lists its own, with their
ids and fields. For the default model, they are shown as further segments of empty documents.
"""

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lsi_cli.arrays import NO_INTS, Floats, Ints, Strings, distinct, find_sorted
from lsi_cli.documents.files import FileKey, Source
from lsi_cli.documents.records import Layout
from lsi_cli.spill import SpillStore
from lsi_cli.store.document_store import DocumentStore
from lsi_cli.store.format import schema
from lsi_cli.store.format.array_file import Arrays, strings_as, strings_in
from lsi_cli.store.format.file_table import FEW_FILES, FileRows
from lsi_cli.store.format.numbering import Numbering
from lsi_cli.store.format.segment import Segment
from lsi_cli.store.format.stack import Stack
from lsi_cli.store.format.vectors import Vectors
from lsi_cli.text.analyzer import Analyzer


def encode_unread(
    files: FileRows, sources: dict[int, Source], analyzer: Analyzer, spill: SpillStore
) -> Arrays:
    """The arrays "unread.*", for those of a segment's sorted `files` that have no text."""
    from lsi_cli.store.format.field_index import encode_fields  # here, to save start-up time

    rows = {place: row for place, row in enumerate(files.values()) if row and row.is_unread}
    ids = Strings.of(row.prefix + sources[row.source].id_of(row.name) for row in rows.values())
    fields = encode_fields(_without_text(ids), np.zeros(len(ids), int), [""], {}, analyzer, spill)
    return {
        "unread.files": np.array(list(rows), np.int64),
        **strings_as("unread.ids", ids),
        "unread.id_order": ids.sorted_order(),
        **{f"unread.{name}": array for name, array in fields.items() if name.startswith("facets.")},
    }


def overridden(stack: Stack, kept: int, files: FileRows) -> Ints:
    """The unread files of the first `kept` segments that have a newer row in `files`.

    Gives their numbers among the unread files of the whole stack, ascending.
    """
    found = [NO_INTS]
    start = 0
    for segment in stack.segments[:kept]:
        rows = segment.optional("unread.files")
        if len(rows) and len(files) <= FEW_FILES:
            listed = [row for row in map(segment.files.find, files) if row is not None]
            places = find_sorted(rows, np.array(listed, np.int64))
        else:
            places = np.flatnonzero([key in files for key in segment.files.keys(rows)])
        found.append(start + places[places >= 0])
        start += len(rows)
    return np.concatenate(found)


def live_keys(stack: Stack) -> list[FileKey]:
    """The keys of the unread files that no newer segment overrides."""
    keys = [key for s in stack.segments for key in s.files.keys(s.optional("unread.files"))]
    deleted = set(_deleted(stack).tolist())
    return [key for number, key in enumerate(keys) if number not in deleted]


def with_unread(stack: Stack) -> Stack | None:
    """A stack in which each unread file is an empty document, after all real documents.

    Gives None if there are no live unread files.
    """
    counts = [len(segment.optional("unread.files")) for segment in stack.segments]
    if not any(counts) or sum(counts) == len(deleted := _deleted(stack)):
        return None
    shown = [_UnreadSegment(s) for s, count in zip(stack.segments, counts, strict=True) if count]
    segments = [*stack.segments, *shown]
    wider = Stack(
        stack.manifest,
        stack.header,
        segments,
        stack.space,
        stack.controls,
        stack.files,
        stack.windows,
    )
    wider.documents, wider.columns = (
        Numbering(
            [*np.diff(stored.starts).tolist(), *filter(None, counts)],
            np.concatenate([stored.deleted, stored.starts[-1] + deleted]),
        )
        for stored in (stack.documents, stack.columns)
    )
    return wider


class _UnreadSegment(Segment):
    """The unread files of one segment, presented as a segment of empty documents."""

    def __init__(self, segment: Segment) -> None:
        stored = segment.arrays
        rows = segment.optional("unread.files")
        rank = segment.vectors.codes.shape[1]
        arrays = _zeros({"documents": len(rows), "columns": len(rows), "rank": rank, "2": 2})
        arrays |= {name: stored[name] for name in arrays if name.startswith("files.")}
        arrays |= {name: stored[f"unread.{name}"] for name in arrays if name.startswith("facets.")}
        arrays["files.document_bounds"] = rows.searchsorted(np.arange(len(segment.files) + 1))
        arrays["documents.id_order"] = stored["unread.id_order"]
        arrays["vectors.column_scales"] = np.ones(len(rows), np.float32)
        super().__init__(arrays)
        self._ids = strings_in(stored, "unread.ids")

    @cached_property
    def documents(self) -> DocumentStore:
        return _without_text(self._ids)

    @cached_property
    def vectors(self) -> Vectors:
        return _ZeroVectors.named(self.arrays)


class _ZeroVectors(Vectors):
    """Vectors that are all zero, so that a query spends no time on multiplying them."""

    def products(self, queries: Floats) -> Floats:
        return np.zeros((*queries.shape[:-1], len(self.codes)), np.float32)

    def nearby(self, query: Floats, share: float) -> tuple[Ints, Floats]:
        return NO_INTS, np.empty(0, np.float32)


def _deleted(stack: Stack) -> Ints:
    numbers = [segment.optional("deleted.unread") for segment in stack.segments]
    return distinct(np.concatenate(numbers, dtype=np.int64))


def _without_text(ids: Strings) -> DocumentStore:
    """Documents with these ids and empty texts."""
    count = len(ids)
    empty = Strings(np.zeros(count, np.uint8), np.arange(count + 1))
    titles = np.zeros((count, 2), np.int8)
    lines = np.ones(count, np.int8)
    return DocumentStore(ids, empty, empty, titles, lines, np.full(count, Layout.FLOW, np.uint8))


def _zeros(sizes: dict[str, int]) -> dict[str, NDArray[Any]]:
    """Every array of schema.SEGMENT, filled with zeros, with the axes' lengths from `sizes`.

    An axis that `sizes` does not name, or that the schema marks "or 0", has length 0.
    """

    def length(axis: str) -> int:
        return (
            0 if axis.endswith(" or 0") else sizes.get(axis.removesuffix("+1"), 0) + ("+1" in axis)
        )

    return {
        name: np.zeros(tuple(map(length, array.shape.split(", "))), array.types.split()[-1])
        for name, array in schema.SEGMENT.items()
    }
