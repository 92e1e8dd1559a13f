"""The formats of office documents, PDFs, scans and tables: their part of the table of formats."""

from collections.abc import Callable, Iterator
from importlib import import_module

from lsi_cli.documents.records import Layout, Record
from lsi_cli.formats.file.source_file import SourceFile
from lsi_cli.formats.format import Format
from lsi_cli.formats.office.containers import SUFFIXES
from lsi_cli.formats.pictures.images import is_image, read_image

LINES, PAGES, RECORD = Layout.LINES, Layout.PAGES, Layout.RECORD
Reader = Callable[[SourceFile], Iterator[Record]]


def _lazy(path: str) -> Reader:
    """A reader whose module, and the libraries under it, are imported when it is first used."""
    module, name = path.split(":")

    def read(file: SourceFile) -> Iterator[Record]:
        reader: Reader = getattr(import_module(f"{__package__}.{module}"), name)
        return reader(file)

    return read


def _office(name: str, reader: str, layout: Layout, version: int = 1) -> Format:
    """These are recognised together, by `office_format`, so that a package is opened once."""
    read = _lazy(f"office.{reader}")
    return Format(read, layout, SUFFIXES.get(name, ""), fragile=True, version=version)


def _is_pdf(file: SourceFile) -> bool:
    return file.head.startswith(b"%PDF-")


def _is_rtf(file: SourceFile) -> bool:
    return file.head.lstrip(b"\xef\xbb\xbf \r\n").startswith(b"{\\rtf")


# DOC, XLS and RTF have no suffixes here: programs export plain text and HTML under those names.
DOCUMENT_FORMATS = {
    "pdf": Format(_lazy("pdf.pages:read_pdf"), PAGES, ".pdf", _is_pdf, fragile=True, version=3),
    "docx": _office("docx", "docx:read_docx", LINES, version=3),
    "doc": _office("doc", "doc:read_doc", LINES, version=2),
    "odt": _office("odt", "odt:read_odt", LINES, version=3),
    "rtf": Format(_lazy("office.rtf:read_rtf"), LINES, "", _is_rtf, fragile=True, version=2),
    "epub": _office("epub", "epub:read_epub", LINES, version=3),
    "pptx": _office("pptx", "pptx:read_pptx", PAGES, version=2),
    "odp": _office("odp", "odp:read_odp", PAGES, version=2),
    "rows": _office("rows", "spreadsheets:read_rows", RECORD),  # a spreadsheet named as a source
    "xlsx": _office("xlsx", "spreadsheets:read_sheets", PAGES, version=2),
    "xls": _office("xls", "spreadsheets:read_sheets", PAGES),
    "ods": _office("ods", "spreadsheets:read_sheets", PAGES, version=2),
    "image": Format(read_image, PAGES, recognise=is_image),
    "csv": Format(
        _lazy("collections.tables:read_table"), RECORD, ".csv", only_named=True, version=2
    ),
    "tsv": Format(
        _lazy("collections.tables:read_table"), RECORD, ".tsv .tab", only_named=True, version=2
    ),
    "matrix": Format(_lazy("collections.matrix:read_matrix"), RECORD, version=2),
}
