"""Zip and tar archives: each file inside is a document. Nothing is written to disk."""

import io
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING

from lsi_cli.documents.names import suffix_of
from lsi_cli.documents.records import Record, UnreadableError
from lsi_cli.formats.archives.inner import (
    admit,
    distinct,
    inner_records,
    is_wanted,
    too_many_members,
)
from lsi_cli.formats.file.compression import decompressed
from lsi_cli.formats.file.nesting import MAX_DEPTH, MAX_MEMBERS
from lsi_cli.formats.file.source_file import SourceFile
from lsi_cli.formats.office.containers import ZIP

if TYPE_CHECKING:
    from zipfile import ZipFile, ZipInfo

# Zips whose members are the parts of one thing, and no documents of their own.
_PACKAGES = {
    suffix: name
    for name, suffixes in {
        "Java archive": ".jar .war .ear .aar",
        "mobile app": ".apk .aab .ipa",
        "Python package": ".whl .egg",
        "Apple iWork document": ".pages .numbers .key",
        "XPS document": ".xps .oxps",
        "Visio drawing": ".vsdx",
        "OpenDocument drawing": ".odg",
        "NumPy arrays": ".npz",
        "PyTorch model": ".pt .pth",
    }.items()
    for suffix in suffixes.split()
}
# Bits of a zip member's general purpose flag.
_LOCKED = 0x1
_UTF8_NAME = 0x800
_CENTRAL_HEADER = b"PK\x01\x02"  # starts each entry in a zip's list of members
_TAR_BLOCK = 512
_TAR_TYPE = 156
_TAR_NAME = slice(0, 100)
_TAR_SIZE = slice(124, 136)
_TAR_MAGIC = slice(257, 263)
_ARCHIVE_SUFFIXES = "", ".zip", ".tar", ".tgz", ".tbz2", ".txz"
_SMALL_READ = 64
"""Bytes. zipfile unpacks all that it reads of bzip2 or LZMA, up to a million times over."""

_Listed = tuple[str, int, Callable[[], bytes]]
"""A member's name, its size, and a function that gives its bytes."""


def is_zip(file: SourceFile) -> bool:
    return file.head.startswith((ZIP, b"PK\x05\x06"))


def is_tar(file: SourceFile) -> bool:
    return _has_tar_header(file.head)


def _has_tar_header(data: bytes) -> bool:
    return data[_TAR_MAGIC] in (b"ustar\0", b"ustar ") and b"\0" in data[:_TAR_BLOCK]


def read_zip(file: SourceFile) -> Iterator[Record]:
    if file.suffix in _PACKAGES and file.settings.format == "auto":
        raise UnreadableError(file.path, _PACKAGES[file.suffix])
    return _documents(file, _zip_members(file))


def read_tar(file: SourceFile) -> Iterator[Record]:
    return _documents(file, _tar_members(file))


def _documents(file: SourceFile, members: Iterable[tuple[str, bytes]]) -> Iterator[Record]:
    return distinct(record for name, data in members for record in inner_records(file, name, data))


def _zip_members(file: SourceFile) -> Iterator[tuple[str, bytes]]:
    """The name and bytes of each wanted file. Unreadable ones are counted in `file.unpacked`."""
    from zipfile import ZipFile  # deferred for start-up time

    data = file.data()
    if data.count(_CENTRAL_HEADER) > MAX_MEMBERS:  # merely listing millions would take gigabytes
        raise too_many_members(file)
    _count_ahead(file, data)
    with ZipFile(io.BytesIO(data)) as archive:
        if {"[Content_Types].xml", "_rels/.rels"} <= set(archive.namelist()):
            raise UnreadableError(file.path, "Office package of an unknown kind")
        members = [m for m in archive.infolist() if is_wanted(file, m.filename)]
        admit(file, len(members), sum(member.file_size for member in members))
        for member in members:
            if member.flag_bits & _LOCKED:
                file.unpacked.left_out["locked"] += 1
                continue
            try:
                content = _unzipped(archive, member)
            except NotImplementedError:
                file.unpacked.left_out["packed by an unknown method"] += 1
            except Exception:  # each method of compression has errors of its own
                file.unpacked.left_out["damaged"] += 1
            else:
                yield _zip_name(member), content


def _count_ahead(file: SourceFile, data: bytes) -> None:
    """Refuse archives of archives by their lists alone, which takes a tenth as long as reading."""
    if file.unpacked.has_counted_ahead:
        return
    file.unpacked.has_counted_ahead = True
    pending = [(data, file.depth + 1)]
    members = 0
    room = file.limit
    while pending:
        data, depth = pending.pop()
        as_zip = data.startswith(ZIP) or not _has_tar_header(data)
        if as_zip and data.count(_CENTRAL_HEADER) > MAX_MEMBERS:
            raise too_many_members(file)
        with suppress(Exception):  # whatever else is wrong is found, and told, when they are read
            for name, size, read in _listed_in_zip(data) if as_zip else _listed_in_tar(data):
                if not is_wanted(file, name):
                    continue
                if (members := members + 1) > MAX_MEMBERS:
                    break
                if depth < MAX_DEPTH and suffix_of(name.rpartition("/")[2]) in _ARCHIVE_SUFFIXES:
                    inner = decompressed(io.BytesIO(read())).read(room + 1) if size <= room else b""
                    if (room := room - max(size, len(inner))) < 0:
                        return
                    if inner.startswith(ZIP) or _has_tar_header(inner):
                        pending.append((inner, depth + 1))
        if members > MAX_MEMBERS:
            raise too_many_members(file)


def _listed_in_zip(data: bytes) -> Iterator[_Listed]:
    from zipfile import ZipFile  # deferred for start-up time

    with ZipFile(io.BytesIO(data)) as archive:
        for member in archive.infolist():
            yield member.filename, member.file_size, partial(_unzipped, archive, member)


def _listed_in_tar(data: bytes) -> Iterator[_Listed]:
    """By the plain headers alone, as tarfile takes ten times as long. A long name is cut short."""
    start = 0
    while _has_tar_header(header := data[start : start + _TAR_BLOCK]):
        start += _TAR_BLOCK
        size = int(header[_TAR_SIZE].strip(b" \0") or b"0", 8)
        if header[_TAR_TYPE] in b"0\0":
            name = header[_TAR_NAME].partition(b"\0")[0].decode("latin-1")
            yield name, size, partial(bytes, memoryview(data)[start : start + size])
        start += -(-abs(size) // _TAR_BLOCK) * _TAR_BLOCK


def _unzipped(archive: "ZipFile", member: "ZipInfo") -> bytes:
    """No more than the size that the member declares, whatever its data would unpack to."""
    from zipfile import ZIP_DEFLATED, ZIP_STORED  # deferred for start-up time

    with archive.open(member) as stream:
        if member.compress_type in (ZIP_STORED, ZIP_DEFLATED):
            return stream.read(member.file_size + 1)
        stream.MIN_READ_SIZE = _SMALL_READ  # type: ignore[attr-defined]
        data = io.BytesIO()
        while block := stream.read1(_SMALL_READ):  # type: ignore[attr-defined]
            data.write(block)
        return data.getvalue()


def _zip_name(member: "ZipInfo") -> str:
    """macOS and Info-ZIP write UTF-8 without the flag that says so."""
    with suppress(UnicodeError):
        if not member.flag_bits & _UTF8_NAME:
            return member.filename.encode("cp437").decode()
    return member.filename


def _tar_members(file: SourceFile) -> Iterator[tuple[str, bytes]]:
    """The name and bytes of each wanted file. Damaged ones are counted in `file.unpacked`."""
    import tarfile  # deferred for start-up time

    data = file.data(even_if_cut=True)
    _count_ahead(file, data)
    # Without `ignore_zeros`, a damaged header would pass for the end of the archive.
    with tarfile.open(fileobj=io.BytesIO(data), mode="r:", ignore_zeros=True) as archive:
        members = []
        end = 0
        with suppress(tarfile.ReadError):  # it is cut short, which is counted below
            for number, member in enumerate(archive, 1):
                if number > MAX_MEMBERS:
                    raise too_many_members(file)
                is_global_header = data[end + _TAR_TYPE] == ord("g")  # `git archive` writes first
                if data.count(0, end, member.offset) < member.offset - end and not is_global_header:
                    file.unpacked.left_out["damaged"] += 1
                end = archive.offset
                if member.isfile() and is_wanted(file, member.name):
                    members.append(member)
        if data.count(0, end) < len(data) - end or (file.is_cut and end <= len(data)):
            if not end:
                raise UnreadableError(file.path, "damaged TAR")
            file.unpacked.left_out["damaged"] += 1
        admit(file, len(members), sum(member.size for member in members))
        for member in members:
            try:
                stream = archive.extractfile(member)
                yield member.name, stream.read() if stream else b""
            except tarfile.ReadError:
                file.unpacked.left_out["damaged"] += 1
