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
    """The live and the deleted part of a segment, in bytes of text plus ROW_BYTES a row."""

    live: int
    deleted: int


def segment_sizes(reader: IndexReader, leaving: Ints) -> list[SegmentSize]:
    """Each segment's size, from the oldest up, once the documents `leaving` are deleted too."""
    stack = reader._stack
    sizes = []
    deleted = np.concatenate([stack.documents.deleted, stack.documents.stored(leaving)])
    for segment, start in zip(stack.segments, stack.documents.starts, strict=False):
        rows = deleted[(deleted >= start) & (deleted < start + segment.document_count)] - start
        texts = segment.documents.texts
        others = segment.document_count + len(segment.files) + len(segment.deletions.documents)
        dead = int(texts.sizes(rows).sum()) + ROW_BYTES * len(rows)
        sizes.append(SegmentSize(texts.total_size() + ROW_BYTES * others - dead, dead))
    return sizes


class TopSegments:
    """The segments above the first `kept`. A write merges them into its new segment."""

    def __init__(self, reader: IndexReader, kept: int) -> None:
        self.reader = reader
        self.kept = kept
        self._stack = reader._stack
        self._segments = self._stack.segments[kept:]

    def verify(self) -> None:
        """Check their checksums, so that a merge does not copy damage under new ones.

        If no segment is kept, all files of the index are checked.
        """
        for file in self._stack.files[self.kept : len(self._stack.segments) if self.kept else None]:
            file.verify()

    def release(self) -> None:
        """Let go of the pages that have been read."""
        for file in self._stack.files:
            file.release()

    def documents(self) -> Ints:
        """The numbers of their live documents."""
        numbering = self._stack.documents
        return np.arange(numbering.live_before(numbering.starts[[self.kept]])[0], len(numbering))

    def files(self) -> FileRows:
        """The newest row of each file that they list."""
        rows: FileRows = {}
        for segment in self._segments:
            rows |= segment.files.take(np.arange(len(segment.files)))
        return rows

    def term_numbers(self, present: Ints) -> Ints:
        """The numbers of the new segment's terms, given their `present` numbers, or -1.

        A term of the kept segments keeps its number. The others are numbered on from there.
        """
        end = max(segment.term_end for segment in self._stack.segments[: self.kept])
        is_new = (present < 0) | (present >= end)
        return np.where(is_new, end - 1 + np.cumsum(is_new), present)

    def deletions(self, leaving: Ints, step: int) -> Deletions:
        """What the new segment deletes from the kept ones.

        That is what these segments deleted from them, and the documents that are `leaving`. About
        `step` tokens are read at a time.
        """
        stack = self._stack
        matrix = self.reader.matrix
        none = np.empty(0, np.int64)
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
    """A segment that a worker has made: as a file if it could write one, or else as arrays."""

    entry: dict[str, object] | None  # in the manifest, if it could write to the index's folder
    arrays: Arrays | None  # if not


class SegmentWriter(NamedTuple):
    """Writes base segments, from any process."""

    transaction: Transaction
    beacon: Path  # a file of this write, by which a process knows that it shares the folder
    metadata: Metadata
    compact: bool

    def write(self, draft: Draft, term_numbers: Ints, coordinates: Coordinates) -> WrittenSegment:
        """Encode a segment, and write it if this process shares the index's folder and owner."""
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
    """The basis as it will be stored: compacted if it is large, unless the solver is "exact".

    `frequencies` has every term's number of columns.
    """
    if basis.compact or (is_large(basis, columns) and metadata.settings.solver != "exact"):
        return compacted(basis, frequencies)
    return basis


class IndexWriter:
    """Commits new versions of an index. Get one from `writing`, which holds the lock."""

    def __init__(self, transaction: Transaction) -> None:
        self._transaction = transaction
        self.spill = Scratch(transaction)
        self.step = STEP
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
        """A writer to send to the workers of a cluster, which each make a base segment."""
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
        write = self._transaction.write
        release = self.spill.release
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
        """Commit the segments below `top`, with `draft` as a new segment in place of `top`.

        `present_terms` has the current number of each of the draft's terms, or -1. The documents
        that are `leaving` are deleted.
        """
        old = top.reader._stack.manifest
        numbers = top.term_numbers(present_terms)
        deletions = top.deletions(leaving, self.step)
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
        """Write one segment's file, and give its entry for the manifest."""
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
            from lsi_cli.store.window_writer import windows_section  # saves start-up time

            manifest["encoder"] = windows_section(
                self._transaction, manifest, self._replaced, self.encoder, self.progress
            )
        self._transaction.commit(manifest)
        self._replaced = manifest
        self.encoder = encoder_in(manifest)


def present_encoder(folder: Path) -> "EncoderRecord | None":
    """The encoder of the index in `folder`, or None if there is no index or no encoder."""
    return encoder_in(_present_manifest(folder))


def _present_manifest(folder: Path) -> Manifest:
    """The manifest in `folder`, or {} if it is missing or damaged."""
    try:
        return read_manifest(folder)
    except (MissingIndexError, DamagedIndexError):  # a build is the remedy for both
        return {}


@contextmanager
def writing(folder: Path) -> Iterator[IndexWriter]:
    """Be the only writer of the index in this folder."""
    with transaction(folder) as started:
        yield IndexWriter(started)
