"""An encoder's vectors in four bits a dimension.

That takes the room of half the principal axes in eight bits, loses less, and needs no axes: the
codes depend on no corpus, so they can be copied from one version of an index to the next.

    vector = centre + step * (level - 7.5), with a level from 0 to 15 for each dimension

Byte j has the level of dimension j in its low bits, and that of dimension j + width in its high.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lsi_cli.arrays import Floats, ratio
from lsi_cli.factor.dense import row_norms

LEVELS = 16
MIDDLE = (LEVELS - 1) / 2
STEP_DEVIATIONS = 0.335  # standard deviations: the best step for 16 levels of a normal variable
SCAN_ROWS = 512  # vectors at a time; as float32 they fit the processor's cache

Bytes = NDArray[np.uint8]


class Codes(NamedTuple):
    """Quantized vectors. See the module's docstring for the formula."""

    levels: Bytes  # (vectors, width), where the width is half the dimensions, rounded up
    steps: Floats  # (vectors,)


def code_width(dimensions: int) -> int:
    """The bytes of one vector's levels."""
    return -(-dimensions // 2)


def quantize(vectors: Floats, centre: Floats) -> Codes:
    """The codes of `vectors`, of shape (vectors, dimensions).

    Each step is set so that the restored vector is as far from `centre` as the original.
    """
    differences = _padded_to_even(vectors - centre)
    lengths = row_norms(differences)
    spacing = STEP_DEVIATIONS * lengths / differences.shape[1] ** 0.5
    levels = np.rint(ratio(differences, spacing[:, None]) + MIDDLE).clip(0, LEVELS - 1)
    low, high = np.hsplit(levels.astype(np.uint8), 2)
    return Codes(low | high << 4, (lengths / row_norms(levels - MIDDLE)).astype(np.float32))


def residuals(codes: Codes) -> Floats:
    """Each restored vector minus the centre, of shape (vectors, 2 * width)."""
    vectors: Floats = np.hstack([codes.levels & 15, codes.levels >> 4]) - np.float32(MIDDLE)
    vectors *= codes.steps[:, None]
    return vectors


def restore(codes: Codes, centre: Floats) -> Floats:
    """The vectors that the codes stand for, of shape (vectors, dimensions)."""
    vectors: Floats = residuals(codes)[:, : len(centre)] + centre
    return vectors


def products(codes: Codes, centre: Floats, query: Floats) -> Floats:
    """`restore(codes, centre) @ query`, without making the vectors."""
    # A byte is low + 16 * high, so only the low levels need to be unpacked.
    for_low, for_high = np.split(_padded_to_even(query), 2)
    for_bytes = for_high / LEVELS
    for_low = for_low - for_bytes
    sums = np.empty(len(codes.levels), np.float32)
    for start in range(0, len(sums), SCAN_ROWS):
        block = codes.levels[start : start + SCAN_ROWS]
        sums[start : start + SCAN_ROWS] = (
            block.astype(np.float32) @ for_bytes + (block & 15).astype(np.float32) @ for_low
        )
    found: Floats = (sums - MIDDLE * query.sum()) * codes.steps + centre @ query
    return found


def _padded_to_even(vectors: Floats) -> Floats:
    """With a zero at the end of each, if they have an odd number of dimensions."""
    if vectors.shape[-1] % 2:
        return np.concatenate([vectors, np.zeros_like(vectors[..., :1])], axis=-1)
    return vectors
