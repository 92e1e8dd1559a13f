"""A quick look at whether the sources have changed. It ends at the first change."""

import os
import time
from pathlib import Path

from lsi_cli.crawl.listed import entries_of
from lsi_cli.crawl.walk import Entry
from lsi_cli.documents.files import GONE, FileRow
from lsi_cli.errors import InputError
from lsi_cli.store.reader import IndexReader

LISTED_AT_ONCE = 30_000
"""Up to so many documents, reading all the files' rows takes under a tenth of a second.
Beyond, each file is looked up as it is met, and one that is gone goes unnoticed."""
COMPARED_BYTES = 1 << 25
"""A larger file with a new time is not read to see if its content is new too."""


def has_changed(reader: IndexReader, seconds: float) -> bool | None:
    """None if that could not be told in time."""
    deadline, sources = time.monotonic() + seconds, reader.metadata.sources
    is_small = len(reader.documents) <= LISTED_AT_ONCE
    # By path, since a file that two sources hold is listed under only one of them.
    roots = {number: str(source.path) for number, source in sources.items()}
    known = reader.files.all() if is_small else {}
    rows = {_path(roots[number], name): row for (number, name), row in known.items()}
    unseen, is_sure = {path for path, row in rows.items() if row.size != GONE}, True
    for number, source in sources.items():
        try:
            for entry in entries_of(source):
                if time.monotonic() > deadline:
                    return None
                path = _path(roots[number], entry.name)
                row = rows.get(path) if is_small else _row_at(reader, (number, entry.name), path)
                if verdict := _differs(row, entry, path):
                    return True
                is_sure &= verdict is not None
                unseen.discard(path)
        except InputError:  # a folder that can no longer be listed
            return True
    return bool(unseen) if unseen or is_sure else None


def _path(root: str, name: str) -> str:
    return os.path.join(root, name).rstrip(os.sep)


def _row_at(reader: IndexReader, key: tuple[int, str], path: str) -> FileRow | None:
    return reader.files.get(key) or next(iter(reader.files.at(Path(path)).values()), None)


def _differs(row: FileRow | None, entry: Entry, path: str) -> bool | None:
    if row is None or row.size != entry.size:
        return True
    if row.problem or row.has_time(entry.modified):  # a skipped file has no digest to go by
        return False
    return not row.holds(Path(path)) if entry.size <= COMPARED_BYTES else None
