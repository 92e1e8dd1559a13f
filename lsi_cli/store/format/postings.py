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
    """Postings as they lie on disk: a row for each term, and `width` columns."""

    bounds: Ints
    gaps: Packed
    counts: Packed
    width: int

    @classmethod
    def named(cls, arrays: Arrays, name: str, width: int) -> Self:
        gaps, counts = (Packed.named(arrays, f"{name}.{part}") for part in ("gaps", "counts"))
        return cls(arrays[f"{name}.bounds"], gaps, counts, width)

    def frequencies(self, rows: Ints) -> Ints:
        """How many entries each of `rows` has. Row -1, a term that the segment lacks, has 0."""
        return np.where(rows < 0, 0, self.bounds[rows + 1] - self.bounds[rows])

    def take(self, rows: Ints) -> Postings:
        """Decode these rows, in this order. Row -1 comes out empty."""
        if rows.max(initial=-1) < 0:  # as is usual in a small segment
            nothing = np.empty(0, np.int32), np.empty(0, np.float32)
            return Postings(np.zeros(len(rows) + 1, np.int64), *nothing, self.width)
        starts = self.bounds[rows]
        sizes = self.frequencies(rows)
        bounds = bounds_of(sizes)
        filled = sizes > 0
        starts = starts[filled]
        sizes = sizes[filled]
        firsts = bounds[:-1][filled]
        gaps = self.gaps.runs(starts, sizes)
        if len(firsts) > 1:  # each term's first gap steps back from the last column before it
            gaps[firsts[1:]] -= np.add.reduceat(gaps, firsts, dtype=np.int32)[:-1]
        columns = np.cumsum(gaps, out=gaps)
        return Postings(bounds, columns, self.counts.runs(starts, sizes), self.width)


def gaps_of(postings: Postings) -> Ints:
    """Each entry's column minus the previous one in its row: [4, 6, 11] gives [4, 2, 5]."""
    gaps = np.diff(postings.columns, prepend=np.int32(0))
    firsts = postings.bounds[:-1][postings.frequencies() > 0]
    gaps[firsts] = postings.columns[firsts]
    return gaps


def encode_postings(name: str, runs_of_rows: Iterable[Postings], spill: SpillStore) -> Arrays:
    """The arrays "`name`.*", from a matrix that is given a few consecutive rows at a time."""
    bounds = BoundsWriter(spill)
    gaps = PackedWriter(spill, "u2", "i4")
    counts = PackedWriter(spill, "u1", "f4")
    for postings in runs_of_rows:
        bounds.append(postings.bounds)
        gaps.append(gaps_of(postings))
        counts.append(postings.counts)
    return {
        f"{name}.bounds": bounds.finish(),
        **gaps.finish(f"{name}.gaps"),
        **counts.finish(f"{name}.counts"),
    }
