"""The published worked examples, through the whole product wherever it shows the figure."""

import numpy as np
import pytest
from scipy import sparse

from lsi_cli.factor.qr import pivoted_qr
from lsi_cli.factor.svd import truncated_svd
from tests.textbook import ART, CATALOGUE, SHIPS, TO_DO

AS_WRITTEN = {"stemmer": "none", "stopwords": "none"}


def near(expected):
    return pytest.approx(np.array(expected), abs=1e-4)


def texts(example, key="matrix"):
    columns = np.array(example[key]).T
    names = example.get("documents", range(len(columns)))
    return {
        name: " ".join(np.repeat(example["terms"], column))
        for name, column in zip(names, columns, strict=True)
    }


def scores(index, query, names, **options):
    found = {hit.id: hit.score for hit in index.search(query, 99, threshold=-1, **options)}
    return np.array([found.get(str(name), 0) for name in names])


@pytest.mark.parametrize("query", ["surrealismo miro", "miro"])
def test_art_vector_cosines(index_of, query):
    index = index_of(texts(ART), weighting="binary-none", **AS_WRITTEN)
    found = scores(index, query, ART["documents"], model="vector")
    assert found == near(ART[f'vector_cosines "{query}"'])
    assert index.info().singular_values == near(ART["singular_values"])


@pytest.mark.parametrize("factorizer", ["svd", "qr"])
@pytest.mark.parametrize("rank", [2, 3])
def test_art_reduced(index_of, factorizer, rank):
    # All columns tie for the first pivot, and the book chose them in this order.
    ordered = {name: texts(ART)[name] for name in ["D3", "D4", "D2", "D1", "D5"]}
    options = {"weighting": "bnc", "factorizer": factorizer, **AS_WRITTEN}
    index = index_of(ordered, rank=rank, **options)
    expected = ART[factorizer][f"rank {rank}"]
    assert index.info().relative_error == near(expected["relative_error"])
    cosines = near(expected['full_cosines "miro"'])
    assert scores(index, "miro", ART["documents"], model="lsi", cosine="full") == cosines
    whole = index_of(ordered, rank=5, **options)
    assert scores(whole, "miro", ART["documents"], model="lsi", cosine="full", rank=rank) == cosines


def test_art_unscaled_pivots():
    triangle = pivoted_qr(sparse.csc_array(ART["matrix"]), 5).coordinates.T
    pivots = [ART["documents"].index(name) for name in ART["unscaled_qr"]["pivots"]]
    assert np.abs(np.diag(triangle[:, pivots])) == near(ART["unscaled_qr"]["abs_diagonal_of_R"])
    assert np.tril(triangle[:, pivots], -1) == near(np.zeros((5, 5)))


def test_ships(index_of):
    index = index_of(texts(SHIPS), weighting="raw-none-none", rank=5, **AS_WRITTEN)
    assert index.info().singular_values == near(SHIPS["singular_values"])
    basis, coordinates, *_ = truncated_svd(sparse.csc_array(SHIPS["matrix"]), 2)
    assert basis @ coordinates.T == near(SHIPS["rank_2_matrix"])
    assert coordinates[1] @ coordinates[2] == near(SHIPS["rank_2_dot_product_d2_d3"])
    assert {hit.id: hit.related for hit in index.search("boat", model="lsi", rank=2)}["d3"]


def test_catalogue(index_of):
    options = {"weighting": "bnn", **AS_WRITTEN}
    names = CATALOGUE["documents"]
    whole = index_of(texts(CATALOGUE), rank=12, **options)
    assert whole.info().singular_values == near(CATALOGUE["singular_values"])
    found = scores(whole, "kognitivni terapija", names, model="vector")
    assert found == near(CATALOGUE['vector_cosines "kognitivni terapija"'])
    index = index_of(texts(CATALOGUE), rank=6, **options)
    found = scores(index, "bihevioralni terapija", names, model="lsi")
    assert found == near(CATALOGUE['rank_6_projected_cosines "bihevioralni terapija"'])
    assert index.info().spectral_error == near(CATALOGUE["rank_6_spectral_error"])


def test_to_do(index_of):
    index = index_of(texts(TO_DO, "counts"), weighting="log-idf-none", **AS_WRITTEN)
    assert index._reader.weights.norms == near(TO_DO["document_lengths"])
    assert scores(index, "to do", range(4), model="vector") == near(TO_DO['vector_cosines "to do"'])
