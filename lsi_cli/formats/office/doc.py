"""DOC, Word's binary format ([MS-DOC]).

The characters lie in pieces, which a table puts in order: first the body, and then the notes,
headers, comments and text boxes. Formatting is kept apart, by byte offset, in pages of 512 bytes.
"""

import re
import struct
from bisect import bisect_right
from collections.abc import Iterator
from itertools import accumulate, pairwise

from lsi_cli.documents.records import Record, UnreadableError
from lsi_cli.formats.content.links import field_target, with_links
from lsi_cli.formats.content.losses import Losses
from lsi_cli.formats.file.source_file import SourceFile
from lsi_cli.formats.office.flow import GAP, RAISED, Flow, paired, ruby_base
from lsi_cli.formats.office.ole import CompoundFile, descriptions

# The file information block: flags, offsets in it, and its entries that locate structures.
_FAST_SAVED, _ENCRYPTED, _SECOND_TABLE = 0x0004, 0x0100, 0x0200
_WORD_95 = 105  # the last version of the block without a table stream
_OLD_TEXT_RANGE, _STORY_LENGTHS, _LOCATIONS = 0x18, 0x4C, 0x9A
_STYLES, _CHARACTER_PAGES, _PARAGRAPH_PAGES, _PIECES = 1, 12, 13, 33
_STORIES = 8
_PAGE_SIZE = 512
_ONE_BYTE_EACH = 1 << 30  # in a piece's offset
_DELETED, _HIDDEN = 0x0800, 0x083C  # sprmCFRMarkDel and sprmCFVanish
_SUPERSCRIPT = 0x2A48, 1  # sprmCIss, and its operand
_OPERAND_SIZES = (1, 1, 2, 4, 2, 2, None, 3)  # by the top three bits of a property's code
_HEADING_STYLES = {*range(1, 10), 62}  # the fixed numbers of Heading 1 to 9, and of Title

_FIELD_BEGIN, _FIELD_RESULT, _FIELD_END = "\x13\x14\x15"
_HEADING_END = "\x1d"  # ours, in place of a heading's paragraph mark
_STRUCTURE = re.compile("([\x07\x0c\r\x13-\x15\x1d])")
_MARKS = str.maketrans(
    dict.fromkeys("\0\x03\x04\x05\x08\x1f") | {"\x01": GAP, "\x02": GAP, "\x1e": "-"}
)


def read_doc(file: SourceFile) -> Iterator[Record]:
    storage, losses, flow = CompoundFile(file.data()), Losses(file, "DOC"), Flow()
    stream = storage.read("WordDocument")
    version, flags = struct.unpack_from("<2xH6xH", stream)
    if flags & _ENCRYPTED:
        raise UnreadableError(file.path, "locked DOC")
    if version > _WORD_95:
        table = storage.read("1Table" if flags & _SECOND_TABLE else "0Table")
        body, *others = _Document(stream, table).stories(losses)
        _add_story(body, flow)
        for story in others:
            with flow.aside():
                _add_story(story, flow)
        with losses.part("drawing"):
            pictures = storage.read("Data") if "Data" in storage else b""
            for description in (*descriptions(table), *descriptions(pictures)):
                flow.describe(description)
    elif flags & _FAST_SAVED:
        raise UnreadableError(file.path, "fast-saved Word 95 document")
    else:
        start, end = struct.unpack_from("<II", stream, _OLD_TEXT_RANGE)
        _add_story(stream[start:end].decode(storage.codec, "replace"), flow)
    text = flow.text()
    losses.report(bool(text.strip()))
    yield with_links(storage.properties().record(text, flow.heading), flow.links)


def _add_story(story: str, flow: Flow) -> None:
    codes: list[list[str]] = []  # of the fields whose results are still to come
    is_code: list[bool] = []  # for each open field
    for piece in _STRUCTURE.split(paired(story)):
        if piece == _FIELD_BEGIN:
            codes.append([])
            is_code.append(True)
        elif piece in (_FIELD_RESULT, _FIELD_END):
            if is_code and is_code.pop():
                code = "".join(codes.pop())
                flow.add(ruby_base(code))
                flow.links.append(field_target(code.translate(_MARKS).replace(GAP, "")))
            is_code += [False] * (piece == _FIELD_RESULT)
        elif codes:
            codes[-1].append(piece)
        elif _STRUCTURE.fullmatch(piece):
            flow.end_paragraph(piece == _HEADING_END)
        else:
            flow.add(piece.translate(_MARKS))
    for unended in codes:  # a field left open must not take the rest of the story with it
        flow.add_lines("".join(unended).translate(_MARKS))


class _Document:
    def __init__(self, stream: bytes, table: bytes) -> None:
        self.stream, self.table = stream, table

    def stories(self, losses: Losses) -> list[str]:
        """The body and the other stories, with NUL for each character that is not shown."""
        runs: list[tuple[int, int, str]] = []
        headings: list[int] = []
        with losses.part("table of formatting"):
            runs, headings = sorted(self._special_runs()), sorted(self._heading_ends())
        run_ends, whole = [end for _, end, _ in runs], []
        for start, end, width in self._pieces():
            characters = _characters(self.stream[start:end], width)
            first = bisect_right(run_ends, start)
            for low, high, shown_as in runs[first : bisect_right(run_ends, end) + 1]:
                for place in range(
                    (max(low, start) - start) // width, (min(high, end) - start) // width
                ):
                    if not _STRUCTURE.match(characters[place]):
                        characters[place] = shown_as.format(characters[place])
            for mark in headings[bisect_right(headings, start) : bisect_right(headings, end)]:
                if characters[place := (mark - start) // width - 1] == "\r":
                    characters[place] = _HEADING_END
            whole += characters
        lengths = struct.unpack_from(f"<{_STORIES}I", self.stream, _STORY_LENGTHS)
        if lengths[0] > len(whole):
            raise ValueError("the body is cut short")
        edges = pairwise(accumulate(lengths, initial=0))
        return ["".join(whole[start:end]) for start, end in edges]

    def _structure(self, number: int) -> bytes:
        start, size = struct.unpack_from("<II", self.stream, _LOCATIONS + 8 * number)
        return self.table[start : start + size]

    def _pieces(self) -> Iterator[tuple[int, int, int]]:
        """Where each starts and ends in the stream, and how many bytes a character has."""
        data, position = self._structure(_PIECES), 0
        while data[position] == 1:  # formatting of whole pieces comes first
            position += 3 + int.from_bytes(data[position + 1 : position + 3], "little")
        count = (int.from_bytes(data[position + 1 : position + 5], "little") - 4) // 12
        places = struct.unpack_from(f"<{count + 1}I", data, position + 5)
        for number, (first, last) in enumerate(pairwise(places)):
            (start,) = struct.unpack_from("<2xI", data, position + 9 + 4 * count + 8 * number)
            start, width = (
                ((start ^ _ONE_BYTE_EACH) // 2, 1) if start & _ONE_BYTE_EACH else (start, 2)
            )
            end = start + (last - first) * width
            if not start <= end <= len(self.stream) or last > len(self.stream):
                raise ValueError("a piece lies outside the stream")
            yield start, end, width

    def _runs(self, structure: int, entry_size: int) -> Iterator[tuple[int, int, bytes]]:
        """The start and end of each run that has formatting, and the bytes from there on."""
        data = self._structure(structure)
        count = (len(data) - 4) // 8
        for number in set(struct.unpack_from(f"<{count}I", data, 4 * count + 4)) if data else ():
            page = self.stream[number * _PAGE_SIZE : (number + 1) * _PAGE_SIZE]
            edges = struct.unpack_from(f"<{page[-1] + 1}I", page)
            for run, (start, end) in enumerate(pairwise(edges)):
                if offset := 2 * page[4 * len(edges) + entry_size * run]:
                    yield start, end, page[offset:]

    def _special_runs(self) -> Iterator[tuple[int, int, str]]:
        """Those that are unseen or raised, each with a template for its characters."""
        for start, end, data in self._runs(_CHARACTER_PAGES, entry_size=1):
            position, shown_as = 1, ""
            while position + 2 <= data[0]:
                code, operand = struct.unpack_from("<HB", data, position)
                if code in (_DELETED, _HIDDEN) and operand & 1:
                    shown_as = "\0"
                    break
                if (code, operand) == _SUPERSCRIPT:
                    shown_as = RAISED + "{}" + RAISED
                position += 2 + (_OPERAND_SIZES[code >> 13] or 1 + operand)
            if shown_as:
                yield start, end, shown_as

    def _heading_ends(self) -> Iterator[int]:
        data, headings = self._structure(_STYLES), set()
        position, count = struct.unpack_from("<HH", data)
        for style in range(count):
            size, number = struct.unpack_from(
                "<HH", data[position + 2 : position + 6].ljust(4, b"\0")
            )
            if size and number & 0xFFF in _HEADING_STYLES:
                headings.add(style)
            position += 2 + size + size % 2
        for _, end, data in self._runs(_PARAGRAPH_PAGES, entry_size=13):
            if struct.unpack_from("<H", data, 1 if data[0] else 2)[0] in headings:
                yield end


def _characters(data: bytes, width: int) -> list[str]:
    """One for each position that Word counts, so a pair of surrogates stays two."""
    if width == 1:
        return list(data.decode("cp1252", "replace"))
    return list(map(chr, struct.unpack(f"<{len(data) // 2}H", data)))
