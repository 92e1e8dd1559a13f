"""Recognise an absent source at the path that it has moved to."""

from itertools import islice
from pathlib import Path

from lsi_cli.crawl.devices import is_present
from lsi_cli.documents.files import Kind, Source
from lsi_cli.documents.identity import NO_DIGEST
from lsi_cli.store.reader import IndexReader

SAMPLED_FILES = 20
"""Spread over the source. At least half must be at the new path, with their names and content."""


def moved_here(old: IndexReader, sources: dict[int, Source], path: Path) -> int | None:
    """The number of the absent source that `path` is most like, if it is like any."""
    likeness = {
        number: _likeness(old, number, source._replace(path=path))
        for number, source in sources.items()
        if number in old.metadata.sources and not is_present(source.path)
    }
    best = max(likeness, key=likeness.__getitem__, default=None)
    return best if best is not None and likeness[best] >= 1 / 2 else None


def _likeness(old: IndexReader, number: int, moved: Source) -> float:
    rows = [row for row in old.files.under(number, "").values() if row.kind == Kind.FILE]
    rows = [row for row in rows if row.digest != NO_DIGEST] or rows
    sample = list(islice(rows, 0, None, len(rows) // SAMPLED_FILES + 1))
    return sum(row.holds(moved.location_of(row.name)) for row in sample) / max(len(sample), 1)
