"""Flat arrays that hold rows of unequal length, strings among them."""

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
FEW_WANTED = 12
"""Up to this many values, comparing with each is faster than a table."""
HASHED_BYTES = 1 << 20
BISECTION_ROWS = 60
"""One bisection of mapped strings takes as long as decoding this many of them."""
FEW_STRINGS = 1 << 13
"""So many are decoded in a third of a millisecond, and are kept so for the next search."""
BISECTION_CACHE = 1 << 13
"""Strings kept decoded. Every bisection of a table starts with the same few."""


@dataclass_transform(frozen_default=True)
def bundle(kind: type[T]) -> type[T]:
    """A dataclass of arrays, which have no use for equality. The type checker keeps it frozen.

    Each method that `dataclass` writes is compiled at import, and every query waits for that.
    """
    kind.__doc__ = kind.__doc__ or kind.__name__  # or one would be made from the signature
    return dataclass(eq=False, repr=False)(kind)


def bounds_of(lengths: Ints | Mask) -> Ints:
    """Where each row starts when rows of these lengths are laid end to end, then the total."""
    bounds = np.zeros(len(lengths) + 1, np.int64)
    lengths.cumsum(out=bounds[1:])
    return bounds


def lengths_of(bounds: Ints, rows: Ints | None = None) -> Ints:
    """The other way round: of these rows, or of all."""
    return bounds[1:] - bounds[:-1] if rows is None else bounds[rows + 1] - bounds[rows]


def ranges(starts: Ints, lengths: Ints) -> Ints:
    """The concatenation of range(start, start + length) for each start and length."""
    bounds = bounds_of(lengths)
    positions: Ints = (starts - bounds[:-1]).repeat(lengths)
    positions += np.arange(bounds[-1])
    return positions


def slices(bounds: Ints, size: int) -> Iterator[tuple[int, int]]:
    """Runs of rows that hold about `size` values each, as their first row and the one after."""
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
    """np.searchsorted, which would copy all of `ascending` if the keys had a wider type."""
    return ascending.searchsorted(keys.astype(ascending.dtype, copy=False), side)


def shared(one: Ints, other: Ints) -> Ints:
    """The values in both. Each is sorted and distinct."""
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
    """Where `values` has any of `wanted`. np.isin is slow to start, and may import numpy.ma."""
    if len(wanted) > FEW_WANTED:
        return np.isin(values, wanted, kind="table").nonzero()[0]
    found = np.zeros(len(values), bool)
    for value in wanted.tolist():
        found |= values == value
    return found.nonzero()[0]


def looked_up(ascending: Ints, values: NDArray[Any], keys: Ints) -> NDArray[Any]:
    """Each key's value, or 0 if it is not in `ascending`."""
    if not len(ascending):
        return np.zeros(len(keys), values.dtype)
    positions = bisect_all(ascending, keys)
    is_there = ascending.take(positions, mode="clip") == keys
    found: NDArray[Any] = values.take(positions, mode="clip") * is_there
    return found


def distinct(values: Ints) -> Ints:
    """As np.unique, whose first call imports numpy.ma, and takes a tenth of a query's time."""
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
        lengths = [len(encode(string)) + 1 for string in strings]  # some hold a NUL of their own
        return cls(data, bounds_of(np.array(lengths)))

    def __len__(self) -> int:
        return len(self.bounds) - 1

    def __getitem__(self, row: int) -> str:
        return self.reader()(row)

    def reader(self) -> Callable[[int], str]:
        """Gives a row's string. Through memoryviews, that is quick enough for bisection."""
        data, bounds = self.data.data, self.bounds.data
        return lambda row: str(data[bounds[row] : bounds[row + 1] - 1], "utf-8", "surrogatepass")

    def pick(self, rows: Ints) -> list[str]:
        if len(rows) > FEW_RUNS:
            return self.take(rows).tolist()
        return list(map(self.reader(), rows.tolist()))

    def view(self, row: int) -> memoryview:
        """A string's bytes, without copying them."""
        return self.data[self.bounds[row] : self.bounds[row + 1] - 1].data

    def sizes(self, rows: Ints | None = None) -> Ints:
        """In bytes. By default, of all."""
        return lengths_of(self.bounds, rows) - 1

    def total_size(self) -> int:
        return int(self.bounds[-1]) - (len(self.bounds) - 1)

    def find(self, string: str) -> int | None:
        """Its row, if these are sorted and hold it."""
        string_at = self._for_bisection
        row = bisect_left(range(len(self)), string, key=string_at)
        return row if row < len(self) and string_at(row) == string else None

    def find_all(self, strings: list[str], order: Ints | None = None) -> Ints:
        """The row of each, or -1. These are sorted, or `order` lists their rows as sorted."""
        if order is None and len(self) <= FEW_STRINGS:
            return np.array([self._rows.get(string, -1) for string in strings], np.int64)
        is_many = len(strings) * BISECTION_ROWS > len(self)
        string_at = self.tolist().__getitem__ if is_many else self._for_bisection
        rows, found = range(len(self)) if order is None else order.data, []
        for string in strings:
            place = bisect_left(rows, string, key=string_at)
            is_there = place < len(rows) and string_at(rows[place]) == string
            found.append(rows[place] if is_there else -1)
        return np.array(found, np.int64)

    @cached_property
    def _rows(self) -> dict[str, int]:
        return dict(zip(self.tolist(), count()))

    def starting_with(self, start: str) -> range:
        """The rows, if these are sorted."""
        rows, string_at = range(len(self)), self._for_bisection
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
        """The rows; ascending. Each byte of the piece narrows down where it may start."""
        if not (wanted := encode(piece)):
            return np.arange(len(self))
        starts = (self.data[: max(len(self.data) - len(wanted), 0)] == wanted[0]).nonzero()[0]
        for step, byte in enumerate(wanted[1:], 1):
            starts = starts[self.data[starts + step] == byte]
        return distinct(bisect_all(self.bounds, starts, "right") - 1)

    def ending_with(self, end: str, among: Ints | None = None) -> Ints:
        """The rows; or with `among`, the places in those rows. Each byte narrows them down."""
        wanted = encode(end)
        ends = (self.bounds[1:] if among is None else self.bounds[among + 1]) - 1
        places = (self.sizes(among) >= len(wanted)).nonzero()[0]
        for back, byte in enumerate(reversed(wanted), 1):
            places = places[self.data[ends[places] - back] == byte]
        return places

    def are_distinct(self) -> bool:
        """By their hashes, so True is certain. Few of them are Python's strings at a time."""
        hashes = np.empty(len(self), np.int64)
        for first, end in slices(self.bounds, HASHED_BYTES):
            hashes[first:end] = list(map(hash, self.take(np.arange(first, end)).tolist()))
        return len(distinct(hashes)) == len(self)

    def sorted_order(self) -> Ints:
        strings = self.tolist()
        return np.array(sorted(range(len(strings)), key=strings.__getitem__), np.int32)

    def take(self, rows: Ints) -> "Strings":
        rows = rows.astype(np.intp, copy=False)  # which `take` would do twice
        starts = self.bounds.take(rows)
        lengths = self.bounds[1:].take(rows) - starts
        return Strings(gather_runs(self.data, starts, lengths), bounds_of(lengths))

    @classmethod
    def join(cls, pieces: list["Strings"]) -> Self:
        lengths = np.concatenate([np.diff(piece.bounds) for piece in pieces])
        return cls(np.concatenate([piece.data for piece in pieces]), bounds_of(lengths))

    def tolist(self) -> list[str]:
        strings = decode(self.data.tobytes()).split("\0")[:-1]
        if len(strings) == len(self):
            return strings
        return [self[row] for row in range(len(self))]  # some string holds a NUL of its own
