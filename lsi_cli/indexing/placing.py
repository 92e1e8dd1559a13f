"""Where the paths given to an update belong: in a source that the index has, or in a new one."""

import os
from pathlib import Path

from lsi_cli.crawl.listed import entries_of, listed_source, with_names
from lsi_cli.documents.files import Source, folders_of, within
from lsi_cli.indexing.survey import Scope
from lsi_cli.store.reader import IndexReader


def placed(old: IndexReader, named: list[Source]) -> tuple[dict[int, Source], Scope]:
    """All the sources from now on, and the names in them that were asked for."""
    sources = dict(old.metadata.sources)
    scope: Scope = {}
    for source in named:
        paths = [source.path / name for name in source.names] or [source.path]
        # A source that is the very path goes before a folder that holds it.
        for number, other in sorted(sources.items(), key=lambda pair: pair[1].path != source.path):
            if taken := _taken(old, number, other, paths, from_list=bool(source.listed)):
                scope.setdefault(number, []).extend(taken.values())
                paths = [path for path in paths if path not in taken]
                if other.listed:
                    new = (name for path, name in taken.items() if os.path.lexists(path))
                    sources[number] = with_names(other, new)
        if paths := [path for path in paths if os.path.lexists(path)]:
            number = max(sources, default=-1) + 1
            sources[number] = listed_source(paths, source.settings) if source.listed else source
            scope[number] = [""]
    return sources, scope


def _taken(
    old: IndexReader, number: int, source: Source, paths: list[Path], from_list: bool
) -> dict[Path, str]:
    """Those of `paths` that belong to a source, with their names there."""
    inside = {path: name for path in paths if (name := source.name_of(path))}
    if source.listed:  # a list adds to it; a path that is named by itself must be in it already
        listed = set(source.names)
        return {path: name for path, name in inside.items() if from_list or within(name, listed)}
    held: set[str] = set()
    if inside and source.path.is_dir():
        for entry in entries_of(source, list(inside.values())):
            held.update([entry.name, *folders_of(entry.name)])
    taken = {
        path: name
        for path, name in inside.items()
        if name in held or (not os.path.lexists(path) and old.files.under(number, name))
    }
    return taken | ({source.path: ""} if source.path in paths else {})
