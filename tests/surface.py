"""The public surface of the lsi that is installed: names, arguments, options and JSON keys.

Run as a script, it prints the surface of a release, to be kept in tests/releases/.
"""

import contextlib
import dataclasses
import inspect
import io
import json
import os
import tempfile
from pathlib import Path

import lsi_cli
from lsi_cli.cli.main import COMMANDS, lsi, run
from lsi_cli.config import ClusterSettings, IndexSettings, QuerySettings

CALLS = [
    "index docs",
    "query ant --explain",
    "similar a",
    "terms ant",
    "topics",
    "clusters",
    "info --query ant",
    "eval --queries queries --qrels qrels --per-query",
    "show U",
    "export out",
    "check",
    "update",
    "remove a",
]
NAMED_BY_THE_USER = {"words", "latent_words", "documents", "per_query", "parts"}


def python_names():
    for name in lsi_cli.__all__:
        public = getattr(lsi_cli, name)
        yield name
        if inspect.isfunction(public):
            yield from _arguments(name, public)
            continue
        yield from (f"{name} is a {base.__name__}" for base in public.__mro__[1:])
        if dataclasses.is_dataclass(public):
            yield from (f"{name}.{f.name}" for f in dataclasses.fields(public) if f.name[0] != "_")
            yield from _arguments(name, public)
        for member in (member for member in vars(public) if member[0] != "_"):
            yield f"{name}.{member}"
            if inspect.isroutine(method := getattr(public, member)):
                yield from _arguments(f"{name}.{member}", method)
    for settings in (IndexSettings, QuerySettings, ClusterSettings):
        for field in dataclasses.fields(settings):
            yield f"{settings.__name__}: {field.name} = {field.default!r}"


def _arguments(name, function):
    for position, parameter in enumerate(inspect.signature(function).parameters.values()):
        if parameter.kind == parameter.VAR_KEYWORD or parameter.name[0] == "_":
            continue
        yield f"{name}({parameter.name})"
        if parameter.kind != parameter.KEYWORD_ONLY:
            yield f"{name}({parameter.name}) at {position}"
        if parameter.default is not parameter.empty:
            yield f"{name}({parameter.name}) is optional"


def options():
    for name in COMMANDS:
        for parameter in lsi.get_command(None, name).params:
            flags = [*parameter.opts, *parameter.secondary_opts]
            yield from (f"lsi {name} {flag}" for flag in flags if flag[0] == "-")


def json_keys():
    """Run each of CALLS with --json, and yield its keys. It writes into the current folder."""
    Path("docs").mkdir()
    for name, text in {"a": "ant bee", "b": "bee cow", "c": "cow ant dog", "d": "eel"}.items():
        Path("docs", name).write_text(text)
    Path("queries").write_text("1\tant\n")
    Path("qrels").write_text("1 0 a 1\n")
    for call in CALLS:
        with contextlib.redirect_stdout(io.StringIO()) as printed:
            assert run([*call.split(), "--json"]) == 0, call
        yield from _keys(f"lsi {call.split()[0]}: ", json.loads(printed.getvalue()))


def _keys(path, value):
    if isinstance(value, list):
        for item in value:
            yield from _keys(path, item)
    elif isinstance(value, dict):
        for key, item in value.items():
            yield f"{path}.{key}"
            if key.removeprefix("opposite_") not in NAMED_BY_THE_USER:
                yield from _keys(f"{path}.{key}", item)


def surface():
    return {*python_names(), *options(), *json_keys()}


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        print("\n".join(sorted(surface())))
