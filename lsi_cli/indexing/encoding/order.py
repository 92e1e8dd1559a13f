"""The order in which windows are encoded and sampled.

It is that of their keys, which are hashes of their texts: as good as random, and the same in every
run and in every index of those texts.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from lsi_cli.arrays import Ints, distinct
from lsi_cli.store.reader.windows import WindowReader


class ChosenWindows(NamedTuple):
    """Some windows of an index."""

    files: Ints  # the number of each one's file
    windows: Ints  # its place in that file

    def by_file(self) -> Iterator[tuple[int, Ints]]:
        """The number of each file, and the chosen windows in it."""
        for number in distinct(self.files).tolist():
            yield number, self.windows[self.files == number]


def first_windows(reader: WindowReader, states: tuple[int, ...], count: float) -> ChosenWindows:
    """The first `count` live windows in these states, in order: by state, and then by key."""
    files = []
    windows = []
    for state in states:
        found = [
            np.flatnonzero((file.states == state) & reader.live(number))
            for number, file in enumerate(reader.files)
        ]
        keys = np.concatenate(
            [file.keys[some] for file, some in zip(reader.files, found, strict=True)]
        )
        order = _least(keys, int(min(count, len(keys))))
        files.append(np.arange(len(found)).repeat(list(map(len, found)))[order])
        windows.append(np.concatenate(found)[order])
        count -= len(order)
    return ChosenWindows(np.concatenate(files), np.concatenate(windows))


def _least(keys: Ints, count: int) -> Ints:
    """The indices of the `count` least keys, the least first."""
    if not count:
        return np.empty(0, np.int64)
    places = np.flatnonzero(keys <= np.partition(keys, count - 1)[count - 1])
    return places[keys[places].argsort(kind="stable")[:count]]
