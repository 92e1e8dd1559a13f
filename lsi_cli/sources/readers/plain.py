"""Plain text, Markdown and reStructuredText: one document, with the file's own lines."""

import re
from collections.abc import Iterator

from lsi_cli.sources.files import SourceFile
from lsi_cli.sources.records import Position, Record

TITLE_REACH = 3000  # characters from the top
TITLE_LENGTH = 120

_FRONT_MATTER = re.compile(
    r"\A(?:---|\+\+\+)\n(?:.+\n)*?title *[:=] *[\"']?(.{1,120}?)[\"']? *$", re.M
)
_UNDERLINED = re.compile(r"^ *(\w.{1,119}?) *\n(?:={3,}|-{3,}|\*{3,}|~{3,}|#{3,}) *$", re.M)
_FENCED = re.compile(r"^```.*?(?:^```|\Z)", re.M | re.S)
_HASHED = re.compile(r"^#{1,3} +(.{1,120}?)[ #]*$", re.M)
_DIRECTIVE = re.compile(r"^\.\. ", re.M)  # in reStructuredText, notes may precede the heading
_NO_TITLE = re.compile(
    r"SPDX-|^#!|-\*-|^\.\. |^:\w+:|^<|^%YAML|^\W*(copyright|\$id|\$schema)\b", re.I
)


def read_text(file: SourceFile) -> Iterator[Record]:
    yield with_title(file.text(), _FRONT_MATTER, _UNDERLINED)


def read_markdown(file: SourceFile) -> Iterator[Record]:
    yield with_title(file.text(), _FRONT_MATTER, _HASHED, _UNDERLINED)


def read_lines(file: SourceFile) -> Iterator[Record]:
    """One document for each line that is not blank, with the line's number as its id."""
    return (
        Record(Position(number), line, line=number) for number, line in file.lines() if line.strip()
    )


def with_title(text: str, *headings: re.Pattern[str]) -> Record:
    """A record whose title is its first line of substance, or a heading close after that."""
    top = _FENCED.sub(lambda code: re.sub(".", " ", code[0]), text[:TITLE_REACH])
    start, title = _first_line(top)
    for heading in headings:
        match = heading.search(top)
        if match and (
            top.count("\n", start, match.start()) <= 4 or _DIRECTIVE.search(top, 0, start)
        ):
            return Record("", text, *match.span(1))
    return Record("", text, start, start + len(title)) if title else Record("", text)


def _first_line(text: str) -> tuple[int, str]:
    start = 0
    for line in text.split("\n"):
        title = line.strip(" \t\f#=*-/;%")
        if re.search(r"[^\W_]", title) and not _NO_TITLE.search(line):
            return start + line.index(title), title if len(title) <= TITLE_LENGTH else ""
        start += len(line) + 1
    return 0, ""
