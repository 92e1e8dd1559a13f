"""Vectors in four bits a dimension."""

import numpy as np
import pytest

from lsi_cli.encoder.codes import products, quantize, restore
from lsi_cli.factor.dense import unit


@pytest.mark.parametrize("dimensions", [384, 101])
@pytest.mark.parametrize("shared", [0, 3])
def test_codes_keep_the_direction_and_give_the_restored_vectors_products(dimensions, shared):
    rng = np.random.default_rng(0)
    rows = rng.normal(size=(700, dimensions)) + shared * rng.normal(size=dimensions)
    vectors = unit(rows).astype(np.float32)
    centre = vectors[:16].mean(axis=0)
    codes = quantize(vectors, centre)
    restored = restore(codes, centre)
    assert codes.levels.nbytes <= 700 * (dimensions + 1) / 2
    assert (unit(restored) * vectors).sum(axis=1).mean() > (0.999 if shared else 0.993)
    assert products(codes, centre, vectors[0]) == pytest.approx(restored @ vectors[0], abs=1e-5)


def test_the_centre_itself_has_a_code():
    centre = np.array([0.6, 0.8], np.float32)
    assert restore(quantize(centre[None], centre), centre)[0] == pytest.approx(centre)
