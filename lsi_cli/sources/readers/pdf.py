"""PDF: the text of each page, with form feeds between the pages."""

import re
from collections.abc import Iterator

from lsi_cli.sources.files import SourceFile
from lsi_cli.sources.readers.plain import with_title
from lsi_cli.sources.records import Record, UnreadableError, titled

_PLACEHOLDER = re.compile(r"untitled.*|unknown|microsoft word.*|.*\.\w{3,4}|", re.I)


def is_pdf(file: SourceFile) -> bool:
    return file.head.startswith(b"%PDF-")


def read_pdf(file: SourceFile) -> Iterator[Record]:
    import pypdfium2 as pdfium

    try:
        document = pdfium.PdfDocument(file.data())
        title = document.get_metadata_value("Title").strip()
        pages, size = [], 0
        for page in document:
            pages.append(page.get_textpage().get_text_range().replace("\f", " "))
            page.close()
            size += len(pages[-1])
            if size > file.limit:
                raise file.too_large()
    except pdfium.PdfiumError as error:
        locked = "password" in str(error).lower() or "security" in str(error).lower()
        raise UnreadableError(file.path, "locked PDF" if locked else "damaged PDF") from None
    # PDFium puts one of two marks where a hyphen broke a word at the end of a line.
    text = re.sub("[\x02\ufffe]", "-\n", "\f".join(pages).replace("\r\n", "\n"))
    if not text.strip():
        raise UnreadableError(file.path, "PDF without text (a scan needs OCR first)")
    yield with_title(text) if _PLACEHOLDER.fullmatch(title) else titled("", title, text)
