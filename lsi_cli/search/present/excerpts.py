"""What each hit shows of its text: the title, the snippet and its place, and further places.

A long text's best place is found in its stored tokens. Only the bytes around it are then unpacked
and scanned, from the nearest token whose byte offset is kept.
"""

from bisect import bisect_left, bisect_right
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from lsi_cli.arrays import Ints, bounds_of, places_among
from lsi_cli.documents.names import is_code
from lsi_cli.documents.records import Layout
from lsi_cli.search.present.highlighting import Highlighter, cut_near
from lsi_cli.search.present.marking import Matches
from lsi_cli.search.present.snippets import (
    REACH_BYTES,
    USUAL_BYTES,
    Excerpt,
    Span,
    heading_span,
    match_strengths,
    snippet_of,
    title_of,
)
from lsi_cli.store.reader import IndexReader
from lsi_cli.store.reader.documents import StoredDocument

SCANNED_BYTES = 2048
"""A text up to this size is scanned whole, which is quicker than reading its tokens."""
LEAD_TOKENS = 16  # before the best match, which may be shown with it and must then be marked
APART = 1 << 40  # bytes between the texts, so that the matches of all are weighed at once


@dataclass(frozen=True)
class Match:
    """A place in a document."""

    line: int | None
    page: int | None
    snippet: str
    snippet_marks: list[tuple[int, int]]  # the matching words, as character ranges


class Piece(NamedTuple):
    """The part of a document's text that its snippet is made from."""

    start: int  # its first byte in the whole text
    matches: Matches
    anchor: int | None = None  # the best match's byte in the piece, once that is known


class Window(NamedTuple):
    """The part of a document that an encoder finds nearest to the query."""

    span: Span
    is_preferred: bool  # it is shown even if the text has matches elsewhere


class Shown(NamedTuple):
    title: Excerpt
    best: Match
    others: list[Match]


class Excerpter:
    def __init__(self, reader: IndexReader, highlighter: Highlighter, typed: str) -> None:
        self._reader, self._highlighter, self._typed = reader, highlighter, typed

    def shown(
        self,
        documents: list[StoredDocument],
        columns: Ints,
        places: int,
        windows: dict[int, Window],
    ) -> list[Shown]:
        """For each hit its title, its best place, and up to so many `places`.

        `windows` are by the hit's position. One is shown where the words give no place.
        """
        pieces = self.pieces(documents, columns)
        for hit, window in windows.items():
            if window.is_preferred or pieces[hit].anchor is None:
                pieces[hit] = self._window(documents[hit], window.span) or pieces[hit]
        return [self._shown(*hit, places) for hit in zip(documents, pieces, strict=True)]

    def pieces(self, documents: list[StoredDocument], columns: Ints) -> list[Piece]:
        """For each column, which is of the document beside it, the piece with its best match."""
        found: dict[int, Piece] = {}
        long: dict[int, Span] = {}
        for hit, (document, column) in enumerate(zip(documents, columns.tolist(), strict=True)):
            start, end, _ = self._reader.documents.passage(column).indices(len(document.text))
            if piece := self._definition(document):
                found[hit] = piece
            elif end - start <= SCANNED_BYTES or self._must_scan(column):
                found[hit] = self._piece(document, (start, end), (start, end))
            else:
                long[hit] = start, end
        if long:
            best = self._best_tokens(
                [documents[hit] for hit in long], columns[list(long)], list(long.values())
            )
            for (hit, passage), places in zip(long.items(), best, strict=True):
                found[hit] = self._around(documents[hit], int(columns[hit]), passage, *places)
        return self._anchored(documents, [found[hit] for hit in range(len(documents))])

    def _must_scan(self, column: int) -> bool:
        needs_text = self._highlighter.needs_text
        return self._reader.analyzer.reads_labels or (len(needs_text) > 0 and column in needs_text)

    def _piece(self, document: StoredDocument, scanned: Span, passage: Span) -> Piece:
        """With some text on either side of what is scanned, but no more than its passage has."""
        floor = 0 if is_code(document.id) else passage[0]  # a line of code is shown from its start
        start = max(floor, scanned[0] - REACH_BYTES)
        text = document.text[start : min(passage[1], scanned[1] + REACH_BYTES)]
        end = cut_near(text, scanned[1] - start)
        return Piece(start, self._highlighter.find(text, scanned[0] - start, end))

    def _window(self, document: StoredDocument, span: Span) -> Piece | None:
        """At its strongest match, or else from its start. None if it holds only the title."""
        title_start, title_end = document.title
        start = title_end if span[0] < title_end and title_start < span[1] else span[0]
        start = span[1] - len(document.text[start : span[1]].lstrip(b" \t\r\n\f=-#*"))
        if start >= span[1]:
            return None
        piece = self._piece(document, (start, span[1]), (start, len(document.text)))
        (piece,) = self._anchored([document], [piece])
        return piece._replace(anchor=start - piece.start) if piece.anchor is None else piece

    def _definition(self, document: StoredDocument) -> Piece | None:
        if not is_code(document.id):
            return None
        from lsi_cli.search.present.defining import definition_in

        if (at := definition_in(document.id, document.text, self._typed)) is None:
            return None
        piece = self._piece(document, (at, at + USUAL_BYTES), (0, len(document.text)))
        return piece._replace(anchor=at - piece.start)

    def _best_tokens(
        self, documents: list[StoredDocument], columns: Ints, passages: list[Span]
    ) -> list[tuple[list[int], int | None]]:
        """For each column the places of its matching tokens, and of the best after its title."""
        groups = self._highlighter.groups_by_number
        words, _, bounds = self._reader.matrix.tokens(columns)
        places = places_among(words, np.array(list(groups), np.int64))
        owners = bounds.searchsorted(places, "right") - 1
        positions = places - bounds[owners]
        sizes = np.array([end - start for start, end in passages])
        offsets = (
            positions * sizes[owners] // (bounds[owners + 1] - bounds[owners]) + APART * owners
        )
        kinds = np.array([groups[word] for word in words[places].tolist()], np.int64)
        strengths = match_strengths(offsets, kinds, self._highlighter.weights)
        found = []
        edges = pairwise(places.searchsorted(bounds).tolist())
        for document, (start, _), (first, end) in zip(documents, passages, edges, strict=True):
            title_end = document.title[1] if start == 0 and first < end else 0
            in_head = self._highlighter.find(document.text[: min(title_end, REACH_BYTES)]).found
            tokens = positions[first:end].tolist()
            body = first + len(in_head)
            best = tokens[body - first + int(strengths[body:end].argmax())] if body < end else None
            found.append((tokens, best))
        return found

    def _around(
        self,
        document: StoredDocument,
        column: int,
        passage: Span,
        tokens: list[int],
        best: int | None,
    ) -> Piece:
        start, end = passage
        if best is None:  # the opening is shown, or a match before the title
            opening = (document.title[1] if start == 0 else start) + USUAL_BYTES
            return self._piece(document, (start, opening), passage)
        places, offsets = self._reader.matrix.checkpoints(column)
        before = bisect_right(places, max(best - LEAD_TOKENS, 0)) - 1
        after = bisect_right(places, best)
        last = start + offsets[after] + USUAL_BYTES if after < len(places) else end
        piece = self._piece(document, (start + offsets[before], last), passage)
        # The scan finds the same matches as the tokens have, so the best is known by its number.
        number = bisect_left(tokens, best) - bisect_left(tokens, places[before])
        found = piece.matches.found
        return piece._replace(anchor=found[min(number, len(found) - 1)].start) if found else piece

    def _anchored(self, documents: list[StoredDocument], pieces: list[Piece]) -> list[Piece]:
        """Each that lacks one gets its strongest match after the title, or else before it."""
        eligible = []
        for document, piece in zip(documents, pieces, strict=True):
            title_start, title_end = (edge - piece.start for edge in document.title)
            found = piece.matches.found if piece.anchor is None else []
            after = [match for match in found if match.start >= title_end]
            eligible.append(after or [match for match in found if match.start < title_start])
        rows = [(m.start + APART * n, m.group) for n, some in enumerate(eligible) for m in some]
        if not rows:
            return pieces
        offsets, groups = np.array(rows).T
        strengths = match_strengths(offsets, groups, self._highlighter.weights)
        edges = pairwise(bounds_of(np.array(list(map(len, eligible)))).tolist())
        return [
            piece._replace(anchor=some[int(strengths[first:end].argmax())].start) if some else piece
            for piece, some, (first, end) in zip(pieces, eligible, edges, strict=True)
        ]

    def _shown(self, document: StoredDocument, piece: Piece, limit: int) -> Shown:
        as_code, (title_start, title_end) = is_code(document.id), document.title
        title = max(title_start - piece.start, 0), max(title_end - piece.start, 0)
        snippet, offset = snippet_of(piece.matches, piece.anchor, title, as_code)
        places = [(snippet, piece.start + offset)]
        if limit:
            from lsi_cli.search.present.places import best_places

            whole, weights = self._highlighter.find(document.text[:]), self._highlighter.weights
            places += best_places(whole, places[0][1], document.title, weights, limit, as_code)
        best, *others = (Match(*_line_and_page(document, at), *text) for text, at in places)

        start, end = heading_span(document.title)
        heading = document.text[start : end if title_end else end + REACH_BYTES]
        matches = self._highlighter.find(heading[: cut_near(heading, end - start)])
        return Shown(title_of(matches, is_own=title_end > 0), best, others)


def _line_and_page(document: StoredDocument, offset: int) -> tuple[int | None, int | None]:
    layout, first = document.layout if document.file else Layout.FLOW, document.first_line
    if layout == Layout.LINES:
        return first + document.text.count(b"\n", 0, offset), None
    if layout == Layout.PAGES:
        return None, first + document.text.count(b"\f", 0, offset)
    return first if layout == Layout.RECORD else None, None
