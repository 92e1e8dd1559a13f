"""Standard input, and lists of paths."""

import io
import os
import sys
from pathlib import Path

import pytest

from lsi_cli import Index
from tests.formats.samples import pdf

FILES = {
    "a.txt": "kiln one",
    "sub/café b.txt": "kiln two",
    "sub/t.csv": "id,text\n1,kiln three\n2,kiln four\n",
    "other.txt": "kiln five",
}


@pytest.fixture
def piped(lsi, monkeypatch):
    def call(data, *arguments):
        data = data.encode() if isinstance(data, str) else data
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(data)))
        return lsi(*arguments)

    return call


def ids():
    return sorted(hit.id for hit in Index.open().search("kiln", 10_000))


def test_a_batch_from_standard_input(piped, sample):
    batch = "query", "--batch", "-", "-i", sample.path, "-n", 1
    run = piped("q1\tsourdough\nq2\trisotto\n", *batch).out
    assert [line.split()[:3:2] for line in run.splitlines()] == [
        ["q1", "cooking/sourdough.txt"],
        ["q2", "cooking/risotto.txt"],
    ]
    piped("", *batch).failed("standard input holds no queries")
    piped("q\tbread", *batch, "--group-copies").failed("--group-copies", "--json")


def test_similar_to_standard_input(lsi, piped, sample):
    options = "-i", sample.path, "--json"
    for data in (b"knead the dough and bake the loaf", pdf("knead the dough and bake the loaf")):
        Path("file").write_bytes(data)
        outcome = piped(data, "similar", "-", *options)
        assert outcome.ids == lsi("similar", "file", *options).ids != []
        assert outcome.json["query"] == "-"
    piped("", "similar", "-", *options).failed("standard input", "empty")


@pytest.mark.parametrize(
    "data",
    [
        "docs/a.txt\n\n./docs/sub/café b.txt\ndocs/sub/t.csv\ndocs/a.txt",
        "docs/a.txt\0docs/sub/café b.txt\0docs/sub/t.csv\0",
        "docs/a.txt \r\ndocs/sub/café b.txt\r\ndocs/sub/t.csv\r\n".encode("utf-16"),
        '\ufeffdocs/a.txt\n"docs/sub/caf\\303\\251 b.txt"\n"docs/sub/t.csv"\n',
        ".\ndocs\ndocs/a.txt\ndocs/sub/\n",
    ],
    ids=["lines", "nul", "utf-16", "quoted", "folders"],
)
def test_listed_files_are_named_by_their_paths_and_read_as_in_a_folder(piped, write, data):
    write(FILES)
    assert piped(data, "index", "--files-from", "-").err == ""
    assert ids() == ["docs/a.txt", "docs/sub/café b.txt", "docs/sub/t.csv"]


def test_a_list_from_elsewhere_is_named_from_the_folder_that_holds_it(lsi, write, monkeypatch):
    folder = write(FILES).absolute()
    monkeypatch.chdir(write({"list": f"{folder}/a.txt\n../docs/sub/t.csv\ngone\n"}, "here"))
    assert "not there: gone" in lsi("index", "--files-from", "list").err
    assert ids() == ["a.txt", "sub/t.csv"]


def test_a_list_beats_hiding_but_not_exclusion(piped, write):
    names = [".notes", ".git/kiln", "ix/kiln", "a.log"]
    write(dict.fromkeys([*names, "ix/lsi.lock"], "kiln"), ".")
    piped("\n".join(names), "index", "--files-from", "-", "--exclude", "*.log")
    assert ids() == [".notes"]


def test_updates_keep_to_the_list_and_add_to_it(lsi, piped, write):
    write(FILES)
    piped("docs/a.txt\ndocs/sub/t.csv", "index", "--files-from", "-")
    write({"new.txt": "kiln six"})
    assert Index.open().has_changed(60) is False
    write({"a.txt": "kiln, changed"})
    assert lsi("update", "--json").json["ids"]["changed"] == ["docs/a.txt"]
    os.remove("docs/a.txt")
    piped("docs/new.txt\ndocs/a.txt", "update", "--files-from", "-")
    assert ids() == ["docs/new.txt", "docs/sub/t.csv"]
    assert "No changes" in lsi("update").out
    assert Index.open().info().sources == ["."]
    lsi("update", "docs/sub")
    assert ids() == ["café b.txt", "docs/new.txt", "docs/sub/t.csv"]


def test_a_list_updates_only_its_paths_in_a_folder(piped, write):
    Index.build(write(FILES))
    write({"new.txt": "kiln six", "unlisted.txt": "kiln seven", "../out/x.txt": "kiln eight"})
    os.remove("docs/a.txt")
    assert "No changes" in piped("", "update", "--files-from", "-").out
    piped("docs/new.txt\ndocs/a.txt\nout/x.txt", "update", "--files-from", "-")
    assert ids() == ["new.txt", "other.txt", "out/x.txt", "sub/café b.txt", "sub/t.csv"]


def test_bad_lists(lsi, piped, write):
    write(FILES)
    lsi("index").failed("SOURCE", "--files-from")
    lsi("index", "--files-from", "absent").failed("absent")
    piped("\n", "index", "--files-from", "-").failed("lists no paths")
    piped("a.txt", "index", "--files-from", "-").failed("a.txt", "current folder")
    piped("docs", "index", "-", "--files-from", "-").failed("not both")


@pytest.mark.parametrize(
    ("data", "is_hinted"),
    [
        ("docs/a.txt\ndocs/other.txt\n", True),
        ("docs/a.txt\0docs/other.txt\0", True),
        ("docs\nare what nobody reads\n", False),
    ],
)
def test_a_list_piped_as_a_document_gets_a_hint(piped, write, data, is_hinted):
    write(FILES)
    assert ("--files-from -" in piped(data, "index", "-").err) == is_hinted
