"""Sort an encoder's vectors into IVF lists, by spherical k-means.

The vectors are centred on their own mean and partly whitened first. The leading axes, which many
windows share, would else decide the lists, and a query would have to scan twice as many of them.
"""

from collections.abc import Callable

import numpy as np
from scipy import sparse

from lsi_cli.arrays import Floats, Ints
from lsi_cli.encoder.codes import Codes, residuals
from lsi_cli.factor.dense import row_blocks, spectrum, unit
from lsi_cli.threads import in_parallel

SEED = 0
# With half the sample and three rounds, a query finds 1 to 4% fewer of its nearest windows.
SAMPLED_PER_LIST = 48  # vectors that k-means is trained on
ROUNDS = 8  # of k-means
AXES = 256  # principal axes that are kept for clustering
WHITENING = 0.5  # each axis is divided by its deviation to this power; 0 or 1 finds 2% fewer
SAMPLED_FOR_AXES = 8192  # vectors


def sort_into_lists(codes: Codes, count: int) -> tuple[Ints, Floats]:
    """Cluster the vectors into `count` lists.

    Gives each vector's list, (vectors,), and each list's mean minus the encoder's centre, (count, 2
    * width).
    """

    def take(rows: Ints | slice) -> Floats:
        return residuals(Codes(codes.levels[rows], codes.steps[rows]))

    total = len(codes.steps)
    sample = np.random.default_rng(SEED).permutation(total)[: count * SAMPLED_PER_LIST]
    whitened = _whitening(take(sample[:SAMPLED_FOR_AXES]))
    points = [whitened(take(sample[block])).astype(np.float16) for block in row_blocks(len(sample))]
    centres = whitened(take(sample[:count]))

    def sums_of_points(block: Floats) -> Floats:
        block = block.astype(np.float32)
        return _sums(block, (block @ centres.T).argmax(axis=1), count)

    for _ in range(ROUNDS):
        centres = unit(sum(in_parallel(sums_of_points, points), np.zeros_like(centres)))
    del points

    def assigned(block: slice) -> tuple[Ints, Floats]:
        vectors = take(block)
        lists = (whitened(vectors) @ centres.T).argmax(axis=1)
        return lists, _sums(vectors, lists, count)

    lists = np.empty(total, np.int32)
    sums = np.zeros((count, 2 * codes.levels.shape[1]), np.float32)
    results = in_parallel(assigned, row_blocks(total))
    for block, (block_lists, block_sums) in zip(row_blocks(total), results, strict=True):
        lists[block] = block_lists
        sums += block_sums
    sums /= np.bincount(lists, minlength=count).clip(1)[:, None]
    return lists, sums


def nearest_lists(codes: Codes, centroids: Floats) -> Ints:
    """For each vector, the list whose centroid is nearest."""
    half_squares = np.square(centroids).sum(axis=1) / 2
    lists = np.empty(len(codes.steps), np.int32)
    for block in row_blocks(len(lists)):
        vectors = residuals(Codes(codes.levels[block], codes.steps[block]))
        lists[block] = (vectors @ centroids.T - half_squares).argmax(axis=1)
    return lists


def _whitening(sample: Floats) -> Callable[[Floats], Floats]:
    """A function that centres vectors, whitens them as fits `sample`, and gives them length 1."""
    mean = sample.mean(axis=0)
    centred = sample - mean
    deviations, axes = spectrum(centred.T @ centred)
    projection = (axes / deviations**WHITENING)[:, :AXES]
    return lambda vectors: unit((vectors - mean) @ projection)


def _sums(vectors: Floats, lists: Ints, count: int) -> Floats:
    """(count, dimensions): the sum of each list's vectors."""
    entries = np.ones(len(lists), np.float32), lists, np.arange(len(lists) + 1)
    sums: Floats = sparse.csc_array(entries, shape=(count, len(lists))) @ vectors
    return sums
