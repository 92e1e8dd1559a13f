"""A spreadsheet as one document, or as the rows of its tables."""

from collections.abc import Iterable, Iterator
from pathlib import Path

from lsi_cli.documents.records import Record, UnreadableError
from lsi_cli.errors import InputError
from lsi_cli.formats.archives.inner import embedded_records, with_inner_files
from lsi_cli.formats.collections.delimited import Cells
from lsi_cli.formats.collections.fields import MissingFieldError, plain_name
from lsi_cli.formats.collections.tables import HEADER_REACH, table_records
from lsi_cli.formats.file.source_file import SourceFile
from lsi_cli.formats.office.binary.xls import open_xls
from lsi_cli.formats.office.containers import office_format
from lsi_cli.formats.office.ods import open_ods
from lsi_cli.formats.office.sheets import Sheet, Workbook
from lsi_cli.formats.office.xlsx import open_xlsx
from lsi_cli.progress import notice


def read_sheets(file: SourceFile) -> Iterator[Record]:
    """One document, with a page for each sheet."""
    book = open_workbook(file)
    return with_inner_files(book.record(), file, book.objects)


def read_rows(file: SourceFile) -> Iterator[Record]:
    """One document for each row of each sheet."""
    book = open_workbook(file)
    format = office_format(file)
    sheets = [sheet for sheet in book.sheets if sheet.rows]
    tables: list[tuple[Sheet, list[Record]]] = []
    refusals: list[tuple[Sheet, InputError]] = []
    for sheet in sheets:
        try:
            tables.append((sheet, list(_records(file, sheet, several=len(sheets) > 1))))
        except MissingFieldError as error:
            refusals.append((sheet, error))
    if refusals and not tables:
        raise refusals[0][1]
    for sheet, _ in refusals:
        notice(f"{file.path}: left out the sheet '{sheet.name}', which lacks the fields to index.")

    ids = [record.id for _, records in tables for record in records]
    ids_clash = len(tables) > 1 and len(set(ids)) < len(ids)
    for sheet, records in tables:
        for record in records:
            id = type(record.id)(f"{sheet.name}!{record.id}") if ids_clash else record.id
            of_sheet = {"sheet": [sheet.name]} if len(sheets) > 1 else {}
            fields = book.properties.fields | of_sheet | (record.fields or {})
            yield record._replace(id=id, fields=fields or None, format=format)
    yield from embedded_records(file, book.objects)


def _records(file: SourceFile, sheet: Sheet, several: bool) -> Iterator[Record]:
    # Messages about a table start with its path, and must tell the sheets apart.
    path = Path(f"{file.path}, sheet {sheet.name}") if several else file.path
    top = (cell for _, row in sheet.rows[:HEADER_REACH] for cell in row.items())
    dates = {column for column, cell in top if plain_name(cell.shown) == "date"}
    return table_records(SourceFile(path, file.settings), _dense(file, sheet, dates))


def matrix_rows(file: SourceFile) -> list[Cells]:
    """The first sheet that has cells. Its labels are as shown, and its numbers are not rounded."""
    sheets = [sheet for sheet in open_workbook(file).sheets if sheet.rows]
    if not sheets:
        return []
    sheet = sheets[0]
    if len(sheets) > 1:
        notice(f"{file.path}: the matrix is read from the sheet '{sheet.name}' alone.")
    shown = list(_dense(file, sheet, ()))
    exact = list(_dense(file, sheet, _columns(sheet)[1:]))
    body = next((n + 1 for n, (_, row) in enumerate(sheet.rows) if len(row) > 1), 1)
    return shown[:body] + exact[body:]


def _columns(sheet: Sheet) -> list[int]:
    return sorted({column for _, row in sheet.rows for column in row})


def _dense(file: SourceFile, sheet: Sheet, exact_columns: Iterable[int]) -> Iterator[Cells]:
    """A sheet's rows at equal width, without its empty columns.

    Cells are as shown, but in `exact_columns` numbers are unrounded and dates in ISO 8601.
    """
    columns = _columns(sheet)
    exact = set(exact_columns)
    if len(columns) * len(sheet.rows) > file.limit:
        raise file.too_large()
    for number, row in sheet.rows:
        texts = {
            n: cell.exact if cell.exact and n in exact else cell.shown for n, cell in row.items()
        }
        yield number, [texts.get(column, "").strip() for column in columns]


def open_workbook(file: SourceFile) -> Workbook:
    format = office_format(file)
    try:
        if format == "xls":
            return open_xls(file)
        return open_ods(file) if format == "ods" else open_xlsx(file, format or "xlsx")
    except (InputError, MemoryError):
        raise
    except Exception:  # named here, since a table or a matrix does not know what it was stored in
        raise UnreadableError(file.path, f"damaged {format.upper() or 'spreadsheet'}") from None
