"""What a search returns."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import overload

import numpy as np

from lsi_cli.arrays import Ints
from lsi_cli.progress import notice
from lsi_cli.search.context import Search, weighted
from lsi_cli.search.present.explain import explain
from lsi_cli.search.present.locating import Locator, cut_near
from lsi_cli.search.present.snippets import Excerpt, heading_span, snippet_of, title_of
from lsi_cli.search.scoring.latent import denoised
from lsi_cli.search.scoring.models import MODELS
from lsi_cli.search.scoring.ranking import score, top, worth_showing
from lsi_cli.search.understand.slips import near_spellings
from lsi_cli.sources.catalog import FileKey, shown_path
from lsi_cli.sources.document_table import DocumentTable
from lsi_cli.sources.names import title_from_name
from lsi_cli.sources.records import Layout
from lsi_cli.text.analyzer import ANALYZER_VERSION

SUGGESTED = 10  # unknown words


@dataclass(frozen=True)
class Hit:
    rank: int
    id: str
    path: str | None  # opens from the current folder; None for a document without a file
    line: int | None
    page: int | None
    title: str
    score: float
    cosine: float  # in the reduced space
    snippet: str
    title_marks: list[tuple[int, int]]  # the matching words, as character ranges
    snippet_marks: list[tuple[int, int]]
    related: bool  # it shares no word with the query
    record: bool  # it is one of many in its file
    stale: bool  # its file has changed or gone since it was indexed
    type: str  # such as pdf or md
    date: str | None  # ISO 8601: its own, or else its file's
    fields: dict[str, list[str]]
    explanation: dict[str, dict[str, float]] | None = None  # words, parts and latent_words


@dataclass(frozen=True)
class Results(Sequence[Hit]):
    """The hits, best first. It can be used as a list of them."""

    query: str
    model: str
    terms: list[str]  # those that were searched for, as the documents most often spell them
    unknown_terms: list[str]
    stop_words: list[str]  # those that the query had
    hits: list[Hit]
    suggestions: dict[str, list[str]]  # near spellings of the unknown terms
    added_words: dict[str, float]  # by expansion, with their weights
    corrections: dict[str, str]  # by typed word, what was searched for in its place

    def __len__(self) -> int:
        return len(self.hits)

    @overload
    def __getitem__(self, position: int) -> Hit: ...
    @overload
    def __getitem__(self, position: slice) -> list[Hit]: ...
    def __getitem__(self, position: int | slice) -> Hit | list[Hit]:
        return self.hits[position]


def find(search: Search, text: str) -> Results:
    query, reader, lexicon = search.query, search.reader, search.reader.lexicon
    terms = (search.shown or query).terms
    if query.unknown and reader.metadata.analyzer_version != ANALYZER_VERSION:
        notice("an older lsi split this index's text into words. `lsi update` does it anew.")
    added = lexicon.labels(np.array([term for term, _ in search.added], np.int64))
    return Results(
        query=text,
        model=search.settings.model,
        terms=lexicon.labels(terms[lexicon.alphabetical(terms)]),
        unknown_terms=query.unknown,
        stop_words=query.stopped,
        hits=_hits(search),
        suggestions={
            w: near for w in query.unknown[:SUGGESTED] if (near := near_spellings(w, reader))
        },
        corrections=search.clues.corrections if search.clues else {},
        added_words={word: round(w, 6) for word, (_, w) in zip(added, search.added, strict=True)},
    )


def _hits(search: Search) -> list[Hit]:
    pieces = score(search)
    scores = search.total(pieces)
    columns, scores = top(search, scores, worth_showing(search, scores), search.settings.n)
    if not len(columns):
        return []
    reader = search.reader
    latent = MODELS[search.settings.model].latent  # else only the hits' cosines are worth finding
    cosines = search.cosines[columns] if latent else denoised(search.projection.cosines(columns))
    cosines = cosines * search.cosine_scale

    @cache
    def is_stale(file: FileKey) -> bool:
        return not reader.files[file].holds(reader.metadata.path_of(file))

    typed = replace(search, query=search.typed, typed=None, memo=None) if search.typed else search
    documents = reader.documents.owners(columns)
    table, homes = reader.documents.table(documents), reader.documents.homes(documents)
    hits, facts = [], reader.documents.facts(documents, table)
    for position, (title, snippet, offset) in enumerate(_excerpts(search, table, columns)):
        column, file = int(columns[position]), homes.of(position)
        line, page = _place(table, position, offset) if file else (None, None)
        is_record = bool(table.layouts[position] == Layout.RECORD)
        if file and not is_record and not table.titles[position, 1]:
            title = Excerpt(title_from_name(table.ids[position]), [])
        hits.append(
            Hit(
                rank=position + 1,
                id=table.ids[position],
                path=shown_path(reader.metadata.path_of(file)) if file else None,
                line=line,
                page=page,
                title=title.text,
                score=_rounded(scores[position]),
                cosine=_rounded(cosines[position]),
                snippet=snippet.text,
                title_marks=title.marks,
                snippet_marks=snippet.marks,
                related=not typed.matches[column],
                record=is_record,
                stale=file is not None and is_stale(file),
                **facts[position]._asdict(),
                explanation=explain(search, pieces, column) if search.settings.explain else None,
            )
        )
    return hits


def _excerpts(
    search: Search, table: DocumentTable, columns: Ints
) -> Iterator[tuple[Excerpt, Excerpt, int]]:
    """For each hit its title, its snippet, and the byte of its text at which the match lies."""
    reader = search.reader
    marked = weighted(reader, search.shown or search.query)
    locator, titles = Locator(reader, marked), table.titles.tolist()
    passages = list(map(reader.documents.passage, columns.tolist()))
    headings, bodies = [], []
    for position, passage in enumerate(passages):
        text, (start, end) = table.texts.view(position).tobytes(), heading_span(titles[position])
        headings.append(text[start : end if titles[position][1] else cut_near(text, end)])
        bodies.append(text[passage])
    regions = [slice(0, len(heading)) for heading in headings]
    regions += map(locator.region, bodies, columns.tolist())
    found = locator.matches(headings + bodies, regions)
    for heading, body, title, passage in zip(
        found, found[len(headings) :], titles, passages, strict=False
    ):
        snippet, offset = snippet_of(body, (0, 0) if passage.start else title, marked.weights)
        yield title_of(heading, is_own=title[1] > 0), snippet, passage.start + offset


def _rounded(value: float) -> float:
    """To the digits that float32 holds, and without the sign of a negative zero."""
    return float(f"{value:.7g}") + 0.0


def _place(table: DocumentTable, row: int, offset: int) -> tuple[int | None, int | None]:
    """The line or the page of a byte of a document's text."""
    first, layout = int(table.lines[row]), table.layouts[row]
    if layout in (Layout.RECORD, Layout.FLOW):
        return first if layout == Layout.RECORD else None, None
    before = table.texts.view(row)[:offset].tobytes()
    if layout == Layout.PAGES:
        return None, first + before.count(b"\f")
    return first + before.count(b"\n"), None
