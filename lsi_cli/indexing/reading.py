"""Read the files that a survey found new or changed, into one catalog."""

import json
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

import numpy as np

from lsi_cli.arrays import Ints, Strings
from lsi_cli.config import IndexSettings
from lsi_cli.errors import InputError, counted
from lsi_cli.indexing.resources import Resources
from lsi_cli.indexing.survey import File
from lsi_cli.progress import notice
from lsi_cli.shelves import Stack
from lsi_cli.sources.blocks import Job, catalog_of
from lsi_cli.sources.catalog import (
    NO_FILE,
    UNSETTLED,
    Catalog,
    FileRow,
    Source,
    as_text,
    settled,
    shown_path,
)
from lsi_cli.sources.extract import EMPTY, Content, Request, repeated_id, skipped
from lsi_cli.sources.ids import Ids, first_repeat
from lsi_cli.sources.jobs import Planner, weight
from lsi_cli.sources.records import Layout, Record
from lsi_cli.text.tokens import TokenStack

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


class Reader:
    """Takes records first, then files. With `tokens` it has them tokenized on the way."""

    def __init__(
        self, settings: IndexSettings, resources: Resources, tokens: TokenStack | None = None
    ) -> None:
        self.resources, self.tokens = resources, tokens
        self.template = Job([], [], settings.passages, scanner_for(settings) if tokens else None)
        self.catalog = Stack(catalog_of([], False), "catalog", resources.shelf)
        self.contents: dict[int, Content] = {}

    def add_records(self, records: Iterable[Record]) -> None:
        self._run(Planner(self.template, self.resources.job_size(0)).of_records(records), 0)

    def add_files(self, sources: list[Source], files: list[File]) -> None:
        requests = []
        for number, (position, name, _, row, entry) in enumerate(files):
            source = sources[position]
            if entry and entry.problem:
                self.contents[number] = skipped(entry.problem)
            elif entry:
                path = source.path / name if name else Path(shown_path(source.path))
                removed = frozenset(json.loads(row.removed) if row and row.removed else ())
                known = (row.size, row.digest) if row else (0, 0)
                id = as_text(name or source.path.name)
                requests.append(
                    Request(
                        path,
                        entry.size,
                        source.settings,
                        not name,
                        number,
                        id,
                        removed,
                        known=known,
                    )
                )
        total = sum(map(weight, requests))
        planner = Planner(self.template, self.resources.job_size(total))
        # Files differ in how slow they are to read, so theirs are smaller jobs.
        self._run(planner.of_files(requests, self.resources.job_size(total // 4)), total)

    def _run(self, jobs: Iterator[Job], total: int) -> None:
        sizes: list[int] = []

        def measured() -> Iterator[Job]:
            for job in jobs:
                texts = (len(record.text) for _, content in job.ready for record in content.records)
                sizes.append(sum(map(weight, job.requests)) + sum(texts))
                yield job

        self.resources.progress("Reading", 0, total)
        for done, block in enumerate(self.resources.read(measured()), 1):
            for file, content in block.contents:
                self.contents[file] = content  # of a file in several blocks, the last tells all
                for message in content.notices:
                    notice(message)
            self.catalog.append(block.catalog)
            if self.tokens and block.tokens:
                self.tokens.append(block.tokens)
                self.resources.check_words(len(self.tokens.numbers))
            self.resources.progress("Reading", min(sum(sizes[:done]), total), total)

    def finish(self, sources: list[Source], files: list[File], old: Catalog | None) -> Reading:
        fresh: Catalog = self.catalog.finish()
        contents = _without_failures(self.contents, sources, files)
        kept = _kept(old, files, contents) if old else np.empty(0, int)
        sources, rows = list(sources), {n: file.row for n, file in enumerate(files) if file.row}
        if contents or len(fresh):
            fresh, prefixes = _named(fresh, old, kept, sources, files, contents)
            rows |= {n: _row(files[n], contents[n], prefixes[n]) for n in contents}
        guessed = tuple(filter(None, (content.guessed_encoding for content in contents.values())))
        return Reading(sources, [rows[n] for n in range(len(files))], fresh, kept, guessed)


def scanner_for(settings: IndexSettings) -> str:
    return "tallies" if settings.format == "matrix" else "text"


def _without_failures(
    contents: dict[int, Content], sources: list[Source], files: list[File]
) -> dict[int, Content]:
    """A file that was indexed and cannot be read now is left as it was."""
    good, failures = {}, []
    for number in sorted(contents.keys() - {NO_FILE}):
        file, problem = files[number], contents[number].problem
        if problem not in ("", EMPTY) and file.row and not file.row.problem:
            reason = problem.replace("\n", ", ").rstrip(".")
            failures.append(f"{shown_path(sources[file.source].path / file.name)} ({reason})")
        else:
            good[number] = contents[number]
    if failures:
        more = f" and {len(failures) - 3:,} more" if len(failures) > 3 else ""
        notice(f"could not read {', '.join(failures[:3])}{more}: the old text stays indexed.")
    return good


def _kept(old: Catalog, files: list[File], contents: dict[int, Content]) -> Ints:
    size = max([int(old.files.max()), *(file.old or 0 for file in files)]) + 2
    new_rows = np.full(size, DROPPED)
    new_rows[NO_FILE] = NO_FILE
    for number, file in enumerate(files):
        if file.old is not None and (number not in contents or contents[number].appended):
            new_rows[file.old] = number
    kept: Ints = new_rows[old.files]
    return kept


def _named(
    fresh: Catalog,
    old: Catalog | None,
    kept: Ints,
    sources: list[Source],
    files: list[File],
    contents: dict[int, Content],
) -> tuple[Catalog, dict[int, str]]:
    """The catalog with its final ids, and each file's prefix. `kept` and `sources` are amended."""
    own, heads = np.array(fresh.ids.tolist(), object), np.flatnonzero(fresh.parts == 0)
    edges = np.searchsorted(fresh.files[heads], np.arange(NO_FILE, len(files) + 1)).tolist()

    def rows_of(file: int) -> Ints:
        return heads[edges[file + 1] : edges[file + 2]]

    loose = own[rows_of(NO_FILE)].tolist()
    old_ids = np.array(old.ids.tolist() if old else [], object)
    if replacing := set(loose):
        kept[[row for row in np.flatnonzero(kept == NO_FILE) if old_ids[row] in replacing]] = (
            DROPPED
        )
    ids = Ids(set(old_ids[kept != DROPPED]))
    if (repeat := first_repeat(loose)) or not ids.taken.isdisjoint(loose):
        twice = loose[repeat[0]] if repeat else min(ids.taken & replacing)
        raise InputError(f"two documents have the id '{twice}'. Give each its own.")
    ids.taken |= replacing

    # Files that were indexed before go first, so that they keep their ids.
    prefixes, known = {}, {file.source for file in files if file.row}
    order = sorted(contents, key=lambda number: files[number].row is None)
    for position, group in groupby(order, lambda number: files[number].source):
        by_file, source = (
            {number: own[rows_of(number)].tolist() for number in group},
            sources[position],
        )
        if position not in known:
            source = sources[position] = ids.prefixed(
                source, [id for n in by_file for id in by_file[n]]
            )
        for number, names in by_file.items():
            file = files[number]
            if not file.name and (repeat := first_repeat(names)):  # its blocks could not know
                raise repeated_id(
                    shown_path(source.path),
                    names[repeat[0]],
                    *fresh.lines[rows_of(number)[list(repeat)]],
                )
            if (
                contents[number].appended
                and file.row
                and (again := ids.taken.intersection(file.row.prefix + id for id in names))
            ):
                raise InputError(
                    f"{shown_path(source.path)} repeats the id '{min(again)}' on a new line."
                )
            holds_records = file.name and contents[number].layout == Layout.RECORD
            label = (
                source.prefix + as_text(file.name) if holds_records else as_text(source.path.name)
            )
            prefixes[number] = ids.claim(
                names, file.row.prefix if file.row else source.prefix, label
            )
    if any(prefixes.values()):
        starts = np.array([*(prefixes.get(number, "") for number in range(len(files))), ""], object)
        fresh = replace(fresh, ids=Strings.of(starts[fresh.files] + own))
    return fresh, prefixes


def _row(file: File, content: Content, prefix: str) -> FileRow:
    assert file.entry
    modified = UNSETTLED if content.passing else settled(file.entry.modified)
    removed = file.row.removed if file.row else ""
    return FileRow(
        file.source,
        file.name,
        file.entry.size,
        modified,
        content.digest,
        content.layout,
        prefix,
        content.problem,
        removed,
    )
