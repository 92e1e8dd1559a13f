"""The table of formats, and how a file's format is recognised."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from lsi_cli.sources.files import SourceFile
from lsi_cli.sources.readers import jsonl, plain, smart, trec
from lsi_cli.sources.records import Layout, Record


class Format(NamedTuple):
    read: Callable[[SourceFile], Iterator[Record]]
    layout: Layout
    suffixes: tuple[str, ...] = ()
    recognise: Callable[[SourceFile], bool] = lambda file: False
    only_named: bool = False  # met inside a folder, such a file is one text document


FORMATS = {
    "text": Format(plain.read_text, Layout.LINES),
    "smart": Format(smart.read_smart, Layout.RECORD, recognise=smart.is_smart),
    "trec": Format(trec.read_trec, Layout.RECORD, recognise=trec.is_trec),
    "jsonl": Format(jsonl.read_jsonl, Layout.RECORD, (".jsonl", ".ndjson"), jsonl.is_jsonl, True),
}


def format_of(file: SourceFile, named: bool) -> Format:
    """The format that was asked for, or that the content shows, or else the name."""
    if file.settings.format != "auto":
        return FORMATS[file.settings.format]
    possible = [format for format in FORMATS.values() if named or not format.only_named]
    by_content = (format for format in possible if format.recognise(file))
    by_name = (format for format in possible if file.suffix in format.suffixes)
    return next(by_content, None) or next(by_name, FORMATS["text"])
