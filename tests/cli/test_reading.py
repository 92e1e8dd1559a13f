"""Hits as a person reads them, on a terminal and in the shell."""

import io
import os
import re
import stat
import sys
from pathlib import Path
from urllib.parse import unquote_to_bytes, urlsplit

import pytest

from lsi_cli import Index
from lsi_cli.cli.history import KEPT_LINES, History, history_file
from lsi_cli.cli.output.terminal import width_of
from lsi_cli.indexing import freshness
from tests.cli.test_commands import ESCAPE

LINK = re.compile(r"\x1b\]8;;(file:[^\x1b]*)\x1b\\")
TWINS = {"a.txt": "Kiln\nFire the kiln.\n", "b.txt": "Kiln\nFire the kiln.\n", "c.txt": "A kiln"}


@pytest.fixture
def shown(lsi, monkeypatch):
    """What a command prints when standard output is a terminal of 60 columns."""

    def call(*arguments):
        with monkeypatch.context() as patch:
            patch.setattr(sys.stdout, "isatty", lambda: True)
            patch.setenv("TERM", "xterm")
            patch.setenv("COLUMNS", "60")
            return lsi(*arguments).out

    return call


@pytest.fixture
def shell(lsi, monkeypatch):
    def call(lines, *options):
        monkeypatch.setattr(sys, "stdin", io.StringIO("\n".join(lines)))
        return lsi("shell", *options)

    return call


def listed(outcome):
    """The rank and id of each piped hit."""
    return [(int(row[0]), row[3]) for row in (r.split("\t") for r in outcome.out.splitlines())]


def test_copies_are_grouped_unasked_only_on_a_terminal(lsi, shown, write):
    Index.build(write(TWINS))
    assert "same text: b.txt" in shown("query", "kiln")
    assert "same text" not in shown("query", "kiln", "--no-group-copies")
    Path("off.toml").write_text("[query]\ngroup_copies = false")
    assert "same text" not in shown("query", "kiln", "--config", "off.toml")
    assert len(shown("query", "kiln", "-l").splitlines()) == 3
    assert len(listed(lsi("query", "kiln"))) == 3
    assert "\tcopy b.txt\n" in lsi("query", "kiln", "--group-copies").out
    hits = lsi("query", "kiln", "--group-copies", "--json").json["hits"]
    assert {hit["id"]: hit["copies"] for hit in hits} == {"a.txt": ["b.txt"], "c.txt": []}


def test_code_and_places_in_each_kind_of_output(lsi, shown, write):
    code = "if a:\n\tglaze(\x1b)\n\t\tstop\n" + "pad\n" * 6 + "glaze + 1\n"
    Index.build(write({"m.py": code}))
    block = shown("query", "glaze", "--matches", 2)
    lines = ESCAPE.sub("", block).splitlines()
    assert lines[2:] == [
        "    2      glaze(\\x1b)",
        "    3          stop",
        "    4  pad",
        "   10  glaze + 1",
    ]
    assert len(re.findall(r"\x1b\[1m(?:\x1b\[\d+m)*glaze\x1b\[0m", block)) == 2
    (line,) = lsi("query", "glaze", "--matches", 2).out.splitlines()
    assert line.split("\t")[7::2] == [
        "**glaze**(\\x1b) stop pad",
        "match docs/m.py:10: **glaze** + 1",
    ]
    (hit,) = lsi("query", "glaze", "--matches", 2, "--json").json["hits"]
    last = {"line": 10, "page": None, "snippet": "glaze + 1", "snippet_marks": [[0, 5]]}
    assert hit["matches"][1] == last
    lsi("query", "glaze", "--matches", 2, "-l").failed("--matches")


def test_mail_shows_its_sender_and_date(shown, write):
    headers = "From: =?utf-8?q?Pottery=1B?= <shop@example.org>\nDate: Fri, 3 May 2024 10:00 +0000\n"
    Index.build(write({"a.eml": f"{headers}Subject: Order\n\nThe kiln is sent.", "b.txt": "kiln"}))
    (line,) = re.findall(r"^ +from .*", ESCAPE.sub("", shown("query", "kiln")), re.M)
    assert re.fullmatch(r" +from Pottery[^\x1b]*<shop@example.org>, 2024-05-03", line)


def test_a_path_is_a_link_whatever_its_name(lsi, shown, write, monkeypatch):
    name = "a b#?%\x1b\\\x07é\udcff.txt"
    Index.build(write({name: "kiln"}))
    output = shown("query", "kiln")
    (address,) = set(LINK.findall(output))
    assert unquote_to_bytes(urlsplit(address).path) == os.fsencode(Path("docs", name).absolute())
    assert not re.search("[\x1b\x07]", ESCAPE.sub("", output))
    assert "\x1b" not in lsi("query", "kiln").out


def test_a_long_path_breaks_between_words(shown, write):
    name = "minutes-of-the-committee/" * 3 + "on-the-repair-of-the-" * 4 + "kiln.txt"
    Index.build(write({name: "Title\nkiln"}))
    output = shown("query", "kiln")
    lines = ESCAPE.sub("", output).splitlines()
    pieces = [line.strip() for line in lines[1:-1]]
    assert "".join(pieces) == f"docs/{name}:2"
    assert all(piece[-1] in "/-" for piece in pieces[:-1])
    assert max(map(width_of, lines)) <= 60
    assert len(LINK.findall(output)) == len(pieces) > 2


@pytest.mark.parametrize("many", [False, True])
@pytest.mark.parametrize("change", [{"new.txt": "walrus"}, {"c.txt": "walrus"}])
def test_no_hits_tells_of_changed_sources(lsi, write, change, many, monkeypatch):
    monkeypatch.setattr(freshness, "LISTED_AT_ONCE", 0 if many else 100)
    Index.build([write(TWINS | {"x.bin": b"\0\1\2" * 9, "empty": ""}), "docs/a.txt"])
    write({"a.txt": TWINS["a.txt"], ".hidden": "walrus"})
    assert "lsi update" not in lsi("query", "walrus").err
    write(change)
    assert "the sources have changed" in lsi("query", "walrus").err
    assert lsi("query", "fire", "--model", "bm25").err == ""
    assert Index.open().has_changed(seconds=0) is None


def test_a_file_that_is_gone_is_a_change(write):
    index = Index.build(write(TWINS))
    index.remove("b.txt")
    assert index.has_changed(60) is False
    os.remove("docs/a.txt")
    assert index.has_changed(60) is True


def test_more_goes_on_where_the_list_ended(lsi, shell, index_of):
    index_of([f"kiln {'clay ' * n}" for n in range(5)])
    outcome = shell(["kiln", ":more", ":more", ":more"], "-n", 2)
    assert listed(outcome) == listed(lsi("query", "kiln"))
    assert "no more hits" in outcome.err
    assert "Type a query first" in shell([":more"]).err


@pytest.mark.parametrize("model", ["hybrid", "lm-jm"])
def test_a_bad_hit_leaves_the_list_until_marks_are_cleared(shell, index_of, model):
    index_of([f"kiln {'clay ' * n}" for n in range(5)])
    hits = listed(shell(["kiln", "-1", ":more", ":clear"], "-n", 2, "--model", model))
    first, after, cleared = hits[:2], hits[2:6], hits[6:]
    assert [rank for rank, _ in after] == [1, 2, 3, 4]
    assert {id for _, id in after} == set("01234") - {first[0][1]}
    assert cleared == first


@pytest.mark.parametrize("has_file", [False, True])
def test_view_starts_at_the_match(shell, write, index_of, has_file):
    text = "".join(f"row {n}{' has the kiln' * (n == 150)}\n" for n in range(1, 300))
    Index.build(write({"a.txt": text})) if has_file else index_of([text])
    assert shell(["kiln", ":view"]).out.splitlines()[1:4:2] == ["row 148", "row 150 has the kiln"]
    assert shell(["kiln", ":view 1 all"]).out.splitlines()[1:] == text.splitlines()


def test_history_is_private_bounded_and_comes_back(monkeypatch, tmp_path):
    monkeypatch.delenv("LSI_HISTORY")
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path))
    path = history_file()
    recalled = []
    history = History(path, recalled.append)
    for line in ["kiln", "kiln", " secret", "", "crème"]:
        history.add(line)
    History(path, recalled.append)
    assert recalled == ["kiln", "crème"]
    assert [stat.S_IMODE(each.stat().st_mode) for each in (path, path.parent)] == [0o600, 0o700]
    path.write_text("old\n" * 3 * KEPT_LINES)
    History(path, recalled.append)
    assert len(path.read_text().splitlines()) == KEPT_LINES
    monkeypatch.setenv("LSI_HISTORY", "")
    assert history_file() is None


def test_history_that_cannot_be_written_is_one_note(capsys):
    Path("file").touch()
    history = History(Path("file/history"), print)
    history.add("one")
    history.add("two")
    assert capsys.readouterr().err.count("no history is kept") == 1
