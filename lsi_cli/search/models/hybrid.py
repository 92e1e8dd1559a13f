"""The default model. Words, titles and the latent cosine score every document; then the leaders
get a closer look. That only ever adds to their scores, so they stay ahead of the rest.
"""

from itertools import pairwise

import numpy as np

from lsi_cli.arrays import Floats, Ints, ratio
from lsi_cli.matrix.vocabulary import STOPPED
from lsi_cli.search.context import Scores, Search
from lsi_cli.search.latent import unit
from lsi_cli.search.models.probabilistic import bm25_entries, lucene_idf, saturation, term_weights
from lsi_cli.search.selection import best_first

K1, B = 1.5, 0.6
WEIGHTS = {
    "title words": 2.0,  # a word in the title counts this many times more
    "title": 2.0,
    "latent": 1.25,
    "topic": 1.75,
    "proximity": 0.3,
    "neighbours": 0.4,
}
LEADERS = 100
WINDOW = 4  # words, stop words aside
READ_WORDS = 5000  # of each leader, so that books cost no more than articles
NEIGHBOURS = 10
SELF_LIKENESS = 0.01  # a document that is like none of the others goes by its own score


def hybrid(search: Search) -> Scores:
    settings = search.settings
    words, parts, by_words = search.remembered((settings.k1, settings.b, settings.k2), _by_words)
    # The full cosine shrinks when the query lies outside the space, and so lets rare words win.
    latent = search.cosines * (WEIGHTS["latent"] * search.projection.share)
    first, closer = by_words + latent, np.zeros((2, search.size), np.float32)
    if len(leaders := best_first(first, search.among(first > 0), LEADERS)):
        closer[0, leaders] = topic = WEIGHTS["topic"] * _topic(search, leaders)
        closer[1, leaders] = WEIGHTS["neighbours"] * _neighbours(
            search, leaders, first[leaders] + topic
        )
    return Scores(words, parts | {"latent": latent, "topic": closer[0], "neighbours": closer[1]})


def _by_words(search: Search) -> tuple[Floats, dict[str, Floats], Floats]:
    """All that does not depend on the rank: per entry, by part, and summed per document."""
    weights = term_weights(search, "lucene")
    if len(search.relevant):
        weights = weights.clip(1e-3)  # a word that the marked documents lack is still a match
    in_title, title = _titles(search, weights)
    counts = search.snapshot.postings.counts[search.entries] + WEIGHTS["title words"] * in_title
    words = bm25_entries(search, counts, weights, K1, B)
    scores, proximity = search.per_document(words).astype(np.float32), np.zeros_like(title)
    if len(leaders := best_first(scores, search.among(scores > 0), LEADERS)):
        best = scores[leaders[0]]
        words, scores = words / best, scores / best
        proximity[leaders] = WEIGHTS["proximity"] * _proximity(search, leaders) / best
    title *= WEIGHTS["title"]
    return words, {"title": title, "proximity": proximity}, scores + title + proximity


def _titles(search: Search, weights: Floats) -> tuple[Floats, Floats]:
    """Each entry's count in the title, and per document how nearly its title is the query."""
    titles, terms = search.snapshot.titles, search.query.terms
    entries, positions = titles.entries(terms), np.arange(len(terms))
    documents, which = titles.documents[entries], np.repeat(positions, titles.frequencies(terms))
    keys = np.repeat(positions, search.frequencies) * search.size + search.documents
    counts = np.zeros(len(keys), np.float32)
    counts[np.searchsorted(keys, which * search.size + documents)] = titles.counts[entries]

    titled, owner = np.unique(documents, return_inverse=True)
    of_query = np.bincount(owner, ratio(weights, float(weights.sum()))[which], len(titled))
    of_title = np.bincount(owner, titles.counts[entries] / titles.lengths[documents], len(titled))
    match = np.zeros(search.size, np.float32)
    match[titled] = (of_query * of_title) ** 3  # little, unless they nearly agree
    return counts, match


def _topic(search: Search, leaders: Ints) -> Floats:
    """The full cosine in the first quarter of the dimensions, which hold the broad subjects."""
    coarse = search.projection.at(max(search.projection.vectors.shape[-1] // 4, 2))
    return (coarse.cosines(leaders) * coarse.share).clip(0)


def _proximity(search: Search, leaders: Ints) -> Floats:
    """BM25 over the query's neighbouring words, where they stand near each other."""
    snapshot, terms = search.snapshot, search.query.terms
    typed = np.searchsorted(terms, search.query.sequence).tolist()
    pairs = sorted({min(a, b) * len(terms) + max(a, b) for a, b in pairwise(typed) if a != b})
    if not pairs:
        return np.zeros(len(leaders))
    starts, ends = snapshot.tokens.bounds[leaders], snapshot.tokens.bounds[leaders + 1]
    lengths = np.minimum(ends - starts, READ_WORDS)
    words = np.concatenate(
        [snapshot.tokens.words[s : s + n] for s, n in zip(starts, lengths, strict=True)]
    )
    stream = snapshot.vocabulary.word_terms[words]
    content = stream != STOPPED
    stream, owners = stream[content], np.repeat(np.arange(len(leaders)), lengths)[content]
    places = np.flatnonzero(np.isin(stream, terms, kind="table"))
    which, owners = np.searchsorted(terms, stream[places]), owners[places]

    f = np.zeros((len(leaders), len(pairs)))
    for gap in range(1, WINDOW + 1):
        left, right = which[:-gap], which[gap:]
        keys = np.minimum(left, right) * len(terms) + np.maximum(left, right)
        pair = np.searchsorted(pairs, keys) % len(pairs)
        near = (places[gap:] - places[:-gap] <= WINDOW) & (owners[gap:] == owners[:-gap])
        near &= np.take(pairs, pair) == keys
        np.add.at(f, (owners[gap:][near], pair[near]), 1)
    idf, sizes = lucene_idf(search.frequencies, search.size), snapshot.postings.lengths
    pair_idf = np.minimum(*(idf[side] for side in np.divmod(pairs, len(terms))))
    scores: Floats = saturation(f, sizes[leaders, None] / sizes.mean(), K1, B) @ pair_idf
    return scores


def _neighbours(search: Search, leaders: Ints, scores: Floats) -> Floats:
    """Relevant documents resemble each other: the mean score of each leader's nearest fellows."""
    rank = search.projection.vectors.shape[-1]
    vectors = unit(search.snapshot.space.document_vectors[leaders, :rank])
    likeness = (vectors @ vectors.T).clip(0) ** 3
    np.fill_diagonal(likeness, 0)
    likeness *= likeness >= np.sort(likeness)[:, -min(NEIGHBOURS, len(leaders)), None]
    np.fill_diagonal(likeness, SELF_LIKENESS)
    means: Floats = likeness @ scores / likeness.sum(axis=1)
    return means
