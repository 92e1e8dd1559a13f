"""Sort many strings in numpy, which takes a third of the time that Python's sort and dicts take."""

from typing import NamedTuple

import numpy as np

from lsi_cli.arrays import Ints, Mask, Strings, run_starts

_FIRST_BYTES = 8  # compared in the first round
_LATER_BYTES = 4  # in each later round, whose keys also hold the number of their group


class Order(NamedTuple):
    rows: Ints  # of the strings, sorted by their code points
    is_first: Mask  # per place in `rows`: whether its string differs from the one before


def order_of(strings: Strings) -> Order:
    """Round by round, each group of strings that start alike is sorted by its next bytes."""
    # Each byte is raised by one, so that a string comes before itself with a NUL added.
    data = np.concatenate([strings.data + np.uint8(1), np.zeros(_FIRST_BYTES, np.uint8)])
    windows = np.ndarray(len(strings.data) + 1, ">u8", data, strides=(1,))
    starts = strings.bounds[:-1]
    sizes = strings.sizes()

    def next_bytes(rows: Ints | slice, done: int, count: int) -> Ints:
        left = (sizes[rows] - done).clip(0, count).astype(np.uint64)
        window = windows[starts[rows] + sizes[rows].clip(max=done)]
        keys: Ints = window >> (64 - 8 * left) << 8 * (count - left)
        return keys

    keys = next_bytes(slice(None), 0, _FIRST_BYTES)
    rows = keys.argsort()
    is_first = run_starts(keys[rows])
    places = np.arange(len(rows))
    done = _FIRST_BYTES
    while True:
        firsts = is_first[places]
        is_alone = firsts & np.append(firsts[1:], True)
        # A string that fills the bytes so far may be the start of another in its group.
        if not len(places := places[~is_alone & (sizes[rows[places]] >= done)]):
            return Order(rows, is_first)
        groups = is_first[places].cumsum().astype(np.uint64)
        keys = groups << 8 * _LATER_BYTES | next_bytes(rows[places], done, _LATER_BYTES)
        within = keys.argsort()
        rows[places] = rows[places[within]]
        is_first[places] = run_starts(keys[within])
        done += _LATER_BYTES


def numbered(strings: Strings) -> tuple[Strings, Ints]:
    """The distinct nonempty strings, sorted, and each string's index in them, or -1 if empty."""
    rows, is_first = order_of(strings)
    is_first &= strings.sizes(rows) > 0
    numbers = np.empty(len(rows), np.int32)
    numbers[rows] = is_first.cumsum() - 1  # the empty ones come first
    return strings.take(rows[is_first]), numbers
