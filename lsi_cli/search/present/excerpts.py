"""What each hit shows of its text: the title, the snippet and its place, and further places."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from lsi_cli.arrays import Floats, Ints
from lsi_cli.documents.names import is_code
from lsi_cli.documents.records import Layout
from lsi_cli.documents.table import DocumentTable
from lsi_cli.search.context import Search, weighted
from lsi_cli.search.present.locating import Locator, cut_near
from lsi_cli.search.present.snippets import (
    REACH_BYTES,
    Excerpt,
    Matches,
    Span,
    code_at,
    heading_span,
    snippet_of,
    title_of,
)
from lsi_cli.store.reader.documents import Homes


@dataclass(frozen=True)
class Match:
    """A place in a document."""

    line: int | None
    page: int | None
    snippet: str
    snippet_marks: list[tuple[int, int]]  # the matching words, as character ranges


class _Text(NamedTuple):
    """A hit's text, and what is known of it before it is scanned."""

    whole: bytes
    title: Span
    part: slice  # that the snippet comes from
    is_code: bool
    definition: int | None = None  # the byte at which it defines the name that was searched for


def excerpts(
    search: Search, typed: str, table: DocumentTable, columns: Ints, homes: Homes
) -> Iterator[tuple[Excerpt, Match, list[Match]]]:
    """For each hit its title, its best place, and as many places as the settings ask for."""
    reader, limit = search.reader, search.settings.matches
    variants = search.clues.variants if search.clues else []
    locator = Locator(reader, weighted(reader, search.shown or search.query), variants)
    passages = map(reader.documents.passage, columns.tolist())
    texts = [_text(table, row, passage, typed) for row, passage in enumerate(passages)]
    headings = [_heading(text.whole, text.title) for text in texts]
    bodies = [text.whole[text.part] for text in texts]
    regions = [slice(0, len(heading)) for heading in headings]
    regions += map(locator.region, bodies, columns.tolist())
    found = locator.matches(headings + bodies, regions)
    for row, text in enumerate(texts):
        snippet, anchor = _best_place(text, found[len(texts) + row], locator.weights)
        places = [(snippet, anchor)]
        if limit:
            from lsi_cli.search.present.places import best_places

            (whole,) = locator.matches([text.whole], [slice(0, len(text.whole))])
            places += best_places(whole, anchor, text.title, locator.weights, limit, text.is_code)
        layout = int(table.layouts[row]) if homes.of(row) else Layout.FLOW
        best, *matches = (
            Match(*_line_and_page(text.whole, offset, layout, int(table.lines[row])), *snippet)
            for snippet, offset in places
        )
        yield title_of(found[row], is_own=text.title[1] > 0), best, matches


def _text(table: DocumentTable, row: int, passage: slice, typed: str) -> _Text:
    whole, title = table.texts.view(row).tobytes(), tuple(table.titles[row].tolist())
    if not is_code(table.ids[row]):
        return _Text(whole, title, passage, is_code=False)
    from lsi_cli.search.present.defining import definition_in

    if (definition := definition_in(table.ids[row], whole, typed)) is not None:
        passage = slice(definition, definition + REACH_BYTES)
    # From the start of its line, so that the indentation is kept.
    start = whole.rfind(b"\n", 0, passage.start) + 1
    part = slice(start, passage.stop) if passage.start - start < REACH_BYTES else passage
    return _Text(whole, title, part, is_code=True, definition=definition)


def _best_place(text: _Text, body: Matches, weights: Floats) -> tuple[Excerpt, int]:
    """The snippet, and its byte in the whole text. `body` is the text's part."""
    start = text.part.start
    if text.definition is not None:
        return code_at(body, text.definition - start, len(body.text))[0], text.definition
    snippet, offset = snippet_of(body, (0, 0) if start else text.title, weights, text.is_code)
    return snippet, start + offset


def _heading(text: bytes, title: Span) -> bytes:
    start, end = heading_span(title)
    return text[start : end if title[1] else cut_near(text, end)]


def _line_and_page(
    text: bytes, offset: int, layout: int, first: int
) -> tuple[int | None, int | None]:
    """Of a byte of a text that starts on the line or page `first` of its file."""
    if layout == Layout.LINES:
        return first + text.count(b"\n", 0, offset), None
    if layout == Layout.PAGES:
        return None, first + text.count(b"\f", 0, offset)
    return first if layout == Layout.RECORD else None, None
