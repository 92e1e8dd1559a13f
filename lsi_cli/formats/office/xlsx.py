"""XLSX: cells as their number formats show them, with comments, drawings, headers and footers."""

import re
from functools import cache
from xml.etree.ElementTree import Element

from lsi_cli.formats.file.source_file import SourceFile
from lsi_cli.formats.office.cell_values import THREAD_COPY, boolean_cell
from lsi_cli.formats.office.flow import join_surrogates
from lsi_cli.formats.office.number_formats import BUILT_IN, number_cell, serial_of
from lsi_cli.formats.office.ooxml import core_properties, main_part, shown_lines
from lsi_cli.formats.office.package import Package, targets
from lsi_cli.formats.office.sheets import Cell, Workbook
from lsi_cli.formats.office.xlsb import read_xlsb
from lsi_cli.formats.office.xml_names import relation_id, tag

_ESCAPE = re.compile(r"_x([0-9A-Fa-f]{4})_")  # for characters that XML cannot hold


def open_xlsx(file: SourceFile, format: str) -> Workbook:
    """XLSX or XLSB. Which it is shows only inside, if the file is encrypted."""
    package = Package(file, format.upper())
    book = Workbook(file)
    main = main_part(package, "xl/workbook.bin" if format == "xlsb" else "xl/workbook.xml")
    (read_xlsb if main.endswith(".bin") else _read_xlsx)(package, main, book)
    book.properties = core_properties(package)
    book.links = list(package.hyperlinks.values())
    book.objects = package.objects()
    package.losses.report(book.has_cells)
    return book


def _read_xlsx(package: Package, main: str, book: Workbook) -> None:
    root = package.xml(main)
    relations = package.relations(main)
    from_1904 = any(e.get("date1904") in ("1", "true") for e in root.iterfind("{*}workbookPr"))
    reader = _XlsxSheetReader(package, book, from_1904)
    for part in targets(relations, "sharedStrings"):
        reader.read_strings(part)
    for part in targets(relations, "styles"):
        with package.losses.part("part"):
            reader.read_formats(part)
    for entry in root.iterfind("{*}sheets/{*}sheet"):
        book.add_sheet(_unescaped(entry.get("name", "")))
        with package.losses.part("sheet"):
            reader.read_sheet(relations[relation_id(entry)].target)


class _XlsxSheetReader:
    def __init__(self, package: Package, book: Workbook, from_1904: bool) -> None:
        self.package = package
        self.book = book
        self.from_1904 = from_1904
        self.strings: list[Cell] = []
        self.formats: dict[str | None, str] = {}  # by a cell's style

    def read_strings(self, part: str) -> None:
        for element in self.package.elements(part):
            if element.tag.endswith("}si"):
                self.strings.append(_string(element))
                element.clear()

    def read_formats(self, part: str) -> None:
        styles = self.package.xml(part)
        codes = {str(id): code for id, code in BUILT_IN.items()}
        for custom in styles.iterfind("{*}numFmts/{*}numFmt"):
            codes[custom.attrib["numFmtId"]] = custom.attrib["formatCode"]
        for number, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf")):
            self.formats[str(number)] = codes.get(style.get("numFmtId", ""), "")

    def read_sheet(self, part: str) -> None:
        """Read a part's cells, headers, comments and drawings into the workbook's last sheet."""
        sheet = self.book.sheets[-1]
        number = 0
        for element in self.package.elements(part):
            if element.tag.endswith("}row"):
                number = int(element.get("r", number + 1))
                self.book.add_row(number, self._row(element))
                element.clear()
            elif element.tag.endswith("}headerFooter"):
                for header_or_footer in element:
                    sheet.add_coded_header_or_footer(_unescaped(header_or_footer.text or ""))
        relations = self.package.relations(part)
        for name in targets(relations, "comments", "threadedComment", "drawing"):
            with self.package.losses.part("part"):
                elements = _without_copies(self.package.xml(name))
                sheet.notes += map(_unescaped, shown_lines(self.package, name, elements))

    def _row(self, row: Element) -> dict[int, Cell]:
        cells = {}
        column = -1
        for cell in row:
            place = cell.get("r")
            column = _column(place.rstrip("0123456789")) if place else column + 1
            for child in cell:
                if (name := tag(child)) == "is":
                    cells[column] = _string(child)
                elif name == "v" and child.text:
                    cells[column] = self._value(cell, child.text)
        return cells

    def _value(self, cell: Element, value: str) -> Cell:
        """The cell with this stored value, which its attribute "t" gives a type."""
        kind = cell.get("t", "n")
        if kind == "s":
            return self.strings[int(value)]
        if kind == "b":
            return boolean_cell(value not in ("0", "false"))
        code = self.formats.get(cell.get("s", "0"), "")
        try:
            if kind == "n":
                return number_cell(float(value), code, self.from_1904)
            if kind == "d":
                return number_cell(serial_of(value), code or BUILT_IN[14], from_1904=False)
        except ValueError:
            pass  # some programs write text without saying so
        return Cell(_unescaped(value))


def _string(item: Element) -> Cell:
    """The text of a string item, without the phonetic runs (`rPh`) of Japanese Excel."""
    runs = (run for child in item if tag(child) != "rPh" for run in child.iter() if tag(run) == "t")
    return Cell(_unescaped("".join(run.text or "" for run in runs)))


def _unescaped(text: str) -> str:
    if "_x" not in text:
        return text
    return join_surrogates(_ESCAPE.sub(lambda code: chr(int(code[1], 16)), text))


@cache
def _column(letters: str) -> int:
    """A is 0, and AA is 26."""
    return sum((int(letter, 36) - 9) * 26**place for place, letter in enumerate(letters[::-1])) - 1


def _without_copies(part: Element) -> list[Element]:
    """The elements to read of a part, less the notes that only repeat a threaded comment."""
    if tag(part) != "comments":
        return [part]
    authors = enumerate(part.iterfind("{*}authors/{*}author"))
    copies = {str(n) for n, author in authors if (author.text or "").startswith(THREAD_COPY)}
    return [note for note in part.iterfind(".//{*}comment") if note.get("authorId") not in copies]
