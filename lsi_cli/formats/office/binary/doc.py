"""DOC, Word's binary format ([MS-DOC]): the body, then its notes, headers, comments and boxes."""

from collections.abc import Iterator

from lsi_cli.documents.records import Record, UnreadableError
from lsi_cli.formats.archives.inner import with_inner_files
from lsi_cli.formats.content.links import field_target, with_links
from lsi_cli.formats.content.losses import Losses
from lsi_cli.formats.file.decoding import SAMPLE_BYTES, Encoding
from lsi_cli.formats.file.source_file import SourceFile
from lsi_cli.formats.office.binary.doc_formatting import Formatting
from lsi_cli.formats.office.binary.doc_layout import DocLayout
from lsi_cli.formats.office.binary.doc_text import (
    HEADING_END,
    STRUCTURE,
    TextRun,
    font_codec,
    runs_of,
    stories,
)
from lsi_cli.formats.office.binary.ole import CompoundFile, descriptions
from lsi_cli.formats.office.embedded import stored_objects
from lsi_cli.formats.office.flow import GAP, Flow, join_surrogates, ruby_base

_FIELD_BEGIN, _FIELD_RESULT, _FIELD_END = "\x13\x14\x15"
_MARKS = str.maketrans(
    dict.fromkeys("\0\x03\x04\x05\x08\x1f") | {"\x01": GAP, "\x02": GAP, "\x1e": "-"}
)
_CONTROLS_AS_LINE_ENDS = bytes.maketrans(bytes(range(32)), b"\n" * 32)


def read_doc(file: SourceFile) -> Iterator[Record]:
    """The body, then the notes, headers and pictures' descriptions; and any embedded files."""
    storage = CompoundFile(file.data())
    losses = Losses(file, "DOC")
    flow = Flow()
    layout = DocLayout(storage.read("WordDocument"))
    if layout.is_encrypted:
        raise UnreadableError(file.path, "locked DOC")
    if not layout.is_old:
        layout.table = storage.read(layout.table_name)
    formatting = Formatting(layout)
    with losses.part("table of formatting"):
        formatting.read()
    runs = runs_of(layout, formatting)
    codec = _old_codec(file, layout, formatting, runs, storage.codec) if layout.is_old else ""
    body, *others = stories(layout, formatting, runs, codec)
    _add_story(body, flow)
    for story in others:
        with flow.aside():
            _add_story(story, flow)
    with losses.part("drawing"):
        pictures = storage.read("Data") if "Data" in storage else b""
        for description in (*descriptions(layout.table), *descriptions(pictures)):
            flow.describe(description)
    text = flow.text()
    losses.report(bool(text.strip()))
    record = with_links(storage.properties().record(text, flow.heading), flow.links)
    return with_inner_files(record, file, stored_objects(storage, storage.storages("ObjectPool")))


def _old_codec(
    file: SourceFile, layout: DocLayout, formatting: Formatting, runs: list[TextRun], declared: str
) -> str:
    """The codec for the text of Word 6 and 95 whose font names no code page.

    Fonts of other scripts often claimed to be Western, so the codec is guessed from the bytes.
    `declared` is the codec in the summary information.
    """
    if file.settings.encoding != "auto":
        return file.settings.encoding
    if layout.is_from_old_mac:
        return "mac_roman"
    expected = declared if declared.startswith("cp") else "cp1252"
    if any(run.width == 2 for run in runs):
        return next(iter(formatting.codecs.values()), expected)
    unnamed = b"".join(run.data for run in runs if not font_codec(run, formatting))
    if unnamed.isascii():
        return expected
    from lsi_cli.formats.file.guessing import likeliest_encoding  # chardet is slow to import

    sample = unnamed.translate(_CONTROLS_AS_LINE_ENDS)[: 16 * SAMPLE_BYTES]
    if (guess := likeliest_encoding(sample, expected, windows_only=True)) != expected:
        file.encoding = Encoding(guess, guessed=True)
    return guess


def _add_story(story: str, flow: Flow) -> None:
    """Add the paragraphs of one story, such as the body or the footnotes, to `flow`.

    A field is stored as: begin mark, code, separator, result, end mark. Its result is text; its
    code gives at most a link's target or the base text of ruby.
    """
    codes: list[list[str]] = []  # of the fields whose results are still to come
    is_code: list[bool] = []  # for each open field
    for piece in STRUCTURE.split(join_surrogates(story)):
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
        elif STRUCTURE.fullmatch(piece):
            flow.end_paragraph(piece == HEADING_END)
        else:
            flow.add(piece.translate(_MARKS))
    for unended in codes:  # a field left open must not take the rest of the story with it
        flow.add_lines("".join(unended).translate(_MARKS))
