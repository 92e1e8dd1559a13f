import gzip

import pytest

from lsi_cli import Index

SMART = (
    ".I 1\r\n.T \r\nZebra stripes\r\n.A\r\nOkapi, J.\r\n.B\r\nbookkeeping\r\n.W\r\n"
    "savanna herds\r\n.B\r\nstray\r\n.K\r\nkeyword\r\n"
    ".X\r\n555\t5\t1\r\n.I 2\r\n.I 3\r\nunmarked text\r\n"
)
TREC = """<?xml version="1.0"?>
<root><DOC>
<DOCNO> AP-1 </DOCNO><HEADLINE>Zebra stripes</HEADLINE>
<TEXT><P>savanna</P><P>herds &amp; flocks</P></TEXT>
</DOC><doc><docno>AP-2</docno>
unmarked text
</doc></root>"""
BEIR = """{"_id": "a", "title": "Zebra stripes", "text": "savanna herds"}

{"_id": 2, "text": "unmarked"}
"""


@pytest.mark.parametrize(
    ("content", "first", "last", "line"),
    [(SMART, "1", "3", 17), (TREC, "AP-1", "AP-2", 5), (BEIR, "a", "2", 3)],
)
@pytest.mark.parametrize("pack", [str.encode, lambda text: gzip.compress(text.encode("utf-16"))])
def test_collections_are_detected(write, content, first, last, line, pack):
    index = Index.build(write({"data": pack(content)}) / "data")
    for word in ("zebra", "savanna", "herds"):
        hit = index.search(word)[0]
        assert (hit.id, hit.title, hit.path) == (first, "Zebra stripes", "docs/data")
    assert [(hit.id, hit.line) for hit in index.search("unmarked")] == [(last, line)]


def test_smart_fields(write):
    index = Index.build(write({"x.all": SMART}) / "x.all")
    assert len(index) == 3  # the empty one counts
    assert index.search("okapi keyword stray bookkeeping 555").unknown_terms == [
        "bookkeeping",
        "555",
    ]


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("c.jsonl", BEIR + '{"_id": "b", "text": \n', ["line 4", "JSON"]),
        ("c.jsonl", BEIR + "[1]\n", ["line 4", "object"]),
        ("c.jsonl", BEIR + '{"text": "x"}\n', ["line 4", "_id"]),
        ("c.jsonl", BEIR + '{"_id": "b"}\n', ["line 4", "text"]),
        ("c.jsonl", BEIR + '{"_id": "a", "text": "x"}\n', ["line 4", "line 1", "'a'"]),
        ("c.all", ".I 1\n.W\nx\n.I\n.W\ny\n", ["line 4", ".I"]),
        ("c.all", ".I 1\n.W\nx\n.I 1\n.W\ny\n", ["line 4", "line 1"]),
        ("c.xml", "<DOC><DOCNO>1</DOCNO>x</DOC>\n<DOC>y</DOC>", ["line 2", "DOCNO"]),
        (
            "c.xml",
            "<DOC><DOCNO>1</DOCNO>x</DOC>\n<DOC><DOCNO>2</DOCNO>",
            ["line 2", "never closed"],
        ),
    ],
)
def test_a_malformed_record_is_an_error_that_spares_the_index(lsi, write, name, content, words):
    lsi("index", write({"old.txt": "walrus"}, "old"))
    lsi("index", write({name: content}) / name).failed(name, *words)
    assert lsi("query", "walrus", "--json").ids == ["old.txt"]


def test_inside_a_folder_a_malformed_collection_is_skipped(lsi, write):
    outcome = lsi("index", write({"bad": ".I 1\n.W\nx\n.I 1\n", "good": TREC}), "--json")
    assert outcome.json["documents"] == 2
    assert "docs/bad: malformed, line 4" in outcome.err


def test_a_collections_folder_gives_its_documents_only(lsi, write):
    files = {"X.ALL": SMART, "X.QRY": ".I 1\n.W\nzebra\n", "X.REL": "1 1 0 0\n"}
    outcome = lsi("index", write(files), "--json")
    assert (outcome.json["documents"], "X.ALL" in outcome.err) == (3, True)
    assert lsi("index", write({"diary.txt": "mine"}), "--json").json["documents"] == 6


def test_a_manual_page_is_not_a_smart_collection(write):
    assert Index.build(write({"page.1": ".I italic\nwords\n"})).search("italic")[0].id == "page.1"


def test_clashing_sources_keep_all_their_documents(write):
    sources = [write({"a.txt": "ant", "b.txt": name}, name) for name in ("one", "two", "x/two")]
    index = Index.build([*sources, "one", "one/a.txt"])
    assert len(index) == 6
    assert [hit.id for hit in index.search("ant", model="bm25")] == [
        "a.txt",
        "two/a.txt",
        "two~2/a.txt",
    ]
