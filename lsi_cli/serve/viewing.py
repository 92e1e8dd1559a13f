"""One document: its facts, and its text or a part of it, with a query's words marked."""

import re
from typing import Any

from lsi_cli.documents.files import shown_path
from lsi_cli.documents.names import is_code, title_from_name
from lsi_cli.documents.records import Layout
from lsi_cli.search.context import weighted
from lsi_cli.search.present.locating import Locator, cut_near
from lsi_cli.search.present.marking import CLOSE, OPEN
from lsi_cli.search.present.snippets import snippet_of
from lsi_cli.serve.served import ServedIndex

SEARCHED_BYTES = 1 << 24  # of a text, for its best match: about a second's scanning
LONG_LINE_BYTES = 200  # a part may start in the middle of a longer line


class Viewed:
    def __init__(self, index: ServedIndex, id: str, query: str = "") -> None:
        self._reader, self._documents, self.id = index.reader, index.documents([id]), id
        self._table = self._reader.documents.table(self._documents)
        self.data = self._table.texts.view(0).tobytes()
        self.has_pages = bool(self._table.layouts[0] == Layout.PAGES)
        self._title = tuple(self._table.titles[0].tolist())
        search = index.understood(query)
        variants = search.clues.variants if search.clues else []
        self._locator = Locator(self._reader, weighted(self._reader, search.query), variants)

    def facts(self) -> dict[str, Any]:
        documents = self._reader.documents
        file = documents.homes(self._documents).of(0)
        title = " ".join(_decoded(self.data[slice(*self._title)]).split())
        return {
            "id": self.id,
            "path": shown_path(self._reader.metadata.path_of(file)) if file else None,
            "title": title or title_from_name(self.id),
            **documents.facts(self._documents, self._table)[0]._asdict(),
        }

    def best_match(self) -> int | None:
        """The byte at which the query matches best."""
        if not len(self._locator.weights):
            return None
        region = slice(0, cut_near(self.data, SEARCHED_BYTES))
        (matches,) = self._locator.matches([self.data], [region])
        if not len(matches.offsets):
            return None
        return snippet_of(matches, self._title, self._locator.weights, is_code(self.id))[1]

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
        if not len(self._locator.weights):
            return []
        # Marking drops a text's own OPEN and CLOSE, which would shift all later ranges.
        text = re.sub(f"[{OPEN}{CLOSE}]", " ", _decoded(self.data[start:end])).encode()
        (matches,) = self._locator.matches([text], [slice(0, len(text))])
        edges = re.finditer(f"[{OPEN}{CLOSE}]", matches.marked(0, len(text)))
        places = [edge.start() - earlier for earlier, edge in enumerate(edges)]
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
