"""What of a DOC's formatting bears on its text: hidden, deleted and raised runs, and headings.

Before Word 97 the font does too, since it decides the code page.
"""

import struct
from collections.abc import Iterator
from typing import NamedTuple

from lsi_cli.formats.office.binary.doc_layout import (
    CHARACTER_PAGES,
    FONTS,
    PARAGRAPH_PAGES,
    STYLES,
    DocLayout,
)
from lsi_cli.formats.office.binary.ole import codec_of
from lsi_cli.formats.office.rtf_words import CHARSETS

Properties = dict[str, int]

# The codes of the properties of characters ("sprm"), and the sizes of their operands.
_NAMES = {0x0800: "deleted", 0x083C: "hidden", 0x2A48: "position", 0x4A30: "style"}
_OPERAND_SIZES = (1, 1, 2, 4, 2, 2, None, 3)  # by the top three bits; None if it says so itself
_OLD_NAMES = {65: "deleted", 92: "hidden", 104: "position", 80: "style", 93: "font"}
_OLD_OPERAND_SIZES = {
    **dict.fromkeys([0, 83], 0),
    **dict.fromkeys([65, 66, 67, 71, 75, *range(85, 93), 94, 98, 100, 102, 104, 117, 118, 119], 1),
    **dict.fromkeys(
        [69, 72, 80, 93, 96, 97, 99, 101, 107, 109, 110, 111, 112, *range(121, 125)], 2
    ),
    **dict.fromkeys([73, 95], 3),
    70: 4,
}
SUPERSCRIPT = 1  # a value of the "position" property
# The values of a ToggleOperand besides 0 (off) and 1 (on).
_AS_STYLE = 0x80
_AGAINST_STYLE = 0x81

_HEADING_STYLES = {*range(1, 10), 62}  # the fixed numbers of Heading 1 to 9, and of Title
_GROUPS_BY_STYLE_KIND = {1: 2, 2: 1}  # a paragraph style has two groups, and a character style one


class Style(NamedTuple):
    is_heading: bool = False
    is_hidden: bool = False
    font: int = 0


class Span(NamedTuple):
    """A range of bytes in the stream, and the formatting of the text there."""

    start: int
    end: int
    properties: Properties


class Formatting:
    def __init__(self, layout: DocLayout) -> None:
        self._layout = layout
        self.styles: dict[int, Style] = {}
        self.paragraphs: list[Span] = []  # each has a "style"
        self.runs: list[Span] = []  # those that have any of the properties above
        self.codecs: dict[int, str] = {}  # of the fonts that are not Western

    def read(self) -> None:
        """Read the fonts, the styles, and the properties of each run and paragraph."""
        layout = self._layout
        if layout.is_old:
            self.codecs = dict(_font_codecs(layout.structure(FONTS)))
        runs = (
            Span(start, end, self._properties(data[1 : 1 + data[0]]))
            for start, end, data in layout.runs(CHARACTER_PAGES)
            if data
        )
        self.runs = sorted((run for run in runs if run.properties), key=lambda run: run.start)
        self._read_styles(layout.structure(STYLES))
        paragraphs = (
            Span(start, end, {"style": self._paragraph_style(data)})
            for start, end, data in layout.runs(PARAGRAPH_PAGES)
        )
        self.paragraphs = sorted(paragraphs, key=lambda paragraph: paragraph.start)

    def style(self, properties: Properties) -> Style:
        return self.styles.get(properties.get("style", -1), Style())

    def is_unseen(self, run: Properties, paragraph: Style) -> bool:
        """Whether a run is hidden text, or a deletion among tracked changes."""
        by_styles = paragraph.is_hidden != self.style(run).is_hidden  # one undoes the other
        return bool(run.get("deleted", 0) & 1) or _toggle_is_on(run, "hidden", by_styles)

    def _paragraph_style(self, data: bytes) -> int:
        start = 1 if self._layout.is_old or data[:1] != b"\0" else 2  # after its length
        return int.from_bytes(data[start : start + 2], "little")

    def _properties(self, data: bytes) -> Properties:
        """The properties that we use, from a list of codes with operands: a grpprl in [MS-DOC]."""
        is_old = self._layout.is_old
        properties = {}
        position = 0
        names, code_size = (_OLD_NAMES, 1) if is_old else (_NAMES, 2)
        while position + code_size < len(data):
            code = int.from_bytes(data[position : position + code_size], "little")
            position += code_size
            size = _OLD_OPERAND_SIZES.get(code) if is_old else _OPERAND_SIZES[code >> 13]
            size = 1 + data[position] if size is None else size
            if code in names:
                properties[names[code]] = int.from_bytes(data[position : position + size], "little")
            position += size
        return properties

    def _read_styles(self, data: bytes) -> None:
        """Read the stylesheet. A style inherits its font and hiddenness from its base."""
        header_size, count, fixed_size = struct.unpack_from("<3H", data)
        position = 2 + header_size
        defined = {}
        for number in range(count):
            size = int.from_bytes(data[position : position + 2], "little")
            if size >= fixed_size > 4 and position + 2 + size <= len(data):
                defined[number] = data[position + 2 : position + 2 + size]
            position += 2 + size + size % 2

        def resolve_style(number: int) -> Style:
            if number in defined:
                definition = defined.pop(number)  # so that styles based on each other cannot loop
                identity, kind = struct.unpack_from("<HH", definition)
                base = resolve_style(kind >> 4)
                properties = self._style_properties(definition, fixed_size, kind & 0xF)
                self.styles[number] = Style(
                    identity & 0xFFF in _HEADING_STYLES,
                    _toggle_is_on(properties, "hidden", base.is_hidden),
                    properties.get("font", base.font),
                )
            return self.styles.get(number, Style())

        for number in list(defined):
            resolve_style(number)

    def _style_properties(self, definition: bytes, position: int, kind: int) -> Properties:
        """The character properties in a style's definition. `position` is that of its name.

        After the name come groups of properties (UPX in [MS-DOC]), each at an even position and
        led by its size. The characters' group is the last.
        """
        width = 1 if self._layout.is_old else 2  # of the name's length, letters and closing NUL
        letters = int.from_bytes(definition[position : position + width], "little")
        position += width * (1 + letters + 1)
        group = b""
        for _ in range(_GROUPS_BY_STYLE_KIND.get(kind, 0)):
            position += position % 2
            size = int.from_bytes(definition[position : position + 2], "little")
            group = definition[position + 2 : position + 2 + size]
            position += 2 + size
        return self._properties(group)


def _toggle_is_on(properties: Properties, name: str, by_style: bool) -> bool:
    operand = properties.get(name, _AS_STYLE)
    return {_AS_STYLE: by_style, _AGAINST_STYLE: not by_style}.get(operand, bool(operand))


def _font_codecs(table: bytes) -> Iterator[tuple[int, str]]:
    position = 2
    number = 0
    while position + 5 <= len(table):
        if (charset := table[position + 4]) and charset in CHARSETS:
            yield number, codec_of(CHARSETS[charset])
        position += table[position] + 1
        number += 1
