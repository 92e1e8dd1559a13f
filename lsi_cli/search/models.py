"""The ranking models. Each gives a score for every document."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from lsi_cli.arrays import Floats, ratio
from lsi_cli.search.context import Search


def lsi(search: Search) -> Floats:
    return search.cosines * np.float32(search.cosine_scale)


def vector(search: Search) -> Floats:
    weights = search.snapshot.weights
    dots = search.per_document(weights.values[search.entries] * search.per_entry(search.weights))
    return ratio(dots, weights.norms * np.linalg.norm(search.weights))


def bm25(search: Search) -> Floats:
    postings, settings = search.snapshot.postings, search.settings
    k1, b, k2 = settings.k1, settings.b, settings.k2
    n, f, qf = search.frequencies, postings.counts[search.entries], search.query.counts
    idf = np.log1p((search.size - n + 0.5) / (n + 0.5))
    length = postings.lengths[search.documents] / postings.lengths.mean()
    saturated = (k1 + 1) * f / (f + k1 * (1 - b + b * length))
    return search.per_document(saturated * search.per_entry(idf * (k2 + 1) * qf / (k2 + qf)))


def hybrid(search: Search) -> Floats:
    # The full cosine shrinks when the query lies outside the space, and so lets rare words win.
    words = bm25(search)
    return ratio(words, float(words.max())) + search.cosines * np.float32(search.projection.share)


class Model(NamedTuple):
    score: Callable[[Search], Floats]
    latent: bool  # whether it ranks documents that share no word with the query
    summary: str


MODELS = {
    "hybrid": Model(hybrid, True, "BM25 and LSI together"),
    "lsi": Model(lsi, True, "the cosine in the reduced space"),
    "vector": Model(vector, False, "the cosine on the unreduced matrix"),
    "bm25": Model(bm25, False, "Okapi BM25"),
}
