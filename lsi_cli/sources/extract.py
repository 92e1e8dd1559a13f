"""Read one file into records, or into the reason why it has none."""

import re
from pathlib import Path
from typing import NamedTuple

from lsi_cli.config import IndexSettings
from lsi_cli.sources.catalog import digest
from lsi_cli.sources.files import SourceFile
from lsi_cli.sources.formats import format_of
from lsi_cli.sources.records import Layout, MalformedError, Record, UnreadableError

EMPTY = "empty"
_VISIBLE = re.compile(r"\S")


class Content(NamedTuple):
    records: list[Record]
    layout: int = Layout.FLOW
    digest: int = 0
    problem: str = ""
    passing: bool = False  # whether the problem may be gone next time
    assumed_encoding: bool = False


def extract(path: Path, settings: IndexSettings, named: bool) -> Content:
    """A malformed file is an error when the user named it, and is skipped inside a folder."""
    file = SourceFile(path, settings)
    try:
        format = format_of(file, named)
        if format.layout != Layout.RECORD:  # collections are streamed, at any size
            file.check_size()
        # The digest comes first: if the file changes meanwhile, it must look stale afterwards.
        with open(path, "rb") as stream:
            checksum = digest(stream)
        records = list(format.read(file))
        _check_ids(file, records)
    except OSError as error:
        return skipped(UnreadableError.from_os(path, error))
    except UnreadableError as error:
        return skipped(error)
    except MalformedError as error:
        if named:
            raise
        return Content([], problem=f"malformed\n{error.detail}", passing=True)
    if not any(_VISIBLE.search(record.text) for record in records):
        return Content([], digest=checksum, problem=EMPTY)
    assumed = file.encoding is not None and file.encoding.assumed
    return Content(records, format.layout, checksum, assumed_encoding=assumed)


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
