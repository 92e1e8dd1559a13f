"""Types, dates and fields, under every model."""

import os
import time
from datetime import date, datetime

import pytest

from lsi_cli import Document, Index, InputError
from lsi_cli.search.models import MODELS
from tests.formats import samples

MAIL = (
    "From: Ada Quill <ada@example.org>\nTo: bo@example.org\nSubject: Kiln hire\nDate: {}\n\nkiln\n"
)
FILES = {
    "mail/old.eml": MAIL.format("Mon, 31 Dec 2018 23:30:00 -0800"),
    "plan.md": "---\ndate: 2021-06-15\ntags: [Pottery, to do]\n---\n# Firing plan\nThe kiln.\n",
    "kiln-log.txt": "Log\nThe kiln was hot.\n",
    "scan": samples.pdf("kiln manual"),
    "other.txt": "Else\nA glaze.\n",
}
ALL = ["kiln-log.txt", "plan.md", "scan", "mail/old.eml"]  # the newest first


@pytest.fixture
def query(lsi, write):
    write(FILES)
    for name, when in {
        "scan": datetime(2020, 2, 29, 12),
        "other.txt": datetime(2001, 1, 1),
    }.items():
        os.utime(f"docs/{name}", (time.mktime(when.timetuple()),) * 2)
    lsi("index", "docs")
    return lambda *arguments: lsi("query", *arguments, "--json")


@pytest.mark.parametrize("model", [model for model in MODELS if model != "neural"])
def test_filters_hold_under_every_model(query, model):
    for options, expected in {
        "--type pdf,.MD": ["plan.md", "scan"],
        "--type mail": ["mail/old.eml"],
        "--since 2021": ["kiln-log.txt", "plan.md"],
        "--since 2d": ["kiln-log.txt"],
        "--until 2018": ["mail/old.eml"],
        "--since 2020-02 --until 2020-02": ["scan"],
        "--since 2021-06-15 --until 2021-06-15": ["plan.md"],
        "--where from=ADA@example.org --where subject=kiln*": ["mail/old.eml"],
        "--where tags=pottery": ["plan.md"],
        "--where tags=pot": [],
        "name:log": ["kiln-log.txt"],
        "name:mail": ["mail/old.eml"],
        "name:*an": ["plan.md", "scan"],
        "title:firing": ["plan.md"],
        "-title:kiln -name:kiln": ["plan.md"],
        "": ALL,
    }.items():
        found = query("kiln", *options.split(), "--model", model, "--sort", "date").ids
        assert found == expected, options


@pytest.mark.parametrize("model", [model for model in MODELS if model != "neural"])
def test_filters_alone_list_documents(query, model):
    assert query("--since", "2010", "--sort", "name", "--model", model).ids == sorted(ALL)
    assert query("name:plan", "--model", model).ids == ["plan.md"]
    assert query("--type", "txt", "--model", model).ids == ["kiln-log.txt", "other.txt"]


def test_a_hit_has_its_type_date_and_fields(query):
    hits = {hit["id"]: hit for hit in query("kiln").json["hits"]}
    assert [hits[id]["type"] for id in ALL] == ["txt", "md", "pdf", "eml"]
    assert (hits["scan"]["date"], hits["plan.md"]["date"]) == ("2020-02-29T12:00:00", "2021-06-15")
    assert hits["plan.md"]["fields"]["tags"] == ["Pottery", "to do"]


def test_a_file_s_date_follows_it_without_a_change_of_text(query, lsi):
    os.utime("docs/other.txt")
    lsi("update")
    assert "other.txt" in query("--since", "1h").ids


def test_mistakes_are_named(query):
    query("kiln", "--where", "colour=red").failed("colour", "from", "tags")
    query("kiln", "--where", "tags").failed("KEY=VALUE")
    for wrong in ("yesterday", "2021-13", "01/02/2021", "2021-02-30"):
        query("kiln", "--since", wrong).failed(wrong, "30d")
    query("kiln", "--sort", "size").failed("size")
    assert "pdf" in query("kiln", "--type", "docx").err
    assert query("colour:kiln", "--model", "bm25").ids  # in the text it is prose


def test_documents_take_fields():
    index = Index.build(
        [
            Document("a", "ant", fields={"Size": 3, "date": date(2020, 5, 1), "tags": ["x", "y"]}),
            Document("b", "ant", fields={"size": 4}),
        ]
    )
    index.update(Document("c", "ant", fields={"size": 3}), method="fold-in")
    assert [hit.id for hit in index.search("ant", where={"size": 3})] == ["a", "c"]
    assert [hit.id for hit in index.search("", until=2020)] == ["a"]
    index.update(Document("a", "ant", fields={"size": 5}), method="fold-in")
    assert [hit.id for hit in index.search("ant", where="size=3")] == ["c"]
    for wrong in ({"date": "soon"}, {"x": object()}, ["x"]):
        with pytest.raises(InputError, match="'d'"):
            index.update(Document("d", "ant", fields=wrong))


def test_an_index_of_format_1_tells_of_its_limits_once(root, caplog):
    Index.open(root / "tests/store/formats/1/index").search("bread type:txt since:2000")
    assert caplog.text.count("knows only files' times") == 1


def test_a_filter_under_where_is_read_as_in_a_query(lsi, write, tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("USERPROFILE", str(tmp_path))
    write({"Pots/kiln.txt": "The kiln.", "other.txt": "A kiln too."})
    lsi("index", "docs")
    typed = lsi("query", "kiln path:~/docs/Pots", "--json")
    given = lsi("query", "kiln", "--where", "path:~/docs/Pots", "--json")
    assert typed.ids == given.ids == ["Pots/kiln.txt"]
    assert "no document has the type pdf" in lsi("query", "kiln", "--where", "type:pdf").err
