"""The records and strings of an XLS workbook's stream, from Excel 2 to Excel 2003 ([MS-XLS])."""

import struct
from collections.abc import Iterator
from typing import NamedTuple

BOF_KINDS = {0x009: 2, 0x209: 3, 0x409: 4, 0x809: 5}  # the record that starts a substream
EOF = 0x0A
FILE_PASS = 0x2F
SHEET = 0x85
_NEVER_OBFUSCATED = (*BOF_KINDS, 0xE1)  # the last is InterfaceHdr
_CONTINUE = 0x3C
_BIFF8 = 0x600  # in the last of those records; before it, the same record meant BIFF5

# The flags of a string (XLUnicodeRichExtendedString): fHighByte, fExtSt and fRichSt.
_WIDE = 0x1
_HAS_PHONETICS = 0x4
_HAS_RUNS = 0x8


class BiffRecord(NamedTuple):
    kind: int
    data: bytes
    continued: list[bytes]  # a record has at most 8 kB, and the rest follows in others
    end: int  # its position in the stream


def biff_version(stream: bytes) -> int:
    """The version of BIFF, the Binary Interchange File Format: 2, 3, 4, 5 or 8."""
    kind, _, version = struct.unpack_from("<3H", stream)
    return 8 if BOF_KINDS[kind] == 5 and version >= _BIFF8 else BOF_KINDS[kind]


def records(stream: bytes, position: int) -> Iterator[BiffRecord]:
    """The records from `position` on, each with the data of its Continue records."""
    header = struct.Struct("<HH").unpack_from
    last = len(stream) - 4
    while position <= last:
        kind, size = header(stream, position)
        position += 4 + size
        data = stream[position - size : position]
        continued = []
        while position <= last and (following := header(stream, position))[0] == _CONTINUE:
            position += 4 + following[1]
            continued.append(stream[position - following[1] : position])
        yield BiffRecord(kind, data, continued, position)


def deobfuscated(stream: bytes, key: bytes) -> bytes:
    """Undo Excel 95's XOR obfuscation, and blank the FilePass record ([MS-OFFCRYPTO] 2.3.7.3)."""
    plain = bytearray(stream)
    position = 0
    while position + 4 <= len(stream):
        kind, size = struct.unpack_from("<HH", stream, position)
        start = position + 4
        position = min(start + size, len(stream))
        if kind == FILE_PASS:
            plain[start - 4 : start - 2] = bytes(2)
        elif kind not in _NEVER_OBFUSCATED:
            for place in range(start + 4 * (kind == SHEET), position):  # after a sheet's position
                byte = stream[place] ^ key[(place + size) % len(key)]
                plain[place] = (byte >> 5 | byte << 3) & 0xFF
    return bytes(plain)


class BiffStringReader:
    """Reads strings from a record and its continuations. `codec` is None for BIFF8's Unicode."""

    def __init__(self, record: BiffRecord, position: int, codec: str | None) -> None:
        self._data = record.data
        self._position = position
        self._continued = record.continued[::-1]
        self._codec = codec

    @property
    def at_end(self) -> bool:
        return self._position >= len(self._data) and not self._continued

    def read(self, length_bytes: int = 2) -> str:
        """The next string, whose length is stored before it in `length_bytes` bytes."""
        length = self._number(length_bytes)
        if self._codec:
            return self._take(length).decode(self._codec, "replace")
        if not length and self.at_end:  # some programs leave out the flags of an empty string
            return ""
        flags = self._number(1)
        runs = self._number(2) if flags & _HAS_RUNS else 0
        phonetics = self._number(4) if flags & _HAS_PHONETICS else 0
        text = self.characters(length, flags)
        self._take(4 * runs + phonetics)
        return text

    def characters(self, length: int, flags: int = 0) -> str:
        """Each continuation says anew whether its characters have one byte or two."""
        if self._codec:
            return self._take(length).decode(self._codec, "replace")
        wide = bytearray()
        while True:
            width = 2 if flags & _WIDE else 1
            piece = self._data[self._position : self._position + width * length]
            self._position += len(piece)
            length -= len(piece) // width
            wide += piece if width == 2 else piece.decode("latin-1").encode("utf-16-le")
            if length <= 0 or not self._continued:
                return wide.decode("utf-16-le", "replace")
            self._data = self._continued.pop()
            self._position = 0
            flags = self._number(1)

    def _number(self, size: int) -> int:
        return int.from_bytes(self._take(size), "little")

    def _take(self, size: int) -> bytes:
        taken = self._data[self._position : self._position + size]
        self._position += len(taken)
        while len(taken) < size and self._continued:
            self._data = self._continued.pop()
            self._position = min(size - len(taken), len(self._data))
            taken += self._data[: self._position]
        return taken
