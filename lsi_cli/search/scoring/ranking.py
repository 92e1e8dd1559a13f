"""From scores to an ordered list of documents."""

from typing import NamedTuple

import numpy as np

from lsi_cli.arrays import Floats, Ints, Mask
from lsi_cli.search.context import Scores, Search
from lsi_cli.search.scoring.measures import EVERYWHERE
from lsi_cli.search.scoring.models import MODELS
from lsi_cli.search.scoring.selection import best_first

RELATED_COSINE = 0.3
"""A document that shares no word with the query is listed from this projected cosine up."""


class Ranking(NamedTuple):
    columns: Ints
    scores: Floats


def score(search: Search) -> Scores:
    if len(search.vector.terms) or search.settings.model == "boolean":
        return MODELS[search.settings.model].score(search)
    return Scores(None, {"match": np.zeros(search.width, np.float32)})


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
    return search.among(
        search.matches | (search.cosines >= RELATED_COSINE) if latent else search.matches
    )


def top(
    search: Search, scores: Floats, among: Mask, limit: int, ties: Ints | None = None
) -> Ranking:
    """The best of `among`, with only the best passage of each document.

    `ties` orders documents with equal scores. By default they come as in a fresh build.
    """
    documents = search.reader.documents
    if documents.in_passages:
        columns = np.flatnonzero(among)
        owners = documents.owners(columns)
        order = np.lexsort((-scores[columns], owners))
        among = np.zeros_like(among)
        among[columns[order[np.diff(owners[order], prepend=-1) != 0]]] = True
    tie_order = documents.fresh_order if ties is None else ties.__getitem__
    best = best_first(scores, among, limit, lambda columns: tie_order(documents.owners(columns)))
    return Ranking(best, scores[best])


def leading(search: Search, limit: int) -> Ranking:
    """The first hits, as a user would see them."""
    scores = search.total(score(search))
    return top(search, scores, worth_showing(search, scores), limit)


def _ranks_all(search: Search) -> bool:
    settings = search.settings
    everywhere = settings.model == "vector" and settings.measure in EVERYWHERE
    return bool(len(search.vector.terms)) and (everywhere or MODELS[settings.model].latent)
