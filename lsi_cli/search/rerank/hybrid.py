"""The default model: a weighted sum of signals in three stages, and then the exact-match rules.

The first stage scores the columns in scope. The second rescores the best of them by their vectors,
and the third reads the tokens of the best of those.
"""

import numpy as np

from lsi_cli.arrays import Floats, Ints, Mask
from lsi_cli.search.rerank.signals import (
    CANDIDATES,
    SIGNALS,
    Candidates,
    FirstStage,
    SecondStage,
    ThirdStage,
    as_shares,
    quotation_penalty,
    short_text_penalty,
)
from lsi_cli.search.rerank.texts import read_texts
from lsi_cli.search.retrieve.query import Retrieval, Scores
from lsi_cli.search.retrieve.selection import best_first
from lsi_cli.search.retrieve.shortlist import Nominate

READ = 40
"""Reading tokens is the costliest step. With more candidates read, the first ten hardly change."""
MARGIN = 0.1  # by which the last of a rule's winners leads the best of their rivals


def hybrid(retrieval: Retrieval) -> Scores:
    is_moved = retrieval.query.moved is not None
    weights = {
        s.name: np.float32(s.weight * (s.feedback_boost if is_moved else 1)) for s in SIGNALS
    }
    first, abstentions = _first_stage(retrieval)
    parts = {name: weights[name] * values for name, values in first.items()}
    total = sum(parts.values(), np.zeros(retrieval.scope.size, np.float32))

    def add(places: Ints, signals: dict[str, Floats]) -> None:
        kept = short_text_penalty(retrieval.query.reader, retrieval.scope.columns_at(places))
        for name, values in signals.items():
            parts[name] = np.zeros_like(total)
            parts[name][places] = weighted = weights[name] * kept * values
            total[places] += weighted
        keep_ranks()

    def keep_ranks() -> None:
        for name, abstains in abstentions.items():
            others = total - parts[name]
            parts[name][abstains] = _rank_keeping(retrieval, others, total, abstains)
            total[abstains] = (others + parts[name])[abstains]

    keep_ranks()
    if len(places := np.sort(best_first(total, retrieval.allowed(total > 0), CANDIDATES))):
        add(places, _second_stage(retrieval, places, first))
        places = np.sort(places[(-total[places]).argsort(kind="stable")[:READ]])
        add(places, _third_stage(retrieval, places))
    for name, boosts in _exact_match_boosts(retrieval, total):
        parts[name], total = parts.get(name, 0) + boosts, total + boosts
    assert retrieval.words
    del parts["words"]  # which is explained term by term
    return Scores(total, retrieval.words.per_entry * weights["words"], parts)


def nominators() -> tuple[Nominate, ...]:
    stages = (signal.stage for signal in SIGNALS)
    return tuple(s.nominate for s in stages if isinstance(s, FirstStage) and s.nominate)


def _first_stage(retrieval: Retrieval) -> tuple[dict[str, Floats], dict[str, Mask]]:
    """The signals' values, and for those that cannot judge every place, where they abstain."""
    values, abstentions = {}, {}
    for name, stage, *_ in SIGNALS:
        if isinstance(stage, FirstStage) and (found := stage.function(retrieval)) is not None:
            values[name] = found
            if stage.abstains and (abstains := stage.abstains(retrieval)).any():
                abstentions[name] = abstains
    return values, abstentions


def _rank_keeping(retrieval: Retrieval, before: Floats, after: Floats, abstains: Mask) -> Floats:
    """What to add where a signal abstains, so that those places keep their ranks.

    The signal took the other places from `before` to `after`. A place that lay between their
    third and their fourth best is put between their new third and fourth.
    """
    judged = retrieval.allowed(~abstains)
    if not judged.any():
        return np.zeros(np.count_nonzero(abstains), np.float32)
    old, new = np.sort(before[judged]), np.sort(after[judged])
    gains: Floats = np.interp(before[abstains], old, new - old) * (before[abstains] > 0)
    return gains


def _second_stage(
    retrieval: Retrieval, places: Ints, first: dict[str, Floats]
) -> dict[str, Floats]:
    assert retrieval.projection
    columns, rank = retrieval.scope.columns_at(places), retrieval.projection.vectors.shape[-1]
    vectors = retrieval.query.reader.space.column_vectors(columns, rank)
    signals = {name: values[places] for name, values in first.items()}
    for signal in SIGNALS:
        if isinstance(signal.stage, SecondStage):
            candidates = Candidates(retrieval, columns, vectors, signals)
            signals = signals | {signal.name: signal.stage.function(candidates)}
    return {name: values for name, values in signals.items() if name not in first}


def _third_stage(retrieval: Retrieval, places: Ints) -> dict[str, Floats]:
    assert retrieval.words
    texts = read_texts(retrieval.query, retrieval.words, retrieval.scope.columns_at(places))
    kept = quotation_penalty(texts)
    signals: dict[str, Floats] = {}
    for signal in SIGNALS:
        if isinstance(signal.stage, ThirdStage):
            values = signal.stage.function(texts)
            signals[signal.name] = kept * (
                as_shares(values) if signal.stage.is_relative else values
            )
    return signals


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
