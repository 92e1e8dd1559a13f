"""ODP: each slide is a page, with its speaker's notes and its comments."""

from collections.abc import Iterator
from xml.etree.ElementTree import Element

from lsi_cli.documents.records import Record
from lsi_cli.formats.archives.inner import with_inner_files
from lsi_cli.formats.content.links import with_links
from lsi_cli.formats.content.properties import PAGE_BREAK
from lsi_cli.formats.file.source_file import SourceFile
from lsi_cli.formats.office.odf import OpenDocument, TextReader
from lsi_cli.formats.office.xml_names import attribute, tag


def read_odp(file: SourceFile) -> Iterator[Record]:
    """A page for each slide, and any embedded files."""
    document = OpenDocument(file, "ODP")
    content = document.content()
    reader = TextReader(document, document.styles, content)
    body = content.findall("{*}body/{*}presentation/*")
    slides = [element for element in body if tag(element) == "page"]
    declared = {attribute(e, "name"): e.text or "" for e in body if tag(e).endswith("-decl")}
    masters = {attribute(master, "name"): master for master in document.master_pages()}
    pages = []
    for slide in slides:
        # What a master shows behind its slides is read with the first of them.
        master = masters.pop(attribute(slide, "master-page-name"), ())
        shapes = [*slide, *filter(_is_background, master)]
        header_footer_names = (
            attribute(slide, f"use-{kind}-name") for kind in ("header", "footer", "date-time")
        )
        lines = [reader.text_of(shapes), *(declared.get(name, "") for name in header_footer_names)]
        pages.append("\n".join(filter(None, lines)))
    first = slides[0] if slides else ()
    heading = reader.text_of(shape for shape in first if attribute(shape, "class") == "title")
    record = document.properties().record(PAGE_BREAK.join(pages), heading)
    document.losses.report(bool(record.text.strip()))
    return with_inner_files(with_links(record, document.links), file, document.objects())


def _is_background(shape: Element) -> bool:
    """Whether a master's shape shows on its slides. A placeholder's prompt does not."""
    return tag(shape) != "notes" and not attribute(shape, "class")
