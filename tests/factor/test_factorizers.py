"""The SVD solvers and pivoted QR, against LAPACK and against known singular values."""

import numpy as np
import pytest
import scipy.linalg
from scipy import sparse

from lsi_cli.factor import products, space, svd
from lsi_cli.factor.qr import pivoted_qr
from lsi_cli.factor.svd import truncated_svd

SHAPES = [(1, 1), (1, 7), (9, 1), (40, 25), (25, 40), (120, 200)]


def random_matrix(shape, seed=0, density=0.3):
    rng = np.random.default_rng(seed)
    dense = rng.random(shape) * (rng.random(shape) < density)
    dense[0, 0] = 1
    return dense.astype(np.float32).astype(float)


def planted(shape, values, seed=0):
    """A random matrix that has exactly these singular values."""
    rng = np.random.default_rng(seed)
    left, right = (np.linalg.qr(rng.standard_normal((n, len(values))))[0] for n in shape)
    return left * values @ right.T


def assert_consistent(dense, factors):
    """The basis is orthonormal, and the coordinates are the projections of `dense` on it."""
    basis = factors.basis
    assert basis.T @ basis == pytest.approx(np.eye(basis.shape[1]), abs=2e-4)
    assert factors.coordinates == pytest.approx(dense.T @ basis, abs=1e-4 * np.abs(dense).max())


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("rank", [1, 6, 500])
def test_svd_agrees_with_lapack(shape, rank):
    dense = random_matrix(shape)
    left, values, right = np.linalg.svd(dense, full_matrices=False)
    factors = truncated_svd(sparse.csr_array(dense), rank)
    assert factors.singular_values == pytest.approx(values[:rank], rel=1e-4)
    best = left[:, :rank] * values[:rank] @ right[:rank]
    assert factors.basis @ factors.coordinates.T == pytest.approx(best, abs=1e-3)
    assert factors.next_singular_value == pytest.approx(values[rank:].max(initial=0), rel=1e-4)
    assert_consistent(dense, factors)


@pytest.mark.parametrize("solver", ["exact", "randomized"])
@pytest.mark.parametrize("shape", [(300, 180), (180, 300)])
def test_iterative_solvers_find_planted_values(solver, shape, monkeypatch):
    monkeypatch.setattr(svd, "LAPACK_SIDE", 0)
    values = 10 / np.arange(1, 101)
    dense = planted(shape, values)
    factors = truncated_svd(sparse.csr_array(dense), 12, solver)
    assert factors.singular_values == pytest.approx(values[:12], rel=1e-4)
    assert_consistent(dense, factors)
    lapack = truncated_svd(sparse.csr_array(dense), 12, "auto")
    assert factors.coordinates == pytest.approx(lapack.coordinates, abs=2e-3)  # signs included


@pytest.mark.parametrize("method", ["auto", "exact", "randomized", "qr"])
@pytest.mark.parametrize("shape", [(150, 90), (90, 150)])
def test_rank_deficient_matrices_give_fewer_dimensions(method, shape, monkeypatch):
    if method == "exact":
        monkeypatch.setattr(svd, "LAPACK_SIDE", 0)
    dense = planted(shape, [9, 5, 2, 0.5])
    matrix = sparse.csr_array(dense)
    factors = pivoted_qr(matrix, 20) if method == "qr" else truncated_svd(matrix, 20, method)
    assert factors.singular_values == pytest.approx([9, 5, 2, 0.5], rel=1e-4)
    assert factors.basis @ factors.coordinates.T == pytest.approx(dense, abs=1e-4)
    assert_consistent(dense, factors)


def test_randomized_start_reaches_a_subject_made_of_light_rows():
    heavy = sparse.csr_array(random_matrix((400, 3000), density=0.02))
    light = sparse.csr_array(np.full((2000, 40), 0.04))
    matrix = sparse.block_diag([heavy, light]).tocsr()
    values = truncated_svd(matrix, 10, "randomized").singular_values
    assert np.abs(values - 0.04 * np.sqrt(2000 * 40)).min() < 0.01


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("seed", range(3))
def test_qr_agrees_with_lapack(shape, seed):
    dense = random_matrix(shape, seed)
    rank = min(*shape, 10)
    orthogonal, triangle, _ = scipy.linalg.qr(dense, pivoting=True, mode="economic")
    factors = pivoted_qr(sparse.csr_array(dense), rank)
    assert np.abs(factors.basis) == pytest.approx(np.abs(orthogonal[:, :rank]), abs=1e-5)
    error = np.linalg.norm(dense - factors.basis @ factors.coordinates.T)
    assert error == pytest.approx(np.linalg.norm(triangle[rank:, rank:]), abs=1e-4)
    assert_consistent(dense, factors)


@pytest.mark.parametrize("factorize", [truncated_svd, pivoted_qr])
def test_a_matrix_too_large_to_be_dense(factorize):
    diagonal = np.ones(200_000)  # 160 GB if it were dense
    diagonal[[7, 70, 700]] = 30, 20, 10
    factors = factorize(sparse.diags_array(diagonal).tocsr(), 3)
    assert factors.singular_values == pytest.approx([30, 20, 10], rel=1e-4)


@pytest.mark.parametrize("shape", [(200, 300), (300, 200)])
def test_threads_and_blocks_do_not_change_the_result(shape):
    matrix = sparse.csc_array(random_matrix(shape), dtype=np.float32)
    one, five = (
        truncated_svd(products.BlockMatrix.of(matrix, n), 60, "randomized") for n in (1, 5)
    )
    assert np.array_equal(one.coordinates, five.coordinates)
    blocks = [matrix[:, :70], matrix[:, 70:71], matrix[:, 71:]]
    widths = [block.shape[1] for block in blocks]
    in_blocks = products.BlockMatrix(products.LocalBlocks(blocks), shape[0], widths, matrix.nnz)
    found = truncated_svd(in_blocks, 60, "randomized")
    assert found.singular_values == pytest.approx(one.singular_values, rel=1e-5)
    assert found.coordinates[:, :5] == pytest.approx(one.coordinates[:, :5], abs=1e-3)


def test_terms_left_out_of_a_large_corpus_stay_searchable(index_of, monkeypatch):
    monkeypatch.setattr(space, "LARGE_CORPUS", 10)
    texts = [f"common{n % 7} shared{n % 5} only{n}" for n in range(35)]
    index = index_of(texts, rank=5)
    assert len(index._reader.space.terms) == 12
    for model in ("hybrid", "bm25", "vector"):
        assert index.search("only17", model=model)[0].id == "17"
    cosines = {hit.id: hit.cosine for hit in index.search("only17", model="lsi")}
    assert cosines["17"] == pytest.approx(max(cosines.values()), abs=1e-4)
    assert cosines["17"] > 0.9


@pytest.mark.parametrize(
    ("frequencies", "least"),
    [([1] * 10 + [2] * 6, 1), ([1] * 20 + [2] * 9 + [3] * 9, 3), ([1] * 40 + [5], 1), ([0, 1], 1)],
)
def test_of_too_many_terms_the_commonest_are_factored(monkeypatch, frequencies, least):
    monkeypatch.setattr(space, "MOST_FACTORED", 16)
    chosen = space.terms_to_factor(np.array(frequencies), 50, 2)
    assert chosen.tolist() == [frequency >= least for frequency in frequencies]
