"""What each hit shows of its text: the title, the snippet and its place, and further places."""

from collections.abc import Iterator
from dataclasses import dataclass

from lsi_cli.arrays import Ints
from lsi_cli.search.context import Search, weighted
from lsi_cli.search.present.locating import Locator, cut_near
from lsi_cli.search.present.snippets import (
    REACH_BYTES,
    Excerpt,
    heading_span,
    snippet_of,
    title_of,
)
from lsi_cli.sources.document_table import DocumentTable
from lsi_cli.sources.names import is_code
from lsi_cli.sources.records import Layout
from lsi_cli.store.reader.documents import Homes


@dataclass(frozen=True)
class Match:
    """A place in a document."""

    line: int | None
    page: int | None
    snippet: str
    snippet_marks: list[tuple[int, int]]  # the matching words, as character ranges


def excerpts(
    search: Search, table: DocumentTable, columns: Ints, homes: Homes
) -> Iterator[tuple[Excerpt, Match, list[Match]]]:
    """For each hit its title, its best place, and as many places as the settings ask for."""
    reader, limit = search.reader, search.settings.matches
    marked = weighted(reader, search.shown or search.query)
    locator, titles = Locator(reader, marked), table.titles.tolist()
    texts = [table.texts.view(row).tobytes() for row in range(len(table))]
    as_code = list(map(is_code, table.ids.tolist()))
    passages = list(map(reader.documents.passage, columns.tolist()))
    passages = [
        _from_line_start(text, passage) if is_lined else passage
        for text, passage, is_lined in zip(texts, passages, as_code, strict=True)
    ]
    headings = list(map(_heading, texts, titles))
    bodies = [text[passage] for text, passage in zip(texts, passages, strict=True)]
    regions = [slice(0, len(heading)) for heading in headings]
    regions += map(locator.region, bodies, columns.tolist())
    found = locator.matches(headings + bodies, regions)
    for row, (text, title, passage) in enumerate(zip(texts, titles, passages, strict=True)):
        body, own_title = found[len(texts) + row], (0, 0) if passage.start else title
        snippet, offset = snippet_of(body, own_title, marked.weights, as_code[row])
        places = [(snippet, passage.start + offset)]
        if limit:
            from lsi_cli.search.present.places import best_places

            (whole,) = locator.matches([text], [slice(0, len(text))])
            places += best_places(whole, places[0][1], title, marked.weights, limit, as_code[row])
        layout = table.layouts[row] if homes.of(row) else Layout.FLOW
        best, *matches = (
            Match(*_line_and_page(text, offset, layout, int(table.lines[row])), *snippet)
            for snippet, offset in places
        )
        yield title_of(found[row], is_own=title[1] > 0), best, matches


def _heading(text: bytes, title: tuple[int, int]) -> bytes:
    start, end = heading_span(title)
    return text[start : end if title[1] else cut_near(text, end)]


def _from_line_start(text: bytes, passage: slice) -> slice:
    """A passage starts at a word, which would cost its first line the indentation."""
    start = text.rfind(b"\n", 0, passage.start) + 1
    return slice(start, passage.stop) if passage.start - start < REACH_BYTES else passage


def _line_and_page(
    text: bytes, offset: int, layout: int, first: int
) -> tuple[int | None, int | None]:
    """Of a byte of a text that starts on the line or page `first` of its file."""
    if layout == Layout.LINES:
        return first + text.count(b"\n", 0, offset), None
    if layout == Layout.PAGES:
        return None, first + text.count(b"\f", 0, offset)
    return first if layout == Layout.RECORD else None, None
