"""Read files into records, or into the reason why each has none."""

import errno
import io
import os
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import Path
from subprocess import TimeoutExpired
from typing import NamedTuple

from lsi_cli.config import IndexSettings
from lsi_cli.documents.identity import NO_DIGEST, digest
from lsi_cli.documents.records import (
    Layout,
    MalformedError,
    Record,
    UnreadableError,
    first_repeat,
)
from lsi_cli.errors import InputError, naming
from lsi_cli.formats.archives.inner import admit
from lsi_cli.formats.collections.fields import Fields
from lsi_cli.formats.file.compression import compression_of
from lsi_cli.formats.file.decoding import SAMPLE_BYTES
from lsi_cli.formats.file.nesting import MAX_DEPTH
from lsi_cli.formats.file.source_file import MEGABYTE, SourceFile
from lsi_cli.formats.mail.mbox import Message, message_records
from lsi_cli.formats.table import FORMATS, format_of
from lsi_cli.progress import listener, notice

EMPTY = "empty"
TOO_SLOW = "too slow to read"
_DISK_ERRORS = errno.EIO, errno.EACCES, errno.ENOENT, errno.ESTALE, errno.ETIMEDOUT, errno.EMFILE
_VISIBLE = re.compile(r"\S")


class FragileError(Exception):
    """A bad file of this format may crash or hang its parser, so a worker must read it."""


class JsonLinesPart(NamedTuple):
    """A run of lines that one job reads."""

    start: int  # its first byte
    line: int  # the number of its first
    records_before: int
    fields: Fields


class KnownPart(NamedTuple):
    """A file as it was when it was last read. More may have been appended since."""

    size: int
    digest: int
    records: int


class ReadRequest(NamedTuple):
    """A file to read, or a part of one."""

    path: Path
    size: int  # of the part, if there is one
    settings: IndexSettings
    named: bool  # by the user, as opposed to found in a folder
    file: int = 0  # its row among the files
    id: str = ""  # for a document that is the whole file
    part: JsonLinesPart | list[Message] | None = None
    known: KnownPart | None = None  # if it still starts so, only the rest need be read
    names_flags: bool = False  # whether messages are for the command line


class FileContent(NamedTuple):
    """What reading gave: records, or the reason why there are none."""

    records: list[Record]
    layout: int = Layout.FLOW
    digest: int = NO_DIGEST
    problem: str = ""  # why it has no text
    is_transient: bool = False  # whether the problem may be gone next time
    error: str = ""  # a message, if the problem is a fault in a file that the user named
    guessed_encoding: str = ""
    notices: tuple[str, ...] = ()
    left_out: Counter[str] | None = None  # by reason, of a part; the file gets one note of all
    appended: bool = False  # only what follows the known part was read
    total_records: int = 0  # in the whole file, if a later reading can go on after them
    format: str = ""  # its name in FORMATS; empty for a file without text


def extract(request: ReadRequest, isolated: bool) -> FileContent:
    """Read one file, or a part of one. A failure is returned as `FileContent.problem`, not raised.

    Only `FragileError` is raised: for a fragile format, unless this is an `isolated` worker.
    """
    notices: list[str] = []
    before = listener.set(notices.append)  # this may be a worker, whom nobody hears
    try:
        with naming(flags=request.names_flags):
            content = _read_part(request) if request.part else _read_whole(request, isolated)
        return content._replace(notices=tuple(notices))
    except FragileError:
        raise
    except Exception as error:
        return failure(request, error)
    finally:
        listener.reset(before)


def failure(request: ReadRequest, error: Exception) -> FileContent:
    """The problem that an exception stands for."""
    if isinstance(error, OSError):
        error = UnreadableError.from_os(request.path, error)
    if isinstance(error, UnreadableError):
        return FileContent([], problem=error.reason, is_transient=error.is_transient)
    if isinstance(error, MemoryError):
        return FileContent([], problem="too large for the memory", is_transient=True)
    if not isinstance(error, InputError):
        return FileContent([], problem=_reader_failed(error))
    detail = error.detail if isinstance(error, MalformedError) else error
    # A table that the user named is being edited, and they are told what to mend.
    message = str(error) if request.named else ""
    return FileContent(
        [], problem=f"malformed\n{detail}", is_transient=request.named, error=message
    )


def file_of(request: ReadRequest) -> SourceFile:
    """The requested file, able to read any files inside it."""
    return SourceFile(request.path, request.settings, read_member=read_member)


def _read_part(request: ReadRequest) -> FileContent:
    """Read a stretch of a large JSON Lines file, or some messages of a mailbox."""
    file = file_of(request)
    if isinstance(part := request.part, JsonLinesPart):
        with open(request.path, "rb") as stream:
            stream.seek(part.start)
            file.content = stream.read(request.size)
        file.first_line = part.line
        file.records_before = part.records_before
        file.fields = part.fields
        return FileContent(list(finished(FORMATS["jsonl"].read(file), request)), Layout.RECORD)
    records = list(finished(message_records(file, part or []), request))
    left_out = file.unpacked.left_out
    return FileContent(
        records, Layout.RECORD, guessed_encoding=guess_about(file), left_out=left_out
    )


def _read_whole(request: ReadRequest, isolated: bool) -> FileContent:
    """Read a file from its first byte. A fragile format is read only if this is `isolated`."""
    file = file_of(request)
    if request.size < SAMPLE_BYTES:  # most files are small, and are opened just once
        file.content = request.path.read_bytes()
    if not file.head:
        return FileContent([], problem=EMPTY)
    name = format_of(file, request.named)
    format = FORMATS[name]
    if format.layout != Layout.RECORD and request.size > file.limit:  # records are streamed
        file.refuse_known_binary()  # a higher limit would not help with a film
        raise file.too_large()
    if format.fragile and not isolated:
        raise FragileError
    # The digest comes first: if the file changes meanwhile, it must look stale afterwards.
    with open(file.path, "rb") if file.content is None else io.BytesIO(file.content) as source:
        checksum = digest(source)
    try:
        records = read_records(file, name)
    except UnreadableError as error:
        return failure(request, error)._replace(digest=checksum)
    if not any(_VISIBLE.search(record.text) for record in records):
        return FileContent([], digest=checksum, problem=EMPTY)
    # Only these two formats can be read on from where an earlier reading ended.
    total = {"jsonl": len(records), "mbox": file.records_before}.get(name, 0)
    return FileContent(
        records=list(finished(records, request)),
        layout=format.layout,
        digest=checksum,
        guessed_encoding=guess_about(file),
        total_records=total if total and has_not_grown(request) else 0,
        format=name,
    )


def guess_about(file: SourceFile) -> str:
    """The encoding that it was read in, if that was a guess."""
    return file.encoding.name if file.encoding and file.encoding.guessed else ""


def has_not_grown(request: ReadRequest) -> bool:
    """Whether the file still has the size that it had when it was listed.

    If it grew meanwhile, records past the end of its digest may have been read. An update that went
    on from that end would then add them twice.
    """
    return os.stat(request.path).st_size == request.size


def finished(records: Iterable[Record], request: ReadRequest) -> Iterator[Record]:
    """The records, with their file's name put into the ids that need it."""
    return (record.named_after(request.id) for record in records)


def read_records(file: SourceFile, name: str) -> list[Record]:
    """All the records of a file in the format `name`. Any failure becomes an `InputError`."""
    file.read_member = read_member
    try:
        records = list(FORMATS[name].read(file))
    except InputError:
        raise
    except MemoryError:
        raise UnreadableError(file.path, "too large for the memory", is_transient=True) from None
    except Exception as error:
        if isinstance(error, OSError) and error.errno in _DISK_ERRORS:
            raise UnreadableError.from_os(file.path, error) from None
        if isinstance(error, TimeoutExpired):
            raise UnreadableError(file.path, TOO_SLOW, is_transient=True) from None
        if not FORMATS[name].fragile:
            raise UnreadableError(file.path, _reader_failed(error)) from None
        # These parsers answer a bad file with exceptions of a dozen kinds.
        raise UnreadableError(file.path, f"damaged {name.upper()}") from None
    if repeat := first_repeat([record.id for record in records]):
        first, second = (records[position] for position in repeat)
        raise repeated_id(file.path, first.id, first.line, second.line)
    if file.unpacked.left_out and not file.depth:
        if not any(_VISIBLE.search(record.text) for record in records):
            reason = file.unpacked.left_out.most_common(1)[0][0]
            raise UnreadableError(file.path, f"nothing readable inside: {reason}")
        notice(f"{file.path}: {file.unpacked.note()}")
    return records


def read_member(file: SourceFile) -> list[Record]:
    """The records of a file inside another. A container's reader is handed this function."""
    if file.depth > MAX_DEPTH:
        raise UnreadableError(file.path, f"more than {MAX_DEPTH} files deep")
    content = file.content or b""
    if compression_of(content):
        file.content = content = _unpacked(file)
    if compression_of(content):
        raise UnreadableError(file.path, "compressed twice")
    if not content:
        return []
    name = format_of(file, named=False)
    records = [record for record in read_records(file, name) if record.text.strip()]
    # An office document unpacks to more text than it has bytes.
    text_size = sum(len(record.text) for record in records if not record.format)
    admit(file, 0, max(0, text_size - len(content)))
    return [
        record._replace(
            format=record.format or name,
            layout=FORMATS[name].layout if record.layout is None else record.layout,
        )
        for record in records
    ]


def _unpacked(file: SourceFile) -> bytes:
    """Decompress an inner file.

    Each block counts against the limit even if the file is then refused. Otherwise an archive of
    many compression bombs would cost the whole limit for each.
    """
    data = bytearray()
    with file.open() as stream:
        while block := stream.read(MEGABYTE // 16):
            admit(file, 0, len(block))
            data += block
    return bytes(data)


def repeated_id(path: object, id: str, first_line: int, line: int) -> MalformedError:
    return MalformedError(path, line, f"the id '{id}' was already used on line {first_line}.")


def _reader_failed(error: Exception) -> str:
    return f"its reader failed\n{type(error).__name__}: {error!s:.200}"
