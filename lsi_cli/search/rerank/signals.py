"""The default model's signals, whose weighted sum is a score. Each is from 0 to about 1."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from lsi_cli.arrays import NO_INTS, Floats, Ints, Mask, ratio
from lsi_cli.factor.dense import small_product, unit
from lsi_cli.search.rerank.texts import Texts
from lsi_cli.search.retrieve import shortlist
from lsi_cli.search.retrieve.probabilistic import K1, B, saturation
from lsi_cli.search.retrieve.query import Retrieval
from lsi_cli.search.retrieve.word_scores import WordScores
from lsi_cli.store.reader import IndexReader

CANDIDATES = 100  # the best of the first stage, which the second rescores
NEIGHBOURS = 10
SELF_LIKENESS = 0.01  # a candidate that is like none of the others goes by its own score
OPENING = 15  # words; a term that first comes after so many counts half
SLIGHT = 1 / 3  # of the mean length: less than that is hardly a document
SHORT_WORDS, SHORT_SHARE = 12, 1 / 8  # a very short text has fewer words, and less of the mean
LEAST_FOR_SHORT = 0.3  # so that one with all the words still leads the texts that lack some
QUOTED_SHARE = 0.1  # of the third stage, for a reply that has the words only where it quotes
BEST_OF_MANY = 0.02  # the more windows a text has, the nearer the best one is by chance
HALF_TRUSTED = 3  # words; a text of so few lies near any query that has one of them
FEEDBACK_LATENT_BOOST = 10
"""Feedback moves the query in the reduced space, whose cosines then count so many times as much."""


class Candidates(NamedTuple):
    """The best columns of the first stage, which the second rescores."""

    retrieval: Retrieval
    columns: Ints
    vectors: Floats  # candidates x rank: their coordinates in the reduced space
    signals: dict[str, Floats]  # per candidate and unweighted: those of the rows above


class FirstStage(NamedTuple):
    """Gives a value for each place in scope, or None if it has no say in this search."""

    function: Callable[[Retrieval], Floats | None]
    nominate: shortlist.Nominate | None = None  # adds to a large index's shortlist
    abstains: Callable[[Retrieval], Mask] | None = None  # the places that it cannot judge
    # Of its weight, when candidates are chosen. One that is whole from the start would otherwise
    # crowd out the columns that the later stages would raise.
    early_share: float = 1


class SecondStage(NamedTuple):
    """Gives a value for each candidate. None is negative, so they stay ahead of the rest."""

    function: Callable[[Candidates], Floats]


class ThirdStage(NamedTuple):
    """Likewise for the best candidates of the second stage, whose tokens have been read."""

    function: Callable[[Texts], Floats]
    is_relative: bool = False  # it counts as a share of the best one's


class Signal(NamedTuple):
    name: str  # its key in an explanation
    stage: FirstStage | SecondStage | ThirdStage
    weight: float
    meaning: str  # for a user who asks why a document was found
    feedback_boost: float = 1  # multiplies the weight, once marks have moved the query


def _word_scores(retrieval: Retrieval) -> WordScores:
    assert retrieval.words
    return retrieval.words


def words(retrieval: Retrieval) -> Floats:
    scores = _word_scores(retrieval)
    return retrieval.scope.spread(scores.columns, scores.by_stems)


def other_spellings(retrieval: Retrieval) -> Floats:
    scores = _word_scores(retrieval)
    return retrieval.scope.spread(scores.columns, scores.by_derivations)


def every_word(retrieval: Retrieval) -> Floats:
    scores = _word_scores(retrieval)
    return retrieval.scope.spread(scores.columns, scores.coverage)


def latent(retrieval: Retrieval) -> Floats:
    """The full cosine. It shrinks when the query lies outside the space, so rare words can win."""
    assert retrieval.cosines is not None and retrieval.projection
    return retrieval.cosines * retrieval.projection.share.astype(np.float32)


def nominate_by_cosine(retrieval: Retrieval, limit: int) -> Ints:
    """None, if enough columns have more by their words than any could have by its cosine."""
    assert retrieval.projection
    query, scores = retrieval.query, _word_scores(retrieval)
    is_ahead = WORDS * scores.per_column > LATENT * retrieval.projection.share
    if query.selection.allowed is not None:
        is_ahead &= query.selection.allowed[scores.columns]
    in_passages = query.reader.documents.in_passages  # those columns may all be of one document
    if np.count_nonzero(is_ahead) >= CANDIDATES and query.moved is None and not in_passages:
        return NO_INTS
    return shortlist.by_cosine(retrieval, limit)


def path(retrieval: Retrieval) -> Floats:
    return retrieval.scope.spread(retrieval.query.paths.columns, retrieval.query.paths.scores)


def neural(retrieval: Retrieval) -> Floats | None:
    """(similarity - BEST_OF_MANY * ln windows) * words / (words + HALF_TRUSTED)."""
    if not (windows := retrieval.windows):
        return None
    by_chance = BEST_OF_MANY * np.log(np.maximum(windows.counts, 1), dtype=np.float32)
    lengths = retrieval.query.reader.matrix.lengths[retrieval.scope.all_columns]
    trust = (lengths / (lengths + HALF_TRUSTED)).astype(np.float32)
    values: Floats = np.maximum(windows.similarities - by_chance, 0) * trust
    return values


def lacks_window(retrieval: Retrieval) -> Mask:
    """As a document in a language that the encoder does not know."""
    assert retrieval.windows
    return ~retrieval.windows.has_window


def topic(candidates: Candidates) -> Floats:
    """The full cosine in the first quarter of the dimensions, which hold the broad subjects."""
    projection = candidates.retrieval.projection
    assert projection
    coarse = projection.at(max(projection.vectors.shape[-1] // 4, 2))
    cosines = coarse.cosines(candidates.columns, candidates.vectors)
    positive: Floats = np.maximum(cosines * coarse.share, 0)
    return positive


def neighbours(candidates: Candidates) -> Floats:
    """Relevant documents resemble each other: the mean score of each one's nearest fellows."""
    found, vectors = candidates.signals, unit(candidates.vectors)
    scores = found["words"] + found["variants"]
    scores += np.maximum(found["latent"], 0) + found["topic"]
    likeness = np.maximum(small_product(vectors, vectors.T), 0)
    likeness *= likeness * likeness
    np.fill_diagonal(likeness, 0)
    likeness *= likeness >= np.sort(likeness)[:, -min(NEIGHBOURS, len(vectors)), None]
    np.fill_diagonal(likeness, SELF_LIKENESS)
    means: Floats = likeness @ scores.astype(np.float32) / likeness.sum(axis=1)
    return means


def best_part(texts: Texts) -> Floats:
    return texts.features.part_gains


def parts_of_words(texts: Texts) -> Floats:
    """BM25 over runs of four bytes, which match forms and compounds that the stemmer misses."""
    return _bm25(texts, texts.features.gram_counts, texts.gram_weights)


def same_form(texts: Texts) -> Floats:
    """BM25 over the words just as they were typed, without stemming."""
    return _bm25(texts, texts.features.form_counts, texts.form_weights)


def best_window(texts: Texts) -> Floats:
    return texts.features.windows


def opening(texts: Texts) -> Floats:
    """A text says what it is about at its start."""
    nearness: Floats = (1 / (1 + texts.features.first_uses / OPENING)) @ texts.concept_weights
    return nearness


def length_prior(texts: Texts) -> Floats:
    """Less for a short text, whose few words every other signal makes too much of."""
    prior: Floats = np.minimum(texts.features.lengths / SLIGHT, 1)
    return prior


WORDS = 0.54
"""The weight of BM25, which three rows are pieces of."""
LATENT = 0.37

# benchmarks/fitting.py fits the weights. No judged collection has names, so that of "name" is set
# by hand: a path with all the query's words about equals a good text.
SIGNALS = [
    Signal("words", FirstStage(words, shortlist.by_words), WORDS, "It has your words."),
    Signal("variants", FirstStage(other_spellings), WORDS, "It has them in another spelling."),
    Signal(
        "latent",
        FirstStage(latent, nominate_by_cosine),
        LATENT,
        "Its words go with yours in these files.",
        FEEDBACK_LATENT_BOOST,
    ),
    Signal("every word", FirstStage(every_word), 0.27, "It has all your words, or nearly."),
    # A user's marks say better than names do which documents are wanted.
    Signal("name", FirstStage(path, shortlist.by_path), 4.5, "Its name or folder has them.", 0),
    Signal(
        "neural",
        FirstStage(neural, shortlist.by_windows, lacks_window, early_share=0.4),
        4.5,
        "A part of it means much the same.",
    ),
    Signal("topic", SecondStage(topic), 0.35, "It is on the same subject.", FEEDBACK_LATENT_BOOST),
    Signal("neighbours", SecondStage(neighbours), 0.64, "It is like other good hits."),
    Signal("best part", ThirdStage(best_part), WORDS, "It is long, and one part fits well."),
    Signal("parts of words", ThirdStage(parts_of_words, True), 0.54, "It has similar words."),
    Signal("same form", ThirdStage(same_form, True), 0.3, "It has them just as you typed them."),
    Signal("best window", ThirdStage(best_window, True), 0.3, "It has them close together."),
    Signal("opening", ThirdStage(opening, True), 0.42, "It has them near its start."),
    Signal("substance", ThirdStage(length_prior), 0.25, "It is more than a few lines long."),
]


def short_text_penalty(reader: IndexReader, columns: Ints) -> Floats:
    """The share of the later stages that each keeps, or a mere echo of the query would win."""
    shares: Floats = np.square(reader.matrix.lengths[columns] / short_length(reader))
    return shares.clip(LEAST_FOR_SHORT, 1)


def quotation_penalty(texts: Texts) -> Floats:
    """The share of the third stage that each keeps."""
    return 1 - (1 - QUOTED_SHARE) * texts.features.quoted


def short_length(reader: IndexReader) -> float:
    """The number of words under which a text is very short, in this index."""
    mean = reader.matrix.total_length / (reader.matrix.width or 1)
    return min(SHORT_WORDS, SHORT_SHARE * mean) or 1


def as_shares(values: Floats) -> Floats:
    return ratio(values, float(values.max()))


def _bm25(texts: Texts, counts: Floats, weights: Floats) -> Floats:
    return saturation(counts, texts.features.lengths[:, None], K1, B) @ weights
