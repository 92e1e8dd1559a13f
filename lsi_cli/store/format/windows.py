"""One file of windows: those of a run of one segment's columns, with their vectors.

A file is small enough to be written anew whenever some of its vectors are replaced.
"""

from dataclasses import replace
from typing import Self

import numpy as np

from lsi_cli.arrays import Floats, Ints, bisect_all, bounds_of, bundle, owners_of
from lsi_cli.encoder.codes import Bytes, Codes, code_width
from lsi_cli.store.format.array_file import Arrays

NO_VECTOR, ESTIMATED, ENCODED = range(3)
"""A window's state."""
FILE_WINDOWS = 1 << 17
"""About the most in a file: 25 MB of codes. Smaller files would have worse IVF lists."""
LEAST_IN_LISTS = 1 << 15  # fewer are quickly scanned
LIST_WINDOWS = 128  # on average
MOST_REASSIGNED = 1 / 4
"""Up to this share of new vectors join the lists that are there. More call for new lists."""


@bundle
class WindowFile:
    """The fields are the arrays of schema.WINDOWS."""

    bounds: Ints
    spans: Ints
    keys: Ints
    states: Bytes
    levels: Bytes
    steps: Floats
    trained_on: Ints
    centroids: Floats
    list_bounds: Ints
    row_windows: Ints
    window_rows: Ints

    @classmethod
    def named(cls, arrays: Arrays) -> Self:
        return cls(**arrays)

    @classmethod
    def without_vectors(cls, bounds: Ints, spans: Ints, keys: Ints, dimensions: int) -> Self:
        width, none = code_width(dimensions), np.empty(0, np.int32)
        return cls(
            bounds=bounds,
            spans=spans,
            keys=keys,
            states=np.full(len(keys), NO_VECTOR, np.uint8),
            levels=np.zeros((len(keys), width), np.uint8),
            steps=np.zeros(len(keys), np.float32),
            trained_on=np.zeros(1, np.int32),
            centroids=np.empty((0, 2 * width), np.float32),
            list_bounds=bounds_of(none),
            row_windows=none,
            window_rows=none,
        )

    def __len__(self) -> int:
        return len(self.keys)

    @property
    def column_count(self) -> int:
        return len(self.bounds) - 1

    @property
    def dimensions(self) -> int:
        """Rounded up to an even number."""
        return int(self.centroids.shape[1])

    @property
    def has_lists(self) -> bool:
        return bool(len(self.centroids))

    def columns_of(self, windows: Ints) -> Ints:
        return bisect_all(self.bounds, windows, "right") - 1

    def codes(self, windows: Ints) -> Codes:
        rows = self.window_rows[windows] if self.has_lists else windows
        return Codes(self.levels.take(rows, axis=0), self.steps[rows])

    def with_vectors(self, windows: Ints, codes: Codes, states: Bytes | int) -> "WindowFile":
        """A copy in which these windows have these vectors, and the lists are up to date."""
        levels, steps = self.codes(np.arange(len(self)))
        levels[windows], steps[windows] = codes
        new_states = self.states.copy()
        new_states[windows] = states
        changed = replace(self, states=new_states, levels=levels, steps=steps)
        if np.count_nonzero(new_states) < LEAST_IN_LISTS and not self.has_lists:
            return changed
        from lsi_cli.encoder.lists import nearest_lists, sort_into_lists  # which import scipy

        if self.has_lists and len(windows) <= MOST_REASSIGNED * len(self):
            lists = owners_of(self.list_bounds)[self.window_rows]
            lists[windows] = nearest_lists(codes, self.centroids)
            return changed._in_lists(lists, self.centroids)
        count = -(-len(self) // LIST_WINDOWS)
        return changed._in_lists(*sort_into_lists(Codes(levels, steps), count))

    def _in_lists(self, lists: Ints, centroids: Floats) -> "WindowFile":
        """From codes in the windows' order, and each window's list."""
        order = lists.argsort(kind="stable").astype(np.int32)
        return replace(
            self,
            levels=self.levels[order],
            steps=self.steps[order],
            centroids=centroids,
            list_bounds=bounds_of(np.bincount(lists, minlength=len(centroids))),
            row_windows=order,
            window_rows=order.argsort().astype(np.int32),
        )
