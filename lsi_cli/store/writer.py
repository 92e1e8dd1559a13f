"""The one way to change an index: put a new segment on top of those that are kept."""

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from lsi_cli.arrays import NO_INTS, Ints, bounds_of, slices
from lsi_cli.errors import DamagedIndexError, MissingIndexError
from lsi_cli.factor.space import Basis, Coordinates, Space
from lsi_cli.matrix.controls import Controls, WordLists
from lsi_cli.progress import Progress, silent
from lsi_cli.spill import IN_MEMORY
from lsi_cli.store.format import schema
from lsi_cli.store.format.array_file import Arrays
from lsi_cli.store.format.commit import Transaction, transaction
from lsi_cli.store.format.field_index import CountedKeys
from lsi_cli.store.format.file_table import FileRows
from lsi_cli.store.format.manifest import Manifest, encoder_in, read_manifest
from lsi_cli.store.format.scratch import Scratch
from lsi_cli.store.format.segment import NO_DELETIONS, Deletions
from lsi_cli.store.format.segment_writer import Draft, encode_segment, with_fields
from lsi_cli.store.format.stored_controls import encode_controls
from lsi_cli.store.format.unread import overridden
from lsi_cli.store.format.vectors import compacted, encode_basis, encode_vectors, is_large
from lsi_cli.store.metadata import Metadata, encode_metadata
from lsi_cli.store.reader import IndexReader

if TYPE_CHECKING:
    from lsi_cli.encoder.record import EncoderRecord

__all__ = [
    "CountedKeys",
    "Draft",
    "FileRows",
    "IndexWriter",
    "SegmentSize",
    "TopSegments",
    "present_encoder",
    "segment_sizes",
    "with_fields",
    "writing",
]

STEP = 1 << 22
"""How many tokens or entries to work on at a time, unless a budget allows fewer."""
ROW_BYTES = 200
"""What a document, a file or a deletion costs a merge, as bytes of text."""


class SegmentSize(NamedTuple):
    """In bytes of text."""

    live: int
    deleted: int


def segment_sizes(reader: IndexReader, leaving: Ints) -> list[SegmentSize]:
    """From the oldest segment up, as they would be once these documents are deleted too."""
    stack, sizes = reader._stack, []
    deleted = np.concatenate([stack.documents.deleted, stack.documents.stored(leaving)])
    for segment, start in zip(stack.segments, stack.documents.starts, strict=False):
        rows = deleted[(deleted >= start) & (deleted < start + segment.document_count)] - start
        texts = segment.documents.texts
        others = segment.document_count + len(segment.files) + len(segment.deletions.documents)
        dead = int(texts.sizes(rows).sum()) + ROW_BYTES * len(rows)
        sizes.append(SegmentSize(texts.total_size() + ROW_BYTES * others - dead, dead))
    return sizes


class TopSegments:
    """The segments above the first `kept`, which a write merges into its own."""

    def __init__(self, reader: IndexReader, kept: int) -> None:
        self.reader, self.kept, self._stack = reader, kept, reader._stack
        self._segments = self._stack.segments[kept:]

    def verify(self) -> None:
        """Else damage would be copied under new checksums."""
        for file in self._stack.files[self.kept : len(self._stack.segments) if self.kept else None]:
            file.verify()

    def release(self) -> None:
        """Let go of the pages that have been read."""
        for file in self._stack.files:
            file.release()

    def documents(self) -> Ints:
        """The live ones."""
        numbering = self._stack.documents
        return np.arange(numbering.live_before(numbering.starts[[self.kept]])[0], len(numbering))

    def files(self) -> FileRows:
        rows: FileRows = {}
        for segment in self._segments:
            rows |= segment.files.take(np.arange(len(segment.files)))
        return rows

    def term_numbers(self, present: Ints) -> Ints:
        """For terms with these numbers at present, or -1: those that they have from now on."""
        end = max(segment.term_end for segment in self._stack.segments[: self.kept])
        is_new = (present < 0) | (present >= end)
        return np.where(is_new, end - 1 + np.cumsum(is_new), present)

    def deletions(self, leaving: Ints, step: int) -> Deletions:
        """All that these segments, and the documents that are `leaving`, take from those below."""
        stack, matrix, none = self._stack, self.reader.matrix, np.empty(0, np.int64)
        columns, _ = self.reader.documents.columns_of(leaving)
        several = [segment.deletions for segment in self._segments]
        stored = stack.documents.stored(leaving), stack.columns.stored(columns)
        several.append(Deletions(*stored, none, none))
        for first, end in slices(bounds_of(matrix.token_counts(columns)), step):
            lost = np.unique(matrix.tokens(columns[first:end]).words, return_counts=True)
            several.append(Deletions(none, none, *lost))
        documents, columns, words, counts = Deletions.join(several)
        below = words < stack.words.starts[self.kept]
        return Deletions(
            documents[documents < stack.documents.starts[self.kept]],
            columns[columns < stack.columns.starts[self.kept]],
            words[below],
            counts[below],
        )


class WrittenSegment(NamedTuple):
    """A segment that another process has made."""

    entry: dict[str, object] | None  # in the manifest, if it could write to the index's folder
    arrays: Arrays | None  # if not


class SegmentWriter(NamedTuple):
    """Writes base segments, from any process."""

    transaction: Transaction
    beacon: Path  # a file of this write, by which a process knows that it shares the folder
    metadata: Metadata
    compact: bool

    def write(self, draft: Draft, term_numbers: Ints, coordinates: Coordinates) -> WrittenSegment:
        arrays = {
            **encode_segment(
                draft, self.metadata, term_numbers, NO_DELETIONS, NO_INTS, STEP, IN_MEMORY
            ),
            **encode_vectors(coordinates, self.compact, IN_MEMORY),
        }
        # Another user's private file would be of no use to the index's owner.
        with suppress(OSError):
            if self.beacon.stat().st_uid == getattr(os, "geteuid", int)():
                entry = self.transaction.write("segment", arrays, schema.SEGMENT, lambda: None)
                return WrittenSegment(entry, None)
        return WrittenSegment(None, arrays)


def as_stored(basis: Basis, frequencies: Ints, columns: int, metadata: Metadata) -> Basis:
    """Compact, if it is large. `frequencies` has one for every term."""
    if basis.compact or (is_large(basis, columns) and metadata.settings.solver != "exact"):
        return compacted(basis, frequencies)
    return basis


class IndexWriter:
    def __init__(self, transaction: Transaction) -> None:
        self._transaction, self.spill, self.step = transaction, Scratch(transaction), STEP
        self.progress: Progress = silent
        self._replaced = _present_manifest(transaction.folder)
        self.encoder = encoder_in(self._replaced)
        """The encoder of the version to be committed. At first, that of the present one."""

    def replace_all(
        self, metadata: Metadata, draft: Draft, space: Space, controls: Controls, lists: WordLists
    ) -> None:
        """Commit an index of this one segment."""
        basis = as_stored(space.basis, draft.frequencies, draft.width, metadata)
        entry = self._segment(
            metadata, draft, NO_INTS, NO_DELETIONS, NO_INTS, space.coordinates, basis.compact
        )
        self.replace_all_with(metadata, [WrittenSegment(entry, None)], basis, controls, lists)

    def for_workers(self, metadata: Metadata, compact: bool) -> SegmentWriter:
        beacon = self._transaction.new_path("beacon.tmp")
        self._transaction.create(beacon).close()
        return SegmentWriter(self._transaction, beacon, metadata, compact)

    def replace_all_with(
        self,
        metadata: Metadata,
        segments: Iterable[WrittenSegment],
        basis: Basis,
        controls: Controls,
        lists: WordLists,
    ) -> None:
        """Commit an index of these base segments. `basis` is as it is to be stored."""
        write, release = self._transaction.write, self.spill.release
        entries = [
            entry or write("segment", arrays or {}, schema.SEGMENT, release)
            for entry, arrays in segments
        ]
        files: dict[str, object] = {
            "segments": entries,
            "space": write("space", encode_basis(basis), schema.SPACE, release),
            "controls": None,
        }
        if controls:
            arrays = encode_controls(controls, lists)
            files["controls"] = write("controls", arrays, schema.CONTROLS, release)
        self._commit(metadata._replace(base_segments=len(entries)), files)

    def replace_top(
        self,
        metadata: Metadata,
        top: TopSegments,
        draft: Draft,
        present_terms: Ints,
        coordinates: Coordinates,
        leaving: Ints,
    ) -> None:
        """Commit the segments below `top`, less the documents that are `leaving`, and this one."""
        old = top.reader._stack.manifest
        numbers, deletions = top.term_numbers(present_terms), top.deletions(leaving, self.step)
        compact = top.reader.space.basis.compact
        unread = overridden(top.reader._stack, top.kept, draft.files)
        segment = self._segment(metadata, draft, numbers, deletions, unread, coordinates, compact)
        segments = [*old["segments"][: top.kept], segment]
        self._commit(
            metadata, {"segments": segments, "space": old["space"], "controls": old["controls"]}
        )

    def commit_encoder(self) -> None:
        """Commit the same documents with `encoder`, unless the index has that one already."""
        if self.encoder != encoder_in(self._replaced):
            left_out = "encoder", "crc32"
            self._commit_with_windows(
                {k: v for k, v in self._replaced.items() if k not in left_out}
            )

    def _segment(
        self,
        metadata: Metadata,
        draft: Draft,
        numbers: Ints,
        gone: Deletions,
        gone_unread: Ints,
        coordinates: Coordinates,
        compact: bool,
    ) -> dict[str, object]:
        arrays = {
            **encode_segment(draft, metadata, numbers, gone, gone_unread, self.step, self.spill),
            **encode_vectors(coordinates, compact, self.spill),
        }
        return self._transaction.write("segment", arrays, schema.SEGMENT, self.spill.release)

    def _commit(self, metadata: Metadata, files: dict[str, object]) -> None:
        header = encode_metadata(metadata, self._transaction.folder)
        self._commit_with_windows({"format": schema.FORMAT_VERSION, "header": header, **files})

    def _commit_with_windows(self, manifest: Manifest) -> None:
        if self.encoder:
            from lsi_cli.store.window_writer import windows_section  # not for a plain index

            manifest["encoder"] = windows_section(
                self._transaction, manifest, self._replaced, self.encoder, self.progress
            )
        self._transaction.commit(manifest)
        self._replaced, self.encoder = manifest, encoder_in(manifest)


def present_encoder(folder: Path) -> "EncoderRecord | None":
    """That of the index in this folder, if there is an index and it has one."""
    return encoder_in(_present_manifest(folder))


def _present_manifest(folder: Path) -> Manifest:
    try:
        return read_manifest(folder)
    except (MissingIndexError, DamagedIndexError):  # a build is the remedy for both
        return {}


@contextmanager
def writing(folder: Path) -> Iterator[IndexWriter]:
    """Be the only writer of the index in this folder."""
    with transaction(folder) as started:
        yield IndexWriter(started)
