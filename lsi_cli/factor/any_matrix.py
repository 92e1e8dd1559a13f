"""The truncated SVD of any matrix, for programs that have no corpus."""

from typing import Any

import numpy as np

from lsi_cli.arrays import Floats
from lsi_cli.errors import InputError
from lsi_cli.factor import svd
from lsi_cli.factor.dense import positive_signs


def truncated_svd(matrix: Any, rank: int) -> tuple[Floats, Floats, Floats]:
    """U (m x k), the singular values (k) and V' (k x n), such that `U * s @ Vt` is the best fit.

    A dense matrix goes to LAPACK. A scipy sparse one stays sparse, and is factored in float32.
    k is less than `rank` where the matrix's own rank is.
    """
    from scipy import sparse  # here, to save start-up time

    is_sparse = sparse.issparse(matrix)
    matrix = sparse.csc_array(matrix) if is_sparse else np.asarray(matrix)
    values = matrix.data if is_sparse else matrix
    if matrix.ndim != 2 or values.dtype.kind not in "biuf" or not np.isfinite(values).all():
        raise InputError("the matrix must have two dimensions, and finite real numbers only.")
    if rank < 1 or not values.any():
        raise InputError("the rank must be at least 1, and the matrix must not be all zeros.")
    if is_sparse:
        basis, coordinates, singular, _ = svd.truncated_svd(matrix, rank, "exact")
        return basis, singular, (coordinates / singular).T
    left, singular, right = np.linalg.svd(matrix.astype(float), full_matrices=False)
    kept = min(rank, int(np.count_nonzero(singular > singular[0] * 1e-12)))
    signs = positive_signs(left[:, :kept])
    return left[:, :kept] * signs, singular[:kept], right[:kept] * signs[:, None]
