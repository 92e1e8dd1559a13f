"""XLSB: the package of XLSX, with binary records in place of most of its XML ([MS-XLSB])."""

import struct
from collections.abc import Iterator

from lsi_cli.formats.office.cell_values import THREAD_COPY, boolean_cell, error_cell, rk_number
from lsi_cli.formats.office.number_formats import BUILT_IN, number_cell
from lsi_cli.formats.office.ooxml import shown_lines
from lsi_cli.formats.office.package import Package, targets
from lsi_cli.formats.office.sheets import Cell, Workbook

# Types of record.
_ROW = 0
_SHARED_STRING = 19
_FORMAT = 44
_STYLE = 47
_SETTINGS = 153
_SHEET = 156
_HEADER_FOOTER = 479
_CELL_STYLES = 617
_AUTHOR = 632
_COMMENT = 635
_COMMENT_TEXT = 637
# Those of cells, and what each holds. From 13 to 18 they have no column, but follow the last cell.
_CELLS = {
    **dict.fromkeys([2, 13], "rk"),
    **dict.fromkeys([3, 11, 14], "error"),
    **dict.fromkeys([4, 10, 15], "boolean"),
    **dict.fromkeys([5, 9, 16], "number"),
    **dict.fromkeys([6, 8, 17], "text"),
    **dict.fromkeys([7, 18], "shared"),
    **dict.fromkeys([1, 12], "blank"),
    62: "rich text",
}
_WITHOUT_COLUMN = range(12, 19)
_NO_STRING = 0xFFFFFFFF


def read_xlsb(package: Package, main: str, book: Workbook) -> None:
    """Add the sheets of the workbook part `main`."""
    relations = package.relations(main)
    reader = _XlsbSheetReader(package, book)
    for part in targets(relations, "sharedStrings"):
        reader.read_strings(part)
    for part in targets(relations, "styles"):
        with package.losses.part("part"):
            reader.read_formats(part)
    for kind, data in _records(package.read(main)):
        if kind == _SETTINGS:
            reader.from_1904 = bool(data[0] & 1)
        elif kind == _SHEET:
            relation, name = _strings(data, 8, count=2)
            if relation not in relations:  # the previews of Excel 2007 wrote one more number
                relation, name = _strings(data, 12, count=2)
            book.add_sheet(name)
            with package.losses.part("sheet"):
                reader.read_sheet(relations[relation].target)


class _XlsbSheetReader:
    def __init__(self, package: Package, book: Workbook) -> None:
        self.package = package
        self.book = book
        self.from_1904 = False
        self.strings: list[Cell] = []
        self.formats: dict[int, str] = {}  # by a cell's style

    def read_strings(self, part: str) -> None:
        records = _records(self.package.read(part))
        self.strings += [
            Cell(*_strings(data, 1)) for kind, data in records if kind == _SHARED_STRING
        ]

    def read_formats(self, part: str) -> None:
        codes = dict(BUILT_IN)
        in_cell_styles = False  # named styles come before those of cells
        for kind, data in _records(self.package.read(part)):
            if kind == _FORMAT:
                codes[int.from_bytes(data[:2], "little")] = _strings(data, 2)[0]
            elif kind == _CELL_STYLES:
                in_cell_styles = True
            elif kind == _STYLE and in_cell_styles:
                self.formats[len(self.formats)] = codes.get(int.from_bytes(data[2:4], "little"), "")

    def read_sheet(self, part: str) -> None:
        """Read a part's cells, headers, comments and drawings into the workbook's last sheet."""
        sheet = self.book.sheets[-1]
        number = 0
        column = -1
        cells: dict[int, Cell] = {}
        for kind, data in _records(self.package.read(part)):
            if kind in _WITHOUT_COLUMN:
                column += 1
                cells[column] = self._cell(_CELLS[kind], data)
            elif kind in _CELLS:
                column = int.from_bytes(data[:4], "little")
                cells[column] = self._cell(_CELLS[kind], data[4:])
            elif kind == _ROW:
                self.book.add_row(number, cells)
                number = int.from_bytes(data[:4], "little") + 1
                cells = {}
                column = -1
            elif kind == _HEADER_FOOTER:
                for code in _strings(data, 2, count=6):
                    sheet.add_coded_header_or_footer(code)
        self.book.add_row(number, cells)
        relations = self.package.relations(part)
        for name in targets(relations, "comments"):
            with self.package.losses.part("part"):
                sheet.notes += _comments(self.package.read(name))
        for name in targets(relations, "threadedComment", "drawing"):
            with self.package.losses.part("part"):
                sheet.notes += shown_lines(self.package, name, self.package.xml(name))

    def _cell(self, holds: str, data: bytes) -> Cell:
        """`data` has four bytes for the cell's style, and then its value."""
        match holds:
            case "shared":
                return self.strings[int.from_bytes(data[4:8], "little")]
            case "number" | "rk":
                value = (
                    rk_number(data[4:8]) if holds == "rk" else struct.unpack("<d", data[4:12])[0]
                )
                code = self.formats.get(int.from_bytes(data[:3], "little"), "")
                return number_cell(value, code, self.from_1904)
            case "text" | "rich text":
                return Cell(*_strings(data, 4 if holds == "text" else 5))
            case "boolean":
                return boolean_cell(bool(data[4]))
            case "error":
                return error_cell(data[4])
        return Cell("")


def _comments(part: bytes) -> Iterator[str]:
    authors = []
    author = ""
    for kind, data in _records(part):
        if kind == _AUTHOR:
            authors += _strings(data, 0)
        elif kind == _COMMENT:
            author = authors[int.from_bytes(data[:4], "little")]
        elif kind == _COMMENT_TEXT and not author.startswith(THREAD_COPY):
            yield from _strings(data, 1)


def _records(part: bytes) -> Iterator[tuple[int, bytes]]:
    """The type and the data of each record in a part."""
    position = 0
    while position < len(part):
        kind, position = _read_varint(part, position)
        size, position = _read_varint(part, position)
        if (position := position + size) > len(part):
            raise ValueError("a record is cut short")
        yield kind, part[position - size : position]


def _read_varint(part: bytes, position: int) -> tuple[int, int]:
    """A number whose bytes but the last have their top bit set, and the position after it."""
    number = 0
    for shift in (0, 7, 14, 21):
        byte = part[position]
        number |= (byte & 0x7F) << shift
        position += 1
        if byte < 0x80:
            break
    return number, position


def _strings(data: bytes, position: int, count: int = 1) -> list[str]:
    """`count` strings from `position` on, each a 32-bit length and then UTF-16 (XLWideString)."""
    strings = []
    for _ in range(count):
        start = position + 4
        length = int.from_bytes(data[position:start], "little")
        position = start + (0 if length == _NO_STRING else 2 * length)
        strings.append(data[start:position].decode("utf-16-le", "replace"))
    return strings
