"""The default model's signals, whose weighted sum is a score. Each is from 0 to about 1."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from lsi_cli.arrays import NO_INTS, Floats, Ints, Mask, ratio
from lsi_cli.factor.dense import small_product, unit
from lsi_cli.search.rerank.candidate_texts import CandidateTexts
from lsi_cli.search.retrieve import shortlist
from lsi_cli.search.retrieve.probabilistic import K1, B, saturation
from lsi_cli.search.retrieve.retrieval import Retrieval, WordScores
from lsi_cli.store.reader import IndexReader

CANDIDATES = 100  # the best of the first stage, which the second rescores
NEIGHBOURS = 10  # the nearest candidates, whose scores are averaged
SELF_LIKENESS = 0.01  # a candidate that is like none of the others goes by its own score
OPENING_WORDS = 15  # words; a term that first comes after this many counts half
FULL_PRIOR_LENGTH = 1 / 3  # of the mean length; a shorter text has less of the length prior
SHORT_WORDS = 12  # a very short text has fewer words than this,
SHORT_SHARE = 1 / 8  # and less than this share of the mean length
LEAST_SHORT_TEXT_SHARE = 0.3  # so that one with all the words leads texts that lack some
QUOTED_SHARE = 0.1  # of the third stage, for a reply that has the words only where it quotes
CHANCE_PER_LOG_WINDOW = 0.02  # the best of many windows is nearer by chance alone
HALF_TRUSTED_WORDS = 3  # so short a text lies near any query that has one of its words
FEEDBACK_LATENT_BOOST = 10
"""Feedback moves the query in the reduced space, so its cosines' weights are multiplied by this."""


class Candidates(NamedTuple):
    """The best columns of the first stage, which the second rescores."""

    retrieval: Retrieval
    columns: Ints
    vectors: Floats  # (candidates, rank): their coordinates in the reduced space
    signals: dict[str, Floats]  # those above it in SIGNALS: per candidate, and unweighted


class FirstStage(NamedTuple):
    """A signal with a value for each place in scope, or None if it does not apply to a search."""

    function: Callable[[Retrieval], Floats | None]
    nominate: shortlist.Nominate | None = None  # adds to a large index's shortlist
    abstains: Callable[[Retrieval], Mask] | None = None  # the places that it cannot judge
    # The share of its weight that counts when candidates are chosen. A heavy signal would else
    # crowd out the columns that the later stages would raise.
    early_share: float = 1


class SecondStage(NamedTuple):
    """A signal with a value for each candidate. It is never negative, so that a candidate stays
    ahead of the columns that were not rescored.
    """

    function: Callable[[Candidates], Floats]


class ThirdStage(NamedTuple):
    """As SecondStage, for the best candidates of that stage, whose tokens have been read."""

    function: Callable[[CandidateTexts], Floats]
    is_relative: bool = False  # its values are divided by the greatest of them


class Signal(NamedTuple):
    """A row of SIGNALS."""

    name: str  # its key in an explanation
    stage: FirstStage | SecondStage | ThirdStage
    weight: float
    meaning: str  # for a user who asks why a document was found
    feedback_boost: float = 1  # multiplies the weight, once marks have moved the query


def _word_scores(retrieval: Retrieval) -> WordScores:
    assert retrieval.words
    return retrieval.words


def words(retrieval: Retrieval) -> Floats:
    """BM25 by the stems of the typed words."""
    scores = _word_scores(retrieval)
    return retrieval.scope.spread(scores.columns, scores.by_stems)


def other_spellings(retrieval: Retrieval) -> Floats:
    """BM25 by their derivations."""
    scores = _word_scores(retrieval)
    return retrieval.scope.spread(scores.columns, scores.by_derivations)


def every_word(retrieval: Retrieval) -> Floats:
    """The cube of the share of the query's idf that a column has."""
    scores = _word_scores(retrieval)
    return retrieval.scope.spread(scores.columns, scores.coverage)


def latent(retrieval: Retrieval) -> Floats:
    """The full cosine. It shrinks when the query lies outside the space, so rare words can win."""
    assert retrieval.cosines is not None and retrieval.projection
    return retrieval.cosines * retrieval.projection.share.astype(np.float32)


def nominate_by_cosine(retrieval: Retrieval, limit: int) -> Ints:
    """`shortlist.by_cosine`, unless that cannot change the candidates.

    It cannot if enough columns score more by their words alone than any could by its cosine.
    """
    assert retrieval.projection
    query = retrieval.query
    scores = _word_scores(retrieval)
    is_ahead = WORDS * scores.per_column > LATENT * retrieval.projection.share
    if query.selection.allowed is not None:
        is_ahead &= query.selection.allowed[scores.columns]
    in_passages = query.reader.documents.in_passages  # those columns may all be of one document
    if np.count_nonzero(is_ahead) >= CANDIDATES and query.moved is None and not in_passages:
        return NO_INTS
    return shortlist.by_cosine(retrieval, limit)


def path(retrieval: Retrieval) -> Floats:
    """How much of the query the file's name and folders have. See `path_scores`."""
    return retrieval.scope.spread(retrieval.query.paths.columns, retrieval.query.paths.scores)


def neural(retrieval: Retrieval) -> Floats | None:
    """The best window's similarity, less what chance gives, and less for a very short text.

    (similarity - CHANCE_PER_LOG_WINDOW * ln windows) * words / (words + HALF_TRUSTED_WORDS)
    """
    if not (windows := retrieval.windows):
        return None
    by_chance = CHANCE_PER_LOG_WINDOW * np.log(np.maximum(windows.counts, 1), dtype=np.float32)
    lengths = retrieval.query.reader.matrix.lengths[retrieval.scope.all_columns]
    trust = (lengths / (lengths + HALF_TRUSTED_WORDS)).astype(np.float32)
    values: Floats = np.maximum(windows.similarities - by_chance, 0) * trust
    return values


def lacks_window(retrieval: Retrieval) -> Mask:
    """The places that the encoder cannot judge, such as texts in a language that it lacks."""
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
    """The mean score of each candidate's nearest candidates, weighted by their cosines cubed.

    Relevant documents resemble each other, so one among other good hits is likely good too.
    """
    found = candidates.signals
    vectors = unit(candidates.vectors)
    scores = found["words"] + found["variants"]
    scores += np.maximum(found["latent"], 0) + found["topic"]
    likeness = np.maximum(small_product(vectors, vectors.T), 0)
    likeness *= likeness * likeness  # cubed
    np.fill_diagonal(likeness, 0)
    likeness *= likeness >= np.sort(likeness)[:, -min(NEIGHBOURS, len(vectors)), None]
    np.fill_diagonal(likeness, SELF_LIKENESS)
    means: Floats = likeness @ scores.astype(np.float32) / likeness.sum(axis=1)
    return means


def best_part(texts: CandidateTexts) -> Floats:
    """What a long text gains when its best part is scored in place of the whole."""
    return texts.features.part_gains


def parts_of_words(texts: CandidateTexts) -> Floats:
    """BM25 over runs of four bytes, which match forms and compounds that the stemmer misses."""
    return _bm25(texts, texts.features.gram_counts, texts.gram_weights)


def same_form(texts: CandidateTexts) -> Floats:
    """BM25 over the words just as they were typed, without stemming."""
    return _bm25(texts, texts.features.form_counts, texts.form_weights)


def best_window(texts: CandidateTexts) -> Floats:
    """The greatest idf that lies within 16 words of the text."""
    return texts.features.windows


def opening(texts: CandidateTexts) -> Floats:
    """The sum of idf / (1 + first position / OPENING_WORDS). A text names its subject early."""
    nearness: Floats = (1 / (1 + texts.features.first_uses / OPENING_WORDS)) @ texts.concept_weights
    return nearness


def length_prior(texts: CandidateTexts) -> Floats:
    """From 0 up to 1 with the length. Every other signal makes too much of a short text's words."""
    prior: Floats = np.minimum(texts.features.lengths / FULL_PRIOR_LENGTH, 1)
    return prior


WORDS = 0.54
"""The weight of BM25, which the signals "words", "variants" and "best part" are pieces of."""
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
    Signal("best window", ThirdStage(best_window, True), 0.3, "It has them closer than others do."),
    Signal("opening", ThirdStage(opening, True), 0.42, "It has them sooner than others do."),
    Signal("substance", ThirdStage(length_prior), 0.25, "It is more than a few lines long."),
]


def short_text_penalty(reader: IndexReader, columns: Ints) -> Floats:
    """Per column, the factor on the later stages: (length / short_length) ** 2, from 0.3 to 1.

    Without it, a note such as "TODO: brake pads" would outrank the document about brake pads.
    """
    shares: Floats = np.square(reader.matrix.lengths[columns] / short_length(reader))
    return shares.clip(LEAST_SHORT_TEXT_SHARE, 1)


def quotation_penalty(texts: CandidateTexts) -> Floats:
    """Per candidate, the factor on the third stage: down to QUOTED_SHARE if it only quotes."""
    return 1 - (1 - QUOTED_SHARE) * texts.features.quoted


def short_length(reader: IndexReader) -> float:
    """The number of words under which a text is very short, in this index."""
    mean = reader.matrix.total_length / (reader.matrix.text_width or 1)
    return min(SHORT_WORDS, SHORT_SHARE * mean) or 1


def as_shares(values: Floats) -> Floats:
    """Each value divided by the greatest."""
    return ratio(values, float(values.max()))


def _bm25(texts: CandidateTexts, counts: Floats, weights: Floats) -> Floats:
    return saturation(counts, texts.features.lengths[:, None], K1, B) @ weights
