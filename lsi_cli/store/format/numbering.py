"""Translate between the numbers of stored rows and those of live rows, which skip deletions."""

from bisect import bisect_right
from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lsi_cli.arrays import Ints, bounds_of, find_sorted

TABLE_ROWS = 30
"""One bisection of the deleted rows costs as much as this many rows of a lookup table."""


class Numbering:
    """Two ways to number the rows of all segments, such as their documents or their columns.

    Stored numbers count every row. Live numbers skip the deleted ones: with 5 rows and `deleted` =
    [1, 2], the live numbers 0, 1, 2 are the stored numbers 0, 3, 4.
    """

    def __init__(self, sizes: list[int], deleted: Ints) -> None:
        self.deleted = deleted
        self.starts = bounds_of(np.array(sizes, np.int64))  # of each segment's stored rows

    def __len__(self) -> int:
        return int(self.starts[-1]) - len(self.deleted)

    def stored(self, live: Ints) -> Ints:
        """The stored number of each live one."""
        if not len(self.deleted):
            return live
        return live + self._live_before_deleted.searchsorted(live, "right")

    def live(self, stored: Ints) -> Ints:
        """The live number of each stored one, or -1 if that row is deleted."""
        if not len(self.deleted):
            return stored
        if len(stored) * TABLE_ROWS > self.starts[-1]:
            return self._live_by_stored[stored]
        return np.where(find_sorted(self.deleted, stored) < 0, self.live_before(stored), -1)

    def live_before(self, stored: Ints) -> Ints:
        """For each stored number, how many live rows come before it."""
        return stored - np.searchsorted(self.deleted, stored)

    def split(self, live: Ints) -> Iterator[tuple[int, Ints | slice, Ints]]:
        """Group live numbers by segment.

        Yields the segment's index in the stack, the positions in `live` of the rows that it holds,
        and their rows within the segment.
        """
        stored = self.stored(live)
        if len(self.starts) == 2 or stored.max(initial=-1) < self.starts[1]:
            yield 0, slice(None), stored
            return
        owners = self.starts.searchsorted(stored, "right") - 1
        for number in np.bincount(owners).nonzero()[0].tolist():
            positions = (owners == number).nonzero()[0]
            yield number, positions, stored[positions] - self.starts[number]

    def locate(self, live: int) -> tuple[int, int]:
        """The index of the segment that holds one live row, and its row within that segment."""
        stored = live + bisect_right(self._live_before_deleted.data, live)
        number = bisect_right(self.starts.data, stored) - 1
        return number, stored - self.starts.item(number)

    def gather(self, live: Ints, fetch: Callable[[int, Ints], NDArray[Any]]) -> NDArray[Any]:
        """One value for each of `live`, in order, from `fetch(segment index, rows in it)`."""
        pieces = [(positions, fetch(number, rows)) for number, positions, rows in self.split(live)]
        if len(pieces) == 1:
            return pieces[0][1]
        kind = np.result_type(*(piece for _, piece in pieces))
        gathered = np.empty((len(live), *pieces[0][1].shape[1:]), kind)
        for positions, piece in pieces:
            gathered[positions] = piece
        return gathered

    def join(self, by_segment: list[NDArray[Any]]) -> NDArray[Any]:
        """Concatenate an array for each segment along the last axis, and drop the deleted rows."""
        joined = np.concatenate(by_segment, axis=-1) if by_segment[1:] else by_segment[0]
        return np.delete(joined, self.deleted, axis=-1) if len(self.deleted) else joined

    @cached_property
    def _live_before_deleted(self) -> Ints:
        return self.deleted - np.arange(len(self.deleted))

    @cached_property
    def _live_by_stored(self) -> Ints:
        table = np.ones(self.starts[-1], np.int32)
        table[self.deleted] = 0
        table = np.cumsum(table, out=table) - 1
        table[self.deleted] = -1
        return table
