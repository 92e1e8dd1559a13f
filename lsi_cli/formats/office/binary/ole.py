"""An OLE compound file, the container of Office's formats before 2007."""

import io
import re
import struct
from collections.abc import Iterator
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from typing import Any
from uuid import UUID

from lsi_cli.formats.content.properties import Properties, first_date
from lsi_cli.formats.office.binary.ole_writer import Storage, compound_bytes
from lsi_cli.formats.office.containers import open_storage

_SUMMARY = "\x05SummaryInformation"
# The ids of the properties in that stream ([MS-OLEPS]).
_CODE_PAGE = 1
_TITLE = 2
_AUTHOR = 4
_CREATED = 12
_SAVED = 13

# The types of a directory entry ([MS-CFB]).
_STORAGE = 1
_STREAM = 2

_WIDE_TEXT = b"\x1f"  # the type VT_LPWSTR
_EPOCH = datetime(1601, 1, 1, tzinfo=UTC)
_CODECS = {
    1200: "utf-16-le",
    65001: "utf-8",
    10000: "mac_roman",
    10006: "mac_greek",
    10007: "mac_cyrillic",
    10029: "mac_latin2",
    32768: "mac_roman",
    32769: "cp1252",
    367: "cp1252",  # as old workbooks have them
}
# A shape's record, and the head of its table of properties ([MS-ODRAW] 2.2.40 and 2.2.9).
_SHAPE = re.compile(rb"\x0a\xf0\x08\0\0\0.{8}(..)\x0b\xf0(.{4})", re.S)
_IS_COMPLEX = 0x8000
_PROPERTY_ID = 0x3FFF
_WORD_ART = 0x00C0
_ALT_TEXT = 0x0381


def codec_of(code_page: int) -> str:
    """Python's name for a code page of Windows. One that it lacks is taken for Western."""
    name = _CODECS.get(code_page, f"cp{code_page}")
    try:
        b" ".decode(name, "replace")
    except LookupError:
        return "cp1252"
    return name


class CompoundFile:
    """A file system inside a file: its "storages" are folders, and its "streams" files."""

    def __init__(self, data: bytes) -> None:
        self._size = len(data)
        self._storage = open_storage(io.BytesIO(data))
        self._summary: dict[int, memoryview] = {}
        with suppress(Exception):  # the text does not depend on it
            self._summary = _property_set(self.read(_SUMMARY))
        self.codec = codec_of(self._number(_CODE_PAGE, size=2))

    def __contains__(self, name: str) -> bool:
        return bool(self._storage.exists(name))

    def read(self, name: str) -> bytes:
        if max(self._storage.get_size(name), self._storage.root.size) > self._size:
            raise ValueError(f"{name} is larger than its file")
        return bytes(self._storage.openstream(name).read())

    def streams(self) -> list[str]:
        """The names of the streams in the root storage."""
        return [entry.name for entry in self._storage.root.kids if entry.entry_type == _STREAM]

    def storages(self, parent: str = "") -> list[str]:
        """The paths of the storages directly inside `parent`, by default the root."""
        kids = self._entry(parent).kids if not parent or parent in self else []
        prefix = f"{parent}/" if parent else ""
        return [prefix + entry.name for entry in kids if entry.entry_type == _STORAGE]

    def extract(self, path: str) -> bytes:
        """A storage as a compound file of its own."""
        room = self._size  # the streams of a damaged file may overlap

        def copy(entry: Any, path: str) -> Storage | bytes:
            nonlocal room
            if entry.entry_type != _STREAM:
                children = {kid.name: copy(kid, f"{path}/{kid.name}") for kid in entry.kids}
                return Storage(children, UUID(entry.clsid).bytes_le if entry.clsid else b"")
            if (room := room - entry.size) < 0:
                raise ValueError("the streams are larger than their file")
            return self.read(path)

        storage = copy(self._entry(path), path)
        assert isinstance(storage, Storage)
        return compound_bytes(storage)

    def properties(self) -> Properties:
        date = first_date(self._time(_SAVED), self._time(_CREATED))
        return Properties(self._text(_TITLE), self._text(_AUTHOR), date)

    def _entry(self, path: str) -> Any:
        entry = self._storage.root
        for name in filter(None, path.split("/")):
            entry = entry.kids_dict[name.lower()]
        return entry

    def _number(self, id: int, size: int) -> int:
        """An integer property of the summary. It follows four bytes that give its type."""
        return int.from_bytes(self._summary.get(id, b"")[4 : 4 + size], "little")

    def _text(self, id: int) -> str:
        value = self._summary.get(id, b"")
        length = self._number(id, size=4)
        codec, size = ("utf-16-le", 2 * length) if value[:1] == _WIDE_TEXT else (self.codec, length)
        return str(value[8 : 8 + size], codec, "replace").partition("\0")[0]

    def _time(self, id: int) -> datetime | None:
        try:
            return _EPOCH + timedelta(microseconds=self._number(id, size=8) // 10)
        except OverflowError:
            return None


def _property_set(stream: bytes) -> dict[int, memoryview]:
    """For each property's id, the bytes from the start of its value on.

    olefile's reader is not used, since it can loop for hours on a damaged property set.
    """
    section = memoryview(stream)[struct.unpack_from("<44xI", stream)[0] :]
    (count,) = struct.unpack_from("<4xI", section)
    return {id: section[at:] for id, at in struct.iter_unpack("<II", section[8 : 8 + 8 * count])}


def descriptions(stream: bytes) -> Iterator[str]:
    """The alt text and the WordArt of the drawings in a stream."""
    for shape in _SHAPE.finditer(stream):
        count, size = (int.from_bytes(field, "little") for field in shape.groups())
        table = memoryview(stream)[shape.end() : shape.end() + size]
        start = end = 6 * (count >> 4)  # the long values follow the entries, in the same order
        for id, length in struct.iter_unpack("<HI", table[:end] if end <= len(table) else b""):
            if id & _IS_COMPLEX:
                start, end = end, end + length
                if id & _PROPERTY_ID in (_WORD_ART, _ALT_TEXT):
                    text, ended, _ = str(table[start:end], "utf-16-le", "replace").partition("\0")
                    yield text if ended else ""
