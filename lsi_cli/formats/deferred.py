"""Readers that are imported when their format is first met, with the libraries under them.

Every update and every worker imports the table of formats, and most meet few of these.
"""

from collections.abc import Iterator

from lsi_cli.documents.records import Record
from lsi_cli.formats.file.source_file import SourceFile


def read_pdf(file: SourceFile) -> Iterator[Record]:
    from lsi_cli.formats.pdf import pages

    return pages.read_pdf(file)


def read_docx(file: SourceFile) -> Iterator[Record]:
    from lsi_cli.formats.office import docx

    return docx.read_docx(file)


def read_doc(file: SourceFile) -> Iterator[Record]:
    from lsi_cli.formats.office.binary import doc

    return doc.read_doc(file)


def read_odt(file: SourceFile) -> Iterator[Record]:
    from lsi_cli.formats.office import odt

    return odt.read_odt(file)


def read_rtf(file: SourceFile) -> Iterator[Record]:
    from lsi_cli.formats.office import rtf

    return rtf.read_rtf(file)


def read_epub(file: SourceFile) -> Iterator[Record]:
    from lsi_cli.formats.office import epub

    return epub.read_epub(file)


def read_pptx(file: SourceFile) -> Iterator[Record]:
    from lsi_cli.formats.office import pptx

    return pptx.read_pptx(file)


def read_odp(file: SourceFile) -> Iterator[Record]:
    from lsi_cli.formats.office import odp

    return odp.read_odp(file)


def read_sheets(file: SourceFile) -> Iterator[Record]:
    from lsi_cli.formats.office import spreadsheets

    return spreadsheets.read_sheets(file)


def read_rows(file: SourceFile) -> Iterator[Record]:
    from lsi_cli.formats.office import spreadsheets

    return spreadsheets.read_rows(file)


def read_table(file: SourceFile) -> Iterator[Record]:
    from lsi_cli.formats.collections import tables

    return tables.read_table(file)


def read_matrix(file: SourceFile) -> Iterator[Record]:
    from lsi_cli.formats.collections import matrix

    return matrix.read_matrix(file)


def read_ppt(file: SourceFile) -> Iterator[Record]:
    from lsi_cli.formats.office.binary import ppt

    return ppt.read_ppt(file)


def read_converted(file: SourceFile) -> Iterator[Record]:
    from lsi_cli.formats.converters import reader

    return reader.read_converted(file)
