"""Read the files that a survey found new or changed, and documents that have no file."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from lsi_cli.arrays import Ints
from lsi_cli.documents.files import (
    GONE,
    NO_FILE,
    UNSETTLED,
    FileRow,
    Source,
    as_text,
    settled,
    shown_path,
)
from lsi_cli.documents.records import Record
from lsi_cli.errors import counted, names_flags, option_name, reworded
from lsi_cli.formats.blocks import Block, Job
from lsi_cli.formats.extract import EMPTY, Content, Request, skipped
from lsi_cli.formats.jobs import Planner, weight
from lsi_cli.formats.table import reader_version
from lsi_cli.indexing.read.ids import Ids
from lsi_cli.indexing.read.naming import Naming
from lsi_cli.indexing.resources import Resources
from lsi_cli.indexing.survey import File, Survey
from lsi_cli.progress import notice
from lsi_cli.store.document_store import DocumentStore, DocumentWriter
from lsi_cli.store.reader import IndexReader
from lsi_cli.store.reader.documents import Homes
from lsi_cli.store.writer import FileRows
from lsi_cli.text.columns import Tokenizer


class Reading(NamedTuple):
    sources: dict[int, Source]
    files: FileRows  # those that were read, are gone, or are remembered otherwise than before
    fresh: DocumentStore  # the documents that were read
    homes: Homes  # of those
    wanted: Ints  # those of them that the user has not taken out
    leaving: Ints  # the old documents that are gone, or were read again; ascending
    guessed_encodings: tuple[str, ...] = ()

    def tell_guesses(self) -> None:
        if guesses := Counter(self.guessed_encodings).most_common():
            listing = ", ".join(f"{counted(number, 'file')} as {name}" for name, number in guesses)
            notice(
                f"not UTF-8, so read by a guess: {listing}. "
                f"{option_name('encoding')} overrides that."
            )


class Intake:
    """Takes records first, then files. A build has them tokenized on the way, by its own `read`."""

    def __init__(
        self,
        resources: Resources,
        tokenizer: Tokenizer | None = None,
        read: Callable[[Iterator[Job]], Iterator[Block]] | None = None,
    ) -> None:
        self._resources = resources
        self._template, self._read = Job([], [], tokenizer), read or resources.read
        self._documents = DocumentWriter(resources.spill)
        self._homes: list[Ints] = [np.empty(0, np.int32)]
        self._numbered = [np.empty(0, bool)]
        self._contents: dict[int, Content] = {}  # by a file's place in the survey

    def add_records(self, records: Iterable[Record]) -> None:
        self._run(Planner(self._template, self._resources.job_size(0)).of_records(records), 0)

    def add_files(self, sources: dict[int, Source], files: list[File]) -> None:
        requests = []
        for place, file in enumerate(files):
            if file.entry and file.entry.problem:
                self._contents[place] = skipped(file.entry.problem)
            elif file.entry:
                requests.append(_request(sources[file.key[0]], file, place))
        if requests and self._resources.cluster:
            self._resources.cluster.check_visible(list(sources.values()))
        total = sum(map(weight, requests))
        planner = Planner(self._template, self._resources.job_size(total))
        # Files differ in how slow they are to read, so theirs are smaller jobs.
        self._run(planner.of_files(requests, self._resources.job_size(total // 4)), total)

    def _run(self, jobs: Iterator[Job], total: int) -> None:
        sizes: list[int] = []

        def measured() -> Iterator[Job]:
            for job in jobs:
                texts = (len(record.text) for _, content in job.ready for record in content.records)
                sizes.append(sum(map(weight, job.requests)) + sum(texts))
                yield job

        self._resources.progress("Reading", 0, total)
        for done, block in enumerate(self._read(measured()), 1):
            for place, content in block.contents:
                self._contents[place] = content  # of a file in several blocks, the last tells all
                for message in content.notices:
                    notice(message)
            self._documents.append(block.documents)
            self._homes.append(block.files)
            self._numbered.append(block.numbered)
            self._resources.progress("Reading", min(sum(sizes[:done]), total), total)

    def finish(self, sources: dict[int, Source], found: Survey, old: IndexReader | None) -> Reading:
        files, fresh = found.files, self._documents.finish()
        homes = Homes([file.key for file in files], np.concatenate(self._homes))
        contents = _without_failures(self._contents, sources, files)
        replaced = [row.key for row in found.gone]
        replaced += [files[n].key for n in contents if files[n].row and not contents[n].appended]
        leaving = old.documents.of_files(replaced) if old else np.empty(0, np.int64)

        ids = Ids(old, leaving)
        self._resources.check_ids(len(fresh), len(fresh.ids.data))
        prefixes, wanted = dict.fromkeys(contents, ""), np.arange(len(fresh))
        if old or not fresh.ids.are_distinct():
            self._resources.check_ids(len(fresh), len(fresh.ids.data), copies=2)
            naming = Naming(fresh, homes.places, np.concatenate(self._numbered), old, ids)
            naming.name_loose()
            sources, prefixes = naming.name_files(sources, files, contents)
            fresh, wanted = replace(fresh, ids=naming.final_ids()), np.flatnonzero(naming.wanted)
        # A file that the user took something out of is remembered, in case it comes back.
        rows: FileRows = {r.key: r._replace(size=GONE) if r.removed else None for r in found.gone}
        rows |= {file.key: file.row for file in files if file.row}
        rows |= {files[n].key: _row(files[n], contents[n], prefixes[n]) for n in contents}
        return Reading(
            sources=sources,
            files=rows,
            fresh=fresh,
            homes=homes,
            wanted=wanted,
            leaving=ids.leaving,
            guessed_encodings=tuple(filter(None, (c.guessed_encoding for c in contents.values()))),
        )


def _request(source: Source, file: File, place: int) -> Request:
    assert file.entry
    name, row = file.key[1], file.row
    is_current = row and row.reader == reader_version(row.format)
    return Request(
        path=source.path / name if name else Path(shown_path(source.path)),
        size=file.entry.size,
        settings=source.settings,
        named=not name,
        file=place,
        id=as_text(name or source.path.name),
        known=(row.size, row.digest) if row and is_current else (0, 0),
        names_flags=names_flags(),
    )


def _without_failures(
    contents: dict[int, Content], sources: dict[int, Source], files: list[File]
) -> dict[int, Content]:
    """A file that was indexed and cannot be read now is left as it was."""
    good, failures = {}, []
    for place in sorted(contents.keys() - {NO_FILE}):
        file, content = files[place], contents[place]
        was_misread = file.outdated and not content.passing
        if content.problem in ("", EMPTY) or not file.row or file.row.problem or was_misread:
            good[place] = content
        else:
            reason = reworded(content.problem).replace("\n", ", ").rstrip(".")
            failures.append(f"{shown_path(sources[file.key[0]].path / file.key[1])} ({reason})")
    if failures:
        more = f" and {len(failures) - 3:,} more" if len(failures) > 3 else ""
        notice(f"could not read {', '.join(failures[:3])}{more}: the old text stays indexed.")
    return good


def _row(file: File, content: Content, prefix: str) -> FileRow:
    assert file.entry
    return FileRow(
        *file.key,
        size=file.entry.size,
        modified=UNSETTLED if content.passing else settled(file.entry.modified),
        digest=content.digest,
        format=content.format,
        reader=reader_version(content.format),
        prefix=prefix,
        problem=content.problem,
        removed=file.row.removed if file.row else "",
    )
