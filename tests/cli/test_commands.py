import os
import re
import subprocess
import sys
import tomllib
import zipfile
from pathlib import Path

import pytest

import lsi_cli
from lsi_cli.cli.main import COMMANDS
from lsi_cli.cli.output.terminal import width_of

ESCAPE = re.compile(r"\x1b\[[0-9;?]*[A-Za-z]|\x1b\]8;;(?:file://[\w./%~-]+)?\x1b\\")
PRESETS = sorted((Path(__file__).parents[2] / "configs").glob("*.toml"))


def on_terminal(command):
    """What a command prints on a terminal of 80 columns."""
    pty = pytest.importorskip("pty")
    master, terminal = pty.openpty()
    environment = os.environ | {"COLUMNS": "80", "TERM": "xterm", "PYTHONUTF8": "1", "NO_COLOR": ""}
    process = subprocess.Popen(command, stdout=terminal, stderr=terminal, env=environment)
    os.close(terminal)
    output = b""
    try:
        while block := os.read(master, 65536):
            output += block
    except OSError:  # Linux's way to say that the other end is closed
        pass
    os.close(master)
    assert process.wait() == 0, output
    return output.decode()


def test_json_has_the_promised_keys(lsi, sample, root):
    found = lsi("query", "heart", "qqq", "-i", sample.path, "--json", "-n", 2).json
    assert (found["query"], found["model"], found["unknown_terms"]) == (
        "heart qqq",
        "hybrid",
        ["qqq"],
    )
    assert [hit["rank"] for hit in found["hits"]] == [1, 2]
    assert set(found["hits"][0]) >= {"id", "path", "line", "title", "score", "cosine", "snippet"}
    info = lsi("info", "-i", sample.path, "--json").json
    assert (info["documents"], info["rank"], info["factorizer"]) == (60, 30, "svd")
    assert set(info) >= {"terms", "language", "singular_values", "relative_error"}
    files = "--queries", root / "corpora/sample.qry", "--qrels", root / "corpora/sample.rel"
    hybrid, bm25 = lsi("eval", "-i", sample.path, *files, "--model", "hybrid,bm25", "--json").json[
        "runs"
    ]
    assert list(hybrid["metrics"]) == ["AP", "nDCG@10", "P@10", "R@100", "RR", "11pt"]
    assert (hybrid["queries"], hybrid["rank"]) == (12, 30)
    assert hybrid["metrics"]["AP"] > bm25["metrics"]["AP"]


@pytest.mark.parametrize(
    ("query", "why"),
    [("qqq", "not in the index: qqq"), ("the of", "stop words"), ("?!", "no words")],
)
def test_no_hits_is_status_1_with_a_reason(lsi, sample, query, why):
    model = "bm25" if why == "stop words" else "hybrid"  # which searches for them as they stand
    outcome = lsi("query", query, "-i", sample.path, "--json", "--model", model)
    assert (outcome.status, outcome.ids) == (1, [])
    assert why in outcome.err


def test_a_pipe_gets_one_plain_line_for_each_hit(lsi, sample):
    rows = [
        line.split("\t")
        for line in lsi("query", "heart attack", "-i", sample.path).out.splitlines()
    ]
    assert {len(row) for row in rows} == {8}
    assert rows[0][3] == "health/heart-attack.txt"
    assert "**heart** **attack**" in rows[0][7]
    assert "related" in [row[5] for row in rows]
    paths = lsi("query", "heart attack", "-i", sample.path, "-l").out.splitlines()
    assert [os.path.isfile(path) for path in paths] == [True] * len(rows)


def test_a_terminal_gets_bars_colour_and_lines_that_fit(program, write):
    text = "[bold]zebra \x1b]0;owned\x07 [/srv/old] " + "北京大学" * 30
    write({"a\x1b[2J.txt": f"{text[:60]}\n{text}", "b.txt": "zebra " * 90})
    assert "Reading" in on_terminal([*program, "index", "docs"])
    shown = on_terminal([*program, "query", "zebra", "\x1b]0;query"])
    plain = ESCAPE.sub("", shown)
    assert "\x1b[33m" in shown
    assert "\x1b" not in plain
    assert "\x1b[2J" not in shown
    assert "[bold]zebra \\x1b]0;owned\\x07 [/srv/old]" in plain
    assert max(map(width_of, plain.splitlines())) <= 80


@pytest.mark.parametrize("count", ["1", "60"])
def test_a_closed_pipe_ends_quietly(program, sample, count):
    reader, writer = os.pipe()
    os.close(reader)
    command = [*program, "query", "car", "-i", sample.path, "-n", count, "--threshold", "-1"]
    done = subprocess.run(command, stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (done.returncode, done.stderr) == (0, b"")


@pytest.mark.parametrize(
    ("arguments", "absent"),
    [(["query", "cars", "repairing"], {"scipy", "nltk", "rich"}), (["--help"], {"numpy", "rich"})],
)
def test_slow_imports_stay_out(sample, arguments, absent):
    code = f"from lsi_cli.cli.main import *; assert not run({arguments}); print(*sys.modules)"
    environment = os.environ | {"LSI_INDEX": str(sample.path)}
    loaded = subprocess.check_output([sys.executable, "-c", code], env=environment).decode()
    assert not absent & set(loaded.splitlines()[-1].split())


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("index docs -k 0", "at least 1"),
        ("index docs -k many", "many"),
        ("index docs --factorizer lu", "svd, qr"),
        ("index docs --weighting log-entrophy", "'entropy'"),
        ("index docs --language klingon", "klingon"),
        ("index docs --language spanish --stemmer porter", "English"),
        ("index docs --encoding base64", "encoding"),
        ("index docs --stopwords absent.txt", "absent.txt"),
        ("index docs --config absent.toml", "absent.toml"),
        ("index docs --format smart docs/a", "nothing to index"),
        ("index absent", "absent"),
        ("index empty", "no files"),
        ("index stopped", "only stop words"),
        ("index", "SOURCE"),
        ("query zebra --model bm52", "bm25"),
        ("query zebra --threshold nan", "number"),
        ("query zebra -n 0", "at least 1"),
        ("query zebra --colour", "--colour"),
        ("eval --queries absent --qrels absent", "absent"),
        ("qeury zebra", "'query'"),
    ],
)
def test_a_bad_command_gives_one_error_and_spares_the_index(lsi, write, arguments, words):
    write({}, "empty")
    write({"a": "the of and"}, "stopped")
    lsi("index", write({"a": "zebra"}))
    before = Path(".lsi/lsi-manifest.json").read_bytes()
    lsi(*arguments.split()).failed(words)
    assert Path(".lsi/lsi-manifest.json").read_bytes() == before


@pytest.mark.parametrize(
    ("toml", "words"),
    [
        ("[index]\nrnak = 5", "'rank'"),
        ("rank = 5", "[index]"),
        ("[search]\nn = 5", "search"),
        ("[index]\nrank = '5'", "whole number"),
        ("[index]\nrank = true", "whole number"),
        ("[query]\nb = 2", "from 0 to 1"),
        ("[query]\nmodel = 'magic'", "magic"),
        ("[index\n", "line 1"),
    ],
)
def test_a_bad_config(lsi, write, toml, words):
    write({"c.toml": toml}, ".")
    lsi("index", write({"a": "zebra"}), "--config", "c.toml").failed(words)
    assert not os.path.exists(".lsi")


def test_options_beat_the_config_which_beats_the_indexs_defaults(lsi, write, root):
    first = "[index]\nrank = 7\nfactorizer = 'qr'\nhidden = true\n[query]\nn = 2\nmodel = 'lsi'"
    write({"1.toml": first.encode("utf-16"), "2.toml": "[query]\nn = 3"}, ".")
    info = lsi("index", root / "corpora/sample", "--config", "1.toml", "-k", 9, "--json").json
    assert (info["rank"], info["factorizer"]) == (9, "qr")
    options = [], ["--config", "2.toml"], ["--config", "2.toml", "-n", 4]
    assert [len(lsi("query", "car", "--json", *more).ids) for more in options] == [2, 3, 4]


@pytest.mark.parametrize("preset", PRESETS, ids=lambda path: path.stem)
def test_presets(lsi, root, preset):
    assert lsi("index", root / "corpora/sample", "--config", preset).status == 0
    found = lsi("query", "bread", "--json")
    assert found.json["model"] == tomllib.loads(preset.read_text()).get("query", {}).get(
        "model", "hybrid"
    )
    assert found.ids[0].startswith("cooking/")


def test_a_rank_that_is_too_high_is_lowered_with_a_notice(lsi, write):
    write({str(n): f"word{n} shared" for n in range(5)})
    assert lsi("index", "docs").err == ""
    outcome = lsi("index", "docs", "-k", 200, "--json")
    assert (outcome.json["rank"], "not 200" in outcome.err) == (5, True)
    assert "not 9" in lsi("query", "word1", "-k", 9).err


def test_version_help_and_debug(lsi):
    assert lsi("--version").out == f"lsi {lsi_cli.__version__}\n"
    for command in COMMANDS:
        assert "--index" in lsi(command, "--help").out
    assert "Traceback" in lsi("info", "--debug").err


def test_every_public_name_exists():
    assert all(getattr(lsi_cli, name).__name__ == name for name in lsi_cli.__all__)


def test_a_list_of_paths_names_an_archive_once(lsi, write):
    with zipfile.ZipFile(write({"b.txt": "heron"}) / "a.zip", "w") as archive:
        archive.writestr("one.txt", "a grey heron")
        archive.writestr("two.txt", "the heron flies")
    lsi("index", "docs")
    assert sorted(lsi("query", "-l", "heron").out.split()) == ["docs/a.zip", "docs/b.txt"]


def test_the_commands_that_people_guess(lsi, sample):
    for alias, name, *rest in (("search", "query", "car"), ("status", "info")):
        assert lsi(alias, *rest, "-i", sample.path) == lsi(name, *rest, "-i", sample.path)
    assert lsi("help") == lsi("--help")
    assert lsi("help", "query") == lsi("query", "--help")
    for typed, meant in {
        "qeury": "query",
        "serach": "search",
        "rm": "remove",
        "sim": "similar",
    }.items():
        lsi(typed).failed(f"Did you mean '{meant}'?")
    lsi("help", "upadte").failed("Did you mean 'update'?")
    lsi("bicycle").failed("`lsi query bicycle`")


def test_the_help_of_query_starts_with_the_everyday_options(lsi):
    everyday = lsi("query", "--help").out.partition("Options:")[2].partition("Filters:")[0]
    flags = re.findall(r"^  (-[\w-]+)", everyday, re.M)
    assert flags == ["-n", "-l", "--open", "--sort", "-i", "--json", "-h"]


def test_n_limits_the_hits_over_a_threshold_as_the_help_says(lsi, index_of):
    index_of({"a": "fox den", "b": "fox cub", "c": "fox tail", "d": "owl"})
    search = "query", "fox", "--model", "bm25", "--threshold", "-9", "--json"
    assert len(lsi(*search).json["hits"]) == 3
    assert len(lsi(*search, "-n", 2).json["hits"]) == 2
    for command in ("query", "similar"):
        assert "Of the first -n hits" in " ".join(lsi(command, "--help").out.split())
