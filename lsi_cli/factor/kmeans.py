"""Sort vectors into cells of like direction, by spherical k-means."""

import numpy as np

from lsi_cli.arrays import Floats, Ints, ratio
from lsi_cli.factor.dense import row_blocks, unit
from lsi_cli.threads import in_parallel

SEED = 0
SAMPLED_PER_CELL, ROUNDS = 24, 3  # twice as much of either finds under 1% more


def spherical_kmeans(vectors: Floats, count: int) -> tuple[Ints, Floats]:
    """Each row's cell, and each cell's mean direction: count x k. The rows' lengths do not count.

    Every axis is divided by its energy first. The leading axes, which most documents share, would
    else decide the cells, and a short query lies mostly along the others.
    """
    rows = np.random.default_rng(SEED).permutation(len(vectors))[: count * SAMPLED_PER_CELL]
    sample = unit(vectors[rows].astype(np.float32))
    weights = ratio(np.ones_like(sample[0]), np.square(sample).sum(axis=0))
    sample = unit(sample * weights)
    centres = sample[:count]
    for _ in range(ROUNDS):
        centres = unit(_assigned(sample, centres)[1])
    cells, sums = _assigned(vectors, centres * weights)
    return cells, unit(sums)


def _assigned(vectors: Floats, centres: Floats) -> tuple[Ints, Floats]:
    """Each row's nearest centre, and for each centre the sum of its rows' directions."""

    def of_block(rows: slice) -> tuple[Ints, Floats]:
        block = unit(vectors[rows].astype(np.float32))
        cells = (block @ centres.T).argmax(axis=1)
        return cells, _sums(block, cells, len(centres))

    cells, sums = zip(*in_parallel(of_block, row_blocks(len(vectors))), strict=True)
    return np.concatenate(cells), np.sum(sums, axis=0)


def _sums(vectors: Floats, cells: Ints, count: int) -> Floats:
    from scipy import sparse

    entries = np.ones(len(cells), np.float32), cells, np.arange(len(cells) + 1)
    sums: Floats = sparse.csc_array(entries, shape=(count, len(cells))) @ vectors
    return sums
