"""The measures of ranking quality as trec_eval defines them, for all queries at once."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Self

import numpy as np

from lsi_cli.arrays import Floats, Ints, Mask, bounds_of, ratio
from lsi_cli.errors import SettingError, advice

DEPTH = 1000  # documents in a ranking, as at TREC
RECALL_LEVELS = np.arange(11) / 10
DEFAULT_METRICS = ("AP", "nDCG@10", "P@10", "R@100", "RR", "11pt")
SET_METRICS = ("SetP", "SetR", "SetF")


class Grades:
    """All judgments in flat arrays, ordered by query and then from the best grade down.

    `queries`, `documents`, `grades`, `is_relevant` and `ideal_ranks` have shape (judgments,).
    `relevant` counts each query's relevant documents, and has shape (size,).
    """

    def __init__(self, by_query: list[dict[int, int]], level: int = 1) -> None:
        """From the grade `level` up a document is relevant. nDCG goes by the grades alone."""
        rows = [(q, -grade, d) for q, grades in enumerate(by_query) for d, grade in grades.items()]
        self.queries, negated, self.documents = np.array(sorted(rows), np.int64).reshape(-1, 3).T
        self.grades = -negated
        self.size = len(by_query)
        self.is_relevant: Mask = self.grades >= level
        self.relevant = self.per_query(self.is_relevant)
        self.ideal_ranks = _positions_within_query(self.queries)

    def per_query(self, values: Floats | Ints | Mask) -> Floats:
        """Sum values of shape (judgments,) into shape (queries,)."""
        return np.bincount(self.queries, values, self.size).astype(float)


@dataclass(frozen=True)
class Judged:
    """Where rankings put the judged documents."""

    grades: Grades
    ranks: Floats  # per judgment, from 1; infinite for a document that was not found
    retrieved: Ints  # per query

    @classmethod
    def of(cls, rankings: Ints, grades: Grades) -> Self:
        """`rankings` has shape (queries, depth), and holds document numbers, padded with -1."""
        ranks = np.full(len(grades.queries), np.inf)
        rank_of = np.full(max(rankings.max(initial=0), grades.documents.max(initial=0)) + 2, np.inf)
        numbers = np.arange(1.0, rankings.shape[1] + 1)
        bounds = np.searchsorted(grades.queries, np.arange(grades.size + 1))
        for ranking, start, end in zip(rankings, bounds[:-1], bounds[1:], strict=True):
            rank_of[ranking] = numbers
            ranks[start:end] = rank_of[grades.documents[start:end]]
            rank_of[ranking] = np.inf
        return cls(grades, ranks, (rankings >= 0).sum(axis=1))

    def found(self, cutoff: float | Floats = np.inf) -> Floats:
        """Per query: the relevant documents up to this rank."""
        return self.grades.per_query(self._is_hit & (self.ranks <= cutoff))

    def divided_by_relevant(self, amounts: Floats) -> Floats:
        """Each query's amount over its number of relevant documents, or 0 if it has none."""
        return ratio(amounts, self.grades.relevant)

    def above(self, kind: Mask) -> Floats:
        """Per judgment: how many of its query's judgments in the mask `kind` rank no lower."""
        order = np.lexsort((self.ranks, self.grades.queries))
        running = bounds_of(kind[order].astype(int))
        counts = np.empty(len(order))
        counts[order] = (
            running[1:] - running[np.searchsorted(self.grades.queries, self.grades.queries)]
        )
        return counts

    @cached_property
    def _is_hit(self) -> Mask:
        return self.grades.is_relevant & np.isfinite(self.ranks)

    @cached_property
    def hits_so_far(self) -> Floats:
        """Per judgment: n for the nth relevant document that was found, and 0 for any other."""
        return self.above(self._is_hit) * self._is_hit


def average_precision(judged: Judged, cutoff: float = np.inf) -> Floats:
    precisions = judged.hits_so_far / judged.ranks * (judged.ranks <= cutoff)
    return judged.divided_by_relevant(judged.grades.per_query(precisions))


def reciprocal_rank(judged: Judged, cutoff: float = np.inf) -> Floats:
    return judged.grades.per_query(
        (judged.hits_so_far == 1) * (judged.ranks <= cutoff) / judged.ranks
    )


def ndcg(judged: Judged, cutoff: float = np.inf) -> Floats:
    def discounted(ranks: Floats) -> Floats:
        gains = judged.grades.grades.clip(0) * (ranks <= cutoff)
        return judged.grades.per_query(gains / np.log2(ranks + 1))

    return ratio(discounted(judged.ranks), discounted(judged.grades.ideal_ranks))


def r_precision(judged: Judged) -> Floats:
    return judged.divided_by_relevant(judged.found(judged.grades.relevant[judged.grades.queries]))


def bpref(judged: Judged) -> Floats:
    """The mean over relevant documents of 1 - min(nonrelevant above it, R) / min(R, N).

    R and N count the documents judged relevant and nonrelevant. One that is not found scores 0.
    """
    grades = judged.grades
    is_nonrelevant = (grades.grades >= 0) & ~grades.is_relevant
    relevant = grades.relevant[grades.queries]
    most = np.minimum(grades.per_query(is_nonrelevant)[grades.queries], relevant)
    penalties = ratio(np.minimum(judged.above(is_nonrelevant), relevant), most)
    return judged.divided_by_relevant(grades.per_query((judged.hits_so_far > 0) * (1 - penalties)))


def interpolated_precision(judged: Judged, recall: float) -> Floats:
    """The best precision at or beyond this recall."""
    grades = judged.grades
    best = np.zeros(judged.grades.size)
    # This rounds up, as trec_eval 9 does. Version 10 takes the nearest whole number.
    needed = (recall * grades.relevant + 0.9).astype(int)
    reached = judged.hits_so_far >= needed[grades.queries]
    np.maximum.at(best, grades.queries, reached * judged.hits_so_far / judged.ranks)
    return best


def precision_curve(judged: Judged) -> Floats:
    """Interpolated precision at recall 0, 0.1 ... 1, of shape (queries, 11)."""
    return np.column_stack([interpolated_precision(judged, level) for level in RECALL_LEVELS])


Metric = Callable[[Judged], Floats]
METRICS: dict[str, Metric] = {
    "AP": average_precision,
    "nDCG": ndcg,
    "RR": reciprocal_rank,
    "Rprec": r_precision,
    "Bpref": bpref,
    "11pt": lambda judged: precision_curve(judged).mean(axis=1),
    "SetP": lambda judged: ratio(judged.found(), judged.retrieved.astype(float)),
    "SetR": lambda judged: judged.divided_by_relevant(judged.found()),
    "SetF": lambda judged: ratio(2 * judged.found(), judged.retrieved + judged.grades.relevant),
}
AT_CUTOFF: dict[str, Callable[..., Floats]] = {
    "P": lambda judged, cutoff: judged.found(cutoff) / cutoff,
    "R": lambda judged, cutoff: judged.divided_by_relevant(judged.found(cutoff)),
    "nDCG": ndcg,
    "AP": average_precision,
    "RR": reciprocal_rank,
    "Success": lambda judged, cutoff: np.minimum(judged.found(cutoff), 1),
    "R_cap": lambda judged, cutoff: ratio(
        judged.found(cutoff), judged.grades.relevant.clip(0, cutoff)
    ),
}
METRIC_NAMES = [*(f"{name}@k" for name in AT_CUTOFF), *METRICS, "IPrec@0.x"]

# What BEIR and trec_eval call them, in lower case. A cutoff follows after "@", "_" or ".".
OTHER_NAMES = {
    "AP": "map map_cut",
    "nDCG": "ndcg_cut",
    "RR": "mrr recip_rank",
    "P": "precision",
    "R": "recall",
    "Success": "accuracy acc top_k_accuracy",
    "Rprec": "r-prec",
    "11pt": "11pt_avg",
    "IPrec": "iprec_at_recall",
    "SetP": "set_p",
    "SetR": "set_recall",
    "SetF": "set_f",
}
_BY_ANY_NAME = {
    other: name
    for name in (*METRICS, *AT_CUTOFF, "IPrec")
    for other in (name.lower(), *OTHER_NAMES.get(name, "").split())
}


def usual_name(name: str) -> str:
    """The name as ir_measures spells it: nDCG@10 for ndcg_cut_10. An unknown name is kept."""
    parts = re.fullmatch(r"(.+?)(?:[@_.]([0-9.]+))?", name.lower())
    # Bare, trec_eval's ndcg_cut stands for nine cutoffs, and not for none.
    if not parts or parts[1] not in _BY_ANY_NAME or parts[0].endswith("_cut"):
        return name
    return _BY_ANY_NAME[parts[1]] + (f"@{parts[2]}" if parts[2] else "")


def each_with_a_cutoff(names: list[str]) -> list[str]:
    """trec_eval's `P.5,10`, once it is split at the comma, stands for P.5 and P.10."""
    whole: list[str] = []
    for name in names:
        is_cutoff = name.isdecimal() and whole and whole[-1][-1:].isdecimal()
        whole.append(whole[-1].rstrip("0123456789") + name if is_cutoff else name)
    return whole


def metric_named(name: str) -> Metric:
    """The function for a name such as "P@10", which gives values of shape (queries,)."""
    name = usual_name(name)
    base, _, cutoff = name.partition("@")
    if name in METRICS:
        return METRICS[name]
    if base == "IPrec" and re.fullmatch(r"0(\.[0-9]+)?|1(\.0+)?", cutoff):
        return partial(interpolated_precision, recall=float(cutoff))
    if base not in AT_CUTOFF:
        raise SettingError(f"unknown metric '{name}'. {advice(name, METRIC_NAMES)}")
    if not re.fullmatch("[0-9]{1,4}", cutoff) or not 1 <= int(cutoff) <= DEPTH:
        raise SettingError(f"{base} needs a cutoff from 1 to {DEPTH}, as in {base}@10.")
    return partial(AT_CUTOFF[base], cutoff=int(cutoff))


def _positions_within_query(queries: Ints) -> Floats:
    """For sorted query numbers such as [0, 0, 0, 1, 1], gives [1, 2, 3, 1, 2]."""
    numbers: Floats = np.arange(1.0, len(queries) + 1) - np.searchsorted(queries, queries)
    return numbers
