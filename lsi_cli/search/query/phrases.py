"""Phrase and proximity search, over the stored tokens. Words are not stemmed; stop words count."""

import re
from collections import Counter
from collections.abc import Sequence
from functools import reduce
from typing import NamedTuple

import numpy as np

from lsi_cli.arrays import (
    NO_INTS,
    Ints,
    bounds_of,
    distinct,
    find_sorted,
    places_among,
    shared,
)
from lsi_cli.matrix.vocabulary import STOPPED
from lsi_cli.search.query.lookup import compounds_spelling
from lsi_cli.store.reader import IndexReader
from lsi_cli.store.reader.lexicon import Spellings
from lsi_cli.text.analyzer import SAME_TERMS_SINCE
from lsi_cli.text.characters import unaccented
from lsi_cli.text.words import NEGATED, closed_up, is_compound, parts_of

Spans = tuple[Ints, Ints]
"""Runs of tokens: the position of each one's first token, ascending, and of the next word."""


class _PhraseWord(NamedTuple):
    """A word of the phrase, or a compound. A text may write either closed up or in parts."""

    word: str
    closed: Spellings  # the indexed words that are it in one piece: "email"
    compounds: Spellings  # those that are it with hyphens or underscores: "e-mail"
    parts: list[Spellings]  # if it was typed as a compound, its parts as words: "e", "mail"


def phrase_uses(reader: IndexReader, words: list[str], slop: int | None = None) -> Ints:
    """The column of each occurrence of a phrase, so a column may come several times.

    `words` is as `Analyzer.split` gives them, with the parts of each compound and then its whole.
    With a `slop` they may come in any order, with up to that many other words among them.
    """
    return _occurrences(reader, _phrase_words(reader, words), slop)


def phrase_spans(reader: IndexReader, words: list[str], slop: int | None, stream: Ints) -> Spans:
    """Where a phrase is among some tokens, which are given by their words' numbers."""
    return _spans_in(reader, stream, _phrase_words(reader, words), slop)


def _phrase_words(reader: IndexReader, words: list[str]) -> list[_PhraseWord]:
    """Look up the analyzer's `words` of a phrase, with each compound as one word."""
    if reader.metadata.analyzer_version <= SAME_TERMS_SINCE:  # whose tokens have no "don't"
        words = [word for word in words if not word.endswith(NEGATED)] or words
    phrase_words: list[_PhraseWord] = []
    for word in words:
        # A compound comes right after its parts, and takes their place.
        first_part = len(phrase_words) - (len(parts_of(word)) if is_compound(word) else 0)
        parts = [phrase_word.closed for phrase_word in phrase_words[first_part:]]
        closed = reader.lexicon.spelt_alike(closed_up(word))
        phrase_words[first_part:] = [
            _PhraseWord(word, closed, compounds_spelling(word, reader), parts)
        ]
    return phrase_words


def spelling_uses(reader: IndexReader, words: Sequence[str]) -> Ints:
    """As `phrase_uses`, but stricter and quicker: "email" does not find "e-mail"."""
    phrase_words = []
    nothing = Spellings.join([])
    for word in words:
        if not (spelt := reader.lexicon.spelt_alike(word)).texts:
            return NO_INTS
        phrase_words.append(_PhraseWord(word, spelt, nothing, []))
    terms = distinct(spelt.terms)
    is_one_term = len(phrase_words) == 1 and STOPPED not in terms
    if is_one_term and len(reader.lexicon.words_of(terms).texts) == len(spelt.texts):
        postings = reader.matrix.postings(terms)  # the term has no other word: skip the tokens
        return postings.columns.repeat(postings.counts.astype(int))
    return _occurrences(reader, phrase_words, None)


def holds_phrase(text: list[str], phrase: Sequence[str], slop: int | None = None) -> bool:
    """Whether the words of a short text, such as a title, have a phrase. See `phrase_uses`."""
    words, wanted = ([unaccented(w) for w in some if not is_compound(w)] for some in (text, phrase))
    if slop is None:
        return f" {' '.join(wanted)} " in f" {' '.join(words)} "
    needed = Counter(wanted)
    size = len(wanted) + slop
    return any(needed <= Counter(words[start : start + size]) for start in range(len(words)))


def columns_matching(reader: IndexReader, columns: Ints, pattern: bytes) -> Ints:
    """Those of `columns` whose text matches a pattern. Pass few, since each text is unpacked."""
    documents = reader.documents
    search = re.compile(pattern).search
    texts = documents.texts(documents.owners(columns))
    passages = map(documents.passage, columns.tolist())
    found = [bool(search(text[passage])) for text, passage in zip(texts, passages, strict=True)]
    matching: Ints = columns[np.array(found, bool)]
    return matching


def _occurrences(reader: IndexReader, phrase_words: list[_PhraseWord], slop: int | None) -> Ints:
    """The postings narrow the columns down to those with every word. Then their tokens are read."""
    holding = [
        found
        for phrase_word in phrase_words
        if (found := _candidate_columns(reader, phrase_word)) is not None
    ]
    columns = reduce(shared, holding) if holding else np.arange(reader.matrix.width)
    runs = reader.matrix.in_slices(columns)
    by_run = (_occurrences_in(reader, run, phrase_words, slop) for run in runs)
    return np.concatenate([NO_INTS, *by_run])


def _candidate_columns(reader: IndexReader, phrase_word: _PhraseWord) -> Ints | None:
    """The columns whose terms allow for the word. None for a stop word, which has no postings."""

    def having(*several: Spellings) -> Ints:
        terms = distinct(np.concatenate([words.terms for words in several]))
        return distinct(reader.matrix.postings(terms).columns)

    indexed_parts = [having(part) for part in phrase_word.parts if STOPPED not in part.terms]
    is_stopped = STOPPED in phrase_word.closed.terms or STOPPED in phrase_word.compounds.terms
    if is_stopped or (phrase_word.parts and not indexed_parts):
        return None
    whole = having(phrase_word.closed, phrase_word.compounds)
    if not indexed_parts:
        return whole
    return distinct(np.concatenate([whole, reduce(shared, indexed_parts)]))


def _occurrences_in(
    reader: IndexReader, columns: Ints, phrase_words: list[_PhraseWord], slop: int | None
) -> Ints:
    """The column of each occurrence, from the tokens of `columns` laid end to end."""
    stream, bounds = reader.matrix.tokens(columns)
    starts, ends = _spans_in(reader, stream, phrase_words, slop)
    owners = np.searchsorted(bounds, starts, "right") - 1
    return columns[owners[ends <= bounds[owners + 1]]]


def _spans_in(
    reader: IndexReader, stream: Ints, phrase_words: list[_PhraseWord], slop: int | None
) -> Spans:
    """Where the phrase occurs in a stream of word numbers, as ranges of tokens.

    Without a `slop` its words follow each other. With one, they need only be near.
    """

    def spans_of_spellings(word: Spellings) -> Spans:
        starts = places_among(stream, word.numbers)
        # The tokens of "e-mail" are e, mail, e-mail. Step over such a whole to the next word.
        after = reader.lexicon.are_compounds(stream[(starts + 1).clip(max=len(stream) - 1)])
        return starts, starts + 1 + (after & (starts + 1 < len(stream)))

    def spans_of_word(phrase_word: _PhraseWord) -> Spans:
        spans = [spans_of_spellings(phrase_word.closed)]
        if phrase_word.parts:
            spans.append(reduce(_followed_by, map(spans_of_spellings, phrase_word.parts)))
        for number, text in zip(
            phrase_word.compounds.numbers, phrase_word.compounds.texts, strict=True
        ):
            places = np.flatnonzero(stream == number)
            spans.append((places - len(parts_of(text)), places + 1))
        starts, ends = map(np.concatenate, zip(*spans, strict=True))
        order = np.argsort(starts)
        order = order[np.diff(starts[order], prepend=-1) != 0]
        return starts[order], ends[order]

    if slop is None:
        return reduce(_followed_by, map(spans_of_word, phrase_words))
    words_before = bounds_of(~reader.lexicon.are_compounds(stream))
    repeats = Counter(phrase_word.word for phrase_word in phrase_words)
    by_word = {
        phrase_word.word: (spans_of_word(phrase_word), repeats[phrase_word.word])
        for phrase_word in phrase_words
    }
    return _near(list(by_word.values()), words_before, slop)


def _followed_by(first: Spans, second: Spans) -> Spans:
    """The spans that are one of `first` and then, at once, one of `second`."""
    rows = find_sorted(second[0], first[1])
    return first[0][rows >= 0], second[1][rows[rows >= 0]]


def _near(wanted: list[tuple[Spans, int]], words_before: Ints, slop: int) -> Spans:
    """The spans that hold all the wanted words, with at most `slop` other words among them.

    `wanted` has each word's spans, and how many times the phrase has that word. `words_before` has
    for each token the number of words before it. From each occurrence of any wanted word, only the
    shortest complete span is tried.
    """
    starts = distinct(np.concatenate([word_starts for (word_starts, _), _ in wanted]))
    ends = starts
    sizes = np.zeros_like(starts)
    is_complete = np.ones(len(starts), bool)
    for (word_starts, word_ends), repeats in wanted:
        if not len(word_starts):
            return NO_INTS, NO_INTS
        last = word_starts.searchsorted(starts) + repeats - 1
        is_complete &= last < len(word_starts)
        last = last.clip(max=len(word_starts) - 1)
        ends = np.maximum(ends, word_ends[last])
        sizes += repeats * (words_before[word_ends[last]] - words_before[word_starts[last]])
    is_near = is_complete & (words_before[ends] - words_before[starts] - sizes <= slop)
    return starts[is_near], ends[is_near]
