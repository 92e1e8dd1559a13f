"""Plain text and Markdown: one document, with the file's own lines."""

import re
from collections.abc import Iterator

from lsi_cli.sources.files import SourceFile
from lsi_cli.sources.records import Record

TITLE_REACH = 4000  # characters from the top


def read_text(file: SourceFile) -> Iterator[Record]:
    yield first_line_titled(file.text())


def first_line_titled(text: str) -> Record:
    """A record whose title is the first line that has a word, if that line is short."""
    start = 0
    for line in text[:TITLE_REACH].split("\n"):
        title = line.strip(" \t\f#=*-/;%")
        if re.search(r"[^\W_]", title):
            start += line.index(title)
            return (
                Record("", text, start, start + len(title))
                if len(title) <= 120
                else Record("", text)
            )
        start += len(line) + 1
    return Record("", text)
