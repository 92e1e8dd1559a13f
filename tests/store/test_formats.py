"""An index of every format opens, answers and updates. These folders are never made anew."""

import io
import json
import os
import shutil
import subprocess
import sys
import tarfile
import zipfile
from dataclasses import asdict
from itertools import product
from pathlib import Path

import pytest

from lsi_cli import Document, Index
from lsi_cli.config import IndexSettings
from lsi_cli.store.fields import FIELDS, Field
from lsi_cli.store.format import schema
from tests.encoder.fixtures import private_cache, real  # noqa: F401

FORMATS = Path(__file__).parent / "formats"
KINDS = ["passages", "qr", "matrix", "aids", "history"]


@pytest.mark.parametrize("method", ["fold-in", "svd", "rebuild"])
def test_a_stored_index(method, write):
    shutil.copytree(FORMATS / "1", "copy")
    index = Index.open("copy/index")
    index.check()
    info = index.info()
    assert (info.documents, info.rank, info.changed_files) == (5, 2, 0)
    assert info.singular_values == pytest.approx([1.0699, 1.0368], abs=1e-4)
    hit = index.search("automobile")[0]  # through the thesaurus
    assert (hit.id, hit.path, hit.line, hit.title) == (
        "car.txt",
        "copy/notes/car.txt",
        2,
        "Repairs",
    )
    assert index.search('"crème brûlée"')[0].id == "no file"

    write({"new.txt": "zebra bread"}, "copy/notes")
    assert index.update(method=method).added == ["new.txt"]  # and not the one that was removed
    index.check()
    assert index.search("zebra")[0].id == "new.txt"


def unpacked(kind, format=1):
    """Unpack a stored index into the current folder. Gives what its release answered."""
    with tarfile.open(FORMATS / str(format) / "kinds" / f"{kind}.tar.xz") as archive:
        for member in filter(tarfile.TarInfo.isfile, archive):
            Path(member.name).parent.mkdir(parents=True, exist_ok=True)
            Path(member.name).write_bytes(archive.extractfile(member).read())
    return json.loads(Path("answers.json").read_text())


def assert_answers(index, answers):
    """The index has the documents, the facts and the hits that `answers` recorded."""
    index.check()
    assert (
        list(index.rank_many(["NOT zzz"], 1000, model="boolean", threshold="none")[0])
        == answers["ids"]
    )
    info = asdict(index.info(rescan=False))
    for key in answers["info"].keys() - {"size_bytes", "segments", "sources", "skipped"}:
        assert info[key] == pytest.approx(answers["info"][key], abs=0.01), key
    for asked, expected in answers["hits"].items():
        model, query = asked.split(" ", 1)
        if model != "hybrid":  # which is free to get better
            hits = {hit.id: hit for hit in index.search(query, model=model)}
            assert list(hits) == [id for id, *_ in expected], asked
            for id, score, cosine, line, _, snippet in expected:
                # A term that was folded in takes the scales that its documents' vectors have.
                near = 1e-5 if answers["info"]["folded_share"] == 0 else 0.01
                assert hits[id].score == pytest.approx(score, abs=near if model == "lsi" else 1e-5)
                assert hits[id].cosine == pytest.approx(cosine, abs=near)
                assert (hits[id].line, hits[id].snippet) == (line, snippet), asked


@pytest.mark.parametrize("kind", KINDS)
def test_each_kind_answers_as_it_did_before_and_after_its_migration(kind):
    answers = unpacked(kind)
    index = Index.open("index")
    assert_answers(index, answers)
    texts = list(map(index.text, answers["ids"]))
    for id, text in zip(answers["ids"], texts, strict=True):
        assert not Path("docs", id).exists() or text == Path("docs", id).read_text("utf-8")

    assert not index.update(method="fold-in")
    assert (
        json.loads(Path("index/lsi-manifest.json").read_text())["format"] == schema.FORMAT_VERSION
    )
    assert not list(Path("index").glob("*.npy"))
    assert_answers(Index.open("index"), answers)
    assert list(map(index.text, answers["ids"])) == texts


@pytest.mark.parametrize(
    ("kind", "format"), [*product(KINDS, (2, 3)), ("fields", 3), ("neural", 3)]
)
def test_each_kind_of_a_later_format_answers_as_it_did(kind, format):
    answers = unpacked(kind, format)
    index = Index.open("index")
    assert_answers(index, answers)
    assert not index.update(method="fold-in")
    assert_answers(index, answers)


def test_format_3_keeps_its_fields_and_its_files_without_text():
    unpacked("fields", format=3)
    index = Index.open("index")
    wanted = {
        "poole": "plan.md",
        "tag:urgent": "plan.md",
        "a.org": "plan.md",
        "from:di": "mail.eml",
    }
    assert {query: index.search(query)[0].id for query in wanted} == wanted
    photo = index.search("zebra")[0]
    assert photo.id == "zebra.jpg" and "JPEG" in photo.unread


@pytest.mark.usefixtures("real")
def test_format_3_keeps_the_encoders_vectors():
    unpacked("neural", format=3)
    index = Index.open("index")
    assert (index.info().encoder.windows, index.info().encoder.encoded) == (20, 12)
    found = index.search("sedan", 3, model="neural")
    assert found and all(hit.id.startswith("cars/") for hit in found)


@pytest.mark.parametrize("kind", KINDS)
def test_every_command_works_with_the_sources_gone(kind, lsi, write, monkeypatch):
    first, second, *_ = ids = unpacked(kind)["ids"]
    shutil.rmtree("docs")
    monkeypatch.setenv("LSI_INDEX", "index")
    write({"q": "1\tbread\n", "r": f"1 0 {second.replace(' ', '_')} 1\n"}, ".")
    before = {path: path.read_bytes() for path in Path("index").iterdir()}
    stamp = os.stat("index").st_mtime_ns
    for command in (
        "query bread --explain --pseudo-feedback 2 --model hybrid --expand metric",
        f"similar {first} --threshold -1",
        "terms bread",
        "topics",
        "clusters",
        "eval --queries q --qrels r --model lsi,vector --weighting ltc,log1p-entropy",
        "info",
        "check",
        "export out",
        f"remove {first} --dry-run",
    ):
        outcome = lsi(*command.split())
        assert outcome.status == 0, (command, outcome.err)
    # Nothing was written, so the folder could be read-only.
    assert {path: path.read_bytes() for path in Path("index").iterdir()} == before
    assert os.stat("index").st_mtime_ns == stamp

    assert lsi("remove", first, "--json").json["removed"] == 1
    assert "is missing" in lsi("update", "--method", "rebuild").err
    assert lsi("check", "--json").json["documents"] == len(ids) - 1


def test_what_release_1_was_told_to_remove_stays_out(write):
    unpacked("history")
    write({"rows.csv": "text\nzebra colt\nzebra foal\nzebra herd\nzebra mare\n"}, ".")
    index = Index.open("index")
    index.update()
    assert index.search("pizza herd", model="bm25").unknown_terms == ["pizza", "herd"]
    assert index.text("loose") == "Dessert crème brûlée with no file"


@pytest.fixture
def release_1(root):
    """Run a command line of release 1."""
    try:
        source = subprocess.check_output(["git", "-C", root, "archive", "e607f00", "lsi_cli"])
    except (OSError, subprocess.CalledProcessError):
        pytest.skip("release 1 is not in this checkout's history")
    subprocess.run(["tar", "x"], input=source, check=True)
    program = [sys.executable, "-m", "lsi_cli"]
    return lambda command: subprocess.run([*program, *command.split()], capture_output=True)


def test_release_1_asks_to_be_upgraded(release_1):
    Index.build([Document("a", "zebra")])
    for command in ("query zebra", "update", "index lsi_cli"):
        old = release_1(command)
        assert (old.returncode, b"Upgrade" in old.stderr) == (2, True)
    Index.open().check()


def test_the_schema_is_that_of_its_format():
    """A released format's file never changes. Only optional arrays and fields may be added."""
    present = {name: value for name, value in vars(schema).items() if name.isupper()}
    del present["DOCUMENT_ARRAYS"]
    present["FIELDS"] = {field.name: [field.code, field.form] for field in FIELDS}
    present = json.loads(json.dumps(present))
    kept = json.loads((FORMATS / f"{schema.FORMAT_VERSION}.json").read_text())
    for name in present["OPTIONAL"].keys() - kept["OPTIONAL"].keys():
        del present["OPTIONAL"][name], present["SEGMENT"][name]
    present["FIELDS"] = {name: present["FIELDS"][name] for name in kept["FIELDS"]}
    assert present == kept
    assert len({field.code for field in FIELDS}) == len(FIELDS)


def test_format_2_has_all_of_format_3_but_optional_arrays_and_some_of_the_files():
    kept = json.loads((FORMATS / "2.json").read_text())["SEGMENT"]
    del kept["files.times"]
    assert kept == {name: list(schema.SEGMENT[name]) for name in kept}
    made = {"files.kinds", "files.dates", "files.stamps", "files.records"}
    assert schema.SEGMENT.keys() - kept.keys() - schema.OPTIONAL.keys() == made


@pytest.mark.parametrize("format", [1, 2])
def test_an_index_converts_with_its_sources_gone_and_keeps_removals_out(format, lsi, monkeypatch):
    answers = unpacked("history", format)
    monkeypatch.setenv("LSI_INDEX", "index")
    for name in ("docs", "rows.csv"):
        os.rename(name, f"away-{name}")
    outcome = lsi("update", "--method", "fold-in")
    assert (outcome.status, outcome.err.count("is missing")) == (0, 2)
    assert "converted the index" in outcome.err
    assert not Index.open()._reader.needs_migration
    assert_answers(Index.open(), answers)
    lsi("update").failed("is missing")  # nothing else is asked for now

    os.rename("away-docs/cooking/pizza.txt", "away-docs/renamed.txt")
    assert lsi("update", "away-docs", "away-rows.csv").status == 0
    assert sorted(Index.open()._reader.documents.ids()) == sorted(answers["ids"])


def test_a_field_that_an_index_lacks_is_empty_until_the_next_write(write):
    Index.build(write({"a.txt": "ant", "b.md": "bee"}))
    initial = Field("initial", "~", lambda document: [(document.path[:1], 1)])
    FIELDS.append(initial)
    try:
        index = Index.open()
        index.check()
        assert index._reader.fields.keys(initial) == []
        assert not index.update()
        assert index._reader.fields.having(initial, ["b"]).tolist() == [1]
        assert not index._reader.needs_migration
    finally:
        FIELDS.remove(initial)


def test_the_manifest_has_the_keys_that_the_schema_names(write):
    Index.build(write({"a": "zebra"}))
    manifest = json.loads(Path(".lsi/lsi-manifest.json").read_text())
    header = manifest["header"]
    assert (tuple(manifest), tuple(header)) == (schema.MANIFEST_KEYS, schema.HEADER_KEYS)
    assert tuple(manifest["space"]) == schema.FILE_KEYS
    assert tuple(header["sources"][0]) == schema.SOURCE_KEYS
    not_stored = {"jobs", "scheduler", "neural", "encoder", "encode"}
    assert vars(IndexSettings()).keys() - header["settings"].keys() == not_stored


def test_an_update_reads_again_what_release_1_misread_or_skipped(release_1, lsi, write):
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as members:
        members.writestr("inner.txt", "a tapir")
    files = {"a.rtf": rb"{\rtf1\ansi{\fonttbl{\f0 Garamond;}}caf\'e9}", "b.zip": archive.getvalue()}
    for path in write(files | {"c.txt": "the getUser call"}).iterdir():
        os.utime(path, (5, 5))
    assert release_1("index docs").returncode == 0
    assert lsi("query", "garamond", "--json").ids == ["a.rtf"]
    assert lsi("query", '"getUser"', "--json").json["hits"][0]["snippet_marks"]
    ids = lsi("update", "--json").json["ids"]
    assert (ids["added"], ids["changed"]) == (["b.zip/inner.txt"], ["a.rtf"])
    found = lsi("query", "café tapir user garamond", "--model", "bm25", "--json").json
    assert (len(found["hits"]), found["unknown_terms"]) == (3, ["garamond"])
