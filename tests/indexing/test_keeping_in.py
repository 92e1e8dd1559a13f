"""What is on the disk is in the index, and one bad thing costs only itself."""

import gzip
import io
import json
import os
import shutil
import subprocess
import sys
import tarfile
from pathlib import Path
from threading import Thread

import psutil
import pytest

from lsi_cli import Document, Index, InputError, workers
from lsi_cli.crawl import children
from lsi_cli.documents import identity
from lsi_cli.formats import blocks, extract, jobs
from lsi_cli.formats.archives import inner, zip_tar
from lsi_cli.formats.file import nesting
from lsi_cli.formats.table import FORMATS
from lsi_cli.search.models import MODELS
from lsi_cli.store.format import commit
from tests.indexing.disk_model import PHOTO, Part, message
from tests.serve.running import eventually, in_namespace

NOTES = {"one.txt": "garden roses", "two.txt": "engine oil", "three.txt": "garden oil lamp"}


def having(word):
    return sorted(hit.id for hit in Index.open().search(word, 99, model="bm25"))


@pytest.fixture
def parsed(monkeypatch):
    """The names of the files that are parsed whole in this process."""
    names = []
    real = extract.read_records
    monkeypatch.setattr(
        extract, "read_records", lambda f, n: names.append(f.path.name) or real(f, n)
    )
    return names


def test_a_file_without_text_is_found_by_name_type_and_date(lsi, write):
    lsi("index", write(NOTES | {"trips/beach day.jpg": PHOTO, "film.mkv": b"\x1a\x45\xdf\xa3\0"}))
    os.utime("docs/film.mkv", (1e9, 1e9))
    lsi("update")
    (hit,) = lsi("query", "beach", "--json").json["hits"]
    assert (hit["id"], hit["cosine"], hit["snippet"], hit["stale"]) == (
        "trips/beach day.jpg",
        0,
        "",
        False,
    )
    assert "--ocr" in hit["unread"]
    assert f"no text: {hit['unread']}" in lsi("query", "trips").out
    assert lsi("query", "--type", "mkv", "--json").ids == ["film.mkv"]
    assert lsi("query", "--until", "2002", "--json").ids == ["film.mkv"]
    assert len(lsi("query", "ext:mkv,jpg", "--group-copies", "--json").ids) == 2
    assert lsi("query", "roses", "--json").json["hits"][0]["unread"] is None
    assert lsi("info", "--json").json["documents"] == 3
    lsi("similar", "film.mkv").failed("no text")
    assert lsi("remove", "film.mkv", "--json").json["files"] == {"docs/film.mkv": "removed"}
    os.rename("docs/film.mkv", "docs/movie.mkv")
    lsi("update")
    assert lsi("query", "--type", "mkv", "--json").ids == []


def test_files_without_text_move_no_score(write):
    plain = Index.build(write(NOTES, "plain"), "a")
    mixed = Index.build(write(NOTES | {f"p{n}.jpg": PHOTO for n in range(30)}), "b")
    for model in MODELS.keys() - {"neural"}:
        ours, theirs = (
            {h.id: h.score for h in i.search("garden oil", model=model)} for i in (mixed, plain)
        )
        assert ours == pytest.approx(theirs), model
    assert not mixed.search("p1", model="bm25")


def test_files_without_text_have_ids_of_their_own_and_outlast_all_texts(write):
    index = Index.build([write({"a.txt": "ant", "p.jpg": PHOTO}), write({"p.jpg": PHOTO}, "more")])
    index.remove("a.txt")
    assert sorted(hit.id for hit in index.search("p.jpg")) == ["more/p.jpg", "p.jpg"]


def test_an_edit_within_a_clock_tick_of_the_listing_is_noticed(write, monkeypatch):
    """On a clock that stands still, however long the build takes after its listing."""
    path = write(NOTES) / "one.txt"
    real = os.stat
    frozen = real(path)
    monkeypatch.setattr(identity, "FINE_TICK", 60 * identity.SECOND)
    monkeypatch.setattr(
        os, "stat", lambda p, **o: frozen if str(p).endswith("one.txt") else real(p, **o)
    )

    def let_time_pass(stage, done, total):
        if total:  # the files have been listed
            monkeypatch.setattr(identity, "FINE_TICK", 0)

    index = Index.build("docs", progress=let_time_pass)
    path.write_text("garden lilac")
    assert index.update().changed == ["one.txt"]


def test_a_placeholder_is_not_downloaded(lsi, write, monkeypatch):
    lsi("index", write(NOTES))
    os.rename("docs/one.txt", "docs/.one.txt.icloud")
    write({"two.txt": "changed in the cloud", "new.txt": "okapi"})
    for name in ("two.txt", "new.txt"):
        os.chmod(f"docs/{name}", 0o1644)  # in place of a flag that only Windows and macOS have
    monkeypatch.setattr(identity, "_PLACEHOLDER_FLAGS", [("st_mode", 0o1000)])
    assert "docs/one.txt (in the cloud" in lsi("update").err
    assert having("roses engine okapi changed") == ["one.txt", "two.txt"]
    assert "not downloaded" in lsi("query", "new.txt", "--json").json["hits"][0]["unread"]


def test_a_link_goes_with_its_target_unless_that_is_unplugged(lsi, write):
    write({"a.txt": "okapi", "b.txt": "tapir"}, "usb")
    for name in ("a.txt", "b.txt"):
        os.symlink(f"../usb/{name}", write(NOTES) / name)
    lsi("index", "docs")
    os.remove("usb/a.txt")
    lsi("update")
    os.rename("usb", "away")
    lsi("update")
    assert having("okapi tapir") == ["b.txt"]


@pytest.mark.parametrize("mount", ["-t tmpfs none", "--bind stick"])
def test_a_device_below_a_source_may_be_unplugged(write, program, mount):
    write(NOTES | {"emptied/e.txt": "okapi"})
    os.mkdir("docs/my usb"), os.mkdir("stick")
    script = f'mount {mount} "docs/my usb" && echo tapir >"docs/my usb/t.txt" && "$@" index docs'
    subprocess.run(in_namespace(script, *program), check=True)
    os.remove("docs/emptied/e.txt")
    index = Index.open()
    for _ in range(2):
        assert index.update().files == {"docs/my usb/t.txt": "absent"}
        assert [(h.id, h.stale) for h in index.search("okapi tapir")] == [("my usb/t.txt", True)]
        assert index.info().missing_sources == ["docs/my usb"]
        shutil.rmtree("docs/my usb", ignore_errors=True)  # as a desktop removes its mount points
    assert index.remove("docs/my usb").removed == ["my usb/t.txt"]
    assert index.info().missing_sources == []


def test_a_list_tells_an_unplugged_folder_from_an_emptied_one(lsi, write):
    files = {"usb/a.txt": "ant", "emptied/b.txt": "bee", "gone/c.txt": "cow", "d.txt": "dog"}
    write(files | {"list": "\n".join(files)}, ".")
    lsi("index", "--files-from", "list")
    os.rename("usb", "away"), os.mkdir("usb"), os.remove("emptied/b.txt"), shutil.rmtree("gone")
    assert "usb is empty" in lsi("update").err
    assert having("ant bee cow dog") == ["d.txt", "usb/a.txt"]


def test_a_source_that_moved_keeps_its_ids_and_is_not_read_again(lsi, write, parsed):
    lsi(
        "index",
        write(NOTES),
        write(NOTES | {"s.txt": "okapi"}, "old"),
        write({"r.csv": "text\nant"}, ".") / "r.csv",
    )
    lsi("remove", "old/s.txt")
    ids = having("garden ant")
    shutil.copytree("old", "new"), shutil.rmtree("old"), os.rename("r.csv", "rows.csv")
    write({"two.txt": "changed"}, "new")
    parsed.clear()
    outcome = lsi("update", "new", "rows.csv", "--json")
    assert (outcome.json["ids"]["changed"], parsed) == (["old/two.txt"], ["two.txt"])
    assert having("garden ant okapi") == ids
    assert lsi("info", "--json").json["sources"] == ["docs", "new", "rows.csv"]


def test_another_folder_does_not_pass_for_an_absent_source(lsi, write):
    lsi("index", write(NOTES))
    os.rename("docs", "away")
    lsi("update", write(dict.fromkeys(NOTES, "other words"), "other"))
    assert lsi("info", "--json").json["sources"] == ["docs", "other"]


def test_a_renamed_folder_is_not_read_again(lsi, write, parsed):
    lsi("index", write({f"a/{name}": text for name, text in NOTES.items()}))
    os.rename("docs/a", "docs/b")
    parsed.clear()
    assert (lsi("update", "--json").json["renamed"], parsed) == (3, [])


def test_a_build_says_what_it_drops_and_on_a_terminal_asks(lsi, write, monkeypatch):
    lsi("index", write(NOTES))
    assert lsi("index", ".").err == ""
    lsi("index", "docs")
    write({"b.txt": "bee"}, "more")
    with monkeypatch.context() as terminal:
        terminal.setattr("sys.stdin", io.StringIO("n\n"))
        terminal.setattr(sys.stdin, "isatty", lambda: True, raising=False)
        terminal.setattr(sys.stderr, "isatty", lambda: True)
        assert (lsi("index", "more").status, having("bee")) == (2, [])
    outcome = lsi("index", "more")
    assert "drops docs" in outcome.err and "`lsi update more`" in outcome.err
    assert having("bee roses") == ["b.txt"]


def test_a_wildcard_that_no_shell_expanded(lsi, write):
    write(NOTES)
    assert lsi("index", "docs/t*.txt", "--json").json["documents"] == 2
    assert lsi("remove", "docs/tw?.txt", "--json").json["removed"] == 1


def test_a_rename_by_case_on_a_disk_that_ignores_case(write, monkeypatch):
    real = os.lstat
    folder = write({"Notes.txt": ""})

    def ignoring_case(path):
        return real(folder / "Notes.txt" if Path(path).name.lower() == "notes.txt" else path)

    monkeypatch.setattr(os, "lstat", ignoring_case)
    assert list(children.children_of(folder, ["notes.txt"])) == ["Notes.txt"]


@pytest.mark.parametrize(
    ("seconds", "year"), [(1e10, "2286"), (-1e9, "1938"), (-11_644_473_600, "")]
)
def test_any_time_of_a_file_will_do(lsi, write, seconds, year):
    os.utime(write(NOTES) / "one.txt", (seconds, seconds))
    lsi("index", "docs")
    if os.stat("docs/one.txt").st_mtime == seconds:  # not every file system keeps it
        assert lsi("query", "roses", "--json").json["hits"][0]["date"].startswith(year)
    assert (lsi("update").status, having("roses")) == (0, ["one.txt"])


def test_no_exception_from_one_file_stops_a_build(lsi, write, monkeypatch):
    monkeypatch.setitem(FORMATS, "markdown", FORMATS["markdown"]._replace(read=lambda file: 1 / 0))
    outcome = lsi("index", write(NOTES | {"odd.md": "okapi"}))
    assert "skipped docs/odd.md: its reader failed, ZeroDivisionError" in outcome.err
    assert having("roses") == ["one.txt"]


def test_a_malformed_table_keeps_its_rows_and_blocks_no_other_source(lsi, write):
    table = write({"t.csv": "id,text\n1,plums\n"}, ".") / "t.csv"
    lsi("index", write(NOTES), table)
    table.write_text("id,text\n1,figs\n1,dates\n")
    write({"new.txt": "okapi"})
    assert "t.csv (malformed, line 3" in lsi("update").err
    assert having("plums okapi figs") == ["1", "new.txt"]
    lsi("update", table).failed("t.csv, line 3")


def test_a_file_has_one_time_limit_even_under_ocr_and_is_tried_again(write, monkeypatch):
    index = Index.build(write(NOTES | {"slow.html": "<p>okapi"}), ocr=True)
    write({"slow.html": "<div>" * 200_000, "a.html": "<p>ant", "z.html": "<p>yak"})
    lost = []
    real = workers.Lost
    monkeypatch.setattr(workers, "Lost", lambda *how: lost.append(how) or real(*how))
    monkeypatch.setattr(nesting, "SECONDS", 1.5)
    monkeypatch.setattr(nesting, "SECONDS_PER_MB", 0)
    assert index.update().files == {"docs/slow.html": "kept: too slow to read"}
    assert (len(lost), having("okapi ant yak")) == (1, ["a.html", "slow.html", "z.html"])
    assert index.info().changed_files == 1


@pytest.mark.skipif(os.name == "nt", reason="needs SIGTERM")
def test_a_worker_that_hangs_ends_with_its_parent(write):
    call = "Task(('(a*)*b', 'a' * 99))"
    script = (
        f"import re; from lsi_cli.workers import *; list(map_in_processes(re.match, [{call}], 1))"
    )
    with subprocess.Popen([sys.executable, "-c", script]) as parent:
        eventually(psutil.Process(parent.pid).children)
        (worker,) = psutil.Process(parent.pid).children()
        eventually(lambda: sum(worker.cpu_times()[:2]) > 0.3)
        parent.terminate()
    eventually(lambda: not worker.is_running() or worker.status() == psutil.STATUS_ZOMBIE)


def tarred(members):
    data = io.BytesIO()
    with tarfile.open(fileobj=data, mode="w") as archive:
        for name, content in members.items():
            member = tarfile.TarInfo(name)
            member.size = len(content)
            archive.addfile(member, io.BytesIO(content))
    return data.getvalue()


def test_tars_of_tars_are_refused_before_any_member_is_read(write, monkeypatch, parsed):
    for module in (inner, zip_tar):
        monkeypatch.setattr(module, "MAX_MEMBERS", 50)
    leaves = gzip.compress(tarred({f"{n}.txt": b"ant" for n in range(10)}))
    path = write({"b.tar": tarred({f"{n}.tar.gz": leaves for n in range(10)})}) / "b.tar"
    request = extract.ReadRequest(path, path.stat().st_size, extract.IndexSettings(), named=False)
    assert "more than 50 files" in extract.extract(request, isolated=True).problem
    assert parsed == ["b.tar"]


def test_an_export_to_a_full_disk_is_an_error_and_leaves_nothing(index_of, program):
    index_of([" ".join(f"w{n * m % 997}x" for m in range(60)) for n in range(100)])
    os.mkdir("small")
    script = 'mount -t tmpfs -o size=300k none small && "$@" export small; echo $? $(ls -A small)'
    done = subprocess.run(in_namespace(script, *program), capture_output=True, text=True)
    assert (done.stdout, "No space left" in done.stderr) == ("2\n", True)


def test_a_writer_that_waits_outlasts_a_first_build_that_fails(caplog):
    waiting = Thread(target=Index.build, args=[Document("a", "ant")])
    with pytest.raises(InputError), commit.transaction(Path(".lsi")):
        waiting.start()
        eventually(lambda: "waiting" in caplog.text)
        raise InputError("nothing to index.")
    waiting.join()
    assert having("ant") == ["a"]


def mail(numbers):
    return b"".join(
        message(Part(f"m{n}", f"text {n} " * 20, f"file{n}"), n % 7 == 3) for n in numbers
    )


def rows(numbers, id="_id"):
    return "".join(
        json.dumps({id: f"d-{n}x", "text": f"text {n}"}) + "\n" * (1 + n % 2) for n in numbers
    ).encode()


def everything(index):
    reader = index._reader
    stored = map(reader.documents.one, range(len(index)))
    return {one.id: (one.first_line, one.text[:]) for one in stored}


@pytest.mark.parametrize(
    ("name", "made"),
    [("docs/Inbox", mail), ("c.jsonl", rows), ("c.jsonl", lambda numbers: rows(numbers, "other"))],
    ids=["mbox", "jsonl", "jsonl without ids"],
)
def test_of_a_file_that_grew_only_the_rest_is_read(write, monkeypatch, name, made):
    monkeypatch.setitem(FORMATS, "mbox", FORMATS["mbox"]._replace(fragile=False))
    source = name.partition("/")[0]
    write({name: made(range(210))}, ".")
    index = Index.build(source, rank=2)
    sizes = []
    real = blocks.extract
    monkeypatch.setattr(blocks, "extract", lambda r, **o: sizes.append(r.size) or real(r, **o))
    for numbers in (range(210, 213), range(213, 215)):
        with open(name, "ab") as file:
            file.write(made(numbers))
        index.update(method="fold-in")
    assert sum(sizes) < 0.05 * os.path.getsize(name)
    assert everything(index) == everything(Index.build(source, "fresh", rank=2))

    with open(name, "ab") as file:  # the rest of a message or a line that was half written
        file.write(made([300])[:-30] if made is mail else b"")
        file.flush()
        index.update()
        file.write(made([300])[-30:] if made is mail else made([300]))
    index.update()
    assert everything(index) == everything(Index.build(source, "fresh", rank=2))


def test_a_large_mailbox_is_read_in_parts_as_it_is_whole(write, monkeypatch):
    write({"a.txt": "ant", "in.mbox.gz": gzip.compress(mail(range(60))), "z.txt": "yak"})
    whole = Index.build("docs", "whole", rank=2)
    monkeypatch.setattr(jobs, "LARGE_FILE", 3000)
    monkeypatch.setattr("lsi_cli.indexing.resources.SMALLEST_JOB", 3000)
    monkeypatch.setattr("lsi_cli.indexing.resources.USUAL_JOB", 3000)
    parts = Index.build("docs", rank=2, jobs=1)
    assert list(everything(parts).items()) == list(everything(whole).items())


@pytest.mark.parametrize("named", ["docs", "docs/a"])
@pytest.mark.parametrize("sources", [("docs", "docs/a"), ("docs/a", "docs")])
def test_a_named_folder_is_looked_at_whichever_source_has_its_files(lsi, write, sources, named):
    write(NOTES | {"a/x.txt": "okapi"})
    lsi("index", *sources)
    write({"a/x.txt": "tapir"})
    assert lsi("update", named, "--json").json["changed"] == 1


@pytest.mark.parametrize("options", [[], ["--phrases", "--max-error", "0.5"]])
def test_a_folder_of_photos_makes_an_index(lsi, write, options):
    assert lsi("index", write({"beach.jpg": PHOTO}), *options, "--json").json["documents"] == 0
    for query in ("beach", "beech", "the beach.jpg", "type:jpg", 'name:"beach" -zoo', "bea*"):
        assert lsi("query", query, "--explain", "--json").ids == ["beach.jpg"], query
    lsi("index", "docs/beach.jpg").failed("nothing to index", "--ocr")
    write(NOTES)
    lsi("update")
    assert (having("roses"), lsi("check").status) == (["one.txt"], 0)


def test_a_listed_folder_that_moved_is_renamed_with_its_removals(lsi, write, parsed):
    write({"usb/a.txt": "ant", "usb/b.txt": "bee", "list": "usb/a.txt\nusb/b.txt"}, ".")
    lsi("index", "--files-from", "list")
    lsi("remove", "usb/b.txt")
    os.rename("usb", "disk")
    parsed.clear()
    assert lsi("update", "disk", "--json").json["ids"]["renamed"] == {"usb/a.txt": "a.txt"}
    assert (having("ant bee"), parsed, lsi("update").err) == (["a.txt"], [], "")


def test_a_source_that_moved_into_another_is_not_indexed_twice(lsi, write):
    lsi("index", write(NOTES), write({"f.txt": "ferry"}, "usb"))
    os.rename("usb", "docs/usb")
    lsi("update")
    lsi("update", "docs/usb")
    lsi("update")
    assert having("ferry") == ["f.txt"]
