"""Whatever befalls a writer, the index is the old one or the new one."""

import errno
import itertools
import os
import subprocess
import sys
import threading
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from lsi_cli import DamagedIndexError, Document, Index, LsiError, MissingIndexError
from lsi_cli.store import commit, mapping
from lsi_cli.store.snapshot import save

OLD, NEW = [Document("old", "ant")], [Document("new", "bee")]
WRITERS = {
    "first build": (lambda: Index.build(NEW), None, ["new"]),
    "second build": (lambda: Index.build(NEW), ["old"], ["new"]),
    "update": (lambda: Index.open().update(NEW), ["old"], ["old", "new"]),
}


def state():
    try:
        index = Index.open()
    except MissingIndexError:
        return None
    index.check()
    return index._snapshot.catalog.ids.tolist()


def assert_no_debris():
    named = {file.name for file in Index.open()._snapshot.stored.manifest.files.values()}
    assert set(os.listdir(".lsi")) - {"lsi.lock", "lsi-manifest.json"} == named


@pytest.mark.parametrize("writer", WRITERS)
@pytest.mark.parametrize("failure", [OSError(errno.ENOSPC, "No space left"), KeyboardInterrupt()])
def test_failing_each_step_in_turn(writer, failure, monkeypatch):
    write, before, after = WRITERS[writer]
    outcomes = set()
    monkeypatch.setattr(commit, "WAIT_SECONDS", 0)  # a lock left held is a failure, not a wait
    for failing in itertools.count():
        os.mkdir(str(failing))
        monkeypatch.chdir(str(failing))
        if before:
            Index.build(OLD)
        steps = itertools.count()

        def broken(function, steps=steps, failing=failing):
            def call(*arguments, **options):
                if next(steps) == failing:
                    raise failure
                return function(*arguments, **options)

            return call

        with monkeypatch.context() as patch:
            patch.setattr(os, "fsync", broken(lambda descriptor: None))
            patch.setattr(os, "replace", broken(os.replace))
            try:
                write()
            except (LsiError, KeyboardInterrupt) as error:
                assert isinstance(error, KeyboardInterrupt) or "No space left" in str(error)
        outcomes.add(str(state()))
        assert state() in (before, after)
        write()
        assert state() == after
        assert_no_debris()
        monkeypatch.chdir("..")
        if next(steps) <= failing:
            break
    assert outcomes == {str(before), str(after)}
    assert failing > 30


KILLED = """
import os, signal, sys
from lsi_cli import Document, Index
name, count = sys.argv[1], [int(sys.argv[2])]
def dying(*arguments, real=getattr(os, name), **options):
    count[0] -= 1
    if count[0] < 0:
        os.kill(os.getpid(), signal.SIGKILL)
    return real(*arguments, **options)
setattr(os, name, dying)
Index.build([Document("new", "bee")])
"""


@pytest.mark.skipif(os.name == "nt", reason="needs SIGKILL")
@pytest.mark.parametrize(
    ("before", "call", "count", "after"),
    [
        (False, "fsync", 5, None),
        (True, "fsync", 5, ["old"]),
        (True, "replace", 0, ["old"]),
        (True, "unlink", 3, ["new"]),
    ],
)
def test_killing_a_real_writer(before, call, count, after):
    if before:
        Index.build(OLD)
    assert subprocess.call([sys.executable, "-c", KILLED, call, str(count)]) == -9
    assert state() == after
    Index.open().update() if after else Index.build(NEW)
    assert_no_debris()


def test_a_second_writer_says_that_it_waits(program, write):
    index = Index.build(write({"a": "ant"}))
    write({"b": "bee"})
    with commit.writing(index.path):
        waiting = subprocess.Popen([*program, "update"], stderr=subprocess.PIPE, text=True)
        assert "waiting" in waiting.stderr.readline()
        assert state() == ["a"]
    waiting.communicate()
    assert (waiting.returncode, state()) == (0, ["a", "b"])


def test_a_second_writer_gives_up_in_the_end(monkeypatch):
    index = Index.build(OLD)
    monkeypatch.setattr(commit, "WAIT_SECONDS", 0)
    with commit.writing(index.path), pytest.raises(LsiError, match="still writing"):
        index.update(NEW)


def test_a_reader_overtaken_by_a_commit_starts_again(monkeypatch):
    Index.build(OLD)
    real, calls = mapping.map_file, itertools.count()

    def overtaken(*arguments):
        if next(calls) == 5:
            Index.build(NEW)
        return real(*arguments)

    monkeypatch.setattr(mapping, "map_file", overtaken)
    assert Index.open().search("bee")[0].id == "new"


def test_queries_during_updates_see_whole_versions():
    def version(number):
        return [Document(id, f"zebra v{number}") for id in "abc"]

    index = Index.build(version(0))
    writer = threading.Thread(target=lambda: [index.update(version(n)) for n in range(1, 15)])
    writer.start()
    while writer.is_alive():
        snippets = [hit.snippet for hit in Index.open().search("zebra")]
        assert snippets == snippets[:1] * 3
    assert index.search("zebra")[0].snippet == "zebra v14"


def test_a_flipped_byte_in_any_file_is_caught(lsi, write):
    lsi("index", write({"a": "ant", "b": "bee"}))
    write({"c": "cow"})
    for path in sorted(set(Path(".lsi").iterdir()) - {Path(".lsi/lsi.lock")}):
        data = path.read_bytes()
        for position in (3, len(data) // 2, len(data) - 2):
            path.write_bytes(data[:position] + bytes([data[position] ^ 1]) + data[position + 1 :])
            lsi("check").failed("damaged", path.name)
        lsi("update").failed("damaged")
        path.write_bytes(data)
    assert lsi("check", "--json").json["ok"]


@pytest.mark.parametrize(
    ("part", "array"),
    [
        ("postings", "counts"),
        ("weights", "values"),
        ("tokens", "words"),
        ("space", "document_norms"),
    ],
)
def test_parts_that_disagree_are_caught(part, array):
    index = Index.build(OLD + NEW)
    sound = getattr(index._snapshot, part)
    wrong = replace(sound, **{array: np.add(getattr(sound, array), 1)})
    with commit.writing(index.path) as workspace:
        save(replace(index._snapshot, **{part: wrong}), workspace)
    with pytest.raises(DamagedIndexError, match="do not agree"):
        index.check()
