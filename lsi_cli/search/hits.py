"""What a search returns."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import overload

from lsi_cli.search.context import Search, weighted
from lsi_cli.search.explain import explain
from lsi_cli.search.latent import denoised
from lsi_cli.search.lookup import near_spellings
from lsi_cli.search.models import MODELS
from lsi_cli.search.ranking import score, top, worth_showing
from lsi_cli.search.snippets import excerpts
from lsi_cli.sources.catalog import NO_FILE, Catalog, shown_path
from lsi_cli.sources.names import title_from_name
from lsi_cli.sources.records import Layout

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

    def __len__(self) -> int:
        return len(self.hits)

    @overload
    def __getitem__(self, position: int) -> Hit: ...
    @overload
    def __getitem__(self, position: slice) -> list[Hit]: ...
    def __getitem__(self, position: int | slice) -> Hit | list[Hit]:
        return self.hits[position]


def find(search: Search, text: str) -> Results:
    query, snapshot = search.query, search.snapshot
    terms = [snapshot.vocabulary.labels[term] for term in (search.shown or query).terms.tolist()]
    unknown = query.unknown
    suggestions = near_spellings(unknown[:SUGGESTED], snapshot) if unknown else {}
    added = {snapshot.vocabulary.labels[term]: round(weight, 6) for term, weight in search.added}
    return Results(
        text,
        search.settings.model,
        terms,
        unknown,
        query.stopped,
        _hits(search),
        suggestions,
        added,
    )


def _hits(search: Search) -> list[Hit]:
    pieces = score(search)
    scores = search.total(pieces)
    documents, scores = top(search, scores, worth_showing(search, scores), search.settings.n)
    if not len(documents):
        return []
    snapshot, catalog = search.snapshot, search.snapshot.catalog
    latent = MODELS[search.settings.model].latent  # else only the hits' cosines are worth finding
    cosines = (
        search.cosines[documents] if latent else denoised(search.projection.cosines(documents))
    )
    cosines = cosines * search.cosine_scale

    @cache
    def is_stale(file: int) -> bool:
        return not snapshot.files[file].holds(snapshot.path_of(snapshot.files[file]))

    typed = replace(search, query=search.typed, typed=None, moved=None) if search.typed else search
    marked = weighted(snapshot, search.shown or search.query)
    hits = []
    for position, document in enumerate(documents.tolist()):
        title, snippet, offset = excerpts(snapshot, document, *marked)
        if part := int(catalog.parts[document]):
            title, _, _ = excerpts(snapshot, document - part, *marked)
        file = int(catalog.files[document])
        row = None if file == NO_FILE else snapshot.files[file]
        layout = row.layout if row else Layout.FLOW
        if row and layout != Layout.RECORD and not catalog.titles[document - part, 1]:
            title = title._replace(text=title_from_name(catalog.ids[document]), marks=[])
        line, page = _place(catalog, document, layout, offset)
        hits.append(
            Hit(
                rank=position + 1,
                id=catalog.ids[document],
                path=shown_path(snapshot.path_of(row)) if row else None,
                line=line,
                page=page,
                title=title.text,
                score=_rounded(scores[position]),
                cosine=_rounded(cosines[position]),
                snippet=snippet.text,
                title_marks=title.marks,
                snippet_marks=snippet.marks,
                related=not typed.matches[document],
                record=layout == Layout.RECORD,
                stale=row is not None and is_stale(file),
                explanation=explain(search, pieces, document) if search.settings.explain else None,
            )
        )
    return hits


def _rounded(value: float) -> float:
    """To the digits that float32 holds, and without the sign of a negative zero."""
    return float(f"{value:.7g}") + 0.0


def _place(
    catalog: Catalog, document: int, layout: int, offset: int
) -> tuple[int | None, int | None]:
    """The line or the page of a byte of a document's text."""
    first = int(catalog.lines[document])
    if layout in (Layout.RECORD, Layout.FLOW):
        return first if layout == Layout.RECORD else None, None
    before = catalog.texts.view(document)[:offset].tobytes()
    if layout == Layout.PAGES:
        return None, first + before.count(b"\f")
    return first + before.count(b"\n"), None
