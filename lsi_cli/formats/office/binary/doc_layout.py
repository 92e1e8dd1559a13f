"""Where a DOC file keeps what, by the version of Word that saved it ([MS-DOC] 2.5).

Word 6 and 95 have the structures of Word 97, with narrower fields and all in one stream.
"""

import struct
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

# The numbers of structures in the file information block.
STYLES = 1
CHARACTER_PAGES = 12
PARAGRAPH_PAGES = 13
FONTS = 15
_PIECE_TABLE = 33

# The flags of that block (FibBase): fComplex, fEncrypted, fWhichTblStm and fExtChar.
_FAST_SAVED = 0x0004
_ENCRYPTED = 0x0100
_SECOND_TABLE = 0x0200
_WIDE = 0x1000

_WORD_95 = 105  # the last version of the block without a table stream
_OLD_TEXT_RANGE = 0x18
_OLD_CHARSET = 0x14
_ON_A_MAC = 0x100
_STORIES = 8
_ONE_BYTE_EACH = 1 << 30  # in a piece's offset
_PAGE_SIZE = 512


class _Version(NamedTuple):
    story_lengths: int  # the offset of ccpText in the file information block
    locations: int  # the offset there of the structures' (start, size) pairs
    page_number: str  # the `struct` format of a formatting page's number
    paragraph_entry: int  # the bytes of a paragraph's entry in such a page


_OLD = _Version(0x34, 0x58, "H", 7)
_NEW = _Version(0x4C, 0x9A, "I", 13)


class TextPiece(NamedTuple):
    """An entry of the piece table: a range of bytes in the stream that holds text."""

    start: int
    end: int
    width: int  # bytes for a character


class DocLayout:
    """The file information block (FIB) of a WordDocument stream. `is_old` means Word 6 or 95."""

    def __init__(self, stream: bytes) -> None:
        number, self._flags = struct.unpack_from("<2xH6xH", stream)
        self.stream = stream
        self.table = stream  # a stream of its own since Word 97
        self.is_old = number <= _WORD_95
        self._version = _OLD if self.is_old else _NEW

    @property
    def is_encrypted(self) -> bool:
        return bool(self._flags & _ENCRYPTED)

    @property
    def table_name(self) -> str:
        return "1Table" if self._flags & _SECOND_TABLE else "0Table"

    @property
    def is_from_old_mac(self) -> bool:
        return bool(struct.unpack_from("<H", self.stream, _OLD_CHARSET)[0] == _ON_A_MAC)

    def story_lengths(self) -> tuple[int, ...]:
        """In characters: the body, and then the notes, headers, comments and text boxes."""
        return struct.unpack_from(f"<{_STORIES}I", self.stream, self._version.story_lengths)

    def structure(self, number: int) -> bytes:
        """The bytes of a structure in the table stream, such as `STYLES` or `FONTS`."""
        start, size = struct.unpack_from("<II", self.stream, self._version.locations + 8 * number)
        return self.table[start : start + size]

    def pieces(self) -> Iterator[TextPiece]:
        """In the order of the text. A fast save only appends, and leaves deleted text in place."""
        old_width = 2 if self._flags & _WIDE else 1
        if self.is_old and not self._flags & _FAST_SAVED:
            start, end = struct.unpack_from("<II", self.stream, _OLD_TEXT_RANGE)
            yield TextPiece(start, min(end, len(self.stream)), old_width)
            return
        data = self.structure(_PIECE_TABLE)
        position = 0
        while data[position] == 1:  # formatting of whole pieces comes first
            position += 3 + int.from_bytes(data[position + 1 : position + 3], "little")
        count = (int.from_bytes(data[position + 1 : position + 5], "little") - 4) // 12
        places = struct.unpack_from(f"<{count + 1}I", data, position + 5)
        for number, (first, last) in enumerate(pairwise(places)):
            (start,) = struct.unpack_from("<2xI", data, position + 9 + 4 * count + 8 * number)
            width = old_width if self.is_old else 2
            if start & _ONE_BYTE_EACH:
                start = (start ^ _ONE_BYTE_EACH) // 2
                width = 1
            end = start + (last - first) * width
            if not start <= end <= len(self.stream) or last > len(self.stream):
                raise ValueError("a piece lies outside the stream")
            yield TextPiece(start, end, width)

    def runs(self, structure: int) -> Iterator[tuple[int, int, bytes]]:
        """The start and end of each run or paragraph, and the bytes from its formatting on."""
        data = self.structure(structure)
        layout = self._version.page_number
        entry_size = self._version.paragraph_entry if structure == PARAGRAPH_PAGES else 1
        count = (len(data) - 4) // (4 + struct.calcsize(layout))
        for number in (
            set(struct.unpack_from(f"<{count}{layout}", data, 4 * count + 4)) if data else ()
        ):
            page = self.stream[number * _PAGE_SIZE : (number + 1) * _PAGE_SIZE]
            edges = struct.unpack_from(f"<{page[-1] + 1}I", page)
            for run, (start, end) in enumerate(pairwise(edges)):
                offset = 2 * page[4 * len(edges) + entry_size * run]
                yield start, end, page[offset:] if offset else b""
