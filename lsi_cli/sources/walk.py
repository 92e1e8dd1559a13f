"""Which files a source holds."""

import os
import re
import stat
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from pathspec import GitIgnoreSpec

from lsi_cli.config import IndexSettings
from lsi_cli.sources.files import SourceFile
from lsi_cli.sources.globs import Globs
from lsi_cli.sources.records import UnreadableError

INDEX_MARKERS = {"lsi-manifest.json", "lsi.lock"}

_CORPUS = re.compile(r"corpus\.jsonl(\.gz)?|.+\.all(\.\w+)*", re.I)
_QUERIES = re.compile(r"qry|quer(y|ies)|topics", re.I)
_COMPANION = re.compile(r"qry|quer(y|ies)|topics|qrel|\.rel|\.bln|readme|licen|common_w|cite", re.I)

Rules = list[tuple[str, GitIgnoreSpec]]  # each with the folder that it was found in


class Entry(NamedTuple):
    """A file as its folder lists it."""

    name: str  # its path inside the source, with "/"; empty when the source is the file
    size: int = 0
    modified: int = 0  # nanoseconds
    problem: UnreadableError | None = None


def list_files(source: Path, settings: IndexSettings) -> list[Entry]:
    if not source.is_dir():
        return [_entry(str(source), "")]
    return sorted(_walk(source, settings), key=lambda entry: entry.name)


def corpus_of_collection(folder: Path) -> Path | None:
    """The documents file, if `folder` holds one test collection and nothing else."""
    names = [name for name in os.listdir(folder) if not name.startswith(".")]
    others = [name for name in names if not _COMPANION.search(name)]
    if len(others) == 1 and _CORPUS.fullmatch(others[0]) and any(map(_QUERIES.search, names)):
        return folder / others[0]
    return None


def _walk(root: Path, settings: IndexSettings) -> Iterator[Entry]:
    ignore_files = [".gitignore", ".lsiignore"] if settings.gitignore else [".lsiignore"]
    included, excluded = Globs(settings.include), Globs(settings.exclude)
    pending: list[tuple[str, Rules]] = [("", [])]
    while pending:
        folder, rules = pending.pop()
        try:
            children = {child.name: child for child in os.scandir(root / folder)}
            if not INDEX_MARKERS.isdisjoint(children):
                continue
            found = [root / folder / name for name in ignore_files if name in children]
            rules = rules + [(folder, _read_rules(path)) for path in found if path.is_file()]
        except (OSError, UnreadableError) as error:
            problem = _problem(root / folder, error)
            if not folder:
                raise problem from None
            yield Entry(folder, problem=problem)
            continue
        for name, child in children.items():
            if name == ".git" or (name.startswith(".") and not settings.hidden):
                continue
            is_folder = child.is_dir(follow_symlinks=False)
            name = folder + name + "/" * is_folder
            if _ignored(name, rules) or excluded.match(name):
                continue
            if is_folder:
                pending.append((name, rules))
            elif not included or included.match(name):
                yield _entry(child.path, name)


def _read_rules(path: Path) -> GitIgnoreSpec:
    valid: list[Any] = []
    for line in SourceFile(path).text().split("\n"):
        try:
            valid += GitIgnoreSpec.from_lines([line]).patterns
        except (ValueError, re.error):
            continue  # git passes over a pattern that it cannot read, too
    return GitIgnoreSpec(valid)


def _ignored(name: str, rules: Rules) -> bool:
    for folder, spec in reversed(rules):  # the nearest file has the last word
        verdict = spec.check_file(name[len(folder) :]).include
        if verdict is not None:
            return verdict
    return False


def _entry(path: str, name: str) -> Entry:
    try:
        status = os.stat(path)
    except OSError as error:
        if os.path.islink(path):
            return Entry(name, problem=UnreadableError(path, "broken link", passing=True))
        return Entry(name, problem=_problem(path, error))
    if stat.S_ISREG(status.st_mode):
        return Entry(name, status.st_size, status.st_mtime_ns)
    is_link = stat.S_ISDIR(status.st_mode)
    reason = "link to a folder (name it as a source)" if is_link else "not a regular file"
    return Entry(name, problem=UnreadableError(path, reason))


def _problem(path: object, error: OSError | UnreadableError) -> UnreadableError:
    return UnreadableError.from_os(path, error) if isinstance(error, OSError) else error
