"""Queries and documents in the reduced space."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from lsi_cli.arrays import Floats, Ints, ratio
from lsi_cli.factor.dense import NEGLIGIBLE
from lsi_cli.factor.space import row_norms
from lsi_cli.store.snapshot import Snapshot

COSINES = {
    "projected": "the angle to the query's projection",
    "full": "the angle to the whole query; smaller when the space holds little of it",
}


def term_vectors(snapshot: Snapshot, terms: Ints, rank: int) -> Floats:
    """The rows of W. A term that stayed out of an SVD is folded in: t V / Sigma."""
    space, postings = snapshot.space, snapshot.postings
    rows = space.rows_of(terms)
    vectors = space.term_vectors[rows, :rank]
    vectors[rows < 0] = 0
    if space.is_svd:
        for position in np.flatnonzero(rows < 0):
            entries = postings.entries(terms[[position]])
            documents = space.document_vectors[postings.documents[entries], :rank]
            vectors[position] = snapshot.weights.values[entries] @ documents
            vectors[position] /= np.square(space.singular_values[:rank])
    return vectors


@dataclass(frozen=True)
class Projection:
    """A weighted query q, and W'q."""

    snapshot: Snapshot
    direction: Floats  # W'q at unit length; zero when it is only rounding noise
    share: float  # |W'q| / |q|, which turns a projected cosine into a full one

    @classmethod
    def of(cls, snapshot: Snapshot, terms: Ints, weights: Floats, rank: int) -> Self:
        vector = weights @ term_vectors(snapshot, terms, rank)
        length = float(np.linalg.norm(vector))
        if length <= NEGLIGIBLE * np.linalg.norm(weights):
            return cls(snapshot, np.zeros_like(vector), 0.0)
        return cls(snapshot, vector / length, min(1.0, length / float(np.linalg.norm(weights))))

    def cosines(self, documents: Ints | slice = slice(None)) -> Floats:
        """The projected cosine with each of `documents`."""
        space, rank = self.snapshot.space, len(self.direction)
        vectors = space.document_vectors[documents, :rank]
        norms = space.document_norms[documents] if rank == space.rank else row_norms(vectors)
        inside = norms > NEGLIGIBLE * self.snapshot.weights.norms[documents]
        cosines = ratio(vectors @ self.direction, norms * inside)
        cosines[np.abs(cosines) < NEGLIGIBLE] = 0
        return np.clip(cosines, -1, 1, out=cosines)
