"""An OLE compound file, the container of Word's and Excel's formats before 2007."""

import io
import re
import struct
from collections.abc import Iterator
from contextlib import suppress
from datetime import UTC, datetime

import olefile

from lsi_cli.sources.readers.properties import Properties, first_date

_SUMMARY = "\x05SummaryInformation"
_CODE_PAGE, _TITLE, _AUTHOR, _CREATED, _SAVED = 1, 2, 4, 12, 13  # its properties ([MS-OLEPS])
_CODECS = {1200: "utf-16-le", 10000: "mac_roman", 65001: "utf-8"}
# A shape's record, and the head of its table of properties ([MS-ODRAW] 2.2.40 and 2.2.9).
_SHAPE = re.compile(rb"\x0a\xf0\x08\0\0\0.{8}(..)\x0b\xf0(.{4})", re.S)
_IS_COMPLEX, _PROPERTY_ID = 0x8000, 0x3FFF
_WORD_ART, _ALT_TEXT = 0x00C0, 0x0381


def codec_of(code_page: int) -> str:
    """Python's name for a code page of Windows. One that it lacks is taken for Western."""
    name = _CODECS.get(code_page, f"cp{code_page}")
    try:
        b" ".decode(name, "replace")
    except LookupError:
        return "cp1252"
    return name


class CompoundFile:
    def __init__(self, data: bytes) -> None:
        self._size, self._storage = len(data), olefile.OleFileIO(io.BytesIO(data))
        self._summary = {}
        with suppress(Exception):  # the text does not depend on it
            self._check(_SUMMARY)
            self._summary = self._storage.getproperties(_SUMMARY, convert_time=True)

    def __contains__(self, name: str) -> bool:
        return bool(self._storage.exists(name))

    def read(self, name: str) -> bytes:
        self._check(name)
        return bytes(self._storage.openstream(name).read())

    def _check(self, name: str) -> None:
        """olefile would follow a ring of sectors for as long as the stream claims to be."""
        if max(self._storage.get_size(name), self._storage.root.size) > self._size:
            raise ValueError(f"{name} is larger than its file")

    @property
    def codec(self) -> str:
        code_page = self._summary.get(_CODE_PAGE)
        return codec_of(code_page & 0xFFFF if isinstance(code_page, int) else 0)

    def properties(self) -> Properties:
        def text(id: int) -> str:
            value = self._summary.get(id)
            value = value.decode(self.codec, "replace") if isinstance(value, bytes) else value
            return value.strip("\0") if isinstance(value, str) else ""

        times = (self._summary.get(id) for id in (_SAVED, _CREATED))
        date = first_date(*(t.replace(tzinfo=UTC) for t in times if isinstance(t, datetime)))
        return Properties(text(_TITLE), text(_AUTHOR), date)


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
