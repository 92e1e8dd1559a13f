"""Choose the hits. One may stand for its copies, and for the other messages of its thread."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lsi_cli.arrays import NO_INTS, Ints, Mask, find_sorted
from lsi_cli.search.present.total import matching_columns
from lsi_cli.search.ranking import Scored
from lsi_cli.store.reader import IndexReader
from lsi_cli.store.reader.documents import StoredDocument

ROUNDING = 1e-5
"""Relative. Sums in float32 give two copies of one text scores that differ by less."""
MOST_TIED = 200  # beyond the page, among which a loose copy is looked for


class Listed(NamedTuple):
    """A hit that is chosen, and has no snippet yet."""

    column: int
    document: StoredDocument
    member: str | None  # its path inside an archive or a message
    # The ids of the other documents that it stands for, best first:
    copies: Sequence[str] = ()
    thread: Sequence[str] = ()


class HitPage(NamedTuple):
    listed: list[Listed]

    @property
    def columns(self) -> Ints:
        return np.array([hit.column for hit in self.listed], np.int64)

    @property
    def has_groups(self) -> bool:
        return any(hit.copies or hit.thread for hit in self.listed)


def page_of(scored: Scored) -> HitPage:
    """The best `n` hits, with copies and threads grouped if the settings ask for that."""
    settings = scored.retrieval.settings
    among = scored.worth_showing()
    if settings.group_copies or settings.group_threads:
        return HitPage(_grouped(scored, among.copy()))
    return HitPage(_best(scored, among, settings.n))


def _best(scored: Scored, among: Mask, limit: int) -> list[Listed]:
    """The best hits `among` these. In a tie, a file on the disk precedes one inside another."""
    reader = scored.query.reader
    top = scored.top(among, limit)
    hits = _listed(reader, top.columns)
    is_by_score = scored.retrieval.settings.sort == "score"
    if not (is_by_score and any(hit.member for hit in hits)):
        return hits
    if not (scored.query.can_rank or scored.model.is_a_set):  # a list, which goes by date
        return hits
    least = top.scores[-1] - ROUNDING * abs(top.scores[-1])
    columns, scores = scored.top(among & (scored.scores.total >= least), limit + MOST_TIED)
    hits += _listed(reader, columns[len(hits) :])
    levels = np.cumsum(np.append(0, -np.diff(scores) > ROUNDING * np.abs(scores[1:])))
    order = np.lexsort((np.array([bool(hit.member) for hit in hits]), levels))
    return [hits[position] for position in order[:limit].tolist()]


def _listed(reader: IndexReader, columns: Ints) -> list[Listed]:
    hits = []
    owners = reader.documents.owners(columns).tolist()
    for column, owner in zip(columns.tolist(), owners, strict=True):
        document = reader.documents.one(owner)
        inner = document.inner_path(reader.metadata) or ""
        hits.append(Listed(column, document, inner if "/" in inner else None))
    return hits


def _grouped(scored: Scored, among: Mask) -> list[Listed]:
    """The best hits, each with its copies and its thread, which are cleared from `among`.

    A copy need only pass the filters: the query may have matched only the hit's name.
    """
    # Imported here, to save start-up time when hits are not grouped.
    from lsi_cli.search.present.copies import copies_of
    from lsi_cli.search.present.threads import thread_of

    reader = scored.query.reader
    settings = scored.retrieval.settings
    scope = scored.retrieval.scope
    hits: list[Listed] = []
    while len(hits) < settings.n and (best := _best(scored, among, settings.n - len(hits))):
        columns = HitPage(best).columns
        same_texts = copies_of(scored.query, columns) if settings.group_copies else {}
        owners = reader.documents.owners(columns).tolist()
        places = scope.places_of(columns)
        for hit, owner, place in zip(best, owners, places.tolist(), strict=True):
            if not among[place]:  # a better hit stands for it
                continue
            same = np.array(same_texts.get(owner, [owner]))
            thread = thread_of(reader, hit.document) if settings.group_threads else NO_INTS
            taken = scope.places_of(reader.documents.columns_of(np.append(same, thread))[0])
            among[taken[taken >= 0]] = False
            copies = _ids_best_first(scored, same[same != owner])
            thread = thread[find_sorted(np.sort(same), thread) < 0]
            others = _ids_best_first(scored, _matching(scored, thread))
            hits.append(hit._replace(copies=copies, thread=others))
    return hits


def _matching(scored: Scored, documents: Ints) -> Ints:
    if not len(documents):
        return documents
    columns, bounds = scored.query.reader.documents.columns_of(documents)
    matches = matching_columns(scored.query, scored.model)[columns]
    return documents[np.logical_or.reduceat(matches, bounds[:-1])]


def _ids_best_first(scored: Scored, documents: Ints) -> list[str]:
    if not len(documents):
        return []
    stored = scored.query.reader.documents
    columns, bounds = stored.columns_of(documents)
    places = scored.retrieval.scope.places_of(columns)
    by_column = np.where(places >= 0, scored.scores.total[places], -np.inf)
    scores = np.maximum.reduceat(by_column, bounds[:-1])
    return stored.ids(documents[np.lexsort((stored.fresh_order(documents), -scores))])
