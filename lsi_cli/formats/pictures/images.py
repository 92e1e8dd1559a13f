"""Pictures, which have text only under `--ocr`."""

from collections.abc import Iterator

from lsi_cli.documents.records import Record, UnreadableError
from lsi_cli.formats.file.signatures import unread_format
from lsi_cli.formats.file.source_file import SourceFile

_READ_BY_TESSERACT = {
    f"{kind} image" for kind in ("PNG", "JPEG", "TIFF", "GIF", "BMP", "WebP", "JPEG 2000")
}
_BYTES_PER_PAGE = 50_000  # of a scanned TIFF, whose pages are not counted beforehand


def image_kind(file: SourceFile) -> str:
    """The name of its format, if Tesseract reads that."""
    kind = unread_format(file.head) or ""
    is_scan = kind == "Netpbm image" and file.head.startswith((b"P4", b"P5", b"P6"))  # from SANE
    return kind if is_scan or kind in _READ_BY_TESSERACT else ""


def is_image(file: SourceFile) -> bool:
    return bool(image_kind(file))


def read_image(file: SourceFile) -> Iterator[Record]:
    """The text that OCR finds in a picture. Without `--ocr` it is unreadable."""
    # Imported here for start-up time: the table of formats imports this module for `is_image`.
    import subprocess

    from lsi_cli.formats.content.properties import PAGE_BREAK, Properties
    from lsi_cli.formats.pdf.spelling import rejoined
    from lsi_cli.formats.pictures import ocr

    # Tesseract takes input that is no picture for a list of files to read.
    if not (kind := image_kind(file)):
        raise UnreadableError(file.path, "not an image")
    if not file.settings.ocr:
        raise UnreadableError(file.path, f"{kind} (--ocr reads its text)")
    data = file.data()
    most_pages = 1 + len(data) // _BYTES_PER_PAGE if kind == "TIFF image" else 1
    try:
        pages = ocr.recognise(file, data, pages=most_pages)
    except subprocess.TimeoutExpired:
        raise UnreadableError(file.path, "too slow to read", is_transient=True) from None
    except subprocess.CalledProcessError:
        raise UnreadableError(file.path, f"damaged {kind}") from None
    if not any(pages):
        raise UnreadableError(file.path, "image without text")
    yield ocr.as_scanned(Properties().record(rejoined(PAGE_BREAK.join(pages))))
