"""The docs say what the code does."""

import os
import re
import runpy
import shlex
import shutil
import subprocess
import sys
import tomllib
from dataclasses import fields
from pathlib import Path

import click
import pytest

import lsi_cli
from lsi_cli.cli.main import lsi as group
from lsi_cli.config import SECTIONS
from tests.cli.test_commands import ESCAPE, on_terminal
from tests.encoder.fixtures import private_cache, real  # noqa: F401

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]
TUTORIAL = (ROOT / "docs/tutorial.md").read_text("utf-8")
NEURAL_STEP = "## Four models, side by side"


@pytest.fixture
def checkout():
    for folder in ("corpora", "configs", "examples"):
        shutil.copytree(ROOT / folder, folder)


def steps(block):
    """Each command after a prompt, with the lines shown after it."""
    return re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", block, re.M)


def transcript(page):
    for block in re.findall(r"```console\n(.*?)```", page.read_text("utf-8"), re.S):
        for command, output in steps(block):
            yield shlex.split(command), output


def run_tutorial(page, tmp_path):
    """Run its blocks in one shell, and hold each command to the lines that are shown after it."""
    script, expected = ["set -eo pipefail"], []
    for kind, block in re.findall(r"```(\w+)\n(.*?)```", page, re.S):
        if kind == "sh":
            script.append(block.replace("/path/to/lsi", shlex.quote(str(ROOT))))
        for command, shown in steps(block):
            script += [command, "printf '\\0'"]
            expected.append(shown)
    for folder in ("start", "temporary"):
        os.mkdir(folder)
    path = os.pathsep.join([os.path.dirname(sys.executable), os.environ["PATH"]])
    places = {"TMPDIR": tmp_path / "temporary", "LSI_INDEX": tmp_path / "start/own"}
    command, variables = ["bash", "-c", "\n".join(script)], os.environ | places | {"PATH": path}
    printed = subprocess.check_output(command, cwd="start", env=variables, text=True)
    *outputs, _ = printed.split("\0")
    for shown, output in zip(expected, outputs, strict=True):
        assert shown in output
    assert os.listdir("start") == []
    return len(expected)


def test_the_tutorial_runs_as_written_and_leaves_nothing_behind(tmp_path):
    assert run_tutorial(TUTORIAL[: TUTORIAL.index(NEURAL_STEP)], tmp_path) > 10
    assert {path.name for path in Path("temporary").glob("*/*.png")} == {"map.png", "ranks.png"}


@pytest.mark.usefixtures("real")
def test_the_tutorials_step_with_the_encoder(tmp_path):
    start = '```sh\ncd "$(mktemp -d)"\nsrc=/path/to/lsi\n```\n'
    assert run_tutorial(start + TUTORIAL[TUTORIAL.index(NEURAL_STEP) :], tmp_path) == 3


def test_the_example_of_evaluation(lsi, collections):
    for name in ("adi", "med"):
        os.symlink(collections / name, name)
    (((_, *arguments), shown),) = transcript(ROOT / "docs/evaluation.md")
    assert shown in lsi(*arguments).out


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
    assert set(re.findall(r"`(--[a-z][\w-]*)", text)) <= set(re.findall(r"--[\w-]+", reference))


def test_every_command_in_an_example_parses():
    text = "".join(page.read_text("utf-8") for page in PAGES).replace("\\\n", "")
    typed = [*re.findall(r"```sh\n(.*?)```", text, re.S), *re.findall(r"^\$ (.*)", text, re.M)]
    lines = re.findall(r"^lsi (\w.*?)(?: [|>&] .*| &)?$", "\n".join(typed), re.M)
    assert len(lines) > 60
    for line in lines:
        name, *arguments = shlex.split(line, comments=True)
        if "--help" not in arguments:
            group.get_command(click.Context(group), name).make_context(name, arguments)


def test_every_folder_and_public_name_is_documented():
    text = {page.stem: page.read_text("utf-8") for page in PAGES}
    for package in (ROOT / "lsi_cli").glob("*/__init__.py"):
        assert f"lsi_cli/{package.parent.name}/" in text["architecture"]
    for name in [*lsi_cli.__all__, *(name for name in dir(lsi_cli.Index) if name[0] != "_")]:
        assert re.search(rf"[`.]{name}[`(]", text["api"]), name


@pytest.mark.parametrize("table", SECTIONS)
def test_every_config_key_is_listed_with_its_default(table):
    page = (ROOT / "docs/configuration.md").read_text("utf-8")
    section = page.split(f"## The {table} table")[1].split("\n## ")[0]
    listed = {
        key: None if default == "-" else tomllib.loads(f"x = {default.strip('`')}")["x"]
        for key, default in re.findall(r"^\| `(\w+)` \| (\S+) \| \S", section, re.M)
    }
    assert listed == {
        setting.name.rstrip("_"): None if setting.default in ("", ()) else setting.default
        for setting in fields(SECTIONS[table])
    }


def test_the_readme_leads_to_every_page():
    readme = (ROOT / "README.md").read_text("utf-8")
    assert [page.name for page in PAGES[1:] if f"({page.relative_to(ROOT)})" not in readme] == []


def test_shell_completion(program):
    variables = {
        "_LSI_COMPLETE": "bash_complete",
        "COMP_WORDS": "lsi query --model lm-",
        "COMP_CWORD": "3",
    }
    output = subprocess.check_output(program, env=os.environ | variables, text=True)
    assert output.split() == ["plain,lm-jm", "plain,lm-dirichlet"]
