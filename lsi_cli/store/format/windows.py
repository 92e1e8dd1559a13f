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
LEAST_IN_LISTS = 1 << 15  # fewer windows are quickly scanned, and get no IVF lists
LIST_WINDOWS = 128  # in an IVF list, on average
MOST_REASSIGNED = 1 / 4
"""Up to this share of new vectors join the lists that are there. More call for new lists."""


@bundle
class WindowFile:
    """The fields are the arrays of schema.WINDOWS."""

    bounds: Ints  # (columns + 1,): where each column's windows start
    spans: Ints  # (windows, 2): a range of bytes in the document's text
    keys: Ints  # (windows,): a hash of the text that is encoded
    states: Bytes  # (windows,): NO_VECTOR, ESTIMATED or ENCODED
    levels: Bytes  # (windows, width): the codes; in the order of the IVF lists, if there are any
    steps: Floats  # (windows,): in the order of `levels`
    trained_on: Ints  # (1,): how many encoded windows the estimates were fitted to
    # The IVF lists, which a small file does without.
    centroids: Floats  # (lists, 2 * width): each list's mean, minus the encoder's centre
    list_bounds: Ints  # (lists + 1,): where each list starts among the rows of `levels`
    row_windows: Ints  # the window of each row of `levels`
    window_rows: Ints  # the row of each window

    @classmethod
    def from_arrays(cls, arrays: Arrays) -> Self:
        return cls(**arrays)

    @classmethod
    def without_vectors(cls, bounds: Ints, spans: Ints, keys: Ints, dimensions: int) -> Self:
        width = code_width(dimensions)
        none = np.empty(0, np.int32)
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
        """The column of each window, counted from this file's first."""
        return bisect_all(self.bounds, windows, "right") - 1

    def codes(self, windows: Ints) -> Codes:
        """A copy of these windows' codes."""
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
        # Imported here, to save a query the start-up time of scipy.
        from lsi_cli.encoder.ivf_lists import nearest_lists, sort_into_lists

        if self.has_lists and len(windows) <= MOST_REASSIGNED * len(self):
            lists = owners_of(self.list_bounds)[self.window_rows]
            lists[windows] = nearest_lists(codes, self.centroids)
            return changed._in_lists(lists, self.centroids)
        count = -(-len(self) // LIST_WINDOWS)
        return changed._in_lists(*sort_into_lists(Codes(levels, steps), count))

    def _in_lists(self, lists: Ints, centroids: Floats) -> "WindowFile":
        """A copy with its codes sorted by `lists`, which has each window's IVF list.

        The codes of `self` must be in the order of the windows.
        """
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
