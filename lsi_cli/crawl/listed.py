"""A list of paths as one source: the folder that holds them all, and their names in it."""

import os
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from pathlib import Path

from lsi_cli.config import IndexSettings, StrPath
from lsi_cli.crawl.walk import INDEX_MARKERS, Entry, entry_at, walk
from lsi_cli.documents.files import Source, folders_of, within
from lsi_cli.documents.globs import Globs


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
        if path.name == ".git" or any(os.path.exists(path / name) for name in INDEX_MARKERS):
            return True
        return bool(folder) and is_internal(folder.rpartition("/")[0])

    included, excluded = Globs(source.settings.include), Globs(source.settings.exclude)
    above, root = {folder for top in tops for folder in folders_of(top)}, str(source.path)
    for name in source.names:
        if not (within(name, tops) or name in above) or is_internal(name.rpartition("/")[0]):
            continue
        for entry in _at(os.path.join(root, name), name, source.settings):
            if not excluded.match(entry.name) and (not included or included.match(entry.name)):
                yield entry


def _at(path: str, name: str, settings: IndexSettings) -> Iterator[Entry]:
    """The file, or the files in the folder, or nothing if it is gone."""
    entry = entry_at(path, name)
    if entry.problem and is_folder(path):
        inside = () if os.path.basename(path) == ".git" else walk(Path(path), settings)
        yield from (each._replace(name=f"{name}/{each.name}") for each in inside)
    elif not entry.problem or os.path.lexists(path):
        yield entry
