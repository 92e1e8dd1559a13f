"""Exact updates of a truncated SVD, after Zha and Simon.

Each function gives the best approximation of the changed A_k = U S' at the given rank. Only Gram
matrices are formed, so nothing dense is larger than the factors or than (k + BATCH) squared.
"""

import numpy as np

from lsi_cli.arrays import Floats, Ints, Sparse
from lsi_cli.factor.dense import Factors, gram, positive_signs, rotate, row_blocks, spectrum
from lsi_cli.factor.svd import principal_axes

BATCH = 1000
"""More columns than this are added in several updates, each exact in itself."""


def rescale(basis: Floats, coordinates: Floats, following: float | None) -> Factors:
    """The SVD of basis @ coordinates.T, after rows of either were scaled or taken out.

    That is how changed weights and removals are applied. Both arrays are overwritten. `following`
    is the next singular value, which is passed on.
    """
    lengths, axes = spectrum(gram(basis))
    basis = rotate(basis, axes / lengths)
    coordinates = rotate(coordinates, axes * lengths)
    factors = principal_axes(basis, [coordinates], basis.shape[1])
    return factors._replace(next_singular_value=following)


def add_documents(factors: Factors, change: Sparse, documents: Ints, rank: int) -> Factors:
    """Fill these columns of A_k, which are zero so far, with the columns of `change`."""
    change = change.tocsc()
    for start in range(0, len(documents), BATCH):
        batch = slice(start, start + BATCH)
        factors = _add_columns(factors, change[:, batch], documents[batch], rank)
    return factors


def add_terms(factors: Factors, change: Sparse, terms: Ints, rank: int) -> Factors:
    """Fill these rows of A_k, which are zero so far, with the rows of `change`."""
    if not len(terms):
        return factors
    return _transposed(add_documents(_transposed(factors), change.T, terms, rank))


def _add_columns(factors: Factors, added: Sparse, documents: Ints, rank: int) -> Factors:
    """Update the SVD for new columns D: `added`, whose rows of coordinates are `documents`."""
    # [A_k, D] has the singular values and left vectors of M = [U Sigma, D], and M'M is small.
    basis, coordinates, values, following = factors
    inner = np.asarray(added.T @ basis, np.float64) * values
    square = np.block(
        [[np.diag(values**2), inner.T], [inner, (added.T @ added.astype(np.float64)).toarray()]]
    )
    new_values, vectors = spectrum(square)
    # Float32 factors make an error of 1e-7 in M'M, and so of 3e-4 in its square root.
    found = int(np.count_nonzero(new_values > 1e-3 * new_values.max(initial=0)))
    rank = min(rank, found)
    following = max(following or 0.0, *new_values[rank:found], 0.0)
    new_values = new_values[:rank]
    old = vectors[: len(values), :rank]
    new = vectors[len(values) :, :rank]

    new_basis = added @ (new / new_values).astype(np.float32)
    rotation = (values[:, None] * old / new_values).astype(np.float32)
    for rows in row_blocks(len(basis)):
        new_basis[rows] += basis[rows] @ rotation
    new_coordinates = coordinates @ (old * new_values / values[:, None]).astype(np.float32)
    new_coordinates[documents] = new * new_values
    return Factors(new_basis, new_coordinates, new_values, float(following))


def with_fixed_signs(factors: Factors) -> Factors:
    """Flip axes in place, so that the largest entry of each column of the basis is positive."""
    signs = positive_signs(factors.basis).astype(np.float32)
    np.multiply(factors.basis, signs, out=factors.basis)
    np.multiply(factors.coordinates, signs, out=factors.coordinates)
    return factors


def _transposed(factors: Factors) -> Factors:
    """The factors of A', from those of A."""
    values = factors.singular_values.astype(np.float32)
    return factors._replace(basis=factors.coordinates / values, coordinates=factors.basis * values)
