"""The only place that runs the stages of a search, for one query or for a batch."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from lsi_cli.arrays import NO_INTS, Floats, Ints
from lsi_cli.config import QuerySettings
from lsi_cli.errors import InputError, LsiError, SettingError
from lsi_cli.progress import notice
from lsi_cli.search.match import filters
from lsi_cli.search.match.interpreter import Interpreter, Selection
from lsi_cli.search.match.named_documents import find_documents
from lsi_cli.search.models import MODELS
from lsi_cli.search.present.page import HitPage, page_of
from lsi_cli.search.present.results import Results, results_of
from lsi_cli.search.query.analysis import Analysis
from lsi_cli.search.query.stems import StemFinder
from lsi_cli.search.ranking import NOTHING, Rankings, Scored
from lsi_cli.search.rerank.rules import exact_matches
from lsi_cli.search.retrieve import neural, shortlist
from lsi_cli.search.retrieve.latent import Projection, denoised
from lsi_cli.search.retrieve.query import Query
from lsi_cli.search.retrieve.retrieval import Retrieval, Scope, Scores
from lsi_cli.search.retrieve.word_scores import word_scores
from lsi_cli.store.reader import IndexReader

if TYPE_CHECKING:  # a query on a plain index imports nothing of the encoder
    from lsi_cli.encoder import Encoder

MAX_QUERY_LENGTH = 100_000
GROUP_COSINES = 1 << 24
"""A batch is scored in groups, with one matrix product each. This bounds queries times columns."""
GROUP_QUERIES = 2000
"""And this bounds the queries, each of which keeps some 50 kB of what was computed for it."""


class Searcher:
    """Searches one version of an index under one set of settings."""

    def __init__(self, reader: IndexReader, settings: QuerySettings) -> None:
        self.reader = reader
        self.settings = settings
        self._model = MODELS[settings.model]
        self._filtered = filters.by_settings(reader, settings)
        self.encoder: Encoder | None = None
        self._notes: tuple[str, ...] = ()
        if self._model.takes_encoder(settings):
            self._load_encoder()
        self._interpreter = Interpreter(
            stems=StemFinder(reader),
            has_syntax=settings.syntax,
            requires_every_word=self._model.is_a_set,
            is_lenient=self._model.is_default and not reader.analyzer.reads_labels,
            corrects=settings.correct,
            encoder=self.encoder,
            filtered=self._filtered,
        )

    def prepare(self, text: str) -> Query:
        """Analyse a text and apply its operators and the filters.

        Another Searcher may rank the Query too, if its model reads text in the same way.
        """
        if not isinstance(text, str):
            raise InputError(f"a query must be one string, not a {type(text).__name__}.")
        if len(text) > MAX_QUERY_LENGTH:
            raise InputError(
                f"the query has {len(text):,} characters; the limit is {MAX_QUERY_LENGTH:,}."
            )
        analysis, selection = self._interpreter.read(text)
        if not text.strip() and (self._filtered is not None or self.settings.sort != "score"):
            selection = Selection(is_a_match=True)  # no text: list what the filters let through
        query = self.query_of(text, analysis, selection)
        if self._interpreter.is_lenient and (matches := exact_matches(query)):
            return replace(query, exact_matches=matches)
        return query

    def query_of(self, text: str, analysis: Analysis, selection: Selection) -> Query:
        """Put a Query together, and narrow its selection to the filters of the settings."""
        selection = selection.within(self._filtered)._replace(notes=selection.notes + self._notes)
        return Query(self.reader, text, analysis, analysis.bag, selection)

    def search(self, queries: Iterable[Query]) -> Iterator[Results]:
        """For each query, the hits that a user should see, with their snippets."""
        for scored in self.score(queries, self.settings.n):
            page = page_of(scored)
            if self._is_used_up(scored, page):
                page = page_of(scored := self._scored(scored.query, hits=0))
            yield results_of(scored, page)

    def rank(self, queries: list[Query], depth: int, ties: Ints | None = None) -> Rankings:
        """For each query, its first `depth` documents and their scores, however weak. No snippets.

        `ties` has a sort key for each document, which orders those with equal scores.
        """
        for note in self._notes:  # rankings have no room for them
            notice(note)
        documents = self.reader.documents
        shape = len(queries), min(depth, len(documents))
        rankings = Rankings(np.full(shape, NOTHING, np.int32), np.zeros(shape, np.float32))
        for row, scored in enumerate(self.score(queries, depth)):
            among = scored.ranked() if self.settings.threshold is None else scored.worth_showing()
            columns, scores = scored.top(among, depth, ties)
            rankings.documents[row, : len(scores)] = documents.owners(columns)
            rankings.scores[row, : len(scores)] = scores
        return rankings

    def score(self, queries: Iterable[Query], hits: int = 0) -> Iterator[Scored]:
        """Rewrite, retrieve and rerank each query.

        `hits` is how many are wanted, so that a large index can score only a shortlist. With 0,
        every column is scored.
        """
        queries = list(queries)
        size = min(GROUP_QUERIES, GROUP_COSINES // max(self.reader.matrix.width, 1)) or 1
        for start in range(0, len(queries), size):
            group = list(map(self._rewritten, queries[start : start + size]))
            if len(queries) > size:  # copies, so that what is computed is dropped after use
                group = list(map(replace, group))
            cosines: list[Floats | None] = [None] * len(group)
            if self._model.is_latent and group[1:] and not self._has_shortlist(group[0], hits):
                vectors = np.stack([query.projection.vectors for query in group])
                cosines = list(denoised(self._at_rank(Projection(self.reader, vectors)).cosines()))
            while group:
                yield self._scored(group.pop(0), hits, cosines.pop(0))

    def rescored(self, scored: Scored, relevant: Ints, irrelevant: Ints) -> Scored:
        """Score all columns again, after feedback on these columns."""
        return self._scored(self._with_feedback(scored.query, relevant, irrelevant), hits=0)

    def _load_encoder(self) -> None:
        """Without the encoder, `neural` fails. The default model goes on, with a note."""
        try:
            if windows := self.reader.windows:
                from lsi_cli.encoder import query_encoder  # here, to save a plain index's start-up

                self.encoder = query_encoder(windows.encoder)
                if self._model.needs_encoder and not windows.stored_count:
                    self._notes = ("no document is prose in a language that the encoder knows.",)
            elif self._model.needs_encoder or self.settings.neural:
                raise SettingError("this index has no encoder. `lsi update --neural` adds one.")
        except LsiError as error:
            if self._model.needs_encoder:
                raise
            self._notes = (f"searched without the encoder: {error}",)

    def _with_feedback(self, query: Query, relevant: Ints, irrelevant: Ints) -> Query:
        from lsi_cli.search.rewrite import feedback  # here, to save other queries' start-up time

        if "feedback" not in self._model.options:
            return feedback.reweighted(query, relevant, irrelevant)
        return feedback.moved(self._scored(query, hits=0), relevant, irrelevant)

    def _rewritten(self, query: Query) -> Query:
        """The query with its embedding, its expansion and its feedback, as the settings ask."""
        settings = self.settings
        if self.encoder and query.embedding is None:
            embedding = neural.embedding_of(query.analysis, self.encoder, self._interpreter.stems)
            query = replace(query, embedding=embedding)
            if embedding is None and self._model.needs_encoder and query.analysis.terms:
                notes = *query.selection.notes, "the encoder knows no word of the query."
                query = replace(query, selection=query.selection._replace(notes=notes))
        if settings.expand:
            # Imported here, to save other queries' start-up time.
            from lsi_cli.search.rewrite.expansion import expanded

            query = expanded(query, settings, self._first_hits(query, settings.expand_documents))
        if not (settings.relevant or settings.irrelevant or settings.pseudo_feedback):
            return query
        relevant, irrelevant = (
            self._marked_columns(query, ids) for ids in (settings.relevant, settings.irrelevant)
        )
        if len(both := np.intersect1d(relevant, irrelevant)):
            (id,) = self.reader.documents.ids(self.reader.documents.owners(both[:1]))
            raise SettingError(f"'{id}' is marked both relevant and irrelevant.")
        if settings.pseudo_feedback:
            first = self._first_hits(query, settings.pseudo_feedback)
            relevant = np.union1d(relevant, np.setdiff1d(first, irrelevant))
        return self._with_feedback(query, relevant, irrelevant)

    def _scored(self, query: Query, hits: int, cosines: Floats | None = None) -> Scored:
        """Run the model. `hits` is as in `score`; `cosines`, per column, may come from a batch."""
        retrieval = Retrieval(query, self.settings, Scope(query.width))
        if self._model.is_latent:
            retrieval = retrieval._replace(projection=self._at_rank(query.projection))
        if self._model.is_default and query.can_rank:
            retrieval = retrieval._replace(words=word_scores(query, self.settings))
        if query.can_rank and self._has_shortlist(query, hits):
            scope = shortlist.shortlist(retrieval, self._model.nominators, hits)
            retrieval = retrieval._replace(scope=scope)
        if query.embedding is not None:
            columns = retrieval.scope.all_columns
            windows = neural.WindowScores.of(self.reader, query.embedding, columns)
            retrieval = retrieval._replace(windows=windows)
        if retrieval.projection:
            if cosines is None:
                cosines = denoised(retrieval.projection.cosines(retrieval.scope.columns))
            retrieval = retrieval._replace(cosines=cosines)
        if query.can_rank or self._model.is_a_set:
            return Scored(retrieval, self._model.score(retrieval))
        return Scored(retrieval, Scores.of(query, None, {}))

    def _has_shortlist(self, query: Query, hits: int) -> bool:
        is_wanted = bool(self._model.nominators) and hits > 0
        return is_wanted and shortlist.is_worthwhile(query, self.settings, hits)

    def _at_rank(self, projection: Projection) -> Projection:
        return projection.at(self.settings.rank, self.settings.sigma_exponent)

    def _is_used_up(self, scored: Scored, page: HitPage) -> bool:
        """Whether groups of hits have taken so much of a shortlist that the page is not full."""
        is_short = len(page.columns) < self.settings.n and page.has_groups
        return is_short and scored.retrieval.scope.columns is not None

    def _first_hits(self, query: Query, count: int) -> Ints:
        """The columns of the first hits, as a user would see them."""
        scored = self._scored(query, count)
        return scored.top(scored.worth_showing(), count).columns

    def _marked_columns(self, query: Query, ids: tuple[str, ...]) -> Ints:
        """The column of each of these documents. Of several passages, the best: the one shown."""
        if not ids:
            return NO_INTS
        total = self._scored(query, hits=0).scores.total
        columns, bounds = self.reader.documents.columns_of(find_documents(self.reader, ids))
        return np.unique([some[total[some].argmax()] for some in np.split(columns, bounds[1:-1])])
