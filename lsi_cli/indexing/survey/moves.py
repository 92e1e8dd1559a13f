"""Recognise an absent source, or an absent folder of one, at the path that it has moved to."""

from itertools import islice
from pathlib import Path

from lsi_cli.crawl.devices import absent_parts, mount_table, mounts_in
from lsi_cli.documents.files import FileKey, Kind, Source
from lsi_cli.documents.identity import NO_DIGEST
from lsi_cli.store.reader import IndexReader

SAMPLED_FILES = 20
"""How many files to compare. At least half must be at the new path, with the same content."""


def absent_keys(sources: dict[int, Source]) -> list[FileKey]:
    """For each source or folder that is absent: the source's number, and its name there."""
    mount_points = mount_table()
    return [
        (number, name)
        for number, source in sources.items()
        for name in absent_parts(source, mounts_in(source, mount_points))
    ]


def moved_here(old: IndexReader, absent: list[FileKey], path: Path) -> FileKey | None:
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
