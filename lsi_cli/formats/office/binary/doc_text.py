"""The characters of a DOC's stories, as they are shown.

They lie in pieces, which a table puts in order. Formatting is kept apart, by byte offset.
"""

import re
import struct
from bisect import bisect_right
from collections.abc import Iterator
from itertools import accumulate, pairwise
from typing import NamedTuple

from lsi_cli.formats.office.binary.doc_formatting import (
    SUPERSCRIPT,
    Formatting,
    Properties,
    Span,
    Style,
)
from lsi_cli.formats.office.binary.doc_layout import DocLayout, TextPiece
from lsi_cli.formats.office.flow import RAISED

HEADING_END = "\x1d"  # ours, in place of a heading's paragraph mark
STRUCTURE = re.compile("([\x07\x0c\r\x13-\x15\x1d])")  # ends of paragraphs, and marks of fields


class TextRun(NamedTuple):
    """Characters that are formatted alike, within one paragraph."""

    data: bytes
    width: int  # bytes for a character
    properties: Properties
    style: Style  # of its paragraph


def runs_of(layout: DocLayout, formatting: Formatting) -> list[TextRun]:
    """All the text, in order."""
    runs = []
    style = Style()
    run_ends = [span.end for span in formatting.runs]
    paragraph_ends = [span.end for span in formatting.paragraphs]
    # Backwards, since a paragraph's style is that of its mark, which may lie in a later piece.
    for piece in reversed(list(layout.pieces())):
        inner = (
            *_edges(formatting.runs, run_ends, piece),
            *_edges(formatting.paragraphs, paragraph_ends, piece),
        )
        edges = {edge - (edge - piece.start) % piece.width for edge in (*inner, piece.end)}
        for end, start in pairwise(sorted({piece.start, *edges}, reverse=True)):
            data = layout.stream[start:end]
            if data[-piece.width :].rstrip(b"\0") in (b"\r", b"\x07", b"\x0c"):
                style = formatting.style(
                    _properties_at(formatting.paragraphs, paragraph_ends, end - 1)
                )
            runs.append(
                TextRun(data, piece.width, _properties_at(formatting.runs, run_ends, start), style)
            )
    return runs[::-1]


def stories(
    layout: DocLayout, formatting: Formatting, runs: list[TextRun], codec: str
) -> list[str]:
    """The body and the other stories, with NUL for each character that is not shown.

    `codec` is for the text of Word 6 and 95 whose font does not name one.
    """
    whole: list[str] = []  # an item for each position that Word counts
    for run in runs:
        if layout.is_old:
            text = _old_characters(run, font_codec(run, formatting) or codec)
        else:
            text = _characters(run)
        if run.style.is_heading and text.endswith("\r"):
            text = text[:-1] + HEADING_END
        if formatting.is_unseen(run.properties, run.style):
            whole += (mark if STRUCTURE.match(mark) else "\0" for mark in text)
        elif run.properties.get("position") == SUPERSCRIPT:
            whole += (mark if STRUCTURE.match(mark) else RAISED + mark + RAISED for mark in text)
        else:
            whole += text
    lengths = layout.story_lengths()
    if lengths[0] > len(whole):
        raise ValueError("the body is cut short")
    return ["".join(whole[start:end]) for start, end in pairwise(accumulate(lengths, initial=0))]


def font_codec(run: TextRun, formatting: Formatting) -> str | None:
    return formatting.codecs.get(run.properties.get("font", run.style.font))


def _edges(spans: list[Span], ends: list[int], piece: TextPiece) -> Iterator[int]:
    """The starts and ends of spans that fall inside the piece. `ends` has the end of each span."""
    for span in spans[bisect_right(ends, piece.start) : bisect_right(ends, piece.end) + 1]:
        yield from (edge for edge in (span.start, span.end) if piece.start < edge < piece.end)


def _properties_at(spans: list[Span], ends: list[int], position: int) -> Properties:
    number = bisect_right(ends, position)
    return (
        spans[number].properties if number < len(spans) and spans[number].start <= position else {}
    )


def _characters(run: TextRun) -> str:
    """The text of a run of Word 97. A surrogate pair stays two characters, as Word counts it."""
    if run.width == 1:
        return run.data.decode("cp1252", "replace")
    return "".join(map(chr, struct.unpack(f"<{len(run.data) // 2}H", run.data)))


def _old_characters(run: TextRun, codec: str) -> str:
    """East Asian Word 95 gives each character two bytes, which hold its code in the code page."""
    if run.width == 1:
        return run.data.decode(codec, "replace").rjust(len(run.data), "\0")
    codes = (run.data[start : start + 2][::-1] for start in range(0, len(run.data), 2))
    return "".join(code.removeprefix(b"\0").decode(codec, "replace")[0] for code in codes)
