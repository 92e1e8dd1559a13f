"""Finding and opening an index: missing, damaged or newer ones, permissions and descriptors."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from lsi_cli import DamagedIndexError, Document, Index, MissingIndexError

MANIFEST = Path(".lsi/lsi-manifest.json")


def contents(folder=".lsi"):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir()}


def test_a_missing_index(lsi):
    lsi("query", "x").failed("no index", "lsi index")
    lsi("info", "-i", "nowhere").failed("nowhere")
    with pytest.raises(MissingIndexError):
        Index.open()


def test_the_variable_names_the_index(lsi, write, monkeypatch):
    monkeypatch.setenv("LSI_INDEX", "there")
    lsi("index", write({"a": "zebra"}))
    assert (lsi("query", "zebra").status, sorted(os.listdir())) == (0, ["docs", "there"])


def test_a_newer_index_is_neither_read_nor_replaced(lsi, write):
    lsi("index", write({"a": "zebra"}))
    MANIFEST.write_text(json.dumps({"format": 99}))
    before = contents()
    lsi("query", "zebra").failed("format 99", "Upgrade")
    lsi("index", "docs").failed("format 99")
    assert contents() == before


def test_each_file_truncated_or_missing_is_damage_that_a_rebuild_mends(lsi, write):
    lsi("index", write({"a": "zebra", "b": "okapi"}))
    for name, data in contents().items():
        if name in ("lsi.lock", ".gitignore"):
            continue
        path = Path(".lsi", name)
        for length in (0, len(data) - 1):
            path.write_bytes(data[:length])
            lsi("query", "zebra").failed("damaged", name, "lsi index")
        if path != MANIFEST:
            path.unlink()
            with pytest.raises(DamagedIndexError, match="missing"):
                Index.open()
        path.write_bytes(data)
    MANIFEST.write_text("{")
    assert lsi("index", "docs").status == 0
    assert lsi("query", "zebra", "--json").ids == ["a"]


@pytest.mark.parametrize("name", ["manifest.json", "weights.npy", "notes.txt", ".gitignore"])
def test_a_folder_that_holds_other_things_is_refused(lsi, write, name):
    write({name: "mine"}, "mine")
    lsi("index", write({"a": "zebra"}), "-i", "mine").failed("other things", name)
    lsi("index", "docs", "-i", "docs/a").failed("not a folder")
    assert contents("mine") == {name: b"mine"}


def test_a_rebuild_removes_our_old_files_and_no_others(index_of):
    old = index_of(["zebra"])
    count = len(contents())
    Path(".lsi/mine.npy").write_text("mine")
    index_of(["okapi"])
    assert (len(contents()), contents()["mine.npy"]) == (count + 1, b"mine")
    assert old.search("zebra")[0].id == "0"  # an open index keeps its version


def modes():
    return {path.stat().st_mode & 0o777 for path in Path(".lsi").iterdir() if path.stat().st_size}


@pytest.mark.skipif(os.name == "nt", reason="needs POSIX modes")
def test_a_new_index_is_private_and_a_shared_one_stays_shared(index_of):
    index = index_of(["zebra"])
    assert (Path(".lsi").stat().st_mode & 0o777, modes()) == (0o700, {0o600})
    for path in (Path(".lsi"), *Path(".lsi").iterdir()):
        path.chmod(0o750 if path.is_dir() else 0o640)
    index.update(Document("new", "okapi"), method="fold-in")
    index_of(["yak"])
    assert (Path(".lsi").stat().st_mode & 0o777, modes()) == (0o750, {0o640})


def test_git_does_not_see_an_index(lsi, write):
    lsi("index", write({"a": "zebra"}), "-i", "ix")
    subprocess.run(["git", "init", "--quiet"], check=True)
    assert (
        subprocess.check_output(["git", "ls-files", "--others", "--exclude-standard"])
        == b"docs/a\n"
    )


FEW_DESCRIPTORS = """
import resource, sys
from lsi_cli import Document, Index
from lsi_cli.indexing import resources
resource.setrlimit(resource.RLIMIT_NOFILE, (32, 32))
resources.USUAL_SLICE, resources.KEPT_SHARE = 200, 0
index = Index.build(Document(str(n), f"zebra w{n} w{n % 9}") for n in range(1000))
index.update(Document("new", "okapi"))
opened = [Index.open(path) for path in [".lsi", sys.argv[1]] * 20]
print(sum(bool(index.search("zebra car")) for index in opened))
"""


@pytest.mark.skipif(os.name == "nt", reason="needs rlimits")
def test_open_indexes_and_spilled_blocks_hold_no_file_descriptors(root):
    command = [sys.executable, "-c", FEW_DESCRIPTORS, root / "tests/store/formats/1/index"]
    assert subprocess.check_output(command) == b"40\n"
