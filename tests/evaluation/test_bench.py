import csv
import io
import json
import sys
from collections import defaultdict
from itertools import chain
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

from lsi_cli import Index
from lsi_cli.evaluation.significance import holm, paired_p_value
from lsi_cli.factor.space import Factoring
from lsi_cli.search import searcher
from lsi_cli.search.rerank import hybrid, token_features


@pytest.fixture
def files(root):
    return root / "corpora/sample.qry", root / "corpora/sample.rel"


@pytest.fixture
def evaluate(lsi, sample, files):
    return lambda *more: lsi(
        "eval", "-i", sample.path, "--queries", files[0], "--qrels", files[1], *more
    )


@pytest.mark.parametrize("size", [2, 3, 4, 5, 30, 225, 5000])
@pytest.mark.parametrize("shift", [0, 0.05, 0.4])
def test_the_t_test_agrees_with_scipy(size, shift):
    ours, theirs = np.random.default_rng(size).random((2, size))
    expected = stats.ttest_rel(ours + shift, theirs).pvalue
    assert paired_p_value(ours + shift, theirs) == pytest.approx(expected, abs=1e-10)


def test_holms_correction():
    assert holm([0.04, 0.01, 0.03, 0.6]) == pytest.approx([0.09, 0.04, 0.09, 0.6])


def test_runs_are_tested_against_the_first(sample, files, evaluate):
    first, *others = sample.evaluate(*files, model=["bm25", "lsi", "bim"])
    values = [[row["AP"] for row in run.per_query.values()] for run in (first, *others)]
    raw = [stats.ttest_rel(other, values[0]).pvalue for other in values[1:]]
    assert [run.p_values["AP"] for run in others] == pytest.approx(holm(raw))
    assert f"{others[0].metrics['AP']:.4f}*+" in evaluate("--model", "bm25,lsi,bim").out


def test_a_sweep_factors_once_for_each_matrix_and_agrees_with_builds(
    sample, files, root, monkeypatch
):
    calls = []
    real = Factoring.apply
    monkeypatch.setattr(Factoring, "apply", lambda *arguments: calls.append(1) or real(*arguments))
    before = sorted(sample.path.iterdir())
    lists = {"weighting": ["log1p-entropy", "ltc"], "factorizer": ["svd", "qr"], "rank": [5, 20]}
    runs = sample.evaluate(
        *files, model=["bm25", "vector", "lsi"], measure=["cosine", "dice"], **lists
    )
    assert (len(runs), len(calls), sorted(sample.path.iterdir())) == (1 + 4 + 8, 3, before)
    assert len({run.name for run in runs}) == len(runs)
    for run in runs[3], runs[-2], runs[-3]:
        built = {
            key: run.settings[key] for key in ("weighting", "factorizer") if key in run.settings
        }
        index = Index.build(root / "corpora/sample", rank=run.rank, **built)
        (alone,) = index.evaluate(*files, model=run.model, measure=run.settings.get("measure"))
        assert run.metrics == pytest.approx(alone.metrics, abs=1e-3), run.name


def test_a_rank_above_the_indexs_is_factored_anew(sample, files):
    assert [run.rank for run in sample.evaluate(*files, model="lsi", rank=[40, 99])] == [40, 60]


def test_lists_that_no_model_reads_are_refused(evaluate):
    evaluate("--model", "bm25", "--weighting", "ltc").failed("--weighting")
    evaluate("--model", "bm25,lsi", "--measure", "dice").failed("--measure")
    evaluate("--metrics", "ndgc@10").failed("nDCG")
    evaluate("--metrics", "P@5000").failed("1000")


def test_another_systems_run(evaluate, write):
    ours = evaluate("--run", "ours.run", "--json").json["runs"][0]
    lines = Path("ours.run").read_text().splitlines()
    write({"theirs": "\r\n".join(lines[::-1]).encode("utf-16"), "bad": "1 Q0 d 1 high x\n"}, ".")
    theirs = evaluate("--compare", "theirs", "--json").json["runs"][1]
    assert (theirs["metrics"], set(theirs["p_values"].values())) == (ours["metrics"], {1})
    evaluate("--compare", "bad").failed("line 1")
    write({"part": "1 Q0 cars/brakes.txt 1 2 x\n1 Q0 stranger 2 3 x\n"}, ".")
    outcome = evaluate("--compare", "part", "--json")
    assert outcome.json["runs"][1]["metrics"]["RR"] == pytest.approx(0.5 / 12)
    assert "11 judged queries" in outcome.err


def test_precision_and_recall_at_a_threshold(sample, files):
    (run,) = sample.evaluate(*files, model="lsi", threshold=0.5)
    found = {hit.id for hit in sample.search("car repair", 99, model="lsi", threshold=0.5)}
    relevant = {line.split()[1] for line in files[1].read_text().splitlines() if line[:2] == "1 "}
    shared = len(found & relevant)
    figures = run.per_query["1"]
    assert (figures["SetP"], figures["SetR"]) == pytest.approx(
        (shared / len(found), shared / len(relevant))
    )
    assert figures["SetF"] == pytest.approx(2 * shared / (len(found) + len(relevant)))
    assert run.metrics["AP"] == sample.evaluate(*files, model="lsi")[0].metrics["AP"]
    assert np.mean(run.curve) == pytest.approx(run.metrics["11pt"])


def test_simulated_feedback_is_scored_on_unseen_documents(sample, files):
    before, after = sample.evaluate(*files, model="vector", simulate_feedback=2, metrics="AP")
    seen = [hit.id for hit in sample.search("car repair", 2, model="vector")]
    relevant = {line.split()[1] for line in files[1].read_text().splitlines() if line[:2] == "1 "}
    marks = {
        "relevant": [id for id in seen if id in relevant],
        "irrelevant": [id for id in seen if id not in relevant],
    }
    for run, options in ((before, {}), (after, marks)):
        rest = [
            hit.id
            for hit in sample.search("car repair", 99, model="vector", **options)
            if hit.id not in seen
        ]
        ranks = [rank for rank, id in enumerate(rest, 1) if id in relevant]
        expected = sum(n / rank for n, rank in enumerate(ranks, 1)) / len(relevant - set(seen))
        assert run.per_query["1"]["AP"] == pytest.approx(expected)
    assert after.metrics["AP"] > before.metrics["AP"]


def test_users_text_stays_text_in_the_report_and_the_csv(lsi, sample, write):
    write(
        {
            "q": "=1\t=cmd|car <script>alert(1)</script>\n2\t@bread $x^$\n",
            "r": "=1 cars/fuel.txt\n2 cooking/bread.txt\n",
        },
        ".",
    )
    command = (
        "eval",
        "-i",
        sample.path,
        "--queries",
        "q",
        "--qrels",
        "r",
        "--model",
        "bm25,lsi",
        "-k",
        "5,9",
    )
    rows = list(
        csv.DictReader(io.StringIO(lsi(*command, "--csv", "--per-query", "--report", "r.html").out))
    )
    assert [(row["query"], row["text"][:3]) for row in rows[:2]] == [("'=1", "'=c"), ("2", "'@b")]
    page = Path("r.html").read_text()
    assert ("<script" in page, "&lt;script&gt;" in page, page.count("<svg")) == (False, True, 2)
    assert "src=" not in page
    for words in ("Interpolated precision", "Rank k", " won, "):
        assert words in page


@pytest.mark.parametrize(
    ("name", "start"), [("p.png", b"\x89PNG"), ("p.pdf", b"%PDF"), ("p.svg", b"<?xml")]
)
def test_plots(evaluate, name, start):
    assert "recall" in evaluate("--plot", name, "--curve", "--per-query").out
    assert Path(name).read_bytes().startswith(start)


def test_a_missing_extra_gives_its_install_command(evaluate, monkeypatch, tmp_path):
    monkeypatch.setitem(sys.modules, "matplotlib.figure", None)
    evaluate("--report", "r.html").failed('pip install ".[plot]"')
    (tmp_path / "pipx_metadata.json").write_text("{}")
    monkeypatch.setattr(sys, "prefix", str(tmp_path))
    evaluate("--report", "r.html").failed("extra plot", 'pipx install --force ".[all]"')


@pytest.mark.parametrize(
    "options",
    [{"model": "lsi"}, {"model": "lsi", "cosine": "full", "rank": 7}, {}, {"model": "bm25"}],
)
def test_a_batch_ranks_as_single_queries_do(sample, options, monkeypatch):
    monkeypatch.setattr(searcher, "GROUP_COSINES", 120)
    queries = ["car repair", "unheard", "heart attack", "the", "bread"]
    many = zip(
        sample.rank_many(queries, 3, **options),
        sample.search_many(queries, 3, **options),
        strict=True,
    )
    for query, (scores, results) in zip(queries, many, strict=True):
        alone = {hit.id: hit.score for hit in sample.search(query, 3, **options)}
        assert list(scores) == [hit.id for hit in results] == list(alone)
        assert scores == pytest.approx(alone, abs=1e-5)


def test_batch_output(lsi, sample, write):
    write({"q.txt": "car repair\n\nbread -yeast\n"}, ".")
    command = "query", "--batch", "q.txt", "-i", sample.path, "-n", 2
    rows = [line.split() for line in lsi(*command).out.splitlines()]
    assert [(row[0], row[1], row[3]) for row in rows] == [
        (q, "Q0", rank) for q in "12" for rank in "12"
    ]
    lines = list(map(json.loads, lsi(*command, "--json").out.splitlines()))
    assert [(line["id"], hit["id"]) for line in lines for hit in line["hits"]] == [
        (row[0], row[2]) for row in rows
    ]


def test_a_boolean_batch_reads_its_operators(sample):
    (found,) = sample.rank_many(["bread AND NOT pizza"], model="boolean")
    assert list(found) == ["cooking/bread.txt", "cooking/soup.txt"]


def test_a_list_may_be_given_by_repeating_its_option(evaluate):
    runs = evaluate("--model", "bm25", "--model", "lsi,bim", "--json").json["runs"]
    assert [run["model"] for run in runs] == ["bm25", "lsi", "bim"]


def test_a_sweep_over_ranks_reads_each_text_once_and_scores_as_single_runs(
    sample, files, monkeypatch
):
    monkeypatch.setattr(hybrid, "READ", 5)  # so that the ranks disagree on the candidates
    monkeypatch.setattr(hybrid, "CANDIDATES", 8)
    ranks = [2, 3, 5, 10, 20]
    alone = [sample.evaluate(*files, rank=rank, model="hybrid")[0] for rank in ranks]
    reads = defaultdict(list)
    real = token_features.FeatureExtractor.read

    def counted(extractor, columns):
        reads[extractor].append(columns.tolist())
        return real(extractor, columns)

    monkeypatch.setattr(token_features.FeatureExtractor, "read", counted)
    swept = sample.evaluate(*files, rank=ranks, model="hybrid")
    for run, single in zip(swept, alone, strict=True):
        found, expected = run._details.rankings, single._details.rankings
        assert (found.documents == expected.documents).all()
        assert found.scores == pytest.approx(expected.scores, rel=1e-5)
    assert len(reads) == alone[0].queries
    assert any(len(batches) > 2 for batches in reads.values())
    for batches in reads.values():
        columns = list(chain(*batches))
        assert len(columns) == len(set(columns))
