"""One document: its facts, and its text or a part of it, with a query's words marked."""

import re
from functools import cached_property
from itertools import accumulate, pairwise
from typing import Any

import numpy as np

from lsi_cli.arrays import Ints, looked_up
from lsi_cli.config import QuerySettings
from lsi_cli.documents.files import shown_path
from lsi_cli.documents.names import title_from_name
from lsi_cli.documents.quotes import people_lines
from lsi_cli.documents.records import Layout
from lsi_cli.search.present.excerpts import Excerpter, Found
from lsi_cli.search.present.highlighting import cut_near
from lsi_cli.search.present.results import highlighter_of
from lsi_cli.search.retrieve.word_scores import word_scores
from lsi_cli.serve.served import ServedIndex

LONG_LINE_BYTES = 200  # a part may start in the middle of a longer line
BEST_WORDS = 6  # enough to tell one place from others with the same word


class Viewed:
    def __init__(
        self, index: ServedIndex, id: str, query: str = "", line: int = 0, page: int = 0
    ) -> None:
        """`line` and `page` are those of a hit, whose place an encoder may have chosen."""
        self._line = line
        self._page = page
        self._reader = index.reader
        self.id = id
        self._number = int(index.documents([id])[0])
        self.document = self._reader.documents.one(self._number)
        self.data = self.document.text[:]
        self.has_pages = self.document.layout == Layout.PAGES
        self.query = index.understood(query)
        self.highlighter = highlighter_of(self.query) if self.query.can_rank else None

    def facts(self) -> dict[str, Any]:
        file = self.document.file
        title = " ".join(_decoded(self.data[slice(*self.document.title)]).split())
        return {
            "id": self.id,
            "path": shown_path(self._reader.metadata.location_of(file.key)) if file else None,
            "title": title or title_from_name(self.id),
            **self.document.facts()._asdict(),
        }

    @cached_property
    def best_match(self) -> int | None:
        """The byte at which the query matches best."""
        best = self._best_by_words()
        if not (place := self._given_place()) or (best is not None and best in range(*place)):
            return best
        found = self.highlighter.find(self.data, *place).found if self.highlighter else []
        return found[0].start if found else place[0]

    def _given_place(self) -> tuple[int, int] | None:
        """The bytes of the line or the page."""
        number, end_mark = (self._page, "\f") if self.has_pages else (self._line, "\n")
        if not number or self.document.layout not in (Layout.LINES, Layout.PAGES):
            return None
        ends = [-1, *self._offsets_of(end_mark).tolist(), len(self.data)]
        position = min(max(number - self.document.first_line, 0), len(ends) - 2)
        return ends[position] + 1, ends[position + 1]

    def _offsets_of(self, character: str) -> Ints:
        return np.flatnonzero(np.frombuffer(self.data, np.uint8) == ord(character))

    def _best_by_words(self) -> int | None:
        """The byte of the text at which the query's words match best, or None."""
        if not self.highlighter:
            return None
        columns, _ = self._reader.documents.columns_of(np.array([self._number]))
        if len(columns) > 1:  # its best passage
            words = word_scores(self.query, QuerySettings())
            columns = columns[[looked_up(words.columns, words.per_column, columns).argmax()]]
        found = Found.of(self.document, int(columns[0]), self.document.facts().fields)
        excerpter = Excerpter(self._reader, self.highlighter, self.query.text)
        ((start, matches, anchor),) = excerpter.pieces([found])
        if anchor is None:  # only the title has it, if anything does
            return start + matches.found[0].start if matches.found else None
        return start + anchor

    def best_words(self) -> list[str]:
        """The first few words from the best match on."""
        if (best := self.best_match) is None:
            return []
        return re.findall(r"[^\W_]+", _decoded(self.data[best : best + LONG_LINE_BYTES]))[
            :BEST_WORDS
        ]

    def matching_pages(self) -> list[int]:
        matches = self.highlighter.find(self.data).found if self.highlighter else []
        breaks = self._offsets_of("\f")
        pages = breaks.searchsorted([match.start for match in matches]) + self.document.first_line
        numbers: list[int] = np.unique(pages).tolist()
        return numbers

    def mail_body(self) -> str:
        """A message's text, without the subject before it and the people after it."""
        people = "\n".join(["", *people_lines(self.document.facts().fields)])
        return _decoded(self.data[self.document.title[1] :]).removeprefix(" ").removesuffix(people)

    def part(self, start: int | None, length: int | None) -> dict[str, Any]:
        """About `length` bytes: from `start`, or else around the best match."""
        best = self.best_match
        if start is None:
            start = self._line_start(max((best or 0) - length // 2, 0)) if length else 0
        start = self._character_start(min(start, len(self.data)))
        end = cut_near(self.data, start + length) if length else len(self.data)
        marks = self._marks(start, end)
        before = len(_decoded(self.data[start:best])) if best is not None and best >= start else 0
        return {
            "text": _decoded(self.data[start:end]),
            "marks": marks,
            "best_mark": next((n for n, mark in enumerate(marks) if mark[1] > before), None),
            "start": start,
            "end": end,
            "size": len(self.data),
            "first_line": 1 + self.data.count(b"\n", 0, start),
            "first_page": 1 + self.data.count(b"\f", 0, start),
            "best_character": before if best is not None and start <= best < end else None,
            "best_page": 1 + self.data.count(b"\f", 0, best or 0),
        }

    def _marks(self, start: int, end: int) -> list[tuple[int, int]]:
        """The matches between two bytes, as ranges of characters counted from `start`."""
        if not self.highlighter:
            return []
        spans = self.highlighter.find(self.data, start, end).spans(start, end)
        edges = pairwise([start, *(edge for span in spans for edge in span)])
        places = list(accumulate(len(_decoded(self.data[first:last])) for first, last in edges))
        return list(zip(places[::2], places[1::2], strict=True))

    def _line_start(self, near: int) -> int:
        """The start of the line with the byte `near`, or a word boundary if that line is long."""
        newline = self.data.rfind(b"\n", max(near - LONG_LINE_BYTES, 0), near)
        return newline + 1 if newline >= 0 or near < LONG_LINE_BYTES else cut_near(self.data, near)

    def _character_start(self, byte: int) -> int:
        while 0 < byte < len(self.data) and self.data[byte] & 0xC0 == 0x80:  # a continuation byte
            byte -= 1
        return byte


def _decoded(data: bytes) -> str:
    return data.decode("utf-8", "replace")
