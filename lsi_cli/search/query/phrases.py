"""Where some very words follow one another, or stand near each other. Stop words count."""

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
    slices,
)
from lsi_cli.matrix.vocabulary import STOPPED
from lsi_cli.search.query.lookup import compounds_spelling
from lsi_cli.store.reader import IndexReader
from lsi_cli.store.reader.lexicon import Spellings
from lsi_cli.text.characters import unaccented
from lsi_cli.text.words import closed_up, is_compound, parts_of

SLICE_TOKENS = 1 << 21

Spans = tuple[Ints, Ints]
"""Runs of tokens: where each starts, ascending, and where the next word does."""


class _Unit(NamedTuple):
    """A word of the phrase, or a compound. A text may write either closed up or in parts."""

    word: str
    closed: Spellings
    compounds: Spellings  # those that are it when closed up
    parts: list[Spellings]  # none for a simple word


def phrase_uses(reader: IndexReader, words: list[str], slop: int | None = None) -> Ints:
    """A column for each occurrence. `words` is as the analyzer splits, with parts and wholes.

    With a `slop`, they may come in any order, with so many other words among them.
    """
    units: list[_Unit] = []
    for word in words:
        first_part = len(units) - (len(parts_of(word)) if is_compound(word) else 0)
        parts = [unit.closed for unit in units[first_part:]]
        closed = reader.lexicon.spelt_alike(closed_up(word))
        units[first_part:] = [_Unit(word, closed, compounds_spelling(word, reader), parts)]
    return _uses(reader, units, slop)


def spelling_uses(reader: IndexReader, words: Sequence[str]) -> Ints:
    """Likewise for simple words, none of which may be written as a compound."""
    units, nothing = [], Spellings.join([])
    for word in words:
        if not (spelt := reader.lexicon.spelt_alike(word)).texts:
            return NO_INTS
        units.append(_Unit(word, spelt, nothing, []))
    terms = distinct(spelt.terms)
    is_one_term = len(units) == 1 and STOPPED not in terms
    if is_one_term and len(reader.lexicon.words_of(terms).texts) == len(spelt.texts):
        postings = reader.matrix.postings(terms)  # it has no other spelling, so no tokens are read
        return postings.columns.repeat(postings.counts.astype(int))
    return _uses(reader, units, None)


def holds_phrase(text: list[str], phrase: Sequence[str], slop: int | None = None) -> bool:
    """The same for a short text, such as a title. The wholes of compounds are passed over."""
    words, wanted = ([unaccented(w) for w in some if not is_compound(w)] for some in (text, phrase))
    if slop is None:
        return f" {' '.join(wanted)} " in f" {' '.join(words)} "
    needed, size = Counter(wanted), len(wanted) + slop
    return any(needed <= Counter(words[start : start + size]) for start in range(len(words)))


def columns_matching(reader: IndexReader, columns: Ints, pattern: bytes) -> Ints:
    """Those whose text has a regular expression. Each text is unpacked, so they should be few."""
    documents, search = reader.documents, re.compile(pattern).search
    texts = documents.texts(documents.owners(columns))
    passages = map(documents.passage, columns.tolist())
    found = [bool(search(text[passage])) for text, passage in zip(texts, passages, strict=True)]
    matching: Ints = columns[np.array(found, bool)]
    return matching


def _uses(reader: IndexReader, units: list[_Unit], slop: int | None) -> Ints:
    """Only the columns that have all the words' terms are read."""
    holding = [found for unit in units if (found := _holding(reader, unit)) is not None]
    columns = reduce(shared, holding) if holding else np.arange(reader.matrix.width)
    runs = slices(bounds_of(reader.matrix.token_counts(columns)), SLICE_TOKENS)
    return np.concatenate([NO_INTS, *(_in(reader, columns[a:b], units, slop) for a, b in runs)])


def _holding(reader: IndexReader, unit: _Unit) -> Ints | None:
    """The columns that may have it. None if that is any column."""

    def having(*several: Spellings) -> Ints:
        terms = distinct(np.concatenate([words.terms for words in several]))
        return distinct(reader.matrix.postings(terms).columns)

    indexed_parts = [having(part) for part in unit.parts if STOPPED not in part.terms]
    is_stopped = STOPPED in unit.closed.terms or STOPPED in unit.compounds.terms
    if is_stopped or (unit.parts and not indexed_parts):
        return None
    whole = having(unit.closed, unit.compounds)
    if not indexed_parts:
        return whole
    return distinct(np.concatenate([whole, reduce(shared, indexed_parts)]))


def _in(reader: IndexReader, columns: Ints, units: list[_Unit], slop: int | None) -> Ints:
    stream, _, bounds = reader.matrix.tokens(columns)

    def of_word(word: Spellings) -> Spans:
        starts = places_among(stream, word.numbers)
        # The whole of "e-mail" follows its parts.
        after = reader.lexicon.are_compounds(stream[(starts + 1).clip(max=len(stream) - 1)])
        return starts, starts + 1 + (after & (starts + 1 < len(stream)))

    def of_unit(unit: _Unit) -> Spans:
        spans = [of_word(unit.closed)]
        if unit.parts:
            spans.append(reduce(_followed_by, map(of_word, unit.parts)))
        for number, text in zip(unit.compounds.numbers, unit.compounds.texts, strict=True):
            places = np.flatnonzero(stream == number)
            spans.append((places - len(parts_of(text)), places + 1))
        starts, ends = map(np.concatenate, zip(*spans, strict=True))
        order = np.argsort(starts)
        order = order[np.diff(starts[order], prepend=-1) != 0]
        return starts[order], ends[order]

    if slop is None:
        starts, ends = reduce(_followed_by, map(of_unit, units))
    else:
        words_before = bounds_of(~reader.lexicon.are_compounds(stream))
        repeats = Counter(unit.word for unit in units)
        by_word = {unit.word: (of_unit(unit), repeats[unit.word]) for unit in units}
        starts, ends = _near(list(by_word.values()), words_before, slop)
    owners = np.searchsorted(bounds, starts, "right") - 1
    return columns[owners[ends <= bounds[owners + 1]]]


def _followed_by(first: Spans, second: Spans) -> Spans:
    rows = find_sorted(second[0], first[1])
    return first[0][rows >= 0], second[1][rows[rows >= 0]]


def _near(wanted: list[tuple[Spans, int]], words_before: Ints, slop: int) -> Spans:
    """From each use on, the shortest run with every word so many times, if it is short enough."""
    starts = distinct(np.concatenate([word_starts for (word_starts, _), _ in wanted]))
    ends, sizes, is_complete = starts, np.zeros_like(starts), np.ones(len(starts), bool)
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
