"""From scores to an ordered list of documents."""

from dataclasses import replace

import numpy as np

from lsi_cli.arrays import Floats, Ints, Mask
from lsi_cli.config import QuerySettings
from lsi_cli.errors import choose
from lsi_cli.progress import notice
from lsi_cli.search.context import Search
from lsi_cli.search.latent import COSINES
from lsi_cli.search.models import MODELS

RELATED_COSINE = 0.25
"""A document that shares no word with the query is listed from this projected cosine up."""


def check_query_settings(settings: QuerySettings) -> None:
    choose(MODELS, settings.model, "model")
    choose(COSINES, settings.cosine, "cosine")


def within_rank(settings: QuerySettings, rank: int) -> QuerySettings:
    if settings.rank and settings.rank > rank:
        notice(f"using rank {rank}, not {settings.rank}: the index has no more dimensions.")
    return replace(settings, rank=min(settings.rank or rank, rank))


def scored(search: Search) -> tuple[Floats, Mask]:
    """Every document's score, and whether the model has anything to say about it."""
    model = MODELS[search.settings.model]
    if not len(search.query.terms):
        return np.zeros(search.size, np.float32), np.zeros(search.size, bool)
    ranked = search.matches | (search.cosines != 0) if model.latent else search.matches
    return model.score(search), ranked


def listed(search: Search) -> tuple[Ints, Floats]:
    """The documents worth showing, best first, and their scores."""
    scores, shown = scored(search)
    settings = search.settings
    if MODELS[settings.model].latent and shown.any():
        if settings.threshold is None:
            shown = search.matches | (search.cosines >= RELATED_COSINE)
        else:
            shown = np.ones(search.size, bool)
    if settings.threshold is not None:
        shown = shown & (scores >= settings.threshold - 1e-6)  # 0.5 may be stored as 0.4999999
    documents = best_first(scores, best_passages(search, scores, shown), settings.n)
    return documents, scores[documents]


def best_passages(search: Search, scores: Floats, among: Mask) -> Mask:
    """`among`, with only the best passage of each document left."""
    if not search.snapshot.recipe.settings.passages:
        return among
    rows = np.flatnonzero(among)
    documents = rows - search.snapshot.catalog.parts[rows]
    order = np.lexsort((-scores[rows], documents))
    best = np.zeros_like(among)
    best[rows[order[np.diff(documents[order], prepend=-1) != 0]]] = True
    return best


def best_first(scores: Floats, among: Mask, limit: int, tie_order: Ints | None = None) -> Ints:
    """The top documents. Ties go by `tie_order`, or else to the earlier document."""
    documents = np.flatnonzero(among)
    if len(documents) > limit:
        values = scores[documents]
        documents = documents[values >= np.partition(values, -limit)[-limit]]
    ties = documents if tie_order is None else tie_order[documents]
    return documents[np.lexsort((ties, -scores[documents]))[:limit]]
