"""`lsi watch` with real files, and but for two injected faults as a real process."""

import errno
import json
import os
import shutil
import signal
from pathlib import Path

import pytest
import watchfiles

from lsi_cli import Index
from lsi_cli.progress import silent
from lsi_cli.store import writer
from lsi_cli.store.format import durability
from lsi_cli.watch.watcher import WatchedIndex, Watcher
from tests.serve.running import PATIENCE, eventually, running


@pytest.fixture
def index(write):
    return Index.build(write({"a.txt": "ant bee", "b.txt": "bee cow", "sub/c.txt": "cow dog"}))


def finds(index, word, *ids):
    def is_so():
        index.refresh()
        return sorted(hit.id for hit in index.search(f"+{word}", model="boolean")) == list(ids)

    eventually(is_so)


@pytest.mark.parametrize("options", [[], ["--poll"]], ids=["events", "polling"])
def test_it_catches_up_and_follows(index, write, options):
    index.remove("b.txt")
    write({"early.txt": "eel"})
    with running("watch", "--json", *options) as process:
        assert json.loads(process.stdout.readline())["ids"]["added"] == ["early.txt"]
        write({".a.txt.swp": "fox", "b.txt": "fox", "new/deep/d.txt": "fox"})
        os.replace("docs/.a.txt.swp", "docs/a.txt")  # as editors save
        shutil.rmtree("docs/sub")
        with open("docs/slow.txt", "w") as slow:
            print("gnu", file=slow, flush=True)
            finds(index, "gnu", "slow.txt")
            print("hen", file=slow)
        write({".lsiignore": "early.txt"})
        finds(index, "hen", "slow.txt")
        finds(index, "fox", "a.txt", "new/deep/d.txt")  # what was removed stays out
        finds(index, "dog")
        finds(index, "eel")
        process.send_signal(signal.SIGINT)
        assert process.wait(PATIENCE) == 0


def test_sources_that_go_return_and_are_added(index, write):
    log = Path("log")
    with log.open("w") as errors, running("watch", stderr=errors) as process:
        assert "up to date; watching 3 documents" in process.stdout.readline()
        os.rename("docs", "away")
        eventually(lambda: "docs is missing" in log.read_text())
        finds(index, "ant", "a.txt")
        write({"a.txt": "eel"}, "away")
        shutil.copytree("away", "copy")
        os.rename("copy", "docs")
        finds(index, "eel", "a.txt")
        index.update(write({"lone.txt": "fox"}, "other") / "lone.txt")
        for word in ("gnu", "hen"):
            write({"draft": word}, "other")
            os.replace("other/draft", "other/lone.txt")
            finds(index, word, "lone.txt")
        write({os.fsdecode(b"caf\xe9.txt"): "ibis"})
        eventually(lambda: index.refresh() and len(index) == 5)
        write({"a.txt": "jay"})
        finds(index, "jay", "a.txt")


def test_ten_thousand_files_at_once(write):
    index = Index.build(write({"a.txt": "ant", "b.txt": "bee"}), "docs/index", rank=2)
    with running("watch", "-i", "docs/index") as process:
        process.stdout.readline()
        write({f"many/{n % 50}/{n}.txt": f"cow w{n % 7}" for n in range(10_000)})
        write({"many/7/7.txt": "dog"})
        finds(index, "dog", "many/7/7.txt")
        eventually(lambda: (index.refresh(), len(index))[1] == 10_002)
    index.check()


def test_events_that_change_nothing_take_no_lock(index, write, monkeypatch):
    for file in Path("docs").rglob("*.txt"):
        os.utime(file, (1e9, 1e9))
    index.update()
    write({".hidden": "eel"})
    monkeypatch.setattr(writer, "writing", lambda folder: pytest.fail("it took the lock"))
    assert not WatchedIndex(index.path).follow({Path("docs").absolute()}, silent)


def test_a_full_disk_is_outlasted_and_polling_replaces_events(index, write, monkeypatch, caplog):
    def no_room(*arguments, **options):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(watchfiles, "watch", no_room)
    write({"a.txt": "eel"})
    with monkeypatch.context() as disk:
        disk.setattr(durability, "sync_file", no_room)
        with Watcher(index.path, lambda *news: None).in_background():
            eventually(lambda: "cannot write the index" in caplog.text)
            finds(index, "ant", "a.txt")
            disk.undo()
            finds(index, "eel", "a.txt")
    assert "polling, since" in caplog.text
