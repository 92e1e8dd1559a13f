"""Many searches at once: one matrix product gives the cosines of a whole group."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lsi_cli.arrays import Floats, Ints
from lsi_cli.config import QuerySettings
from lsi_cli.search.context import Search
from lsi_cli.search.pipeline import refined
from lsi_cli.search.scoring.latent import Projection, denoised
from lsi_cli.search.scoring.models import MODELS
from lsi_cli.search.scoring.ranking import ranked, score, top, worth_showing
from lsi_cli.search.scoring.selection import best_in_rows
from lsi_cli.search.scoring.shortlist import has_shortlist, shortlisted

GROUP_CELLS = 1 << 24  # queries times documents
NOTHING = -1


class Rankings(NamedTuple):
    """A row for each query, best first, filled up with NOTHING."""

    documents: Ints
    scores: Floats


class Batch:
    """Searches as they were typed, to be ranked under one set of settings after another."""

    def __init__(self, searches: list[Search]) -> None:
        self.searches = searches

    def under(self, settings: QuerySettings, limit: int = 0) -> Iterator[Search]:
        """The searches, refined. With all their cosines, unless `limit` hits need but a few."""
        for group in self._groups():
            fits = len(group) == len(self.searches)  # else what they remember would fill the memory
            group = [
                refined(replace(search, settings=settings, memo=search.memo if fits else {}))
                for search in group
            ]
            if MODELS[settings.model].latent and not (limit and has_shortlist(group[0], limit)):
                rows = denoised(_stacked(group, settings).cosines())
                group = [
                    replace(search, latent=(search.projection, cosines))
                    for search, cosines in zip(group, rows, strict=True)
                ]
            while group:  # each is dropped after use, with all that it has cached
                yield group.pop(0)

    def rank(self, settings: QuerySettings, depth: int, ties: Ints | None = None) -> Rankings:
        """`ties` has a key for each document, by which those with equal scores are ordered."""
        documents = self.searches[0].reader.documents
        shape = len(self.searches), min(depth, len(documents))
        if self._is_bare_lsi(settings) and len(documents):
            ties = documents.fresh_order(np.arange(len(documents))) if ties is None else ties
            groups = [_by_cosine(group, settings, shape[1], ties) for group in self._groups()]
            return Rankings(*map(np.concatenate, zip(*groups, strict=True)))
        rankings = Rankings(np.full(shape, NOTHING, np.int32), np.zeros(shape, np.float32))
        for row, search in enumerate(self.under(settings, depth)):
            search = shortlisted(search, depth)
            scores = search.total(score(search))
            among = ranked(search) if settings.threshold is None else worth_showing(search, scores)
            columns, scores = top(search, scores, among, depth, ties)
            rankings.documents[row, : len(scores)] = documents.owners(columns)
            rankings.scores[row, : len(scores)] = scores
        return rankings

    def scores_by_id(self, settings: QuerySettings) -> list[dict[str, float]]:
        if not self.searches:
            return []
        documents, scores = self.rank(settings, settings.n)
        found = documents != NOTHING
        ids = iter(self.searches[0].reader.documents.ids(documents[found]))
        return [
            {next(ids): score for score in row[:size]}
            for row, size in zip(scores.tolist(), found.sum(axis=1).tolist(), strict=True)
        ]

    def _groups(self) -> Iterator[list[Search]]:
        size = max(1, GROUP_CELLS // max(self.searches[0].width, 1)) if self.searches else 1
        return (self.searches[start : start + size] for start in range(0, len(self.searches), size))

    def _is_bare_lsi(self, settings: QuerySettings) -> bool:
        """Whether nothing but the cosines decides, so that no step need go query by query."""
        marks = settings.relevant or settings.irrelevant or settings.pseudo_feedback
        return (
            settings.model == "lsi"
            and not (marks or settings.expand or settings.threshold is not None)
            and settings.sort == "score"
            and not self.searches[0].reader.documents.in_passages
            and all(search.allowed is None for search in self.searches)
        )


def _stacked(group: list[Search], settings: QuerySettings) -> Projection:
    vectors = np.stack([search.whole_projection.vectors for search in group])
    return Projection(group[0].reader, vectors).at(settings.rank, settings.sigma_exponent)


def _by_cosine(group: list[Search], settings: QuerySettings, depth: int, ties: Ints) -> Rankings:
    projection = _stacked(group, settings)
    scores = denoised(projection.cosines())
    # A document at a cosine of 0 is ranked only if it shares a word.
    unranked = scores == 0
    if settings.cosine == "full":
        scores *= projection.share
    for row, search in enumerate(group):
        unranked[row, search.postings.columns] = False
    np.copyto(scores, -np.inf, where=unranked)
    documents, scores = best_in_rows(scores, depth, ties)
    return Rankings(np.where(np.isinf(scores), NOTHING, documents), scores)
