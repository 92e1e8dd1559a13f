"""A PDF's page or an image as a PNG, with boxes around the matches. This runs in a worker."""

import io
from contextlib import closing
from itertools import accumulate
from typing import IO, NamedTuple

import pypdfium2 as pdfium
from PIL import Image, ImageChops, ImageDraw, ImageOps, UnidentifiedImageError

from lsi_cli.errors import counted
from lsi_cli.formats.file.compression import MAGIC_BYTES, compression_of
from lsi_cli.search.present.highlighting import Highlighter
from lsi_cli.serve.originals.files import NoOriginalError, Original
from lsi_cli.serve.originals.isolation import UnshowableError
from lsi_cli.serve.originals.members import source_file

USUAL_WIDTH = 1200  # pixels
MOST_WIDTH = 2400
MOST_PIXELS = 8_000_000  # of a picture that is sent: A4 at the greatest width
MOST_SOURCE_PIXELS = 120_000_000  # of an image that is opened: a phone's largest photographs
MOST_BOXES = 200  # on a page
# Pillow would hand some other formats to outside programs.
IMAGE_FORMATS = ["PNG", "JPEG", "GIF", "BMP", "WEBP", "TIFF", "JPEG2000", "PPM", "ICO", "AVIF"]

_FILL = "#fff0a0"
_OUTLINE = "#e0a020"
_PADDING = 3  # pixels
_BROKEN_WORD = (0x02, 0xFFFE)  # PDFium's marks for a hyphen at a line's end

Box = tuple[int, int, int, int]  # left, top, right and bottom, in pixels


class Picture(NamedTuple):
    png: bytes
    pages: int  # of the whole document
    boxes: list[Box]  # where each match starts


def picture_of(
    original: Original, page: int, width: int, highlighter: Highlighter | None
) -> Picture:
    """`page` counts from 1. An image is never made larger than it is."""
    with _stream(original) as stream:
        is_pdf = b"%PDF-" in stream.read(1024)  # readers allow so much before the header
        stream.seek(0)
        if is_pdf:
            return _pdf_page(stream, page, width, highlighter)
        return _image(stream, page, width)


def _stream(original: Original) -> IO[bytes]:
    """A plain file is read only as far as the page needs."""
    if not original.inner:
        with original.open() as stream:
            is_compressed = compression_of(stream.read(MAGIC_BYTES))
        if not is_compressed:
            return original.open()
    return io.BytesIO(source_file(original).data())


def _pdf_page(
    stream: IO[bytes], number: int, width: int, highlighter: Highlighter | None
) -> Picture:
    """Page `number`, from 1, at most `width` pixels wide and with its matches highlighted."""
    try:
        document = pdfium.PdfDocument(stream)
    except pdfium.PdfiumError as error:
        fault = "locked" if "password" in str(error).lower() else "damaged"
        raise UnshowableError(f"this PDF is {fault}.") from None
    with closing(document):
        _check_page(number, len(document))
        document.init_forms()
        page = document[number - 1]
        area = page.get_width() * page.get_height()
        bitmap = page.render(min(width / page.get_width(), (MOST_PIXELS / area) ** 0.5))
        image = bitmap.to_pil().convert("RGB")
        matches = _match_boxes(page, bitmap, highlighter) if highlighter else []
        ink = Image.new("RGB", image.size, "white")  # multiplied in, it leaves the letters black
        for box in (box for boxes in matches for box in boxes):
            ImageDraw.Draw(ink).rectangle(box, _FILL, _OUTLINE)
        image = ImageChops.multiply(image, ink) if matches else image
        return Picture(_png(image), len(document), [boxes[0] for boxes in matches])


def _match_boxes(
    page: pdfium.PdfPage, bitmap: pdfium.PdfBitmap, highlighter: Highlighter
) -> list[list[Box]]:
    """For each match a box on each of its lines."""
    characters = page.get_textpage()
    to_bitmap = bitmap.get_posconv(page).to_bitmap
    codes = (pdfium.raw.FPDFText_GetUnicode(characters, n) for n in range(characters.count_chars()))
    letters = [b"" if code in _BROKEN_WORD else _utf8(code) for code in codes]
    character_at = {byte: n for n, byte in enumerate(accumulate(map(len, letters), initial=0))}
    text = b"".join(letters)
    matches = []
    for start, end in highlighter.find(text).spans(0, len(text))[:MOST_BOXES]:
        first = character_at[start]
        boxes = []
        for line in range(characters.count_rects(first, character_at[end] - first)):
            left, bottom, right, top = characters.get_rect(line)
            xs, ys = zip(to_bitmap(left, top), to_bitmap(right, bottom), strict=True)  # if rotated
            boxes.append(
                (min(xs) - _PADDING, min(ys) - _PADDING, max(xs) + _PADDING, max(ys) + _PADDING)
            )
        matches += [boxes] if boxes else []
    return matches


def _utf8(code: int) -> bytes:
    return chr(code).encode(errors="replace") if 0x20 <= code <= 0x10FFFF else b" "


def _image(stream: IO[bytes], number: int, width: int) -> Picture:
    """An image, or a TIFF's page `number`, upright and at most `width` pixels wide."""
    Image.init()
    Image.MAX_IMAGE_PIXELS = None  # our own limit follows
    try:
        opened = Image.open(stream, formats=[name for name in IMAGE_FORMATS if name in Image.OPEN])
    except UnidentifiedImageError:
        raise UnshowableError("this is neither a PDF nor an image of a known kind.") from None
    pages = getattr(opened, "n_frames", 1) if opened.format == "TIFF" else 1
    _check_page(number, pages)
    opened.seek(number - 1)
    opened.draft("RGB", (width, width))  # a JPEG is then decoded at a fraction of its size
    if opened.width * opened.height > MOST_SOURCE_PIXELS:
        raise UnshowableError(f"this image has more than {MOST_SOURCE_PIXELS:,} pixels.")
    image = ImageOps.exif_transpose(opened)
    if image.mode.startswith("I;16"):  # which converting would clip, and not scale
        image = image.convert("I").point(lambda value: value / 256)
    image = image.convert("RGBA" if image.has_transparency_data else "RGB")
    image.thumbnail((width, MOST_PIXELS // width))
    return Picture(_png(image), pages, [])


def _check_page(number: int, pages: int) -> None:
    if number > pages:
        raise NoOriginalError(f"there is no page {number}, but only {counted(pages, 'page')}.")


def _png(image: Image.Image) -> bytes:
    data = io.BytesIO()
    image.save(data, "PNG", compress_level=1, icc_profile=None)  # it has only loopback to cross
    return data.getvalue()
