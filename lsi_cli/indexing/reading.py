"""Read the files that a survey found new or changed."""

import json
from collections import Counter
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

import numpy as np

from lsi_cli.arrays import Ints
from lsi_cli.config import IndexSettings
from lsi_cli.errors import counted
from lsi_cli.indexing.survey import File
from lsi_cli.progress import Progress, notice
from lsi_cli.sources.catalog import (
    NO_FILE,
    UNSETTLED,
    Catalog,
    FileRow,
    Source,
    settled,
    shown_path,
)
from lsi_cli.sources.extract import EMPTY, Content, Request, extract_all, skipped
from lsi_cli.sources.gather import Gatherer, own_ids
from lsi_cli.sources.records import Record

DROPPED = -2


class Reading(NamedTuple):
    sources: list[Source]
    rows: list[FileRow]  # every file, whether it was read or not
    fresh: Catalog  # the documents that were read
    kept: Ints  # for each old document its file's new row, or DROPPED if it is gone or read again
    guessed_encodings: tuple[str, ...] = ()

    def tell_guesses(self) -> None:
        if guesses := Counter(self.guessed_encodings).most_common():
            listing = ", ".join(f"{counted(number, 'file')} as {name}" for name, number in guesses)
            notice(f"not UTF-8, so read by a guess: {listing}. --encoding overrides that.")


def read(
    sources: list[Source],
    files: list[File],
    documents: list[Record],
    old: Catalog | None,
    settings: IndexSettings,
    progress: Progress,
) -> Reading:
    contents = _contents(sources, files, settings.jobs, progress)
    kept, taken = _kept(old, files, contents, documents) if old else (np.empty(0, int), set())
    gatherer, sources = Gatherer(settings.passages, taken), list(sources)
    gatherer.add_without_file(documents)
    rows = {number: file.row for number, file in enumerate(files) if file.row}
    known_sources = {row.source for row in rows.values()}

    # Files that were indexed before go first, so that they keep their ids.
    order = sorted(contents, key=lambda number: files[number].row is None)
    for position, group in groupby(order, lambda number: files[number].source):
        numbers, source = list(group), sources[position]
        if position not in known_sources:
            ids = [
                id for n in numbers for id in own_ids(source, files[n].name, contents[n].records)
            ]
            source = sources[position] = gatherer.prefixed(source, ids)
        for number in numbers:
            rows[number] = _gather(gatherer, number, source, files[number], contents[number])
    guessed = tuple(filter(None, (content.guessed_encoding for content in contents.values())))
    return Reading(sources, [rows[n] for n in range(len(files))], gatherer.catalog(), kept, guessed)


def _contents(
    sources: list[Source], files: list[File], jobs: int | None, progress: Progress
) -> dict[int, Content]:
    """By file number. A file that was indexed and cannot be read now is left out."""
    contents, requests = {}, {}
    for number, (position, name, _, _, entry) in enumerate(files):
        source = sources[position]
        if entry and entry.problem:
            contents[number] = skipped(entry.problem)
        elif entry:
            path = source.path / name if name else Path(shown_path(source.path))
            requests[number] = Request(path, entry.size, source.settings, named=not name)
    numbers = list(requests)
    progress("Reading", 0, 0)
    for done, (position, content) in enumerate(extract_all(list(requests.values()), jobs), 1):
        contents[numbers[position]] = content
        progress("Reading", done, len(requests))

    contents, failures = dict(sorted(contents.items())), []
    for number, content in list(contents.items()):
        file = files[number]
        if content.problem not in ("", EMPTY) and file.row and not file.row.problem:
            reason = contents.pop(number).problem.replace("\n", ", ").rstrip(".")
            failures.append(f"{shown_path(sources[file.source].path / file.name)} ({reason})")
    if failures:
        more = f" and {len(failures) - 3:,} more" if len(failures) > 3 else ""
        notice(f"could not read {', '.join(failures[:3])}{more}: the old text stays indexed.")
    return contents


def _kept(
    old: Catalog, files: list[File], contents: dict[int, Content], documents: list[Record]
) -> tuple[Ints, set[str]]:
    """Reading.kept, and the ids of the documents that stay."""
    size = max([int(old.files.max()), *(file.old or 0 for file in files)]) + 2
    new_rows = np.full(size, DROPPED)
    new_rows[NO_FILE] = NO_FILE
    for number, file in enumerate(files):
        if file.old is not None and number not in contents:
            new_rows[file.old] = number
    kept = new_rows[old.files]
    if not contents and not documents:
        return kept, set()
    ids = np.array(old.ids.tolist(), object)
    if replaced := {document.id for document in documents}:
        loose = np.flatnonzero(kept == NO_FILE)
        kept[loose[[id in replaced for id in ids[loose]]] if len(loose) else loose] = DROPPED
    return kept, set(ids[kept != DROPPED])


def _gather(
    gatherer: Gatherer, number: int, source: Source, file: File, content: Content
) -> FileRow:
    assert file.entry
    records, removed = content.records, file.row.removed if file.row else ""
    if removed:
        unwanted = set(json.loads(removed))
        ids = own_ids(source, file.name, records)
        records = [record for id, record in zip(ids, records, strict=True) if id not in unwanted]
    prefix = file.row.prefix if file.row else source.prefix
    return FileRow(
        file.source,
        file.name,
        file.entry.size,
        UNSETTLED if content.passing else settled(file.entry.modified),
        content.digest,
        content.layout,
        gatherer.add_file(number, source, file.name, content._replace(records=records), prefix),
        content.problem,
        removed,
    )
