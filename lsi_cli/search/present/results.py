"""What a search returns."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import overload

import numpy as np

from lsi_cli.arrays import Floats, Ints
from lsi_cli.documents.files import shown_path
from lsi_cli.documents.names import title_from_name
from lsi_cli.documents.records import Layout
from lsi_cli.progress import notice
from lsi_cli.search.present.excerpts import Excerpter, Found, Match, Window
from lsi_cli.search.present.highlighting import Highlighter
from lsi_cli.search.present.page import HitPage
from lsi_cli.search.present.snippets import Excerpt
from lsi_cli.search.present.total import total_of
from lsi_cli.search.ranking import Scored
from lsi_cli.search.rerank.signals import every_word
from lsi_cli.search.retrieve.latent import denoised
from lsi_cli.search.retrieve.query import Query, weighted
from lsi_cli.text.analyzer import ANALYZER_VERSION

SUGGESTED = 10  # unknown words
FEW_WORDS = 0.5**3
"""A hit with less coverage has under half of the query's weight, and was found by its meaning."""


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
    type: str = ""  # such as pdf or md
    date: str | None = None  # ISO 8601: its own, or else its file's
    fields: dict[str, list[str]] = field(default_factory=dict)
    explanation: dict[str, dict[str, float]] | None = None  # words, parts and latent_words
    copies: list[str] = field(default_factory=list)  # with `group_copies`: ids with the same text
    matches: list[Match] = field(default_factory=list)  # with `matches`: in the order of the text
    thread: list[str] = field(default_factory=list)  # with `group_threads`: its other matches' ids
    member: str | None = None  # inside an archive or a message: what goes after `path`, as /a/b.pdf
    unread: str | None = None  # why its file has no text; its cosine is then 0, and its snippet ""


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
    corrections: dict[str, str] = field(default_factory=dict)  # by typed word, the one searched
    notes: list[str] = field(default_factory=list)  # on how the query was read, as sentences
    total: int = 0  # how many documents match, whatever `n` is; related ones do not count

    def __len__(self) -> int:
        return len(self.hits)

    @overload
    def __getitem__(self, position: int) -> Hit: ...
    @overload
    def __getitem__(self, position: slice) -> list[Hit]: ...
    def __getitem__(self, position: int | slice) -> Hit | list[Hit]:
        return self.hits[position]


def results_of(scored: Scored, page: HitPage) -> Results:
    """The page's hits with their snippets, and how the query was read."""
    query = scored.query
    analysis = scored.query.analysis
    lexicon = query.reader.lexicon
    unknown = analysis.unknown
    if unknown and query.reader.metadata.analyzer_version != ANALYZER_VERSION:
        notice("an older lsi split this index's text into words. `lsi update` does it anew.")
    terms = (query.shown or query.bag).terms
    added = lexicon.labels(np.array([term for term, _ in query.added])) if query.added else []
    return Results(
        query=query.text,
        model=scored.retrieval.settings.model,
        terms=lexicon.labels(terms[lexicon.alphabetical(terms)]),
        unknown_terms=unknown,
        stop_words=analysis.stop_words,
        hits=_hits(scored, page) if len(page.columns) else [],
        suggestions=_suggestions(query, unknown[:SUGGESTED]) if unknown else {},
        corrections=analysis.corrections,
        added_words={word: round(w, 6) for word, (_, w) in zip(added, query.added, strict=True)},
        notes=list(query.selection.notes),
        total=total_of(query, scored.model),
    )


def highlighter_of(query: Query) -> Highlighter:
    is_as_typed = query.shown is None and query.moved is None
    vector = query.vector if is_as_typed else weighted(query.reader, query.shown or query.bag)
    return Highlighter(query.reader, vector, query.analysis, query.exact_matches)


def _suggestions(query: Query, words: list[str]) -> dict[str, list[str]]:
    from lsi_cli.search.query.typos import nearest_to  # here, to save start-up time

    words = [word for word in words if "*" not in word]
    near = (query.analysis.near_words.get(word) or nearest_to(word, query.reader) for word in words)
    return {some.typed: found for some in near if (found := some.suggestions(query.reader))}


def _hits(scored: Scored, page: HitPage) -> list[Hit]:
    """A Hit for each listed document, in order."""
    query = scored.query
    settings = scored.retrieval.settings
    columns = page.columns
    reader = query.reader
    places = scored.retrieval.scope.places_of(columns)
    documents = [listed.document for listed in page.listed]
    excerpter = Excerpter(reader, highlighter_of(query), query.text)
    facts = [document.facts() for document in documents]
    found = list(map(Found.of, documents, columns.tolist(), (known.fields for known in facts)))
    excerpts = excerpter.shown(found, settings.matches or 0, _windows(scored, places))
    scores = scored.scores.total[places].tolist()
    cosines = _cosines(scored, columns).tolist()
    are_matches = scored.matches_as_typed()[places].tolist()
    files = {document.file.key: document.file for document in documents if document.file}
    locations = {key: reader.metadata.location_of(key) for key in files}
    are_stale = {key: not file.holds(locations[key]) for key, file in files.items()}
    if settings.explain:
        from lsi_cli.search.present.explain import explain  # here, to save start-up time

    hits = []
    for number, (column, document, member, copies, thread) in enumerate(page.listed):
        (title, best, matches) = excerpts[number]
        file = document.file
        is_record = document.layout == Layout.RECORD
        if file and not is_record and not document.title[1]:
            title = Excerpt(title_from_name(document.id), [])
        hits.append(
            Hit(
                rank=number + 1,
                id=document.id,
                path=shown_path(locations[file.key]) if file else None,
                line=best.line,
                page=best.page,
                title=title.text,
                score=_rounded(scores[number]),
                cosine=_rounded(cosines[number]),
                snippet=best.snippet,
                title_marks=title.marks,
                snippet_marks=best.snippet_marks,
                related=not are_matches[number],
                record=is_record,
                stale=are_stale[file.key] if file else False,
                **facts[number]._asdict(),
                explanation=explain(scored, column) if settings.explain else None,
                copies=list(copies),
                matches=matches,
                thread=list(thread),
                member=member,
            )
        )
    return hits


def _windows(scored: Scored, places: Ints) -> dict[int, Window]:
    """By the hit's position, where it has one."""
    retrieval = scored.retrieval
    if not (windows := retrieval.windows):
        return {}
    coverage = every_word(retrieval)[places] if retrieval.words else np.zeros(len(places))
    return {
        hit: Window(tuple(windows.spans[place].tolist()), bool(coverage[hit] < FEW_WORDS))
        for hit, place in enumerate(places.tolist())
        if windows.has_window[place]
    }


def _cosines(scored: Scored, columns: Ints) -> Floats:
    """A model that ranks by words has none yet, and only the hits' are worth finding."""
    query, settings, scope, projection, cosines, *_ = scored.retrieval
    if projection and cosines is not None:
        return projection.as_kind(cosines[scope.places_of(columns)], settings.cosine)
    return query.projection.as_kind(denoised(query.projection.cosines(columns)), settings.cosine)


def _rounded(value: float) -> float:
    """To the digits that float32 holds, and without the sign of a negative zero."""
    return float(f"{value:.7g}") + 0.0
