"""Which files a source holds."""

import os
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from lsi_cli.config import IndexSettings
from lsi_cli.crawl.children import EVICTED, FOLDER, LINK, children_of
from lsi_cli.crawl.entries import Entry, entry_at, placeholder
from lsi_cli.crawl.ignoring import IGNORE_NAMES, Ignores
from lsi_cli.documents.files import Kind
from lsi_cli.documents.globs import Globs
from lsi_cli.documents.records import UnreadableError
from lsi_cli.documents.side_files import is_deleted_mail

INDEX_MARKERS = {"lsi-manifest.json", "lsi.lock"}
_MAIL_SERVER_FILES = ("dovecot", "courier", "maildirfolder", "maildirsize", "subscriptions")
_FOLDER_MARKERS = (*INDEX_MARKERS, *IGNORE_NAMES, "cur", "new")  # these change how a folder is read

_CORPUS = r"(?i)corpus\.jsonl(\.gz)?|.+\.all(\.\w+)*"
_QUERIES = r"(?i)qry|quer(y|ies)|topics"
_COMPANION = _QUERIES + r"|qrel|\.rel|\.bln|readme|licen|common_w|cite"

_Wanted = dict[str, list[str]] | None
"""The children of a folder to look at, each with the names to look at in it. None is all."""


class Trail:
    """What a walk met besides files, by name. A folder's name ends in "/"; the top one is ""."""

    def __init__(self) -> None:
        self.folders: list[str] = []  # that it listed
        self.links: list[str] = []
        self.excluded: list[str] = []  # by the globs of `exclude`


def corpus_of_collection(folder: Path) -> Path | None:
    """The documents file, if `folder` holds one test collection and nothing else."""
    names = [name for name in os.listdir(folder) if not name.startswith(".")]
    others = [name for name in names if not re.search(_COMPANION, name)]
    if len(others) != 1 or not re.fullmatch(_CORPUS, others[0]):
        return None
    return folder / others[0] if any(re.search(_QUERIES, name) for name in names) else None


def walk(
    root: Path, settings: IndexSettings, within: Sequence[str] = ("",), trail: Trail | None = None
) -> Iterator[Entry]:
    """The files at or under the names `within`, lazily and in no order.

    The rest of the source is not looked at. Folders, links and exclusions are noted in `trail`.
    """
    if not root.is_dir():
        yield entry_at(str(root), "")
        return
    trail = trail or Trail()
    included = Globs(settings.include) or None
    excluded = Globs(settings.exclude) or None
    try:
        pending = [("", Ignores.above(root, settings.gitignore), _wanted(within))]
    except OSError as error:
        raise UnreadableError.from_os(error.filename, error) from None
    while pending:
        folder, ignores, wanted = pending.pop()
        path = root / folder
        try:
            children = children_of(path, None if wanted is None else [*wanted, *_FOLDER_MARKERS])
            if not INDEX_MARKERS.isdisjoint(children):
                continue
            ignores = ignores.with_files(path, children)
        except OSError as error:
            problem = UnreadableError.from_os(path, error)
            if not folder:
                raise problem from None
            if not isinstance(error, FileNotFoundError | NotADirectoryError):  # gone just now
                yield Entry(folder, Kind.OTHER, problem=problem)
            continue
        trail.folders.append(folder)
        is_maildir = "cur" in children and "new" in children
        prefix = os.path.join(path, "")
        for child, type in children.items():
            if wanted is not None and child not in wanted:
                continue
            is_folder = type == FOLDER
            name = f"{folder}{child}/" if is_folder else folder + child
            if excluded and excluded.match(name):
                trail.excluded.append(name)
                continue
            if child[:1] == "." and not _is_shown(path, child, is_folder, settings.hidden):
                continue
            if ignores.excludes(child, is_folder):
                continue
            inner = None if wanted is None else _wanted(wanted[child])
            if is_folder:
                pending.append((name, ignores.inside(child), inner))
            elif (is_maildir and child.startswith(_MAIL_SERVER_FILES)) or (
                "2," in child and is_deleted_mail(f"{path.name}/{child}")
            ):
                continue
            elif inner is None and (not included or included.match(name)):
                if type == LINK:
                    trail.links.append(name)
                yield placeholder(name) if type == EVICTED else entry_at(prefix + child, name, root)


def _wanted(names: Sequence[str]) -> _Wanted:
    """Group names by their first part: ["a/b", "a/c", "d"] gives {"a": ["b", "c"], "d": [""]}."""
    if "" in names:
        return None
    wanted: dict[str, list[str]] = {}
    for name in names:
        child, _, rest = name.partition("/")
        wanted.setdefault(child, []).append(rest)
    return wanted


def _is_shown(folder: Path, dotted: str, is_folder: bool, hidden: bool) -> bool:
    """Whether to index a child whose name starts with a dot.

    With `hidden`, all but `.git`. Without it, only a Maildir's folders, such as `.Sent`.
    """
    if hidden or not is_folder or dotted == ".git":
        return hidden and dotted != ".git"
    return os.path.isdir(folder / dotted / "cur") and (
        os.path.isdir(folder / "cur") or os.path.isdir(folder / dotted / "new")
    )
