"""Cut the reading into jobs of about one size, so that memory is bounded and all cores work."""

import hashlib
import io
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import islice
from typing import IO, Any, NamedTuple

from lsi_cli.documents.files import NO_FILE
from lsi_cli.documents.identity import NO_DIGEST, digest, digest_of
from lsi_cli.documents.names import PACKED_SUFFIXES
from lsi_cli.documents.records import Layout, Record
from lsi_cli.formats.blocks import Job
from lsi_cli.formats.collections.fields import SAMPLE_ROWS, Fields, detect_fields
from lsi_cli.formats.collections.jsonl import json_rows
from lsi_cli.formats.extract import (
    FileContent,
    JsonLinesPart,
    KnownPart,
    ReadRequest,
    failure,
    file_of,
    finished,
    guess_about,
    has_not_grown,
)
from lsi_cli.formats.file.compression import MAGIC_BYTES, compression_of
from lsi_cli.formats.file.source_file import MEGABYTE, SourceFile
from lsi_cli.formats.mail import mbox
from lsi_cli.formats.table import FORMATS, format_of

LARGE_FILE = 3 * MEGABYTE
"""A mailbox or a named collection of this size is shared among jobs."""
_PACKED = (*PACKED_SUFFIXES, ".zip", ".tgz")
_MEDIA = (".jpg", ".jpeg", ".png", ".gif", ".heic", ".webp", ".mp3", ".m4a", ".mp4", ".mov")


def weight(request: ReadRequest) -> int:
    """About how many bytes of text a file is worth, opening it included."""
    name = request.path.name.lower()
    if name.endswith(_MEDIA) and not request.settings.ocr:
        return 2000 + request.size // 50  # only its digest is taken
    return 2000 + request.size * (4 if name.endswith(_PACKED) else 1)


class _Start(NamedTuple):
    """Where the reading of a file starts: at its beginning, or after its known part."""

    state: Any  # the SHA-256 of all before
    byte: int = 0
    line: int = 1
    records: int = 0


@dataclass(frozen=True)
class JobCutter:
    template: Job
    size: int  # bytes for one job

    def of_records(
        self, records: Iterable[Record], file: int = NO_FILE, like: FileContent | None = None
    ) -> Iterator[Job]:
        """Jobs for records that are read already. `like` has what else is known of their file."""
        content = like or FileContent([])
        batch = []
        size = 0
        for record in records:
            batch.append(record)
            size += len(record.text) + 200
            if size >= self.size:
                yield self.template._replace(ready=[(file, content._replace(records=batch))])
                batch = []
                size = 0
        if batch or like:
            yield self.template._replace(ready=[(file, content._replace(records=batch))])

    def of_files(self, requests: list[ReadRequest], batch_size: int) -> Iterator[Job]:
        """Jobs that each read about `batch_size` bytes of small files, or a part of a large one."""
        batch: list[ReadRequest] = []
        size = 0
        for request in requests:
            is_large = weight(request) >= LARGE_FILE
            shared = self._jobs_for_parts(request) if is_large or request.known else None
            if batch and (shared or size >= batch_size):
                yield self.template._replace(requests=batch)
                batch = []
                size = 0
            if shared:
                yield from self._with_failure_as_job(request, shared)
            else:
                batch.append(request)
                size += weight(request)
        if batch:
            yield self.template._replace(requests=batch)

    def _with_failure_as_job(self, request: ReadRequest, jobs: Iterator[Job]) -> Iterator[Job]:
        try:
            yield from jobs
        except Exception as error:
            yield from self.of_records([], request.file, failure(request, error))

    def _jobs_for_parts(self, request: ReadRequest) -> Iterator[Job] | None:
        """The jobs for a file that can be read in parts."""
        file = file_of(request)
        try:
            # Telling other formats may take a fragile parser.
            may_be_mail = file.suffix == ".mbox" or file.settings.format == "mbox"
            if not (request.named or may_be_mail or mbox.is_mbox(file)):
                return None
            if (name := format_of(file, request.named)) == "mbox":
                return self._messages(request, file)
            if FORMATS[name].layout != Layout.RECORD or FORMATS[name].fragile:
                return None
            if name == "jsonl" and (fields := _fields_of_parts(file)):
                return self._lines(request, file, fields)
        except Exception:
            return None  # the job that gets the file will say so
        return self._streamed(request, file, name) if weight(request) >= LARGE_FILE else None

    def _messages(self, request: ReadRequest, file: SourceFile) -> Iterator[Job]:
        """Workers parse runs of messages. Here they are only told apart."""
        file.refuse_known_binary()
        with open(request.path, "rb") as stream:
            start = _skip_known_part(stream, request.known if _is_plain(file) else None)
            if start.byte and not mbox.starts_message(stream.read(mbox.HEADER_REACH)):
                start = _skip_known_part(stream, None)
            stream.seek(start.byte)
            while block := stream.read(MEGABYTE):
                start.state.update(block)
        file.first_line = start.line
        file.records_before = start.records
        batch: list[mbox.Message] = []
        size = 0
        for message in mbox.numbered_messages(file, start.byte):
            batch.append(message)
            size += len(message.data or b"") + 200
            if size >= self.size:
                yield self.template._replace(requests=[request._replace(size=size, part=batch)])
                batch = []
                size = 0
        if batch:
            yield self.template._replace(requests=[request._replace(size=size, part=batch)])
        yield from self._ending(request, start, file.records_before, "mbox")

    def _lines(self, request: ReadRequest, file: SourceFile, fields: Fields) -> Iterator[Job]:
        """Workers parse runs of lines. Here those are only counted."""
        assert file.encoding
        settings = replace(request.settings, encoding=file.encoding.name, format="jsonl")
        # The first rows decide which fields are read, so they must all be in the known part.
        known = request.known if request.known and request.known.records >= SAMPLE_ROWS else None
        with open(request.path, "rb") as stream:
            start = _skip_known_part(stream, known)
            _, byte, line, records = start
            while data := stream.read(self.size) + stream.readline():
                part = JsonLinesPart(byte, line, records, fields)
                yield self.template._replace(
                    requests=[request._replace(size=len(data), settings=settings, part=part)]
                )
                start.state.update(data)
                lines = data.count(b"\n")
                byte += len(data)
                line += lines
                records += lines if fields.id else _rows_in(data, settings.encoding)
        yield from self._ending(request, start, records, "jsonl", guess_about(file))

    def _ending(
        self, request: ReadRequest, start: _Start, records: int, format: str, guess: str = ""
    ) -> Iterator[Job]:
        """A job without records, which tells all that is known of a file that was read in parts."""
        whole = FileContent(
            records=[],
            layout=Layout.RECORD,
            digest=digest_of(start.state),
            guessed_encoding=guess,
            appended=start.byte > 0,
            total_records=records if has_not_grown(request) else 0,
            format=format,
        )
        return self.of_records([], request.file, whole)

    def _streamed(self, request: ReadRequest, file: SourceFile, name: str) -> Iterator[Job]:
        """Other formats cannot be entered in the middle, so they are parsed here."""
        with open(request.path, "rb") as stream:
            content = FileContent([], Layout.RECORD, digest(stream), format=name)
        records = finished(FORMATS[name].read(file), request)
        yield from self.of_records(records, request.file, content)
        if guess := guess_about(file):
            yield from self.of_records([], request.file, content._replace(guessed_encoding=guess))


def _skip_known_part(stream: IO[bytes], known: KnownPart | None) -> _Start:
    """Go past the known part if whole lines were only appended to it, and else to the beginning."""
    state = hashlib.sha256()
    line = 1
    ends_a_line = False
    stream.seek(0)
    while known and (data := stream.read(min(MEGABYTE, known.size - stream.tell()))):
        state.update(data)
        line += data.count(b"\n")
        ends_a_line = data.endswith(b"\n")
    if known and digest_of(state) == known.digest != NO_DIGEST:
        ends_a_line = ends_a_line or stream.read(2).startswith((b"\n", b"\r\n"))
        if ends_a_line and stream.seek(known.size):
            return _Start(state, known.size, line, known.records)
    stream.seek(0)
    return _Start(hashlib.sha256())


def _rows_in(data: bytes, encoding: str) -> int:
    """The lines that are not blank, as `json_rows` sees them."""
    lines = io.TextIOWrapper(io.BytesIO(data), encoding, "replace")
    return sum(1 for line in lines if line.lstrip("\ufeff").strip("\x1a").strip())


def _is_plain(file: SourceFile) -> bool:
    """Whether it can be entered at the start of any line: it is neither compressed nor UTF-16."""
    with open(file.path, "rb") as stream:
        return not compression_of(stream.read(MAGIC_BYTES)) and b"\0" not in file.head


def _fields_of_parts(file: SourceFile) -> Fields | None:
    """The fields of a JSON Lines file, if any run of its lines can be read alone."""
    sample = [row for _, row in islice(json_rows(file), SAMPLE_ROWS)] if _is_plain(file) else []
    file.fields = detect_fields(file, sample) if sample else None
    fields: Fields | None = file.fields
    return fields
