"""Weighting schemes: a local weight times a global weight, then each column's scale."""

import math
import re
from collections.abc import Callable
from typing import NamedTuple, Self

import numpy as np

from lsi_cli.arrays import Floats, Ints, Mask, owners_of
from lsi_cli.errors import SettingError, choose
from lsi_cli.matrix.counts import ColumnSizes, Postings

LEAST_WEIGHT = 1e-3
"""Global weights stop here, so that a term which is in every document still finds them."""
AUGMENTED_FLOOR = 0.5  # Salton and Buckley's K, unless a scheme names its own


class TermStatistics(NamedTuple):
    """What the global weights need to know of some terms. It adds up over blocks of columns."""

    columns: int
    frequencies: Floats  # per term: in how many columns it is
    totals: Floats  # per term: the sum of its counts f
    spreads: Floats  # per term: the sum of f log f
    largest_frequency: float  # among all terms, not only these

    @classmethod
    def of(cls, postings: Postings) -> Self:
        counts = postings.counts
        frequencies = postings.frequencies()
        size = len(postings)
        # A count of 1 adds nothing to a spread, and most counts are 1.
        others = np.flatnonzero(counts != 1)
        rows = owners_of(np.searchsorted(others, postings.bounds))
        f = counts[others].astype(float)
        return cls(
            postings.width,
            frequencies.astype(float),
            frequencies - np.bincount(rows, minlength=size) + np.bincount(rows, f, size),
            np.bincount(rows, f * np.log(f), size).astype(float),
            frequencies.max(initial=0),
        )

    def only(self, kept: Mask) -> "TermStatistics":
        """A copy in which the sums of the terms that are not `kept` are 0."""
        sums = self.frequencies * kept, self.totals * kept, self.spreads * kept
        return TermStatistics(self.columns, *sums, self.largest_frequency)

    def moved(self, places: Ints, size: int) -> "TermStatistics":
        """The statistics in a vocabulary of `size` terms, where term i becomes places[i]."""
        sums = np.zeros((3, size))
        sums[:, places] = self.frequencies, self.totals, self.spreads
        return TermStatistics(self.columns, sums[0], sums[1], sums[2], self.largest_frequency)

    def plus(self, other: "TermStatistics") -> "TermStatistics":
        """The statistics of two blocks of columns together. Both have the same terms."""
        frequencies = self.frequencies + other.frequencies
        return TermStatistics(
            self.columns + other.columns,
            frequencies,
            self.totals + other.totals,
            self.spreads + other.spreads,
            max(frequencies.max(initial=0), self.largest_frequency, other.largest_frequency),
        )


def _entropy(terms: TermStatistics) -> Floats:
    """1 + Σ p log p / log N, where p is each column's share of the term's total count."""
    if terms.columns <= 1:
        return np.ones(len(terms.totals))
    # With p = f / total, the sum of p log p is sum(f log f) / total - log(total).
    sums: Floats = terms.spreads / terms.totals - np.log(terms.totals)
    return 1 + sums / math.log(terms.columns)


# Each takes the nonzero counts f, the column j that each lies in, and the columns' sizes.
LOCAL_WEIGHTS: dict[str, Callable[[Floats, Ints, ColumnSizes], Floats]] = {
    "binary": lambda f, j, sizes: np.ones_like(f),
    "raw": lambda f, j, sizes: f,
    "relative": lambda f, j, sizes: f / sizes.lengths[j],
    "log": lambda f, j, sizes: np.minimum(f, 1) + np.log2(np.maximum(f, 1)),  # f itself below 1
    "log1p": lambda f, j, sizes: np.log1p(f),
    "augmented": lambda f, j, sizes: f / sizes.peaks[j],  # Scheme.floor is applied later
}

GLOBAL_WEIGHTS: dict[str, Callable[[TermStatistics], Floats]] = {
    "none": lambda terms: np.ones(len(terms.frequencies)),
    "idf": lambda terms: np.log2(terms.columns / terms.frequencies),
    "smooth": lambda terms: np.log2(1 + terms.columns / terms.frequencies),
    "max": lambda terms: np.log2(1 + terms.largest_frequency / terms.frequencies),
    "probabilistic": lambda terms: np.log2(np.maximum(terms.columns / terms.frequencies - 1, 1)),
    "entropy": _entropy,
}

SCALES = {"unit": True, "none": False}

SMART_LETTERS = (
    {"b": "binary", "n": "raw", "l": "log", "a": "augmented"},
    {"n": "none", "t": "idf", "p": "probabilistic"},
    {"n": "none", "c": "unit"},
)


class Weighted(NamedTuple):
    """Weighted columns: each value is a local weight, times its term's weight and its scale."""

    values: Floats  # per entry
    scales: Floats  # per column: what it was multiplied by
    norms: Floats  # per column: its Euclidean length after that


class Scheme(NamedTuple):
    """How to weigh one side, documents or queries. The names are keys of the tables above."""

    local_weight: str
    global_weight: str
    unit_length: bool
    floor: float = 0  # K: a local weight w becomes K + (1 - K) w

    @classmethod
    def parse(cls, name: str) -> Self:
        """Read LOCAL-GLOBAL[-SCALE], or three SMART letters."""
        parts = re.split(r"(?<!=)-", name)
        if len(name) == 3 and all(map(dict.__contains__, SMART_LETTERS, name)):
            parts = [table[letter] for table, letter in zip(SMART_LETTERS, name, strict=True)]
        if len(parts) not in (2, 3):
            raise SettingError(
                f"unknown weighting '{name}'. Write LOCAL-GLOBAL[-SCALE] as in log1p-entropy, or "
                "SMART letters as in lnc.ltc; `lsi index --help` lists them."
            )
        local_weight, global_weight, scale = [*parts, "unit"][:3]
        local_weight, equals, given = local_weight.partition("=")
        choose(LOCAL_WEIGHTS, local_weight, "local weight")
        choose(GLOBAL_WEIGHTS, global_weight, "global weight")
        floor = _floor(local_weight, given if equals else None)
        return cls(local_weight, global_weight, choose(SCALES, scale, "scale"), floor)

    def term_weights(self, terms: TermStatistics) -> Floats:
        """Each term's global weight, which is at least LEAST_WEIGHT."""
        weights = GLOBAL_WEIGHTS[self.global_weight](terms)
        return np.maximum(weights, LEAST_WEIGHT).astype(np.float32)

    def unscaled(
        self, counts: Floats, columns: Ints, term_weights: Floats, sizes: ColumnSizes
    ) -> Floats:
        """Local weight * global weight. The first three arguments have one value per entry."""
        local = LOCAL_WEIGHTS[self.local_weight](counts, columns, sizes)
        if self.floor:
            local = self.floor + (1 - self.floor) * local
        return (local * term_weights).astype(np.float32, copy=False)

    def weigh(self, counts: Floats, columns: Ints, term_weights: Floats, width: int) -> Weighted:
        """As `unscaled`, for all the entries of `width` columns, and then scale each column."""
        values = self.unscaled(
            counts, columns, term_weights, ColumnSizes.of(columns, counts, width)
        )
        norms = np.sqrt(np.bincount(columns, np.square(values), width)).astype(np.float32)
        scales = np.ones(width, np.float32)
        if self.unit_length:
            np.divide(1, norms, out=scales, where=norms > 0)
            values *= scales[columns]
        return Weighted(values, scales, norms * scales)

    def weigh_all(self, postings: Postings, term_weights: Floats) -> Weighted:
        """`postings` has every term of its columns, and `term_weights` one weight for each."""
        per_entry = postings.per_entry(term_weights)
        return self.weigh(postings.counts, postings.columns, per_entry, postings.width)


def _floor(local_weight: str, given: str | None) -> float:
    """The K of an augmented weight, from the text after "=", if any. Other weights have 0."""
    if given is None:
        return AUGMENTED_FLOOR if local_weight == "augmented" else 0
    if local_weight != "augmented":
        raise SettingError(f"only the augmented weight takes a number, and {local_weight} none.")
    if not re.fullmatch(r"0|0?\.[0-9]+|1(\.0+)?", given):
        raise SettingError(f"K must be from 0 to 1, as in augmented=0.4-idf, not '{given}'.")
    return float(given)


class Weighting(NamedTuple):
    """A scheme for documents, and one for queries."""

    documents: Scheme
    queries: Scheme

    @classmethod
    def parse(cls, name: str) -> Self:
        """Read one scheme for both, or DOCUMENTS.QUERIES."""
        schemes = re.split(r"\.(?![0-9])", name, maxsplit=1)  # a dot before a digit is K's
        return cls(Scheme.parse(schemes[0]), Scheme.parse(schemes[-1]))
