"""The records of a PPT file, and which of them are current ([MS-PPT] 2.1.2).

Each save may append new versions of some records, with a directory that says where they are.
"""

import struct
from collections.abc import Iterator
from typing import NamedTuple

_HEADER = struct.Struct("<HHI")
_CONTAINER = 0xF  # the version of a record that holds records
_USER_EDIT = 0x0FF5
_DIRECTORY = 0x1772
_HOLD_RECORDS = (0x138B, 0xF00D, 0xF011)  # tags, text boxes and shapes' data, whatever they say
_PLAIN_EDIT_SIZE = 28  # an encrypted file has one more field


class PptRecord(NamedTuple):
    kind: int
    instance: int  # tells records of one kind apart
    is_container: bool
    data: memoryview

    def number(self, position: int, size: int = 4) -> int:
        return int.from_bytes(self.data[position : position + size], "little")

    @property
    def text(self) -> str:
        return str(self.data, "utf-16-le", "replace")

    def children(self, *kinds: int) -> Iterator["PptRecord"]:
        """The records directly inside this one that are of these kinds, or all of them."""
        position = 0
        while self.is_container and position + _HEADER.size <= len(self.data):
            child = record_at(self.data, position)
            position += _HEADER.size + len(child.data)
            if not kinds or child.kind in kinds:
                yield child

    def find(self, *kinds: int) -> Iterator["PptRecord"]:
        """The records of these kinds at any depth, without looking inside those found."""
        for child in self.children():
            if child.kind in kinds:
                yield child
            else:
                yield from child.find(*kinds)


def record_at(stream: memoryview, position: int) -> PptRecord:
    options, kind, size = _HEADER.unpack_from(stream, position)
    start = position + _HEADER.size
    is_container = options & 0xF == _CONTAINER or kind in _HOLD_RECORDS
    return PptRecord(kind, options >> 4, is_container, stream[start : start + size])


class Presentation:
    """The current version of each record that has an id."""

    def __init__(self, stream: bytes, current_user: bytes) -> None:
        self._stream = memoryview(stream)
        self._positions: dict[int, int] = {}
        position = int.from_bytes(current_user[16:20], "little")
        edit = record_at(self._stream, position)
        if edit.kind != _USER_EDIT:
            raise ValueError("the latest edit is not where it should be")
        self.is_encrypted = len(edit.data) > _PLAIN_EDIT_SIZE and bool(edit.number(28))
        self._document_id = edit.number(16)
        seen = set()
        while edit.kind == _USER_EDIT and position not in seen:  # from the latest edit back
            seen.add(position)
            self._add_directory(record_at(self._stream, edit.number(12)))
            position = edit.number(8)
            edit = record_at(self._stream, position)
        if position:  # the chain of edits is broken, so look for the directories that it missed
            whole = PptRecord(0, 0, True, self._stream[: max(seen)])
            for directory in reversed(list(whole.children(_DIRECTORY))):
                self._add_directory(directory)

    @property
    def document(self) -> PptRecord:
        return self[self._document_id]

    def __getitem__(self, id: int) -> PptRecord:
        return record_at(self._stream, self._positions[id])

    def _add_directory(self, directory: PptRecord) -> None:
        """Note the positions in a PersistDirectoryAtom, unless a later save gave them already.

        Each entry has 20 bits for a first id and 12 for a count, and then that many positions.
        """
        numbers = (number for (number,) in struct.iter_unpack("<I", directory.data))
        for run in numbers if directory.kind == _DIRECTORY else ():
            first = run & 0xFFFFF
            for id, position in zip(range(first, first + (run >> 20)), numbers, strict=False):
                self._positions.setdefault(id, position)
