"""A workbook as a tree: a table for each sheet, with every cell in its own column."""

from lsi_cli.formats.file.source_file import SourceFile
from lsi_cli.formats.office.sheets import Sheet
from lsi_cli.formats.office.spreadsheets import open_workbook
from lsi_cli.serve.originals.isolation import UnshowableError
from lsi_cli.serve.views.tree import Element, element

MOST_CELLS = 30_000  # a browser lays out so many within about a second


def sheets_tree(file: SourceFile) -> Element:
    sheets = open_workbook(file).sheets
    if sum(len(sheet.rows) * len(_columns(sheet)) for sheet in sheets) > MOST_CELLS:
        raise UnshowableError(f"this workbook has more than {MOST_CELLS:,} cells.")
    return element("div", *(_section(sheet, n) for n, sheet in enumerate(sheets, 1)))


def _section(sheet: Sheet, number: int) -> Element:
    """One sheet as a grid with its column letters and row numbers, and then its notes."""
    columns = _columns(sheet)
    rows = [element("tr", element("th"), *(element("th", label=_letters(n)) for n in columns))]
    for row_number, cells in sheet.rows:
        row = [
            element("td", cell.shown, **({"kind": "right"} if cell.exact else {}))
            if (cell := cells.get(column))
            else element("td")
            for column in columns
        ]
        rows.append(element("tr", element("th", label=str(row_number)), *row))
    table = [element("table", *rows, kind="grid")] if columns else []
    notes = (element("p", note) for note in sheet.notes)
    label = f"Sheet {number}" + f": {sheet.name}" * (sheet.name != f"Sheet{number}")
    return element("section", *table, *notes, label=label)


def _columns(sheet: Sheet) -> list[int]:
    return sorted({column for _, cells in sheet.rows for column in cells})


def _letters(column: int) -> str:
    """From 0: A to Z, then AA."""
    return (_letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)
