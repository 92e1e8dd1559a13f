"""Each update must give the best rank-k approximation of the changed A_k."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

from lsi_cli.factor import zha_simon as update
from lsi_cli.factor.svd import truncated_svd

cases = given(st.integers(0, 10**6), st.integers(6, 30), st.integers(6, 30), st.integers(1, 6))


def random_factors(seed, terms, documents, rank, empty_rows=0, empty_columns=0):
    """Gives a generator, the truncated SVD of a random matrix, and its product A_k."""
    rng = np.random.default_rng(seed)
    dense = rng.random((terms, documents)) * (rng.random((terms, documents)) < 0.6)
    dense = np.pad(dense, ((0, empty_rows), (0, empty_columns)))
    factors = truncated_svd(sparse.csr_array(dense), rank)
    return rng, factors, (factors.basis @ factors.coordinates.T).astype(float)


def assert_best(factors, changed, rank):
    """The factors are those of the best approximation of `changed` at this rank."""
    values = np.linalg.svd(changed, compute_uv=False)
    found = len(factors.singular_values)
    assert factors.singular_values == pytest.approx(values[:found], abs=1e-4 * values[0])
    error = np.linalg.norm(changed - factors.basis @ factors.coordinates.T)
    assert error == pytest.approx(np.linalg.norm(values[rank:]), abs=1e-3 * values[0])
    assert factors.basis.T @ factors.basis == pytest.approx(np.eye(found), abs=1e-3)


@cases
def test_adding_documents(seed, terms, documents, rank):
    rng, factors, changed = random_factors(seed, terms, documents, rank, empty_columns=4)
    added = rng.random((terms, 4), np.float32)
    added[:, 3] = added[:, 0]  # a duplicate makes the batch rank-deficient
    changed[:, documents:] = added
    where = np.arange(4) + documents
    assert_best(update.add_documents(factors, sparse.csr_array(added), where, rank), changed, rank)


@cases
def test_adding_terms(seed, terms, documents, rank):
    rng, factors, changed = random_factors(seed, terms, documents, rank, empty_rows=3)
    changed[terms:] = added = rng.random((3, documents), np.float32)
    where = np.arange(3) + terms
    assert_best(update.add_terms(factors, sparse.csr_array(added), where, rank), changed, rank)


@cases
def test_changing_weights(seed, terms, documents, rank):
    rng, factors, old = random_factors(seed, terms, documents, rank)
    rows = rng.uniform(0.1, 3, terms)
    columns = rng.uniform(0.5, 2, documents)
    basis = factors.basis * rows[:, None]
    coordinates = factors.coordinates * columns[:, None]
    updated = update.rescale(np.float32(basis), np.float32(coordinates), 0)
    assert_best(updated, rows[:, None] * old * columns, rank)


@cases
def test_removal(seed, terms, documents, rank):
    rng, factors, old = random_factors(seed, terms, documents, rank)
    rows = rng.permutation(terms)[2:]
    columns = rng.permutation(documents)[3:]
    updated = update.rescale(factors.basis[rows], factors.coordinates[columns], 0)
    assert_best(updated, old[rows][:, columns], rank)


def test_a_large_batch_is_exact_one_part_after_another(monkeypatch):
    monkeypatch.setattr(update, "BATCH", 5)
    rng, factors, expected = random_factors(0, 20, 10, 4, empty_columns=12)
    added = rng.random((20, 12), np.float32)
    for first in (0, 5, 10):
        expected[:, 10 + first : 15 + first] = added[:, first : first + 5]
        left, values, right = np.linalg.svd(expected, full_matrices=False)
        expected = left[:, :4] * values[:4] @ right[:4]
    updated = update.add_documents(factors, sparse.csr_array(added), np.arange(10, 22), 4)
    assert updated.basis @ updated.coordinates.T == pytest.approx(expected, abs=1e-3)
