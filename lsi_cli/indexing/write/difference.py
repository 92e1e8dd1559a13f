"""Which documents were added, changed, renamed or removed."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from lsi_cli.arrays import NEW, Ints, Strings, bounds_of, slices
from lsi_cli.documents.files import NO_FILE
from lsi_cli.documents.table import DocumentTable
from lsi_cli.indexing.changes import Changes
from lsi_cli.indexing.read.intake import Reading
from lsi_cli.store.reader import IndexReader

SLICE_BYTES = 1 << 24


class Difference(NamedTuple):
    """A document that was read again and is just as it was neither leaves nor arrives."""

    changes: Changes
    leaving: Ints  # old documents; ascending
    arriving: Ints  # fresh ones; ascending
    origins: Ints  # per arriving document: the leaving one with the same text, or NEW

    @property
    def lost(self) -> Ints:
        """The leaving documents whose text no arriving one has."""
        return np.setdiff1d(self.leaving, self.origins[self.origins != NEW], assume_unique=True)


def compare(old: IndexReader, reading: Reading) -> Difference:
    """Match the leaving documents to the fresh ones: by id, and then by text for renames."""
    leaving = reading.leaving
    arriving = reading.wanted
    fresh = reading.fresh
    old_ids, new_ids = old.documents.ids(leaving), fresh.ids.take(arriving).tolist()
    origins = np.full(len(arriving), NEW)
    same = np.zeros(len(arriving), bool)
    if not old_ids or not new_ids:
        return Difference(Changes(new_ids, [], old_ids, {}), leaving, arriving, origins)

    old_texts, old_rest = _hashes(old.documents.table, leaving, old.documents.sizes(leaving))
    new_texts, new_rest = _hashes(fresh.take, arriving, fresh.texts.sizes()[arriving])
    old_files = old.documents.files_of(leaving)
    unmatched = {id: position for position, id in enumerate(old_ids)}
    newcomers = []
    changed = []
    for position, id in enumerate(new_ids):
        if (before := unmatched.pop(id, None)) is None:
            newcomers.append(position)
        elif old_texts[before] != new_texts[position]:
            changed.append(id)
        else:
            origins[position] = leaving[before]
            same_file = old_files.of(before) == reading.fresh_files.of(arriving[position])
            same[position] = same_file and old_rest[before] == new_rest[position]

    by_text = defaultdict(list)
    for id, before in reversed(unmatched.items()) if newcomers else ():
        if old_files.places[before] != NO_FILE:
            by_text[old_texts[before]].append(id)
    added = []
    renamed = {}
    for position in newcomers:
        if same_text := by_text.get(new_texts[position]):
            renamed[same_text[-1]] = new_ids[position]
            origins[position] = leaving[unmatched.pop(same_text.pop())]
        else:
            added.append(new_ids[position])
    leaving = np.setdiff1d(leaving, origins[same], assume_unique=True)
    changes = Changes(added, changed, list(unmatched), renamed)
    return Difference(changes, leaving, arriving[~same], origins[~same])


def _hashes(
    table_of: Callable[[Ints], DocumentTable], documents: Ints, sizes: Ints
) -> tuple[list[int], list[int]]:
    """Two 64-bit hashes for each document: of its text, and of all else that is stored of it."""
    texts = []
    rest = []
    for first, end in slices(bounds_of(sizes), SLICE_BYTES):
        table = table_of(documents[first:end])
        places = np.column_stack([table.titles, table.lines, table.layouts])
        texts += list(map(hash, _as_bytes(table.texts)))
        rest += list(map(hash, zip(_as_bytes(table.details), map(bytes, places), strict=True)))
    return texts, rest


def _as_bytes(strings: Strings) -> Iterator[bytes]:
    data = strings.data.tobytes()
    return (data[start:end] for start, end in pairwise(strings.bounds.tolist()))
