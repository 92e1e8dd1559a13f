"""The windows of the live columns, and their cosines with a vector in the encoder's space."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from lsi_cli.arrays import Floats, Ints, Mask, bounds_of, distinct, gather_runs, lengths_of, ranges
from lsi_cli.encoder.codes import Codes, products, restore
from lsi_cli.encoder.record import EncoderRecord
from lsi_cli.factor.dense import row_blocks, unit
from lsi_cli.store.format.mapping import release_heap
from lsi_cli.store.format.numbering import Numbering
from lsi_cli.store.format.stack import Stack
from lsi_cli.store.format.windows import ENCODED, ESTIMATED, NO_VECTOR, WindowFile

__all__ = ["ENCODED", "ESTIMATED", "NO_VECTOR", "BestWindows", "WindowCounts", "WindowReader"]

LEAST_SCANNED = 1 << 15
SCANNED_ROOTS = 120
"""Of N windows in IVF lists, `nearest` scans max(SCANNED_ROOTS * √N, LEAST_SCANNED)."""
WINDOWS_PER_COLUMN = 4
"""For each column that it is to find, `nearest` first looks at this many of the best windows."""


class BestWindows(NamedTuple):
    """An entry for each column. Where none of its windows has a vector, cosine and span are 0."""

    cosines: Floats
    spans: Ints  # (columns, 2): a range of bytes in the document's text
    has_window: Mask
    counts: Ints  # how many windows the column has


class WindowCounts(NamedTuple):
    windows: int
    encoded: int
    without_vector: int  # neither encoded nor estimated yet, as after an interrupted run


class WindowReader:
    """A window belongs to the column that holds its start. Query vectors have unit length."""

    def __init__(self, stack: Stack) -> None:
        self.encoder = EncoderRecord.from_json(stack.manifest["encoder"]["record"])
        self.centre: Floats = np.array(self.encoder.centre, np.float32)
        self._stack = stack
        self.files = [WindowFile.from_arrays(file) for files in stack.windows for file in files]
        self._segments = [
            segment
            for segment, files in zip(stack.segments, stack.windows, strict=True)
            for _ in files
        ]
        self.stored_count = sum(map(len, self.files))  # with those of deleted documents
        self._columns = Numbering([file.column_count for file in self.files], stack.columns.deleted)

    def best(self, vector: Floats, columns: Ints) -> BestWindows:
        """For each of `columns`, the window that has the greatest cosine with `vector`."""
        vector = vector.astype(np.float32, copy=False)
        count = len(columns)
        cosines = np.zeros(count, np.float32)
        spans = np.zeros((count, 2), np.int64)
        has_window = np.zeros(count, bool)
        counts = np.zeros(count, np.int64)
        for number, positions, rows in self._split(columns):
            file = self.files[number]
            counts[positions] = sizes = lengths_of(file.bounds, rows)
            windows = ranges(file.bounds[rows], sizes)
            scores = np.empty(len(windows), np.float32)
            for block in row_blocks(len(windows)):
                scores[block] = products(file.codes(windows[block]), self.centre, vector)
            scores[file.states[windows] == NO_VECTOR] = -np.inf
            winners = _first_maxima(scores, sizes[sizes > 0])
            has_vector = scores[winners] > -np.inf
            found = np.arange(count)[positions][sizes > 0][has_vector]
            winners = winners[has_vector]
            cosines[found] = scores[winners]
            spans[found] = file.spans[windows[winners]]
            has_window[found] = True
        return BestWindows(cosines.clip(-1, 1), spans, has_window, counts)

    def nearest(
        self, vector: Floats, limit: int, allowed: Mask | None = None
    ) -> tuple[Ints, Floats]:
        """Up to `limit` columns with a window, the nearest first, and their cosines.

        `allowed` has an entry for every column. On a large index only the nearest IVF lists are
        scanned, so a column may be missed, or be given the cosine of a window that is not its best.
        """
        vector = vector.astype(np.float32, copy=False)
        listed = sum(len(file) for file in self.files if file.has_lists)
        wanted = max(LEAST_SCANNED, SCANNED_ROOTS * listed**0.5, WINDOWS_PER_COLUMN * limit)
        if allowed is not None:
            share = np.count_nonzero(allowed) / max(len(allowed), 1)
            if share * self.stored_count <= wanted:  # so few that all can be scored
                columns: Ints = np.flatnonzero(allowed)
                cosines, _, has_window, _ = self.best(vector, columns)
                return _best_columns(columns[has_window], cosines[has_window], limit)
            wanted /= share**0.5  # as if the allowed ones were the whole index
        scanned = self._scan(vector, wanted)
        everything = np.concatenate([scores for _, scores in scanned])
        depth = WINDOWS_PER_COLUMN * limit
        while True:  # the best windows may crowd into few columns, or into those not allowed
            is_last = depth >= len(everything)
            least = -np.inf if is_last else np.partition(everything, -depth)[-depth]
            columns, cosines = self._columns_reaching(scanned, least, allowed)
            if is_last or len(distinct(columns)) >= limit:
                return _best_columns(columns, cosines.clip(-1, 1), limit)
            depth *= WINDOWS_PER_COLUMN

    def column_vectors(self, columns: Ints) -> Floats:
        """(columns, dimensions): the unit mean of each one's windows, or zero without any."""
        sums = np.zeros((len(columns), len(self.centre)), np.float32)
        for number, positions, rows in self._split(columns):
            file = self.files[number]
            sizes = lengths_of(file.bounds, rows)
            windows = ranges(file.bounds[rows], sizes)
            has_vector = file.states[windows] != NO_VECTOR
            owners = np.arange(len(columns))[positions].repeat(sizes)[has_vector]
            windows = windows[has_vector]
            for block in row_blocks(len(windows)):
                firsts = np.flatnonzero(np.diff(owners[block], prepend=-1))
                vectors = restore(file.codes(windows[block]), self.centre)
                sums[owners[block][firsts]] += np.add.reduceat(vectors, firsts)
        return unit(sums)

    def counts(self) -> WindowCounts:
        """How many windows the live documents have, in all and by state."""
        states = np.concatenate([file.states[self.live(n)] for n, file in enumerate(self.files)])
        by_state = np.bincount(states, minlength=ENCODED + 1).tolist()
        return WindowCounts(len(states), by_state[ENCODED], by_state[NO_VECTOR])

    def live(self, number: int) -> Mask:
        """For each window of one of the `files`, whether its document is still in the index."""
        file = self.files[number]
        deleted = self._columns.deleted
        start, end = self._columns.starts[number : number + 2]
        rows = deleted[slice(*deleted.searchsorted([start, end]))] - start
        is_live = np.ones(len(file), bool)
        is_live[ranges(file.bounds[rows], lengths_of(file.bounds, rows))] = False
        return is_live

    def texts(self, number: int, windows: Ints) -> list[str]:
        """What the encoder is given for these windows of one of the `files`."""
        # Imported here, to save a query's start-up time.
        from lsi_cli.store.format.window_cutting import stored_window_texts

        file = self.files[number]
        segment = self._segments[number]
        segment_start = self._columns.starts[self._segments.index(segment)]
        columns = file.columns_of(windows) + self._columns.starts[number] - segment_start
        texts = stored_window_texts(segment, columns, file.spans[windows].astype(np.int64))
        return [text.decode(errors="ignore") for text in texts]  # a title may end within a letter

    def release(self) -> None:
        """Give back the pages that have been read, and the memory that has been freed."""
        for file in self._stack.files:
            file.release()
        release_heap()

    def _split(self, columns: Ints) -> Iterator[tuple[int, Ints | slice, Ints]]:
        """As Numbering.split, but leaving out the columns that stand for files without text."""
        if columns.max(initial=0) < len(self._columns):
            return self._columns.split(columns)
        with_text = np.flatnonzero(columns < len(self._columns))
        parts = self._columns.split(columns[with_text])
        return ((number, with_text[positions], rows) for number, positions, rows in parts)

    def _scan(self, vector: Floats, wanted: float) -> list[tuple[Ints, Floats]]:
        """For each file, the rows of its codes that were scanned, and their cosines.

        Those are all rows of a file without lists, and about `wanted` rows of the others together.
        """
        nearness = [file.centroids[:, : len(vector)] @ vector for file in self.files]
        all_nearness = np.concatenate(nearness)
        order = (-all_nearness).argsort()
        sizes = np.concatenate([lengths_of(file.list_bounds) for file in self.files])
        last = sizes[order].cumsum().searchsorted(wanted)
        least = all_nearness[order[last]] if last < len(order) else -np.inf

        scanned = []
        for file, list_nearness in zip(self.files, nearness, strict=True):
            rows: Ints = np.arange(0 if file.has_lists else len(file))
            codes = Codes(file.levels, file.steps)
            if file.has_lists:
                lists = np.flatnonzero(list_nearness >= least)
                runs = file.list_bounds[lists], lengths_of(file.list_bounds, lists)
                rows = ranges(*runs)
                codes = Codes(gather_runs(file.levels, *runs), file.steps[rows])
            scanned.append((rows, products(codes, self.centre, vector)))
        return scanned

    def _columns_reaching(
        self, scanned: list[tuple[Ints, Floats]], least: float, allowed: Mask | None
    ) -> tuple[Ints, Floats]:
        """For each scanned window with a cosine of `least` or more: its column, and that cosine.

        Columns that are deleted or not `allowed` are left out.
        """
        stored = []
        cosines = []
        for file, start, (rows, scores) in zip(
            self.files, self._columns.starts, scanned, strict=False
        ):
            places = np.flatnonzero(scores >= least)
            windows = file.row_windows[rows[places]] if file.has_lists else places
            has_vector = file.states[windows] != NO_VECTOR
            stored.append(file.columns_of(windows[has_vector]) + start)
            cosines.append(scores[places[has_vector]])
        columns = self._columns.live(np.concatenate(stored))
        kept = columns >= 0
        if allowed is not None:
            kept &= allowed[columns]
        return columns[kept], np.concatenate(cosines)[kept]


def _first_maxima(values: Floats, sizes: Ints) -> Ints:
    """`values` is cut into runs of these `sizes`, none 0. Gives the index of each run's maximum."""
    starts = bounds_of(sizes)[:-1]
    greatest = np.flatnonzero(values == np.maximum.reduceat(values, starts).repeat(sizes))
    return greatest[greatest.searchsorted(starts)]


def _best_columns(columns: Ints, cosines: Floats, limit: int) -> tuple[Ints, Floats]:
    """The `limit` best columns, each once with its greatest cosine. Ties go to the lower column."""
    order = np.lexsort((-cosines, columns))
    order = order[np.diff(columns[order], prepend=-1) > 0]
    order = order[(-cosines[order]).argsort(kind="stable")[:limit]]
    return columns[order], cosines[order]
