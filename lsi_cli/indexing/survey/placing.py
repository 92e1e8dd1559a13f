"""Where the paths given to an update belong: in a source that the index has, or in a new one."""

import os
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from lsi_cli.crawl.devices import absent_parts, is_present, mount_table, mounts_in
from lsi_cli.crawl.listed_source import entries_of, listed_source, with_names
from lsi_cli.crawl.listing import NamesBySource
from lsi_cli.crawl.patterns import with_paths_inside
from lsi_cli.documents.files import FileKey, Kind, Source, folders_of, shown_path, within
from lsi_cli.documents.identity import NO_DIGEST
from lsi_cli.progress import notice
from lsi_cli.store.reader import IndexReader

SAMPLED_FILES = 20
"""How many files to compare. At least half must be at the new path, with the same content."""


class Placement(NamedTuple):
    sources: dict[int, Source]  # all, from now on
    scope: NamesBySource
    restored: NamesBySource  # what was named, and so is wanted again if it was removed
    vacated: NamesBySource  # absent folders whose files are at a named path now


def placed(old: IndexReader, named: list[Source]) -> Placement:
    """Assign each named path to an existing source, or make it a new one.

    If the path is where an absent source has moved to, that source keeps its number and ids. If it
    is where a folder of a source has moved to, the files count as renamed.
    """
    sources = dict(old.metadata.sources)
    scope: NamesBySource = {}
    vacated: NamesBySource = {}
    moved = set()
    absent = _absent_keys(sources) if named else []
    for source in named:
        is_known = source.listed or any(other.path == source.path for other in sources.values())
        for (number, folder), path in [] if is_known else _moves(old, absent, source.path):
            absent.remove((number, folder))
            was = shown_path(sources[number].location_of(folder))
            notice(f"{was} has moved to {shown_path(path)}.")
            if folder:
                vacated.setdefault(number, []).append(folder)
            else:
                sources[number] = sources[number]._replace(path=path)
                scope[number] = [""]
                moved.add(number)
        if not is_known and any(sources[number].path == source.path for number in moved):
            continue
        paths = [source.path / name for name in source.names] or [source.path]
        # A source that is the very path goes before a folder that holds it.
        for number, other in sorted(sources.items(), key=lambda pair: pair[1].path != source.path):
            if taken := _taken(old, number, other, paths, from_list=bool(source.listed)):
                scope.setdefault(number, []).extend(taken.values())
                paths = [path for path in paths if path not in taken]
                if other.listed:
                    new = (name for path, name in taken.items() if name and os.path.lexists(path))
                    sources[number] = with_names(other, new)
        if paths := [path for path in paths if os.path.lexists(path)]:
            number = max(sources, default=-1) + 1
            added = listed_source(paths, source.settings) if source.listed else source
            sources[number] = with_paths_inside(added)
            scope[number] = [""]
    restored = {number: names for number, names in scope.items() if number not in moved}
    return Placement(sources, scope, restored, vacated)


def _taken(
    old: IndexReader, number: int, source: Source, paths: list[Path], from_list: bool
) -> dict[Path, str]:
    """Those of `paths` that belong to a source, with their names there."""
    inside = {path: name for path in paths if (name := source.name_of(path))}
    if source.listed:  # a list adds to it; a path that is named by itself must be in it already
        listed = set(source.names)
        return {path: name for path, name in inside.items() if from_list or within(name, listed)}
    held: set[str] = set()
    if inside and source.path.is_dir() and is_present(source.path):
        for entry in entries_of(source, list(inside.values())):
            held.update([entry.name, *folders_of(entry.name)])
    taken = {
        path: name
        for path, name in inside.items()
        if name in held or (not is_present(path) and old.files.under(number, name))
    }
    return taken | ({source.path: ""} if source.path in paths else {})


def _absent_keys(sources: dict[int, Source]) -> list[FileKey]:
    """For each source or folder that is absent: the source's number, and its name there."""
    mount_points = mount_table()
    return [
        (number, name)
        for number, source in sources.items()
        for name in absent_parts(source, mounts_in(source, mount_points))
    ]


def _moves(old: IndexReader, absent: list[FileKey], path: Path) -> list[tuple[FileKey, Path]]:
    """Those of `absent` that are at `path` now, or below it, each with its new path.

    Below it, a source is looked for under the last names of its old path: once /mnt/disk has
    become /media/usb, the source /mnt/disk/notes is found at /media/usb/notes.
    """
    sources = old.metadata.sources
    moves = {key: path} if (key := _moved_here(old, absent, path)) else {}
    for key in absent:
        number, folder = key
        if folder or key in moves:
            continue
        names = sources[number].path.parts[1:]
        taken = {*moves.values(), *(source.path for source in sources.values())}
        for start in range(len(names)):
            below = path.joinpath(*names[start:])
            if below not in taken and os.path.exists(below) and _moved_here(old, [key], below):
                moves[key] = below
                break
    return list(moves.items())


def _moved_here(old: IndexReader, absent: list[FileKey], path: Path) -> FileKey | None:
    """The one among `absent` that `path` is most like, if it is like any."""
    likeness = {key: _likeness(old, key, path) for key in absent}
    best = max(likeness, key=likeness.__getitem__, default=None)
    return best if best and likeness[best] >= 1 / 2 else None


def _likeness(old: IndexReader, absent: FileKey, path: Path) -> float:
    """The share of a sample of the absent folder's files that are under `path`, unchanged."""
    rows = [row for row in old.files.under(*absent).values() if row.kind == Kind.FILE]
    rows = [row for row in rows if row.digest != NO_DIGEST] or rows
    sample = list(islice(rows, 0, None, len(rows) // SAMPLED_FILES + 1))
    found = sum(row.holds(path / row.name[len(absent[1]) :].lstrip("/")) for row in sample)
    return found / max(len(sample), 1)
