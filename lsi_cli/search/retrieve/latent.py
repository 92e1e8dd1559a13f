"""Queries and documents in the reduced space, whose basis W has the shape (terms, rank)."""

from typing import NamedTuple, Self

import numpy as np

from lsi_cli.arrays import Floats, Ints, ratio
from lsi_cli.factor.dense import NEGLIGIBLE, row_norms, unit
from lsi_cli.store.reader import IndexReader

COSINES = {
    "projected": "the angle to the query's projection",
    "full": "the angle to the whole query; smaller when the space holds little of it",
}


class Vector(NamedTuple):
    """A sparse column over the terms."""

    terms: Ints  # ascending
    weights: Floats


def combine(reader: IndexReader, columns: Ints, shares: Floats, *others: Vector) -> Vector:
    """The sum of these columns of the weighted matrix times their shares, and of `others`."""
    terms, places, values = reader.weights.of_columns(columns)
    vectors = [Vector(terms, values * shares[places]), *others]
    terms, where = np.unique(np.concatenate([v.terms for v in vectors]), return_inverse=True)
    weights = np.bincount(where, np.concatenate([v.weights for v in vectors]), len(terms))
    return Vector(terms, weights.astype(np.float32))


class Projection(NamedTuple):
    """Weighted queries q in the space: one, or with a leading axis a batch of them."""

    reader: IndexReader
    vectors: Floats  # W'q / |q|: (rank,) or (queries, rank)
    stretch: Floats | None = None  # Sigma ** (exponent - 1), by which each axis is scaled

    @classmethod
    def of(cls, reader: IndexReader, query: Vector) -> Self:
        """One query, at the full rank."""
        vector = query.weights @ reader.space.term_vectors(query.terms)
        return cls(reader, ratio(vector, float(np.linalg.norm(query.weights))))

    def at(self, rank: int | None, exponent: float = 1) -> "Projection":
        """In only the first `rank` dimensions, and under `--sigma-exponent`."""
        vectors = self.vectors[..., :rank]
        values = self.reader.space.singular_values[: vectors.shape[-1]]
        stretch = None
        if exponent != 1:
            stretch = ((values / values[:1]) ** (exponent - 1)).astype(np.float32)
        return Projection(self.reader, vectors, stretch)

    @property
    def share(self) -> Floats:
        """|W'q| / |q|, which turns a projected cosine into a full one; 0 if only rounding noise."""
        length = row_norms(self.vectors)[..., None]
        return np.minimum(length, 1) * (length > NEGLIGIBLE)

    def as_kind(self, cosines: Floats, kind: str) -> Floats:
        """Turn projected cosines into the `kind` of COSINES."""
        return cosines * self.share if kind == "full" else cosines

    def cosines(self, columns: Ints | None = None, vectors: Floats | None = None) -> Floats:
        """The projected cosines with `columns`, or with all: (columns,) or (queries, columns).

        `vectors`, (columns, rank), saves reading their coordinates again. A column that lies
        outside the space gets 0.
        """
        space = self.reader.space
        rank = self.vectors.shape[-1]
        stretch = self.stretch
        queries = self.vectors * (self.share > 0)
        queries = unit(queries) if stretch is None else unit(queries * stretch) * stretch
        if columns is None:
            cosines = space.products(queries)
            lengths = space.lengths(rank)
            stretched = lengths if stretch is None else space.lengths(rank, stretch)
        else:
            vectors = space.column_vectors(columns, rank) if vectors is None else vectors[:, :rank]
            cosines = queries @ vectors.T
            lengths = row_norms(vectors)
            stretched = lengths if stretch is None else row_norms(vectors * stretch)
        inside = lengths > NEGLIGIBLE * space.column_norms(columns)
        cosines *= ratio(inside.astype(np.float32), stretched)
        return cosines


def denoised(cosines: Floats) -> Floats:
    """In place, set rounding noise to 0 and clip to the range from -1 to 1."""
    cosines *= (cosines >= NEGLIGIBLE) | (cosines <= -NEGLIGIBLE)  # `abs` would copy a batch
    return np.clip(cosines, -1, 1, out=cosines)
