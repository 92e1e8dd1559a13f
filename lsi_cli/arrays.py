"""Flat arrays that hold rows of unequal length, strings among them."""

import re
from bisect import bisect_left
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import count, pairwise, repeat
from typing import Any, Literal, Self, TypeVar, dataclass_transform

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.integer[Any]]
Mask = NDArray[np.bool_]
Sparse = Any  # a scipy.sparse array; scipy ships no types

T = TypeVar("T")

NEW = -1
"""In an array of old row numbers: a row that had none."""
LAST_CHARACTER = "\U0010ffff"
SHORT_RUN = 64
"""Up to this many values a run, one gather by an index array is faster than a slice for each."""
BISECTION_ROWS = 300
"""One bisection of mapped strings takes as long as decoding this many of them."""


@dataclass_transform(frozen_default=True)
def bundle(kind: type[T]) -> type[T]:
    """A dataclass of arrays, which have no use for equality. The type checker keeps it frozen.

    Each method that `dataclass` writes is compiled at import, and every query waits for that.
    """
    kind.__doc__ = kind.__doc__ or kind.__name__  # or one would be made from the signature
    return dataclass(eq=False, repr=False)(kind)


def bounds_of(lengths: Ints) -> Ints:
    """Where each row starts when rows of these lengths are laid end to end, then the total."""
    bounds = np.zeros(len(lengths) + 1, np.int64)
    np.cumsum(lengths, out=bounds[1:])
    return bounds


def ranges(starts: Ints, lengths: Ints) -> Ints:
    """The concatenation of range(start, start + length) for each start and length."""
    bounds = bounds_of(lengths)
    positions: Ints = np.repeat(starts - bounds[:-1], lengths)
    positions += np.arange(bounds[-1])
    return positions


def slices(bounds: Ints, size: int) -> Iterator[tuple[int, int]]:
    """Runs of rows that hold about `size` values each, as their first row and the one after."""
    cuts = np.searchsorted(bounds, np.arange(size, bounds[-1], size))
    return pairwise(sorted({0, *cuts.tolist(), len(bounds) - 1}))


def gather_runs(values: NDArray[Any], starts: Ints, lengths: Ints) -> NDArray[Any]:
    """values[start : start + length] for each start and length, end to end."""
    if lengths.sum() <= SHORT_RUN * len(lengths):
        return values[ranges(starts, lengths)]
    ends = starts + lengths
    firsts = np.append(True, starts[1:] != ends[:-1])  # neighbouring runs are copied as one
    runs = map(slice, starts[firsts].tolist(), ends[np.roll(firsts, -1)].tolist())
    return np.concatenate(list(map(values.__getitem__, runs)))


def owners_of(bounds: Ints) -> Ints:
    """For each value, the row that it lies in."""
    return np.repeat(np.arange(len(bounds) - 1, dtype=np.int32), np.diff(bounds))


def bisect_all(ascending: Ints, keys: Ints, side: Literal["left", "right"] = "left") -> Ints:
    """np.searchsorted, which would copy all of `ascending` if the keys had a wider type."""
    return np.searchsorted(ascending, keys.astype(ascending.dtype, copy=False), side)


def shared(one: Ints, other: Ints) -> Ints:
    """The values in both. Each is sorted and distinct."""
    return np.intersect1d(one, other, assume_unique=True)


def find_sorted(ascending: Ints, keys: Ints) -> Ints:
    """Where each key is in `ascending`, or -1."""
    if not len(ascending):
        return np.full(len(keys), -1)
    positions = bisect_all(ascending, keys).clip(max=len(ascending) - 1)
    return np.where(ascending[positions] == keys, positions, -1)


def distinct(values: Ints) -> Ints:
    """As np.unique, whose first call imports numpy.ma, and takes a tenth of a query's time."""
    ordered = np.sort(values)
    firsts: Mask = np.append(True, ordered[1:] != ordered[:-1])[: len(ordered)]
    return ordered[firsts]


def positions_in(table: list[str], keys: list[str]) -> Ints:
    """Where each key is in `table`, or -1."""
    positions = dict(zip(table, count()))
    return np.fromiter(map(positions.get, keys, repeat(-1)), np.int32, len(keys))


def ratio(numerator: Floats, denominator: Floats | float) -> Floats:
    """numerator / denominator, and 0 where the denominator is 0."""
    result: Floats = np.zeros_like(numerator)
    np.divide(numerator, denominator, out=result, where=np.not_equal(denominator, 0))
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
        return decode(self.view(row).tobytes())

    def view(self, row: int) -> memoryview:
        """A string's bytes, without copying them."""
        return self.data[self.bounds[row] : self.bounds[row + 1] - 1].data

    def sizes(self) -> Ints:
        """In bytes."""
        return np.diff(self.bounds) - 1

    def find(self, string: str) -> int | None:
        """Its row, if these are sorted and hold it."""
        row = bisect_left(self, string)
        return row if row < len(self) and self[row] == string else None

    def find_all(self, strings: list[str], order: Ints | None = None) -> Ints:
        """The row of each, or -1. These are sorted, or `order` lists their rows as sorted."""
        table = self.tolist() if len(strings) * BISECTION_ROWS > len(self) else self
        rows = range(len(self)) if order is None else order.data
        found = np.full(len(strings), -1)
        for position, string in enumerate(strings):
            if order is None:
                place = bisect_left(table, string)
            else:
                place = bisect_left(rows, string, key=table.__getitem__)
            if place < len(rows) and table[rows[place]] == string:
                found[position] = rows[place]
        return found

    def starting_with(self, start: str) -> Ints:
        """The rows, if these are sorted."""
        first = bisect_left(self, start)
        return np.arange(first, bisect_left(self, start + LAST_CHARACTER, first))

    def ending_with(self, end: str) -> Ints:
        """The rows. The bytes are searched where they lie."""
        found = re.finditer(re.escape(encode(end) + b"\0"), self.data.data)
        return (
            bisect_all(self.bounds, np.array([match.start() for match in found], int), "right") - 1
        )

    def sorted_order(self) -> Ints:
        strings = self.tolist()
        return np.array(sorted(range(len(strings)), key=strings.__getitem__), np.int32)

    def take(self, rows: Ints) -> "Strings":
        starts = self.bounds[rows]
        lengths = self.bounds[rows + 1] - starts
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
