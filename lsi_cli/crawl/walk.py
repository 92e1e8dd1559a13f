"""Which files a source holds."""

import os
import re
import stat
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from lsi_cli.config import IndexSettings
from lsi_cli.crawl.ignoring import IGNORE_NAMES, Ignores, present
from lsi_cli.documents.globs import Globs
from lsi_cli.documents.records import UnreadableError

INDEX_MARKERS = {"lsi-manifest.json", "lsi.lock"}
_LANDMARKS = (*INDEX_MARKERS, *IGNORE_NAMES, "cur", "new")  # names that bear on a whole folder
_MAIL_SERVER_FILES = ("dovecot", "courier", "maildirfolder", "maildirsize", "subscriptions")

_CORPUS = r"(?i)corpus\.jsonl(\.gz)?|.+\.all(\.\w+)*"
_QUERIES = r"(?i)qry|quer(y|ies)|topics"
_COMPANION = _QUERIES + r"|qrel|\.rel|\.bln|readme|licen|common_w|cite"

Scope = dict[str, list[str]] | None
"""The children of a folder to look at, each with the names to look at in it. None is all."""


class Entry(NamedTuple):
    """A file as its folder lists it."""

    name: str  # its path inside the source, with "/"; empty when the source is the file
    size: int = 0
    modified: int = 0  # nanoseconds
    problem: UnreadableError | None = None


def list_files(source: Path, settings: IndexSettings, within: Sequence[str] = ("",)) -> list[Entry]:
    """The files at or under the names `within`. The rest of the source is not looked at."""
    return sorted(walk(source, settings, within), key=lambda entry: entry.name)


def corpus_of_collection(folder: Path) -> Path | None:
    """The documents file, if `folder` holds one test collection and nothing else."""
    names = [name for name in os.listdir(folder) if not name.startswith(".")]
    others = [name for name in names if not re.search(_COMPANION, name)]
    if len(others) != 1 or not re.fullmatch(_CORPUS, others[0]):
        return None
    return folder / others[0] if any(re.search(_QUERIES, name) for name in names) else None


def walk(root: Path, settings: IndexSettings, within: Sequence[str] = ("",)) -> Iterator[Entry]:
    """As `list_files`, but in no order, and no further than is asked for."""
    if not root.is_dir():
        yield entry_at(str(root), "")
        return
    included, excluded = Globs(settings.include), Globs(settings.exclude)
    try:
        pending = [("", Ignores.above(root, settings.gitignore), _scope(within))]
    except OSError as error:
        raise UnreadableError.from_os(error.filename, error) from None
    while pending:
        folder, ignores, scope = pending.pop()
        path = root / folder
        try:
            children = _children(path, scope)
            landmarks = children.keys() if scope is None else present(path, _LANDMARKS)
            if not INDEX_MARKERS.isdisjoint(landmarks):
                continue
            ignores = ignores.with_files(path, landmarks)
        except OSError as error:
            problem = UnreadableError.from_os(path, error)
            if not folder:
                raise problem from None
            yield Entry(folder, problem=problem)
            continue
        prefix, is_maildir = os.path.join(path, ""), "cur" in landmarks and "new" in landmarks
        for child, is_folder in children.items():
            if child.startswith(".") and not _is_shown(path, child, is_folder, settings.hidden):
                continue
            if is_maildir and not is_folder and child.startswith(_MAIL_SERVER_FILES):
                continue
            name = folder + child + "/" * is_folder
            if ignores.excludes(child, is_folder) or excluded.match(name):
                continue
            inner = None if scope is None else _scope(scope[child])
            if is_folder:
                pending.append((name, ignores.inside(child), inner))
            elif inner is None and (not included or included.match(name)):
                yield entry_at(prefix + child, name)


def _scope(names: Sequence[str]) -> Scope:
    if "" in names:
        return None
    scope: dict[str, list[str]] = {}
    for name in names:
        child, _, rest = name.partition("/")
        scope.setdefault(child, []).append(rest)
    return scope


def _children(folder: Path, scope: Scope) -> dict[str, bool]:
    """Whether each is a folder. A link to one is not."""
    if scope is None:
        with os.scandir(folder) as listing:
            return {child.name: child.is_dir(follow_symlinks=False) for child in listing}
    children = {}
    for name in scope.keys() - {"", os.curdir, os.pardir}:
        with suppress(FileNotFoundError):
            children[name] = stat.S_ISDIR(os.lstat(folder / name).st_mode)
    return children


def _is_shown(folder: Path, dotted: str, is_folder: bool, hidden: bool) -> bool:
    """A Maildir's folders, such as `.Sent`, start with a dot without being hidden."""
    if hidden or not is_folder or dotted == ".git":
        return hidden and dotted != ".git"
    return os.path.isdir(folder / dotted / "cur") and (
        os.path.isdir(folder / "cur") or os.path.isdir(folder / dotted / "new")
    )


def entry_at(path: str, name: str) -> Entry:
    try:
        status = os.stat(path)
    except OSError as error:
        if os.path.islink(path):
            return Entry(name, problem=UnreadableError(path, "broken link", passing=True))
        return Entry(name, problem=UnreadableError.from_os(path, error))
    if stat.S_ISREG(status.st_mode):
        return Entry(name, status.st_size, status.st_mtime_ns)
    is_link = stat.S_ISDIR(status.st_mode)
    reason = "link to a folder (name it as a source)" if is_link else "not a regular file"
    return Entry(name, problem=UnreadableError(path, reason))
