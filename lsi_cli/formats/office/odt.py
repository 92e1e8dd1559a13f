"""ODT: the body, then its notes, comments, frames, headers and footers."""

from collections.abc import Iterator

from lsi_cli.documents.records import Record
from lsi_cli.formats.archives.inner import with_inner_files
from lsi_cli.formats.content.links import with_links
from lsi_cli.formats.file.source_file import SourceFile
from lsi_cli.formats.office.odf import OpenDocument, TextReader


def read_odt(file: SourceFile) -> Iterator[Record]:
    document = OpenDocument(file, "ODT")
    content = document.content()
    reader = TextReader(document, document.styles, content)
    reader.blocks(content)
    # Automatic styles have their own names in each part, so headers get a second reader.
    header_reader = TextReader(document, document.styles)
    with reader.flow.aside():
        for text in dict.fromkeys(
            header_reader.text_of(element) for element in document.headers_and_footers()
        ):
            reader.flow.add_lines(text)
    record = document.properties().record(reader.flow.text(), reader.flow.heading)
    document.losses.report(bool(record.text.strip()))
    return with_inner_files(with_links(record, document.links), file, document.objects())
