"""The default model's signals. Each is from 0 to about 1, or counts as a share of the best."""

import numpy as np

from lsi_cli.arrays import Floats, Ints, Strings, distinct, find_sorted, owners_of
from lsi_cli.factor.dense import small_product, unit
from lsi_cli.search.context import Search
from lsi_cli.search.scoring.probabilistic import K1, B, saturation
from lsi_cli.search.scoring.rescored import Candidates
from lsi_cli.search.understand.names import NameMatches
from lsi_cli.search.understand.precedence import stub_length

NEIGHBOURS = 10
SELF_LIKENESS = 0.01  # a candidate that is like none of the others goes by its own score
OPENING = 15  # words; a term that first comes after so many counts half
SLIGHT = 1 / 3  # of the mean length: less than that is hardly a document
LEAST_CREDIT = 0.3  # so that a stub with all the words still leads the texts that lack some
MARGIN = 0.1  # by which the last of those that take precedence leads the best of the rest


def latent(search: Search) -> Floats:
    """The full cosine. It shrinks when the query lies outside the space, so rare words can win."""
    return search.cosines * search.projection.share.astype(np.float32)


def name(names: NameMatches) -> Floats:
    """Little, unless the path has most of the query; then more, the less else its name has."""
    return (names.of_query**2 * (1 + names.of_name) / 2).astype(np.float32)


def topic(search: Search, columns: Ints) -> Floats:
    """The full cosine in the first quarter of the dimensions, which hold the broad subjects."""
    coarse = search.projection.at(max(search.projection.vectors.shape[-1] // 4, 2))
    return (coarse.cosines(columns) * coarse.share).clip(0)


def neighbours(search: Search, columns: Ints, scores: Floats) -> Floats:
    """Relevant documents resemble each other: the mean score of each one's nearest fellows."""
    vectors = unit(search.reader.space.column_vectors(columns, search.projection.vectors.shape[-1]))
    likeness = np.maximum(small_product(vectors, vectors.T), 0)
    likeness *= likeness * likeness
    np.fill_diagonal(likeness, 0)
    likeness *= likeness >= np.sort(likeness)[:, -min(NEIGHBOURS, len(columns)), None]
    np.fill_diagonal(likeness, SELF_LIKENESS)
    means: Floats = likeness @ scores.astype(np.float32) / likeness.sum(axis=1)
    return means


def parts_of_words(candidates: Candidates) -> Floats:
    """BM25 over runs of four bytes, which match forms and compounds that the stemmer misses."""
    typed, rarities = candidates.typed_words
    runs, sources = _runs_of_four(Strings.of(typed))
    wanted = distinct(runs)
    weights = np.bincount(wanted.searchsorted(runs), rarities[sources], len(wanted)).astype(float)
    runs, words = _runs_of_four(candidates.spellings)
    starts = np.zeros(1 << 16, bool)  # a table of first halves rules out nearly all, and quickly
    starts[wanted & 0xFFFF] = True
    likely = starts[runs & 0xFFFF].nonzero()[0]
    places = find_sorted(wanted, runs[likely])
    return _bm25(candidates, words[likely[places >= 0]], places[places >= 0], weights)


def same_form(candidates: Candidates) -> Floats:
    """BM25 over the words just as they were typed, without stemming."""
    typed, rarities = candidates.typed_words
    numbers = list(map(candidates.search.reader.lexicon.numbers_of, typed))
    places = np.arange(len(typed)).repeat(list(map(len, numbers)))
    words = find_sorted(candidates.bag.numbers, np.concatenate([places[:0], *numbers]))
    return _bm25(candidates, words[words >= 0], places[words >= 0], rarities)


def best_window(candidates: Candidates) -> Floats:
    """The greatest weight of distinct terms within a few words, anywhere in the text."""
    return candidates.windows


def best_part(candidates: Candidates) -> Floats:
    """By how much a long text's best part has a better score by words than the whole."""
    gains: Floats = candidates.by_words - candidates.by_whole
    return gains


def opening(candidates: Candidates) -> Floats:
    """How soon the terms first come. A text says what it is about at its start."""
    owners, places, terms = candidates.uses
    nearness = np.zeros((len(candidates), len(candidates.term_weights)))
    np.maximum.at(nearness, (owners, terms), 1 / (1 + places / OPENING))
    return nearness @ candidates.term_weights


def substance(candidates: Candidates) -> Floats:
    """Less for a short text, whose few words every other signal makes too much of."""
    return (candidates.lengths / SLIGHT).clip(max=1)


def credit(search: Search, columns: Ints) -> Floats:
    """The share of the second stage that each gets. A stub that repeats the query would win it."""
    shares: Floats = np.square(search.reader.matrix.lengths[columns] / stub_length(search.reader))
    return shares.clip(LEAST_CREDIT, 1)


def lifts(search: Search, scores: Floats) -> dict[str, Floats]:
    """What each precedence must add to `scores`, so that its winners come before their rivals."""
    signals: dict[str, Floats] = {}
    for name, winners, rivals in search.clues.precedences if search.clues else ():
        wins = search.mask(winners)
        loses = np.ones(search.size, bool) if rivals is None else search.mask(rivals)
        wins, loses = search.among(wins), search.among(loses & ~wins)
        if wins.any():
            gap = scores[loses].max(initial=0) + MARGIN - scores[wins].min()
            lift = wins * np.float32(max(gap, 0))
            signals[name], scores = signals.get(name, 0) + lift, scores + lift
    return signals


def _runs_of_four(words: Strings) -> tuple[Ints, Ints]:
    """Each as a number, and its word. A NUL stands before and after each word."""
    padded = b"\0" + words.data.tobytes() + b"\0\0\0"
    runs, owners = np.ndarray(len(words.data), "<u4", padded, strides=(1,)), owners_of(words.bounds)
    inside = np.arange(len(owners)) + 3 <= words.bounds[owners + 1]
    return runs[inside], owners[inside]


def _bm25(candidates: Candidates, words: Ints, groups: Ints, weights: Floats) -> Floats:
    counts = candidates.counts_of(words, groups, len(weights))
    return saturation(counts, candidates.lengths[:, None], K1, B) @ weights
