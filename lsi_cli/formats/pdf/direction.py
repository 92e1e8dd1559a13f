"""The text of a PDF's page in the order of reading, where some of it runs from right to left.

A PDF stores glyphs where they are seen. PDFium turns right-to-left runs round, but it also turns
the letters inside a ligature, and its order of words differs from one release to the next. So such
lines are put together again from the places of their glyphs.
"""

import re
import unicodedata
from collections.abc import Iterator
from functools import cache
from itertools import groupby
from statistics import median
from typing import NamedTuple

import pypdfium2 as pdfium

from lsi_cli.formats.pdf.clusters import INDIC, without_false_spaces
from lsi_cli.formats.pdf.typography import by_index, is_level, with_marks_apart

_RIGHT_TO_LEFT = re.compile("[\u0590-\u08ff\ufb1d-\ufdff\ufe70-\ufefc]")
_CLASSES = {"R": "R", "AL": "R", "L": "L", "EN": "1", "AN": "1", "CS": ".", "ES": ".", "ET": "%"}
# Runs, over those classes, that go against the direction of their line (UAX 9, without embeddings).
_NUMBER = r"%*1+(?:\.1+)*%*"
_LEFTWARD_RUN = re.compile(rf"(?:{_NUMBER} )*R(?:[^L]*R)?")
_RIGHTWARD_RUN = re.compile(rf"1*L(?:[^R]*L)?(?:[ .]?{_NUMBER})?|{_NUMBER}")
_SPACE_WIDTH = 0.15  # of a line's height; the narrowest space in common fonts is about 0.2
_PRESENTATION_FORMS = (*range(0xFB4F, 0xFDF0), 0xFDF2, *range(0xFEF5, 0xFEFD))


class _Glyph(NamedTuple):
    text: str
    left: float
    right: float
    height: float

    @property
    def direction(self) -> str:
        return _CLASSES.get(unicodedata.bidirectional(self.text[0]), " ")


def page_text(characters: pdfium.PdfTextPage) -> str:
    text: str = characters.get_text_range()
    if not _RIGHT_TO_LEFT.search(text):
        is_indic = INDIC.search(text)
        return without_false_spaces(characters) if is_indic else with_marks_apart(characters, text)
    return "\r\n".join(_lines(characters, _is_right_to_left(text, default=True)))


def _is_right_to_left(text: str, default: bool) -> bool:
    """The direction that has over twice as many letters as the other, or else `default`."""
    classes = [_CLASSES.get(unicodedata.bidirectional(character)) for character in text]
    leftward, rightward = classes.count("R"), classes.count("L")
    return leftward > 2 * rightward or (default and rightward <= 2 * leftward)


def _lines(characters: pdfium.PdfTextPage, page_leftward: bool) -> Iterator[str]:
    for line in re.finditer(r"[^\r\n]+", by_index(characters)):
        # After a hyphen, PDFium goes on with the next line as if it were the same one.
        for part in re.finditer("[^\x02\ufffe]+.?", line[0]):
            seen = part[0]
            if _RIGHT_TO_LEFT.search(seen) and is_level(characters, line.start() + part.start()):
                glyphs = _glyphs(characters, seen, line.start() + part.start())
                seen = _in_reading_order(glyphs, _is_right_to_left(seen, page_leftward))
            yield seen.replace("\x02", "-").replace("\ufffe", "-")


def _glyphs(characters: pdfium.PdfTextPage, text: str, start: int) -> list[_Glyph]:
    """From left to right. Vowel marks go with their letters, and spaces come from the gaps."""
    letters: list[_Glyph] = []
    marks: list[_Glyph] = []
    places = range(start, start + len(text))
    for box, indices in groupby(places, lambda index: characters.get_charbox(index, loose=True)):
        if shown := "".join(text[index - start] for index in indices).strip():
            left, bottom, right, top = box
            glyph = _Glyph(_ligature(shown), left, right, top - bottom)
            (marks if all(map(unicodedata.combining, shown)) else letters).append(glyph)
    letters.sort(key=lambda glyph: glyph.left + glyph.right)
    for mark in marks if letters else ():
        distances = [abs(glyph.left + glyph.right - mark.left - mark.right) for glyph in letters]
        base = distances.index(min(distances))
        letters[base] = letters[base]._replace(text=letters[base].text + mark.text)
    # Older releases of PDFium give the height of the font's tallest glyph, which may be twice this.
    glyphs = letters[:1]
    em = 2 * median([glyph.right - glyph.left for glyph in letters] or [0])
    for glyph in letters[1:]:
        if glyph.left - glyphs[-1].right > _SPACE_WIDTH * min(glyph.height, em or glyph.height):
            glyphs.append(glyph._replace(text=" "))
        glyphs.append(glyph)
    return glyphs


def _ligature(letters: str) -> str:
    """PDFium reverses the letters of one glyph, unless it has spelled out a presentation form."""
    is_reversed = (
        len(letters) > 1 and _RIGHT_TO_LEFT.match(letters) and letters not in _spelled_out()
    )
    is_reversed = is_reversed and not all(map(unicodedata.combining, letters[1:]))
    return letters[::-1] if is_reversed else letters


@cache
def _spelled_out() -> set[str]:
    return {unicodedata.normalize("NFKC", chr(code)) for code in _PRESENTATION_FORMS}


def _in_reading_order(glyphs: list[_Glyph], is_right_to_left: bool) -> str:
    if is_right_to_left:
        line = "".join(glyph.text for glyph in _leftward(glyphs))
        # Some programs name a bracket by its shape, and others by its meaning.
        is_mirrored = 0 <= line.find(")") < line.find("(") and line.rfind(")") < line.rfind("(")
        return line.translate(str.maketrans("()", ")(")) if is_mirrored else line
    for run in _LEFTWARD_RUN.finditer("".join(glyph.direction for glyph in glyphs)):
        glyphs[run.start() : run.end()] = _leftward(glyphs[run.start() : run.end()])
    return "".join(glyph.text for glyph in glyphs)


def _leftward(glyphs: list[_Glyph]) -> list[_Glyph]:
    """Read from the right, but for numbers and words in other scripts."""
    glyphs = glyphs.copy()
    for run in _RIGHTWARD_RUN.finditer("".join(glyph.direction for glyph in glyphs)):
        glyphs[run.start() : run.end()] = glyphs[run.start() : run.end()][::-1]
    return glyphs[::-1]
