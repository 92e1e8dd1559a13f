"""The reduced space as it is stored: whole in float32, or compact.

A compact space has 8 bits for each coordinate of a column, and 16 for each of a frequent term.
"""

from dataclasses import replace
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from lsi_cli.arrays import Floats, Ints, Mask, bundle, ratio
from lsi_cli.factor.dense import row_norms
from lsi_cli.factor.space import Basis, Coordinates, in_slices
from lsi_cli.spill import SpillStore
from lsi_cli.store.format.array_file import Arrays

WHOLE_BYTES = 8_000_000
"""Factors up to this size stay whole, so that textbook figures come out exactly."""
DERIVED_FREQUENCY = 64
"""A term in at most this many columns is cheap to derive from them, and keeps no row."""
LARGEST_CODE = 127
SCAN_ROWS = 1024  # as float32 they fit the processor's cache


@bundle
class Vectors:
    codes: NDArray[Any]  # columns x k
    steps: Floats  # per column: the size of one unit of its codes; empty for float32
    lengths: Floats
    column_scales: Floats
    column_norms: Floats
    folded: Mask

    @classmethod
    def named(cls, arrays: Arrays) -> Self:
        return cls(
            codes=arrays["vectors.codes"],
            steps=arrays["vectors.steps"],
            lengths=arrays["vectors.lengths"],
            column_scales=arrays["vectors.column_scales"],
            column_norms=arrays["vectors.column_norms"],
            folded=arrays["vectors.folded"],
        )

    def take(self, rows: Ints, rank: int | None = None) -> Floats:
        vectors: Floats = self.codes[rows, :rank].astype(np.float32, copy=False)
        if len(self.steps):
            vectors *= self.steps[rows, None]
        return vectors

    def products(self, queries: Floats) -> Floats:
        """Queries, whose last axis has the first dimensions, times every vector."""
        rank = queries.shape[-1]
        if not len(self.steps):
            whole: Floats = queries @ self.codes[:, :rank].T
            return whole
        products = np.empty((*queries.shape[:-1], len(self.codes)), np.float32)
        buffer = np.empty((SCAN_ROWS, rank), np.float32)
        for start in range(0, len(self.codes), SCAN_ROWS):
            codes = self.codes[start : start + SCAN_ROWS, :rank]
            np.copyto(buffer[: len(codes)], codes)
            np.matmul(queries, buffer[: len(codes)].T, out=products[..., start : start + SCAN_ROWS])
        products *= self.steps
        return products


def encode_vectors(coordinates: Coordinates, compact: bool, spill: SpillStore) -> Arrays:
    none = np.empty(0, np.float32)
    lengths, steps = [none], [none]
    codes = spill.writer(np.empty((0, coordinates.vectors.shape[1]), np.int8))
    for rows in in_slices(coordinates.vectors, spill):
        lengths.append(row_norms(rows))
        if compact:
            largest = np.maximum(rows.max(axis=1, initial=0), -rows.min(axis=1, initial=0))
            # The least normal number bounds the quotient, for vectors that are only noise.
            rounded = rows * (LARGEST_CODE / largest.clip(1e-30))[:, None]
            np.rint(rounded, out=rounded)
            codes.append(rounded.astype(np.int8))
            steps.append(ratio(lengths[-1], row_norms(rounded)))  # so that it keeps its length
    return {
        "vectors.codes": codes.finish() if compact else coordinates.vectors,
        "vectors.steps": np.concatenate(steps),
        "vectors.lengths": np.concatenate(lengths),
        "vectors.column_scales": coordinates.scales,
        "vectors.column_norms": coordinates.norms,
        "vectors.folded": coordinates.folded,
    }


def is_large(basis: Basis, columns: int) -> bool:
    return 4 * basis.rank * (len(basis.terms) + columns) > WHOLE_BYTES


def compacted(basis: Basis, frequencies: Ints) -> Basis:
    """`frequencies` has one for every term. QR's rows cannot be derived, but most are zero."""
    kept = frequencies[basis.terms] > DERIVED_FREQUENCY
    if basis.next_singular_value is None:
        kept |= basis.vectors.any(axis=1)
    rows = basis.vectors[kept].astype(np.float16)
    return replace(
        basis, terms=basis.terms[kept], vectors=rows, weights=basis.weights[kept], compact=True
    )


def encode_basis(basis: Basis) -> Arrays:
    following = basis.next_singular_value
    return {
        "terms": basis.terms,
        "term_vectors": basis.vectors,
        "term_weights": basis.weights,
        "singular_values": basis.singular_values,
        "next_singular_value": np.array([] if following is None else [following], float),
    }


def decode_basis(arrays: Arrays) -> Basis:
    return Basis(
        terms=arrays["terms"],
        vectors=arrays["term_vectors"],
        weights=arrays["term_weights"],
        singular_values=arrays["singular_values"],
        next_singular_value=next(iter(arrays["next_singular_value"].tolist()), None),
        compact=arrays["term_vectors"].dtype == np.float16,
    )
