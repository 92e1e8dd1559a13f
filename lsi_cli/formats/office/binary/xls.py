"""XLS: cells, comments, text boxes, charts, headers and footers ([MS-XLS]).

Only the records that hold text are looked at. xlrd checks the others too, and refuses workbooks
that Excel opens.
"""

import re
import struct
from collections import defaultdict
from collections.abc import Iterator
from itertools import islice

from lsi_cli.documents.records import UnreadableError
from lsi_cli.formats.content.losses import Losses
from lsi_cli.formats.file.source_file import SourceFile
from lsi_cli.formats.office.binary.biff import (
    BOF_KINDS,
    EOF,
    FILE_PASS,
    SHEET,
    BiffRecord,
    BiffStringReader,
    biff_version,
    deobfuscated,
    records,
)
from lsi_cli.formats.office.binary.ole import CompoundFile, codec_of, descriptions
from lsi_cli.formats.office.cell_values import boolean_cell, error_cell, rk_number
from lsi_cli.formats.office.containers import OLE
from lsi_cli.formats.office.embedded import stored_objects
from lsi_cli.formats.office.flow import Flow
from lsi_cli.formats.office.number_formats import BUILT_IN, number_cell
from lsi_cli.formats.office.passwords import EXCEL_XOR_VERIFIER, excel_xor_key, unlocked
from lsi_cli.formats.office.sheets import Cell, Workbook

# Types of record. Where there are several, each version of Excel has its own.
_DATE_MODE = 0x22
_CODE_PAGE = 0x42
_BUNDLED_SHEET = 0x8F
_SHARED_STRINGS = 0xFC
_FORMATS = (0x1E, 0x41E)
_STYLES = {0x243: slice(1, 2), 0x443: slice(1, 2), 0xE0: slice(2, 4)}  # where each has its format
_HEADER_AND_FOOTER = (0x14, 0x15)
_OLD_COMMENT = 0x1C
_DRAWING = 0xEC
_TEXT_OBJECT = 0x1B6
_HYPERLINK = 0x1B8
_CHART_TEXT = 0x100D
_FORMULA_TEXT = (0x07, 0x207)
_MUL_RK = 0xBD
_CELLS = {
    0x002: "integer",
    0x27E: "rk",
    0x0FD: "shared",
    **dict.fromkeys([0x003, 0x203], "number"),
    **dict.fromkeys([0x004, 0x204, 0xD6], "text"),
    **dict.fromkeys([0x005, 0x205], "boolean or error"),
    **dict.fromkeys([0x006, 0x206, 0x406], "formula"),
}

# Kinds of substream, as its BOF record gives them.
_HOLDS_SHEETS = (0x0005, 0x0100)
_CHART = 0x0020
_GRAPH = 0x8000
_UNICODE = 1200  # a code page that says nothing of strings with one byte a character
_MODULE = 0x0006  # of Visual Basic, which Excel 5 lists among the sheets
_URL = re.compile(re.escape(bytes.fromhex("e0c9ea79f9bace118c8200aa004ba90b")) + b"....(.*)", re.S)


class _EncryptedError(Exception):
    pass


def open_xls(file: SourceFile) -> Workbook:
    try:
        return _open(file, file.data())
    except _EncryptedError:
        data = unlocked(file, "XLS")
    try:
        return _open(file, data)
    except _EncryptedError:
        raise UnreadableError(file.path, "locked XLS") from None


def _open(file: SourceFile, stream: bytes) -> Workbook:
    """The workbook in a compound file, or in the bare stream of Excel 2 to 4."""
    book = Workbook(file)
    losses = Losses(file, "XLS")
    if stream.startswith(OLE):
        storage = CompoundFile(stream)
        stream = storage.read("Workbook" if "Workbook" in storage else "Book")
        book.properties = storage.properties()
        objects = [name for name in storage.storages() if name.startswith("MBD")]
        book.objects = list(stored_objects(storage, objects))
    opening = islice(records(stream, 0), 3)  # FilePass comes right after BOF, or WriteProtect
    if any(record[:2] == (FILE_PASS, EXCEL_XOR_VERIFIER) for record in opening):
        stream = deobfuscated(stream, excel_xor_key())
    reader = _XlsReader(stream, book)
    for name, start in reader.sheets():
        book.add_sheet(name)
        with losses.part("sheet"):
            reader.read_sheet(start)
    if not book.sheets:
        raise ValueError("every workbook has a sheet")
    losses.report(book.has_cells)
    return book


class _XlsReader:
    """Fills `book` from a workbook stream: the global settings, then a substream per sheet."""

    def __init__(self, stream: bytes, book: Workbook) -> None:
        self.stream = stream
        self.book = book
        self.version = biff_version(stream)
        self.codec = "cp1252"
        self.from_1904 = False
        self.strings: list[Cell] = []
        self.codes: dict[int, str] = {}  # of the number formats
        self.styles: list[int] = []  # the number format of each
        self._end = 0  # of the substream that was read last

    def sheets(self) -> Iterator[tuple[str, int]]:
        """The name of each, and where it starts. Before Excel 5, a file is mostly one sheet."""
        if self._substream_kind(0) not in _HOLDS_SHEETS:
            yield "", 0
            return
        listed: list[tuple[str, int]] = []
        for record in records(self.stream, 0):
            self._end = record.end
            if record.kind == EOF:
                break
            if record.kind == SHEET and self.version >= 5:
                start = int.from_bytes(record.data[:4], "little")
                listed.append((self._string_reader(record, 6).read(1), start))
            elif record.kind == _BUNDLED_SHEET:
                listed.append((self._string_reader(record, 4).read(1), record.end))
            else:
                self._read_setting(record)
        for name, start in dict.fromkeys(listed):
            # Some programs give wrong positions, and Excel then takes the sheets as they come.
            start = self._end if self._substream_kind(start) in (None, *_HOLDS_SHEETS) else start
            if self._substream_kind(start) != _MODULE:
                yield name, start

    def read_sheet(self, start: int) -> None:
        if self._substream_kind(start) is None:
            raise ValueError("no sheet starts here")
        if self.version < 5:  # each sheet has formats of its own
            self.codes = {}
            self.styles = []
        rows: dict[int, dict[int, Cell]] = defaultdict(dict)
        drawings = Flow()
        try:
            self._read_substream(start, rows, drawings)
        finally:  # what came before any damage is kept
            for number in sorted(rows):
                self.book.add_row(number + 1, dict(sorted(rows[number].items())))
            self.book.sheets[-1].notes.append(drawings.text())

    def _read_substream(self, start: int, rows: dict[int, dict[int, Cell]], drawings: Flow) -> None:
        """Read the sheet at the byte `start`: cells into `rows`, other text into `drawings`."""
        in_chart: list[bool] = []  # for the sheet, and for each substream that is open inside it
        row = column = 0
        for record in records(self.stream, start):
            kind, data, _, self._end = record
            if kind in _CELLS:
                row, column = struct.unpack_from("<HH", data)
                cell = self._cell(record)
                if not in_chart[-1]:
                    rows[row][column] = cell
                elif not cell.exact:  # a chart keeps a copy of its categories
                    drawings.describe(cell.shown)
            elif kind == _MUL_RK:
                row, first = struct.unpack_from("<HH", data)
                for column, (style, rk) in enumerate(struct.iter_unpack("<H4s", data[4:-2]), first):
                    rows[row][column] = self._number_cell(rk_number(rk), style)
            elif kind in _FORMULA_TEXT:
                rows[row][column] = Cell(
                    self._string_reader(record, 0).read(1 if kind < 0x100 else 2)
                )
            elif kind in BOF_KINDS:
                in_chart.append(int.from_bytes(data[2:4], "little") in (_CHART, _GRAPH))
            elif kind == EOF:
                in_chart.pop()
                if not in_chart:
                    return
            else:
                self._read_note(record, drawings)
                self._read_setting(record)
        raise ValueError("the sheet is cut short")

    def _read_setting(self, record: BiffRecord) -> None:
        """Keep a record that later cells depend on, such as a number format or a code page."""
        kind = record.kind
        data = record.data
        if kind in _STYLES:
            self.styles.append(int.from_bytes(data[_STYLES[kind]], "little"))
        elif kind in _FORMATS:  # before Excel 5 they have no ids, but count from 0
            id = int.from_bytes(data[:2], "little") if self.version >= 5 else len(self.codes)
            code = self._string_reader(record, 2 if kind > 0x100 or self.version >= 5 else 0)
            self.codes[id] = code.read(2 if self.version == 8 else 1)
        elif kind == _SHARED_STRINGS:
            strings = self._string_reader(record, 8)
            while not strings.at_end:
                self.strings.append(Cell(strings.read()))
        elif kind == _CODE_PAGE and (page := int.from_bytes(data, "little")) != _UNICODE:
            self.codec = codec_of(page)
        elif kind == _DATE_MODE:
            self.from_1904 = data[:1] == b"\1"
        elif kind == FILE_PASS:
            raise _EncryptedError

    def _read_note(self, record: BiffRecord, drawings: Flow) -> None:
        """Keep any text outside the cells: headers, footers, comments, drawings and links."""
        kind = record.kind
        data = record.data
        sheet = self.book.sheets[-1]
        if kind in _HEADER_AND_FOOTER and data:
            sheet.add_coded_header_or_footer(
                self._string_reader(record, 0).read(2 if self.version == 8 else 1)
            )
        elif kind == _DRAWING:
            for description in descriptions(b"".join([data, *record.continued])):
                drawings.describe(description)
        elif kind == _TEXT_OBJECT:  # its characters start with the next record
            length = int.from_bytes(data[10:12], "little")
            sheet.notes.append(self._string_reader(record, len(data)).characters(length))
        elif kind == _OLD_COMMENT and self.version < 8:
            sheet.notes.append(self._string_reader(record, 4).read())
        elif kind == _CHART_TEXT:
            drawings.describe(self._string_reader(record, 2).read(1))
        elif kind == _HYPERLINK and (url := _URL.search(data)):
            self.book.links.append(url[1].decode("utf-16-le", "replace").partition("\0")[0])

    def _cell(self, record: BiffRecord) -> Cell:
        """The value of a record in _CELLS, which starts after its row, column and style."""
        data = record.data
        holds = _CELLS[record.kind]
        is_of_excel_2 = record.kind < 0x006 or (record.kind == 0x006 and self.version == 2)
        start = 7 if is_of_excel_2 else 6
        value = data[start : start + 8]
        if holds == "shared":
            number = int.from_bytes(value[:4], "little")
            return self.strings[number] if number < len(self.strings) else Cell("")
        if holds == "text":
            return Cell(self._string_reader(record, start).read(1 if is_of_excel_2 else 2))
        if holds == "boolean or error":
            return error_cell(value[0]) if value[1] else boolean_cell(bool(value[0]))
        if holds == "formula" and value[6:] == b"\xff\xff":  # no number; a text comes in a record
            return {1: boolean_cell(bool(value[2])), 2: error_cell(value[2])}.get(
                value[0], Cell("")
            )
        if holds == "rk":
            amount = rk_number(value[:4])
        else:
            (amount,) = struct.unpack_from("<H" if holds == "integer" else "<d", value)
        if is_of_excel_2:  # whose cells name their formats themselves
            return number_cell(amount, self.codes.get(data[5] & 0x3F, ""), self.from_1904)
        return self._number_cell(amount, int.from_bytes(data[4:6], "little"))

    def _number_cell(self, amount: float, style: int) -> Cell:
        id = self.styles[style] if style < len(self.styles) else 0
        code = (self.version >= 5 and BUILT_IN.get(id)) or self.codes.get(id, "")
        return number_cell(amount, code, self.from_1904)

    def _string_reader(self, record: BiffRecord, position: int) -> BiffStringReader:
        return BiffStringReader(record, position, None if self.version == 8 else self.codec)

    def _substream_kind(self, position: int) -> int | None:
        header = self.stream[position : position + 8]
        is_start = len(header) == 8 and int.from_bytes(header[:2], "little") in BOF_KINDS
        return int.from_bytes(header[6:], "little") if is_start else None
