"""ODS: cells as they are shown, with comments, drawings, headers and footers."""

from collections.abc import Iterator
from xml.etree.ElementTree import Element

from lsi_cli.formats.file.source_file import SourceFile
from lsi_cli.formats.office.odf import OpenDocument, TextReader
from lsi_cli.formats.office.sheets import Cell, Workbook
from lsi_cli.formats.office.xml_names import attribute, tag

_MOST_COLUMNS = 16_384  # in LibreOffice and in Excel
_ROW_GROUPS = ("table-header-rows", "table-rows", "table-row-group")
# A header stores stand-ins for these, such as "???" and "00.00.0000".
_PRINT_FIELDS = {"sheet-name", "page-count", "date", "time", "title", "file-name"}


def open_ods(file: SourceFile) -> Workbook:
    document = OpenDocument(file, "ODS")
    book = Workbook(file)
    reader = TextReader(document)
    for table in document.content().iterfind("{*}body/{*}spreadsheet/{*}table"):
        sheet = book.add_sheet(attribute(table, "name"))
        with document.losses.part("sheet"):
            number = 1
            for row in _rows(table):
                copies = _copies(row, "number-rows-repeated")
                book.add_row(number, _cells(row, reader, sheet.notes), copies)
                number += copies
            sheet.notes.append(reader.text_of(table.iterfind("{*}shapes")))
    reader.unseen_runs = reader.unseen_runs | _PRINT_FIELDS
    for element in document.headers_and_footers() if book.sheets else ():
        book.sheets[0].add_header_or_footer(reader.text_of(element))
    book.properties = document.properties()
    book.links = document.links
    book.objects = document.objects()
    document.losses.report(book.has_cells)
    return book


def _rows(parent: Element) -> Iterator[Element]:
    for child in parent:
        if tag(child) == "table-row":
            yield child
        elif tag(child) in _ROW_GROUPS:
            yield from _rows(child)


def _cells(row: Element, reader: TextReader, notes: list[str]) -> dict[int, Cell]:
    """A row's cells by their columns, from 0. Comments and shapes are added to `notes`."""
    cells: dict[int, Cell] = {}
    column = 0
    for cell in row:
        attributes = {key.rpartition("}")[2]: value for key, value in cell.items()}
        end = min(column + _copies(cell, "number-columns-repeated"), _MOST_COLUMNS)
        exact = attributes.get("value") or attributes.get("date-value", "")
        shown = reader.text_of(child for child in cell if tag(child) == "p") if len(cell) else ""
        if shown := shown or exact or attributes.get("string-value", ""):
            cells.update(dict.fromkeys(range(column, end), Cell(shown, exact)))
        if anchored := [child for child in cell if tag(child) != "p"]:
            notes.append(reader.text_of(anchored))
        column = end
    return cells


def _copies(element: Element, name: str) -> int:
    return max(int(attribute(element, name, "1")), 1)
