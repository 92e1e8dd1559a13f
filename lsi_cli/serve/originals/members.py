"""A document's own bytes, however deep in archives and messages. This runs in a worker."""

import re
from dataclasses import replace
from functools import lru_cache
from itertools import islice
from typing import IO, NamedTuple

from lsi_cli.formats.archives.inner import distinct, inner_records
from lsi_cli.formats.extract import read_member
from lsi_cli.formats.file.compression import decompressed
from lsi_cli.formats.file.source_file import MEGABYTE, SourceFile
from lsi_cli.formats.mail.mbox import messages_in, starts_message
from lsi_cli.formats.table import FORMATS, format_of
from lsi_cli.serve.originals.files import NoOriginalError, Original

_NOT_STORED = "this document is not stored as a file inside its container. Download that instead."


class Member(NamedTuple):
    name: str
    data: bytes


def source_file(original: Original) -> SourceFile:
    """The document as a file in memory."""
    name, data = _member(original)
    return SourceFile(original.path.parent / name, replace(original.settings, format="auto"), data)


def bytes_of(original: Original, attachment: int | None) -> Member:
    """The document, or one of the files inside it, counted from 1."""
    if attachment is None:
        return _member(original)
    members = members_of(source_file(original))
    if attachment > len(members):
        raise NoOriginalError(f"there is no attachment {attachment}, but only {len(members)}.")
    return members[attachment - 1]


def members_of(file: SourceFile) -> list[Member]:
    """The files directly inside, whether or not they have text."""
    members: list[tuple[str, bytes]] = []
    list(FORMATS[format_of(file, named=False)].read(replace(file, members=members)))
    return [Member(*member) for member in members]


@lru_cache(1)  # the pages of one document are asked for one after another
def _member(original: Original) -> Member:
    """Unpack the message or inner file that `original.inner` names, a level at a time."""
    file = SourceFile(original.path, original.settings)
    rest = original.inner
    settings = replace(original.settings, format="auto")
    with original.open() as stream:
        if ahead := original.message_line and _from_line(stream, original.message_line, file.limit):
            (name, data), rest = _message(replace(file, content=ahead), rest, is_first=True)
            file = SourceFile(file.path / name, settings, data)
        else:
            stream.seek(0)
            file.content = file.read_within_limit(stream)
    while rest:
        (name, data), rest = _message(file, rest) if rest[0] == "#" else _inner_file(file, rest)
        file = SourceFile(file.path / name, settings, data)
    return Member(file.path.name, file.content or b"")


def _from_line(stream: IO[bytes], line: int, size: int) -> bytes:
    """So many bytes of a mailbox from a line on, or none if no message starts there.

    Counting line ends is many times quicker than parsing the messages before it.
    """
    stream = decompressed(stream)
    to_skip = line - 1
    while (block := stream.read(MEGABYTE)) and (ends := block.count(b"\n")) < to_skip:
        to_skip -= ends
    ahead = block.split(b"\n", to_skip)[-1] + stream.read(size)
    return ahead if starts_message(ahead[:MEGABYTE]) else b""


def _message(mailbox: SourceFile, path: str, is_first: bool = False) -> tuple[Member, str]:
    """The message that `path` starts with, as "#3", and the rest of the path."""
    if number := re.match(r"#([1-9]\d*)", path):
        before = 0 if is_first else int(number[1]) - 1
        for _, data in islice(messages_in(mailbox), before, before + 1):
            name = f"{mailbox.path.stem}-{number[1]}.eml"
            return Member(name, data or b""), path[number.end() :]
    raise NoOriginalError(_NOT_STORED)


def _inner_file(file: SourceFile, path: str) -> tuple[Member, str]:
    """The member that `path` starts with, and the rest of the path."""
    fitting = [
        member
        for member in members_of(file)
        if re.match(rf"/{re.escape(member.name)}(?:[/#~]|\Z)", path)
    ]
    if len(fitting) == 1 and not re.search(r"~\d", path):
        return fitting[0], path[1 + len(fitting[0].name) :]
    # Members may share a name. Number their documents as indexing did: a.txt, a.txt~2.
    found = [
        (member, record)
        for member in fitting
        for record in inner_records(replace(file, read_member=read_member), *member)
    ]
    numbered = distinct(record for _, record in found)
    for (member, record), renamed in zip(found, numbered, strict=True):
        if renamed.id == path:
            return member, record.id[1 + len(member.name) :]
    raise NoOriginalError(_NOT_STORED)
