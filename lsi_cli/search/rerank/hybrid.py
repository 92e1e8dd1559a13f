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
    first, abstentions = _first_stage(retrieval)
    score = _Sum(retrieval, first, abstentions)
    eligible = retrieval.allowed(score.total > 0)
    if len(places := np.sort(best_first(score.early_total(), eligible, CANDIDATES))):
        score.add(places, _second_stage(retrieval, places, first))
        places = np.sort(places[(-score.early_total()[places]).argsort(kind="stable")[:READ]])
        score.add(places, _third_stage(retrieval, places))
    total, parts = score.total, score.parts
    for name, boosts in _exact_match_boosts(retrieval, total):
        parts[name] = parts.get(name, 0) + boosts
        total = total + boosts
    assert retrieval.words
    del parts["words"]  # which is explained term by term
    return Scores(total, retrieval.words.per_entry * score.weights["words"], parts)


class _Sum:
    """The weighted signals so far, and their total. Each has a value for every place in scope."""

    def __init__(
        self, retrieval: Retrieval, first: dict[str, Floats], abstentions: dict[str, Mask]
    ) -> None:
        self._retrieval, self._abstentions = retrieval, abstentions
        is_moved = retrieval.query.moved is not None
        self.weights = {
            signal.name: np.float32(signal.weight * (signal.feedback_boost if is_moved else 1))
            for signal in SIGNALS
        }
        self.parts: dict[str, Floats] = {name: self.weights[name] * first[name] for name in first}
        self.total: Floats = sum(self.parts.values(), np.zeros(retrieval.scope.size, np.float32))
        self._keep_ranks()

    def add(self, places: Ints, signals: dict[str, Floats]) -> None:
        """A later stage's signals, which have a value for each of these places."""
        columns = self._retrieval.scope.columns_at(places)
        kept = short_text_penalty(self._retrieval.query.reader, columns)
        for name, values in signals.items():
            self.parts[name] = np.zeros_like(self.total)
            self.parts[name][places] = weighted = self.weights[name] * kept * values
            self.total[places] += weighted
        self._keep_ranks()

    def early_total(self) -> Floats:
        """The total by which candidates are chosen."""
        total = self.total
        for name, stage, *_ in SIGNALS:
            if isinstance(stage, FirstStage) and stage.early_share < 1 and name in self.parts:
                total = total - (1 - stage.early_share) * self.parts[name]
        return total

    def _keep_ranks(self) -> None:
        """Where a signal abstains, give it the value with which that place keeps its rank.

        One that lay between the third and the fourth of the others without the signal is put
        between their third and fourth with it.
        """
        for name, abstains in self._abstentions.items():
            judged = self._retrieval.allowed(~abstains)
            if not judged.any():
                continue
            without = self.total - self.parts[name]
            before, after = np.sort(without[judged]), np.sort(self.total[judged])
            gains = np.interp(without[abstains], before, after - before) * (without[abstains] > 0)
            self.parts[name][abstains] = gains
            self.total[abstains] = without[abstains] + gains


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
