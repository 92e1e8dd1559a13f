"""Flat arrays that hold rows of unequal length, strings among them.

The rows' values lie end to end, and row i is values[bounds[i] : bounds[i + 1]]. For the rows [a,
b], [] and [c], the lengths are [2, 0, 1], the bounds [0, 2, 2, 3] and the owners [0, 0, 2].
"""

from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import count, pairwise, repeat
from typing import Any, Literal, Self, TypeVar, dataclass_transform

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.integer[Any]]
Mask = NDArray[np.bool_]
Sparse = Any  # a scipy.sparse array; scipy ships no types

T = TypeVar("T")

NO_INTS: Ints = np.empty(0, np.int64)
NEW = -1
"""In an array of old row numbers: a row that had none."""
LAST_CHARACTER = "\U0010ffff"
SHORT_RUN = 64
"""Up to this many values a run, one gather by an index array is faster than a slice for each."""
FEW_RUNS = 16
"""Up to this many runs, a slice for each is faster whatever their lengths."""
HASHED_BYTES = 1 << 20
"""`are_distinct` decodes about this many bytes at a time."""
BISECTION_ROWS = 60
"""One bisection of mapped strings takes as long as decoding this many of them."""
FEW_STRINGS = 1 << 13
"""Up to this many are decoded at once, in a third of a millisecond, and kept in a dict."""
BISECTION_CACHE = 1 << 13
"""Strings kept decoded. Every bisection of a table starts with the same few."""


@dataclass_transform(frozen_default=True)
def bundle(kind: type[T]) -> type[T]:
    """Make a dataclass without `__eq__` or `__repr__`, which only the type checker keeps frozen.

    It is for classes of arrays, which have no use for those. Each method that `dataclass` writes is
    compiled at import, and every query would wait for that.
    """
    kind.__doc__ = kind.__doc__ or kind.__name__  # or one would be made from the signature
    return dataclass(eq=False, repr=False)(kind)


def bounds_of(lengths: Ints | Mask) -> Ints:
    """Where each row starts when rows of these lengths are laid end to end, then the total."""
    bounds = np.zeros(len(lengths) + 1, np.int64)
    np.add.accumulate(lengths, dtype=np.int64, out=bounds[1:])  # `cumsum`, with less overhead
    return bounds


def lengths_of(bounds: Ints, rows: Ints | None = None) -> Ints:
    """The lengths of these rows, or of all, from their bounds."""
    return bounds[1:] - bounds[:-1] if rows is None else bounds[rows + 1] - bounds[rows]


def ranges(starts: Ints, lengths: Ints) -> Ints:
    """The concatenation of range(start, start + length) for each start and length."""
    bounds = bounds_of(lengths)
    positions: Ints = (starts - bounds[:-1]).repeat(lengths)
    positions += np.arange(bounds[-1])
    return positions


def slices(bounds: Ints, size: int) -> Iterator[tuple[int, int]]:
    """Cut the rows into runs of about `size` values. Yields each as (first row, last row + 1)."""
    cuts = np.searchsorted(bounds, np.arange(size, bounds[-1], size))
    return pairwise(sorted({0, *cuts.tolist(), len(bounds) - 1}))


def gather_runs(values: NDArray[Any], starts: Ints, lengths: Ints) -> NDArray[Any]:
    """values[start : start + length] for each start and length, end to end."""
    if 0 < len(lengths) <= FEW_RUNS:
        runs = map(slice, starts.tolist(), (starts + lengths).tolist())
        return np.concatenate(list(map(values.__getitem__, runs)))
    if lengths.sum() <= SHORT_RUN * len(lengths):
        return values.take(ranges(starts, lengths), axis=0)
    ends = starts + lengths
    firsts = np.append(True, starts[1:] != ends[:-1])  # neighbouring runs are copied as one
    runs = map(slice, starts[firsts].tolist(), ends[np.roll(firsts, -1)].tolist())
    return np.concatenate(list(map(values.__getitem__, runs)))


def owners_of(bounds: Ints) -> Ints:
    """For each value, the row that it lies in."""
    return np.arange(len(bounds) - 1, dtype=np.int32).repeat(lengths_of(bounds))


def bisect_all(ascending: Ints, keys: Ints, side: Literal["left", "right"] = "left") -> Ints:
    """As np.searchsorted, but without its copy of `ascending` when the keys have a wider type."""
    return ascending.searchsorted(keys.astype(ascending.dtype, copy=False), side)


def shared(one: Ints, other: Ints) -> Ints:
    """The values that are in both arrays. Each array must be ascending, without repeats."""
    fewer, more = sorted((one, other), key=len)
    return fewer[find_sorted(more, fewer) >= 0]


def find_sorted(ascending: Ints, keys: Ints) -> Ints:
    """Where each key is in `ascending`, or -1."""
    if not len(ascending):
        return np.full(len(keys), -1)
    positions = bisect_all(ascending, keys)
    positions[ascending.take(positions, mode="clip") != keys] = -1
    return positions


def places_among(values: Ints, wanted: Ints) -> Ints:
    """The indices at which `values` has any of `wanted`. Neither has a negative number.

    np.isin takes several passes, and may import numpy.ma.
    """
    is_wanted = np.zeros(wanted.max(initial=-1) + 2, bool)  # the last is for any greater value
    is_wanted[wanted] = True
    return is_wanted.take(values, mode="clip").nonzero()[0]


def looked_up(ascending: Ints, values: NDArray[Any], keys: Ints) -> NDArray[Any]:
    """For each key, `values[i]` where `ascending[i]` is that key; or 0 if it is not there."""
    if not len(ascending):
        return np.zeros(len(keys), values.dtype)
    positions = bisect_all(ascending, keys)
    is_there = ascending.take(positions, mode="clip") == keys
    found: NDArray[Any] = values.take(positions, mode="clip") * is_there
    return found


def distinct(values: Ints) -> Ints:
    """As np.unique, but without its import of numpy.ma, which takes a tenth of a query's time."""
    ordered = np.sort(values)
    return ordered[run_starts(ordered)]


def run_starts(values: Ints) -> Mask:
    """Whether each value differs from the one before it."""
    starts = np.ones(len(values), bool)
    np.not_equal(values[1:], values[:-1], out=starts[1:])
    return starts


def positions_in(table: list[str], keys: list[str]) -> Ints:
    """Where each key is in `table`, or -1."""
    positions = dict(zip(table, count()))
    return np.fromiter(map(positions.get, keys, repeat(-1)), np.int32, len(keys))


def ratio(numerator: Floats, denominator: Floats | float) -> Floats:
    """numerator / denominator, and 0 where the denominator is 0."""
    result: Floats = np.zeros(numerator.shape, numerator.dtype)
    is_defined = np.not_equal(denominator, 0)
    np.divide(numerator, denominator, out=result, where=bool(is_defined.all()) or is_defined)
    return result


def encode(text: str) -> bytes:
    """UTF-8 that keeps the lone surrogates which stand for a file name's odd bytes."""
    return text.encode("utf-8", "surrogatepass")


def decode(data: bytes) -> str:
    """The inverse of `encode`."""
    return data.decode("utf-8", "surrogatepass")


@bundle
class Strings:
    """A list of strings that can be memory-mapped: UTF-8, each followed by a NUL."""

    data: NDArray[np.uint8]
    bounds: Ints

    @classmethod
    def of(cls, strings: Iterable[str]) -> Self:
        strings = list(strings)
        data = np.frombuffer(encode("\0".join([*strings, ""])), np.uint8)
        ends = np.flatnonzero(data == 0) + 1
        if len(ends) == len(strings):
            return cls(data, np.append(0, ends))
        lengths = [len(encode(string)) + 1 for string in strings]  # some string contains a NUL
        return cls(data, bounds_of(np.array(lengths)))

    def __len__(self) -> int:
        return len(self.bounds) - 1

    def __getitem__(self, row: int) -> str:
        return self.reader()(row)

    def reader(self) -> Callable[[int], str]:
        """A function from a row to its string. It uses memoryviews, to be quick in a bisection."""
        data = self.data.data
        bounds = self.bounds.data
        return lambda row: str(data[bounds[row] : bounds[row + 1] - 1], "utf-8", "surrogatepass")

    def pick(self, rows: Ints) -> list[str]:
        """The strings of these rows."""
        if len(rows) > FEW_RUNS:
            return self.take(rows).tolist()
        return list(map(self.reader(), rows.tolist()))

    def view(self, row: int) -> memoryview:
        """A string's bytes, without copying them."""
        return self.data[self.bounds[row] : self.bounds[row + 1] - 1].data

    def sizes(self, rows: Ints | None = None) -> Ints:
        """The bytes in each of these rows, or in each of all, without the NUL."""
        return lengths_of(self.bounds, rows) - 1

    def total_size(self) -> int:
        return int(self.bounds[-1]) - (len(self.bounds) - 1)

    def find(self, string: str) -> int | None:
        """The row of a string, or None. The strings must be sorted."""
        string_at = self._for_bisection
        row = bisect_left(range(len(self)), string, key=string_at)
        return row if row < len(self) and string_at(row) == string else None

    def find_all(self, strings: list[str], order: Ints | None = None) -> Ints:
        """The row of each string, or -1. The rows must be sorted, or `order` must sort them."""
        if order is None and len(self) <= FEW_STRINGS:
            return np.array([self._rows.get(string, -1) for string in strings], np.int64)
        is_many = len(strings) * BISECTION_ROWS > len(self)
        string_at = self.tolist().__getitem__ if is_many else self._for_bisection
        rows = range(len(self)) if order is None else order.data
        found = []
        for string in strings:
            place = bisect_left(rows, string, key=string_at)
            is_there = place < len(rows) and string_at(rows[place]) == string
            found.append(rows[place] if is_there else -1)
        return np.array(found, np.int64)

    @cached_property
    def _rows(self) -> dict[str, int]:
        return dict(zip(self.tolist(), count()))

    def starting_with(self, start: str) -> range:
        """The rows that start with a prefix. The strings must be sorted."""
        rows = range(len(self))
        string_at = self._for_bisection
        first = bisect_left(rows, start, key=string_at)
        if first == len(rows) or not string_at(first).startswith(start):
            return range(0)
        return range(first, bisect_left(rows, start + LAST_CHARACTER, first, key=string_at))

    @cached_property
    def _for_bisection(self) -> Callable[[int], str]:
        return lru_cache(BISECTION_CACHE)(self.reader())

    def part(self, rows: range) -> "Strings":
        """Neighbouring rows, without a copy of their bytes."""
        bounds = self.bounds[rows.start : rows.stop + 1]
        return Strings(self.data[bounds[0] : bounds[-1]], bounds - bounds[0])

    def containing(self, piece: str) -> Ints:
        """The rows that contain a piece of text; ascending."""
        if not (wanted := encode(piece)):
            return np.arange(len(self))
        starts = (self.data[: max(len(self.data) - len(wanted), 0)] == wanted[0]).nonzero()[0]
        for step, byte in enumerate(wanted[1:], 1):
            starts = starts[self.data[starts + step] == byte]
        return distinct(bisect_all(self.bounds, starts, "right") - 1)

    def ending_with(self, end: str, among: Ints | None = None) -> Ints:
        """The rows that end in a suffix. With `among`, the indices into those rows instead."""
        wanted = encode(end)
        ends = (self.bounds[1:] if among is None else self.bounds[among + 1]) - 1
        places = (self.sizes(among) >= len(wanted)).nonzero()[0]
        for back, byte in enumerate(reversed(wanted), 1):
            places = places[self.data[ends[places] - back] == byte]
        return places

    def are_distinct(self) -> bool:
        """Whether no string repeats. It compares hashes, so False may be a collision."""
        hashes = np.empty(len(self), np.int64)
        for first, end in slices(self.bounds, HASHED_BYTES):
            hashes[first:end] = list(map(hash, self.take(np.arange(first, end)).tolist()))
        return len(distinct(hashes)) == len(self)

    def sorted_order(self) -> Ints:
        """The rows in the order of their strings, as `argsort` would give them."""
        strings = self.tolist()
        return np.array(sorted(range(len(strings)), key=strings.__getitem__), np.int32)

    def take(self, rows: Ints) -> "Strings":
        """A copy of these rows, in this order."""
        rows = rows.astype(np.intp, copy=False)  # once, and not in each `take`
        starts = self.bounds.take(rows)
        lengths = self.bounds[1:].take(rows) - starts
        return Strings(gather_runs(self.data, starts, lengths), bounds_of(lengths))

    @classmethod
    def join(cls, pieces: list["Strings"]) -> Self:
        if len(pieces) == 1:
            return cls(pieces[0].data, pieces[0].bounds)
        lengths = np.concatenate([np.diff(piece.bounds) for piece in pieces])
        return cls(np.concatenate([piece.data for piece in pieces]), bounds_of(lengths))

    def tolist(self) -> list[str]:
        strings = decode(self.data.tobytes()).split("\0")[:-1]
        if len(strings) == len(self):
            return strings
        return [self[row] for row in range(len(self))]  # some string contains a NUL
