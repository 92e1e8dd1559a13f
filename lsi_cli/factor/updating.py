"""Bring an SVD up to date with a changed matrix, into whose space columns were folded."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
from scipy import sparse

from lsi_cli.arrays import Floats, Ints, Sparse, bounds_of, ratio
from lsi_cli.factor import zha_simon
from lsi_cli.factor.dense import Factors, gram, row_blocks, spectrum
from lsi_cli.factor.space import Space
from lsi_cli.spill import SpillStore


def update_svd(
    space: Space,
    blocks: list[Sparse],
    terms: Ints,
    term_weights: Floats,
    scales: Floats,
    rank: int,
    spill: SpillStore,
) -> Factors:
    """Account for removals, changed weights, and all that was only folded in so far.

    `blocks` are today's weighted matrix, side by side, with a row for each of `terms`.
    `term_weights` has today's global weight of each row, and `scales` today's scale of each column.
    """
    change = _Change(space, blocks, terms, term_weights, scales, spill)
    return _update_compact(change, rank) if space.basis.compact else _update_whole(change, rank)


class _Change:
    """The old factors, and today's matrix."""

    def __init__(
        self,
        space: Space,
        blocks: list[Sparse],
        terms: Ints,
        term_weights: Floats,
        scales: Floats,
        spill: SpillStore,
    ) -> None:
        self.old, self.coordinates = space
        self.blocks = blocks
        self.scales = scales
        self.spill = spill
        self._term_weights = term_weights
        self._old_rows = np.searchsorted(terms, self.old.terms)
        # The rows that the old basis lacks, and the columns that it was not factored from:
        self.missing = np.setdiff1d(np.arange(len(terms)), self._old_rows, assume_unique=True)
        self.folded = np.flatnonzero(self.coordinates.folded)
        bounds = bounds_of(np.array([block.shape[1] for block in blocks]))
        self.spans = [slice(*pair) for pair in pairwise(bounds)]  # the columns of each block

    def blocks_with_spans(self) -> Iterator[tuple[Sparse, slice]]:
        return self.spill.in_turn(zip(self.blocks, self.spans, strict=True))

    def folded_columns(self) -> Sparse:
        """Shape (terms, folded columns)."""
        is_folded = self.coordinates.folded
        pieces = [block[:, is_folded[columns]] for block, columns in self.blocks_with_spans()]
        return sparse.hstack(pieces, "csc")

    def reweighted_basis(self) -> Floats:
        """The old basis under today's weights: (terms, old rank). The missing rows are zero."""
        old = self.old
        rows = self._old_rows
        basis = np.zeros((len(self._term_weights), old.rank), np.float32)
        basis[rows] = old.vectors * (self._term_weights[rows] / old.weights)[:, None]
        return basis

    def rescaled_coordinates(self) -> Iterator[Floats]:
        """For each block, the old coordinates under today's scales: (its columns, old rank).

        A column that was only folded in is zero here. A true update adds it afterwards.
        """
        factors = ratio(self.scales, self.coordinates.scales) * ~self.coordinates.folded
        for columns in self.spill.in_turn(self.spans):
            yield self.coordinates.vectors[columns] * factors[columns, None]


def _update_whole(change: _Change, rank: int) -> Factors:
    """For a basis that has all its rows: rescale, then add the new terms, then the new columns."""
    coordinates = np.concatenate(list(change.rescaled_coordinates()))
    factors = zha_simon.rescale(
        change.reweighted_basis(), coordinates, change.old.next_singular_value
    )
    # Most new terms occur in new columns alone, and come in with those. These are the others.
    new_rows = sparse.hstack([block[change.missing] for block in change.blocks])
    in_old_columns = new_rows.multiply(~change.coordinates.folded).tocsr()
    in_old_columns.eliminate_zeros()
    filled = np.diff(in_old_columns.indptr) > 0
    factors = zha_simon.add_terms(factors, in_old_columns[filled], change.missing[filled], rank)
    factors = zha_simon.add_documents(factors, change.folded_columns(), change.folded, rank)
    return zha_simon.with_fixed_signs(factors)


def _update_compact(change: _Change, rank: int) -> Factors:
    """For a large space, which keeps no rows of rare terms. It holds a block of columns at a time.

    The old coordinates are Q R, and an update only rotates them. So the few rows of R stand in for
    them all during the update, and the rotation is applied to each block afterwards.
    """
    folded = change.folded
    grams = [gram(block) for block in change.rescaled_coordinates()]
    lengths, axes = spectrum(np.sum(grams, axis=0))
    stand_ins = np.pad((axes * lengths).T.astype(np.float32), ((0, len(folded)), (0, 0)))
    factors = zha_simon.rescale(_derived_basis(change), stand_ins, change.old.next_singular_value)
    new_rows = len(lengths) + np.arange(len(folded))  # of the folded columns, below the stand-ins
    factors = zha_simon.add_documents(factors, change.folded_columns(), new_rows, rank)
    factors = zha_simon.with_fixed_signs(factors)

    rotation = (axes / lengths @ factors.coordinates[: len(lengths)]).astype(np.float32)
    rotated = change.spill.writer()
    for block, columns in zip(change.rescaled_coordinates(), change.spans, strict=True):
        block = block @ rotation
        first, end = np.searchsorted(folded, [columns.start, columns.stop])
        block[change.coordinates.folded[columns]] = factors.coordinates[new_rows[first:end]]
        rotated.append(block)
    return factors._replace(coordinates=rotated.finish())


def _derived_basis(change: _Change) -> Floats:
    """The reweighted basis, with each row t that was factored but not kept as t V / Sigma."""
    coordinates = change.coordinates
    missing = change.missing
    basis = change.reweighted_basis()
    to_old_scales = ratio(coordinates.scales, change.scales) * ~coordinates.folded
    for block, columns in change.blocks_with_spans():
        rows = block[missing].tocsr()
        vectors = coordinates.vectors[columns] * to_old_scales[columns, None]
        vectors /= np.square(change.old.singular_values, dtype=np.float32)
        for some in row_blocks(len(missing)):
            basis[missing[some]] += rows[some] @ vectors
    return basis
