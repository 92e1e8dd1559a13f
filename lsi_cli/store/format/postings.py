"""The inverted index of a segment: gaps between columns, and counts, both packed."""

from collections.abc import Iterable
from typing import Self

import numpy as np

from lsi_cli.arrays import Ints, bounds_of, bundle
from lsi_cli.matrix.counts import Postings
from lsi_cli.spill import BoundsWriter, SpillStore
from lsi_cli.store.format.array_file import Arrays
from lsi_cli.store.format.packed import Packed, PackedWriter


@bundle
class StoredPostings:
    bounds: Ints
    gaps: Packed
    counts: Packed
    width: int

    @classmethod
    def named(cls, arrays: Arrays, name: str, width: int) -> Self:
        gaps, counts = (Packed.named(arrays, f"{name}.{part}") for part in ("gaps", "counts"))
        return cls(arrays[f"{name}.bounds"], gaps, counts, width)

    def frequencies(self, rows: Ints) -> Ints:
        """A row of -1 is a term that this segment lacks."""
        return np.where(rows < 0, 0, self.bounds[rows + 1] - self.bounds[rows])

    def take(self, rows: Ints) -> Postings:
        if rows.max(initial=-1) < 0:  # as is usual in a small segment
            nothing = np.empty(0, np.int32), np.empty(0, np.float32)
            return Postings(np.zeros(len(rows) + 1, np.int64), *nothing, self.width)
        starts, sizes = self.bounds[rows], self.frequencies(rows)
        bounds, filled = bounds_of(sizes), sizes > 0
        starts, sizes, firsts = starts[filled], sizes[filled], bounds[:-1][filled]
        gaps = self.gaps.runs(starts, sizes)
        if len(firsts) > 1:  # each term's first gap steps back from the last column before it
            gaps[firsts[1:]] -= np.add.reduceat(gaps, firsts, dtype=np.int32)[:-1]
        columns = np.cumsum(gaps, out=gaps)
        return Postings(bounds, columns, self.counts.runs(starts, sizes), self.width)


def gaps_of(postings: Postings) -> Ints:
    gaps = np.diff(postings.columns, prepend=np.int32(0))
    firsts = postings.bounds[:-1][postings.frequencies() > 0]
    gaps[firsts] = postings.columns[firsts]
    return gaps


def encode_postings(name: str, runs_of_rows: Iterable[Postings], spill: SpillStore) -> Arrays:
    bounds = BoundsWriter(spill)
    gaps, counts = PackedWriter(spill, "u2", "i4"), PackedWriter(spill, "u1", "f4")
    for postings in runs_of_rows:
        bounds.append(postings.bounds)
        gaps.append(gaps_of(postings))
        counts.append(postings.counts)
    return {
        f"{name}.bounds": bounds.finish(),
        **gaps.finish(f"{name}.gaps"),
        **counts.finish(f"{name}.counts"),
    }
