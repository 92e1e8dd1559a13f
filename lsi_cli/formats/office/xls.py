"""XLS: xlrd reads the cells. Comments, text boxes, headers and footers are read here ([MS-XLS])."""

import io
import struct
from collections.abc import Iterator
from typing import Any

import xlrd

from lsi_cli.documents.records import UnreadableError
from lsi_cli.formats.content.losses import Losses
from lsi_cli.formats.file.source_file import SourceFile
from lsi_cli.formats.office.containers import OLE
from lsi_cli.formats.office.flow import Flow
from lsi_cli.formats.office.number_formats import BUILT_IN, number_cell
from lsi_cli.formats.office.ole import CompoundFile, descriptions
from lsi_cli.formats.office.sheets import Cell, Sheet, Workbook

# Types of record.
_BOF, _EOF, _BOUND_SHEET, _CONTINUE = 0x809, 0x0A, 0x85, 0x3C
_HEADER, _FOOTER, _DRAWING, _TEXT_OBJECT = 0x14, 0x15, 0xEC, 0x1B6
_EXCEL_97 = 80  # xlrd's number for the first version with Unicode


def open_xls(file: SourceFile) -> Workbook:
    book, losses, stream = Workbook(file), Losses(file, "XLS"), file.data()
    if stream.startswith(OLE):
        storage = CompoundFile(stream)
        stream = storage.read("Workbook" if "Workbook" in storage else "Book")
        book.properties = storage.properties()
    try:
        source = xlrd.open_workbook(
            file_contents=stream,
            logfile=io.StringIO(),
            formatting_info=True,
            on_demand=True,
            ragged_rows=True,
        )
    except xlrd.XLRDError as error:
        if "encrypted" in str(error):
            raise UnreadableError(file.path, "locked XLS") from None
        raise
    codes = {id: format.format_str for id, format in source.format_map.items()} | BUILT_IN
    formats = {n: codes.get(style.format_key) or "" for n, style in enumerate(source.xf_list)}
    starts = _worksheet_starts(stream) if source.biff_version >= _EXCEL_97 else []
    for index, name in enumerate(source.sheet_names()):
        sheet = book.add_sheet(name)
        with losses.part("sheet"):
            for number, row in enumerate(source.sheet_by_index(index).get_rows(), 1):
                cells = (_cell(cell, formats, bool(source.datemode)) for cell in row)
                book.add_row(number, dict(enumerate(cells)))
            if starts:
                _read_notes(stream, starts[index], sheet)
    losses.report(book.has_cells)
    return book


def _cell(cell: Any, formats: dict[int, str], from_1904: bool) -> Cell:
    if cell.ctype in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
        return number_cell(cell.value, formats.get(cell.xf_index, ""), from_1904)
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return Cell("TRUE", "1") if cell.value else Cell("FALSE", "0")
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return Cell(xlrd.error_text_from_code.get(cell.value, ""))
    return Cell(cell.value)


def _records(stream: bytes, position: int) -> Iterator[tuple[int, bytes]]:
    """The type and data of each record of the substream at `position`, and of those inside it."""
    depth = 0
    while position + 4 <= len(stream):
        kind, size = struct.unpack_from("<HH", stream, position)
        position += 4 + size
        depth += (kind == _BOF) - (kind == _EOF)
        if depth <= 0:
            return
        yield kind, stream[position - size : position]


def _worksheet_starts(stream: bytes) -> list[int]:
    sheets = (data for kind, data in _records(stream, 0) if kind == _BOUND_SHEET)
    return [int.from_bytes(data[:4], "little") for data in sheets if data[5] == 0]


def _read_notes(stream: bytes, start: int, sheet: Sheet) -> None:
    pictures = Flow()
    awaited = 0  # characters of a text object, which come in the records after it
    for kind, data in _records(stream, start):
        if kind in (_HEADER, _FOOTER) and data:
            sheet.add_coded_margin(_characters(data[2:]))
        elif kind == _DRAWING:
            for description in descriptions(data):
                pictures.describe(description)
        elif kind == _TEXT_OBJECT:
            awaited = int.from_bytes(data[10:12], "little")
            sheet.notes.append("")
        elif kind == _CONTINUE and awaited > 0:
            sheet.notes[-1] += (text := _characters(data)[:awaited])
            awaited -= len(text.encode("utf-16-le")) // 2
    sheet.notes.append(pictures.text())


def _characters(data: bytes) -> str:
    """The first byte tells whether the characters have their high bytes."""
    return data[1:].decode("utf-16-le" if data[0] & 1 else "latin-1", "replace")
