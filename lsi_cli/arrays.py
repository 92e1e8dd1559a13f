"""Flat arrays that hold rows of unequal length, strings among them."""

from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import count, pairwise, repeat
from typing import Any, Self, TypeVar, dataclass_transform

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.integer[Any]]
Mask = NDArray[np.bool_]
Ragged = tuple[NDArray[Any], Ints]  # rows laid end to end, and their bounds
Sparse = Any  # a scipy.sparse array; scipy ships no types

T = TypeVar("T")

NEW = -1
"""In an array of old row numbers: a row that had none."""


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


def splice(old: Ragged, new: Ragged, rows: Ints) -> Ragged:
    """These rows of `old`, where those past its end are the rows of `new`."""
    size = len(old[1]) - 1
    is_new = rows >= size
    lengths = np.empty(len(rows), np.int64)
    for own, bounds, shift in ((~is_new, old[1], 0), (is_new, new[1], size)):
        lengths[own] = bounds[rows[own] - shift + 1] - bounds[rows[own] - shift]
    # Most rows keep their neighbours, so whole runs are copied at once.
    breaks = np.flatnonzero((np.diff(rows) != 1) | (is_new[1:] != is_new[:-1])) + 1
    runs = [old[0][:0]]
    for first, end in pairwise([0, *breaks.tolist(), len(rows)] if len(rows) else []):
        (values, bounds), shift = (new, size) if is_new[first] else (old, 0)
        runs.append(values[bounds[rows[first] - shift] : bounds[rows[end - 1] - shift + 1]])
    return np.concatenate(runs), bounds_of(lengths)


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

    def find(self, string: str) -> int | None:
        """Its row, if these are sorted and hold it."""
        row = bisect_left(self, string)
        return row if row < len(self) and self[row] == string else None

    def reader(self) -> Callable[[range], bytes]:
        """A fast way to the bytes of many runs of strings."""
        data, bounds = self.data.data, self.bounds.tolist()
        return lambda rows: data[bounds[rows.start] : bounds[rows.stop]].tobytes()

    def splice(self, new: "Strings", rows: Ints) -> "Strings":
        return Strings(*splice((self.data, self.bounds), (new.data, new.bounds), rows))

    def take(self, rows: Ints) -> "Strings":
        lengths = self.bounds[rows + 1] - self.bounds[rows]
        if lengths.sum() < 32 * len(rows):  # short and scattered, as words are
            return Strings(self.data[ranges(self.bounds[rows], lengths)], bounds_of(lengths))
        return self.splice(self, rows)

    def tolist(self) -> list[str]:
        strings = decode(self.data.tobytes()).split("\0")[:-1]
        if len(strings) == len(self):
            return strings
        return [self[row] for row in range(len(self))]  # some string holds a NUL of its own
