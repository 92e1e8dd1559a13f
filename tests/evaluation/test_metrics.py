import numpy as np
import pytest
import pytrec_eval

from lsi_cli.evaluation.judgments import read_judgments
from lsi_cli.evaluation.metrics import Grades, Judged, metric_named
from tests.evaluation.trec_names import ALL, TREC_NAMES

# Documents, queries, and the files of each collection.
COLLECTIONS = {
    "adi": (82, 35, "ADI.QRY", "ADI.REL"),
    "med": (1033, 30, "MED.QRY", "MED.REL"),
    "cran": (1400, 225, "cran.qry", "cranqrel"),
    "cran-trec": (1400, 225, "cran.qry.xml", "cranqrel.trec.txt"),
    "cisi": (1460, 76, "CISI.QRY", "CISI.REL"),
    "cacm": (3204, 52, "query.text", "qrels.text"),
    "scifact": (5183, 300, "queries.jsonl", "qrels/test.tsv"),
    "xquad-es": (240, 1190, "queries.jsonl", "qrels/test.tsv"),
}


def assert_agrees_with_trec_eval(run, qrels):
    run.write("run.txt")
    with open("run.txt") as file:
        rankings = pytrec_eval.parse_run(file)
    evaluator = pytrec_eval.RelevanceEvaluator(qrels, set(TREC_NAMES.values()))
    theirs = evaluator.evaluate(rankings)
    for ours, name in TREC_NAMES.items():
        mean = sum(values[name] for values in theirs.values()) / len(qrels)  # as with -c
        assert run.metrics[ours] == pytest.approx(mean, abs=1e-9), ours


@pytest.mark.parametrize("seed", range(60))
def test_metrics_agree_with_trec_eval(seed):
    rng = np.random.default_rng(seed)
    ranking = rng.permutation(150)[: rng.integers(1, 150)]
    grades = {int(d): int(rng.integers(-1, 4)) for d in rng.permutation(150)[: rng.integers(1, 60)]}
    level = 1 + seed % 3
    evaluator = pytrec_eval.RelevanceEvaluator(
        {"q": {str(document): grade for document, grade in grades.items()}},
        set(TREC_NAMES.values()),
        relevance_level=level,
    )
    theirs = evaluator.evaluate({"q": {str(d): -float(n) for n, d in enumerate(ranking)}})["q"]
    judged = Judged.of(ranking[None], Grades([grades], level))
    for ours, name in TREC_NAMES.items():
        assert metric_named(ours)(judged)[0] == pytest.approx(theirs[name]), ours
        assert metric_named(name)(judged)[0] == pytest.approx(theirs[name]), name


@pytest.mark.parametrize("model", ["hybrid", "lsi", "vector", "bm25"])
def test_ties_and_empty_results_agree_with_trec_eval(index_of, write, model):
    index = index_of(["ant bee"] * 12 + ["cow yak", "yak"])
    qrels = "1 0 9 1\n1 0 10 2\n1 0 77 1\n2 0 3 1\n3 0 12 0\n"
    write({"q": "1\tant\n2\tunheard\n3\tyak\n4\tunjudged ant\n", "r": qrels}, ".")
    (run,) = index.evaluate("q", "r", model=model, metrics=ALL)
    assert run.queries == 3
    assert set(run.per_query["2"].values()) == {0}
    assert_agrees_with_trec_eval(run, read_judgments("r"))


@pytest.mark.parametrize("name", COLLECTIONS)
def test_the_judged_collections_are_read_as_they_are(
    collections, collection_index, collection_runs, name
):
    documents, queries, *files = COLLECTIONS[name]
    run, _ = collection_runs(name, *files)
    assert (len(collection_index(name)), run.queries) == (documents, queries)
    assert run.metrics["nDCG@10"] > 0.38
    assert_agrees_with_trec_eval(run, read_judgments(collections / name / files[1]))


@pytest.mark.parametrize(("name", "least"), [("med", 0.66), ("cran", 0.34)])
def test_lsi_reaches_its_known_precision(collections, collection_index, name, least):
    paths = [collections / name / file for file in COLLECTIONS[name][2:]]
    (run,) = collection_index(name).evaluate(*paths, model="lsi", rank=100)
    assert run.metrics["AP"] >= least


@pytest.mark.parametrize(
    ("path", "relevant"),
    [
        ("adi/ADI.REL", 170),
        ("med/MED.REL", 696),
        ("med/MED.REL.OLD", 696),
        ("cran/cranqrel", 1612),
        ("cran-trec/cranqrel.trec.txt", 1612),
        ("cisi/CISI.REL", 3114),
        ("cacm/qrels.text", 796),
        ("scifact/qrels/test.tsv", 339),
    ],
)
def test_published_counts_of_judgments(collections, path, relevant):
    judgments = read_judgments(collections / path)
    assert sum(grade > 0 for grades in judgments.values() for grade in grades.values()) == relevant


def test_recall_levels_are_rounded_up_as_in_trec_eval_9():
    # A recall of 0.3 is 1.2 of these four. Version 10 takes the first, at a precision of 1.
    judged = Judged.of(np.array([[0, 8, 9, 1]]), Grades([dict.fromkeys(range(4), 1)]))
    assert metric_named("IPrec@0.3")(judged)[0] == 2 / 4


@pytest.mark.parametrize("model", ["hybrid", "lsi", "bm25"])
def test_ignoring_self_is_beirs_removal_from_the_results(index_of, write, model):
    texts = {"a": "ant bee", "b": "ant bee cow", "c": "cow dog", "d": "dog eel ant", "e": "eel"}
    index = index_of(texts)
    queries = "".join(f"{id}\t{texts.get(id, 'ant')}\n" for id in "acz")
    write({"q": queries, "r": "a 0 b 1\nc 0 d 1\nz 0 a 1\n"}, ".")
    (whole,) = index.evaluate("q", "r", model=model, metrics=ALL)
    whole.write("whole.txt")
    with open("whole.txt") as file:
        expected = pytrec_eval.parse_run(file)
    for query in "ac":
        del expected[query][query]
    ours, theirs = index.evaluate(
        "q", "r", model=model, metrics=ALL, ignore_self=True, compare="whole.txt"
    )
    assert_agrees_with_trec_eval(ours, read_judgments("r"))
    with open("run.txt") as file:
        assert pytrec_eval.parse_run(file) == expected
    assert ours.metrics == theirs.metrics
    assert (whole.per_query["a"]["RR"], ours.per_query["a"]["RR"]) == (0.5, 1)


def test_a_simulated_user_never_sees_the_querys_own_document(index_of, write):
    index = index_of({"a": "ant bee", "b": "ant bee cow", "c": "ant cow dog", "d": "eel"})
    write({"q": "a\tant bee\n", "r": "a 0 b 1\na 0 c 1\n"}, ".")
    for run in index.evaluate("q", "r", model="vector", simulate_feedback=1, ignore_self=True):
        run.write("run.txt")
        with open("run.txt") as file:
            assert list(pytrec_eval.parse_run(file)["a"]) == ["c"]
