"""A job of reading, and the block of documents that it gives. This is what workers run."""

from collections.abc import Iterator
from contextlib import closing
from typing import NamedTuple

import numpy as np

from lsi_cli.arrays import Ints, Mask
from lsi_cli.documents.quotes import quoted_spans
from lsi_cli.documents.records import Position
from lsi_cli.documents.table import DocumentTable
from lsi_cli.errors import InputError
from lsi_cli.formats.extract import Content, FragileError, Request, extract
from lsi_cli.formats.file.source_file import MEGABYTE
from lsi_cli.text.columns import Tokenized, Tokenizer
from lsi_cli.workers import Lost, Task, map_in_processes

SECONDS, SECONDS_PER_MB = 30, 10
"""How long a worker may take over a job."""


class Job(NamedTuple):
    requests: list[Request]
    ready: list[tuple[int, Content]]  # by file: what the main process has read itself
    tokenizer: Tokenizer | None  # None leaves the texts as they are
    stored: DocumentTable | None = None  # in place of files: documents that need only tokenizing

    def has_work(self) -> bool:
        has_records = any(content.records for _, content in self.ready)
        return bool(self.requests or self.stored) or has_records

    @property
    def seconds(self) -> float | None:
        size = sum(request.size for request in self.requests)
        if not self.requests or any(request.settings.ocr for request in self.requests):
            return None  # a scan may have any number of pages, each with a limit of its own
        return SECONDS + SECONDS_PER_MB * size / MEGABYTE


class Block(NamedTuple):
    contents: list[tuple[int, Content]]  # by file, without their records
    documents: DocumentTable  # its ids have no prefix yet
    files: Ints  # per document: the number of its request, or NO_FILE
    numbered: Mask  # per document: whether its id only counts it off
    tokenized: Tokenized | None


def read_block(job: Job, isolated: bool) -> Block:
    """Unless this process is `isolated`, a worker that may be lost, a fragile format is refused."""
    contents = job.ready + [(request.file, extract(request, isolated)) for request in job.requests]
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
    """In this process if that is safe."""
    try:
        return read_block(job, isolated=False)
    except FragileError:
        (block,) = read_in_workers(iter([job]), 1)
        return block


def read_in_workers(jobs: Iterator[Job], workers: int) -> Iterator[Block]:
    under_way: list[Job] = []

    def tasks() -> Iterator[Task]:
        for job in jobs:
            under_way.append(job)
            yield Task((job, True), job.seconds)

    with closing(map_in_processes(read_block, tasks(), workers)) as blocks:
        for block in blocks:
            job = under_way.pop(0)
            yield _salvaged(job, workers) if isinstance(block, Lost) else block


def _salvaged(job: Job, workers: int) -> Block:
    """Some file crashed or hung its reader: find it by reading them one at a time."""
    alone = (Task((r, True), job._replace(requests=[r]).seconds) for r in job.requests)
    ready = list(job.ready)
    for request, content in zip(
        job.requests, map_in_processes(extract, alone, workers), strict=True
    ):
        if isinstance(content, Lost) and request.span:  # skipping it would lose part of a file
            raise InputError(f"a worker died while reading {request.path}. Is memory short?")
        if isinstance(content, Lost):
            reason = "too slow to read" if content.timed_out else "crashed its reader"
            content = Content([], problem=reason, passing=not content.timed_out)
        ready.append((request.file, content))
    return read_block(job._replace(requests=[], ready=ready), isolated=False)
