"""One entry in the table of formats."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from lsi_cli.documents.records import Layout, Record
from lsi_cli.formats.file.source_file import SourceFile


class Format(NamedTuple):
    read: Callable[[SourceFile], Iterator[Record]]
    layout: Layout
    suffixes: str = ""
    recognise: Callable[[SourceFile], bool] = lambda file: False
    only_named: bool = False  # met inside a folder, such a file is one text document
    fragile: bool = False  # a bad file may crash or hang its parser, so a worker reads it
    version: int = 1  # raise it when a file gives other records than before
