"""Compare the sources with what an index remembers of them, reading no file that looks the same."""

import os
from pathlib import Path
from typing import NamedTuple

from lsi_cli.errors import InputError
from lsi_cli.sources.catalog import GONE, FileRow, Source, settled, shown_path
from lsi_cli.sources.walk import Entry, list_files

Scope = dict[int, list[str]]
"""By source, the names of the files and folders to look at. "" is the whole source."""


class File(NamedTuple):
    """A file that the index will hold."""

    source: int
    name: str
    old: int | None  # its row in the old index
    row: FileRow | None  # that row, brought up to date as far as is possible without reading
    entry: Entry | None  # given when the file must be read


def within(name: str, names: list[str]) -> bool:
    return any(not top or name == top or name.startswith(top.rstrip("/") + "/") for top in names)


def survey(sources: list[Source], rows: list[FileRow], scope: Scope) -> list[File]:
    """The files, in the order of a fresh build. Those outside `scope` stay as they are."""
    old = {(row.source, row.name): number for number, row in enumerate(rows)}
    roots = [str(source.path) for source in sources]
    # Where sources overlap, a file belongs to the one that had it first.
    owners = {os.path.join(roots[source], name).rstrip(os.sep): source for source, name in old}
    files: dict[tuple[int, str], File] = {}
    unlisted: Scope = {}
    filled = {row.source for row in rows}
    for number, names in scope.items():
        source = sources[number]
        _check_present(source.path, number in filled)
        for entry in list_files(source.path, source.settings):
            path = os.path.join(roots[number], entry.name).rstrip(os.sep)
            if not within(entry.name, names) or owners.setdefault(path, number) != number:
                continue
            if entry.name.endswith("/"):
                unlisted.setdefault(number, []).append(entry.name)
            known = old.get((number, entry.name))
            row = None if known is None else rows[known]
            if row and not entry.problem and _unchanged(row, entry, path):
                row = row._replace(modified=settled(entry.modified))
                files[number, entry.name] = File(number, entry.name, known, row, None)
            else:
                files[number, entry.name] = File(number, entry.name, known, row, entry)

    for (number, name), known in old.items():
        row = rows[known]
        if (number, name) in files:
            continue
        if not within(name, scope.get(number, [])) or within(name, unlisted.get(number, [])):
            files[number, name] = File(number, name, known, row, None)
        elif row.removed:  # remembered, in case the file comes back
            files[number, name] = File(number, name, None, row._replace(size=GONE), None)
    return [files[key] for key in sorted(files)]


def _unchanged(row: FileRow, entry: Entry, path: str) -> bool:
    if row.size != entry.size:
        return False
    return row.has_time(entry.modified) or row.holds(Path(path))


def is_present(source: Path) -> bool:
    """An unplugged disk leaves no folder, or an empty mount point."""
    try:
        return any(source.iterdir()) if source.is_dir() else source.exists()
    except OSError:
        return False


def _check_present(source: Path, had_files: bool) -> None:
    if not is_present(source) and (had_files or not os.path.lexists(source)):
        name, state = (
            shown_path(source),
            "empty or unreadable" if os.path.isdir(source) else "missing",
        )
        raise InputError(
            f"the source {name} is {state}, so nothing was changed. "
            f"Bring it back, or drop its documents with `lsi remove {name}`."
        )
