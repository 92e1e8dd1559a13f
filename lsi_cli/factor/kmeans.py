"""Group vectors by direction with spherical k-means, to make the IVF lists of a segment."""

import numpy as np

from lsi_cli.arrays import Floats, Ints, ratio
from lsi_cli.factor.dense import row_blocks, unit
from lsi_cli.threads import in_parallel

SEED = 0
# Doubling either of these finds under 1% more of the true nearest neighbours.
SAMPLED_PER_LIST = 24
ROUNDS = 3


def spherical_kmeans(vectors: Floats, count: int) -> tuple[Ints, Floats]:
    """Group the rows of `vectors`, (n, k), into `count` lists. Their lengths are ignored.

    Gives each row's list, (n,), and each list's mean direction, (count, k).

    Every axis is first divided by its energy, the sum of its squares. Otherwise the leading axes,
    which most documents share, would decide the lists, while a short query lies mostly along the
    others.
    """
    rows = np.random.default_rng(SEED).permutation(len(vectors))[: count * SAMPLED_PER_LIST]
    sample = unit(vectors[rows].astype(np.float32))
    weights = ratio(np.ones_like(sample[0]), np.square(sample).sum(axis=0))
    sample = unit(sample * weights)
    centres = sample[:count]
    for _ in range(ROUNDS):
        centres = unit(_assigned(sample, centres)[1])
    lists, sums = _assigned(vectors, centres * weights)
    return lists, unit(sums)


def _assigned(vectors: Floats, centres: Floats) -> tuple[Ints, Floats]:
    """Each row's nearest centre, and for each centre the sum of its rows' directions."""

    def of_block(rows: slice) -> tuple[Ints, Floats]:
        block = unit(vectors[rows].astype(np.float32))
        lists = (block @ centres.T).argmax(axis=1)
        return lists, _sums(block, lists, len(centres))

    lists, sums = zip(*in_parallel(of_block, row_blocks(len(vectors))), strict=True)
    return np.concatenate(lists), np.sum(sums, axis=0)


def _sums(vectors: Floats, lists: Ints, count: int) -> Floats:
    """For each of `count` lists, the sum of the vectors that are in it: (count, k)."""
    from scipy import sparse  # here, to save start-up time

    entries = np.ones(len(lists), np.float32), lists, np.arange(len(lists) + 1)
    sums: Floats = sparse.csc_array(entries, shape=(count, len(lists))) @ vectors
    return sums
