"""Weighting schemes: a local weight times a global weight, then each column's scale."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from lsi_cli.arrays import Floats, Ints, ratio
from lsi_cli.errors import SettingError, choose
from lsi_cli.matrix.counts import Postings

LEAST_WEIGHT = 1e-3
"""Global weights stop here, so that a term which is in every document still finds them."""


def _augmented(counts: Floats, columns: Ints) -> Floats:
    largest = np.zeros(columns.max(initial=0) + 1, counts.dtype)
    np.maximum.at(largest, columns, counts)
    return 0.5 + 0.5 * ratio(counts, largest[columns])


def _entropy(postings: Postings) -> Floats:
    terms, documents = postings.shape
    if documents == 1:
        return np.ones(terms)
    # With p = f / total, the sum of p log p is sum(f log f) / total - log(total).
    counts, starts = postings.counts, postings.bounds[:-1]
    totals = np.add.reduceat(counts, starts, dtype=np.float64)
    spread = np.add.reduceat(counts * np.log(counts, dtype=np.float64), starts)
    weights: Floats = 1 + (spread / totals - np.log(totals)) / np.log(documents)
    return weights


def _by_frequency(formula: Callable[[Ints, int], Floats]) -> Callable[[Postings], Floats]:
    return lambda postings: formula(postings.frequencies(), postings.shape[1])


# Each takes the nonzero counts f, and the column that each lies in.
LOCAL_WEIGHTS: dict[str, Callable[[Floats, Ints], Floats]] = {
    "binary": lambda f, columns: np.ones_like(f),
    "raw": lambda f, columns: f,
    "relative": lambda f, columns: f / np.bincount(columns, f)[columns],
    "log": lambda f, columns: np.minimum(f, 1) + np.log2(np.maximum(f, 1)),  # f itself below 1
    "log1p": lambda f, columns: np.log1p(f),
    "augmented": _augmented,
}

# n of the `total` documents hold the term.
GLOBAL_WEIGHTS: dict[str, Callable[[Postings], Floats]] = {
    "none": _by_frequency(lambda n, total: np.ones(len(n))),
    "idf": _by_frequency(lambda n, total: np.log2(total / n)),
    "smooth": _by_frequency(lambda n, total: np.log2(1 + total / n)),
    "max": _by_frequency(lambda n, total: np.log2(1 + n.max() / n)),
    "probabilistic": _by_frequency(lambda n, total: np.log2(np.maximum((total - n) / n, 1))),
    "entropy": _entropy,
}

SCALES = {"unit": True, "none": False}

SMART_LETTERS = (
    {"b": "binary", "n": "raw", "l": "log", "a": "augmented"},
    {"n": "none", "t": "idf", "p": "probabilistic"},
    {"n": "none", "c": "unit"},
)


class Columns(NamedTuple):
    values: Floats  # per entry
    norms: Floats  # per column: its Euclidean length
    scales: Floats  # per column: what it was multiplied by


class Scheme(NamedTuple):
    local_weight: str
    global_weight: str
    unit_length: bool

    @classmethod
    def parse(cls, name: str) -> Self:
        """Read LOCAL-GLOBAL[-SCALE], or three SMART letters."""
        parts = name.split("-")
        if len(name) == 3 and all(map(dict.__contains__, SMART_LETTERS, name)):
            parts = [table[letter] for table, letter in zip(SMART_LETTERS, name, strict=True)]
        if len(parts) not in (2, 3):
            raise SettingError(
                f"unknown weighting '{name}'. Write LOCAL-GLOBAL[-SCALE] as in log1p-entropy, or "
                "SMART letters as in lnc.ltc; `lsi index --help` lists them."
            )
        local_weight, global_weight, scale = [*parts, "unit"][:3]
        choose(LOCAL_WEIGHTS, local_weight, "local weight")
        choose(GLOBAL_WEIGHTS, global_weight, "global weight")
        return cls(local_weight, global_weight, choose(SCALES, scale, "scale"))

    def term_weights(self, postings: Postings) -> Floats:
        weights = GLOBAL_WEIGHTS[self.global_weight](postings)
        return np.maximum(weights, LEAST_WEIGHT).astype(np.float32)

    def weigh(self, counts: Floats, columns: Ints, term_weights: Floats, width: int) -> Columns:
        """Weigh entries, given the count, the column and the term's global weight of each."""
        local = LOCAL_WEIGHTS[self.local_weight](counts, columns)
        values = (local * term_weights).astype(np.float32, copy=False)
        norms = np.sqrt(np.bincount(columns, np.square(values), width)).astype(np.float32)
        scales = np.ones(width, np.float32)
        if self.unit_length:
            np.divide(1, norms, out=scales, where=norms > 0)
            values *= scales[columns]
        return Columns(values, norms * scales, scales)


class Weighting(NamedTuple):
    documents: Scheme
    queries: Scheme

    @classmethod
    def parse(cls, name: str) -> Self:
        """Read one scheme for both, or DOCUMENTS.QUERIES."""
        documents, dot, queries = name.partition(".")
        return cls(Scheme.parse(documents), Scheme.parse(queries if dot else documents))


@dataclass(frozen=True)
class Weights:
    """The weighted matrix, which shares its pattern with the postings."""

    values: Floats
    norms: Floats  # per document: the Euclidean length of its column
    scales: Floats  # per document: what its column was multiplied by
    for_documents: Floats  # per term: its global weight
    for_queries: Floats

    @classmethod
    def of(cls, postings: Postings, weighting: Weighting) -> Self:
        for_queries = for_documents = weighting.documents.term_weights(postings)
        if weighting.queries.global_weight != weighting.documents.global_weight:
            for_queries = weighting.queries.term_weights(postings)
        per_entry = np.repeat(for_documents, postings.frequencies())
        columns = weighting.documents.weigh(
            postings.counts, postings.documents, per_entry, postings.shape[1]
        )
        return cls(*columns, for_documents, for_queries)
