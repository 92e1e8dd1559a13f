"""A mailbox in one file, of any size and dialect. It is read a message at a time."""

import io
import re
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from lsi_cli.errors import InputError
from lsi_cli.sources.decoding import marked_encoding, wide_encoding
from lsi_cli.sources.files import MEGABYTE, SourceFile
from lsi_cli.sources.nesting import Unpacked
from lsi_cli.sources.readers.mail.message import count_headers
from lsi_cli.sources.records import PartOfFile, Record

HEADER_REACH = 1 << 16  # characters of a message in which its headers are looked for

_MMDF = "\x01\x01\x01\x01"  # stands before and after each message in that dialect
_STARTS = ("From ", _MMDF)
_SEPARATOR = rf"((?:From (?<![^\r\n]From )|{_MMDF}(?=[\r\n]))[^\r\n]*+\r?\n?)"


class _Stretch(NamedTuple):
    """From a line that may start a message to the next one."""

    line: int
    first: str
    rest: str  # each byte as a character
    is_whole: bool = True  # else it is past the size limit, and only its start is kept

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
    return bool(match and _Stretch(1, match[1], text[match.end() :]).starts_message)


def read_mbox(file: SourceFile) -> Iterator[Record]:
    from lsi_cli.sources.readers.mail.mime import parse_letter

    file.refuse_known_binary()
    for number, (line, data) in enumerate(_messages(file), 1):
        # Each message has the limits to itself, so that a large mailbox loses none.
        own = file if file.depth else replace(file, unpacked=Unpacked(0, 0, file.unpacked.left_out))
        try:
            if data is None:
                raise file.too_large()
            records = list(parse_letter(own, data).records(own))
        except (InputError, ValueError, LookupError, RecursionError) as error:
            file.unpacked.left_out[getattr(error, "reason", "damaged message")] += 1
            continue
        file.adopt_guess(own)
        for record in records:
            id = PartOfFile(f"#{number}{record.id}")
            yield record._replace(id=id) if record.id else record._replace(id=id, line=line)


def _messages(file: SourceFile) -> Iterator[tuple[int, bytes | None]]:
    """The first line and the bytes of each. None for one that is too large."""
    line, parts, size = 1, list[str](), 0
    encoding = "utf-8" if file.is_marked else "latin-1"

    def finished() -> Iterator[tuple[int, bytes | None]]:
        text = re.sub(r">(?<=[\r\n]>)(?=>*From )", "", "".join(parts))
        if size > file.limit:
            yield line, None
        elif text.strip():
            yield line, text.encode(encoding)

    for stretch in _stretches(file):
        text = stretch.rest
        if stretch.starts_message:
            yield from finished()
            line, parts, size = stretch.line, [], 0
        elif not stretch.first.startswith(_MMDF):
            text = stretch.first + text
        size += len(text) if stretch.is_whole else file.limit + 1
        if size <= file.limit:
            parts.append(text)
    yield from finished()


def _stretches(file: SourceFile) -> Iterator[_Stretch]:
    start, line, first, rest, size = 1, 1, "", list[str](), 0
    for block in _blocks(file):
        for position, piece in enumerate(re.split(_SEPARATOR, block)):
            if position % 2:
                yield _Stretch(start, first, "".join(rest), size <= file.limit)
                start, first, rest, size = line, piece, [], 0
            elif (size := size + len(piece)) <= file.limit:
                rest.append(piece)
            else:
                del rest[1:]
            line += piece.count("\n") or piece.count("\r")
    yield _Stretch(start, first, "".join(rest), size <= file.limit)


def _blocks(file: SourceFile) -> Iterator[str]:
    """Runs of whole lines. Bytes stay as they are, since each part has its own charset."""
    encoding = marked_encoding(file.head) or wide_encoding(file.head) or "latin-1"
    with file.open() as stream:
        text = io.TextIOWrapper(stream, encoding, "replace", newline="")
        while block := text.read(MEGABYTE) + text.readline(MEGABYTE):
            yield block.removeprefix("\ufeff")
