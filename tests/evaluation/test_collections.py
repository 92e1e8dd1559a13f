"""`lsi eval --collection`, and the report."""

import csv
import io
import os
import re
import tempfile
from pathlib import Path

import pytest

from lsi_cli import Index, write_report
from lsi_cli.evaluation import report
from lsi_cli.evaluation.collections import find_collections
from tests.evaluation.test_metrics import COLLECTIONS

TEXTS = ["ant bee", "bee cow", "cow ant dog", "eel dog"]
SMALL = {
    "corpus.jsonl": "".join(f'{{"_id": "d{n}", "text": "{t}"}}\n' for n, t in enumerate(TEXTS)),
    "queries.jsonl": '{"_id": "1", "text": "ant"}\n{"_id": "2", "text": "dog"}\n',
    "qrels/test.tsv": "1 0 d2 1\n2 0 d3 1\n",
    "qrels/dev.tsv": "1 0 d0 1\n",
    "README.md": "ant",
}


@pytest.fixture
def both(lsi, write, root):
    folders = "--collection", write(SMALL, "<small>"), "--collection", root / "corpora"
    return lambda *more: lsi("eval", *folders, *more)


def test_each_collection_scores_as_its_own_index_does(both, sample, root, monkeypatch):
    os.mkdir("scratch")
    monkeypatch.setattr(tempfile, "tempdir", os.path.abspath("scratch"))
    found = both("--model", "bm25,lsi", "--json").json
    assert (sorted(os.listdir()), os.listdir("scratch")) == (["<small>", "scratch"], [])
    small = Index.build("<small>/corpus.jsonl").evaluate(
        "<small>/queries.jsonl", "<small>/qrels/test.tsv", model=["bm25", "lsi"]
    )
    files = root / "corpora/sample.qry", root / "corpora/sample.rel"
    large = sample.evaluate(*files, model=["bm25", "lsi"])
    assert [(run["collection"], run["metrics"]) for run in found["runs"]] == [
        (name, pytest.approx(run.metrics))
        for name, runs in (("<small>", small), ("corpora", large))
        for run in runs
    ]
    ratios = [lsi.metrics["AP"] / bm25.metrics["AP"] for bm25, lsi in (small, large)]
    assert found["mean_ratios"]["lsi"]["AP"] == pytest.approx(sum(ratios) / 2)


def test_rows_line_up_though_a_small_collection_lowers_the_ranks(both):
    outcome = both("--model", "lsi", "-k", "20,2,10", "--metrics", "AP", "--run", "x.run")
    heading, *rows = (re.split("  +", line) for line in outcome.out.splitlines()[:4])
    assert heading == ["metric", "run", "<small>", "corpora", "mean ratio"]
    assert [row[1] for row in rows] == ["lsi k20", "lsi k2", "lsi k10"]
    assert (rows[0][2], rows[0][4]) == (rows[2][2], "1.000")
    assert "<small>: using rank 4, not 20" in outcome.err
    assert len(list(Path().glob("x.*.lsi-k*.run"))) == 2 + 3


def test_one_report_and_one_csv_name_the_collections(both):
    output = both("--model", "vector", "--measure", "dot,dice", "--csv", "--report", "r.html").out
    rows = csv.DictReader(io.StringIO(output))
    assert [row["collection"] for row in rows] == ["<small>"] * 2 + ["corpora"] * 2
    page = Path("r.html").read_text()
    for words in ("&lt;small&gt;: 2 runs on 2 queries", "corpora: 2 runs", "mean ratio"):
        assert words in page
    assert "<small>:" not in page


def test_a_report_names_every_curve_and_what_it_leaves_out(sample, root, monkeypatch):
    files = root / "corpora/sample.qry", root / "corpora/sample.rel"
    runs = sample.evaluate(*files, model="lsi", rank=[1, 2, 3])
    runs[0].write("_theirs")
    runs += sample.evaluate(*files, compare="_theirs")[1:]
    monkeypatch.setattr(report, "MOST_GAIN_PANELS", 2)
    write_report(runs, "r.html")
    page = Path("r.html").read_text()
    assert "<h1>sample, with sample.qry and sample.rel: 4 runs" in page
    texts = [text.strip() for text in re.findall(r">([^<]*)</text>", page.split("</svg>")[0])]
    assert {run.name for run in runs} <= set(texts)
    assert texts[texts.index("Rank k") - 3 : texts.index("Rank k")] == ["1", "2", "3"]
    assert (page.count(" won, "), "Not drawn: _theirs" in page) == (2, True)
    write_report(runs[:1], "r.html")
    for words in ("against the rank, give several", "There is no other run"):
        assert words in Path("r.html").read_text()


def test_doubt_about_a_folders_files_is_an_error(lsi, write):
    def evaluate(*more):
        return lsi("eval", "--collection", "c", "--json", *more)

    evaluate().failed("cannot read c: no such file")
    write({"corpus.jsonl": SMALL["corpus.jsonl"], "asked.txt": "1\tant\n"}, "c")
    evaluate().failed("no file whose name", "--queries")
    write({"a.rel": "1 d0\n", "b.rel": "1 d9\n"}, "c")
    evaluate("--queries", "ask*").failed("a.rel, b.rel", "--qrels")
    evaluate("--queries", "ask*", "--qrels", "b.rel").failed("c: no judged document")
    assert evaluate("--queries", "ask*", "--qrels", "a.rel").json["runs"][0]["metrics"]["AP"] == 1
    evaluate("-i", "x").failed("-i")
    evaluate("--collection", "d", "--compare", "run").failed("--compare")
    lsi("eval", "--queries", "q").failed("--qrels", "--collection")


def test_folders_of_one_name_are_told_apart(write):
    folders = [str(write(SMALL, name)) for name in ("a/c", "b/c", "d")]
    found = find_collections([*folders, "d/"], None, None)
    assert [collection.name for collection in found] == [*folders[:2], "d"]


@pytest.mark.parametrize("name", COLLECTIONS)
def test_the_files_of_real_collections_are_found(collections, name):
    (found,) = find_collections([str(collections / name)], None, None)
    assert [found.queries, found.qrels] == [collections / name / f for f in COLLECTIONS[name][2:]]
    (documents,) = found.documents
    assert re.search(r"corpus|\.all", documents.name, re.I)


def test_adis_boolean_queries_trade_recall_for_precision(lsi, collections):
    options = "--queries", "*.BLN", "--model", "boolean,bm25", "--metrics", "SetP,SetR", "--json"
    boolean, bm25 = lsi("eval", "--collection", collections / "adi", *options).json["runs"]
    assert boolean["queries"] == 35
    assert boolean["metrics"]["SetP"] > 3 * bm25["metrics"]["SetP"]
    assert boolean["metrics"]["SetR"] < bm25["metrics"]["SetR"]
