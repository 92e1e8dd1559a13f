"""From scores to an ordered list of documents."""

from typing import NamedTuple

import numpy as np

from lsi_cli.arrays import Floats, Ints, Mask, Strings, run_starts
from lsi_cli.search.context import Scores, Search
from lsi_cli.search.scoring.measures import EVERYWHERE
from lsi_cli.search.scoring.models import MODELS
from lsi_cli.search.scoring.selection import best_first
from lsi_cli.search.scoring.shortlist import shortlisted

RELATED_COSINE = 0.3
"""A document that shares no word with the query is listed from this projected cosine up."""
RELATED_SHARE, USUAL_BEST = 0.25, 3
"""Under `hybrid` it must also have this share of the best match's score, or of a usual one."""
ORDERS = {"score": "the best first", "date": "the newest first", "name": "by id"}


class Ranking(NamedTuple):
    columns: Ints
    scores: Floats


def score(search: Search) -> Scores:
    if search.can_rank or _is_boolean(search):
        return MODELS[search.settings.model].score(search)
    return Scores(None, {"match": np.zeros(search.size, np.float32)})


def ranked(search: Search) -> Mask:
    """The documents that the model has anything to say about."""
    if MODELS[search.settings.model].latent:
        return search.among(search.matches | (search.cosines != 0))
    return search.among(search.matches | _ranks_all(search))


def worth_showing(search: Search, scores: Floats) -> Mask:
    """A threshold takes the place of the rule that keeps noise out."""
    threshold, latent = search.settings.threshold, MODELS[search.settings.model].latent
    if threshold is not None:
        shown = search.matches | _ranks_all(search)
        return search.among(shown & (scores >= threshold - 1e-6))  # 0.5 may be 0.4999999
    matches = search.among(search.matches)
    if not latent or search.settings.sort != "score":
        return matches
    related = search.cosines >= RELATED_COSINE
    if search.clues and matches.any():
        # Precedence raises a score by whatever it takes, so the best match is one without it.
        ordinary = matches.copy()
        for precedence in search.clues.precedences:
            ordinary &= ~search.mask(precedence.winners)
        related &= scores >= RELATED_SHARE * scores.max(initial=USUAL_BEST, where=ordinary)
    return matches | search.among(related)


def top(
    search: Search, scores: Floats, among: Mask, limit: int, ties: Ints | None = None
) -> Ranking:
    """The best of `among`, with only the best passage of each document.

    `ties` orders documents with equal scores. By default they come as in a fresh build.
    """
    documents = search.reader.documents
    if documents.in_passages:
        places = np.flatnonzero(among)
        owners = documents.owners(search.columns_at(places))
        order = np.lexsort((-scores[places], owners))
        among = np.zeros_like(among)
        among[places[order[run_starts(owners[order])]]] = True
    sort = search.settings.sort
    if sort == "score" and ties is None and not (search.can_rank or _is_boolean(search)):
        sort = "date"  # a list with nothing to rank by
    if sort != "score":
        return _sorted(search, scores, np.flatnonzero(among), sort, limit)
    tie_order = documents.fresh_order if ties is None else ties.__getitem__
    best = best_first(
        scores, among, limit, lambda places: tie_order(documents.owners(search.columns_at(places)))
    )
    return Ranking(search.columns_at(best), scores[best])


def _is_boolean(search: Search) -> bool:
    return search.settings.model == "boolean"


def _sorted(search: Search, scores: Floats, columns: Ints, order: str, limit: int) -> Ranking:
    """By date or by name."""
    reader = search.reader
    documents = reader.documents.owners(columns)
    if order == "date":
        keys = -reader.fields.dates[documents]
    else:
        names = Strings.of(id.casefold() for id in reader.documents.ids(documents))
        keys = np.argsort(names.sorted_order())
    first = columns[
        np.lexsort((reader.documents.fresh_order(documents), -scores[columns], keys))[:limit]
    ]
    return Ranking(first, scores[first])


def leading(search: Search, limit: int) -> Ranking:
    """The first hits, as a user would see them."""
    search = shortlisted(search, limit)
    scores = search.total(score(search))
    return top(search, scores, worth_showing(search, scores), limit)


def _ranks_all(search: Search) -> bool:
    settings = search.settings
    everywhere = settings.model == "vector" and settings.measure in EVERYWHERE
    return bool(len(search.vector.terms)) and (everywhere or MODELS[settings.model].latent)
