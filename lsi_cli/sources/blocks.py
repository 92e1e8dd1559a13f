"""A job of reading, and the block of documents that it gives. This is what workers run."""

from collections.abc import Iterator
from contextlib import closing
from itertools import chain
from typing import NamedTuple

import numpy as np

from lsi_cli.arrays import Strings, encode
from lsi_cli.errors import InputError
from lsi_cli.sources.catalog import Catalog
from lsi_cli.sources.extract import Content, FragileError, Request, extract
from lsi_cli.sources.files import MEGABYTE
from lsi_cli.sources.passages import passages
from lsi_cli.sources.records import Record
from lsi_cli.text.labels import scan_tallies
from lsi_cli.text.scan import scan
from lsi_cli.text.tokens import Tokens
from lsi_cli.workers import Lost, Task, map_in_processes

SECONDS, SECONDS_PER_MB = 30, 10
"""How long a worker may take over a job."""

SCANNERS = {"text": scan, "tallies": scan_tallies}


class Job(NamedTuple):
    requests: list[Request]
    ready: list[tuple[int, Content]]  # by file: what the main process has read itself
    in_passages: bool
    scanner: str | None  # None leaves the texts unscanned

    def has_work(self) -> bool:
        return bool(self.requests) or any(content.records for _, content in self.ready)

    @property
    def seconds(self) -> float | None:
        size = sum(request.size for request in self.requests)
        return SECONDS + SECONDS_PER_MB * size / MEGABYTE if self.requests else None


class Block(NamedTuple):
    contents: list[tuple[int, Content]]  # by file, without their records
    catalog: Catalog  # its ids have no prefix yet
    tokens: Tokens | None


def read_block(job: Job, isolated: bool) -> Block:
    """Unless this process is `isolated`, a worker that may be lost, a fragile format is refused."""
    contents = job.ready + [(request.file, extract(request, isolated)) for request in job.requests]
    catalog = catalog_of(contents, job.in_passages)
    summaries = [(file, content._replace(records=[])) for file, content in contents]
    del contents
    return Block(summaries, catalog, SCANNERS[job.scanner](catalog.texts) if job.scanner else None)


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


def catalog_of(contents: list[tuple[int, Content]], in_passages: bool) -> Catalog:
    rows: list[Record] = []
    files, parts = [], []
    for file, content in contents:
        pieces = content.records
        if in_passages:
            cut = [list(passages(record, content.layout)) for record in pieces]
            pieces = list(chain.from_iterable(cut))
            parts += [part for own in cut for part in range(len(own))]
        rows += pieces
        files += [file] * len(pieces)
    ids, texts, starts, ends, lines, *_ = zip(*rows, strict=True) if rows else ((),) * 5
    titles = np.array([starts, ends], np.uint32).T.copy()
    stored = Strings.of(texts)
    lengths = np.fromiter(map(len, texts), np.int64, len(texts))
    for row in np.flatnonzero(np.diff(stored.bounds) - 1 != lengths).tolist():  # beyond ASCII
        titles[row] = [len(encode(texts[row][:edge])) for edge in (starts[row], ends[row])]
    return Catalog(
        Strings.of(ids),
        stored,
        titles,
        np.array(files, np.int32),
        np.array(lines, np.int64),
        np.array(parts, np.int32) if in_passages else np.zeros(len(rows), np.int32),
    )
