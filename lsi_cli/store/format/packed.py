"""Numbers that are nearly all small: narrow codes, and a list of the exceptions."""

from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from lsi_cli.arrays import Ints, bisect_all, bounds_of, bundle, gather_runs
from lsi_cli.spill import SpillStore
from lsi_cli.store.format.array_file import Arrays


@bundle
class Packed:
    codes: NDArray[Any]  # the type's largest value marks an exception
    places: Ints  # of the exceptions among the codes; ascending
    values: NDArray[Any]  # of the exceptions, in the type of all values

    @classmethod
    def named(cls, arrays: Arrays, name: str) -> Self:
        return cls(arrays[f"{name}.codes"], arrays[f"{name}.places"], arrays[f"{name}.values"])

    def runs(self, starts: Ints, lengths: Ints) -> NDArray[Any]:
        """The values of these runs, end to end."""
        codes = gather_runs(self.codes, starts, lengths)
        values = codes.astype(self.values.dtype)
        if len(self.places) and len(marked := np.flatnonzero(codes == np.iinfo(codes.dtype).max)):
            bounds = bounds_of(lengths)
            runs = np.searchsorted(bounds, marked, "right") - 1
            places = starts[runs] + (marked - bounds[runs])
            values[marked] = self.values[bisect_all(self.places, places)]
        return values


class PackedWriter:
    def __init__(self, spill: SpillStore, code: str, value: str) -> None:
        self._code, self._value, self._written = code, value, 0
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
        return {
            f"{name}.codes": self._codes.finish(),
            f"{name}.places": self._places.finish(),
            f"{name}.values": self._values.finish(),
        }
