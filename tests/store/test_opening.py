import json
import os
from pathlib import Path

import numpy as np
import pytest

from lsi_cli import DamagedIndexError, Index, MissingIndexError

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
        if name == "lsi.lock":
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


@pytest.mark.parametrize("name", ["manifest.json", "weights.npy", "notes.txt"])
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


def test_the_files_are_plain_npy(index_of):
    arrays = index_of(["zebra okapi", "zebra"])._snapshot.stored.arrays
    for name, file in json.loads(MANIFEST.read_text())["files"].items():
        assert np.array_equal(np.load(Path(".lsi", file["name"]), allow_pickle=False), arrays[name])
