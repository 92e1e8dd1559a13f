"""What the spreadsheet formats have in common: sheets of cells, and their text."""

import re
from dataclasses import dataclass, field
from typing import NamedTuple

from lsi_cli.documents.records import Record
from lsi_cli.formats.archives.inner import Loader
from lsi_cli.formats.content.links import with_links
from lsi_cli.formats.content.properties import PAGE_BREAK, Properties
from lsi_cli.formats.content.stock_titles import is_stock_name
from lsi_cli.formats.file.source_file import SourceFile

# Excel's codes in a header: a font, a colour, a size, a style; then a section or a field.
_HEADER_STYLE = re.compile(r'&(?:&|"[^"]*"|K[0-9A-Fa-f+-]{6}|\d+|[BIUESXYOH])')
_HEADER_FIELD = re.compile(r"&[A-Z]")
_PAGE_NUMBER = re.compile(r"\W*((page|seite|página|pagina)\W*(of|von|sur|de|di|van)?\W*)?", re.I)
_CELL_BYTES = 8  # what a cell is charged besides its text: less than it takes in any of the files


class Cell(NamedTuple):
    shown: str
    exact: str = ""  # a number in full, or a date in ISO 8601; empty for text


@dataclass
class Sheet:
    name: str
    rows: list[tuple[int, dict[int, Cell]]] = field(default_factory=list)  # from row 1, column 0
    notes: list[str] = field(default_factory=list)  # comments, text boxes, headers and footers

    def add_header_or_footer(self, text: str) -> None:
        """A header or a footer, unless it only numbers the pages, as each new sheet's does."""
        lines = (line.strip() for line in text.splitlines())
        self.notes += [n for n in lines if not _PAGE_NUMBER.fullmatch(n) and n not in self.notes]

    def add_coded_header_or_footer(self, code: str) -> None:
        """Add one that is written in Excel's codes, such as `&LBudget&RPage &P`."""
        text = _HEADER_STYLE.sub(lambda style: "\0" if style[0] == "&&" else "", code)
        text = _HEADER_FIELD.sub(lambda mark: "\n" if mark[0][1] in "LCR" else " ", text)
        self.add_header_or_footer(text.replace("\0", "&"))

    def text(self) -> str:
        name = "" if self.name[-1:].isdigit() and is_stock_name(self.name) else self.name
        rows = ("\t".join(cell.shown for cell in row.values()) for _, row in self.rows)
        return "\n".join(filter(None, [name, *rows, *self.notes])).replace("\f", " ")


class Workbook:
    """The sheets of a file in any spreadsheet format.

    The text of its cells counts against the size limit, since a small file can repeat one string
    many times.
    """

    def __init__(self, file: SourceFile) -> None:
        self.file = file
        self.properties = Properties()
        self.sheets: list[Sheet] = []
        self.links: list[str] = []
        self.objects: list[Loader] = []  # that are embedded in its sheets
        self._room = file.limit

    def add_sheet(self, name: str) -> Sheet:
        self.sheets.append(Sheet(name))
        return self.sheets[-1]

    def add_row(self, number: int, cells: dict[int, Cell], copies: int = 1) -> None:
        """Add a row to the last sheet, `copies` times. Rows count from 1, and columns from 0."""
        if cells := {column: cell for column, cell in cells.items() if cell.shown.strip()}:
            self._room -= copies * sum(len(cell.shown) + _CELL_BYTES for cell in cells.values())
            if self._room < 0:
                raise self.file.too_large()
            self.sheets[-1].rows += [(number + copy, cells) for copy in range(copies)]

    @property
    def has_cells(self) -> bool:
        return any(sheet.rows for sheet in self.sheets)

    def record(self) -> Record:
        """The whole as one document, with a page for each sheet."""
        rows = self.sheets[0].rows if self.sheets else []
        top = [cell for _, row in rows[:1] for cell in row.values()]
        is_heading = len(top) == 1 and not top[0].exact and any(len(row) > 1 for _, row in rows)
        text = PAGE_BREAK.join(sheet.text() for sheet in self.sheets)
        record = self.properties.record(text, top[0].shown if is_heading else "", first_line=False)
        return with_links(record, self.links)
