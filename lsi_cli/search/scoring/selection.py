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


def best_in_rows(scores: Floats, limit: int, tie_order: Ints) -> tuple[Ints, Floats]:
    """`best_first` for every row of float32 scores, with the scores too."""
    width = scores.shape[1]
    if width > SAMPLE_STEP * limit:
        everywhere = np.ones(width, bool)
        columns = np.stack(
            [best_first(row, everywhere, limit, tie_order.__getitem__) for row in scores]
        )
    else:
        # Integers sort fastest: the negated score's bits go on top, and the tie order below.
        by_tie = np.argsort(tie_order)
        bits = (np.float32(0) - scores[:, by_tie]).view(np.int32)
        keys = (bits ^ ((bits >> 31) & 0x7FFFFFFF)).astype(np.int64) << 32 | np.arange(width)
        keys.sort(axis=1)
        columns = by_tie[keys[:, :limit] & 0xFFFFFFFF]
    return columns.astype(np.int32), np.take_along_axis(scores, columns, axis=1)
