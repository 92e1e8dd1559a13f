from pathlib import Path

import pytest

from lsi_cli import InputError
from lsi_cli.evaluation.judgments import read_judgments
from lsi_cli.evaluation.queries import read_queries

ANIMALS = ["ant", "bee", "cow", "dog", "eel", "fox"]


@pytest.fixture
def evaluate(lsi, write, index_of):
    index_of(dict(enumerate(ANIMALS, 1)))

    def call(queries, qrels, *options):
        write(
            {"q": "".join(f".I {id}\n.W\n{text}\n" for id, text in queries.items()), "r": qrels},
            ".",
        )
        return lsi("eval", "--queries", "q", "--qrels", "r", "--json", *options)

    return call


def only_run(outcome):
    (run,) = outcome.json["runs"]
    return run["queries"], run["metrics"]["AP"]


@pytest.mark.parametrize(
    "text",
    [
        ".I 301\n.T\nred\n.A\nSomeone\n.W\nfox\n.N\nnote\n.I 0\n",
        "<top>\n<num> Number: 301\n<title> Topic: red fox\n<desc> Description:\nmore\n",
        "<?xml version='1.0'?><xml><TOP><NUM>301</NUM><TITLE>red fox</TITLE></TOP></xml>",
        '{"_id": "301", "text": "red fox", "metadata": {}}\n',
        "id\ttext\n301\tred fox\n",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be"])
def test_query_layouts(text, encoding):
    Path("q").write_bytes(text.replace("\n", "\r\n").encode(encoding))
    assert {id: text.split() for id, text in read_queries("q").items()} == {"301": ["red", "fox"]}


@pytest.mark.parametrize(
    ("text", "grades"),
    [
        ("1   7   0   0.000000  \n  1 8\t0\t0.0\n", {"7": 1, "8": 1}),
        ("1 0 7 2\n1 Q0 8 0\n", {"7": 2, "8": 0}),
        ("query-id\tcorpus-id\tscore\n1\tmy file\t2\n1\t8\t1\n", {"my file": 2, "8": 1}),
        ("doc_id;query_id;relevance\n7;1;2\n;;\n8;1;0\n", {"7": 2, "8": 0}),
        ("1 7 4\n1 8 1\n1 9 -1\n", {"7": 1, "8": 1, "9": 0}),
        ("1 7 1\n1 8 0\n1 7 1\n", {"7": 1, "8": 0}),
        ("# a comment\n1,7\n\n1,8\n", {"7": 1, "8": 1}),
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le"])
def test_judgment_layouts(text, grades, encoding):
    Path("r").write_bytes(text.replace("\n", "\r\n").encode(encoding))
    assert read_judgments("r") == {"1": grades}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1 7 1\n1 8 3\n", r"line 2.*qrels_format='beir\|cranfield"),
        ("1 0 0 0\n", r"line 1.*qrels_format='smart\|trec"),
        ("1 7 0 0\n1 8 0 0\n1 0 9 1\n", r"line 3.*qrels_format='smart\|trec"),
        ("1 Q0 7 1 0.5 tag\n", "line 1.*qrels_format="),
        ("these are words\n", "line 1.*qrels_format="),
        ("1 7 0 0\n1 8\n", "line 2"),
        ("1 0 7 0.5\n", "line 1.*whole number"),
        ("1 0 7 1\n1 0 7 2\n", "line 2.*another grade"),
        ("\n", "no judgments"),
    ],
)
def test_doubtful_judgments_are_refused(text, message):
    Path("r").write_text(text)
    with pytest.raises(InputError, match=message):
        read_judgments("r")


def test_options_settle_the_doubt():
    Path("r").write_text("1 7 1\n1 8 3\n")
    assert read_judgments("r", "beir") == {"1": {"7": 1, "8": 3}}
    assert read_judgments("r", "cranfield") == {"1": {"7": 1, "8": 1}}
    Path("q").write_text("\n2 red foxes\nblue whale\n")
    with pytest.raises(InputError, match=r"line 2.*queries_format="):
        read_queries("q")
    assert read_queries("q", "lines") == {"1": "2 red foxes", "2": "blue whale"}


def test_padded_ids_join_and_the_run_spells_them_as_judged(evaluate):
    assert only_run(evaluate({1: "ant"}, "01 001 0 0\n", "--run", "run")) == (1, 1)
    assert Path("run").read_text().split()[:4] == ["01", "Q0", "001", "1"]


def test_judgments_by_position_are_noticed(evaluate):
    outcome = evaluate(
        {"001": "ant", "002": "bee", "004": "cow", "008": "dog"}, "1 1\n2 2\n3 3\n4 4\n"
    )
    assert only_run(outcome) == (4, 1)
    assert "joined by position" in outcome.err


def test_part_of_a_file_judged_by_position_is_not_joined_by_id(evaluate):
    arguments = {1: "ant", 2: "bee", 4: "cow", 5: "dog"}, "1 1\n2 2\n3 3\n4 4\n5 5\n6 6\n"
    evaluate(*arguments).failed("--join position")
    assert only_run(evaluate(*arguments, "--join", "position")) == (4, 1)


def test_a_query_left_out_of_the_file_is_no_sign_of_positions(evaluate):
    outcome = evaluate({1: "ant", 2: "bee", 4: "dog", 5: "eel"}, "1 1\n2 2\n3 3\n4 4\n")
    assert only_run(outcome) == (3, 1)
    assert "1 judgment of 1 query" in outcome.err


def test_unknown_documents_are_counted_and_stay_relevant(evaluate):
    outcome = evaluate({1: "ant"}, "1 1\n1 98\n1 99\n")
    assert only_run(outcome) == (1, pytest.approx(1 / 3))
    assert "2 judged documents" in outcome.err


def test_judgments_of_another_collection_are_refused(evaluate):
    evaluate({1: "ant"}, "1 x\n").failed("no judged document", "'x'")
    evaluate({1: "ant"}, "q9 1\n").failed("no judged query", "'q9'")


def test_judgments_may_leave_off_a_files_extension(lsi, write):
    lsi("index", write({"17.txt": "ant", "my file.txt": "ant bee"}))
    write({"q": "1\tant\n", "r": "1 17 0 0\n"}, ".")
    assert only_run(lsi("eval", "--queries", "q", "--qrels", "r", "--json", "--run", "run")) == (
        1,
        1,
    )
    assert [line.split()[2] for line in Path("run").read_text().splitlines()] == [
        "17",
        "my%20file.txt",
    ]


def test_lists_give_each_run_that_differs(evaluate):
    runs = evaluate({1: "ant"}, "1 1\n", "--model", "bm25,lsi", "-k", "2,3", "--run", "x.run").json[
        "runs"
    ]
    assert [(run["model"], run["rank"]) for run in runs] == [("bm25", None), ("lsi", 2), ("lsi", 3)]
    assert Path("x.lsi-k2.run").exists()
