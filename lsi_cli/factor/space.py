"""The reduced space, from either factorizer: a basis for terms, and coordinates for columns."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from lsi_cli.arrays import Floats, Ints, Mask, bundle
from lsi_cli.factor.dense import Factors, gram, spectrum
from lsi_cli.progress import Progress, silent
from lsi_cli.spill import IN_MEMORY, SpillStore

if TYPE_CHECKING:
    from lsi_cli.factor.products import BlockMatrix

DEFAULT_RANK = 200
LEAST_RANK = 5
SLICE_ROWS = 1 << 15
LARGE_CORPUS = 10_000
"""From this many columns on, terms that are in one column only stay out of the factoring."""
MOST_FACTORED = 1 << 17
"""Beyond this many terms the rarest are left out too, which bounds the size of the basis."""


@bundle
class Basis:
    """The basis W of the reduced space, with a row for each of `terms`. For an SVD it is U."""

    terms: Ints  # ascending
    vectors: Floats  # len(terms) x k
    weights: Floats  # per term: the global weight that its row was made with
    singular_values: Floats  # k; for QR, those of the approximation
    next_singular_value: float | None  # the first that an SVD left out; None for QR
    compact: bool = False  # whether the rows of rare terms are left out, to be derived

    @property
    def rank(self) -> int:
        return len(self.singular_values)


@bundle
class Coordinates:
    """The columns' vectors in the reduced space.

    Weights change with every update, so the scale and the norm that each vector was made with are
    kept beside it.
    """

    vectors: Floats  # W'a: columns x k
    scales: Floats  # per column: what its weights were multiplied by
    norms: Floats  # per column: the length of a
    folded: Mask  # per column: whether it was only folded in


class Space(NamedTuple):
    """A basis and the coordinates in it: A ≈ basis.vectors @ coordinates.vectors.T."""

    basis: Basis
    coordinates: Coordinates

    @classmethod
    def of(
        cls, factors: Factors, terms: Ints, term_weights: Floats, scales: Floats, norms: Floats
    ) -> "Space":
        """The space of fresh factors, with a weight per term and a scale and norm per column."""
        values = factors.singular_values, factors.next_singular_value
        return cls(
            Basis(terms.astype(np.int32), factors.basis, term_weights, *values),
            Coordinates(factors.coordinates, scales, norms, np.zeros(len(scales), bool)),
        )

    def truncated(self, rank: int, spill: SpillStore) -> "Space":
        """The space with only its first `rank` dimensions."""
        basis, coordinates = self
        vectors = spill.join(rows[:, :rank] for rows in in_slices(coordinates.vectors, spill))
        values = basis.singular_values[:rank]
        following = basis.next_singular_value
        if following is None:
            values = np.pad(spectrum(gram(vectors))[0], (0, rank))[:rank]
        elif rank < basis.rank:
            following = float(basis.singular_values[rank])
        basis = replace(basis, singular_values=values, next_singular_value=following)
        return Space(
            replace(basis, vectors=basis.vectors[:, :rank]), replace(coordinates, vectors=vectors)
        )


class Factoring(NamedTuple):
    """How to factor a matrix."""

    factorizer: str
    solver: str
    rank: int
    progress: Progress = silent
    spill: SpillStore = IN_MEMORY

    def apply(
        self, frequencies: Ints, width: int, rows_of: "Callable[[Ints], BlockMatrix]"
    ) -> tuple[Ints, Factors]:
        """Choose the terms to factor, and factor their rows. Gives those terms and the factors.

        `frequencies` has every term's number of columns, `width` is the number of columns, and
        `rows_of` gives the weighted matrix of some terms.
        """
        terms = np.flatnonzero(terms_to_factor(frequencies, width, self.rank))
        if not len(terms):
            nothing = np.empty((0, 0), np.float32), np.empty((width, 0), np.float32), np.empty(0)
            return terms, Factors(*nothing, 0.0 if self.factorizer == "svd" else None)
        return terms, FACTORIZERS[self.factorizer](rows_of(terms), self)


def _svd(matrix: "BlockMatrix", how: Factoring) -> Factors:
    from lsi_cli.factor.svd import truncated_svd  # here, to save a query start-up time

    return truncated_svd(matrix, how.rank, how.solver, how.progress, how.spill)


def _qr(matrix: "BlockMatrix", how: Factoring) -> Factors:
    from lsi_cli.factor.qr import pivoted_qr  # here, to save a query start-up time

    return pivoted_qr(matrix.whole(), how.rank, how.progress)


FACTORIZERS = {"svd": _svd, "qr": _qr}


def terms_to_factor(frequencies: Ints, columns: int, rank: int) -> Mask:
    """Which terms go into the factoring, given in how many columns each occurs.

    Rare ones are left out in a large corpus: see LARGE_CORPUS and MOST_FACTORED. They stay
    searchable, and their rows of the basis are derived when a query needs them.
    """
    # in_more_than[f] is the number of terms that occur in more than f columns.
    in_more_than = (frequencies > 0).sum() - np.bincount(
        frequencies[frequencies > 0], minlength=2
    ).cumsum()
    too_rare = int((in_more_than > MOST_FACTORED).sum())
    if too_rare and in_more_than[too_rare] < MOST_FACTORED // 8:  # most are equally rare
        too_rare -= 1
    if columns >= LARGE_CORPUS and in_more_than[1] > 2 * rank:
        too_rare = max(too_rare, 1)
    return frequencies > too_rare


def wanted_rank(asked: int | None, columns: int) -> int:
    """The rank to factor at: `asked`, or else half the columns, from LEAST_RANK to DEFAULT_RANK.

    It never exceeds `columns`. The default stays well below, as full rank is plain word matching.
    """
    return min(asked or min(DEFAULT_RANK, max(columns // 2, LEAST_RANK)), columns)


def axis_energies(blocks: Iterator[Floats], rank: int) -> Floats:
    """The squared length of each of the k columns of the coordinates."""
    return sum((np.einsum("ij,ij->j", rows, rows, dtype=float) for rows in blocks), np.zeros(rank))


def errors_by_rank(energies: Floats, column_norms: Floats) -> Floats:
    """|A - A_k| / |A| in the Frobenius norm for k = 1, 2 ..., by Pythagoras."""
    return relative_error(1 - np.cumsum(energies) / np.square(column_norms, dtype=float).sum())


def relative_error(share_lost: Floats | float) -> Floats:
    """The square root of the share of |A|² that is lost."""
    return np.sqrt(np.where(np.greater(share_lost, 1e-6), share_lost, 0))  # less is only rounding


def in_slices(vectors: Floats, spill: SpillStore) -> Iterator[Floats]:
    """The rows of an array that may be larger than memory, SLICE_ROWS at a time."""
    return spill.in_turn(
        vectors[start : start + SLICE_ROWS] for start in range(0, len(vectors), SLICE_ROWS)
    )
