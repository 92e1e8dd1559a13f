import json

import pytest

from lsi_cli import Index
from tests.formats.office.build import records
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


def table(delimiter, changed):
    rows = (f"d{n}{delimiter}{changed.get(n, 'plain words')}\n" for n in range(1, 401))
    return f"id{delimiter}text\n{''.join(rows)}".encode()


@pytest.mark.parametrize("first", [2, 320])
@pytest.mark.parametrize(
    "texts",
    [
        ['"Mind the gap', 'a plank of 6"'],
        ['"Mind" the gap', 'the "gap"'],
        ['"never closed', "plain"],
        ['"one', '"two'],
    ],
)
def test_a_stray_quote_in_a_tsv_is_only_a_quote(first, texts):
    changed = {first: texts[0], first + 7: texts[1], 390: '"two\nlines, ""quoted"""'}
    found = records(table("\t", changed), "t.tsv", named=True)
    changed[390] = 'two\nlines, "quoted"'
    assert [r.text for r in found] == [changed.get(n, "plain words") for n in range(1, 401)]
    assert found[-1].line == 402


def test_in_a_csv_quotes_that_swallow_rows_are_told():
    notes = []
    data = table(",", {300: '"Mind the gap', 305: 'a plank of 6"', 350: '"Mind" it'})
    found = records(data, "t.csv", named=True, notes=notes)
    assert (len(found), found[344].text) == (395, '"Mind" it')
    assert "t.csv: quotes make one row of lines 301 to 306." in notes


@pytest.mark.parametrize(
    ("content", "texts"),
    [
        (
            'remark\nlate; cold\n"warm; dry"\nwet; windy\n',
            ["late; cold", "warm; dry", "wet; windy"],
        ),
        (
            'remark\nlate, cold\n"two\nlines"\nwet, windy\n',
            ["late, cold", "two\nlines", "wet, windy"],
        ),
        ("Remarks\nplace;weather\nquay;cold\n", ["quay\ncold"]),
        ("Remarks\nremark, stars\ncold, 1\nwarm, 5\n", ["cold", "warm"]),
    ],
)
def test_a_lone_first_cell_is_a_header_or_a_title(content, texts):
    assert [record.text for record in records(content.encode(), "t.csv", named=True)] == texts


def test_the_other_columns_are_fields():
    content = "id,title,text,Port,Date\n1,One,ant,Bergen,4.3.2024\n2,Two,bee,,01/02/2024\n"
    notes = []
    found = records(content.encode(), "t.csv", named=True, notes=notes)
    assert notes[-1] == "t.csv, line 3: '01/02/2024' is no clear date. Write YYYY-MM-DD."
    assert [record.fields for record in found] == [
        {"port": ["Bergen"], "date": ["2024-03-04"]},
        {"date as written": ["01/02/2024"]},
    ]
    row = {"_id": "a", "text": "ant", "tags": ["x", 2], "metadata": {"seen": True}, "v": [0] * 300}
    (record,) = records(json.dumps(row).encode(), "t.jsonl", named=True)
    assert record.fields == {"tags": ["x", "2"], "seen": ["true"]}


@pytest.mark.parametrize(
    ("written", "dates"),
    [
        ("01/02/2024 14/03/2024", ["2024-02-01", "2024-03-14"]),
        ("1/2/2024 3/14/2024", ["2024-01-02", "2024-03-14"]),
        ("01/02/2024 03/04/2024", [None, None]),
        ("14/03/2024 03/14/2024 01/02/2024", ["2024-03-14", "2024-03-14", None]),
    ],
)
def test_a_day_past_the_twelfth_shows_the_order_of_a_columns_dates(written, dates):
    table = "date,text\n" + "".join(f"{date},ant\n" for date in written.split())
    found = records(table.encode(), "t.csv", named=True)
    assert [record.fields.get("date", [None])[0] for record in found] == dates


@pytest.mark.parametrize(
    "text",
    [
        '# From a book; "page 7, table 2\nterm,1,2\n#tag,1,0\n# one, two, three\nant,2,3\n#\n',
        "# three, cells, wide\nterm,1,2\n#tag,1,0\n# bee,4,4\nant,2,3\n",
        "# saved by numpy\n# term\t1\t2\nant\t2\t3\n#tag\t1\t0\n",
        "#;1;2\n#tag;1;0\nant;2,0;3\n",
    ],
)
def test_a_matrix_may_have_comments(write, text):
    index = Index.build(write({"m.csv": text.encode("utf-16")}) / "m.csv", format="matrix")
    tallies = [sorted(index.text(id).splitlines()[1:]) for id in "12"]
    assert (len(index), tallies) == (2, [["#tag: 1", "ant: 2"], ["ant: 3"]])
