"""Carry a space over to a changed matrix, by folding in or by updating the SVD."""

from dataclasses import replace

import numpy as np

from lsi_cli.arrays import NEW, Floats, Ints, ratio
from lsi_cli.factor import update
from lsi_cli.factor.dense import Factors, gram
from lsi_cli.factor.products import BlockMatrix
from lsi_cli.factor.space import SLICE_ROWS, Space, Weighted, row_norms
from lsi_cli.shelves import Shelf


def fold_in(
    space: Space, weighted: Weighted, new_numbers: Ints, origins: Ints, shelf: Shelf
) -> Space:
    """Give each new document the coordinates W'd, and leave the space as it was.

    `new_numbers` has each old term's row in `weighted`, or -1 if it is gone. `origins` has each
    column's old number, or NEW. A new term needs no row here: queries fold it in when they meet it.
    """
    terms = new_numbers[space.terms].astype(np.int32)
    basis, term_weights = space.term_vectors, space.term_weights
    if not (kept := terms >= 0).all():
        terms, basis, term_weights = terms[kept], basis[kept], term_weights[kept]
    added = np.flatnonzero(origins == NEW)
    projected = weighted.matrix[:, added][terms].T @ basis
    norms = space.document_norms[origins]
    norms[added] = row_norms(projected)

    def piece(start: int) -> Floats:
        rows = space.document_vectors[origins[start : start + SLICE_ROWS]]
        own = slice(*np.searchsorted(added, [start, start + SLICE_ROWS]))
        rows[added[own] - start] = projected[own]
        return rows

    vectors = shelf.stack("space.document_vectors", map(piece, range(0, len(origins), SLICE_ROWS)))
    return replace(
        space,
        terms=terms,
        term_vectors=basis,
        document_vectors=vectors,
        document_norms=norms,
        term_weights=term_weights,
        document_scales=np.where(origins == NEW, np.float32(0), space.document_scales[origins]),
    )


def absorb(space: Space, weighted: Weighted, rank: int) -> Space:
    """Update the SVD for removals, changed weights, and all that was only folded in so far."""
    wanted = weighted.terms_to_factor(rank)
    wanted[space.terms] = True
    terms = np.flatnonzero(wanted)
    matrix, rows = weighted.matrix[terms], np.searchsorted(terms, space.terms)

    # A folded document has the scale 0, so this empties its column for the real one.
    scales = ratio(weighted.document_scales, space.document_scales)
    weights = weighted.term_weights[space.terms] / space.term_weights
    factors = update.rescale(space.term_vectors, space.document_vectors, weights, scales)
    basis = np.zeros((len(terms), factors.basis.shape[1]), np.float32)
    basis[rows] = factors.basis
    factors = Factors(
        basis, factors.coordinates, factors.singular_values, space.singular_values[-1]
    )

    # Most new terms occur in new documents alone, and come in with those.
    absorbed = space.document_scales > 0
    missing = np.setdiff1d(np.arange(len(terms)), rows, assume_unique=True)
    late = matrix[missing].multiply(absorbed).tocsr()
    late.eliminate_zeros()
    filled = np.diff(late.indptr) > 0
    factors = update.add_terms(factors, late[filled], missing[filled], rank)

    folded = np.flatnonzero(~absorbed)
    factors = update.add_documents(factors, matrix[:, folded], folded, rank)
    return Space.of(
        update.with_fixed_signs(factors), terms, weighted.term_weights, weighted.document_scales
    )


def orthogonality_loss(space: Space, only_added: bool) -> float:
    """The larger of |W'W - I| and, for an SVD, |V'V - I|, in the spectral norm.

    If documents were `only_added` since the factors were orthogonal, their rows are all the loss.
    """
    losses: list[Floats] = (
        [] if only_added else [gram(space.term_vectors, np.float32) - np.eye(space.rank)]
    )
    if space.is_svd:
        values, vectors = space.singular_values[:-1], space.document_vectors
        rows = vectors[space.document_scales == 0] if only_added else vectors
        square = gram(rows, np.float32) / np.outer(values, values)
        losses.append(square if only_added else square - np.eye(space.rank))
    return max((float(np.abs(np.linalg.eigvalsh(loss)).max()) for loss in losses), default=0.0)


def squared_error(space: Space, weighted: Weighted) -> float:
    """|A - W S'|^2 in the Frobenius norm, whatever updates have done to W and S."""
    projected = next(BlockMatrix.of(weighted.matrix[space.terms]).project(space.term_vectors))
    shared = np.einsum("ij,ij->i", projected, space.document_vectors).sum(dtype=float)
    own = (gram(space.term_vectors) * gram(space.document_vectors)).sum()
    return float(np.square(weighted.matrix.data, dtype=float).sum() - 2 * shared + own)
