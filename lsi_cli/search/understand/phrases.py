"""Where some very words follow one another, stop words included."""

from functools import reduce
from typing import NamedTuple

import numpy as np

from lsi_cli.arrays import Ints, bounds_of, distinct, find_sorted, places_among, shared, slices
from lsi_cli.matrix.vocabulary import STOPPED
from lsi_cli.search.understand.lookup import compounds_spelling
from lsi_cli.store.reader import IndexReader
from lsi_cli.store.reader.lexicon import Spellings
from lsi_cli.text.words import closed_up, is_compound, parts_of

SLICE_TOKENS = 1 << 21

Spans = tuple[Ints, Ints]
"""Runs of tokens: where each starts, ascending, and where the next word does."""


class _Unit(NamedTuple):
    """A word of the phrase, or a compound. A text may write either closed up or in parts."""

    closed: Spellings
    compounds: Spellings  # those that are it when closed up
    parts: list[Spellings]  # none for a simple word


def phrase_columns(reader: IndexReader, words: list[str]) -> Ints:
    """A column for each occurrence. `words` is as the analyzer splits, with parts and wholes."""
    lexicon, units = reader.lexicon, list[_Unit]()
    for word in words:
        size = len(parts_of(word)) if is_compound(word) else 0
        parts = [unit.closed for unit in units[len(units) - size :]]
        closed = lexicon.spelt_alike(closed_up(word))
        units[len(units) - size :] = [_Unit(closed, compounds_spelling(word, reader), parts)]

    # Only the columns that have all the words' terms are read.
    holding = [own for unit in units if (own := _holding(reader, unit)) is not None]
    columns = reduce(shared, holding) if holding else np.arange(reader.matrix.width)
    runs = slices(bounds_of(reader.matrix.token_counts(columns)), SLICE_TOKENS)
    return np.concatenate([columns[:0], *(_in(reader, columns[a:b], units) for a, b in runs)])


def _holding(reader: IndexReader, unit: _Unit) -> Ints | None:
    """None if that may be any column."""

    def having(*several: Spellings) -> Ints:
        terms = distinct(np.concatenate([words.terms for words in several]))
        return distinct(reader.matrix.postings(terms).columns)

    telling = [having(part) for part in unit.parts if STOPPED not in part.terms]
    if (
        STOPPED in unit.closed.terms
        or STOPPED in unit.compounds.terms
        or (unit.parts and not telling)
    ):
        return None
    whole = having(unit.closed, unit.compounds)
    return distinct(np.concatenate([whole, reduce(shared, telling)])) if telling else whole


def _in(reader: IndexReader, columns: Ints, units: list[_Unit]) -> Ints:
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

    starts, ends = reduce(_followed_by, map(of_unit, units))
    owners = np.searchsorted(bounds, starts, "right") - 1
    return columns[owners[ends <= bounds[owners + 1]]]


def _followed_by(first: Spans, second: Spans) -> Spans:
    rows = find_sorted(second[0], first[1])
    return first[0][rows >= 0], second[1][rows[rows >= 0]]
