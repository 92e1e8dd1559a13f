"""The default model: a weighted sum of signals in three stages, and then the exact-match rules.

The first stage scores the columns in scope. The second rescores the best of them by their vectors,
and the third reads the tokens of the best of those.
"""

import numpy as np

from lsi_cli.arrays import Floats, Ints, Mask
from lsi_cli.search.rerank.candidate_texts import FeatureReader
from lsi_cli.search.rerank.conflicts import CONFLICT_COPY, conflict_penalties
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
from lsi_cli.search.retrieve.retrieval import Retrieval, Scores
from lsi_cli.search.retrieve.shortlist import Nominate
from lsi_cli.search.retrieve.top_scores import highest

READ = 40
"""The candidates of the third stage. Reading tokens is the costliest step, and with more candidates
the first ten hardly change.
"""
MARGIN = 0.1  # by which the last of a rule's winners leads the best of their rivals


def hybrid(retrieval: Retrieval) -> Scores:
    """Score every place in scope."""
    first_signals, abstentions = _first_stage(retrieval)
    score = _WeightedSum(retrieval, first_signals, abstentions)
    eligible = retrieval.allowed(score.total > 0)
    matrix = retrieval.query.reader.matrix
    if matrix.text_width < matrix.width:  # the later stages need text
        eligible &= retrieval.scope.all_columns < matrix.text_width
    if len(places := highest(score.early_total(), eligible, CANDIDATES)):
        score.add(places, _second_stage(retrieval, places, first_signals))
        best = np.sort(places[(-score.early_total()[places]).argsort(kind="stable")[:READ]])
        score.add(best, _third_stage(retrieval, best, among=places))
    total = score.total
    parts = score.parts
    if (lowered := conflict_penalties(retrieval, total, first_signals)) is not None:
        parts[CONFLICT_COPY] = lowered
        total = total + lowered
    for name, boosts in _exact_match_boosts(retrieval, total):
        parts[name] = parts.get(name, 0) + boosts
        total = total + boosts
    assert retrieval.words
    del parts["words"]  # which is explained term by term
    return Scores(total, retrieval.words.per_entry * score.weights["words"], parts)


class _WeightedSum:
    """The weighted signals so far, and their total. Each has a value for every place in scope."""

    def __init__(
        self, retrieval: Retrieval, first: dict[str, Floats], abstentions: dict[str, Mask]
    ) -> None:
        self._retrieval = retrieval
        self._abstentions = abstentions
        is_moved = retrieval.query.moved is not None
        self.weights = {
            signal.name: np.float32(signal.weight * (signal.feedback_boost if is_moved else 1))
            for signal in SIGNALS
        }
        self.parts: dict[str, Floats] = {name: self.weights[name] * first[name] for name in first}
        self.total: Floats = sum(self.parts.values(), np.zeros(retrieval.scope.size, np.float32))
        self._keep_ranks()

    def add(self, places: Ints, signals: dict[str, Floats]) -> None:
        """Add a later stage's signals, each of which has a value for each of `places`."""
        columns = self._retrieval.scope.columns_at(places)
        penalty = short_text_penalty(self._retrieval.query.reader, columns)
        for name, values in signals.items():
            self.parts[name] = np.zeros_like(self.total)
            self.parts[name][places] = weighted = self.weights[name] * penalty * values
            self.total[places] += weighted
        self._keep_ranks()

    def early_total(self) -> Floats:
        """The total by which candidates are chosen. See `FirstStage.early_share`."""
        total = self.total
        for name, stage, *_ in SIGNALS:
            if isinstance(stage, FirstStage) and stage.early_share < 1 and name in self.parts:
                total = total - (1 - stage.early_share) * self.parts[name]
        return total

    def _keep_ranks(self) -> None:
        """Where a signal abstains, give it the value with which that place keeps its rank.

        Say that without the signal a place lies between the third and the fourth of the judged
        places. It is then put between the third and the fourth of them with the signal.
        """
        for name, abstains in self._abstentions.items():
            judged = self._retrieval.allowed(~abstains)
            if not judged.any():
                continue
            without = self.total - self.parts[name]
            before = np.sort(without[judged])
            after = np.sort(self.total[judged])
            gains = np.interp(without[abstains], before, after - before) * (without[abstains] > 0)
            self.parts[name][abstains] = gains
            self.total[abstains] = without[abstains] + gains


def nominators() -> tuple[Nominate, ...]:
    """The functions that make up a large index's shortlist."""
    stages = (signal.stage for signal in SIGNALS)
    return tuple(s.nominate for s in stages if isinstance(s, FirstStage) and s.nominate)


def _first_stage(retrieval: Retrieval) -> tuple[dict[str, Floats], dict[str, Mask]]:
    """By name, the signals' values per place; and the places where a signal abstains, if any."""
    values = {}
    abstentions = {}
    for name, stage, *_ in SIGNALS:
        if isinstance(stage, FirstStage) and (found := stage.function(retrieval)) is not None:
            values[name] = found
            if stage.abstains and (abstains := stage.abstains(retrieval)).any():
                abstentions[name] = abstains
    return values, abstentions


def _second_stage(
    retrieval: Retrieval, places: Ints, first_signals: dict[str, Floats]
) -> dict[str, Floats]:
    """By name, the unweighted values for `places`. Each signal sees those before it."""
    assert retrieval.projection
    columns = retrieval.scope.columns_at(places)
    rank = retrieval.projection.vectors.shape[-1]
    vectors = retrieval.query.reader.space.column_vectors(columns, rank)
    signals = {name: values[places] for name, values in first_signals.items()}
    for signal in SIGNALS:
        if isinstance(signal.stage, SecondStage):
            candidates = Candidates(retrieval, columns, vectors, signals)
            signals = signals | {signal.name: signal.stage.function(candidates)}
    return {name: values for name, values in signals.items() if name not in first_signals}


def _third_stage(retrieval: Retrieval, places: Ints, among: Ints) -> dict[str, Floats]:
    """By name, the unweighted values for `places`, which are the best `among` more."""
    assert retrieval.words
    scope = retrieval.scope
    reader = retrieval.query.remembered(FeatureReader, retrieval.words)
    texts = reader.read(scope.columns_at(places), scope.columns_at(among))
    penalty = quotation_penalty(texts)
    signals: dict[str, Floats] = {}
    for signal in SIGNALS:
        if isinstance(signal.stage, ThirdStage):
            values = signal.stage.function(texts)
            signals[signal.name] = penalty * (
                as_shares(values) if signal.stage.is_relative else values
            )
    return signals


def _exact_match_boosts(retrieval: Retrieval, total: Floats) -> list[tuple[str, Floats]]:
    """For each rule in turn, its name and what it adds per place to put its winners first."""
    scope = retrieval.scope
    found = []
    for name, winners, rivals, _ in retrieval.query.exact_matches:
        wins = scope.mask(winners)
        loses = ~wins if rivals is None else scope.mask(rivals) & ~wins
        wins = retrieval.allowed(wins)
        loses = retrieval.allowed(loses)
        if wins.any():
            gap = total[loses].max(initial=0) + MARGIN - total[wins].min()
            found.append((name, wins * np.float32(max(gap, 0))))
            total = total + found[-1][1]
    return found
