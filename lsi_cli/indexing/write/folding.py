"""Fold-in: give a draft's columns coordinates in the existing space.

A new column d gets W'd, where W is the basis. An unchanged one keeps its coordinates.
"""

from dataclasses import replace

import numpy as np

from lsi_cli.arrays import NEW, Floats, Ints, bounds_of, find_sorted, owners_of, ranges
from lsi_cli.factor.dense import gram, weighted_sums
from lsi_cli.factor.space import Basis, Coordinates
from lsi_cli.matrix.counts import Postings
from lsi_cli.matrix.weighting import TermStatistics
from lsi_cli.spill import SpillStore
from lsi_cli.store.reader import IndexReader
from lsi_cli.store.writer import Draft


def column_origins(old: IndexReader, draft: Draft, origins: Ints) -> Ints:
    """Shape (draft columns,): each column's number in the old index, or NEW.

    `origins` has the same for each document. A document that is now cut into another number of
    passages counts as new.
    """
    sizes = np.diff(draft.column_bounds)
    known = np.flatnonzero(origins != NEW)
    old_columns, old_bounds = old.documents.columns_of(origins[known])
    alike = np.diff(old_bounds) == sizes[known]
    known = known[alike]
    firsts = old_bounds[:-1][alike]
    columns = np.full(draft.width, NEW)
    carried = ranges(draft.column_bounds[known], sizes[known])
    columns[carried] = old_columns[ranges(firsts, sizes[known])]
    return columns


def fold_in(
    old: IndexReader, draft: Draft, present_terms: Ints, origins: Ints, spill: SpillStore
) -> Coordinates:
    """The coordinates of all the draft's columns, with vectors of shape (columns, rank).

    `present_terms` (draft terms,) and `origins` (draft columns,) hold the number that each has in
    the old index, or NEW. A new term needs no row in the basis: queries fold it in when they meet
    it.
    """
    vectors = spill.writer(np.empty((0, old.space.rank), np.float32))
    scales = np.empty(draft.width, np.float32)
    norms = np.empty(draft.width, np.float32)
    folded = origins == NEW
    first = 0
    for block in spill.in_turn(draft.postings):
        columns = np.arange(first, first + block.width)
        first = first + block.width
        is_new = origins[columns] == NEW
        rows = np.empty((block.width, old.space.rank), np.float32)
        if is_new.any():
            added = block.where(is_new[block.columns])
            rows, scales[columns], norms[columns] = _projected(
                old, added, present_terms, int(is_new.sum())
            )
        carried = columns[~is_new]
        as_before = old.space.coordinates(origins[columns[~is_new]])
        rows[~is_new] = as_before.vectors
        folded[carried] = as_before.folded
        scales[carried] = as_before.scales
        norms[carried] = as_before.norms
        vectors.append(rows)
    return Coordinates(vectors.finish(), scales, norms, folded)


def _projected(
    old: IndexReader, added: Postings, present_terms: Ints, count: int
) -> tuple[Floats, Floats, Floats]:
    """Vectors (columns, rank), scales (columns,) and norms (columns,) for a block of counts.

    Only `count` of its columns are new. The others are empty in `added`.
    """
    used = np.flatnonzero(added.frequencies())
    added = added.take(used)
    terms = present_terms[used]
    basis = old.space.basis
    scheme = old.weights.weighting.documents

    # A term keeps the weight that it had. One without a stored row has few postings to read.
    rows = find_sorted(basis.terms, terms)
    others = np.flatnonzero(rows < 0)
    before = old.weights.statistics(old.matrix.postings(terms[others]))
    arriving = TermStatistics.of(added.take(others))._replace(columns=count)
    term_weights = np.empty(len(terms), np.float32)
    term_weights[rows >= 0] = basis.weights[rows[rows >= 0]]
    known = rows >= 0
    known[others] = before.frequencies > 0
    term_weights[others] = scheme.term_weights(before.plus(arriving.only(~known[others])))
    values, scales, norms = scheme.weigh_all(added, term_weights)

    basis_rows = np.zeros((len(terms), basis.rank), np.float32)
    basis_rows[known] = old.space.term_vectors(terms[known], as_factored=True)
    by_column = np.argsort(added.columns, kind="stable")
    bounds = bounds_of(np.bincount(added.columns, minlength=added.width))
    picks = owners_of(added.bounds)[by_column]
    vectors = weighted_sums(bounds, picks, values[by_column], basis_rows.__getitem__, basis.rank)
    return vectors, scales, norms


def renumbered_basis(basis: Basis, present_terms: Ints) -> Basis:
    """The basis with the term numbers of a draft of the whole index, less the terms now gone."""
    rows = find_sorted(basis.terms, present_terms)
    kept = rows[rows >= 0]
    return replace(
        basis,
        terms=np.flatnonzero(rows >= 0).astype(np.int32),
        vectors=basis.vectors[kept],
        weights=basis.weights[kept],
    )


def orthogonality_loss(old: IndexReader, gained: Floats, lost: Floats) -> float:
    """

    V'V - I

     in the spectral norm, after this update.

    `gained` and `lost`, of shape (columns, rank), are the rows of V Sigma that it adds and deletes.
    """
    if not old.space.is_svd or not old.space.rank:
        return 0.0
    earlier_gained, earlier_lost = old.space.rows_changed_since_base(old.metadata.base_segments)
    change = gram(np.concatenate([earlier_gained, gained]), np.float32)
    change -= gram(np.concatenate([earlier_lost, lost]), np.float32)
    values = old.space.singular_values
    return float(np.abs(np.linalg.eigvalsh(change / np.outer(values, values))).max())
