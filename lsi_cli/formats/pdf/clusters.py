"""Syllables of India's scripts, which Chromium and others draw as glyphs with a text of their own.

PDFium measures only the first glyph of such a cluster, takes the rest for a gap, and puts a space
after it. The real spaces are there too, as blank glyphs.
"""

import re

import pypdfium2 as pdfium

from lsi_cli.formats.pdf.typography import by_index

INDIC = re.compile("[\u0900-\u0dff]")
_SLACK = 1  # point


def without_false_spaces(characters: pdfium.PdfTextPage) -> str:
    """The page's text, with a space between Indic letters only where the page has one."""
    box = characters.get_charbox
    drawn = characters.page.get_objects([pdfium.raw.FPDF_PAGEOBJ_TEXT])
    blanks = [(x, y) for x, y, right, _ in (text.get_bounds() for text in drawn) if right == x]

    def kept(space: re.Match[str]) -> str:
        index = space.start()
        x, y, _, _ = box(index)
        left, _, right, _ = box(index - 1)
        if not blanks or x > left:  # after a cluster, PDFium's space lies back at its start
            return " "
        end = box(index + 1)[0] + _SLACK
        return " " * any(right - _SLACK < at < end and abs(on - y) < _SLACK for at, on in blanks)

    return re.sub(f"(?<={INDIC.pattern}) (?={INDIC.pattern})", kept, by_index(characters))
