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
    sample = scores[::SAMPLE_STEP][among[::SAMPLE_STEP]]
    if len(sample) > limit:  # a sample's top scores are a floor for the true ones
        among = among & (scores >= np.partition(sample, -limit)[-limit])
    rows = np.flatnonzero(among)
    if len(rows) > limit:
        values = scores[rows]
        rows = rows[values >= np.partition(values, -limit)[-limit]]
    rows = rows[np.argsort(-scores[rows], kind="stable")]
    if tie_order and (scores[rows[1:]] == scores[rows[:-1]]).any():
        rows = rows[np.lexsort((tie_order(rows), -scores[rows]))]
    return rows[:limit]
