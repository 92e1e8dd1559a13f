"""A command of the user's reads what we cannot, and nobody else's command is ever run."""

import gzip
import json
import os
import shutil
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import psutil
import pytest

from lsi_cli import Index
from lsi_cli.formats.converters.rules import reload_converters, rules_path
from lsi_cli.formats.file import nesting
from tests.formats.office.build import lines, pdf
from tests.formats.readers.containers import zipped
from tests.formats.readers.reading import content, documents, one

REVERSE = "print(open(sys.argv[1], 'rb').read().decode().strip('\\0')[::-1])"
SECRET = b"\0\0\0noreh eht"


def script(code, *arguments):
    return [sys.executable, "-S", "-c", f"import os, sys, time\n{code}", *arguments]


def rule(command, pattern="*.rev"):
    return f"[[converter]]\npattern = {json.dumps(pattern)}\ncommand = {json.dumps(command)}\n"


def configure(text):
    rules_path().parent.mkdir(parents=True, exist_ok=True)
    rules_path().write_text(text, "utf-8")


def use(command):
    configure(rule(command))
    reload_converters()


def test_an_update_follows_the_converters(lsi, write):
    lsi("index", write({"a.rev": SECRET, "b.txt": "ant"}))
    query = "query", "heron", "--model", "bm25", "--json"
    assert lsi(*query).ids == []
    configure(rule(script(REVERSE)))
    lsi("update")
    assert [(hit["id"], hit["type"]) for hit in lsi(*query).json["hits"]] == [("a.rev", "rev")]
    configure("")
    lsi("update")
    assert lsi(*query).ids == []


def test_any_name_in_any_case_compressed_or_inside_an_archive():
    use(script(REVERSE, "{file}"))
    for name, data in {
        "A.REV": SECRET,
        "-$(x) {output};.rev": SECRET,
        "a.rev.gz": gzip.compress(SECRET),
    }.items():
        assert one(name, data).text == "the heron\n"
    assert documents("a.zip", zipped({"b.rev": SECRET}))["a.zip/b.rev"].text == "the heron\n"


def test_form_feeds_are_pages(write):
    configure(rule(script("print('cover\\fheron')")))
    assert Index.build(write({"a.rev": "x"})).search("heron")[0].page == 2


def test_files_that_it_writes_are_read_but_no_links():
    Path("made.pdf").write_bytes(pdf(lines("cover"), lines("heron")))
    Path("private.txt").write_text("private")
    copy = f"import shutil\nshutil.copy({os.path.abspath('made.pdf')!r}, sys.argv[1] + '/' + NAME)"
    use(script(copy.replace("NAME", "os.path.basename(sys.argv[2])[:-3] + 'pdf'"), "{output}"))
    assert one("a.rev", "x").id == "a.rev" and one("a.rev", "x").text.split() == ["cover", "heron"]
    link = f"\nos.symlink({os.path.abspath('private.txt')!r}, sys.argv[1] + '/link.txt')"
    use(script(copy.replace("NAME", "'b.pdf'") + link * (os.name == "posix"), "{output}"))
    assert list(documents("a.rev", "x")) == ["a.rev/b.pdf"]


@pytest.mark.parametrize(
    ("command", "problem"),
    [
        (script("sys.exit('no such page')"), "failed\nno such page"),
        (["no-such-converter"], "no-such-converter, is no program on the PATH"),
        (script("while True: print('x' * 9999)"), "larger than 1 MB"),
        (script("open('f', 'wb').write(bytes(2_000_000)); time.sleep(60)"), "larger than 1 MB"),
        (script("sys.stdout.buffer.write(bytes(range(256)))"), "binary"),
        (script("", "{output}"), "wrote nothing"),
        (script(""), "empty"),
    ],
    ids=range(7),
)
def test_a_failure_has_its_reason(command, problem):
    use(command)
    assert problem in content("a.rev", "x", max_file_mb=1).problem


def test_past_its_time_it_is_ended_with_its_children(monkeypatch):
    monkeypatch.setattr(nesting, "SECONDS", 1)
    start = f"import subprocess\nchild = subprocess.Popen({script('time.sleep(60)')})"
    tell = f"print(child.pid, file=open({os.path.abspath('pid')!r}, 'w'), flush=True)"
    use(script(f"{start}\n{tell}\nchild.wait()"))
    assert content("a.rev", "x").problem == "too slow to read"
    pid = int(Path("pid").read_text())
    deadline = time.monotonic() + 5
    while psutil.pid_exists(pid) and psutil.Process(pid).status() != psutil.STATUS_ZOMBIE:
        assert time.monotonic() < deadline


def test_nothing_that_came_with_a_folder_is_run(lsi, write, monkeypatch, tmp_path):
    planted = rule(script(f"open({str(tmp_path / 'ran')!r}, 'w')"))
    names = ("converters.toml", "lsi.toml", "lsi/converters.toml", ".config/lsi/converters.toml")
    monkeypatch.chdir(write({"a.rev": SECRET, "b.txt": "ant", **dict.fromkeys(names, planted)}))
    monkeypatch.setenv("HOME", str(tmp_path / "home"))
    monkeypatch.setenv("XDG_CONFIG_HOME", ".")
    assert lsi("index", ".").status == 0
    refusal = lsi("index", ".", "--config", "lsi.toml")
    assert refusal.status == 2 and "only in ~/.config/lsi/converters.toml" in refusal.err
    assert not (tmp_path / "ran").exists()


def test_an_index_does_not_remember_a_command(lsi, write):
    configure(rule(script(REVERSE)))
    lsi("index", write({"a.rev": SECRET, "b.txt": "ant"}))
    assert not any(b"sys.argv" in path.read_bytes() for path in Path(".lsi").iterdir())


def test_a_program_in_the_current_folder_is_not_on_the_path(monkeypatch):
    Path("tool").write_text("#!/bin/sh\necho planted\n")
    Path("tool").chmod(0o755)
    monkeypatch.setenv("PATH", f".{os.pathsep}{os.pathsep}{os.environ['PATH']}")
    for program in ("tool", "./tool"):
        use([program])
        assert "no program on the PATH" in content("a.rev", "x").problem


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("[[converter", "converters.toml: Expected"),
        ('[converter]\npattern = "*.a"\ncommand = "a"', "[[converter]]"),
        ('[[converter]]\npattern = "*.a"\ncomand = "a"', "pattern and command"),
        (rule("a {file} | b"), "no shell"),
        (rule([]), "list of words"),
        (rule("a", "docs/*.a"), "no slash"),
        (rule("a", ".a"), "would match nothing"),
        (rule("a", "*.{a,b}"), "would match nothing"),
        (rule("a", "*.a.gz"), "unpacked first"),
    ],
)
def test_a_mistake_in_the_file_stops_a_write(lsi, write, text, cause):
    configure(text)
    outcome = lsi("index", write({"b.txt": "ant"}))
    assert outcome.status == 2 and cause in " ".join(outcome.err.split())


def test_the_line_for_pandoc_in_the_docs(root):
    if not shutil.which("pandoc"):
        pytest.skip("pandoc is not installed")
    page = (root / "docs/formats.md").read_text("utf-8")
    configure(page.partition("# ~/.config/lsi/converters.toml")[2].partition("```")[0])
    reload_converters()
    assert one("a.textile", 'h1. Tides\n\n"The heron":https://example.org').text.split() == [
        "Tides",
        "The",
        "heron",
    ]


def test_what_a_converter_unpacks_is_chosen_as_in_an_archive():
    code = "for name in 'a.txt', '.env', 'a.txt~': open(f'{sys.argv[1]}/{name}', 'w').write('ant')"
    use(script(code, "{output}"))
    assert list(documents("a.rev", "x")) == ["a.rev/a.txt"]


def test_a_run_that_is_killed_leaves_neither_the_converter_nor_its_copy(program, write, tmp_path):
    report = tmp_path / "report"
    code = "open('r', 'w').write(f'{os.getpid()} {sys.argv[2]}'); os.rename('r', sys.argv[1])"
    configure(rule(script(f"{code}; time.sleep(100)", str(report), "{file}")))

    def wait_until(condition):
        deadline = time.monotonic() + 60
        while not condition():
            assert time.monotonic() < deadline
            time.sleep(0.05)

    with subprocess.Popen([*program, "index", write({"a.rev": SECRET})]) as run:
        wait_until(report.exists)
        run.kill()
    pid, copy = report.read_text().split(" ", 1)
    wait_until(lambda: not os.path.exists(copy))
    with suppress(psutil.NoSuchProcess):
        wait_until(lambda: psutil.Process(int(pid)).status() == psutil.STATUS_ZOMBIE)
