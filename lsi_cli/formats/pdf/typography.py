"""What the size and the height of type tell: a note's mark from its word, and a heading."""

import ctypes
import re
import sys
from itertools import dropwhile, islice, takewhile
from statistics import median

import pypdfium2 as pdfium

# Where a note's number may be stuck to a word. Shorter words are units and variables, as in m2.
_MARK = re.compile(  # it starts with the mark's first character, which `re` finds quickly
    r"[\divx](?:(?<=[^\W\d_]{3}.)(?P<after_word>(?<=\d)\d{0,2}|(?<!\d)[ivx]{0,3})\b"
    r"|(?<=\d)(?<!\w.)\d{0,2}(?=[^\W\d_]{3}))"
)
_WORD_START = re.compile(r"[^\W\d_]{3}")
_RAISED = 0.15  # of the height of the type; superscripts are raised by about a third
_HEADING_SIZE = 1.15  # times that of the body, at least: 14 points on 12
_LINES_MEASURED = 60
_LEVEL = 0.01  # radians


def by_index(characters: pdfium.PdfTextPage) -> str:
    """The page's text, with each character at the index that PDFium knows its box by."""
    count = characters.count_chars()
    codes = (pdfium.raw.FPDFText_GetUnicode(characters, index) for index in range(count))
    return "".join(chr(min(code, sys.maxunicode)) for code in codes)


def is_level(characters: pdfium.PdfTextPage, index: int) -> bool:
    """Whether the character is upright, and not rotated."""
    return bool(abs(pdfium.raw.FPDFText_GetCharAngle(characters, index)) < _LEVEL)


def with_marks_apart(characters: pdfium.PdfTextPage, text: str) -> str:
    """The page's `text` from PDFium, with a space between a word and a footnote's number."""
    pieces = []
    start = 0
    offset = 0
    for mark in _MARK.finditer(text):
        edge = mark.start() if mark.lastgroup else mark.end()
        pieces.append(piece := text[start:edge])
        start = edge
        offset += _utf16_length(piece)
        index = pdfium.raw.FPDFText_GetCharIndexFromTextIndex(characters, offset)
        if index > 0 and is_level(characters, index):
            rise = abs(_baseline(characters, index) - _baseline(characters, index - 1))
            pieces.append(" " if rise > _RAISED * _height(characters, index - 1) else "")
    return "".join(pieces) + text[start:]


def heading(characters: pdfium.PdfTextPage) -> str:
    """The first lines that are in the page's largest type, if that stands out from the body."""
    text = characters.get_text_range()
    lines = []
    for line in islice(re.finditer(r"[^\r\n]+", text), _LINES_MEASURED):
        if not (word := _WORD_START.search(line[0])):
            continue
        # A word's first letter may be a drop capital, so its third is measured.
        offset = _utf16_length(text[: line.start() + word.end() - 1])
        index = pdfium.raw.FPDFText_GetCharIndexFromTextIndex(characters, offset)
        if index >= 0 and is_level(characters, index):
            lines.append((round(_height(characters, index)), line[0]))
    largest = max((height for height, _ in lines), default=0)
    smaller = [height for height, _ in lines if height < largest]
    if not smaller or largest < _HEADING_SIZE * median(smaller):
        return ""
    from_first = dropwhile(lambda line: line[0] < largest, lines)
    return " ".join(text for _, text in takewhile(lambda line: line[0] == largest, from_first))


def _utf16_length(text: str) -> int:
    """PDFium counts in UTF-16."""
    return len(text.encode("utf-16-le", "surrogatepass")) // 2


def _baseline(characters: pdfium.PdfTextPage, index: int) -> float:
    x, y = ctypes.c_double(), ctypes.c_double()
    pdfium.raw.FPDFText_GetCharOrigin(characters, index, x, y)
    return y.value


def _height(characters: pdfium.PdfTextPage, index: int) -> float:
    _, bottom, _, top = characters.get_charbox(index, loose=True)
    return float(top - bottom)
