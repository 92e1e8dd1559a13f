"""The weighting schemes against their formulas, written out on a dense matrix of counts F."""

import numpy as np
import pytest
from scipy import sparse
from scipy.special import xlogy

from lsi_cli import Index, SettingError
from lsi_cli.matrix.counts import Postings
from lsi_cli.matrix.weighting import (
    GLOBAL_WEIGHTS,
    LEAST_WEIGHT,
    LOCAL_WEIGHTS,
    TermStatistics,
    Weighting,
)

F = np.random.default_rng(0).poisson(0.6, (12, 9)).astype(np.float32)
N = 9
FREQUENCY = (F > 0).sum(1)
P = F / F.sum(1, keepdims=True)
LOCAL = {
    "binary": np.ones_like(F),
    "raw": F,
    "relative": F / F.sum(0),
    "log": 1 + np.log2(F.clip(1)),
    "log1p": np.log(1 + F),
    "augmented": 0.5 + 0.5 * F / F.max(0),
}
GLOBAL = {
    "none": np.ones(12),
    "idf": np.log2(N / FREQUENCY),
    "smooth": np.log2(1 + N / FREQUENCY),
    "max": np.log2(1 + FREQUENCY.max() / FREQUENCY),
    "probabilistic": np.log2((N - FREQUENCY) / FREQUENCY).clip(0),
    "entropy": 1 + xlogy(P, P).sum(1) / np.log(N),
}


@pytest.mark.parametrize("local", LOCAL_WEIGHTS)
@pytest.mark.parametrize("global_weight", GLOBAL_WEIGHTS)
@pytest.mark.parametrize("scale", ["unit", "none"])
def test_weights_follow_the_dense_formulas(local, global_weight, scale):
    counts = sparse.csr_array(F)
    postings = Postings(counts.indptr, counts.indices, counts.data, N)
    scheme = Weighting.parse(f"{local}-{global_weight}-{scale}").documents
    weights = scheme.weigh_all(postings, scheme.term_weights(TermStatistics.of(postings)))
    expected = (F > 0) * LOCAL[local] * GLOBAL[global_weight].clip(LEAST_WEIGHT)[:, None]
    if scale == "unit":
        expected /= np.linalg.norm(expected, axis=0)
    assert postings.sparse(weights.values).toarray() == pytest.approx(expected, abs=1e-5)
    assert weights.norms == pytest.approx(np.linalg.norm(expected, axis=0), rel=1e-5)


def test_smart_letters_give_queries_their_own_scheme(index_of):
    assert Weighting.parse("lnc.atn") == Weighting.parse("log-none.augmented-idf-none")
    index = index_of(["ant bee", "ant cow", "bee bee", "ant"], weighting="lnc.ltc")
    query = np.log2([4 / 3, 4 / 2])
    expected = query.sum() / np.sqrt(2) / np.linalg.norm(query)
    found = {hit.id: hit.score for hit in index.search("ant bee", model="vector")}
    assert found["0"] == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize(
    "name", ["", "xyz", "log", "log-ifd", "log-idf-big", "lnc.", "lnc.ltc.ltc"]
)
def test_unknown_weightings_are_refused(name):
    with pytest.raises(SettingError, match="unknown"):
        Weighting.parse(name)


@pytest.mark.parametrize("global_weight", GLOBAL_WEIGHTS)
@pytest.mark.parametrize("texts", [["ant bee"], ["ant bee"] * 3, ["ant bee", "ant cow"]])
@pytest.mark.parametrize("factorizer", ["svd", "qr"])
def test_a_term_in_every_document_is_found(index_of, global_weight, texts, factorizer):
    index = index_of(texts, weighting=f"log-{global_weight}", factorizer=factorizer)
    for model in ("hybrid", "lsi", "vector", "bm25"):
        hits = index.search("ant", model=model)
        assert len(hits) == len(texts)
        assert all(hit.score > 0 for hit in hits)


@pytest.mark.parametrize("floor", ["0", ".25", "0.4", "1"])
def test_the_k_of_augmented_weights_is_kept_by_the_index(index_of, floor):
    weighting = f"augmented={floor}-none-none.augmented=0.2-none-none"
    index_of(["ant ant ant ant bee", "cow"], weighting=weighting)
    (hit,) = Index.open().search("ant ant bee", model="vector", measure="dot")
    in_document = float(floor) + (1 - float(floor)) / 4
    in_query = 0.2 + 0.8 / 2
    assert hit.score == pytest.approx(1 + in_document * in_query)


@pytest.mark.parametrize("local", ["augmented=1.5", "augmented=-1", "augmented=", "log=0.4"])
def test_a_wrong_k_is_refused(local):
    with pytest.raises(SettingError, match="augmented"):
        Weighting.parse(f"{local}-idf")
