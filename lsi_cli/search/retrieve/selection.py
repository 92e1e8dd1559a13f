"""Pick the highest scores without sorting all of them."""

from collections.abc import Callable

import numpy as np

from lsi_cli.arrays import Floats, Ints, Mask

SAMPLE_STEP = 16


def best_first(
    scores: Floats, among: Mask, limit: int, tie_order: Callable[[Ints], Ints] | None = None
) -> Ints:
    """The positions of the top scores. Ties go by the keys that `tie_order` gives them."""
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
