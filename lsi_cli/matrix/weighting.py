"""Weighting schemes: a local weight times a global weight, then each column's scale."""

from collections.abc import Callable
from typing import NamedTuple, Self

import numpy as np

from lsi_cli.arrays import Floats, Ints, bundle, ratio
from lsi_cli.errors import SettingError, choose
from lsi_cli.matrix.counts import Postings

LEAST_WEIGHT = 1e-3
"""Global weights stop here, so that a term which is in every document still finds them."""


def _augmented(counts: Floats, columns: Ints) -> Floats:
    largest = np.zeros(columns.max(initial=0) + 1, counts.dtype)
    np.maximum.at(largest, columns, counts)
    return 0.5 + 0.5 * ratio(counts, largest[columns])


class TermStatistics(NamedTuple):
    """What the global weights need to know of each term. It adds up over blocks of documents."""

    documents: int
    frequencies: Floats
    totals: Floats  # of f
    spreads: Floats  # of f log f

    @classmethod
    def none(cls, terms: int) -> Self:
        return cls(0, np.zeros(terms), np.zeros(terms), np.zeros(terms))

    def plus(self, postings: Postings) -> "TermStatistics":
        counts, frequencies = postings.counts, postings.frequencies()
        # A count of 1 adds nothing to a spread, and most counts are 1.
        others = np.flatnonzero(counts != 1)
        terms, f = (
            np.searchsorted(postings.bounds, others, "right") - 1,
            counts[others].astype(float),
        )
        ones = frequencies - np.bincount(terms, minlength=len(frequencies))
        return TermStatistics(
            self.documents + postings.shape[1],
            self.frequencies + frequencies,
            self.totals + ones + np.bincount(terms, f, len(frequencies)),
            self.spreads + np.bincount(terms, f * np.log(f), len(frequencies)),
        )


def _entropy(terms: TermStatistics) -> Floats:
    if terms.documents == 1:
        return np.ones(len(terms.totals))
    # With p = f / total, the sum of p log p is sum(f log f) / total - log(total).
    weights: Floats = 1 + (terms.spreads / terms.totals - np.log(terms.totals)) / np.log(
        terms.documents
    )
    return weights


def _by_frequency(formula: Callable[[Floats, int], Floats]) -> Callable[[TermStatistics], Floats]:
    return lambda terms: formula(terms.frequencies, terms.documents)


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
GLOBAL_WEIGHTS: dict[str, Callable[[TermStatistics], Floats]] = {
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

    def term_weights(self, terms: TermStatistics) -> Floats:
        weights = GLOBAL_WEIGHTS[self.global_weight](terms)
        return np.maximum(weights, LEAST_WEIGHT).astype(np.float32)

    def columns(self, postings: Postings, term_weights: Floats) -> Columns:
        per_entry = np.repeat(term_weights, postings.frequencies())
        return self.weigh(postings.counts, postings.documents, per_entry, postings.shape[1])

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


@bundle
class Weights:
    """The weighted matrix, which shares its pattern with the postings."""

    values: Floats
    norms: Floats  # per document: the Euclidean length of its column
    scales: Floats  # per document: what its column was multiplied by
    for_documents: Floats  # per term: its global weight
    for_queries: Floats

    @classmethod
    def of(cls, postings: Postings, weighting: Weighting) -> Self:
        statistics = TermStatistics.none(postings.shape[0]).plus(postings)
        for_documents, for_queries = (scheme.term_weights(statistics) for scheme in weighting)
        return cls(
            *weighting.documents.columns(postings, for_documents), for_documents, for_queries
        )
