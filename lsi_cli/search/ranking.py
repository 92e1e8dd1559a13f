"""From scores to an ordered list of documents."""

from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from lsi_cli.arrays import Floats, Ints, Mask, Strings, bundle, run_starts
from lsi_cli.search.models import MODELS, Model
from lsi_cli.search.retrieve.neural import LEAST_RELATED, related_similarity
from lsi_cli.search.retrieve.query import Query
from lsi_cli.search.retrieve.retrieval import Retrieval, Scores
from lsi_cli.search.retrieve.top_scores import best_first
from lsi_cli.store.reader import IndexReader

RELATED_COSINE = 0.3
"""A document that shares no word with the query is listed from this projected cosine up."""
RELATED_SHARE = 0.25
"""Under `hybrid` it must also have this share of the best match's score."""
USUAL_BEST = 3
"""The best match's score is taken to be at least this, which a good match has."""
ORDERS = {"score": "the best first", "date": "the newest first", "name": "by id"}
NOTHING = -1  # in place of a document, where a ranking has ended


class Ranking(NamedTuple):
    """The hits of one query, in order."""

    columns: Ints
    scores: Floats


class Rankings(NamedTuple):
    """Arrays of shape (queries, depth). Each row has the best first, and is padded with NOTHING."""

    documents: Ints
    scores: Floats

    def by_id(self, reader: IndexReader) -> list[dict[str, float]]:
        """For each query, its scores by the documents' ids."""
        found = self.documents != NOTHING
        ids = iter(reader.documents.ids(self.documents[found]))
        rows = zip(self.scores.tolist(), found.sum(axis=1).tolist(), strict=True)
        return [{next(ids): score for score in row[:size]} for row, size in rows]


@bundle
class Scored:
    """A query with its scores. Each mask here has an entry for each place in scope."""

    retrieval: Retrieval
    scores: Scores

    @property
    def query(self) -> Query:
        return self.retrieval.query

    @property
    def model(self) -> Model:
        return MODELS[self.retrieval.settings.model]

    @cached_property
    def matches(self) -> Mask:
        """The places that have a word of the query, or that an operator selects."""
        return self._matches(self.query)

    def matches_as_typed(self) -> Mask:
        """As `matches`, but without the words that feedback or expansion has added."""
        query = self.query
        is_rewritten = query.bag is not query.analysis.bag
        return (
            self._matches(replace(query, bag=query.analysis.bag)) if is_rewritten else self.matches
        )

    def ranked(self) -> Mask:
        """The allowed places that the model gives any score, however low. Evaluation ranks all."""
        cosines = self.retrieval.cosines
        others = self._scores_all if cosines is None else cosines != 0
        if windows := self.retrieval.windows:
            others = others | windows.has_window
        return self.retrieval.allowed(self.matches | others)

    def worth_showing(self) -> Mask:
        """The allowed places that a user should see: the matches, and closely related ones.

        With `--threshold`, the score alone decides.
        """
        retrieval = self.retrieval
        total = self.scores.total
        if (threshold := retrieval.settings.threshold) is not None:
            is_high = total >= threshold - 1e-6  # 0.5 may be 0.4999999
            return retrieval.allowed((self.matches | self._scores_all) & is_high)
        matches = retrieval.allowed(self.matches)
        if retrieval.settings.sort != "score":
            return matches
        related = np.zeros_like(matches)
        if retrieval.cosines is not None:
            related |= retrieval.cosines >= RELATED_COSINE
        if retrieval.windows:
            # The encoder alone lists weak matches, and should not hide better hits behind them.
            has_weak_hits = self.model.needs_encoder and matches.any()
            least = LEAST_RELATED if has_weak_hits else related_similarity(self.query.reader)
            related |= retrieval.windows.similarities >= least
        if self.model.is_default and self.matches.any():  # those that were ruled out too
            # A rule's boost can be of any size, so its winners do not count as the best match.
            ordinary = matches.copy()
            for match in self.query.exact_matches:
                ordinary &= ~retrieval.scope.mask(match.winners)
            related &= total >= RELATED_SHARE * total.max(initial=USUAL_BEST, where=ordinary)
        return matches | retrieval.allowed(related)

    def top(self, among: Mask, limit: int, ties: Ints | None = None) -> Ranking:
        """The best of `among`, with only the best passage of each document.

        `ties` orders documents with equal scores. By default they come as in a fresh build.
        """
        documents = self.query.reader.documents
        scope = self.retrieval.scope
        total = self.scores.total
        if documents.in_passages:
            places = np.flatnonzero(among)
            owners = documents.owners(scope.columns_at(places))
            order = np.lexsort((-total[places], owners))
            among = np.zeros_like(among)
            among[places[order[run_starts(owners[order])]]] = True
        sort = self.retrieval.settings.sort
        if sort == "score" and ties is None and not (self.query.can_rank or self.model.is_a_set):
            sort = "date"  # a list with nothing to rank by
        if sort != "score":
            return self._sorted(np.flatnonzero(among), sort, limit)
        tie_order = documents.fresh_order if ties is None else ties.__getitem__
        best = best_first(
            total,
            among,
            limit,
            lambda places: tie_order(documents.owners(scope.columns_at(places))),
        )
        return Ranking(scope.columns_at(best), total[best])

    def _matches(self, query: Query) -> Mask:
        scope = self.retrieval.scope
        if query.selection.is_a_match:
            return self.retrieval.allowed(np.ones(scope.size, bool))
        matches = scope.spread(query.holders.columns, np.ones(len(query.holders.columns), bool))
        return matches | scope.mask(query.other_matches) if self.model.is_default else matches

    @property
    def _scores_all(self) -> Mask | bool:
        """Whether, or at which places, the model scores documents without a term of the query."""
        settings = self.retrieval.settings
        windows = self.retrieval.windows
        if len(self.query.vector.terms) and self.model.scores_all(settings):
            return True
        return windows.has_window if windows else False

    def _sorted(self, columns: Ints, order: str, limit: int) -> Ranking:
        """The first `limit` by "date" or by "name". Such a search has no shortlist."""
        reader = self.query.reader
        total = self.scores.total
        documents = reader.documents.owners(columns)
        keys = [reader.documents.fresh_order(documents), -total[columns]]  # the last decides first
        if order == "name":
            names = Strings.of(id.casefold() for id in reader.documents.ids(documents))
            keys.append(np.argsort(names.sorted_order()))
        else:
            keys.append(-reader.fields.dates[documents])
        if order == "date" and self.model.is_default:
            # Those with every word come first, or one common word would fill the page.
            # Imported here, to save the start-up time of a query of plain words.
            from lsi_cli.search.match.operators import Evaluator

            evaluator = Evaluator(reader, requires_every_word=True)
            if complete := evaluator.condition(self.query.analysis.tree):
                keys.append(np.where(complete.mask[columns], 0, 1))
        first = columns[np.lexsort(keys)[:limit]]
        return Ranking(first, total[first])
