"""Pick the highest scores without sorting all of them."""

from collections.abc import Callable

import numpy as np

from lsi_cli.arrays import Floats, Ints, Mask

SAMPLE_STEP = 16
"""Every 16th score is looked at first, to rule most of the others out with one comparison."""


def best_first(
    scores: Floats, among: Mask, limit: int, tie_order: Callable[[Ints], Ints] | None = None
) -> Ints:
    """The positions of the `limit` highest scores within the mask `among`, the highest first.

    Ties go by position, or by the keys that `tie_order` gives for an array of positions.
    """
    rows = _highest_with_ties(scores, among, limit)
    rows = rows[(-scores[rows]).argsort()]  # a stable sort takes several times as long
    ordered = scores[rows]
    if (ordered[1:] == ordered[:-1]).any():
        keys = (rows, tie_order(rows)) if tie_order else (rows,)
        rows = rows[np.lexsort((*keys, -ordered))]
    return rows[:limit]


def highest(scores: Floats, among: Mask, limit: int) -> Ints:
    """The same positions as `best_first` gives, but ascending, which is quicker."""
    rows = _highest_with_ties(scores, among, limit)
    if len(rows) <= limit:
        return rows
    values = scores[rows]
    lowest = (values == values.min()).nonzero()[0]
    return np.delete(rows, lowest[limit - len(rows) :])


def _highest_with_ties(scores: Floats, among: Mask, limit: int) -> Ints:
    """The positions of the `limit` highest scores, and of all that tie with the last; ascending."""
    sample = scores[::SAMPLE_STEP][among[::SAMPLE_STEP]]
    if len(sample) > limit:  # a sample's top scores are a floor for the true ones
        among = among & (scores >= np.partition(sample, -limit)[-limit])
    rows = np.flatnonzero(among)
    if len(rows) > limit:
        values = scores[rows]
        rows = rows[values >= np.partition(values, -limit)[-limit]]
    return rows
