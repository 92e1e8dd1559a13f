"""BM25, the binary independence model, and query likelihood.

f is a term's count in a document, n its document frequency, and qf its count in the query.
"""

from collections.abc import Callable

import numpy as np

from lsi_cli.arrays import Floats, Ints, ratio
from lsi_cli.search.context import Scores, Search

K1, B = 1.2, 0.75


def lucene_idf(n: Ints, total: int) -> Floats:
    return np.log1p((total - n + 0.5) / (n + 0.5))


def relevance_weight(n: Ints, total: int, r: Floats | int = 0, marked: int = 0) -> Floats:
    """Robertson and Sparck Jones: r of the `marked` relevant documents hold the term."""
    odds_if_relevant = (r + 0.5) / (marked - r + 0.5)
    weights: Floats = np.log(odds_if_relevant / ((n - r + 0.5) / (total - n - marked + r + 0.5)))
    return weights


IDFS: dict[str, Callable[[Ints, int], Floats]] = {
    "lucene": lucene_idf,
    "robertson": relevance_weight,
}


def saturation(f: Floats, relative_length: Floats | float, k1: float, b: float) -> Floats:
    return ratio((k1 + 1) * f, f + k1 * (1 - b + b * relative_length))


def term_weights(search: Search, idf: str) -> Floats:
    if not len(search.relevant):
        return IDFS[idf](search.postings.frequencies(), search.width) * search.query.boosts
    r = search.postings.per_row(np.isin(search.postings.columns, search.relevant).astype(float))
    weights = relevance_weight(search.postings.frequencies(), search.width, r, len(search.relevant))
    return weights * search.query.boosts


def bm25_entries(search: Search, f: Floats, weights: Floats, k1: float, b: float) -> Floats:
    """`k1` and `b` hold unless the user set their own."""
    settings, postings, qf = search.settings, search.postings, search.query.counts
    k1, b = k1 if settings.k1 is None else settings.k1, b if settings.b is None else settings.b
    weights = weights * (settings.k2 + 1) * qf / (settings.k2 + qf)
    lengths = relative_lengths(search, postings.columns)
    return saturation(f, lengths, k1, b) * postings.per_entry(weights)


def relative_lengths(search: Search, columns: Ints) -> Floats:
    matrix = search.reader.matrix
    return matrix.lengths[columns] / (matrix.total_length / matrix.width or 1)


def bm25(search: Search) -> Scores:
    counts = search.postings.counts
    return Scores(
        bm25_entries(search, counts, term_weights(search, search.settings.idf), K1, B), {}
    )


def bim(search: Search) -> Scores:
    return Scores(search.postings.per_entry(term_weights(search, "robertson")), {})


# A likelihood is the background's, in which no document has the word, times a gain where one has.


def jelinek_mercer(search: Search) -> Scores:
    weight, lengths = search.settings.lambda_, search.reader.matrix.lengths
    f, qf, common = _statistics(search)
    background = (1 - weight) * common
    gains = np.log1p(
        weight * ratio(f, lengths[search.postings.columns]) / search.postings.per_entry(background)
    )
    return Scores(
        gains * search.postings.per_entry(qf),
        {"background": np.full(search.width, qf @ np.log(background))},
    )


def dirichlet(search: Search) -> Scores:
    mu, lengths = search.settings.mu, search.reader.matrix.lengths
    f, qf, common = _statistics(search)
    background = qf @ np.log(mu * common) - qf.sum() * np.log(lengths.astype(float) + mu)
    gains = np.log1p(f / search.postings.per_entry(mu * common))
    return Scores(gains * search.postings.per_entry(qf), {"background": background})


def _statistics(search: Search) -> tuple[Floats, Floats, Floats]:
    """f per entry, and per term qf and the probability in the collection."""
    f = search.postings.counts.astype(float)
    qf = (search.query.counts * search.query.boosts).astype(float)
    return f, qf, search.postings.per_row(f) / search.reader.matrix.total_length
