"""One query against one index: all that the models share, each computed at most once."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lsi_cli.arrays import Floats, Ints, Mask
from lsi_cli.config import QuerySettings
from lsi_cli.matrix.weighting import Weighting
from lsi_cli.search.latent import Projection
from lsi_cli.search.query import Query
from lsi_cli.store.snapshot import Snapshot


@dataclass(frozen=True)
class Search:
    snapshot: Snapshot
    query: Query
    settings: QuerySettings

    @property
    def size(self) -> int:
        return len(self.snapshot.catalog)

    @cached_property
    def entries(self) -> Ints:
        """The matrix entries of the query's terms, term after term."""
        return self.snapshot.postings.entries(self.query.terms)

    @cached_property
    def documents(self) -> Ints:
        """The document of each entry."""
        return self.snapshot.postings.documents[self.entries]

    @cached_property
    def frequencies(self) -> Ints:
        return self.snapshot.postings.frequencies(self.query.terms)

    def per_entry(self, per_term: Floats) -> Floats:
        return np.repeat(per_term, self.frequencies)

    def per_document(self, per_entry: Floats) -> Floats:
        return np.bincount(self.documents, per_entry, self.size).astype(np.float32)

    @cached_property
    def matches(self) -> Mask:
        """Which documents share a term with the query."""
        mask = np.zeros(self.size, bool)
        mask[self.documents] = True
        return mask

    @cached_property
    def weights(self) -> Floats:
        """The query as a column of the weighted matrix."""
        scheme = Weighting.parse(self.snapshot.recipe.settings.weighting).queries
        terms = self.query.terms
        term_weights = self.snapshot.weights.for_queries[terms]
        return scheme.weigh(self.query.counts, np.zeros_like(terms), term_weights, 1).values

    @cached_property
    def projection(self) -> Projection:
        rank = self.settings.rank or self.snapshot.space.rank
        return Projection.of(self.snapshot, self.query.terms, self.weights, rank)

    @cached_property
    def cosines(self) -> Floats:
        """Every document's projected cosine."""
        return self.projection.cosines()

    @property
    def cosine_scale(self) -> float:
        """What turns a projected cosine into the kind that the user asked for."""
        return self.projection.share if self.settings.cosine == "full" else 1.0
