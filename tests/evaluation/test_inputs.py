import json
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


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("q", 'id,text\n7,"red, fox"\n8,owl\n'),
        ("q", '7,"red, fox"\n8,owl\n'),
        ("q", "lang;query;query_id\nen;red, fox;7\nen;owl;8\n"),
        ("q.csv", 'topic,title,description\n7,"red, fox",a long gloss\n8,owl,\n'),
        ("q", "7\tred, fox\ta note\n8\towl\tanother\n"),
        ("q", "7\ten\t0.5\tred, fox\n8\ten\t1\towl\n"),
        ("q", "qid\tnarrative\tquery\n7\tany fox\tred, fox\n8\tany owl\towl\n"),
    ],
)
def test_tables_of_queries(name, text):
    Path(name).write_text(text)
    assert read_queries(name) == {"7": "red, fox", "8": "owl"}


@pytest.mark.parametrize("text", ["id,text\n1,ant\n2,red, fox\n", "\n1,red, fox\n2,ant\n"])
def test_a_comma_does_not_cut_a_query_short_in_silence(text):
    Path("q").write_text(text)
    with pytest.raises(InputError, match=r"line 3.*Quote"):
        read_queries("q")


def test_a_tsv_keeps_its_quotes_and_plain_lines_their_commas():
    Path("q").write_text('1\t"red fox" den\n')
    assert read_queries("q") == {"1": '"red fox" den'}
    Path("q").write_text("2024, the budget\n")
    assert read_queries("q", lines_by_default=True) == {"1": "2024, the budget"}


@pytest.mark.parametrize(
    "text",
    [
        "1\t\n2\tbee\n",
        "id,text\n1,\n2,bee\n",
        ".I 1\n.W\n.I 2\n.W\nbee\n",
        '{"_id": "1", "text": " "}\n{"_id": "2", "text": "bee"}\n',
        "<top><num>1<title></top><top><num>2<title>bee</top>",
        "#q1= ;\n#q2= 'bee';\n",
    ],
)
def test_an_empty_query_gets_a_note_and_scores_0(lsi, write, index_of, text):
    index_of(dict(enumerate(ANIMALS, 1)))
    write({"q": text, "r": "1 1\n2 2\n"}, ".")
    outcome = lsi("eval", "--queries", "q", "--qrels", "r", "--json")
    assert only_run(outcome) == (2, 0.5)
    assert "1 empty query (1)" in outcome.err


def test_smarts_boolean_queries_select_as_sets_do(lsi, write, index_of):
    words = ANIMALS[:4]
    held = {str(n): {w for bit, w in enumerate(words) if n >> bit & 1} for n in range(1, 16)}
    index_of({id: " ".join(animals) for id, animals in held.items()})
    text = """#default_ct= 3;
    #q1= #and ('ant', #or ('bee',
                           #not (#or ('cow', 'dog')) ) );
    #q2 = #OR('-cow', #and('ant', 'dog'));
    #endcoll;"""
    expected = {
        "1": {
            id for id, w in held.items() if "ant" in w and ("bee" in w or not w & {"cow", "dog"})
        },
        "2": {id for id, w in held.items() if "cow" in w or {"ant", "dog"} <= w},
    }
    pairs = sorted((query, id) for query, ids in expected.items() for id in ids)
    write({"q": text, "r": "".join(f"{query} {id}\n" for query, id in pairs)}, ".")
    options = "--model", "boolean", "--metrics", "SetF", "--json"
    (run,) = lsi("eval", "--queries", "q", "--qrels", "r", *options).json["runs"]
    assert run["metrics"] == {"SetF": 1}
    batch = lsi("query", "--batch", "q", "--model", "boolean", "-n", 99).out
    assert sorted((row[0], row[2]) for row in map(str.split, batch.splitlines())) == pairs
    assert read_queries("q") == {"1": "ant bee", "2": "cow ant dog"}  # what ranked models get


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("#and('a'", "never closed"),
        ("#near('a')", "#near"),
        ("#or(a)", "stray 'a'"),
        ("'a')", "stray"),
    ],
)
def test_a_broken_boolean_query_is_named(body, message):
    Path("q").write_text(f"#q1= 'a';\n\n#q2= {body};\n")
    with pytest.raises(InputError, match=f"line 3.*query 2 .*{message}"):
        read_queries("q")


def test_a_run_may_have_comments(evaluate, write):
    write({"run": "# by hand\n1 Q0 2 1 2 x  # wrong\n  #1 Q0 3 1 9 x\n1 Q0 1 2 1 x\n"}, ".")
    runs = evaluate({1: "ant"}, "1 1\n", "--compare", "run").json["runs"]
    assert runs[1]["metrics"]["RR"] == 0.5


@pytest.mark.parametrize(
    ("text", "fault"),
    [("query,relevance\n1,1\n", "no column of documents"), ("1,a\n#N/A,b\n", "line 2.*#N/A")],
)
def test_judgments_that_a_spreadsheet_spoilt_are_refused(text, fault):
    Path("qrels").write_text(text)
    with pytest.raises(InputError, match=fault):
        read_judgments("qrels")


def test_excels_separator_hint_is_no_judgment():
    Path("qrels").write_text("sep=;\n#TODO: more\n1;a\n")
    assert read_judgments("qrels") == {"1": {"a": 1}}


@pytest.mark.parametrize(
    "queries",
    [
        {"7": "red fox", "8": "owl"},
        {"7": "fox", "8": "owl"},
        {"q7": "red fox", "q8": "owl"},
        {"PLAIN-7": "fox", "PLAIN-8": "owl"},
        {"foxes": "red fox", "owls": "barn owl"},
        {"topic 7": "fox", "topic 8": "owl"},
        {"7": "title", "8": "owls in 2024"},
    ],
)
@pytest.mark.parametrize(("name", "delimiter"), [("q", "\t"), ("q.csv", ",")])
def test_a_table_without_a_header_may_have_the_id_first_or_second(queries, name, delimiter):
    for step in (1, -1):
        Path(name).write_text("".join(delimiter.join(r[::step]) + "\n" for r in queries.items()))
        assert read_queries(name, lines_by_default=True) == queries


def test_text_before_the_id_gets_a_note(lsi, write, index_of):
    index_of(dict(enumerate(ANIMALS, 1)))
    write({"q": "ant\tq1\nbee\tq2\n", "r": "q1 1\nq2 2\n"}, ".")
    outcome = lsi("eval", "--queries", "q", "--qrels", "r", "--json")
    assert only_run(outcome) == (2, 1)
    assert "ids in column 2" in outcome.err


def test_a_query_that_is_a_number_is_not_taken_for_the_id():
    Path("q").write_text("q1\t2024\nq2\t1984\n")
    assert read_queries("q", "tsv") == {"q1": "2024", "q2": "1984"}


@pytest.mark.parametrize("indent", [None, 2])
@pytest.mark.parametrize("format", ["auto", "jsonl"])
def test_a_json_array_of_queries(indent, format):
    rows = [{"_id": "7", "text": "red fox"}, {"_id": "8", "text": "owl"}]
    Path("q.jsonl").write_text(json.dumps(rows, indent=indent))
    assert read_queries("q.jsonl", format, lines_by_default=True) == {"7": "red fox", "8": "owl"}


@pytest.mark.parametrize("text", ['["red fox", "owl"]', '[\n[7, "fox"]\n]'])
def test_a_json_array_of_other_things_is_refused(text):
    Path("q.jsonl").write_text(text)
    with pytest.raises(InputError, match="array of JSON objects"):
        read_queries("q.jsonl", lines_by_default=True)


def test_a_plain_query_may_start_with_a_bracket():
    Path("q").write_text("[draft] budget\n")
    assert read_queries("q", lines_by_default=True) == {"1": "[draft] budget"}
