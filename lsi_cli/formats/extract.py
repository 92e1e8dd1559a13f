"""Read files into records, or into the reason why each has none."""

import io
import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from lsi_cli.config import IndexSettings
from lsi_cli.documents.files import digest
from lsi_cli.documents.records import (
    Layout,
    MalformedError,
    Record,
    UnreadableError,
    first_repeat,
)
from lsi_cli.errors import InputError, naming
from lsi_cli.formats.collections.fields import Fields
from lsi_cli.formats.file.decoding import SAMPLE_BYTES
from lsi_cli.formats.file.source_file import SourceFile
from lsi_cli.formats.table import FORMATS, format_of
from lsi_cli.progress import listener, notice

EMPTY = "empty"
_VISIBLE = re.compile(r"\S")


class FragileError(Exception):
    """A bad file of this format may crash or hang its parser, so a worker must read it."""


class Span(NamedTuple):
    """Where a request's bytes start, when they are only some lines of a JSON Lines file."""

    start: int
    line: int
    fields: Fields


class Request(NamedTuple):
    path: Path
    size: int
    settings: IndexSettings
    named: bool  # by the user, as opposed to found in a folder
    file: int = 0  # its row among the files
    id: str = ""  # for a document that is the whole file
    span: Span | None = None
    known: tuple[int, int] = (0, 0)  # the size and digest that the file had when last read
    names_flags: bool = False  # whether messages are for the command line


class Content(NamedTuple):
    records: list[Record]
    layout: int = Layout.FLOW
    digest: int = 0
    problem: str = ""
    passing: bool = False  # whether the problem may be gone next time
    guessed_encoding: str = ""
    notices: tuple[str, ...] = ()
    appended: bool = False  # only what follows the known part was read
    format: str = ""  # its name in FORMATS; empty for a file that was skipped


def extract(request: Request, isolated: bool) -> Content:
    """A malformed file is an error when the user named it, and is skipped inside a folder."""
    notices: list[str] = []
    before = listener.set(notices.append)  # this may be a worker, whom nobody hears
    try:
        with naming(flags=request.names_flags):
            return _extract(request, isolated)._replace(notices=tuple(notices))
    except (OSError, InputError) as error:
        if isinstance(error, OSError):
            error = UnreadableError.from_os(request.path, error)
        if isinstance(error, UnreadableError) and not request.span:
            return skipped(error)
        if request.named:
            raise InputError(str(error)) from None
        detail = error.detail if isinstance(error, MalformedError) else error
        return Content([], problem=f"malformed\n{detail}")
    finally:
        listener.reset(before)


def _extract(request: Request, isolated: bool) -> Content:
    file = SourceFile(request.path, request.settings)
    if span := request.span:
        with open(request.path, "rb") as stream:
            stream.seek(span.start)
            file.content, file.first_line, file.fields = (
                stream.read(request.size),
                span.line,
                span.fields,
            )
        lines = list(finished(FORMATS["jsonl"].read(file), request))
        return Content(lines, Layout.RECORD, format="jsonl")

    if request.size < SAMPLE_BYTES:  # most files are small, and are opened just once
        file.content = request.path.read_bytes()
    if not file.head:
        return Content([], problem=EMPTY)
    name = format_of(file, request.named)
    format = FORMATS[name]
    if format.layout != Layout.RECORD and request.size > file.limit:  # records are streamed
        raise file.too_large()
    if format.fragile and not isolated:
        raise FragileError
    # The digest comes first: if the file changes meanwhile, it must look stale afterwards.
    with open(file.path, "rb") if file.content is None else io.BytesIO(file.content) as source:
        checksum = digest(source)
    records = read_records(file, name)
    if not any(_VISIBLE.search(record.text) for record in records):
        return Content([], digest=checksum, problem=EMPTY)
    guessed = file.encoding.name if file.encoding and file.encoding.guessed else ""
    records = list(finished(records, request))
    return Content(records, format.layout, checksum, guessed_encoding=guessed, format=name)


def finished(records: Iterable[Record], request: Request) -> Iterator[Record]:
    """With their file's name in their ids where it belongs."""
    return (record.named_after(request.id) for record in records)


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
    if repeat := first_repeat([record.id for record in records]):
        first, second = (records[position] for position in repeat)
        raise repeated_id(file.path, first.id, first.line, second.line)
    if file.unpacked.left_out and not file.depth:
        if not records:
            reason = file.unpacked.left_out.most_common(1)[0][0]
            raise UnreadableError(file.path, f"nothing readable inside: {reason}")
        notice(f"{file.path}: {file.unpacked.note()}")
    return records


def repeated_id(path: object, id: str, first_line: int, line: int) -> MalformedError:
    return MalformedError(path, line, f"the id '{id}' was already used on line {first_line}.")


def skipped(error: UnreadableError) -> Content:
    return Content([], problem=error.reason, passing=error.passing)
