"""`lsi watch` with real files and real limits, and mostly as a real process."""

import errno
import json
import os
import shutil
import signal
import subprocess
from pathlib import Path

import pytest
import watchfiles

from lsi_cli import Index
from lsi_cli.documents import identity
from lsi_cli.progress import silent
from lsi_cli.store import writer
from lsi_cli.store.format import durability
from lsi_cli.watch import events
from lsi_cli.watch.watcher import WatchedIndex, Watcher
from tests.serve.running import PATIENCE, eventually, in_namespace, running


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


@pytest.mark.parametrize("watches", [3, 1000])
def test_no_folder_is_missed_for_limits_links_or_an_unreadable_one(write, program, watches):
    """The watcher has a real limit on watches, and no power to override permissions."""
    names = [f"f{n}/x.txt" for n in range(8)]
    index = Index.build(write(dict.fromkeys([*names, "locked/y.txt"], "ant")))
    for n in range(8):
        os.symlink(f"f{n}", f"docs/latest{n}")
    os.chmod("docs/locked", 0)
    limit = f"echo {watches} >/proc/sys/user/max_inotify_watches"
    script = f'{limit} && exec setpriv --bounding-set=-all --inh-caps=-all "$@" watch'
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(in_namespace(script, *program), **pipes) as process:
        try:
            assert "watching" in process.stdout.readline()
            write(dict.fromkeys(names, "bee"))
            finds(index, "bee", *names)
            finds(index, "ant", "locked/y.txt")
        finally:
            process.terminate()
            os.chmod("docs/locked", 0o700)
        notes = process.stderr.read()
    assert ("polling, since" in notes, notes.count("permission denied")) == (watches == 3, 1)


def test_a_sweep_catches_what_sends_no_event(index, monkeypatch):
    os.link("docs/a.txt", "other name")
    monkeypatch.setattr(events, "SWEEP_SECONDS", 0.5)
    reports = []
    with Watcher(index.path, lambda *news: reports.append(news)).in_background():
        eventually(lambda: reports)
        Path("other name").write_text("eel")
        finds(index, "eel", "a.txt")


def test_a_watcher_that_dies_beside_a_server_says_so_and_starts_again(index, write, caplog):
    def report(changes, documents):
        if "starts again" not in caplog.text:
            raise BrokenPipeError

    with Watcher(index.path, report).in_background():
        eventually(lambda: "watching stopped (BrokenPipeError" in caplog.text)
        write({"a.txt": "eel"})
        finds(index, "eel", "a.txt")


def test_a_malformed_table_is_noted_once_and_rests_until_it_changes(
    index, write, monkeypatch, caplog
):
    table = write({"t.csv": "id,text\n1,plums\n"}, ".").absolute() / "t.csv"
    index.update(table)
    table.write_text("id,text\n1,figs\n1,dates\n")
    write({"a.txt": "eel"})
    monkeypatch.setattr(identity, "FINE_TICK", 0)
    watched = WatchedIndex(index.path)
    everywhere = {Path.cwd()}
    assert watched.follow(everywhere, silent).changed == ["a.txt"]
    assert not watched.follow(everywhere, silent, lambda: pytest.fail("it was read again"))
    assert caplog.text.count("t.csv (malformed, line 3") == 1
    table.write_text("id,text\n1,figs\n")
    assert watched.follow(everywhere, silent).changed == ["1"]
