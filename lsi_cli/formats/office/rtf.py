"""RTF (specification 1.9.1): groups in braces, each of which sends its text to a destination.

striprtf is not used because it drops footnotes, comments, headers and text boxes.
"""

import re
from binascii import unhexlify
from collections.abc import Iterator
from contextlib import ExitStack
from copy import copy
from dataclasses import dataclass
from functools import partial

from lsi_cli.documents.records import Record
from lsi_cli.formats.archives.inner import InnerFile, with_inner_files
from lsi_cli.formats.content.links import field_target, with_links
from lsi_cli.formats.content.properties import Properties, first_date
from lsi_cli.formats.file.source_file import SourceFile
from lsi_cli.formats.office.binary.ole import codec_of
from lsi_cli.formats.office.embedded import ole1_object_file
from lsi_cli.formats.office.flow import GAP, RAISED, Flow, join_surrogates, ruby_base
from lsi_cli.formats.office.rtf_words import (
    ASIDES,
    CHARACTERS,
    CHARSETS,
    DOCUMENT_CHARSETS,
    PARAGRAPH_ENDS,
    TIME_UNITS,
    TRANSPARENT,
    UNSEEN,
    VALUES,
    WRAPPERS,
)
from lsi_cli.progress import notice

_TOKEN = re.compile(
    rb"\\(?P<word>[a-zA-Z]{1,32})(?P<number>-?\d{1,10})? ?|\\'(?P<hex>[0-9a-fA-F]{2})"
    rb"|\\(?P<escaped>[\\{}])|\\(?P<symbol>.)|(?P<brace>[{}])|(?P<text>[^\\{}\r\n]+)",
    re.S,
)
_DIGITS = re.compile(rb"[\s0-9A-Fa-f]+")
_HEADING_STYLE = re.compile(r"\0(\d+) \s*(?:title|heading [1-9])[;,]", re.I)
_SHAPE_TEXTS = ("wzDescription", "gtextUNICODE")  # a shape's alt text, and the words of WordArt
_BODY_LEVEL = 9  # the outline level of what is no heading
_DEEPEST = 10_000  # groups; documents reach a few dozen


@dataclass
class _Group:
    """What a group inherits from the one around it."""

    destination: str = "body"  # or "unseen", or one of VALUES or WRAPPERS
    font: int | None = None
    fallback: int = 1  # how many characters follow a Unicode one, for readers that lack it
    hidden: bool = False
    deleted: bool = False
    raised: bool = False
    is_heading: bool = False
    ending: ExitStack | None = None  # what to do when it closes; this alone is not inherited


def read_rtf(file: SourceFile) -> Iterator[Record]:
    """One record of the visible text, and any embedded files."""
    data = file.data()
    reader = _RtfReader()
    if not reader.read(data, data.index(b"{\\rtf")):
        notice(f"{file.path}: the RTF is cut short.")
    stated = reader.values
    date = first_date(stated.get("revtim"), stated.get("creatim"))
    properties = Properties(
        join_surrogates(stated.get("title", "")), join_surrogates(stated.get("author", "")), date
    )
    record = properties.record(
        join_surrogates(reader.flow.text()), join_surrogates(reader.flow.heading)
    )
    loaders = (partial(_object, number, digits) for number, digits in enumerate(reader.objects, 1))
    return with_inner_files(
        with_links(record, map(join_surrogates, reader.flow.links)), file, loaders
    )


def _object(number: int, digits: bytes) -> InnerFile | None:
    digits = b"".join(digits.split())
    return ole1_object_file(f"object{number}", unhexlify(digits[: len(digits) & ~1]))


class _RtfReader:
    def __init__(self) -> None:
        self.flow = Flow()
        self.group = _Group()
        self.values: dict[str, str] = {}  # the latest of each kind
        self.objects: list[bytes] = []  # embedded ones, in hexadecimal
        self._outer_groups: list[_Group] = []
        self._value: list[str] = []
        self._bytes = bytearray()  # a character may be spread over several tokens
        self._codec = "cp1252"
        self._default_font = 0
        self._fonts: dict[int | None, str] = {}
        self._heading_styles: set[int] = set()
        self._to_skip = 0
        self._is_optional = False

    def read(self, data: bytes, position: int) -> bool:
        """Read from `position` on. Returns False if the outermost group is never closed."""
        while token := _TOKEN.search(data, position):
            position = token.end()
            kind = token.lastgroup or ""
            if kind in ("text", "escaped", "hex"):
                text = bytes([int(token[kind], 16)]) if kind == "hex" else token[kind]
                self._bytes += text[self._to_skip :]
                self._to_skip = max(self._to_skip - len(text), 0)
                continue
            self._decode()
            if token["word"] == b"bin":
                position += max(int(token["number"] or 0), 0)
            elif token["word"] == b"objdata" and (digits := _DIGITS.match(data, position)):
                is_seen = self.group.destination == "body" and not self.group.deleted
                self.objects += [digits[0]] if is_seen else []
                position = digits.end()
                self.group.destination = "unseen"
            elif token[0] == b"{":
                self._open()
            elif token[0] == b"}":
                if len(self._outer_groups) > 1:
                    self._close()
                elif data.find(b"}", position) < 0:  # else it is a brace too many, and text follows
                    self._close()
                    return True
            elif self._to_skip:
                self._to_skip -= 1
            elif self.group.destination != "unseen":
                word = (token["word"] or token["symbol"]).decode("latin-1")
                self._apply_control_word(word, int(token["number"]) if token["number"] else None)
        self._decode()
        while self._outer_groups:
            self._close()
        return False

    def _open(self) -> None:
        if len(self._outer_groups) > _DEEPEST:
            raise ValueError("groups without end")
        self._outer_groups.append(self.group)
        self.group = copy(self.group)
        self.group.ending = None
        self._to_skip = 0
        self._is_optional = False

    def _close(self) -> None:
        ending = self.group.ending
        self._to_skip = 0
        self.group = self._outer_groups.pop()
        if ending:
            ending.close()

    def _decode(self) -> None:
        if self._bytes and self.group.destination in ("body", *VALUES):
            font = self.group.font
            if font is None and self.group.destination not in ("title", "author"):
                font = self._default_font  # properties are in the document's code page
            self._write(self._bytes.decode(self._fonts.get(font, self._codec), "replace"))
        self._bytes.clear()

    def _write(self, text: str) -> None:
        group = self.group
        if group.destination in VALUES:
            self._value.append(text)
        elif group.destination == "body" and not group.hidden and not group.deleted:
            self.flow.add(RAISED + text + RAISED if group.raised else text)

    def _apply_control_word(self, word: str, number: int | None) -> None:
        """Follow one control word, such as "par", or "u" with the number of a character."""
        is_optional = self._is_optional
        self._is_optional = word == "*"
        if word in CHARACTERS:
            self._write(CHARACTERS[word])
        elif word == "u" and number is not None:
            self._write(chr(number & 0xFFFF))
            self._to_skip = self.group.fallback
        elif word in PARAGRAPH_ENDS and self.group.destination == "body":
            self.flow.end_paragraph(self.group.is_heading)
        elif word in PARAGRAPH_ENDS:
            self._write(" ")
        elif word in ASIDES or word in VALUES or word in WRAPPERS:
            self._enter_destination(word)
        elif word in UNSEEN or (is_optional and word not in TRANSPARENT):
            self.group.destination = "unseen"
        elif word == "ud":  # the Unicode half of a pair, whose other half was passed over
            self.group.destination = next(
                group.destination
                for group in self._outer_groups[::-1]
                if group.destination != "upr"
            )
        else:
            self._format(word, number)

    def _enter_destination(self, word: str) -> None:
        """Send the rest of the group's text elsewhere: to an aside, or to a value."""
        group = self.group
        group.ending = group.ending or ExitStack()
        if word in ASIDES:
            group.destination = "unseen" if group.deleted else "body"
            group.hidden = False  # Word hides the mark of a comment
            group.ending.enter_context(self.flow.aside())
        elif word in VALUES:
            group.destination = word
            group.ending.callback(self._store_value, word, len(self._value))
        else:
            self._write(GAP if word == "pict" else "")
            group.destination = word

    def _store_value(self, word: str, start: int) -> None:
        """At the end of a group such as a title or a field's code, keep the text since `start`."""
        value = self.values[word] = "".join(self._value[start:])
        del self._value[start:]
        if word == "fldinst":
            self._write(ruby_base(value))
            self.flow.links.append(field_target(value))
        elif word == "sv" and self.values.get("sn", "").strip() in _SHAPE_TEXTS:
            self.flow.describe(value)
        elif word == "stylesheet":
            self._heading_styles = set(map(int, _HEADING_STYLE.findall(value)))

    def _format(self, word: str, number: int | None) -> None:
        """Follow a control word that changes the font, the code page or what is visible."""
        group = self.group
        value = number or 0
        match word:
            case "f":
                group.font = value
            case "plain":
                group.font = None
                group.hidden = False
                group.deleted = False
                group.raised = False
            case "super" | "sub" | "nosupersub":
                group.raised = word == "super" and number != 0
            case "v":
                group.hidden = number != 0
            case "deleted":
                group.deleted = number != 0
            case "uc":
                group.fallback = max(value, 0)
            case "pard":
                group.is_heading = False
            case "s" if group.destination == "stylesheet":
                self._write(f"\0{value} ")
            case "s":
                group.is_heading = value in self._heading_styles
            case "outlinelevel":
                group.is_heading = value < _BODY_LEVEL
            case "deff":
                self._default_font = value
            case "ansicpg" | "mac" | "pc" | "pca":
                self._codec = codec_of(DOCUMENT_CHARSETS.get(word, value))
            case "fcharset" if value in CHARSETS and self._codec != "utf-8":
                self._fonts[group.font] = codec_of(CHARSETS[value])
            case "cpg":
                self._fonts[group.font] = codec_of(value)
            case _ if word in TIME_UNITS and group.destination in ("creatim", "revtim"):
                self._write(TIME_UNITS[word].format(value))
