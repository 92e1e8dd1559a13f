"""`--open`, with programs that only write down their arguments."""

import gzip
import os
from pathlib import Path

import pytest

from lsi_cli import Index
from tests.formats.samples import archive, pdf

pytestmark = pytest.mark.skipif(os.name == "nt", reason="the stand-ins are shell scripts")
TEXT = "Title\n\nThe kiln is hot.\n"


@pytest.fixture
def install(monkeypatch, tmp_path):
    """Put a program on an otherwise empty PATH."""
    (tmp_path / "bin").mkdir()
    monkeypatch.setenv("PATH", str(tmp_path / "bin"))
    for variable in ("VISUAL", "EDITOR"):
        monkeypatch.delenv(variable, raising=False)

    def call(name, script='printf "%s\\n" "${0##*/}" "$@" > called'):
        (tmp_path / "bin" / name).write_text(f"#!/bin/sh\n{script}\n")
        (tmp_path / "bin" / name).chmod(0o755)

    call("xdg-open")
    call("open")
    return call


def called():
    return Path("called").read_text().replace(f"{Path.cwd()}/", "/").splitlines()


@pytest.mark.parametrize(
    ("editor", "arguments"),
    [
        ("vim", ["+3", "FILE"]),
        ("code --wait", ["--wait", "--goto", "FILE:3"]),
        ("hx", ["FILE:3"]),
        ("kate", ["--line", "3", "FILE"]),
        ("unheard-of", ["FILE"]),
    ],
)
def test_an_editor_gets_the_line_and_an_odd_name_as_it_is(
    lsi, write, install, monkeypatch, editor, arguments
):
    name = "-c $(echo x); {at}.txt"
    Index.build(write({name: TEXT}, "."), exclude=["bin"])
    install(editor.split()[0])
    monkeypatch.setenv("EDITOR", "absent")
    monkeypatch.setenv("VISUAL", editor)
    outcome = lsi("query", "kiln", "--open")
    assert called()[1:] == [word.replace("FILE", f"/{name}") for word in arguments]
    assert (outcome.status, "line 3" in outcome.err) == (0, editor == "unheard-of")


@pytest.mark.parametrize(
    ("name", "content", "editor", "is_edited"),
    [
        ("a.txt.gz", gzip.compress(TEXT.encode()), "vim", True),
        ("a.txt.gz", gzip.compress(TEXT.encode()), "nano", False),
        ("a.zip", archive({"a.txt": TEXT}), "vim", False),
        ("a.txt", TEXT, "", False),
    ],
    ids=["gzip-vim", "gzip-nano", "zip", "no-editor"],
)
def test_what_an_editor_cannot_read_goes_to_the_viewer(
    lsi, write, install, monkeypatch, name, content, editor, is_edited
):
    Index.build(write({name: content}))
    install(editor or "vim")
    monkeypatch.setenv("EDITOR", editor)
    assert lsi("query", "kiln", "--open").status == 0
    assert called()[0] in ([editor] if is_edited else ["xdg-open", "open"])


def test_a_pdf_opens_at_its_page(lsi, write, install):
    Index.build(write({"a.pdf": pdf("clay", "the kiln")}))
    assert "page 2" in lsi("query", "kiln", "--open").err
    assert called()[1:] == ["/docs/a.pdf"]
    install("xdg-mime", "echo org.gnome.Evince.desktop")
    install("evince")
    lsi("query", "kiln", "--open")
    assert called() == ["evince", "--page-index=2", "/docs/a.pdf"]


@pytest.mark.parametrize(("name", "mode"), [("fire", 0o755), ("fire.desktop", 0o644)])
def test_a_program_is_edited_but_never_launched(lsi, write, install, monkeypatch, name, mode):
    (write({name: TEXT}) / name).chmod(mode)
    Index.build("docs")
    outcome = lsi("query", "kiln", "--open")
    assert (outcome.status, "might run it" in outcome.err) == (2, True)
    assert not Path("called").exists()
    install("nano")
    monkeypatch.setenv("EDITOR", "nano")
    lsi("query", "kiln", "--open")
    assert called() == ["nano", "+3", f"/docs/{name}"]


def test_each_failure_names_its_cause(lsi, write, install, monkeypatch, index_of):
    def error(*options):
        outcome = lsi("query", "kiln", "--open", *options)
        assert outcome.status == 2
        return outcome.err

    Index.build(write({"a.txt": TEXT}))
    assert lsi("query", "walrus", "--open").status == 1
    assert not Path("called").exists()
    install("xdg-open", "exit 3")
    install("open", "exit 3")
    assert "status 3" in error()
    monkeypatch.setenv("EDITOR", "absent")
    assert "cannot start the editor absent" in error()
    monkeypatch.setenv("EDITOR", "vim 'oops")
    assert "No closing quotation" in error()
    os.remove("docs/a.txt")
    assert "is gone" in error()
    index_of(["kiln"], "loose")
    assert "has no file" in error("-i", "loose")
