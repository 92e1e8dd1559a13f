"""The table of formats, and how a file's format is recognised."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from lsi_cli.documents.records import Layout, Record
from lsi_cli.formats import deferred
from lsi_cli.formats.archives import zip_tar
from lsi_cli.formats.collections import jsonl, smart, trec
from lsi_cli.formats.converters.rules import converter_for, converters_version
from lsi_cli.formats.file.source_file import SourceFile
from lsi_cli.formats.mail import mbox, message
from lsi_cli.formats.markup import html, latex, markdown, notebook, xml_text
from lsi_cli.formats.office.containers import SPREADSHEETS, SUFFIXES, is_rtf, office_format
from lsi_cli.formats.pictures import images
from lsi_cli.formats.plain import json_text, plain_text, subtitles

Reader = Callable[[SourceFile], Iterator[Record]]


class Format(NamedTuple):
    read: Reader
    layout: Layout
    suffixes: str = ""
    recognise: Callable[[SourceFile], bool] | None = None  # by its content
    only_named: bool = False  # met inside a folder, such a file is one text document
    fragile: bool = False  # a bad file may crash or hang its parser, so a worker reads it
    version: int = 1  # raise it when a file gives other records than before


def _office(name: str, read: Reader, layout: Layout, version: int = 1) -> dict[str, Format]:
    """These are recognised together, by `office_format`, so that a package is opened once."""
    return {name: Format(read, layout, SUFFIXES.get(name, ""), fragile=True, version=version)}


def _is_pdf(file: SourceFile) -> bool:
    return file.head.startswith(b"%PDF-")


LINES = Layout.LINES
PAGES = Layout.PAGES
RECORD = Layout.RECORD
FLOW = Layout.FLOW
_MARKDOWN = ".md .markdown .mdown .mkd .mdx .qmd .rmd"
_XML = ".xml .rss .atom .opml .svg .dita .dbk .docbook .tei .fb2 .xlf .xliff .enex .gpx .kml"
# The first that recognises a file gets it. DOC, XLS and RTF have no suffixes here, since programs
# export plain text and HTML under those names.
FORMATS = {
    "text": Format(plain_text.read_text, LINES, version=3),
    "markdown": Format(markdown.read_markdown, LINES, _MARKDOWN, version=3),
    "html": Format(
        html.read_html, LINES, ".html .htm .xhtml", html.is_html, fragile=True, version=3
    ),
    "tar": Format(zip_tar.read_tar, FLOW, ".tar .tgz .tbz2 .txz", zip_tar.is_tar, fragile=True),
    "msg": Format(message.read_msg, LINES, "", message.is_msg, fragile=True, version=2),
    "pdf": Format(deferred.read_pdf, PAGES, ".pdf", _is_pdf, fragile=True, version=3),
    **_office("docx", deferred.read_docx, LINES, version=3),
    **_office("doc", deferred.read_doc, LINES, version=2),
    **_office("odt", deferred.read_odt, LINES, version=3),
    "rtf": Format(deferred.read_rtf, LINES, "", is_rtf, fragile=True, version=2),
    **_office("epub", deferred.read_epub, LINES, version=3),
    **_office("pptx", deferred.read_pptx, PAGES, version=2),
    **_office("ppt", deferred.read_ppt, PAGES),
    **_office("odp", deferred.read_odp, PAGES, version=2),
    **_office("rows", deferred.read_rows, RECORD),  # a spreadsheet named as a source
    **_office("xlsx", deferred.read_sheets, PAGES, version=2),
    **_office("xlsb", deferred.read_sheets, PAGES),
    **_office("xls", deferred.read_sheets, PAGES, version=2),
    **_office("ods", deferred.read_sheets, PAGES, version=2),
    "image": Format(images.read_image, PAGES, recognise=images.is_image),
    "csv": Format(deferred.read_table, RECORD, ".csv", only_named=True, version=2),
    "tsv": Format(deferred.read_table, RECORD, ".tsv .tab", only_named=True, version=2),
    "matrix": Format(deferred.read_matrix, RECORD, version=2),
    "email": Format(
        message.read_message, LINES, ".eml .mht .mhtml", message.is_message, fragile=True, version=3
    ),
    "emlx": Format(message.read_emlx, LINES, ".emlx", fragile=True, version=2),
    "mbox": Format(mbox.read_mbox, RECORD, ".mbox", mbox.is_mbox, fragile=True, version=4),
    "smart": Format(smart.read_smart, RECORD, "", smart.is_smart),
    "trec": Format(trec.read_trec, RECORD, "", trec.is_trec),
    "notebook": Format(notebook.read_notebook, LINES, ".ipynb", notebook.is_notebook, version=2),
    "jsonl": Format(
        jsonl.read_jsonl, RECORD, ".jsonl .ndjson", jsonl.is_jsonl, only_named=True, version=2
    ),
    "json-array": Format(jsonl.read_json_array, RECORD, "", jsonl.is_json_array, only_named=True),
    "latex": Format(latex.read_latex, LINES, ".tex .ltx", latex.is_latex, fragile=True),
    "bibtex": Format(latex.read_bibtex, LINES, ".bib", fragile=True),
    "subtitles": Format(
        subtitles.read_subtitles, LINES, ".srt .vtt .sbv .ass .ssa", subtitles.is_subtitles
    ),
    "json": Format(json_text.read_json, LINES, ".json .jsonc .geojson .canvas", json_text.is_json),
    "xml": Format(xml_text.read_xml, LINES, _XML, xml_text.is_xml, fragile=True),
    "zip": Format(zip_tar.read_zip, FLOW, ".zip", zip_tar.is_zip, fragile=True),
    "lines": Format(plain_text.read_lines, RECORD),
    "converted": Format(deferred.read_converted, FLOW, fragile=True),
}
_BY_SUFFIX = {
    suffix: name for name, format in FORMATS.items() for suffix in format.suffixes.split()
}
_GENERAL = ("json", "xml", "zip")  # other formats are built on these, so a known suffix goes first
# Any format may be inside these.
_CONTAINERS = {"zip", "tar", "email", "emlx", "mbox", "msg", "pdf", "rtf", "doc", "ppt", "rows"}
_CONTAINERS |= {"converted", *SPREADSHEETS, *SUFFIXES} - {"epub"}

RECOGNITION_VERSION = 3
"""Raise it when a file is decoded otherwise, or taken for another format, than before."""


def reader_version(name: str) -> str:
    """The version of the reading of a format. `lsi update` reads a file again when it changes.

    A container, or a skipped file (whose `name` is ""), depends on the versions of all formats.
    """
    version = (
        FORMATS[name].version if name in FORMATS and name not in _CONTAINERS else _all_versions()
    )
    return f"{RECOGNITION_VERSION}.{version}{converters_version()}"


def _all_versions() -> int:
    return sum(format.version for format in FORMATS.values())


def format_of(file: SourceFile, named: bool) -> str:
    """The format that was asked for, a converter's, that of the content, or that of the name."""
    if file.settings.format != "auto":
        return file.settings.format
    if converter_for(file):
        return "converted"
    if office := office_format(file):
        return "rows" if named and office in SPREADSHEETS else office
    by_suffix = _BY_SUFFIX.get(file.suffix)
    for name, format in FORMATS.items():
        is_eligible = (named or not format.only_named) and not (by_suffix and name in _GENERAL)
        if is_eligible and format.recognise and format.recognise(file):
            return name
    if by_suffix and (named or not FORMATS[by_suffix].only_named):
        return by_suffix
    return "json" if by_suffix == "jsonl" else "text"
