"""PDF: the text of each page, with its filled fields and notes, and form feeds between pages."""

import re
from collections.abc import Iterator
from contextlib import closing

import pypdfium2 as pdfium

from lsi_cli.documents.records import Record, UnreadableError
from lsi_cli.errors import counted, option_name
from lsi_cli.formats.archives.inner import embedded_records
from lsi_cli.formats.content.links import with_links
from lsi_cli.formats.content.losses import Losses
from lsi_cli.formats.content.properties import PAGE_BREAK, Properties, first_date
from lsi_cli.formats.file.source_file import SourceFile
from lsi_cli.formats.pdf.annotations import annotation_texts, link_targets, wide_string
from lsi_cli.formats.pdf.attachments import attached_files, has_attached_file
from lsi_cli.formats.pdf.direction import page_text
from lsi_cli.formats.pdf.spelling import mended, rejoined
from lsi_cli.formats.pdf.typography import heading
from lsi_cli.formats.pictures import ocr
from lsi_cli.progress import notice

_DATE = re.compile(r"(?:D:)?(\d{4})(\d\d)?(\d\d)?(\d{6}|\d{4})?(Z|[+-]\d\d(?:'?\d\d)?)?")
_STAMP_LENGTH = 100  # characters: a scanner adds no more than its name and a page number
_MOST_ORNAMENTS = 10  # shapes on a page that is blank but for its background and rules
_SCAN_SHARE = 0.5  # of a page, that the picture of a scan covers at least
_POINTS_PER_INCH = 72
_OCR_DPI = 300  # the resolution that Tesseract is made for
_MOST_PIXELS = 36_000_000  # an A2 sheet at that resolution; a larger page is rendered coarser


def read_pdf(file: SourceFile) -> Iterator[Record]:
    """The pages with their annotations and form values as one record, then any attached files."""
    losses = Losses(file, "PDF")
    pages = []
    size = 0
    scans = 0
    title = ""
    links: list[str] = []
    has_scans = False  # that were read
    pages_with_files: list[int] = []
    with closing(_open(file)) as document:
        with losses.part("form"):
            document.init_forms()
        for number in range(len(document)):
            pages.append("")
            with losses.part("page"), closing(document[number]) as page:
                characters = page.get_textpage()
                text = pages[-1] = mended(page_text(characters))
                title = title if number else " ".join(mended(heading(characters)).split())
                if _is_scan(page, text):
                    if file.settings.ocr:
                        has_scans = True
                        text = max(text, _recognised(file, page), key=len)
                    else:
                        scans += 1
                pages[-1] = "\n".join([text, *annotation_texts(document, page)])
                links += link_targets(document, page)
                pages_with_files += [number] if has_attached_file(page) else []
            size += len(pages[-1])
            if size > file.limit:
                raise file.too_large()
        properties = _properties(document)
        attached = list(embedded_records(file, attached_files(document, pages_with_files, file)))
    text = rejoined(PAGE_BREAK.join(pages))
    losses.report(bool(text.strip() or scans or attached))
    if not text.strip() and not attached:
        advice = "" if file.settings.ocr else " (--ocr reads a scan)"
        raise UnreadableError(file.path, f"PDF without text{advice}")
    if scans:
        remedy = f"{option_name('ocr', True)} reads a scan"
        notice(f"{file.path}: {counted(scans, 'page')} may be scanned ({remedy}).")
    # A heading is taken in PDFium's own spelling, which may not be that of the finished page.
    record = properties.record(text, title if title in " ".join(pages[0].split()) else "")
    if text.strip():
        yield with_links(ocr.as_scanned(record) if has_scans else record, links)
    yield from attached


def _open(file: SourceFile) -> pdfium.PdfDocument:
    try:
        return pdfium.PdfDocument(file.data())
    except pdfium.PdfiumError as error:
        locked = "password" in str(error).lower() or "security" in str(error).lower()
        raise UnreadableError(file.path, "locked PDF" if locked else "damaged PDF") from None


def _properties(document: pdfium.PdfDocument) -> Properties:
    title, author, *dates = (
        wide_string(pdfium.raw.FPDF_GetMetaText, document, key)
        for key in (b"Title", b"Author", b"CreationDate", b"ModDate")
    )
    # The day that it was made comes first, since a note or a signature changes the other.
    return Properties(title, author, first_date(*map(_iso_date, dates)))


def _iso_date(date: str) -> str:
    if not (match := _DATE.match(date.strip())):
        return ""
    year, month, day, time, zone = match.groups("")
    clock = f"T{time[:2]}:{time[2:4]}:{time[4:] or '00'}" + zone.replace("'", "") if time else ""
    return f"{year}-{month or '01'}-{day or '01'}{clock}"


def _is_scan(page: pdfium.PdfPage, text: str) -> bool:
    """Whether it is a picture with a few words at most, or has only the outlines of letters."""
    if len(text) > _STAMP_LENGTH:
        return False
    pictures = list(page.get_objects([pdfium.raw.FPDF_PAGEOBJ_IMAGE]))
    if not text.strip():
        return bool(pictures or pdfium.raw.FPDFPage_CountObjects(page) > _MOST_ORNAMENTS)
    matrices = (picture.get_matrix() for picture in pictures)  # each maps the unit square
    covered = sum(abs(m.a * m.d - m.b * m.c) for m in matrices)
    return bool(covered > _SCAN_SHARE * page.get_width() * page.get_height())


def _recognised(file: SourceFile, page: pdfium.PdfPage) -> str:
    area = page.get_width() * page.get_height()
    scale = min(_OCR_DPI / _POINTS_PER_INCH, (_MOST_PIXELS / area) ** 0.5)
    with closing(page.render(scale, grayscale=True, draw_annots=False)) as bitmap:
        pixels = bitmap.to_numpy().reshape(bitmap.height, bitmap.width, -1)[..., 0]
        image = b"P5 %d %d 255\n" % (bitmap.width, bitmap.height) + pixels.tobytes()  # Netpbm
    return "\n".join(ocr.recognise(file, image, dpi=round(scale * _POINTS_PER_INCH)))
