"""The docs say what the code does."""

import os
import re
import runpy
import shlex
import shutil
import subprocess
import sys
from dataclasses import fields
from pathlib import Path

import pytest

import lsi_cli
from lsi_cli.config import IndexSettings, QuerySettings
from tests.cli.test_commands import ESCAPE, on_terminal

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.fixture
def checkout():
    for folder in ("corpora", "configs", "examples"):
        shutil.copytree(ROOT / folder, folder)


def transcript(page):
    """Each command in a console block, with the lines shown after it."""
    for block in re.findall(r"```console\n(.*?)```", page.read_text("utf-8"), re.S):
        for command, output in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", block, re.M):
            yield shlex.split(command), output


@pytest.mark.parametrize("with_adi", [False, True])
def test_the_tutorial(lsi, checkout, with_adi, request):
    if with_adi:
        os.symlink(request.getfixturevalue("collections") / "adi", "adi")
    steps = [
        step
        for step in transcript(ROOT / "docs/tutorial.md")
        if ("adi-index" in step[0]) == with_adi
    ]
    assert steps
    for (program, *arguments), shown in steps:
        if program == "python":
            assert shown in subprocess.check_output([sys.executable, *arguments], text=True)
        else:
            outcome = lsi(*arguments)
            assert (outcome.status, shown in outcome.out) == (0, True), outcome


def test_the_readme_shows_real_output(program, checkout):
    def without_timing(text):
        return re.sub(r"in [\d.]+ s", "", text)

    for (_, *arguments), shown in transcript(ROOT / "README.md"):
        printed = ESCAPE.sub("", on_terminal([*program, *arguments])).replace("\r\n", "\n")
        assert without_timing(shown) in without_timing(printed)


@pytest.mark.parametrize("page", [ROOT / "README.md", ROOT / "docs/api.md"], ids=["readme", "api"])
def test_python_examples(page, checkout, capsys):
    (code,) = re.findall(r"```python\n(.*?)```", page.read_text("utf-8"), re.S)
    exec(code, {})
    assert capsys.readouterr().out.count("\n") >= 2


def test_the_command_reference_is_current():
    reference = runpy.run_path(str(ROOT / "docs/make_commands.py"))["reference"]()
    assert (ROOT / "docs/commands.md").read_text("utf-8") == reference


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_paths_and_options_exist(page):
    text, reference = page.read_text("utf-8"), (ROOT / "docs/commands.md").read_text("utf-8")
    for target, anchor in re.findall(r"\]\(([\w./]+)#?([\w-]*)\)", text):
        linked = (page.parent / target).read_text("utf-8", "replace")  # it may be a picture
        headings = re.findall(r"^#+ (.*)", linked, re.M)
        assert not anchor or anchor in [heading.lower().replace(" ", "-") for heading in headings]
    for path in re.findall(
        r"\b(?:lsi_cli|tests|configs|corpora|benchmarks|examples)/[\w./]*", text
    ):
        assert (ROOT / path).exists(), path
    for option in re.findall(r"`(--[a-z][\w-]*)", text):
        assert option in reference, option


def test_every_folder_public_name_and_setting_is_documented():
    text = {page.stem: page.read_text("utf-8") for page in PAGES}
    for package in (ROOT / "lsi_cli").glob("*/__init__.py"):
        assert f"lsi_cli/{package.parent.name}/" in text["architecture"]
    for name in [*lsi_cli.__all__, *(name for name in dir(lsi_cli.Index) if name[0] != "_")]:
        assert name in text["api"], name
    for setting in (*fields(IndexSettings), *fields(QuerySettings)):
        option = "-" + setting.name.rstrip("_").replace("_", "-")
        assert option in text["commands"] or f"`{setting.name}`" in text["configuration"], option


def test_shell_completion(program):
    variables = {
        "_LSI_COMPLETE": "bash_complete",
        "COMP_WORDS": "lsi query --model lm-",
        "COMP_CWORD": "3",
    }
    output = subprocess.check_output(program, env=os.environ | variables, text=True)
    assert output.split() == ["plain,lm-jm", "plain,lm-dirichlet"]
