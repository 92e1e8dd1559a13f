"""The files in a PDF: those of a portfolio, its attachments, and those pinned to its pages."""

import ctypes
import io
import re
from collections.abc import Iterator
from contextlib import closing, suppress
from functools import partial
from typing import Any

import pypdfium2 as pdfium

from lsi_cli.formats.archives.inner import InnerFile, Loader
from lsi_cli.formats.file.source_file import SourceFile
from lsi_cli.formats.pdf.annotations import wide_string

raw = pdfium.raw
_UNICODE_NAME = rb"/UF(?=\(|<[0-9A-F]{4}| \d+ 0 R)"  # as PDFium writes that key


def has_attached_file(page: pdfium.PdfPage) -> bool:
    return bool(list(_pinned(page)))


def attached_files(
    document: pdfium.PdfDocument, page_numbers: list[int], file: SourceFile
) -> Iterator[Loader]:
    """A loader for each file of the document, and of the pages with these numbers.

    Call each loader before asking for the next, since its page is then closed.
    """
    seen: set[int] = set()  # a pinned file is often listed for the whole document too
    missed: dict[int, str] = {}  # the names of those whose data was not found, by their numbers

    def load(number: int, attachment: Any) -> InnerFile | None:
        name = missed.get(number) or wide_string(raw.FPDFAttachment_GetName, attachment)
        size = ctypes.c_ulong()
        if not raw.FPDFAttachment_GetFile(attachment, None, 0, size):
            missed[number] = name
            return None
        if size.value > file.limit:
            raise file.too_large()
        buffer = ctypes.create_string_buffer(size.value)
        raw.FPDFAttachment_GetFile(attachment, buffer, size.value, size)
        found = InnerFile(re.split(r"[/\\]", name)[-1] or "attachment", buffer.raw)
        if hash(found) in seen:
            return None
        seen.add(hash(found))
        return found

    for number, attachment in enumerate(_attachments(document, page_numbers)):
        yield partial(load, number, attachment)
    for number, attachment in enumerate(
        _with_plain_names(document, page_numbers) if missed else ()
    ):
        if number in missed:
            yield partial(load, number, attachment)


def _attachments(document: pdfium.PdfDocument, page_numbers: list[int]) -> Iterator[Any]:
    for number in range(raw.FPDFDoc_GetAttachmentCount(document)):
        yield raw.FPDFDoc_GetAttachment(document, number)
    for number in page_numbers:
        with closing(document[number]) as page:
            yield from _pinned(page)


def _with_plain_names(document: pdfium.PdfDocument, page_numbers: list[int]) -> Iterator[Any]:
    """PDFium finds no data under /F for a file that is named only under /UF, as Poppler has it.

    So these come from a copy in which the one key is written over the other.
    """
    with suppress(pdfium.PdfiumError):
        document.save(copy := io.BytesIO(), flags=raw.FPDF_REMOVE_SECURITY)
        with closing(pdfium.PdfDocument(re.sub(_UNICODE_NAME, b"/F ", copy.getvalue()))) as renamed:
            yield from _attachments(renamed, page_numbers)


def _pinned(page: pdfium.PdfPage) -> Iterator[Any]:
    for number in range(raw.FPDFPage_GetAnnotCount(page)):
        if annotation := raw.FPDFPage_GetAnnot(page, number):
            try:
                if attachment := raw.FPDFAnnot_GetFileAttachment(annotation):
                    yield attachment
            finally:
                raw.FPDFPage_CloseAnnot(annotation)
