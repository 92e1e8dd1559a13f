"""What a reader yields, and what a program may index in place of files."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import IntEnum
from typing import NamedTuple

from lsi_cli.errors import InputError, reworded


@dataclass(frozen=True)
class Document:
    """A text to index that needs no file. The title is searched too.

    Fields are for filters. A value is a string, a number, a date or a list of those.
    """

    id: str
    text: str
    title: str = ""
    fields: Mapping[str, object] | None = field(default=None, hash=False)


class Layout(IntEnum):
    """How a place in a document's text maps to a place in its file."""

    RECORD = 0  # one of many in its file: every hit is at the record's first line
    LINES = 1  # the text has the file's lines
    PAGES = 2  # form feeds divide the text into the file's pages
    FLOW = 3  # the file has neither lines nor pages


class Position(str):
    """An id that is only a record's number, so it changes when a record is inserted before it."""


class PartOfFile(Position):
    """A Position that is appended to its file's name, as "#2" in "inbox.mbox#2"."""


class InsideFile(str):
    """The path of an archive's member or an attachment, as "/a.txt" in "b.zip/a.txt"."""


class Record(NamedTuple):
    """One document, as a reader finds it in a file."""

    id: str  # empty when the record is a whole file, which then names it
    text: str
    title_start: int = 0  # the title is text[title_start:title_end]
    title_end: int = 0
    line: int = 1
    # What is known of it besides its text, such as "date" (ISO 8601), "from" or "tags".
    fields: dict[str, list[str]] | None = None
    # A file inside another has a format and a layout of its own. Else those of the file hold.
    format: str = ""
    layout: Layout | None = None
    links: list[str] | None = None  # the targets of its links, which its text does not show

    def id_in(self, file_name: str) -> str:
        """The full id: the record's, or the file's name, or both for a part such as "#2"."""
        is_relative = not self.id or isinstance(self.id, PartOfFile | InsideFile)
        return file_name + self.id if is_relative else self.id

    def named_after(self, file_name: str) -> "Record":
        """The record with its full id, as `id_in` gives it."""
        id = self.id_in(file_name)
        if id is self.id:
            return self
        return self._replace(id=Position(id) if isinstance(self.id, Position) else id)


def titled(id: str, title: str, body: str, line: int = 1) -> Record:
    """A record whose title goes in front of its body, on the body's first line."""
    title = " ".join(title.split())
    return Record(id, f"{title} {body}" if title else body, 0, len(title), line)


def first_repeat(ids: list[str]) -> tuple[int, int] | None:
    """The two positions of the first id that comes twice, or None if all ids differ."""
    if len(set(ids)) == len(ids):
        return None
    seen: dict[str, int] = {}
    return next((seen[id], n) for n, id in enumerate(ids) if seen.setdefault(id, n) != n)


class UnreadableError(InputError):
    """A file gives no text. In a corpus it is skipped, and counted under its reason."""

    def __init__(self, path: object, reason: str, is_transient: bool = False) -> None:
        super().__init__(f"cannot read {path}: {reworded(reason)}.")
        self.reason = reason
        self.is_transient = is_transient  # the cause is not in the file's content

    @classmethod
    def from_os(cls, path: object, error: OSError) -> "UnreadableError":
        return cls(path, (error.strerror or str(error)).lower(), is_transient=True)


class MalformedError(InputError):
    """A line breaks the rules of its file's format."""

    def __init__(self, path: object, line: int, problem: str) -> None:
        self.detail = f"line {line}: {problem}"
        super().__init__(f"{path}, {self.detail}")
