"""Estimate an encoder's vectors from tokens alone, as LSI folds in a new document.

    a = a window's unit row of log(1 + count) x idf over the model's tokens
    s = unit(a T), where T has each token's own vector, centred and of unit length

On the encoded windows, with rows A and S and true vectors D, c is the mean of s.d, and

    (K + I) X = D - c S,  for the kernel K = A A' + S S' + BIAS.

A window with the kernel row k is estimated as unit(c s + k X). That is linear in a and s:

    unit(a (A' X) + s (S' X + c I) + BIAS sum(X)).
"""

from typing import NamedTuple, Self

import numpy as np
from scipy import linalg, sparse

from lsi_cli.arrays import Floats, Ints, Sparse, owners_of, ratio
from lsi_cli.factor.dense import row_blocks, unit

BIAS = 0.3  # a constant in the kernel, which lets the map have an offset
RIDGE = 1.0  # the multiple of I that is added to the kernel, against overfitting
MOST_TRAINING_WINDOWS = 4096
"""The kernel takes the square of this in memory, and its cube in time."""
KERNEL_ROWS = 256  # of A A' at a time: it is nearly dense, so its sparse form is thrice as large


class TokenWeights(NamedTuple):
    """Turns a model's token ids into the rows a."""

    columns: Ints  # per id: its row in T, or -1
    idf: Floats  # per row of T

    @classmethod
    def of(cls, kept: Ints, frequencies: Ints, windows: int) -> Self:
        """For the `kept` ids. `frequencies` has for every id how many of `windows` hold it."""
        columns = np.full(len(frequencies), -1, np.int32)
        columns[kept] = np.arange(len(kept))
        return cls(columns, np.log((windows + 2) / (frequencies[kept] + 1)).astype(np.float32))

    def rows(self, ids: Ints, bounds: Ints) -> Sparse:
        """(windows, rows of T), from the windows' ids end to end and each one's bounds."""
        columns = self.columns[ids]
        known = columns >= 0
        kept_bounds = np.append(0, known.cumsum())[bounds]
        rows = token_counts(columns[known], kept_bounds, len(self.idf))
        rows.data = np.log1p(rows.data) * self.idf[rows.indices]
        owners = owners_of(rows.indptr)
        lengths = np.sqrt(np.bincount(owners, np.square(rows.data))).astype(np.float32)
        rows.data = ratio(rows.data, lengths[owners])
        return rows


def token_counts(ids: Ints, bounds: Ints, width: int) -> Sparse:
    """Counts of shape (windows, width), from the windows' ids end to end and each one's bounds."""
    entries = np.ones(len(ids), np.float32), ids.astype(np.int32), bounds.astype(np.int32)
    counts = sparse.csr_array(entries, shape=(len(bounds) - 1, width))
    counts.sum_duplicates()
    return counts


class Estimator(NamedTuple):
    """The fitted linear map. Its letters are those of the module's docstring."""

    weights: TokenWeights
    table: Floats  # T: (tokens, dimensions)
    token_map: Floats  # A' X: (tokens, dimensions)
    sum_map: Floats  # S' X + c I: (dimensions, dimensions)
    offset: Floats  # BIAS sum(X): (dimensions,)

    @classmethod
    def fit(
        cls, weights: TokenWeights, token_vectors: Floats, rows: Sparse, true_vectors: Floats
    ) -> Self:
        """Fit to the encoded windows, by kernel ridge regression. With none, the estimate is s.

        `token_vectors` is (tokens, dimensions), `rows` is A of shape (windows, tokens), and
        `true_vectors` is D of shape (windows, dimensions).
        """
        table = token_vectors.astype(np.float32)
        table -= table.mean(axis=0)
        for block in row_blocks(len(table)):
            table[block] = unit(table[block])
        sums = unit(rows @ table)
        agreement = (
            float(np.einsum("ij,ij->i", sums, true_vectors).mean()) if len(true_vectors) else 1.0
        )
        dual = _solve(rows, sums, true_vectors - agreement * sums)
        sum_map = sums.T @ dual + agreement * np.eye(table.shape[1], dtype=np.float32)
        return cls(weights, table, rows.T @ dual, sum_map, BIAS * dual.sum(axis=0))

    def estimate(self, ids: Ints, bounds: Ints) -> Floats:
        """Unit vectors (windows, dimensions), from the windows' ids end to end and their bounds."""
        rows = self.weights.rows(ids, bounds)
        return unit(rows @ self.token_map + unit(rows @ self.table) @ self.sum_map + self.offset)


def _solve(rows: Sparse, sums: Floats, residuals: Floats) -> Floats:
    """X of shape (windows, dimensions), from A, S and D - c S."""
    if not len(residuals):
        return residuals
    kernel = sums @ sums.T
    kernel += BIAS
    by_token = rows.T.tocsr()
    for start in range(0, len(kernel), KERNEL_ROWS):
        block = slice(start, start + KERNEL_ROWS)
        kernel[block] += (rows[block] @ by_token).toarray()
    kernel[np.diag_indices_from(kernel)] += RIDGE
    # The transpose is the same matrix, in the order in which LAPACK can factor it in place.
    factors = linalg.cho_factor(kernel.T, overwrite_a=True, check_finite=False)
    return np.ascontiguousarray(linalg.cho_solve(factors, residuals, check_finite=False))
