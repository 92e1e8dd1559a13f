"""A list of paths as one source: the folder that holds them all, and their names in it."""

import os
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path

from lsi_cli.config import IndexSettings, StrPath
from lsi_cli.crawl.children import is_junction
from lsi_cli.crawl.entries import Entry, entry_at
from lsi_cli.crawl.patterns import EVERYTHING
from lsi_cli.crawl.walk import INDEX_MARKERS, Trail, walk
from lsi_cli.documents.files import Kind, Source, folders_of, within
from lsi_cli.documents.globs import Globs
from lsi_cli.documents.records import UnreadableError
from lsi_cli.documents.side_files import is_deleted_mail


def listed_source(paths: Sequence[Path], settings: IndexSettings) -> Source:
    """One source for all the paths of a `--files-from` list.

    Ids are relative to the current folder if it holds all the paths, so that they read as they were
    listed. Otherwise they are relative to the deepest folder that does.
    """
    root = Path(os.path.commonpath([path if is_folder(path) else path.parent for path in paths]))
    source = Source(Path.cwd() if root.is_relative_to(Path.cwd()) else root, settings)
    names = [source.name_of(path) or "" for path in paths]
    # As `find` lists them, a folder comes with those of its files that are wanted.
    parents = {folder for name in names for folder in folders_of(name)}
    names = [name for name in names if name not in parents]
    return source if "" in names else with_names(source, names)


def is_folder(path: StrPath) -> bool:
    """Whether it is a real folder, and not a link or junction to one."""
    return os.path.isdir(path) and not os.path.islink(path) and not is_junction(path)


def with_names(source: Source, names: Iterable[str]) -> Source:
    """The source with `names` added to its list of paths."""
    return source._replace(listed="\0".join(sorted({*source.names, *names})))


def entries_of(
    source: Source, tops: Sequence[str] = ("",), trail: Trail | None = None
) -> Iterator[Entry]:
    """Any source's files at or under the names `tops`, in no order."""
    if EVERYTHING in source.settings.exclude:
        return iter(())
    if source.listed:
        return _listed(source, set(tops), trail or Trail())
    return walk(source.path, source.settings, tops, trail)


def _listed(source: Source, tops: set[str], trail: Trail) -> Iterator[Entry]:
    """A listed file is read even if hidden or ignored, but never one of git's or an index's own."""

    @cache
    def is_internal(folder: str) -> bool:
        path = source.path / folder
        if path.name == ".git" or any(os.path.exists(path / name) for name in INDEX_MARKERS):
            return True
        return bool(folder) and is_internal(folder.rpartition("/")[0])

    included = Globs(source.settings.include)
    excluded = Globs(source.settings.exclude)
    above = {folder for top in tops for folder in folders_of(top)}
    names = [name for name in source.names if within(name, tops) or name in above]
    folders = {folder for name in names for folder in folders_of(name)}
    trail.folders += [f and f"{f}/" for f in folders if os.path.isdir(source.location_of(f))]
    for name in names:
        if is_internal(name.rpartition("/")[0]) or is_deleted_mail(name):
            continue
        for entry in _entries_at(source, name, trail):
            if excluded.match(entry.name):
                trail.excluded.append(entry.name)
            elif not included or included.match(entry.name) or entry.name.endswith("/"):
                yield entry


def _entries_at(source: Source, name: str, trail: Trail) -> Iterator[Entry]:
    """The file, or the files in the folder, or nothing if it is gone."""
    path = source.location_of(name)
    entry = entry_at(path, name, source.path)
    if entry.kind == Kind.FILE or not is_folder(path):
        if os.path.islink(path):
            trail.links.append(name)
        if not entry.problem or _may_exist(path):
            yield entry
    elif os.path.basename(path) != ".git":
        inside = Trail()
        try:  # the globs are for names in the source, and the caller applies them
            for each in walk(
                Path(path), replace(source.settings, include=(), exclude=()), [""], inside
            ):
                yield each._replace(name=f"{name}/{each.name}")
        except UnreadableError as error:
            yield Entry(f"{name}/", Kind.OTHER, problem=error)
        trail.folders += [f"{name}/{folder}" for folder in inside.folders]
        trail.links += [f"{name}/{link}" for link in inside.links]


def _may_exist(path: str) -> bool:
    """False only if the path is surely gone, which is unknown in an unreadable folder."""
    try:
        os.lstat(path)
    except OSError as error:
        return not isinstance(error, FileNotFoundError | NotADirectoryError)
    return True
