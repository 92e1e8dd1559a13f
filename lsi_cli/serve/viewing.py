"""One document: its facts, and its text or a part of it, with a query's words marked."""

from itertools import accumulate, pairwise
from typing import Any

import numpy as np

from lsi_cli.arrays import looked_up
from lsi_cli.config import QuerySettings
from lsi_cli.documents.files import shown_path
from lsi_cli.documents.names import title_from_name
from lsi_cli.documents.records import Layout
from lsi_cli.search.present.excerpts import Excerpter
from lsi_cli.search.present.highlighting import cut_near
from lsi_cli.search.present.results import highlighter_of
from lsi_cli.search.retrieve.word_scores import word_scores
from lsi_cli.serve.served import ServedIndex

LONG_LINE_BYTES = 200  # a part may start in the middle of a longer line


class Viewed:
    def __init__(self, index: ServedIndex, id: str, query: str = "") -> None:
        self._reader, self.id = index.reader, id
        self._number = int(index.documents([id])[0])
        self._document = self._reader.documents.one(self._number)
        self.data = self._document.text[:]
        self.has_pages = self._document.layout == Layout.PAGES
        self._query = index.understood(query)
        self._highlighter = highlighter_of(self._query)

    def facts(self) -> dict[str, Any]:
        file = self._document.file
        title = " ".join(_decoded(self.data[slice(*self._document.title)]).split())
        return {
            "id": self.id,
            "path": shown_path(self._reader.metadata.location_of(file.key)) if file else None,
            "title": title or title_from_name(self.id),
            **self._document.facts()._asdict(),
        }

    def best_match(self) -> int | None:
        """The byte at which the query matches best."""
        if not self._query.can_rank:
            return None
        columns, _ = self._reader.documents.columns_of(np.array([self._number]))
        if len(columns) > 1:  # its best passage
            words = word_scores(self._query, QuerySettings())
            columns = columns[[looked_up(words.columns, words.per_column, columns).argmax()]]
        excerpter = Excerpter(self._reader, self._highlighter, self._query.text)
        ((start, matches, anchor),) = excerpter.pieces([self._document], columns)
        if anchor is None:  # only the title has it, if anything does
            return start + matches.found[0].start if matches.found else None
        return start + anchor

    def part(self, start: int | None, length: int | None) -> dict[str, Any]:
        """About `length` bytes: from `start`, or else around the best match."""
        best = self.best_match()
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
        }

    def _marks(self, start: int, end: int) -> list[tuple[int, int]]:
        """As ranges of the part's characters."""
        if not self._query.can_rank:
            return []
        spans = self._highlighter.find(self.data, start, end).spans(start, end)
        edges = pairwise([start, *(edge for span in spans for edge in span)])
        places = list(accumulate(len(_decoded(self.data[first:last])) for first, last in edges))
        return list(zip(places[::2], places[1::2], strict=True))

    def _line_start(self, near: int) -> int:
        """That of the line at `near`, unless it is far back."""
        newline = self.data.rfind(b"\n", max(near - LONG_LINE_BYTES, 0), near)
        return newline + 1 if newline >= 0 or near < LONG_LINE_BYTES else cut_near(self.data, near)

    def _character_start(self, byte: int) -> int:
        while 0 < byte < len(self.data) and self.data[byte] & 0xC0 == 0x80:  # a continuation byte
            byte -= 1
        return byte


def _decoded(data: bytes) -> str:
    return data.decode("utf-8", "replace")
