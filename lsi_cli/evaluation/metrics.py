"""The measures of one ranking's quality, as trec_eval defines them."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Self

import numpy as np

from lsi_cli.arrays import Floats, Ints

RECALL_LEVELS = np.arange(11) / 10


@dataclass(frozen=True)
class Judged:
    """A ranking beside its query's judgments."""

    gains: Ints  # of the ranked documents, in order; 0 unless relevant
    ideal: Ints  # of all the relevant documents, best first

    @classmethod
    def of(cls, ranking: Ints, grades: dict[int, int]) -> Self:
        relevant = {document: grade for document, grade in grades.items() if grade > 0}
        gains = np.array([relevant.get(document, 0) for document in ranking.tolist()], int)
        return cls(gains, np.array(sorted(relevant.values(), reverse=True), int))

    @cached_property
    def ranks(self) -> Ints:
        """Of the relevant documents that were found, from 1."""
        return np.flatnonzero(self.gains) + 1

    @cached_property
    def precisions(self) -> Floats:
        """At each of those ranks."""
        return np.arange(1, len(self.ranks) + 1) / self.ranks

    def share_of_relevant(self, amount: float) -> float:
        return float(amount / len(self.ideal)) if len(self.ideal) else 0.0


def average_precision(judged: Judged) -> float:
    return judged.share_of_relevant(judged.precisions.sum())


def precision(judged: Judged, cutoff: int) -> float:
    return int(np.count_nonzero(judged.gains[:cutoff])) / cutoff


def recall(judged: Judged, cutoff: int) -> float:
    return judged.share_of_relevant(int(np.count_nonzero(judged.gains[:cutoff])))


def reciprocal_rank(judged: Judged) -> float:
    return 1 / int(judged.ranks[0]) if len(judged.ranks) else 0.0


def ndcg(judged: Judged, cutoff: int) -> float:
    def discounted(gains: Ints) -> float:
        return float((gains / np.log2(np.arange(len(gains)) + 2)).sum())

    best = discounted(judged.ideal[:cutoff])
    return discounted(judged.gains[:cutoff]) / best if best else 0.0


def precision_curve(judged: Judged) -> Floats:
    """The best precision at or beyond each recall level."""
    best_from = np.append(np.maximum.accumulate(judged.precisions[::-1])[::-1], 0)
    needed = (RECALL_LEVELS * len(judged.ideal) + 0.9).astype(int)  # trec_eval's rounding
    curve: Floats = np.take(best_from, needed - 1, mode="clip")
    return curve


METRICS: dict[str, Callable[[Judged], float]] = {
    "AP": average_precision,
    "nDCG@10": partial(ndcg, cutoff=10),
    "P@10": partial(precision, cutoff=10),
    "R@100": partial(recall, cutoff=100),
    "RR": reciprocal_rank,
    "11pt": lambda judged: float(precision_curve(judged).mean()),
}
