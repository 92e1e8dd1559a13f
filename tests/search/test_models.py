import bm25s
import numpy as np
import pytest
from numpy.linalg import norm

from lsi_cli import Document, Index
from lsi_cli.search.models import MODELS
from lsi_cli.search.retrieve.measures import MEASURES
from lsi_cli.search.retrieve.probabilistic import relevance_weight, saturation
from lsi_cli.search.retrieve.top_scores import best_first, highest
from tests.textbook import BM25, JELINEK_MERCER

QUERY = "wa wa wc wh"
Q = np.array([2, 0, 1, 0, 0, 0, 1, 0, 0, 0, 0, 0.0])  # its count of each term
FORMULAS = {
    "dot": lambda a, rows: a @ Q,
    "cosine": lambda a, rows: a @ Q / norm(a) / norm(Q),
    "pseudo-cosine": lambda a, rows: a @ Q / a.sum() / Q.sum(),
    "dice": lambda a, rows: 2 * a @ Q / (a.sum() + Q.sum()),
    "jaccard": lambda a, rows: (a * Q > 0).sum() / (a + Q > 0).sum(),
    "covariance": lambda a, rows: (a - a.mean()) @ (Q - Q.mean()),
    "correlation": lambda a, rows: np.corrcoef(a, Q)[0, 1],
    "overlap": lambda a, rows: np.minimum(a, Q).sum() / min(a.sum(), Q.sum()),
    "spreading": lambda a, rows: (Q / Q.sum() * a / rows).sum(),
    "manhattan": lambda a, rows: -norm(a - Q, 1),
    "euclidean": lambda a, rows: -norm(a - Q),
    "chebyshev": lambda a, rows: -norm(a - Q, np.inf),
    "minkowski": lambda a, rows: -norm(a - Q, 3),
}


@pytest.mark.parametrize("measure", MEASURES)
def test_measures_follow_their_formulas(dense, measure):
    expected = [FORMULAS[measure](a, dense.counts.sum(axis=1)) for a in dense.counts.T]
    found = np.nan_to_num(dense.scores(QUERY, model="vector", measure=measure))
    assert found == pytest.approx(expected, abs=1e-5)


def test_the_bm25_worked_example():
    weights = relevance_weight(
        np.array(BM25["document_frequencies"]), BM25["documents_in_collection"]
    )
    f = np.array(BM25["term_frequencies"], float)
    scores = saturation(f, BM25["length_over_average"], BM25["k1"], BM25["b"]) @ weights
    assert scores == pytest.approx(BM25["scores"], abs=1e-4)


def test_the_jelinek_mercer_worked_example(index_of):
    index = index_of(JELINEK_MERCER["texts"], stemmer="none", stopwords="none")
    hits = index.search("northern harbour", model="lm-jm", lambda_=JELINEK_MERCER["lambda"])
    likelihoods = np.exp([hit.score for hit in sorted(hits, key=lambda hit: hit.id)])
    assert likelihoods == pytest.approx(JELINEK_MERCER['likelihoods "northern harbour"'], abs=1e-6)


@pytest.mark.parametrize(("k1", "b"), [(1.2, 0.75), (2.0, 0.3)])
def test_bm25_scores_as_bm25s_does(dense, k1, b):
    peer = bm25s.BM25(k1=k1, b=b)
    peer.index(dense.texts, show_progress=False)
    ours = np.nan_to_num(dense.scores("wa wc wh", model="bm25", k1=k1, b=b))
    assert ours / (k1 + 1) == pytest.approx(peer.get_scores(["wa", "wc", "wh"]), abs=1e-5)


def test_probabilistic_models_follow_their_formulas(dense):
    f = dense.counts
    sizes = dense.counts.sum(axis=0)
    held = f > 0
    common = f.sum(axis=1, keepdims=True) / f.sum()
    n = held.sum(axis=1)
    r = held[:, [2, 5]].sum(axis=1)
    plain = np.log((25 - n + 0.5) / (n + 0.5))
    marked = np.log((r + 0.5) / (2 - r + 0.5) / ((n - r + 0.5) / (25 - n - 2 + r + 0.5)))
    saturated = 2.2 * f / (f + 1.2 * (0.25 + 0.75 * sizes / sizes.mean()))
    cases = [
        ({"model": "bim"}, (Q > 0) * plain @ held),
        ({"model": "bim", "relevant": ["2", "5"]}, (Q > 0) * marked @ held),
        ({"model": "bm25", "idf": "robertson", "k2": 3}, 4 * Q / (3 + Q) * plain @ saturated),
        ({"model": "bm25", "relevant": ["2", "5"]}, 101 * Q / (100 + Q) * marked @ saturated),
        ({"model": "lm-jm", "lambda_": 0.8}, Q @ np.log(0.8 * f / sizes + 0.2 * common)),
        ({"model": "lm-dirichlet", "mu": 7}, Q @ np.log((f + 7 * common) / (sizes + 7))),
    ]
    for options, expected in cases:
        expected[Q @ f == 0] = np.nan
        assert dense.scores(QUERY, **options) == pytest.approx(expected, abs=1e-5, nan_ok=True), (
            options
        )


@pytest.mark.parametrize("exponent", [0, 0.5, 1, 2])
def test_the_exponent_on_sigma(dense, exponent):
    left, values, right = np.linalg.svd(dense.counts, full_matrices=False)
    query = Q @ left[:, :5] * values[:5] ** (exponent - 1)
    documents = right[:5].T * values[:5] ** exponent
    expected = documents @ query / norm(documents, axis=1) / norm(query)
    assert dense.scores(QUERY, model="lsi", sigma_exponent=exponent) == pytest.approx(
        expected, abs=1e-4
    )


@pytest.mark.parametrize(
    "options",
    [{"model": model} for model in MODELS if model != "neural"]
    + [{"model": "vector", "measure": measure} for measure in MEASURES]
    + [{"expand": "latent", "pseudo_feedback": 3}],
    ids=str,
)
def test_explanations_add_up(sample, options):
    hits = sample.search("heart attack", explain=True, **options)
    assert hits
    for hit in hits:
        words = hit.explanation["words"]
        parts = hit.explanation["parts"]
        assert sum(words.values()) + sum(parts.values()) == pytest.approx(hit.score, abs=1e-5)


def test_a_latent_match_is_explained_by_the_documents_own_words(sample, lsi):
    hit = next(hit for hit in sample.search("heart attack", explain=True) if "infarction" in hit.id)
    assert not hit.explanation["words"]
    assert {"blood", "clot"} <= set(hit.explanation["latent_words"])
    assert (
        "latent through blood" in lsi("query", "heart attack", "--explain", "-i", sample.path).out
    )


def test_hybrid_prefers_titles_and_words_that_stand_together():
    filler = " ".join(f"w{n}" for n in range(20))
    index = Index.build(
        [
            Document("apart", f"black {filler} hole"),
            Document("together", f"black hole {filler}"),
            Document("about", "sea urchin " * 3 + "spines", "Spiny things"),
            Document("named", filler, "Sea urchin"),
        ]
    )
    assert index.search("black hole")[0].id == "together"
    assert index.search("sea urchin")[0].id == "named"


def test_scores_do_not_depend_on_the_number_of_hits(sample):
    assert sample.search("bank loan", 2).hits == sample.search("bank loan", 50)[:2]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--measure dice", "--model vector"),
        ("--model lsi --k1 2", "hybrid or bm25"),
        ("--model bm25 -k 5", "--rank"),
        ("--model bm25 --mu 5", "lm-dirichlet"),
        ("--model lm-jm --relevant cars/fuel.txt", "--relevant"),
        ("--model boolean --threshold 1", "--threshold"),
        ("--model vector --p 4", "minkowski"),
        ("--beta 1", "needs --relevant"),
        ("--expand-terms 3", "needs --expand"),
        ("--model lm-jm --lambda 1", "from 0"),
    ],
)
def test_options_that_do_not_apply_are_refused(lsi, sample, options, words):
    lsi("query", "car", "-i", sample.path, *options.split()).failed(words)


def test_a_config_may_hold_settings_for_other_models(sample, write):
    write({"c.toml": "[query]\nlambda = 0.9\nmeasure = 'dice'"}, ".")
    assert sample.search("car", config="c.toml").hits == sample.search("car").hits
    assert (
        sample.search("car", config="c.toml", model="lm-jm").hits
        == sample.search("car", model="lm-jm", lambda_=0.9).hits
    )


def test_near_spellings(lsi, sample):
    outcome = lsi("query", "telescpoe qqqqq car", "-i", sample.path, "--json", "--no-correct")
    assert outcome.json["suggestions"] == {"telescpoe": ["telescope"]}
    assert "did you mean telescope?" in outcome.err
    assert outcome.ids


@pytest.mark.parametrize("limit", [3, 40, 600])
def test_selection_agrees_with_a_full_sort(limit):
    rng = np.random.default_rng(limit)
    scores = rng.integers(-20, 20, (4, 500)).astype(np.float32)
    ties = rng.permutation(500)
    among = rng.random(500) < 0.7
    for row in scores:
        expected = sorted(range(500), key=lambda n, row=row: (-row[n], ties[n]))
        assert (
            best_first(row, among, limit, ties.__getitem__).tolist()
            == [n for n in expected if among[n]][:limit]
        )
        by_position = [n for n in np.argsort(-row, kind="stable") if among[n]][:limit]
        assert best_first(row, among, limit).tolist() == by_position
        assert highest(row, among, limit).tolist() == sorted(by_position)
