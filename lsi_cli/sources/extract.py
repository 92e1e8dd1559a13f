"""Read files into records, or into the reason why each has none."""

import re
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from typing import NamedTuple

from lsi_cli.config import IndexSettings
from lsi_cli.errors import InputError
from lsi_cli.sources.catalog import digest
from lsi_cli.sources.files import MEGABYTE, SourceFile
from lsi_cli.sources.formats import FORMATS, format_of
from lsi_cli.sources.records import Layout, MalformedError, Record, UnreadableError
from lsi_cli.workers import Lost, Task, available_cores, map_in_processes

EMPTY = "empty"
SECONDS, SECONDS_PER_MB = 30, 10
"""How long a worker may take over one file."""

_VISIBLE = re.compile(r"\S")


class Request(NamedTuple):
    path: Path
    size: int
    settings: IndexSettings
    named: bool  # by the user, as opposed to found in a folder


class Content(NamedTuple):
    records: list[Record]
    layout: int = Layout.FLOW
    digest: int = 0
    problem: str = ""
    passing: bool = False  # whether the problem may be gone next time
    guessed_encoding: str = ""


def extract_all(requests: list[Request], jobs: int | None) -> Iterator[tuple[int, Content]]:
    """Each request's number and content. Plain text is faster to read than to send to a worker."""
    fragile = []
    for number, request in enumerate(requests):
        if content := extract(request, isolated=False):
            yield number, content
        else:
            fragile.append(number)
    tasks = (
        Task((request, True), SECONDS + SECONDS_PER_MB * request.size / MEGABYTE)
        for request in map(requests.__getitem__, fragile)
    )
    with closing(map_in_processes(extract, tasks, jobs or available_cores())) as results:
        for number, result in zip(fragile, results, strict=True):
            if isinstance(result, Lost):
                reason = "too slow to read" if result.timed_out else "crashed its reader"
                result = Content([], problem=reason, passing=not result.timed_out)
            assert result
            yield number, result


def extract(request: Request, isolated: bool) -> Content | None:
    """None for a fragile format, unless this process is a worker that may be lost.

    A malformed file is an error when the user named it, and is skipped inside a folder.
    """
    file, name = SourceFile(request.path, request.settings), "file"
    try:
        if not file.head:
            return Content([], problem=EMPTY)
        name = format_of(file, request.named)
        format = FORMATS[name]
        if format.layout != Layout.RECORD and request.size > file.limit:  # records are streamed
            raise file.too_large()
        if format.fragile and not isolated:
            return None
        # The digest comes first: if the file changes meanwhile, it must look stale afterwards.
        with open(file.path, "rb") as stream:
            checksum = digest(stream)
        records = read_records(file, name)
    except OSError as error:
        return skipped(UnreadableError.from_os(file.path, error))
    except UnreadableError as error:
        return skipped(error)
    except InputError as error:
        if request.named:
            raise
        detail = error.detail if isinstance(error, MalformedError) else error
        return Content([], problem=f"malformed\n{detail}")
    if not any(_VISIBLE.search(record.text) for record in records):
        return Content([], digest=checksum, problem=EMPTY)
    guessed = file.encoding.name if file.encoding and file.encoding.guessed else ""
    return Content(records, format.layout, checksum, guessed_encoding=guessed)


def read_records(file: SourceFile, name: str) -> list[Record]:
    try:
        records = list(FORMATS[name].read(file))
    except InputError:
        raise
    except MemoryError:
        raise UnreadableError(file.path, "too large for the memory", passing=True) from None
    except Exception:
        if not FORMATS[name].fragile:
            raise
        # These parsers answer a bad file with exceptions of a dozen kinds.
        raise UnreadableError(file.path, f"damaged {name.upper()}") from None
    _check_ids(file, records)
    return records


def skipped(error: UnreadableError) -> Content:
    return Content([], problem=error.reason, passing=error.passing)


def _check_ids(file: SourceFile, records: list[Record]) -> None:
    if len({record.id for record in records}) == len(records):
        return
    lines: dict[str, int] = {}
    for record in records:
        if record.id in lines:
            problem = f"the id '{record.id}' was already used on line {lines[record.id]}."
            raise MalformedError(file.path, record.line, problem)
        lines[record.id] = record.line
