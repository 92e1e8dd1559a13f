"""The table of formats, and how a file's format is recognised."""

from lsi_cli.sources.files import SourceFile
from lsi_cli.sources.readers import html, jsonl, mail, plain, smart, trec
from lsi_cli.sources.readers.documents import DOCUMENT_FORMATS
from lsi_cli.sources.readers.format import Format
from lsi_cli.sources.records import Layout

LINES, RECORD = Layout.LINES, Layout.RECORD
FORMATS = {
    "text": Format(plain.read_text, LINES),
    "markdown": Format(plain.read_markdown, LINES, ".md .markdown .mdx"),
    "html": Format(html.read_html, LINES, ".html .htm .xhtml", html.is_html, fragile=True),
    **DOCUMENT_FORMATS,
    "email": Format(mail.read_message, LINES, ".eml", mail.is_message, fragile=True),
    "mbox": Format(mail.read_mbox, RECORD, "", mail.is_mbox, fragile=True),
    "smart": Format(smart.read_smart, RECORD, "", smart.is_smart),
    "trec": Format(trec.read_trec, RECORD, "", trec.is_trec),
    "jsonl": Format(jsonl.read_jsonl, RECORD, ".jsonl .ndjson", jsonl.is_jsonl, only_named=True),
    "lines": Format(plain.read_lines, RECORD),
}
_BY_SUFFIX = {
    suffix: name for name, format in FORMATS.items() for suffix in format.suffixes.split()
}

RECOGNITION_VERSION = 1
"""Raise it when a file is decoded otherwise, or taken for another format, than before."""


def reader_version(name: str) -> str:
    """`lsi update` reads a file again when this is not what it was. A skipped file has no name."""
    if name in FORMATS:
        return f"{RECOGNITION_VERSION}.{FORMATS[name].version}"
    return f"{RECOGNITION_VERSION}.{sum(format.version for format in FORMATS.values())}"


def format_of(file: SourceFile, named: bool) -> str:
    """The format that was asked for, or that the content shows, or else the file's name."""
    if file.settings.format != "auto":
        return file.settings.format
    for name, format in FORMATS.items():
        if (named or not format.only_named) and format.recognise(file):
            return name
    name = _BY_SUFFIX.get(file.suffix, "text")
    return name if named or not FORMATS[name].only_named else "text"
