"""What a search returns."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from typing import overload

import numpy as np

from lsi_cli.arrays import Floats, Ints, Mask
from lsi_cli.documents.files import FileKey, shown_path
from lsi_cli.documents.names import title_from_name
from lsi_cli.documents.records import Layout
from lsi_cli.progress import notice
from lsi_cli.search.context import Search
from lsi_cli.search.present.excerpts import Match, excerpts
from lsi_cli.search.present.explain import explain
from lsi_cli.search.present.snippets import Excerpt
from lsi_cli.search.scoring.latent import denoised
from lsi_cli.search.scoring.models import MODELS
from lsi_cli.search.scoring.ranking import score, top, worth_showing
from lsi_cli.search.scoring.shortlist import shortlisted
from lsi_cli.search.understand.slips import nearest_to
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
    copies: list[str] = field(default_factory=list)  # with `group_copies`: ids with the same text
    matches: list[Match] = field(default_factory=list)  # with `matches`: in the order of the text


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
    sought = search.clues.nearest if search.clues else {}
    nearest = [sought.get(word) or nearest_to(word, reader) for word in query.unknown[:SUGGESTED]]
    return Results(
        query=text,
        model=search.settings.model,
        terms=lexicon.labels(terms[lexicon.alphabetical(terms)]),
        unknown_terms=query.unknown,
        stop_words=query.stopped,
        hits=_hits(search, text),
        suggestions={own.typed: near for own in nearest if (near := own.suggestions(reader))},
        corrections=search.clues.corrections if search.clues else {},
        added_words={word: round(w, 6) for word, (_, w) in zip(added, search.added, strict=True)},
    )


def _hits(search: Search, text: str) -> list[Hit]:
    whole, wanted = search, search.settings.n
    for search in (shortlisted(whole, wanted), whole):
        scores = search.total(pieces := score(search))
        columns, copies = _page(search, scores)
        # Copies may use up a shortlist.
        if len(columns) == wanted or search is whole or not any(copies.values()):
            break
    if not len(columns):
        return []
    places = search.places_of(columns)
    reader = search.reader
    latent = MODELS[search.settings.model].latent  # else only the hits' cosines are worth finding
    cosines = search.cosines[places] if latent else denoised(search.projection.cosines(columns))
    cosines = cosines * search.cosine_scale

    @cache
    def path_and_staleness(file: FileKey) -> tuple[str, bool]:
        path = reader.metadata.path_of(file)
        return shown_path(path), not reader.files[file].holds(path)

    typed = replace(search, query=search.typed, typed=None, memo={}) if search.typed else search
    documents = reader.documents.owners(columns)
    table, homes = reader.documents.table(documents), reader.documents.homes(documents)
    hits, facts = [], reader.documents.facts(documents, table)
    shown = excerpts(search, text, table, columns, homes)
    for position, (title, best, matches) in enumerate(shown):
        column, place, file = int(columns[position]), int(places[position]), homes.of(position)
        is_record = int(table.layouts[position]) == Layout.RECORD
        path, is_stale = path_and_staleness(file) if file else (None, False)
        if file and not is_record and not table.titles[position, 1]:
            title = Excerpt(title_from_name(table.ids[position]), [])
        hits.append(
            Hit(
                rank=position + 1,
                id=table.ids[position],
                path=path,
                line=best.line,
                page=best.page,
                title=title.text,
                score=_rounded(scores[place]),
                cosine=_rounded(cosines[position]),
                snippet=best.snippet,
                title_marks=title.marks,
                snippet_marks=best.snippet_marks,
                related=not typed.matches[place],
                record=is_record,
                stale=is_stale,
                **facts[position]._asdict(),
                explanation=explain(search, pieces, column) if search.settings.explain else None,
                copies=copies.get(column, []),
                matches=matches,
            )
        )
    return hits


def _page(search: Search, scores: Floats) -> tuple[Ints, dict[int, list[str]]]:
    """The columns to show, and by column the ids of the copies that it stands for."""

    def best(among: Mask, limit: int) -> Ints:
        return top(search, scores, among, limit).columns

    among = worth_showing(search, scores)
    if not search.settings.group_copies:
        return best(among, search.settings.n), {}
    from lsi_cli.search.present.copies import one_of_each

    copies = one_of_each(search, scores, among, best)
    return np.array(list(copies), np.int64), copies


def _rounded(value: float) -> float:
    """To the digits that float32 holds, and without the sign of a negative zero."""
    return float(f"{value:.7g}") + 0.0
