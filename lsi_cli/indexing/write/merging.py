"""Which segments a write merges, and the draft that it makes of them and of the new documents."""

from collections import deque
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from lsi_cli.arrays import Ints, bounds_of, slices
from lsi_cli.documents.files import NO_FILE
from lsi_cli.documents.table import DocumentTable
from lsi_cli.formats.blocks import Job
from lsi_cli.indexing.read.intake import Reading
from lsi_cli.indexing.resources import Resources
from lsi_cli.indexing.write.difference import Difference
from lsi_cli.indexing.write.drafting import Drafter
from lsi_cli.store.document_store import DocumentStore, DocumentWriter
from lsi_cli.store.reader.documents import DocumentFiles
from lsi_cli.store.writer import ROW_BYTES, FileRows, SegmentSize, TopSegments
from lsi_cli.text.analyzer import scanner_for
from lsi_cli.text.columns import Tokenizer

LEAST_MERGED = 4
"""Fewer segments than this, the new one included, are not worth a merge for their number alone."""
FLOOR_BYTES, FLOOR_SHARE = 1 << 16, 0.01
"""See `merge_floor`. A merge of this size is cheap, while each segment slows every query."""
MOST_DELETED = 0.2
"""The share of a segment that may be deleted text, which queries must pass over."""


def merge_floor(sizes: list[SegmentSize]) -> int:
    """The least size in bytes that a new segment counts as, so that tiny ones merge soon."""
    return min(FLOOR_BYTES, int(FLOOR_SHARE * sum(size.live for size in sizes)))


def segments_to_keep(sizes: list[SegmentSize], new_size: int, base: int = 1) -> int:
    """The merge policy: how many segments, from the oldest up, stay as they are.

    A segment is merged for its size only once those above it are as large together. So a document
    is rewritten once for each doubling of the index, and there are about as many segments.
    The first `base` were written together with the space, and count as one.
    """
    sizes = [SegmentSize(*map(sum, zip(*sizes[:base], strict=True))), *sizes[base:]]
    for kept, size in enumerate(sizes):
        above = new_size + sum(newer.live for newer in sizes[kept + 1 :])
        outgrown = size.live <= above and len(sizes) - kept + 1 >= LEAST_MERGED
        if outgrown or size.deleted > MOST_DELETED * (size.live + size.deleted):
            return kept and kept + base - 1
    return len(sizes) + base - 1


class Merged(NamedTuple):
    """The documents of the new segment, tokenized, in the order of a fresh build."""

    drafter: Drafter
    documents: DocumentStore
    files: FileRows
    file_places: Ints
    origins: Ints  # per document: the old one with the same text, or NEW


def merge(
    top: TopSegments, reading: Reading, difference: Difference, resources: Resources
) -> Merged:
    """Join the surviving documents of the `top` segments with the new ones, and tokenize all."""
    old = top.reader
    fresh = reading.fresh
    arriving = difference.arriving
    staying = np.setdiff1d(top.documents(), difference.leaving, assume_unique=True)
    old_files = old.documents.files_of(staying)
    files = top.files() | reading.files
    files = {key: files[key] for key in sorted(files) if files[key] or top.kept}
    places = {key: place for place, key in enumerate(files)}

    def among_files(found: DocumentFiles) -> Ints:
        return np.array([*(places.get(key, NO_FILE) for key in found.files), NO_FILE])[found.places]

    file_places = np.concatenate(
        [among_files(old_files), among_files(reading.fresh_files)[arriving]]
    )
    lines = np.concatenate([old.documents.lines(staying), fresh.lines[arriving]])
    order = np.lexsort((lines * (file_places != NO_FILE), file_places))
    rows = np.concatenate([staying, arriving])[order]
    is_old = order < len(staying)
    sizes = np.concatenate([old.documents.sizes(staying), fresh.texts.sizes()[arriving]])
    bounds = bounds_of(sizes[order] + ROW_BYTES)

    writer = DocumentWriter(resources.spill)
    drafter = Drafter(resources)
    tokenizer = Tokenizer(scanner_for(old.settings.format), old.settings.passages)

    def jobs() -> Iterator[Job]:
        for first, end in slices(bounds, resources.job_size(int(bounds[-1]))):
            resources.progress("Tokenizing", first, len(rows))
            some = rows[first:end]
            was_there = is_old[first:end]
            both = [old.documents.table(some[was_there]), fresh.take(some[~was_there])]
            table = DocumentTable.join(both).take(np.argsort(np.argsort(~was_there, kind="stable")))
            writer.append(table)
            top.release()
            yield Job([], [], tokenizer, table)

    deque(drafter.read(jobs()), maxlen=0)
    origins = np.concatenate([staying, difference.origins])[order]
    return Merged(drafter, writer.finish(), files, file_places[order], origins)
