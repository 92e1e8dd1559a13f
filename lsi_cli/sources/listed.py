"""A list of paths as one source: the folder that holds them all, and their names in it."""

import os
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from pathlib import Path

from lsi_cli.config import IndexSettings, StrPath
from lsi_cli.sources.catalog import Source, folders_of, within
from lsi_cli.sources.globs import Globs
from lsi_cli.sources.walk import INDEX_MARKERS, Entry, entry_at, walk


def listed_source(paths: Sequence[Path], settings: IndexSettings) -> Source:
    """Ids start at the current folder if it holds all the paths, and so read as they were listed.

    Else they start at the deepest folder that does.
    """
    root = Path(os.path.commonpath([path if is_folder(path) else path.parent for path in paths]))
    source = Source(Path.cwd() if root.is_relative_to(Path.cwd()) else root, settings)
    names = [source.name_of(path) or "" for path in paths]
    # As `find` lists them, a folder comes with those of its files that are wanted.
    parents = {folder for name in names for folder in folders_of(name)}
    names = [name for name in names if name not in parents]
    return source if "" in names else with_names(source, names)


def is_folder(path: StrPath) -> bool:
    """A link to one is not followed, in a list as in a folder."""
    return os.path.isdir(path) and not os.path.islink(path)


def with_names(source: Source, names: Iterable[str]) -> Source:
    return source._replace(listed="\0".join(sorted({*source.names, *names})))


def entries_of(source: Source, tops: Sequence[str] = ("",)) -> Iterator[Entry]:
    """Any source's files at or under the names `tops`, in no order."""
    return _listed(source, set(tops)) if source.listed else walk(source.path, source.settings, tops)


def _listed(source: Source, tops: set[str]) -> Iterator[Entry]:
    """A listed file is read even if hidden or ignored, but never one of git's or an index's own."""

    @cache
    def is_internal(folder: str) -> bool:
        path = source.path / folder
        return path.name == ".git" or any(os.path.exists(path / name) for name in INDEX_MARKERS)

    included, excluded = Globs(source.settings.include), Globs(source.settings.exclude)
    above, root = {folder for top in tops for folder in folders_of(top)}, str(source.path)
    for name in source.names:
        if not (within(name, tops) or name in above) or any(map(is_internal, folders_of(name))):
            continue
        path = os.path.join(root, name)
        entries: Iterable[Entry]
        if not is_folder(path):
            entries = [entry_at(path, name)] if os.path.lexists(path) else []
        elif not is_internal(name):
            inside = walk(Path(path), source.settings)
            entries = (entry._replace(name=f"{name}/{entry.name}") for entry in inside)
        else:
            continue
        for entry in entries:
            if not excluded.match(entry.name) and (not included or included.match(entry.name)):
                yield entry
