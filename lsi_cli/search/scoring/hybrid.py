"""The default model. Words, titles and the latent cosine score every document; then the best
candidates are rescored. That only ever adds to their scores, so they stay ahead of the rest.
"""

from itertools import pairwise

import numpy as np

from lsi_cli.arrays import Floats, Ints, owners_of, ratio
from lsi_cli.matrix.vocabulary import STOPPED
from lsi_cli.search.context import Scores, Search
from lsi_cli.search.scoring import clue_signals
from lsi_cli.search.scoring.latent import unit
from lsi_cli.search.scoring.probabilistic import (
    bm25_entries,
    lucene_idf,
    relative_lengths,
    saturation,
    term_weights,
)
from lsi_cli.search.scoring.selection import best_first

K1, B = 1.5, 0.6
WEIGHTS = {
    "title words": 2.0,  # a word in the title counts this many times more
    "title": 2.0,
    "name": 3.0,
    "latent": 1.25,
    "topic": 1.75,
    "proximity": 0.3,
    "neighbours": 0.4,
}
RESCORED = 100
WINDOW = 4  # words, stop words aside
READ_WORDS = 5000  # of each candidate, so that books cost no more than articles
NEIGHBOURS = 10
SELF_LIKENESS = 0.01  # a document that is like none of the others goes by its own score


def hybrid(search: Search) -> Scores:
    settings = search.settings
    words, signals, by_words = search.remembered((settings.k1, settings.b, settings.k2), _by_words)
    # The full cosine shrinks when the query lies outside the space, and so lets rare words win.
    latent = search.cosines * (WEIGHTS["latent"] * search.projection.share)
    first, closer = by_words + latent, np.zeros((2, search.width), np.float32)
    if len(rescored := best_first(first, search.among(first > 0), RESCORED)):
        closer[0, rescored] = topic = WEIGHTS["topic"] * _topic(search, rescored)
        closer[1, rescored] = WEIGHTS["neighbours"] * _neighbours(
            search, rescored, first[rescored] + topic
        )
    signals = signals | {"latent": latent, "topic": closer[0], "neighbours": closer[1]}
    return Scores(words, signals | clue_signals.lifts(search, first + closer.sum(axis=0)))


def _by_words(search: Search) -> tuple[Floats, dict[str, Floats], Floats]:
    """All that does not depend on the rank: per entry, by signal, and summed per document."""
    weights = term_weights(search, "lucene")
    if len(search.relevant):
        weights = weights.clip(1e-3)  # a word that the marked documents lack is still a match
    in_title, title = _titles(search, weights)
    counts = search.postings.counts + WEIGHTS["title words"] * in_title
    words = bm25_entries(search, counts, weights, K1, B)
    variants, proximity = clue_signals.variants(search, K1, B), np.zeros_like(title)
    scores = search.postings.per_column(words).astype(np.float32) + variants
    if len(rescored := best_first(scores, search.among(scores > 0), RESCORED)):
        best = scores[rescored[0]]
        words, variants, scores = words / best, variants / best, scores / best
        proximity[rescored] = WEIGHTS["proximity"] * _proximity(search, rescored) / best
    title *= WEIGHTS["title"]
    name = WEIGHTS["name"] * clue_signals.name(search)
    signals = {"variants": variants, "title": title, "name": name, "proximity": proximity}
    return words, signals, scores + title + name + proximity


def _titles(search: Search, weights: Floats) -> tuple[Floats, Floats]:
    """Each entry's count in the title, and per document how nearly its title is the query."""
    matrix, postings = search.reader.matrix, search.postings
    titles = matrix.title_postings(search.query.terms)
    columns, which = titles.columns, owners_of(titles.bounds).astype(np.int64)
    keys = owners_of(postings.bounds).astype(np.int64) * search.width + postings.columns
    counts = np.zeros(len(keys), np.float32)
    counts[np.searchsorted(keys, which * search.width + columns)] = titles.counts

    titled, owner = np.unique(columns, return_inverse=True)
    of_query = np.bincount(owner, ratio(weights, float(weights.sum()))[which], len(titled))
    of_title = np.bincount(owner, titles.counts / matrix.title_lengths[columns], len(titled))
    match = np.zeros(search.width, np.float32)
    match[titled] = (of_query * of_title) ** 3  # little, unless they nearly agree
    return counts, match


def _topic(search: Search, rescored: Ints) -> Floats:
    """The full cosine in the first quarter of the dimensions, which hold the broad subjects."""
    coarse = search.projection.at(max(search.projection.vectors.shape[-1] // 4, 2))
    return (coarse.cosines(rescored) * coarse.share).clip(0)


def _proximity(search: Search, rescored: Ints) -> Floats:
    """BM25 over the query's neighbouring words, where they stand near each other."""
    reader, terms = search.reader, search.query.terms
    typed = np.searchsorted(terms, search.query.sequence).tolist()
    pairs = sorted({min(a, b) * len(terms) + max(a, b) for a, b in pairwise(typed) if a != b})
    if not pairs:
        return np.zeros(len(rescored))
    _, stream, bounds = reader.matrix.tokens(rescored, READ_WORDS)
    content = stream != STOPPED
    stream, owners = stream[content], owners_of(bounds)[content]
    places = np.flatnonzero(np.isin(stream, terms, kind="table"))
    which, owners = np.searchsorted(terms, stream[places]), owners[places]

    f = np.zeros((len(rescored), len(pairs)))
    for gap in range(1, WINDOW + 1):
        left, right = which[:-gap], which[gap:]
        keys = np.minimum(left, right) * len(terms) + np.maximum(left, right)
        pair = np.searchsorted(pairs, keys) % len(pairs)
        near = (places[gap:] - places[:-gap] <= WINDOW) & (owners[gap:] == owners[:-gap])
        near &= np.take(pairs, pair) == keys
        np.add.at(f, (owners[gap:][near], pair[near]), 1)
    idf = lucene_idf(search.postings.frequencies(), search.width)
    pair_idf = np.minimum(*(idf[side] for side in np.divmod(pairs, len(terms))))
    scores: Floats = saturation(f, relative_lengths(search, rescored)[:, None], K1, B) @ pair_idf
    return scores


def _neighbours(search: Search, rescored: Ints, scores: Floats) -> Floats:
    """Relevant documents resemble each other: the mean score of each one's nearest fellows."""
    rank = search.projection.vectors.shape[-1]
    vectors = unit(search.reader.space.column_vectors(rescored, rank))
    likeness = (vectors @ vectors.T).clip(0) ** 3
    np.fill_diagonal(likeness, 0)
    likeness *= likeness >= np.sort(likeness)[:, -min(NEIGHBOURS, len(rescored)), None]
    np.fill_diagonal(likeness, SELF_LIKENESS)
    means: Floats = likeness @ scores / likeness.sum(axis=1)
    return means
