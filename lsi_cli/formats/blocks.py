"""A job of reading, and the block of documents that it gives. This is what workers run."""

from collections.abc import Iterator
from contextlib import closing
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from lsi_cli.arrays import Ints, Mask
from lsi_cli.documents.quotes import quoted_spans
from lsi_cli.documents.records import Position
from lsi_cli.documents.table import DocumentTable
from lsi_cli.errors import InputError
from lsi_cli.formats.extract import TOO_SLOW, FileContent, FragileError, ReadRequest, extract
from lsi_cli.formats.file.nesting import time_limit
from lsi_cli.text.columns import Tokenized, Tokenizer
from lsi_cli.workers import Lost, Task, begin_step, map_in_processes


class Job(NamedTuple):
    requests: list[ReadRequest]
    ready: list[tuple[int, FileContent]]  # by file: what the main process has read itself
    tokenizer: Tokenizer | None  # None leaves the texts as they are
    stored: DocumentTable | None = None  # in place of files: documents that need only tokenizing

    def has_work(self) -> bool:
        has_records = any(content.records for _, content in self.ready)
        return bool(self.requests or self.stored) or has_records


class Block(NamedTuple):
    contents: list[tuple[int, FileContent]]  # by file, without their records
    documents: DocumentTable  # its ids have no prefix yet
    files: Ints  # per document: the number of its request, or NO_FILE
    numbered: Mask  # per document: whether its id only counts it off
    tokenized: Tokenized | None


def read_block(job: Job, time_limits: list[float] | None = None) -> Block:
    """Read and tokenize the files of a job.

    `time_limits` has the seconds for each request, and is given only in a worker. Without it, a
    file of a fragile format raises `FragileError`.
    """
    contents = list(job.ready)
    for step, request in enumerate(job.requests):
        if time_limits:
            begin_step(step, time_limits[step])
        contents.append((request.file, extract(request, isolated=bool(time_limits))))
    if time_limits:
        begin_step(None, None)
    contents.sort(key=itemgetter(0))
    records = [record for _, content in contents for record in content.records]
    sizes = [len(content.records) for _, content in contents]
    files = np.repeat(np.array([file for file, _ in contents], np.int32), sizes)
    layouts = np.repeat(np.array([content.layout for _, content in contents], int), sizes).tolist()
    numbered = np.array([isinstance(record.id, Position) for record in records], bool)
    documents = DocumentTable.of(records, layouts)
    contents = [(file, content._replace(records=[])) for file, content in contents]
    del records
    scanned = job.stored or documents
    tokenized = None
    if job.tokenizer:
        tokenized = job.tokenizer(scanned.texts, scanned.titles, quoted_spans(scanned))
    return Block(contents, documents, files, numbered, tokenized)


def read_here(job: Job) -> Block:
    """Read a job in this process, or in one worker if it has a file of a fragile format."""
    try:
        return read_block(job)
    except FragileError:
        (block,) = read_in_workers(iter([job]), 1)
        return block


def read_in_workers(jobs: Iterator[Job], workers: int) -> Iterator[Block]:
    under_way: list[Job] = []

    def tasks() -> Iterator[Task]:
        for job in jobs:
            under_way.append(job)
            yield _task(job)

    with closing(map_in_processes(read_block, tasks(), workers)) as blocks:
        for block in blocks:
            job = under_way.pop(0)
            yield _retry_lost_job(job, block) if isinstance(block, Lost) else block


def _task(job: Job) -> Task:
    limits = [time_limit(request.size) for request in job.requests]
    return Task((job, limits))


def _retry_lost_job(job: Job, lost: Lost) -> Block:
    """Run it again without the file that hung its reader, or that crashed it twice."""
    outcome: Block | Lost = lost
    earlier = None
    while isinstance(outcome, Lost):
        if outcome.step is None and outcome == earlier:
            raise InputError("a worker died twice on the same texts. Is memory short?")
        if outcome.step is not None and (outcome.timed_out or outcome == earlier):
            requests = list(job.requests)
            culprit = requests.pop(outcome.step)
            reason = TOO_SLOW if outcome.timed_out else "crashed its reader"
            failure = culprit.file, FileContent([], problem=reason, is_transient=True)
            job = job._replace(requests=requests, ready=[*job.ready, failure])
            earlier = None
        else:
            earlier = outcome
        (outcome,) = (
            map_in_processes(read_block, [_task(job)], 1) if job.requests else [read_block(job)]
        )
    return outcome
