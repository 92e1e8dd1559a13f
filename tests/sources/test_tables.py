import pytest

from lsi_cli import Index
from tests.textbook import ART

LONG = "word " * 60_000


@pytest.mark.parametrize(
    ("name", "content", "line"),
    [
        ("t.csv", 'id,title,text\nA,One,ant\nB,Two,"zebra, okapi"\n', 3),
        ("t.csv", "Export of May;;\n\nID;Title;Body\nA;One;ant, bee\n;;\nB;Two;zebra, okapi\n", 6),
        ("t.csv", f'sep=|\ntext|Doc ID|title\n"{LONG}\n"|A|One\nzebra, okapi|B|Two\n', 5),
        ("t.tsv", 'id\ttitle\ttext\nA\tOne\t"an open quote\nB\tTwo\tzebra, okapi\n', 3),
        ("t.tsv", 'id\ttitle\ttext\nA\tOne\t"two\nlines"\nB\tTwo\t"zebra, okapi"\n', 4),
        (
            "t.jsonl",
            '{"id": "A", "contents": "ant"}\n'
            '{"id": "B", "title": "Two", "contents": "zebra, okapi"}',
            2,
        ),
    ],
    ids=range(6),
)
def test_each_row_is_a_document(lsi, write, name, content, line):
    outcome = lsi("index", write({name: content}) / name, "--json")
    assert (outcome.json["documents"], "ids from" in outcome.err) == (2, True)
    hit = Index.open().search("zebra")[0]
    assert (hit.id, hit.title, hit.snippet, hit.line) == ("B", "Two", "zebra, okapi", line)
    assert lsi("index", "docs", "--json").json["documents"] == 1  # in a folder it is one


@pytest.mark.parametrize(
    ("content", "options", "id"),
    [
        ("7\tthe first text\n9\ta zebra\n", [], "9"),
        ("review,stars\ngood ant,5\nbad zebra,1\n", [], "2"),
        ("text\nants, bees\nzebra, okapi, yak\n", [], "2"),
        (
            "sku,remark,text\nx,ant,zebra\ny,zebra,ant\n",
            ["--id-field", "sku", "--text-field", "remark"],
            "y",
        ),
        ("id,text\n1,ant\n1,zebra\n", ["--id-field", "none"], "2"),
    ],
)
def test_columns_are_detected_or_named(lsi, write, content, options, id):
    lsi("index", write({"t.csv": content}) / "t.csv", *options)
    assert lsi("query", "zebra", "--model", "bm25", "--json").ids == [id]


@pytest.mark.parametrize(
    ("content", "options", "words"),
    [
        ('id,text\n1,"never closed\n2,x\n', [], "line 2"),
        ("id,text\n1,a\n2,b\n3,unquoted, comma\n", [], "line 4"),
        ("id,text\n1,ant\n", ["--text-field", "txet"], "'text'"),
        ("a,b\n1.5,2\n3.5,4\n", [], "--text-field"),
        ("t,d1,d2\nx,1,-2\n", ["--format", "matrix"], "'-2'"),
        ("t,d1,d2\nx,1,2\ny,1\n", ["--format", "matrix"], "line 3"),
        ("t,d1,d2\nx,1,2\nx,1,1\n", ["--format", "matrix"], "line 2"),
        ("t,d1,d2\nx,1,2\ny,1,0\nTotal,2,2\n", ["--format", "matrix"], "sums"),
        ("t;d1;d2\nx;1.234;0,5\n", ["--format", "matrix"], "thousands"),
    ],
)
def test_a_table_that_could_be_misread_is_refused(lsi, write, content, options, words):
    lsi("index", write({"t.csv": content}) / "t.csv", *options).failed(words)


@pytest.mark.parametrize("top", ["term;Doc A;Doc B", "Counts\n;Doc A;Doc B", "Doc A;Doc B"])
def test_a_matrix_keeps_its_labels_and_decimal_commas(write, top):
    path = write({"m.csv": f"{top}\nNew York;1,5;0\nYork;;2\nthe;2;0\n"}) / "m.csv"
    index = Index.build(path, format="matrix", weighting="raw-none")
    assert index._reader.lexicon.term_texts(index._reader.matrix.terms) == [
        "New York",
        "York",
        "the",
    ]
    results = index.search("new york state", model="vector")
    assert [(hit.id, hit.score) for hit in results] == [("Doc A", pytest.approx(0.6))]
    assert results.unknown_terms == ["state"]
    write({"m.csv": "term;Doc A;Doc B;Doc C\nNew York;1,5;0;0,5\nYork;;2;0\nthe;2;0;0\n"})
    assert index.update().added == ["Doc C"]
    index.check()
    assert index.search("New York", model="vector")[0].id == "Doc C"


def test_the_textbook_matrix_in_corpora(root):
    index = Index.build(
        root / "corpora/art.csv", format="matrix", rank=3, config=root / "configs/textbook.toml"
    )
    found = {hit.id: hit.score for hit in index.search("miro")}
    expected = ART["svd"]["rank 3"]['full_cosines "miro"']
    assert [found[id] for id in ART["documents"]] == pytest.approx(expected, abs=1e-4)


def test_a_doubtful_header_is_reported_and_can_be_denied(lsi, write):
    path = write({"t.csv": "apples,red fruit\npears,green fruit\n"}) / "t.csv"
    assert "--no-header" in lsi("index", path).err
    assert lsi("index", path, "--no-header", "--json").json["documents"] == 2
