"""Bring an SVD up to date with a changed matrix, into whose space columns were folded."""

import numpy as np

from lsi_cli.arrays import Floats, Sparse, ratio
from lsi_cli.factor import zha_simon
from lsi_cli.factor.dense import Factors
from lsi_cli.factor.space import Space, terms_to_factor


def update_svd(
    space: Space, matrix: Sparse, term_weights: Floats, scales: Floats, norms: Floats, rank: int
) -> Space:
    """Account for removals, changed weights, and all that was only folded in so far.

    `matrix` is terms by columns, in rows, and was weighted with `term_weights` and `scales`.
    """
    old, coordinates = space
    wanted = terms_to_factor(np.diff(matrix.indptr), matrix.shape[1], rank)
    wanted[old.terms] = True
    terms = np.flatnonzero(wanted)
    matrix, rows = matrix[terms], np.searchsorted(terms, old.terms)
    missing = np.setdiff1d(np.arange(len(terms)), rows, assume_unique=True)

    # A folded column is emptied, to be added in earnest below.
    column_changes = ratio(scales, coordinates.scales) * ~coordinates.folded
    basis = np.zeros((len(terms), old.rank), np.float32)
    basis[rows] = old.vectors * (term_weights[old.terms] / old.weights)[:, None]
    late = matrix[missing].multiply(~coordinates.folded).tocsr()
    late.eliminate_zeros()
    if old.compact:  # these rows were in the space, but were not kept: t V / Sigma
        as_factored = late.multiply(ratio(coordinates.scales, scales)).tocsr()
        basis[missing] = (
            as_factored @ coordinates.vectors / np.square(old.singular_values, dtype="f")
        )
    factors = zha_simon.rescale(basis, coordinates.vectors, column_changes)
    del basis
    factors = Factors(*factors[:3], old.next_singular_value)

    if not old.compact:  # most new terms occur in new columns alone, and come in with those
        filled = np.diff(late.indptr) > 0
        factors = zha_simon.add_terms(factors, late[filled], missing[filled], rank)
    folded = np.flatnonzero(coordinates.folded)
    factors = zha_simon.add_documents(factors, matrix[:, folded], folded, rank)
    return Space.of(zha_simon.with_fixed_signs(factors), terms, term_weights[terms], scales, norms)
