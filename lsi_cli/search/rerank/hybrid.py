"""The default model: a weighted sum of signals in two stages, and then the exact-match rules.

The first stage scores the columns in scope, and chooses the candidates that the second rescores.
"""

import numpy as np

from lsi_cli.arrays import Floats, Ints
from lsi_cli.search.rerank.signals import (
    PENALTIES,
    SIGNALS,
    Candidates,
    FirstStage,
    SecondStage,
    as_shares,
)
from lsi_cli.search.rerank.texts import TextReader
from lsi_cli.search.retrieve.query import Retrieval, Scores
from lsi_cli.search.retrieve.selection import best_first
from lsi_cli.search.retrieve.shortlist import Nominate

CANDIDATES = 100
MARGIN = 0.1  # by which the last of a rule's winners leads the best of their rivals


def hybrid(retrieval: Retrieval) -> Scores:
    is_moved = retrieval.query.moved is not None
    weights = {
        s.name: np.float32(s.weight * (s.feedback_boost if is_moved else 1)) for s in SIGNALS
    }
    first = {
        s.name: s.stage.function(retrieval) for s in SIGNALS if isinstance(s.stage, FirstStage)
    }
    parts = {name: weights[name] * values for name, values in first.items()}
    total = sum(parts.values(), np.zeros(retrieval.scope.size, np.float32))

    if len(places := np.sort(best_first(total, retrieval.allowed(total > 0), CANDIDATES))):
        for name, values in _second_stage(retrieval, places, first).items():
            parts[name] = np.zeros(retrieval.scope.size, np.float32)
            parts[name][places] = weighted = weights[name] * values
            total[places] += weighted
    for name, boosts in _exact_match_boosts(retrieval, total):
        parts[name], total = parts.get(name, 0) + boosts, total + boosts
    assert retrieval.words
    del parts["words"]  # which is explained term by term
    return Scores(total, retrieval.words.per_entry * weights["words"], parts)


def nominators() -> list[Nominate]:
    stages = (signal.stage for signal in SIGNALS)
    return [s.nominate for s in stages if isinstance(s, FirstStage) and s.nominate]


def _second_stage(
    retrieval: Retrieval, places: Ints, first: dict[str, Floats]
) -> dict[str, Floats]:
    """Its signals for the candidates at these places: penalised, but not yet weighted."""
    assert retrieval.words and retrieval.projection
    columns, texts = (
        retrieval.scope.columns_at(places),
        TextReader(retrieval.query, retrieval.words),
    )
    rank = retrieval.projection.vectors.shape[-1]
    vectors = retrieval.query.reader.space.column_vectors(columns, rank)
    signals = {name: values[places] for name, values in first.items()}
    candidates = Candidates(retrieval, columns, vectors, texts, texts.features(columns), signals)
    for signal in SIGNALS:
        if isinstance(signal.stage, SecondStage):
            values = signal.stage.function(candidates)
            values = as_shares(values) if signal.stage.is_relative else values
            candidates = candidates._replace(signals=candidates.signals | {signal.name: values})
    kept = np.prod([penalty(candidates) for penalty in PENALTIES], axis=0)
    return {name: kept * values for name, values in candidates.signals.items() if name not in first}


def _exact_match_boosts(retrieval: Retrieval, total: Floats) -> list[tuple[str, Floats]]:
    """What each rule must add, in turn, so that its winners come before their rivals."""
    scope, found = retrieval.scope, []
    for name, winners, rivals in retrieval.query.exact_matches:
        wins = scope.mask(winners)
        loses = ~wins if rivals is None else scope.mask(rivals) & ~wins
        wins, loses = retrieval.allowed(wins), retrieval.allowed(loses)
        if wins.any():
            gap = total[loses].max(initial=0) + MARGIN - total[wins].min()
            found.append((name, wins * np.float32(max(gap, 0))))
            total = total + found[-1][1]
    return found
