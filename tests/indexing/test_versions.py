"""An update redoes what an older stemmer, analyzer or reader did."""

import json
import os
from pathlib import Path

import pytest
import Stemmer

from lsi_cli import Index, machine
from lsi_cli.documents.records import Record, UnreadableError
from lsi_cli.formats import table as formats
from lsi_cli.indexing.write import build
from lsi_cli.text import analyzer

TEXTS = {"a": "the university opens", "b": "a universe of stars", "c": "running engines"}


@pytest.fixture
def stemmed_otherwise(lsi, write, monkeypatch):
    """As by PyStemmer 3.0, which gave "univers" for "university" too."""

    def older(language, real=analyzer.STEMMERS["snowball"]):
        return lambda words: [s.replace("universiti", "univers") for s in real(language)(words)]

    with monkeypatch.context() as patch:
        patch.setitem(analyzer.STEMMERS, "snowball", older)
        patch.setattr(Stemmer, "version", lambda: "3.0.0")
        write({"t": "college, university\n"}, ".")
        lsi("index", write(TEXTS))
        lsi("index", "docs", "-i", "with-synonyms", "--thesaurus", "t")
    if analyzer.Analyzer("english", "snowball", frozenset()).terms(["university"]) == ["univers"]:
        pytest.skip("the installed stemmer is the older one")


def test_a_query_says_so_only_when_the_stemmer_matters(lsi, stemmed_otherwise):
    assert lsi("query", "runs engine", "--model", "bm25").err == ""
    outcome = lsi("query", "universities", "--model", "bm25", "--json")
    assert (sorted(outcome.ids), "lsi update" in outcome.err) == (["a", "b"], True)


def test_an_update_stems_anew(lsi, stemmed_otherwise):
    assert "stems some words otherwise" in lsi("update", "--json").json["reason"]
    outcome = lsi("query", "universities", "--model", "bm25", "--json")
    assert (outcome.ids, outcome.err) == (["a"], "")
    assert lsi("update", "--json").json["method"] == "none"
    lsi("update", "-i", "with-synonyms", "--method", "fold-in")
    assert lsi("query", "college", "-i", "with-synonyms", "--model", "bm25", "--json").ids == ["a"]
    Index.open("with-synonyms").check()


def test_another_version_with_the_same_stems_needs_no_rebuild(lsi, write, monkeypatch):
    lsi("index", write(TEXTS))
    monkeypatch.setattr(Stemmer, "version", lambda: "9.9")
    assert lsi("update", "--json").json["method"] == "none"
    header = json.loads(Path(".lsi/lsi-manifest.json").read_text())["header"]
    assert header["stemmer_version"] == "PyStemmer 9.9"


def test_a_language_that_the_stemmer_lacks_is_indexed_unstemmed(lsi, write, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(Stemmer, "algorithms", lambda: ["english"])
        patch.setattr(Stemmer, "version", lambda: "3.0.0")
        outcome = lsi("index", write({"a": "die Häuser", "b": "das Auto"}), "--language", "german")
        assert (outcome.status, "no stemmer for German" in outcome.err) == (0, True)
        assert lsi("query", "Häuser", "--json").ids == ["a"]
    lsi("update")
    assert lsi("query", "Haus", "--model", "bm25", "--json").ids == ["a"]


def test_an_older_analyzer_is_redone(lsi, write, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(build, "ANALYZER_VERSION", 0)
        lsi("index", write(TEXTS))
    assert ("older" in lsi("query", "zzqx").err, "older" in lsi("query", "stars").err) == (
        True,
        False,
    )
    assert lsi("update", "--json").json["method"] == "rebuild"
    assert "older" not in lsi("query", "zzqx").err


def test_what_an_older_reader_read_or_skipped_is_read_again(lsi, write, monkeypatch):
    def read(file):
        if file.path.name == "skipped.md":
            raise UnreadableError(file.path, "binary")
        yield Record("", "garbage")

    write({"misread.md": "heron", "skipped.md": "egret", "junk.md": b"\0\1\2" * 99, "a.txt": "ant"})
    for path in Path("docs").iterdir():
        os.utime(path, (5, 5))
    with monkeypatch.context() as patch:
        older = formats.FORMATS["markdown"]._replace(read=read, version=0)
        patch.setitem(formats.FORMATS, "markdown", older)
        lsi("index", "docs")
    before = set(lsi("query", "garbage", "--model", "bm25", "--json").ids)
    ids = lsi("update", "--json").json["ids"]
    assert (ids["added"], ids["changed"]) == (["skipped.md"], ["misread.md"])
    assert set(ids["removed"]) == before - {"misread.md"}
    assert lsi("query", "garbage").status == 1


@pytest.mark.parametrize(
    ("membership", "files"),
    [
        ("0::/a/b", {"a/cpu.max": "50000 100000", "a/b/cpu.max": "max 100000"}),
        ("0::/", {"cpu.max": "100000 100000"}),
        ("3:cpu,cpuacct:/a", {"cpu/a/cpu.cfs_quota_us": "900", "cpu/a/cpu.cfs_period_us": "1000"}),
    ],
)
def test_cores_are_those_of_the_control_groups(write, monkeypatch, membership, files):
    monkeypatch.setattr(machine, "GROUPS", write(files))
    monkeypatch.setattr(machine, "MEMBERSHIPS", write({"cgroup": membership}, ".") / "cgroup")
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(8), raising=False)
    assert machine.available_cores() == 1
    write({"cgroup": "0::/elsewhere\n"}, ".")
    assert machine.available_cores() == (1 if "cpu.max" in files else 8)


@pytest.mark.parametrize(
    ("membership", "files"),
    [
        ("0::/a/b/c", {"a/memory.max": "9000", "a/b/memory.max": "5000", "memory.max": "max"}),
        ("4:memory:/a", {"memory/a/memory.limit_in_bytes": "5000"}),
    ],
)
def test_memory_is_that_of_the_tightest_control_group(write, monkeypatch, membership, files):
    monkeypatch.setattr(machine, "GROUPS", write(files))
    monkeypatch.setattr(machine, "MEMBERSHIPS", write({"cgroup": membership}, ".") / "cgroup")
    assert machine.available_memory() == 5000
