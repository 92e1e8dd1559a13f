"""Cut the reading into jobs of about one size, so that memory is bounded and all cores work."""

import hashlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import islice
from typing import IO, Any

from lsi_cli.documents.files import NO_FILE, digest, digest_of
from lsi_cli.documents.names import PACKED_SUFFIXES
from lsi_cli.documents.records import Layout, Record, UnreadableError
from lsi_cli.formats.blocks import Job
from lsi_cli.formats.collections.fields import SAMPLE_ROWS, Fields, detect_fields
from lsi_cli.formats.collections.jsonl import json_rows
from lsi_cli.formats.extract import Content, Request, Span, finished
from lsi_cli.formats.file.compression import MAGIC_BYTES, compression_of
from lsi_cli.formats.file.source_file import MEGABYTE, SourceFile
from lsi_cli.formats.table import FORMATS, format_of

LARGE_FILE = 3 * MEGABYTE
"""A named collection of this size is shared among jobs."""
_PACKED = (*PACKED_SUFFIXES, ".zip", ".tgz")


def weight(request: Request) -> int:
    """About how many bytes of text a file is worth, opening it included."""
    return 2000 + request.size * (4 if request.path.name.endswith(_PACKED) else 1)


@dataclass(frozen=True)
class Planner:
    template: Job
    size: int  # bytes for one job

    def of_records(
        self, records: Iterable[Record], file: int = NO_FILE, like: Content | None = None
    ) -> Iterator[Job]:
        content, batch, size = like or Content([]), [], 0
        for record in records:
            batch.append(record)
            size += len(record.text) + 200
            if size >= self.size:
                yield self.template._replace(ready=[(file, content._replace(records=batch))])
                batch, size = [], 0
        if batch or like:
            yield self.template._replace(ready=[(file, content._replace(records=batch))])

    def of_files(self, requests: list[Request], batch_size: int) -> Iterator[Job]:
        batch: list[Request] = []
        size = 0
        for request in requests:
            shared = (
                self._shared(request) if request.named and weight(request) >= LARGE_FILE else None
            )
            if batch and (shared or size >= batch_size):
                yield self.template._replace(requests=batch)
                batch, size = [], 0
            if shared:
                yield from shared
            else:
                batch.append(request)
                size += weight(request)
        if batch:
            yield self.template._replace(requests=batch)

    def _shared(self, request: Request) -> Iterator[Job] | None:
        file = SourceFile(request.path, request.settings)
        try:
            name = format_of(file, named=True)
            if FORMATS[name].layout != Layout.RECORD or FORMATS[name].fragile:
                return None
            if name == "jsonl" and (fields := _fields_of_spans(file)):
                return self._spans(request, file, fields)
        except UnreadableError:
            return None  # the job that gets the file will say so
        return self._streamed(request, file, name)

    def _spans(self, request: Request, file: SourceFile, fields: Fields) -> Iterator[Job]:
        """Workers parse runs of lines. Here those are only counted, and the digest is taken."""
        assert file.encoding
        encoding = file.encoding
        settings = replace(request.settings, encoding=encoding.name, format="jsonl")
        with file.open() as stream:
            state, start, line = _past_known_part(stream, *request.known)
            appended = start > 0
            while data := stream.read(self.size) + stream.readline():
                span = Span(start, line, fields)
                yield self.template._replace(
                    requests=[request._replace(size=len(data), settings=settings, span=span)]
                )
                state.update(data)
                start, line = start + len(data), line + data.count(b"\n")
        guessed = encoding.name if encoding.guessed else ""
        whole = Content([], Layout.RECORD, digest_of(state), appended=appended, format="jsonl")
        yield from self.of_records([], request.file, whole._replace(guessed_encoding=guessed))

    def _streamed(self, request: Request, file: SourceFile, name: str) -> Iterator[Job]:
        """Other formats cannot be entered in the middle, so they are parsed here."""
        with open(request.path, "rb") as stream:
            content = Content([], Layout.RECORD, digest(stream), format=name)
        yield from self.of_records(
            finished(FORMATS[name].read(file), request), request.file, content
        )
        if file.encoding and file.encoding.guessed:
            yield from self.of_records(
                [], request.file, content._replace(guessed_encoding=file.encoding.name)
            )


def _past_known_part(stream: IO[bytes], size: int, known_digest: int) -> tuple[Any, int, int]:
    """If lines were only appended, go to the first of them: the digest so far, byte and line."""
    state, line, data = hashlib.sha256(), 1, b""
    while stream.tell() < size and (data := stream.read(min(MEGABYTE, size - stream.tell()))):
        state.update(data)
        line += data.count(b"\n")
    if data.endswith(b"\n") and digest_of(state) == known_digest:
        return state, size, line
    stream.seek(0)
    return hashlib.sha256(), 0, 1


def _fields_of_spans(file: SourceFile) -> Fields | None:
    """The fields of a JSON Lines file, if any run of its lines can be read alone."""
    with open(file.path, "rb") as stream:
        packed = compression_of(stream.read(MAGIC_BYTES))
    if packed or b"\0" in file.head:
        return None
    sample = [row for _, row in islice(json_rows(file), SAMPLE_ROWS)]
    file.fields = detect_fields(file, sample) if sample else None
    return file.fields if file.fields and file.fields.id else None
