"""What each hit shows of its text: the title, the snippet and its place, and further places.

A long text's best place is found in its stored tokens. Only the bytes around it are then unpacked
and scanned, from the nearest token whose byte offset is kept.
"""

from bisect import bisect_left, bisect_right
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from lsi_cli.arrays import bounds_of, places_among
from lsi_cli.documents.names import is_code
from lsi_cli.documents.records import Layout
from lsi_cli.search.present.asides import aside_excerpt, asides_of, without_asides
from lsi_cli.search.present.highlighting import Highlighter, cut_near
from lsi_cli.search.present.marking import Matches
from lsi_cli.search.present.snippets import (
    REACH_BYTES,
    TEXT_STRIDE,
    USUAL_BYTES,
    Excerpt,
    Span,
    heading_span,
    match_strengths,
    snippet_of,
    title_of,
)
from lsi_cli.search.query.phrases import phrase_spans
from lsi_cli.store.reader import IndexReader
from lsi_cli.store.reader.documents import StoredDocument

SCANNED_BYTES = 2048
"""A text up to this size is scanned whole, which is quicker than reading its tokens."""
LEAD_TOKENS = 16  # before the best match, which may be shown with it and must then be marked


@dataclass(frozen=True)
class Match:
    """A place in a document."""

    line: int | None
    page: int | None
    snippet: str
    snippet_marks: list[tuple[int, int]]  # the matching words, as character ranges


class Found(NamedTuple):
    """A hit's document, and the column of it that was found."""

    document: StoredDocument
    column: int
    fields: dict[str, list[str]]
    asides: list[Span]
    is_code: bool

    @classmethod
    def of(cls, document: StoredDocument, column: int, fields: dict[str, list[str]]) -> "Found":
        return cls(document, column, fields, asides_of(document, fields), is_code(document.id))

    @property
    def body_start(self) -> int:
        """The byte after its title and its front matter."""
        front_matter_end = self.asides[0][1] if self.asides and not self.asides[0][0] else 0
        return max(self.document.title[1], front_matter_end)

    @property
    def is_mail(self) -> bool:
        return bool(self.asides and self.asides[-1][0])


class SnippetSource(NamedTuple):
    """The part of a document's text that its snippet is made from."""

    start: int  # its first byte in the whole text
    matches: Matches
    anchor: int | None = None  # the best match's byte in the piece, once that is known

    def without(self, asides: list[Span]) -> "SnippetSource":
        if not asides:
            return self
        return self._replace(matches=without_asides(self.matches, self.start, asides))


class Window(NamedTuple):
    """The part of a document that an encoder finds nearest to the query."""

    span: Span
    is_preferred: bool  # it is shown even if the text has matches elsewhere


class Shown(NamedTuple):
    title: Excerpt
    best: Match
    others: list[Match]


class Excerpter:
    """Chooses the snippets of hits, and unpacks as little of their texts as it can."""

    def __init__(self, reader: IndexReader, highlighter: Highlighter, typed: str) -> None:
        self._reader = reader
        self._highlighter = highlighter
        self._typed = typed

    def shown(self, hits: list[Found], places: int, windows: dict[int, Window]) -> list[Shown]:
        """For each hit its title, its best place, and up to so many `places`.

        `windows` are by the hit's position. One is shown where the words give no place.
        """
        pieces = self.pieces(hits)
        for number, window in windows.items():
            if window.is_preferred or pieces[number].anchor is None:
                pieces[number] = self._window(hits[number], window.span) or pieces[number]
        return [self._shown(hit, piece, places) for hit, piece in zip(hits, pieces, strict=True)]

    def pieces(self, hits: list[Found]) -> list[SnippetSource]:
        """For each hit the piece with its best match."""
        pieces: dict[int, SnippetSource] = {}
        long: dict[int, Span] = {}
        for number, hit in enumerate(hits):
            size = len(hit.document.text)
            start, end, _ = self._reader.documents.passage(hit.column).indices(size)
            if piece := self._definition(hit):
                pieces[number] = piece
            elif end - start <= SCANNED_BYTES or hit.is_mail or self._must_scan(hit.column):
                pieces[number] = self._piece(hit, (start, end), (start, end))
            else:
                long[number] = start, end
        if long:
            best = self._best_tokens([hits[number] for number in long], list(long.values()))
            for (number, passage), places in zip(long.items(), best, strict=True):
                pieces[number] = self._around(hits[number], passage, *places)
        return self._anchored(hits, [pieces[n].without(hit.asides) for n, hit in enumerate(hits)])

    def _must_scan(self, column: int) -> bool:
        needs_text = self._highlighter.needs_text
        return self._reader.analyzer.reads_labels or (len(needs_text) > 0 and column in needs_text)

    def _piece(self, hit: Found, scanned: Span, passage: Span) -> SnippetSource:
        """The matches in the range `scanned`, with some text on either side from `passage`."""
        floor = 0 if hit.is_code else passage[0]  # a line of code is shown from its start
        start = max(floor, scanned[0] - REACH_BYTES)
        text = hit.document.text[start : min(passage[1], scanned[1] + REACH_BYTES)]
        end = cut_near(text, scanned[1] - start)
        return SnippetSource(start, self._highlighter.find(text, scanned[0] - start, end))

    def _window(self, hit: Found, span: Span) -> SnippetSource | None:
        """The piece for an encoder's window, anchored at its best match or else at its start.

        None if the window holds only the title.
        """
        title_start, title_end = hit.document.title
        start = title_end if span[0] < title_end and title_start < span[1] else span[0]
        piece = self._piece(hit, (start, span[1]), (start, len(hit.document.text)))
        (piece,) = self._anchored([hit], [piece.without(hit.asides)])
        end = max(span[1] - piece.start, 0)
        if not (prose := piece.matches.text[start - piece.start : end].lstrip(b" \t\r\n\f=-#*")):
            return None
        return piece._replace(anchor=end - len(prose)) if piece.anchor is None else piece

    def _definition(self, hit: Found) -> SnippetSource | None:
        if not hit.is_code:
            return None
        from lsi_cli.search.present.defining import definition_in  # here, to save start-up time

        document = hit.document
        if (at := definition_in(document.id, document.text, self._typed)) is None:
            return None
        piece = self._piece(hit, (at, at + USUAL_BYTES), (0, len(document.text)))
        return piece._replace(anchor=at - piece.start)

    def _best_tokens(
        self, hits: list[Found], passages: list[Span]
    ) -> list[tuple[list[int], int | None]]:
        """For each column the places of its matching tokens, and of the best in its body."""
        groups = self._highlighter.groups_by_number
        words, bounds = self._reader.matrix.tokens(np.array([hit.column for hit in hits]))
        places = places_among(words, np.array(list(groups), np.int64))
        owners = bounds.searchsorted(places, "right") - 1
        positions = places - bounds[owners]
        sizes = np.array([end - start for start, end in passages])
        offsets = (
            positions * sizes[owners] // (bounds[owners + 1] - bounds[owners])
            + TEXT_STRIDE * owners
        )
        kinds = np.array([groups[word] for word in words[places].tolist()], np.int64)
        strengths = match_strengths(offsets, kinds, self._highlighter.groups)
        for leaf in self._highlighter.quoted:  # a match inside a phrase outdoes all others
            if phrase := self._reader.analyzer.split(leaf.text):
                starts, ends = phrase_spans(self._reader, phrase, leaf.slop, words)
                begun = starts.searchsorted(places, "right")
                ended = ends.searchsorted(places, "right")
                strengths += strengths.max(initial=0) * (begun > ended)
        found = []
        edges = pairwise(places.searchsorted(bounds).tolist())
        for hit, (start, _), (first, end) in zip(hits, passages, edges, strict=True):
            tokens = positions[first:end].tolist()
            head = min(hit.body_start, REACH_BYTES) if start == 0 else 0
            body = first
            if tokens and tokens[0] < head:  # a text has no more tokens than bytes
                body += len(self._highlighter.find(hit.document.text[:head]).found)
            best = tokens[body - first + int(strengths[body:end].argmax())] if body < end else None
            found.append((tokens, best))
        return found

    def _around(
        self, hit: Found, passage: Span, tokens: list[int], best: int | None
    ) -> SnippetSource:
        """The piece around the token at position `best`. `tokens` are the positions that match."""
        start, end = passage
        if best is None:  # the opening is shown, or a match before the title
            opening = (hit.body_start if start == 0 else start) + USUAL_BYTES
            return self._piece(hit, (start, opening), passage)
        places, offsets = self._reader.matrix.checkpoints(hit.column)
        before = bisect_right(places, max(best - LEAD_TOKENS, 0)) - 1
        after = bisect_right(places, best)
        last = start + offsets[after] + USUAL_BYTES if after < len(places) else end
        piece = self._piece(hit, (start + offsets[before], last), passage)
        # The scan finds the same matches as the tokens have, so the best is known by its number.
        number = bisect_left(tokens, best) - bisect_left(tokens, places[before])
        found = piece.matches.found
        return piece._replace(anchor=found[min(number, len(found) - 1)].start) if found else piece

    def _anchored(self, hits: list[Found], pieces: list[SnippetSource]) -> list[SnippetSource]:
        """Anchor each piece that has no anchor at its best match after the title, or before it."""
        eligible = []
        for hit, piece in zip(hits, pieces, strict=True):
            title_start, title_end = (edge - piece.start for edge in hit.document.title)
            found = piece.matches.found if piece.anchor is None else []
            after = [match for match in found if match.start >= title_end]
            outside = after or [match for match in found if match.start < title_start]
            eligible.append(piece.matches.in_literals(outside) or outside)
        rows = [
            (m.start + TEXT_STRIDE * n, m.group) for n, some in enumerate(eligible) for m in some
        ]
        if not rows:
            return pieces
        offsets, groups = np.array(rows).T
        strengths = match_strengths(offsets, groups, self._highlighter.groups)
        edges = pairwise(bounds_of(np.array(list(map(len, eligible)))).tolist())
        return [
            piece._replace(anchor=some[int(strengths[first:end].argmax())].start) if some else piece
            for piece, some, (first, end) in zip(pieces, eligible, edges, strict=True)
        ]

    def _shown(self, hit: Found, piece: SnippetSource, limit: int) -> Shown:
        """Make the title and the snippet from `piece`, and with a `limit` find more places too."""
        document = hit.document
        highlighter = self._highlighter
        title_start, title_end = document.title
        start, end = heading_span(document.title)
        heading = document.text[start : end if title_end else end + REACH_BYTES]
        in_title = highlighter.find(heading[: cut_near(heading, end - start)])

        title = max(title_start - piece.start, 0), max(title_end - piece.start, 0)
        snippet, offset = snippet_of(piece.matches, piece.anchor, title, hit.is_code)
        places = [(snippet, piece.start + offset)]
        if piece.anchor is None and hit.asides:
            shown = in_title.found if title_end else []
            aside = aside_excerpt(document, hit.fields, hit.asides, highlighter, shown)
            places = [aside] if aside else places
        if limit:
            from lsi_cli.search.present.places import best_places  # here, to save start-up time

            whole = without_asides(highlighter.find(document.text[:]), 0, hit.asides)
            found = best_places(
                whole, places[0][1], document.title, highlighter.groups, limit, hit.is_code
            )
            places += found or places[: bool(places[0][0].marks)]
        best, *others = (Match(*_line_and_page(document, at), *text) for text, at in places)
        return Shown(title_of(in_title, is_title=title_end > 0), best, others)


def _line_and_page(document: StoredDocument, offset: int) -> tuple[int | None, int | None]:
    layout = document.layout if document.file else Layout.FLOW
    first = document.first_line
    if layout == Layout.LINES:
        return first + document.text.count(b"\n", 0, offset), None
    if layout == Layout.PAGES:
        return None, first + document.text.count(b"\f", 0, offset)
    return first if layout == Layout.RECORD else None, None
