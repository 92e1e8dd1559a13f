"""Compare the sources with what an index remembers of them, reading no file that looks the same."""

import os
from collections.abc import Callable
from functools import cache
from operator import itemgetter
from pathlib import Path
from typing import NamedTuple

from lsi_cli.crawl.listed import entries_of
from lsi_cli.crawl.walk import Entry
from lsi_cli.documents.files import FileKey, FileRow, Source, settled, shown_path, within
from lsi_cli.errors import InputError
from lsi_cli.formats.table import reader_version

Scope = dict[int, list[str]]
"""By source, the names of the files and folders to look at. "" is the whole source."""


class File(NamedTuple):
    """A file that is new, or may not be as the index remembers it."""

    key: FileKey
    row: FileRow | None  # its old row, brought up to date as far as is possible without reading
    entry: Entry | None = None  # given when the file must be read
    outdated: bool = False  # it is the same file, but its reader is not


class Survey(NamedTuple):
    files: list[File]  # within the scope, in the order of a fresh build
    gone: list[FileRow]


def survey(sources: dict[int, Source], known: dict[FileKey, FileRow], scope: Scope) -> Survey:
    """`known` has at least the files, of any source, whose paths lie within the scope."""
    roots = {number: os.path.join(source.path, "") for number, source in sources.items()}
    # Where sources overlap, a file belongs to the one that had it first.
    shared = known if len(sources) > 1 else ()
    owners = {(roots[source] + name).rstrip(os.sep): source for source, name in shared}
    current_reader, unseen = cache(reader_version), dict(known)
    files: dict[FileKey, File] = {}
    unlisted: Scope = {}
    tops = {number: set(names) for number, names in scope.items()}
    for number, names in tops.items():
        is_whole = "" in names
        for entry in entries_of(sources[number], scope[number]):
            name, size, modified, problem = entry
            path, key = (roots[number] + name).rstrip(os.sep), (number, name)
            if not (is_whole or within(name, names)) or owners.setdefault(path, number) != number:
                continue
            if problem and name.endswith("/"):
                unlisted.setdefault(number, []).append(name)
            row = unseen.pop(key, None) or known.get(key)
            is_settled = row and row.size == size and row.has_time(modified)
            if not row or problem or not (is_settled or _unchanged(row, entry, path)):
                files[key] = File(key, row, entry)
            elif row.reader != current_reader(row.format):
                files[key] = File(key, row, entry, outdated=True)
            elif not is_settled:
                files[key] = File(key, row._replace(modified=settled(modified)))

    gone = []
    for (number, name), row in unseen.items():
        if within(name, unlisted.get(number, [])):
            files[row.key] = File(row.key, row)
        elif within(name, tops.get(number, ())):
            gone.append(row)
    return Survey(sorted(files.values(), key=itemgetter(0)), gone)


def _unchanged(row: FileRow, entry: Entry, path: str) -> bool:
    return row.size == entry.size and row.holds(Path(path))


def is_present(source: Path) -> bool:
    """An unplugged disk leaves no folder, or an empty mount point."""
    try:
        if not source.is_dir():
            return source.exists()
        with os.scandir(source) as entries:
            return any(entries)
    except OSError:
        return False


def check_present(source: Path, has_documents: Callable[[], bool]) -> None:
    if is_present(source) or (os.path.lexists(source) and not has_documents()):
        return
    name = shown_path(source)
    state = "empty or unreadable" if os.path.isdir(source) else "missing"
    raise InputError(
        f"the source {name} is {state}, so nothing was changed. "
        f"Bring it back, or drop it and its documents with `lsi remove {name}`; "
        f"`lsi update {name}` can add it again later."
    )
