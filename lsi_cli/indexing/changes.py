"""Which documents were added, changed, renamed or removed, and the catalog that results."""

from collections import defaultdict
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lsi_cli.arrays import NEW, Ints, Strings, bounds_of, slices
from lsi_cli.indexing.reading import DROPPED, Reading
from lsi_cli.shelves import Shelf, Stack
from lsi_cli.sources.catalog import NO_FILE, Catalog

SLICE_BYTES = 1 << 26


@dataclass(frozen=True)
class Changes:
    """What an update did, or with `dry_run` would do. Documents are given by their ids."""

    added: list[str]
    changed: list[str]
    removed: list[str]
    renamed: dict[str, str]  # old id to new id; the text is the same
    method: str = "none"  # fold-in, svd, rebuild, or none when the space needed nothing
    reason: str = ""  # why that method

    def __len__(self) -> int:
        return len(self.added) + len(self.changed) + len(self.removed) + len(self.renamed)


class Merged(NamedTuple):
    catalog: Catalog
    origins: Ints  # for each document the old one with the same text, or NEW
    changes: Changes


def merge(old: Catalog, reading: Reading, shelf: Shelf) -> Merged:
    """Put the kept and the freshly read documents in the order of a fresh build."""
    fresh = reading.fresh
    stay, leave = np.flatnonzero(reading.kept != DROPPED), np.flatnonzero(reading.kept == DROPPED)
    if not len(leave) and not len(fresh) and np.array_equal(reading.kept, old.files):
        return Merged(old, stay, Changes([], [], [], {}))

    same_text, changes = _compare(old, leave, fresh)
    files = np.concatenate([reading.kept[stay], fresh.files]).astype(np.int32)
    order = np.argsort(files, kind="stable")
    origins = np.concatenate([stay, same_text])[order]
    rows = np.concatenate([stay, len(old) + np.arange(len(fresh))])[order]
    texts = old.texts
    if not np.array_equal(origins, np.arange(len(old))):
        stack = Stack(Strings.of([]), "catalog.texts", shelf)
        sizes = np.concatenate([np.diff(old.texts.bounds), np.diff(fresh.texts.bounds)])[rows]
        for first, end in shelf.in_turn(slices(bounds_of(sizes), SLICE_BYTES)):
            stack.append(old.texts.splice(fresh.texts, rows[first:end]))
        texts = stack.finish()
    titles, lines, parts = (
        np.concatenate([getattr(old, name), getattr(fresh, name)])[rows]
        for name in ("titles", "lines", "parts")
    )
    return Merged(
        Catalog(old.ids.splice(fresh.ids, rows), texts, titles, files[order], lines, parts),
        origins,
        changes,
    )


def _compare(old: Catalog, leave: Ints, fresh: Catalog) -> tuple[Ints, Changes]:
    """For each fresh row the leaving one with the same text, or NEW."""
    leaving, same_text = _documents(old, leave), np.full(len(fresh), NEW)
    old_text, new_text = old.texts.reader(), fresh.texts.reader()
    arrivals, changed = {}, []
    for id, rows in _documents(fresh, np.arange(len(fresh))).items():
        if (before := leaving.pop(id, None)) is None:
            arrivals[id] = rows
        elif old_text(before) == new_text(rows):
            same_text[rows.start : rows.stop] = before
        else:
            changed.append(id)

    by_text = defaultdict(list)
    for id, before in reversed(leaving.items()) if arrivals else ():
        if old.files[before.start] != NO_FILE:
            by_text[old_text(before)].append(id)
    added, renamed = [], {}
    for id, rows in arrivals.items():
        if by_text and (twins := by_text.get(new_text(rows))):
            renamed[twins[-1]] = id
            same_text[rows.start : rows.stop] = leaving.pop(twins.pop())
        else:
            added.append(id)
    return same_text, Changes(added, changed, list(leaving), renamed)


def _documents(catalog: Catalog, rows: Ints) -> dict[str, range]:
    """The documents among `rows`, each with the rows of its passages."""
    heads = np.append(np.flatnonzero(catalog.parts == 0), len(catalog))
    firsts = rows[catalog.parts[rows] == 0]
    ends = heads[np.searchsorted(heads, firsts, "right")]
    spans = map(range, firsts.tolist(), ends.tolist())
    return dict(zip(catalog.ids.take(firsts).tolist(), spans, strict=True))
