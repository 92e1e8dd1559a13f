"""Rank the judged queries under every variant, score the rankings, and compare them."""

import os
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lsi_cli.arrays import Floats, Ints
from lsi_cli.config import QuerySettings, StrPath
from lsi_cli.errors import InputError, SettingError, option_name
from lsi_cli.evaluation.judgments import Judgments
from lsi_cli.evaluation.metrics import (
    DEPTH,
    SET_METRICS,
    Grades,
    Judged,
    average_precision,
    metric_named,
    precision_curve,
    usual_name,
)
from lsi_cli.evaluation.runs import Run, RunDetails
from lsi_cli.evaluation.significance import holm, paired_p_value
from lsi_cli.evaluation.simulation import Simulation
from lsi_cli.evaluation.smart_boolean import BooleanQuery, as_typed
from lsi_cli.evaluation.topics import JoinedTopics, JudgedQuery, join
from lsi_cli.evaluation.trec_runs import escaped_id, read_run
from lsi_cli.evaluation.variants import Variant, by_matrix
from lsi_cli.progress import Progress
from lsi_cli.search.models import MODELS
from lsi_cli.search.ranking import NOTHING, Rankings
from lsi_cli.search.retrieve.query import Query
from lsi_cli.search.searcher import Searcher
from lsi_cli.store.reader import IndexReader


class System(NamedTuple):
    """What one row of the table is made from."""

    model: str
    rank: int | None
    settings: dict[str, str]
    rankings: Rankings
    names: list[str]  # the ids of the documents, by the numbers in `rankings`
    above_threshold: Ints | None  # (queries, depth): the documents that reach --threshold
    asked_ranks: tuple[int | None, ...] = (None,)  # several, if all were lowered to `rank`


def joined_topics(
    reader: IndexReader, queries: dict[str, str], judgments: Judgments, how: str
) -> JoinedTopics:
    """Join the queries and judgments to this index's documents. `how` is a key of JOINS."""
    if not len(reader.documents):
        raise InputError("the index has no documents to evaluate.")

    def quality(topics: list[JudgedQuery]) -> float:
        if not topics:
            return 0
        settings = QuerySettings(model="bm25", syntax=False)
        found = (
            Searcher(reader, settings)
            .rank(_prepared_queries(reader, settings, topics), 100)
            .documents
        )
        return float(average_precision(Judged.of(found, Grades([t.grades for t in topics]))).mean())

    return join(queries, judgments, reader.documents.ids(), how, quality)


def evaluate(
    reader: IndexReader,
    joined: JoinedTopics,
    variants: list[Variant],
    metrics: list[str],
    others: list[StrPath],
    simulated: int,
    progress: Progress,
) -> list[Run]:
    """A run for each variant, and then one for each run file in `others`.

    With `simulated` above 0, that many hits are marked by the judgments, and each variant gives
    two runs: before feedback and after it.
    """
    for name in metrics:
        metric_named(name)
    threshold = next(
        (v.settings.threshold for v in variants if v.settings.threshold is not None), None
    )
    if simulated and (others or threshold is not None):
        raise SettingError(
            f"{option_name('simulate_feedback')} goes with neither "
            f"{option_name('compare')} nor {option_name('threshold')}."
        )
    from_files = [_system_from_file(path, joined, threshold) for path in others]

    # As in trec_eval, tied documents go by their ids, descending.
    columns = list(map(escaped_id, joined.names[: len(reader.documents)]))
    ties = np.argsort(sorted(range(len(columns)), key=columns.__getitem__, reverse=True))

    systems: dict[int, list[System]] = {}
    topics = joined.topics
    simulation = None
    for factored, group in by_matrix(reader, variants, progress):
        # Models that read text alike share their queries, and so all that is looked up for those.
        prepared: dict[tuple[bool, bool], list[Query]] = {}
        for number, variant in group.items():
            progress("Evaluating", len(systems), len(variants))
            settings = variant.settings
            reading = MODELS[settings.model].is_a_set, MODELS[settings.model].is_default
            if reading not in prepared:
                prepared[reading] = _prepared_queries(factored, settings, joined.topics)
            queries = prepared[reading]
            searcher = Searcher(factored, replace(settings, threshold=None))
            described = variant.described(with_marks=bool(settings.pseudo_feedback))
            if simulated:
                simulation = simulation or Simulation(searcher, queries, joined, simulated, ties)
                topics = simulation.residual_topics
                before, after = simulation.rank(searcher, queries, ties)
                rows = [(described, before), (variant.described(with_marks=True), after)]
            else:
                rows = [(described, _ranked(searcher, queries, topics, DEPTH, ties))]
            above = None
            if threshold is not None:
                above = _ranked(
                    Searcher(factored, settings), queries, topics, len(ties), ties
                ).documents
            asked = (variants[number].settings.rank,)
            systems[number] = [
                System(settings.model, settings.rank, *row, joined.names, above, asked)
                for row in rows
            ]

    ordered = [system for number in sorted(systems) for system in systems[number]]
    return _scored_runs([*_distinct(ordered), *from_files], joined._replace(topics=topics), metrics)


def _distinct(systems: list[System]) -> list[System]:
    """Join the systems that became the same when their ranks were lowered to fit the index."""
    found: dict[object, System] = {}
    for system in systems:
        key = system.model, system.rank, *system.settings.items()
        earlier = found[key].asked_ranks if key in found else ()
        found[key] = system._replace(asked_ranks=earlier + system.asked_ranks)
    return list(found.values())


def _ranked(
    searcher: Searcher, queries: list[Query], topics: list[JudgedQuery], depth: int, ties: Ints
) -> Rankings:
    """The best `depth` documents for each query, without the one that its topic ignores.

    `ties` has shape (documents,). Of two documents with one score, the lower value goes first.
    """
    if all(topic.ignored == NOTHING for topic in topics):
        return searcher.rank(queries, depth, ties)
    documents, scores = _without_ignored(searcher.rank(queries, depth + 1, ties), topics)
    return Rankings(documents[:, :depth], scores[:, :depth])


def _without_ignored(rankings: Rankings, topics: list[JudgedQuery]) -> Rankings:
    """Drop each topic's ignored document. Those below it move up, and no score changes."""
    is_ignored = rankings.documents == np.array([[topic.ignored] for topic in topics])
    order = np.argsort(is_ignored, axis=1, kind="stable")
    documents = np.take_along_axis(np.where(is_ignored, NOTHING, rankings.documents), order, axis=1)
    return Rankings(documents, np.take_along_axis(rankings.scores, order, axis=1))


def _prepared_queries(
    reader: IndexReader, settings: QuerySettings, topics: list[JudgedQuery]
) -> list[Query]:
    """A Query for each topic. A file of Boolean expressions turns the operators on."""
    if settings.model == "boolean" and any(isinstance(t.text, BooleanQuery) for t in topics):
        settings = replace(settings, syntax=True)
    searcher = Searcher(reader, settings)
    queries = []
    for topic in topics:
        try:
            queries.append(
                searcher.prepare(as_typed(topic.text) if settings.syntax else topic.text)
            )
        except InputError as error:
            raise InputError(f"query {topic.id}: {error}") from None
    return queries


def _system_from_file(path: StrPath, joined: JoinedTopics, threshold: float | None) -> System:
    """Another program's rankings, from a run file."""
    rankings, names = read_run(path, joined, needs_scores=threshold is not None)
    rankings = _without_ignored(rankings, joined.topics)
    above = None
    if threshold is not None:
        above = np.where(rankings.scores >= threshold, rankings.documents, NOTHING)
    return System(os.fspath(path), None, {}, rankings, names, above)


def _scored_runs(systems: list[System], joined: JoinedTopics, metrics: list[str]) -> list[Run]:
    """Score each system, and test its difference from the first for significance."""
    topics = joined.topics
    grades = Grades([topic.grades for topic in topics], joined.level)
    judged = [Judged.of(system.rankings.documents, grades) for system in systems]
    values = [
        _metric_values(system, one, metrics) for system, one in zip(systems, judged, strict=True)
    ]
    p_values = {
        name: holm([paired_p_value(other[name], values[0][name]) for other in values[1:]])
        for name in (metrics if values[1:] else ())
    }
    keys = {key for system in systems for key in system.settings}
    varied = set()
    # A name has only the settings that vary. Expansion and feedback also vary by being absent.
    for key in keys:
        used = {
            s.settings.get(key)
            for s in systems
            if key in s.settings or key in ("expand", "feedback")
        }
        varied |= {key} if len(used) > 1 else set()

    runs = []
    for number, (system, by_metric) in enumerate(zip(systems, values, strict=True)):
        words = [value for key, value in system.settings.items() if key in varied]
        asked_as = [_run_name(system.model, words, rank) for rank in system.asked_ranks]
        rows = np.column_stack(list(by_metric.values())).tolist()
        runs.append(
            Run(
                _run_name(system.model, words, system.rank),
                system.model,
                system.rank,
                system.settings,
                len(topics),
                {name: float(by_metric[name].mean()) for name in by_metric},
                {name: p_values[name][number - 1] for name in p_values if number},
                precision_curve(judged[number]).mean(axis=0).tolist(),
                {
                    t.id: dict(zip(by_metric, row, strict=True))
                    for t, row in zip(topics, rows, strict=True)
                },
                RunDetails(topics, system.rankings, system.names, joined.origin, asked_as),
            )
        )
    return runs


def _run_name(model: str, words: list[str], rank: int | None) -> str:
    return " ".join([model, *words, *([f"k{rank}"] if rank else [])])


def _metric_values(system: System, judged: Judged, metrics: list[str]) -> dict[str, Floats]:
    """By metric, its values of shape (queries,). Set metrics obey the threshold."""
    above = system.above_threshold
    as_set = judged if above is None else Judged.of(above, judged.grades)
    return {
        name: metric_named(name)(as_set if usual_name(name) in SET_METRICS else judged)
        for name in metrics
    }
