"""Numbers that are nearly all small: narrow codes, and a list of the exceptions."""

from typing import Any, Self

import numpy as np
from numpy.typing import DTypeLike, NDArray

from lsi_cli.arrays import Ints, bisect_all, bounds_of, bundle, gather_runs, ranges
from lsi_cli.spill import SpillStore
from lsi_cli.store.format.array_file import Arrays


@bundle
class Packed:
    """An array stored in a narrow type, with the values that do not fit listed apart.

    In 8 bits, [3, 900, 7] has codes [3, 255, 7], places [1] and values [900].
    """

    codes: NDArray[Any]  # the type's largest value marks an exception
    places: Ints  # of the exceptions among the codes; ascending
    values: NDArray[Any]  # of the exceptions, in the type of all values

    @classmethod
    def named(cls, arrays: Arrays, name: str) -> Self:
        return cls(arrays[f"{name}.codes"], arrays[f"{name}.places"], arrays[f"{name}.values"])

    def runs(self, starts: Ints, lengths: Ints, dtype: DTypeLike | None = None) -> NDArray[Any]:
        """The values in the ranges starts[i] : starts[i] + lengths[i], concatenated."""
        values = gather_runs(self.codes, starts, lengths).astype(dtype or self.values.dtype)
        if len(self.places):
            firsts = bisect_all(self.places, starts)
            counts = bisect_all(self.places, starts + lengths) - firsts
            if counts.any():
                exceptions = ranges(firsts, counts)
                shifts = (bounds_of(lengths)[:-1] - starts).repeat(counts)
                values[self.places[exceptions] + shifts] = self.values[exceptions]
        return values


class PackedWriter:
    """Builds a Packed piece by piece. `code` and `value` are numpy types, as "u2" and "i4"."""

    def __init__(self, spill: SpillStore, code: str, value: str) -> None:
        self._code = code
        self._value = value
        self._written = 0
        self._codes = spill.writer(np.empty(0, code))
        self._places = spill.writer(np.empty(0, np.int64))
        self._values = spill.writer(np.empty(0, value))

    def append(self, values: NDArray[Any]) -> None:
        mark = np.iinfo(self._code).max
        codes = np.minimum(values, mark).astype(self._code)
        exceptions = np.flatnonzero((codes == mark) | (codes != values))  # large, or a fraction
        codes[exceptions] = mark
        self._codes.append(codes)
        self._places.append(exceptions + self._written)
        self._values.append(values[exceptions].astype(self._value))
        self._written += len(values)

    def finish(self, name: str) -> Arrays:
        """The three arrays, under the names that `Packed.named` reads."""
        return {
            f"{name}.codes": self._codes.finish(),
            f"{name}.places": self._places.finish(),
            f"{name}.values": self._values.finish(),
        }
