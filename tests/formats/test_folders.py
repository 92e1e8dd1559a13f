import os
import subprocess

import pytest

from lsi_cli import Index
from lsi_cli.search.searcher import MAX_QUERY_LENGTH


def ids(index):
    return sorted(hit.id for hit in index.search("zebra", 99))


@pytest.fixture
def tree(write):
    names = "a.txt b.log keep.log .hidden .git/x build/x private/x sub/c.md sub/d.tmp d.tmp"
    rules = {
        ".gitignore": "*.log\n!keep.log\nbuild/\n\\\n",
        ".lsiignore": "private",
        "sub/.gitignore": "/*.tmp",
    }
    return write(dict.fromkeys(names.split(), "zebra") | rules)


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ([], "a.txt d.tmp keep.log sub/c.md"),
        (["--hidden"], ".hidden a.txt d.tmp keep.log sub/c.md"),
        (["--no-gitignore"], "a.txt b.log build/x d.tmp keep.log sub/c.md sub/d.tmp"),
        (["--include", "*.md", "--include", "a.*"], "a.txt sub/c.md"),
        (["--include", "sub"], "sub/c.md"),
        (["--exclude", "./sub", "--exclude", "*.tmp"], "a.txt keep.log"),
    ],
)
def test_which_files_are_read(lsi, tree, options, expected):
    for command in (["index", tree, *options], ["index", tree, *options], ["update"]):
        assert lsi(*command, "-i", "docs/index").status == 0
        info = Index.open("docs/index").info()
        assert (ids(Index.open("docs/index")), info.skipped) == (expected.split(), {})


def test_links_and_pipes_neither_loop_nor_hang(write):
    write({"a.txt": "zebra"})
    for name, target in {"loop": ".", "self": "self", "dangling": "gone", "link": "a.txt"}.items():
        os.symlink(target, f"docs/{name}")
    os.mkfifo("docs/pipe")
    index = Index.build("docs")
    assert ids(index) == ["a.txt", "link"]
    assert sorted(index.info().skipped) == ["docs/dangling", "docs/loop", "docs/pipe", "docs/self"]
    assert index.info().changed_files == 0


def test_odd_names_give_distinct_ids_and_paths_that_open(lsi, write, program):
    names = ["a b", "🦓", "new\nline", os.fsdecode(b"\xe9"), os.fsdecode(b"\xe8"), "\\xe9", "-n"]
    lsi("index", write(dict.fromkeys(names, "zebra")))
    hits = lsi("query", "zebra", "--json").json["hits"]
    assert len({hit["id"].encode() for hit in hits}) == len(names)
    assert all(os.path.isfile(hit["path"]) for hit in hits)
    assert len(lsi("query", "zebra").out.splitlines()) == len(names)
    assert b"docs/\xe9\n" in subprocess.check_output([*program, "query", "zebra", "-l"])
    assert not Index.open().update()


def test_a_query_past_the_limit_is_refused(lsi, sample):
    assert lsi("query", "car " * (MAX_QUERY_LENGTH // 4), "-i", sample.path).status == 0
    lsi("query", "x" * (MAX_QUERY_LENGTH + 1), "-i", sample.path).failed("100,000")
