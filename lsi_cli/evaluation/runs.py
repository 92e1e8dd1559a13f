"""Run judged queries through a model, and score and save the rankings."""

import re
from dataclasses import dataclass, field
from typing import NamedTuple
from urllib.parse import quote

import numpy as np

from lsi_cli.arrays import Floats, Ints
from lsi_cli.config import QuerySettings, StrPath
from lsi_cli.errors import LsiError
from lsi_cli.evaluation.judgments import Judgments
from lsi_cli.evaluation.metrics import METRICS, Judged, average_precision
from lsi_cli.evaluation.topics import Topic, join
from lsi_cli.progress import Progress
from lsi_cli.search.context import Search
from lsi_cli.search.models import MODELS
from lsi_cli.search.query import parse_query
from lsi_cli.search.ranking import best_first, best_passages, scored
from lsi_cli.store.snapshot import Snapshot

DEPTH = 1000


class Ranking(NamedTuple):
    documents: Ints
    scores: Floats


@dataclass(frozen=True)
class Run:
    """One model's rankings for the judged queries, and how good they are."""

    model: str
    rank: int | None  # None for a model that does not use the reduced space
    queries: int
    metrics: dict[str, float]  # means over the queries
    per_query: dict[str, dict[str, float]] = field(repr=False)
    _rankings: dict[str, Ranking] = field(repr=False, compare=False)
    _names: list[str] = field(repr=False, compare=False)

    @property
    def name(self) -> str:
        return self.model if self.rank is None else f"{self.model}-k{self.rank}"

    def write(self, path: StrPath) -> None:
        """Save the rankings as a TREC run."""
        try:
            with open(path, "w", encoding="utf-8", errors="backslashreplace") as file:
                for query, (documents, scores) in self._rankings.items():
                    for rank, (document, score) in enumerate(zip(documents, scores, strict=True)):
                        id = _column(self._names[document])
                        # Nine digits tell any two float32 apart, so ties stay as they were.
                        file.write(f"{_column(query)} Q0 {id} {rank + 1} {score:.9g} {self.name}\n")
        except OSError as error:
            raise LsiError(f"cannot write {path}: {error.strerror}.") from None


def evaluate(
    snapshot: Snapshot,
    queries: dict[str, str],
    judgments: Judgments,
    how_to_join: str,
    variants: list[QuerySettings],
    progress: Progress,
) -> list[Run]:
    def fit(topics: list[Topic]) -> float:
        rankings = (_rank(snapshot, topic, QuerySettings(model="bm25"), None) for topic in topics)
        found = (Judged.of(r.documents, t.grades) for r, t in zip(rankings, topics, strict=True))
        return sum(map(average_precision, found)) / max(len(topics), 1)

    topics, names = join(queries, judgments, snapshot.catalog.head_ids(), how_to_join, fit)
    # As in trec_eval, tied documents go by their ids, descending.
    columns = list(map(_column, names))
    tie_order = np.argsort(sorted(range(len(names)), key=columns.__getitem__, reverse=True))
    tie_order = tie_order[np.arange(len(names)) - snapshot.catalog.parts]

    runs: list[Run] = []
    for settings in variants:
        rankings, per_query = {}, {}
        for done, topic in enumerate(topics):
            progress("Evaluating", len(runs) * len(topics) + done, len(variants) * len(topics))
            rankings[topic.id] = _rank(snapshot, topic, settings, tie_order)
            judged = Judged.of(rankings[topic.id].documents, topic.grades)
            per_query[topic.id] = {name: metric(judged) for name, metric in METRICS.items()}
        means = {name: sum(q[name] for q in per_query.values()) / len(topics) for name in METRICS}
        rank = settings.rank if MODELS[settings.model].latent else None
        runs.append(Run(settings.model, rank, len(topics), means, per_query, rankings, names))
    return runs


def _rank(snapshot: Snapshot, topic: Topic, settings: QuerySettings, ties: Ints | None) -> Ranking:
    search = Search(snapshot, parse_query(topic.text, snapshot), settings)
    scores, ranked = scored(search)
    rows = best_first(scores, best_passages(search, scores, ranked), DEPTH, ties)
    return Ranking(rows - snapshot.catalog.parts[rows], scores[rows])


def _column(id: str) -> str:
    """An id without white space, which would start another column."""
    return id if id.isalnum() else re.sub(r"\s", lambda space: quote(space[0]), id)
