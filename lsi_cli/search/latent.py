"""Queries and documents in the reduced space."""

from typing import NamedTuple, Self

import numpy as np

from lsi_cli.arrays import Floats, Ints, bounds_of, ratio
from lsi_cli.factor.dense import NEGLIGIBLE
from lsi_cli.factor.space import row_norms
from lsi_cli.store.snapshot import Snapshot

COSINES = {
    "projected": "the angle to the query's projection",
    "full": "the angle to the whole query; smaller when the space holds little of it",
}


class Vector(NamedTuple):
    """A sparse column over the terms."""

    terms: Ints  # ascending
    weights: Floats


def term_vectors(snapshot: Snapshot, terms: Ints, rank: int) -> Floats:
    """The rows of W. A term that has none in an SVD is folded in: t V / Sigma."""
    space, postings = snapshot.space, snapshot.postings
    rows = space.rows_of(terms)
    vectors = space.term_vectors[rows, :rank]
    vectors[rows < 0] = 0
    if space.is_svd and len(missing := terms[rows < 0]):
        entries = postings.entries(missing)
        documents = space.document_vectors[postings.documents[entries], :rank]
        documents *= snapshot.weights.values[entries, None]
        sums = np.add.reduceat(documents, bounds_of(postings.frequencies(missing))[:-1])
        vectors[rows < 0] = sums / np.square(space.singular_values[:rank])
    return vectors


class Projection(NamedTuple):
    """Weighted queries q in the space: one, or with a leading axis a batch of them."""

    snapshot: Snapshot
    vectors: Floats  # W'q / |q|
    stretch: Floats | None = None  # Sigma ** (exponent - 1), by which each axis is scaled

    @classmethod
    def of(cls, snapshot: Snapshot, query: Vector) -> Self:
        vector = query.weights @ term_vectors(snapshot, query.terms, snapshot.space.rank)
        return cls(snapshot, ratio(vector, float(np.linalg.norm(query.weights))))

    def at(self, rank: int | None, exponent: float = 1) -> "Projection":
        vectors = self.vectors[..., :rank]
        values = self.snapshot.space.singular_values[: vectors.shape[-1]]
        stretch = None if exponent == 1 else (values / values[0]) ** (exponent - 1)
        return Projection(self.snapshot, vectors, stretch)

    @property
    def share(self) -> Floats:
        """|W'q| / |q|, which turns a projected cosine into a full one; 0 if only rounding noise."""
        length: Floats = np.linalg.norm(self.vectors, axis=-1, keepdims=True)
        return np.minimum(length, 1) * (length > NEGLIGIBLE)

    def cosines(self, documents: Ints | slice = slice(None)) -> Floats:
        """The projected cosine with each of `documents`."""
        space, rank = self.snapshot.space, self.vectors.shape[-1]
        queries, vectors = self.vectors * (self.share > 0), space.document_vectors[documents, :rank]
        norms = space.document_norms[documents] if rank == space.rank else row_norms(vectors)
        inside = norms > NEGLIGIBLE * self.snapshot.weights.norms[documents]
        if self.stretch is None:
            queries = unit(queries)
        else:
            queries = (unit(queries * self.stretch) * self.stretch).astype(np.float32)
            norms = np.sqrt(np.einsum("ij,ij,j->i", vectors, vectors, np.square(self.stretch)))
        cosines: Floats = queries @ vectors.T
        cosines *= ratio(inside.astype(np.float32), norms)
        return cosines


def unit(vectors: Floats) -> Floats:
    return ratio(vectors, np.linalg.norm(vectors, axis=-1, keepdims=True))


def denoised(cosines: Floats) -> Floats:
    """With 0 for what is only rounding noise, and no 1.0000001."""
    cosines *= np.abs(cosines) >= NEGLIGIBLE
    return np.clip(cosines, -1, 1, out=cosines)
