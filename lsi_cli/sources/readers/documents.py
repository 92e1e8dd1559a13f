"""The formats of office documents, PDFs and tables: their part of the table of formats."""

from lsi_cli.sources.readers import matrix, office, pdf, tables
from lsi_cli.sources.readers.format import Format
from lsi_cli.sources.records import Layout

LINES, RECORD = Layout.LINES, Layout.RECORD
DOCUMENT_FORMATS = {
    "pdf": Format(pdf.read_pdf, Layout.PAGES, ".pdf", pdf.is_pdf, fragile=True),
    "docx": Format(office.read_docx, LINES, ".docx .docm", fragile=True),
    "odt": Format(office.read_odt, LINES, ".odt", fragile=True),
    "epub": Format(office.read_epub, LINES, ".epub", fragile=True),
    "csv": Format(tables.read_table, RECORD, ".csv", only_named=True),
    "tsv": Format(tables.read_table, RECORD, ".tsv .tab", only_named=True),
    "matrix": Format(matrix.read_matrix, RECORD),
}
