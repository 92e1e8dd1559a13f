"""Give a draft's columns their places in the space as it is: W'd, or the place that they had."""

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
    """From each document's old number, each column's. NEW if it has none, or was cut otherwise."""
    sizes, known = np.diff(draft.column_bounds), np.flatnonzero(origins != NEW)
    old_columns, old_bounds = old.documents.columns_of(origins[known])
    alike = np.diff(old_bounds) == sizes[known]
    known, firsts = known[alike], old_bounds[:-1][alike]
    columns = np.full(draft.width, NEW)
    carried = ranges(draft.column_bounds[known], sizes[known])
    columns[carried] = old_columns[ranges(firsts, sizes[known])]
    return columns


def fold_in(
    old: IndexReader, draft: Draft, present_terms: Ints, origins: Ints, spill: SpillStore
) -> Coordinates:
    """`present_terms` and `origins` have the old number of each term and column, or NEW.

    A new term needs no row: queries fold it in when they meet it.
    """
    vectors = spill.writer(np.empty((0, old.space.rank), np.float32))
    scales, norms = np.empty(draft.width, np.float32), np.empty(draft.width, np.float32)
    folded, first = origins == NEW, 0
    for block in spill.in_turn(draft.postings):
        columns, first = np.arange(first, first + block.width), first + block.width
        is_new, rows = origins[columns] == NEW, np.empty((block.width, old.space.rank), np.float32)
        if is_new.any():
            added = block.where(is_new[block.columns])
            rows, scales[columns], norms[columns] = _projected(
                old, added, present_terms, int(is_new.sum())
            )
        carried, as_before = columns[~is_new], old.space.coordinates(origins[columns[~is_new]])
        rows[~is_new], folded[carried] = as_before.vectors, as_before.folded
        scales[carried], norms[carried] = as_before.scales, as_before.norms
        vectors.append(rows)
    return Coordinates(vectors.finish(), scales, norms, folded)


def _projected(
    old: IndexReader, added: Postings, present_terms: Ints, count: int
) -> tuple[Floats, Floats, Floats]:
    """The vector, the scale and the norm of each column of a block, `count` of which are filled."""
    used = np.flatnonzero(added.frequencies())
    added, terms = added.take(used), present_terms[used]
    basis, scheme = old.space.basis, old.weights.weighting.documents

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
    """For a draft of the whole index: the rows of the terms that it still has, by its numbers."""
    rows = find_sorted(basis.terms, present_terms)
    kept = rows[rows >= 0]
    return replace(
        basis,
        terms=np.flatnonzero(rows >= 0).astype(np.int32),
        vectors=basis.vectors[kept],
        weights=basis.weights[kept],
    )


def orthogonality_loss(old: IndexReader, gained: Floats, lost: Floats) -> float:
    """|V'V - I| in the spectral norm, once V has gained and lost these rows of V Sigma too."""
    if not old.space.is_svd or not old.space.rank:
        return 0.0
    earlier_gained, earlier_lost = old.space.rows_changed_since_base(old.metadata.base_segments)
    change = gram(np.concatenate([earlier_gained, gained]), np.float32)
    change -= gram(np.concatenate([earlier_lost, lost]), np.float32)
    values = old.space.singular_values
    return float(np.abs(np.linalg.eigvalsh(change / np.outer(values, values))).max())
