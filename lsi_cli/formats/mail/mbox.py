"""A mailbox in one file, of any size and dialect. It is read a message at a time."""

import io
import re
from collections import OrderedDict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

from lsi_cli.documents.records import PartOfFile, Record, UnreadableError
from lsi_cli.formats.file.decoding import marked_encoding, wide_encoding
from lsi_cli.formats.file.nesting import Unpacked
from lsi_cli.formats.file.source_file import MEGABYTE, SourceFile
from lsi_cli.formats.mail.message import count_headers, is_marked_as_deleted

HEADER_REACH = 1 << 16  # characters of a message in which its headers are looked for

_MMDF = "\x01\x01\x01\x01"  # stands before and after each message in that dialect
_STARTS = ("From ", _MMDF)
_SEPARATOR = r"(From (?<![^\r\n]From )[^\r\n]*+\r?\n?)"  # a fixed start is searched for quickly
_MMDF_SEPARATOR = rf"((?:From (?<![^\r\n]From )|{_MMDF}(?=[\r\n]))[^\r\n]*+\r?\n?)"
_LENGTH = r"(?im)^content-length: *(\d{1,12})\s*$"
_AFTER_BODY = range(3)  # characters: nothing, or a blank line of LF or CRLF


class Message(NamedTuple):
    number: int  # from 1, with those that are marked as deleted
    line: int
    data: bytes | None  # None if it is too large


class _FromSection(NamedTuple):
    """The text from one "From " line to the next. Such a line may be part of a body."""

    line: int
    first: str  # the "From " line
    rest: str  # each byte as a character; only its start, if it is past the size limit
    start: int = 0  # of `rest` in the file
    end: int = 0

    @property
    def declared_end(self) -> int:
        """Where the message ends by its Content-Length, or 0."""
        blank = re.search(r"\n\r?\n", self.rest[:HEADER_REACH])
        length = re.search(_LENGTH, self.rest[: blank.start()]) if blank else None
        return self.start + blank.end() + int(length[1]) if blank and length else 0

    @property
    def starts_message(self) -> bool:
        """Some dialects leave "From " in a body as it is, so the headers have to decide."""
        is_plain = not self.first[5:].strip() or re.search(r"\d:\d\d", self.first)
        return count_headers(self.rest[:HEADER_REACH]) >= (1 if is_plain else 3)


def is_mbox(file: SourceFile) -> bool:
    if not file.opening.lstrip("\n").startswith(_STARTS):
        return False
    text = file.opening if file.is_marked else file.head.decode("latin-1")
    match = re.match(rf"\s*(?:{_MMDF}\s+(?=From ))?(.*?)(?:\r\n?|\n)", text)
    return bool(match and _FromSection(1, match[1], text[match.end() :]).starts_message)


def read_mbox(file: SourceFile) -> Iterator[Record]:
    file.refuse_known_binary()
    return message_records(file, numbered_messages(file))


def message_records(file: SourceFile, messages: Iterable[Message]) -> Iterator[Record]:
    """The records of some messages of a mailbox, and of their attachments."""
    from lsi_cli.formats.mail.mime import parse_letter  # `email` is slow to import

    for number, line, data in messages:
        # Each message has the limits to itself, so that a large mailbox loses none.
        fresh = Unpacked(0, 0, file.unpacked.left_out)
        message = file if file.depth else replace(file, unpacked=fresh)
        try:
            if data is None:
                raise file.too_large()
            records = list(parse_letter(message, data).records(message))
        except MemoryError:
            raise
        except Exception as error:  # which costs only this message
            reason = error.reason if isinstance(error, UnreadableError) else "damaged message"
            file.unpacked.left_out[reason] += 1
            continue
        file.adopt_guess(message)
        for record in records:
            id = PartOfFile(f"#{number}{record.id}")
            yield record._replace(id=id) if record.id else record._replace(id=id, line=line)


def numbered_messages(file: SourceFile, start: int = 0) -> Iterator[Message]:
    """The messages from byte `start` on, but for those that are marked as deleted.

    `file.first_line` and `file.records_before` say how much comes before that byte.
    """
    for line, data in messages_in(file, start):
        file.records_before += 1
        if not is_marked_as_deleted((data or b"")[:HEADER_REACH]):
            yield Message(file.records_before, line, data)


def starts_message(text: bytes) -> bool:
    """Whether what was appended to a mailbox is a new message, and not the rest of the last."""
    first, _, rest = text.decode("latin-1").lstrip("\r\n").partition("\n")
    return first.startswith("From ") and _FromSection(1, first, rest).starts_message


def messages_in(file: SourceFile, start: int = 0) -> Iterator[tuple[int, bytes | None]]:
    """Each message's first line number and its bytes, which are None if it is too large."""
    line = file.first_line
    parts = list[str]()
    size = 0
    encoding = "utf-8" if file.is_marked else "latin-1"

    def finished() -> Iterator[tuple[int, bytes | None]]:
        if size > file.limit:
            yield line, None
        elif (text := re.sub(r">(?<=[\r\n]>)(?=>*From )", "", "".join(parts))).strip():
            yield line, text.encode(encoding)

    for section, is_first in _with_starts(_sections(file, start), file.limit):
        if is_first:
            yield from finished()
            line = section.line
            parts = []
            size = 0
        kept = "" if is_first or section.first.startswith(_MMDF) else section.first
        size += len(kept) + section.end - section.start
        if size <= file.limit:
            parts += [kept, section.rest]
    yield from finished()


def _with_starts(
    sections: Iterator[_FromSection], limit: int
) -> Iterator[tuple[_FromSection, bool]]:
    """Each section, and whether it starts a message.

    Some dialects count a body's bytes and leave a mailbox quoted in it as it is. Editors and
    converters make that count wrong, so it holds only if it leads to the end of a section.
    """
    ahead: dict[int, _FromSection] = OrderedDict()  # by their ends
    read_to = counted_to = 0
    while section := ahead.pop(next(iter(ahead))) if ahead else next(sections, None):
        is_first = section.end > counted_to and section.starts_message
        end = section.declared_end if is_first else 0
        if section.end < end <= section.start + limit:
            while read_to < end and (later := next(sections, None)):
                ahead[later.end] = later
                read_to = later.end
            counted_to = next((end + gap for gap in _AFTER_BODY if end + gap in ahead), 0)
        yield section, is_first


def _sections(file: SourceFile, first_byte: int) -> Iterator[_FromSection]:
    """Cut a mailbox at its separator lines. A section over the size limit keeps only its start."""
    separator = _MMDF_SEPARATOR if _MMDF in file.opening else _SEPARATOR
    first_line = line = file.first_line
    first = ""
    rest = list[str]()
    start = end = 0
    for block in _blocks(file, first_byte):
        for position, piece in enumerate(re.split(separator, block)):
            if position % 2:
                yield _FromSection(first_line, first, "".join(rest), start, end)
                first_line = line
                first = piece
                rest = []
                start = end + len(piece)
            elif end + len(piece) - start <= file.limit:
                rest.append(piece)
            else:
                del rest[1:]
            line += piece.count("\n") or piece.count("\r")
            end += len(piece)
    yield _FromSection(first_line, first, "".join(rest), start, end)


def _blocks(file: SourceFile, first_byte: int) -> Iterator[str]:
    """Runs of whole lines. Bytes stay as they are, since each part has its own charset."""
    encoding = marked_encoding(file.head) or wide_encoding(file.head) or "latin-1"
    with file.open() as stream:
        stream.seek(first_byte)
        text = io.TextIOWrapper(stream, encoding, "replace", newline="")
        while block := text.read(MEGABYTE) + text.readline(MEGABYTE):
            yield block.removeprefix("\ufeff")
