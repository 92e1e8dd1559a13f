"""A quick look at whether the sources have changed. It ends at the first change."""

import time
from pathlib import Path

from lsi_cli.crawl.entries import Entry
from lsi_cli.crawl.listed_source import entries_of
from lsi_cli.crawl.patterns import with_inner_exclusions
from lsi_cli.documents.files import COMPARED_BYTES, REMOVED_WHOLE, FileRow, Kind
from lsi_cli.documents.identity import NO_STAMP
from lsi_cli.errors import InputError
from lsi_cli.store.reader import IndexReader

LISTED_AT_ONCE = 30_000
"""Up to so many documents, reading all the files' rows takes under a tenth of a second.
Beyond, each file is looked up as it is met, and one that is gone goes unnoticed."""


def has_changed(reader: IndexReader, seconds: float) -> bool | None:
    """Whether any source differs from the index; None if `seconds` were too few to tell."""
    deadline = time.monotonic() + seconds
    sources = reader.metadata.sources
    is_small = len(reader.documents) <= LISTED_AT_ONCE
    # By path, since a file that two sources hold is listed under only one of them.
    known = reader.files.all() if is_small else {}
    rows = {reader.metadata.location_of(key): row for key, row in known.items()}
    unseen = {path for path, row in rows.items() if row.has_text or row.is_unread}
    is_sure = True
    for number, source in sources.items():
        try:
            for entry in entries_of(with_inner_exclusions(source, sources.values())):
                if time.monotonic() > deadline:
                    return None
                path = source.location_of(entry.name)
                row = rows.get(path) if is_small else _row_at(reader, (number, entry.name), path)
                if verdict := _differs(row, entry, path):
                    return True
                is_sure &= verdict is not None
                unseen.discard(path)
        except InputError:  # a folder that can no longer be listed
            return True
    return bool(unseen) if unseen or is_sure else None


def _row_at(reader: IndexReader, key: tuple[int, str], path: str) -> FileRow | None:
    return reader.files.get(key) or next(iter(reader.files.at(Path(path)).values()), None)


def _differs(row: FileRow | None, entry: Entry, path: str) -> bool | None:
    """Whether a file differs from its row; None if it is too large to compare quickly."""
    if row and (entry.problem or row.removed == REMOVED_WHOLE):  # neither would be read
        return row.has_text and not (entry.problem and entry.problem.is_transient)
    if row is None or row.kind != Kind.FILE or row.size != entry.size:
        return True
    if row.stamp == entry.stamp != NO_STAMP:
        return False
    is_unsure = entry.size > COMPARED_BYTES and row.modified != entry.modified
    return None if is_unsure else not row.holds(path)
