"""Read the files that a plan names, and documents that have no file."""

from collections import Counter, defaultdict
from collections.abc import Callable, Container, Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from lsi_cli.arrays import NO_INTS, Ints, Mask, distinct
from lsi_cli.documents.files import NO_FILE, FileKey, FileRow, Source, shown_path
from lsi_cli.documents.identity import NO_DIGEST
from lsi_cli.documents.records import Record
from lsi_cli.documents.table import DocumentTable
from lsi_cli.errors import InputError, counted, names_flags, one_line, option_name
from lsi_cli.formats.blocks import Block, Job
from lsi_cli.formats.extract import EMPTY, FileContent, KnownPart, ReadRequest, failure
from lsi_cli.formats.file.nesting import Unpacked
from lsi_cli.formats.jobs import JobCutter, weight
from lsi_cli.formats.table import reader_version
from lsi_cli.indexing.plan.steps import Outcome, Plan, Step, after_reading
from lsi_cli.indexing.read.carrying import carried
from lsi_cli.indexing.read.naming import Fresh, Naming, duplicate_id_error
from lsi_cli.indexing.resources import Resources
from lsi_cli.progress import notice
from lsi_cli.store.document_store import DocumentStore, DocumentWriter
from lsi_cli.store.reader import IndexReader
from lsi_cli.store.reader.documents import DocumentFiles
from lsi_cli.store.writer import FileRows
from lsi_cli.text.columns import Tokenizer


class Reading(NamedTuple):
    """A plan in which nothing is left to read, with the documents that it adds and takes away."""

    plan: Plan
    fresh: DocumentStore  # the documents that were read, or carried over a rename
    fresh_files: DocumentFiles  # the file of each, among the plan's files
    wanted: Ints  # those of them that are to be indexed
    leaving: Ints  # the old documents that are gone, or were read again; ascending
    errors: dict[FileKey, str]  # for named files that are malformed, and keep their old text
    guessed_encodings: tuple[str, ...]

    @property
    def files(self) -> FileRows:
        """The rows to write; sorted."""
        return {key: step.after for key, step in self.plan.steps.items() if step.is_written}

    def tell_guesses(self) -> None:
        """Print a note of how many files were decoded by a guessed encoding."""
        if guesses := Counter(self.guessed_encodings).most_common():
            listing = ", ".join(f"{counted(number, 'file')} as {name}" for name, number in guesses)
            notice(
                f"not UTF-8, so read by a guess: {listing}. "
                f"{option_name('encoding')} overrides that."
            )


class Intake:
    """Reads all that a write adds: call `add_records`, then `finish` with the plan.

    A build passes a `tokenizer` and a `read` function, so that texts are tokenized as they are
    read.
    """

    def __init__(
        self,
        resources: Resources,
        tokenizer: Tokenizer | None = None,
        read: Callable[[Iterator[Job]], Iterator[Block]] | None = None,
    ) -> None:
        self._resources = resources
        self._template = Job([], [], tokenizer)
        self._read = read or resources.read
        self._documents = DocumentWriter(resources.spill)
        self._file_places: list[Ints] = [np.empty(0, np.int32)]
        self._numbered = [np.empty(0, bool)]
        self._contents: dict[int, FileContent] = {}  # by a file's place among the plan's steps
        self._left_out: dict[int, Unpacked] = defaultdict(Unpacked)  # likewise
        self._strict: Container[int] = ()  # the places at which a malformed file is an error

    def add_records(self, records: Iterable[Record]) -> None:
        self._run(JobCutter(self._template, self._resources.job_size(0)).of_records(records), 0)

    def finish(self, plan: Plan, old: IndexReader | None, is_strict: bool = False) -> Reading:
        """Read the files that the plan names, and settle all ids.

        A malformed file that is itself a source is an error if the source is new, or if
        `is_strict`. Otherwise it keeps its old text.
        """
        keys = list(plan.steps)
        steps = list(plan.steps.values())
        indexed = old.metadata.sources if old and not is_strict else {}
        self._strict = {place for place, key in enumerate(keys) if key[0] not in indexed}
        self._read_files(plan)
        for place, unpacked in self._left_out.items():
            number, name = keys[place]
            notice(f"{shown_path(plan.sources[number].location_of(name))}: {unpacked.note()}")
        for table, places in carried(plan, old, self._resources.job_size(0)) if old else ():
            self._append(table, places, np.zeros(len(table), bool))
        fresh = Fresh(
            self._documents.finish(),
            np.concatenate(self._file_places),
            np.concatenate(self._numbered),
        )
        self._contents.pop(NO_FILE, None)
        self._resources.check_ids(len(fresh.documents), len(fresh.documents.ids.data))
        may_clash = bool(old) or not fresh.documents.ids.are_distinct()

        for place in self._contents:
            content = self._contents[place] = self._final_content(
                plan, keys[place], place, fresh, old, may_clash
            )
            steps[place] = after_reading(steps[place], content, reader_version(content.format))
        plan = plan._replace(steps=dict(zip(keys, steps, strict=True)))
        leaving = _leaving(plan, old.with_unread_files) if old else NO_INTS
        documents = fresh.documents
        wanted: Ints = np.arange(len(documents))
        has_one_origin = len(plan.sources) + (NO_FILE in fresh.file_places[:1]) == 1
        has_unread = any(step.outcome == Outcome.NO_TEXT for step in steps)
        if may_clash or (has_unread and not has_one_origin):  # one source's names are all distinct
            self._resources.check_ids(len(documents), len(documents.ids.data), copies=2)
            plan, ids, wanted, leaving = Naming(fresh, old, leaving).named(plan)
            documents = replace(documents, ids=ids)
        contents = self._contents
        return Reading(
            plan=plan,
            fresh=documents,
            fresh_files=DocumentFiles(keys, fresh.file_places),
            wanted=wanted,
            leaving=leaving[leaving < len(old.documents)] if old else leaving,
            errors={keys[place]: found.error for place, found in contents.items() if found.error},
            guessed_encodings=tuple(filter(None, (c.guessed_encoding for c in contents.values()))),
        )

    def _read_files(self, plan: Plan) -> None:
        """Cut the files that the plan wants read into jobs of like size, and run those."""
        requests = [
            _request(plan.sources[key[0]], step, place)
            for place, (key, step) in enumerate(plan.steps.items())
            if step.outcome == Outcome.TO_READ
        ]
        if not requests:
            return
        if self._resources.cluster:
            numbers = {number for number, _ in plan.to_read}
            self._resources.cluster.check_visible([plan.sources[number] for number in numbers])
        total = sum(
            weight(r._replace(size=max(r.size - r.known.size, 0)) if r.known else r)
            for r in requests
        )
        cutter = JobCutter(self._template, self._resources.job_size(total))
        # Files differ in how slow they are to read, so theirs are smaller jobs.
        self._run(cutter.of_files(requests, self._resources.job_size(total // 4)), total)

    def _run(self, jobs: Iterator[Job], total: int) -> None:
        """Run the jobs and keep their documents. `total` is their weight, for the progress bar."""
        sizes: list[int] = []

        def measured() -> Iterator[Job]:
            for job in jobs:
                texts = (len(record.text) for _, content in job.ready for record in content.records)
                sizes.append(sum(map(weight, job.requests)) + sum(texts))
                yield job

        self._resources.progress("Reading", 0, total)
        for done, block in enumerate(self._read(measured()), 1):
            for place, content in block.contents:
                self._record_content(place, content)
            self._append(block.documents, block.files, block.numbered)
            self._resources.progress("Reading", min(sum(sizes[:done]), total), total)

    def _append(self, documents: DocumentTable, places: Ints, numbered: Mask) -> None:
        self._documents.append(documents)
        self._file_places.append(places)
        self._numbered.append(numbered)

    def _record_content(self, place: int, content: FileContent) -> None:
        """Keep what one block says of a file: of several, the first failure or else the last."""
        for message in content.notices:
            notice(message)
        if content.error and place in self._strict:
            raise InputError(content.error)
        if content.left_out:
            self._left_out[place].left_out.update(content.left_out)
        earlier = self._contents.get(place, content)
        guess = content.guessed_encoding or earlier.guessed_encoding
        self._contents[place] = (
            earlier if earlier.problem else content._replace(guessed_encoding=guess)
        )

    def _final_content(
        self,
        plan: Plan,
        key: FileKey,
        place: int,
        fresh: Fresh,
        old: IndexReader | None,
        may_clash: bool,
    ) -> FileContent:
        """What a file gave, once all its blocks are in."""
        content = self._contents[place]
        source = plan.sources[key[0]]
        rows = fresh.rows_of(place)
        if content.problem and len(rows) and not old:  # a build has counted those already
            path = shown_path(source.location_of(key[1]))
            if not key[1]:
                raise InputError(f"cannot read {path}: {one_line(content.problem)}.")
            notice(
                f"read only a part of {path} ({one_line(content.problem)}). "
                "`lsi update` tries again."
            )
            # Only a mailbox is read in parts though it is no source itself.
            return content._replace(problem="", digest=NO_DIGEST, format="mbox")
        if content.problem:
            return content
        step = plan.steps[key]
        before = step.origin if content.appended else None
        if (
            may_clash
            and not key[1]
            and (error := duplicate_id_error(source, fresh, rows, before, old))
        ):
            if place in self._strict:
                raise error
            return failure(_request(source, step, place), error)
        has_documents = len(rows) or content.appended
        return content if has_documents else content._replace(problem=EMPTY, format="")


def _request(source: Source, step: Step, place: int) -> ReadRequest:
    assert step.after
    name = step.after.name
    return ReadRequest(
        path=source.path / name if name else Path(shown_path(source.path)),
        size=step.after.size,
        settings=source.settings,
        named=not name,
        file=place,
        id=source.id_of(name),
        known=_known_part(step.origin, step.after),
        names_flags=names_flags(),
    )


def _known_part(was: FileRow | None, now: FileRow) -> KnownPart | None:
    """The part of a file that is already indexed, if the file may only have been appended to."""
    if not (was and was.has_text and was.records and was.size < now.size):
        return None
    reads_the_same = was.reader == reader_version(was.format) and was.removed == now.removed
    return KnownPart(was.size, was.digest, was.records) if reads_the_same else None


def _leaving(plan: Plan, reader: IndexReader) -> Ints:
    """The documents, and the files without text, whose ids become free."""
    files = [
        key
        for key, step in plan.steps.items()
        if step.outcome == Outcome.NO_TEXT
        or (step.drops_documents and not (step.after and step.after.is_unread))
    ]
    dropped = reader.documents.find(list(plan.dropped))
    return distinct(np.concatenate([reader.documents.of_files(files), dropped]))
