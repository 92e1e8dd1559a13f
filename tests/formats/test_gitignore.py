"""The walk against `git ls-files`, on random trees and rules."""

import os
import random
import shutil
import subprocess
from pathlib import Path

import pytest

from lsi_cli.config import IndexSettings
from lsi_cli.crawl.walk import walk

TRIALS = int(os.environ.get("LSI_TRIALS", "100"))
FOLDERS = ["a", "b", "ab", "A", "c d"]
FILES = ["x", "a.txt", "b.log", "x1", "é", "#x", "!x", "x ", "[x]", "-", "*", "a\\b"]
GLOBS = (
    r"* * ** ** *** ? ?? *.txt *.log a* *b *a*t x? [a-c] [!a] [^x]* []x] [c-a] [a-] [\]] [x "
    r"x[[:digit:]] [[:upper:][:punct:]] [[:nope:]] [[:x] \#x \!x \[x] \* a\\b x\ a**b . .."
)

needs_git = pytest.mark.skipif(not shutil.which("git"), reason="git is not installed")


@pytest.fixture(autouse=True)
def temporary_home(monkeypatch, tmp_path):
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("GIT_CONFIG_NOSYSTEM", "1")
    for name in ("XDG_CONFIG_HOME", "GIT_DIR", "GIT_INDEX_FILE", "GIT_WORK_TREE"):
        monkeypatch.delenv(name, raising=False)


def git(*arguments, folder="docs"):
    return subprocess.run(["git", *arguments], cwd=folder, capture_output=True).stdout


def files_git_lists(folder="docs"):
    listing = git("ls-files", "-zco", "--exclude-standard", folder=folder)
    return sorted(os.fsdecode(listing).split("\0")[:-1])


def files_lsi_lists(folder="docs", within=("",)):
    return sorted(entry.name for entry in walk(Path(folder), IndexSettings(hidden=True), within))


def random_rules(rng):
    def rule():
        names = rng.choices([*FOLDERS * 3, *FILES, *GLOBS.split()], k=rng.choice([1, 1, 1, 2, 3]))
        start, end = (
            rng.choice(["", "", "!", "!", "/", "!/"]),
            rng.choice(["", "", "/", " ", "\\ "]),
        )
        return start + "/".join(names) + end

    return rng.choice(["\n", "\r\n"]).join(rule() for _ in range(rng.randint(0, 5)))


@needs_git
def test_random_rules_give_the_files_that_git_gives(write):
    rng = random.Random(0)
    paths = [[*rng.choices(FOLDERS, k=rng.randint(0, 3)), rng.choice(FILES)] for _ in range(120)]
    write(dict.fromkeys(map("/".join, paths), ""))
    git("init")
    places = [".gitignore", "a/.gitignore", "a/b/.gitignore", ".git/info/exclude"]
    for _ in range(TRIALS):
        write(rules := {place: random_rules(rng) for place in places})
        expected = files_git_lists()
        assert files_lsi_lists() == expected, rules
        if inside := [name[2:] for name in expected if name.startswith("a/")]:
            assert files_lsi_lists("docs/a") == inside, rules
        within = ["/".join(path[: rng.randint(1, 4)]) for path in rng.sample(paths, 3)]
        starts = tuple(f"{name}/" for name in within)
        assert files_lsi_lists(within=within) == [
            n for n in expected if f"{n}/".startswith(starts)
        ], rules


@needs_git
@pytest.mark.parametrize("version", ["2", "3", "4"])
def test_what_was_added_by_force_is_kept(write, version):
    names = ["a.log", "b.log", f"out/{'long' * 40}/kept", "out/m", "out/new", "out/z", "tmp/x"]
    write(dict.fromkeys(names, "") | {".gitignore": "*.log\nout/\ntmp/\n!new"})
    git("init")
    git("add", "-f", "a.log", names[2], "out/z")
    git("add", "-f", *["-N"] * (version != "2"), "out/m")
    git("update-index", "--index-version", version)
    assert (
        files_lsi_lists()
        == files_git_lists()
        == [".gitignore", "a.log", names[2], "out/m", "out/z"]
    )


@needs_git
def test_the_settings_of_the_user_and_of_the_repository(write):
    write({"a.BAK": "", "b.swp": "", "c": ""})
    write({".config/git/ignore": "*.swp", "mine": "*.bak"}, ".")
    git("init")
    assert files_lsi_lists() == files_git_lists() == ["a.BAK", "c"]
    git("config", "--global", "core.excludesFile", "~/mine")
    git("config", "core.ignoreCase", "true")
    assert files_lsi_lists() == files_git_lists() == ["b.swp", "c"]


def test_rules_end_at_the_edges_of_a_repository(write):
    write({".gitignore": "*.txt\nout/", "inner/.git/HEAD": "", "inner/a.txt": "", "sub/b.txt": ""})
    assert files_lsi_lists("docs/sub") == ["b.txt"]
    write({".git/HEAD": "", "out/c.txt": ""})
    assert files_lsi_lists("docs/sub") == []
    assert files_lsi_lists() == [".gitignore", "inner/a.txt"]
    assert files_lsi_lists("docs/out") == ["c.txt"]  # it was asked for by name


def test_a_pattern_of_many_stars_fails_at_once(write):
    assert "a" * 200 in files_lsi_lists(write({".gitignore": "*a" * 30 + "*b", "a" * 200: ""}))


def test_a_confined_walk_lists_no_other_folder(write, monkeypatch):
    write(dict.fromkeys(["a/b/c", "a/b/d", "a/e", "f/g", "index/lsi.lock", "index/h"], ""))
    listed = []
    scandir = os.scandir
    monkeypatch.setattr(os, "scandir", lambda path: listed.append(str(path)) or scandir(path))
    within = ["a/b/", "a/b/c", "f/g", "gone", "a/e/x", "index/h", "../docs"]
    assert files_lsi_lists(within=within) == ["a/b/c", "a/b/d", "f/g"]
    assert listed == ["docs/a/b"]
