"""However a write fails, the index is afterwards wholly the old one or wholly the new one."""

import errno
import itertools
import os
import shutil
import stat
import subprocess
import sys
import threading
from pathlib import Path

import numpy as np
import pytest

from lsi_cli import DamagedIndexError, Document, Index, LsiError, MissingIndexError
from lsi_cli.store.format import array_file, commit, durability

OLD = [Document("old", "ant")]
NEW = [Document("new", "bee")]
FORMAT_1 = Path(__file__).parent / "formats" / "1" / "index"
KEPT = ["no file", "bread.txt", "cake.txt", "car.txt", "garage.md"]


def three_segments():
    index = Index.build([Document("old", "ant " * 500), Document("old2", "auk")])
    for id in "xy":
        index.update(Document(id, "ant cow"), method="fold-in")
    return index


def fold_in():
    return Index.open().update(NEW, method="fold-in")


STACKED = ["old", "old2", "x", "y"]
# Each is (prepare the folder, write, the ids before the write, the ids after it).
WRITERS = {
    "first build": (lambda: None, lambda: Index.build(NEW), None, ["new"]),
    "second build": (lambda: Index.build(OLD), lambda: Index.build(NEW), ["old"], ["new"]),
    "rebuild": (
        lambda: Index.build(OLD),
        lambda: Index.open().update(NEW),
        ["old"],
        ["old", "new"],
    ),
    "fold-in": (lambda: Index.build(OLD), fold_in, ["old"], ["old", "new"]),
    "merge": (
        lambda: three_segments().update(Document("z", "cow"), method="fold-in"),
        fold_in,
        [*STACKED, "z"],
        [*STACKED, "z", "new"],
    ),
    "migration": (lambda: shutil.copytree(FORMAT_1, ".lsi"), fold_in, KEPT, [*KEPT, "new"]),
}


def checked_ids():
    """The sorted ids of the index, after checking it; None if there is no index."""
    try:
        index = Index.open()
    except MissingIndexError:
        return None
    index.check()
    return sorted(index._reader.documents.ids())


def assert_no_debris():
    """The index's folder has no data file that its manifest does not name."""
    named = {file.entry["name"] for file in Index.open()._reader._stack.files}
    assert set(os.listdir(".lsi")) - {"lsi.lock", "lsi-manifest.json", ".gitignore"} == named


@pytest.mark.parametrize("writer", WRITERS)
@pytest.mark.parametrize("failure", [OSError(errno.ENOSPC, "No space left"), KeyboardInterrupt()])
def test_failing_each_step_in_turn(writer, failure, monkeypatch):
    prepare, write, before, after = WRITERS[writer]
    before = before and sorted(before)
    after = sorted(after)
    outcomes = set()
    monkeypatch.setattr(commit, "WAIT_SECONDS", 0)  # a lock left held is a failure, not a wait
    for failing in itertools.count():
        os.mkdir(str(failing))
        monkeypatch.chdir(str(failing))
        prepare()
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
            patch.setattr(commit.Transaction, "create", broken(commit.Transaction.create))
            patch.setattr(commit, "write_arrays", broken(commit.write_arrays))
            try:
                changes = write()
            except (LsiError, KeyboardInterrupt) as error:
                assert isinstance(error, KeyboardInterrupt) or "No space left" in str(error)
        outcomes.add(str(checked_ids()))
        assert checked_ids() in (before, after)
        write()
        assert checked_ids() == after
        assert_no_debris()
        monkeypatch.chdir("..")
        if next(steps) <= failing:
            break
    assert outcomes == {str(before), str(after)}
    assert failing >= 8
    assert writer != "merge" or changes.merged > 1


@pytest.mark.durable
@pytest.mark.parametrize("code", [errno.EINVAL, errno.ENOTSUP, errno.EACCES, errno.EBADF])
def test_a_file_system_that_cannot_sync_a_folder(monkeypatch, code):
    def fsync(descriptor, real=os.fsync):
        if stat.S_ISDIR(os.fstat(descriptor).st_mode):
            raise OSError(code, os.strerror(code))
        real(descriptor)

    monkeypatch.setattr(os, "fsync", fsync)
    Index.build(OLD).update(NEW)
    assert checked_ids() == ["new", "old"]
    assert_no_debris()


@pytest.mark.parametrize(("refusals", "after"), [(3, ["new", "old"]), (99, ["old"])])
def test_a_rename_that_is_refused_is_tried_again(monkeypatch, lsi, write, refusals, after):
    def replace(*paths, real=os.replace):
        if next(calls) < refusals:
            raise PermissionError(errno.EACCES, "Access is denied")
        real(*paths)

    Index.build(OLD)
    calls = itertools.count()
    monkeypatch.setattr(durability, "RETRY_SECONDS", [0] * 5)
    monkeypatch.setattr(os, "replace", replace)
    assert ("denied" in lsi("update", write({"new": "bee"})).err) == (after == ["old"])
    assert checked_ids() == after


@pytest.mark.skipif(os.name == "nt", reason="needs fcntl")
@pytest.mark.parametrize("supported", [True, False])
def test_macos_is_asked_to_flush_the_drive(monkeypatch, supported):
    import fcntl

    def full_sync(descriptor, command):
        if not supported:
            raise OSError(errno.ENOTSUP, "not supported")
        calls.append(command)

    calls = []
    monkeypatch.setattr(sys, "platform", "darwin")
    monkeypatch.setattr(fcntl, "F_FULLFSYNC", 51, raising=False)
    monkeypatch.setattr(fcntl, "fcntl", full_sync)
    monkeypatch.setattr(os, "fsync", lambda descriptor: calls.append("fsync"))
    durability.sync_folder(Path())
    assert calls == [51 if supported else "fsync"]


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
new = [Document("new", "bee")]
Index.open().update(new, method="fold-in") if sys.argv[3:] else Index.build(new)
"""


@pytest.mark.skipif(os.name == "nt", reason="needs SIGKILL")
@pytest.mark.parametrize(
    ("before", "call", "count", "after"),
    [
        (False, "fsync", 4, None),
        (True, "fsync", 2, ["old"]),
        (True, "replace", 0, ["old"]),
        (True, "unlink", 1, ["new"]),
    ],
)
def test_killing_a_real_writer(before, call, count, after):
    if before:
        Index.build(OLD)
    assert subprocess.call([sys.executable, "-c", KILLED, call, str(count)]) == -9
    assert checked_ids() == after
    Index.open().update() if after else Index.build(NEW)
    assert_no_debris()


@pytest.mark.skipif(os.name == "nt", reason="needs SIGKILL")
@pytest.mark.parametrize(
    ("call", "count", "added"), [("fsync", 1, []), ("replace", 1, []), ("unlink", 20, ["new"])]
)
def test_killing_a_migration(call, count, added):
    shutil.copytree(FORMAT_1, ".lsi")
    assert subprocess.call([sys.executable, "-c", KILLED, call, str(count), "update"]) == -9
    assert checked_ids() == sorted(KEPT + added)
    fold_in()
    assert_no_debris()


def test_a_second_writer_says_that_it_waits(program, write):
    index = Index.build(write({"a": "ant"}))
    write({"b": "bee"})
    with commit.transaction(index.path):
        waiting = subprocess.Popen([*program, "update"], stderr=subprocess.PIPE, text=True)
        assert "waiting" in waiting.stderr.readline()
        assert checked_ids() == ["a"]
    waiting.communicate()
    assert (waiting.returncode, checked_ids()) == (0, ["a", "b"])


def test_a_second_writer_gives_up_in_the_end(monkeypatch):
    index = Index.build(OLD)
    monkeypatch.setattr(commit, "WAIT_SECONDS", 0)
    with commit.transaction(index.path), pytest.raises(LsiError, match="still writing"):
        index.update(NEW)


def test_a_reader_overtaken_by_a_commit_starts_again(monkeypatch):
    Index.build(OLD)
    real = array_file.map_file
    calls = itertools.count()

    def overtaken(*arguments):
        if next(calls) == 1:
            Index.build(NEW)
        return real(*arguments)

    monkeypatch.setattr(array_file, "map_file", overtaken)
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


def flipped(data, position):
    """`data` with one bit of the byte at `position` changed."""
    return data[:position] + bytes([data[position] ^ 1]) + data[position + 1 :]


@pytest.fixture
def index_with_every_array(write):
    """An index in which every stored array has something, but for the amounts of a matrix."""
    many = " ".join(f"w{n}" for n in range(66_000))
    write(
        {"a": "Title\n" + "ant " * 300 + "bee hive " * 300, "b": f"cow {many}", "c": "dog", "e": ""}
    )
    write({"t": "ant, emmet\nbee hive, apiary\n"}, ".")
    index = Index.build("docs", thesaurus="t", passages=True, rank=2)
    write({"c": "dog kennel"})
    assert not index.update(method="fold-in").merged
    return index


def test_a_flipped_byte_in_any_part_is_caught(index_with_every_array):
    manifest = Path(".lsi/lsi-manifest.json")
    tried = set()
    places = [(manifest, n) for n in range(3, manifest.stat().st_size, 499)]
    for file in index_with_every_array._reader._stack.files:
        for name, (_, _, offset) in file.entry["arrays"].items():
            if file[name].nbytes:
                places.append((Path(".lsi", file.entry["name"]), offset + file[name].nbytes // 2))
                tried.add(name.partition(".")[0])
    assert tried >= {"files", "documents", "passages", "tokens", "postings", "deleted", "heads"}
    for path, position in places:
        data = path.read_bytes()
        path.write_bytes(flipped(data, position))
        with pytest.raises(DamagedIndexError, match=path.name):
            Index.open().check()
        path.write_bytes(data)
    index_with_every_array.check()


def test_damage_is_never_copied_under_a_new_checksum(lsi):
    paths = [Path(".lsi", file.entry["name"]) for file in three_segments()._reader._stack.files]
    for path in paths:
        data = path.read_bytes()
        path.write_bytes(flipped(data, len(data) - 1))
        lsi("update", "--method", "rebuild").failed("damaged", path.name)
        path.write_bytes(data)
    paths[0].write_bytes(flipped(paths[0].read_bytes(), paths[0].stat().st_size - 1))
    assert fold_in().added == ["new"]  # which neither reads that segment whole nor replaces it
    lsi("check").failed("damaged", paths[0].name)


def test_damaged_text_is_never_shown(lsi):
    (file, _) = Index.build([Document("a", "ant hill")])._reader._stack.files
    path = Path(".lsi", file.entry["name"])
    frames = file["documents.texts.frames"].tobytes()
    path.write_bytes(path.read_bytes().replace(frames, frames.replace(b"hill", b"mill")))
    lsi("query", "ant").failed("damaged")


@pytest.mark.parametrize(
    "array",
    [
        "postings.counts.codes",
        "postings.gaps.codes",
        "titles.counts.codes",
        "columns.lengths",
        "words.counts",
        "terms.numbers",
        "vectors.lengths",
        "deleted.columns",
        "deleted.word_counts",
    ],
)
def test_parts_that_disagree_are_caught(array, monkeypatch):
    def write_wrongly(file, arrays, *others, real=commit.write_arrays):
        return real(file, {**arrays, array: np.add(arrays[array], 1)}, *others)

    index = Index.build([Document("old", "ant " * 500), Document("new", "auk")])
    monkeypatch.setattr(commit, "write_arrays", write_wrongly)
    index.update(Document("new", "ant bee", "Bees"), method="fold-in")
    with pytest.raises(DamagedIndexError, match="do not agree"):
        index.check()
