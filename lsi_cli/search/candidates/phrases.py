"""The columns in which some very words follow one another, stop words included."""

from functools import reduce

import numpy as np

from lsi_cli.arrays import Ints, bounds_of, distinct, slices
from lsi_cli.matrix.vocabulary import STOPPED
from lsi_cli.store.reader import IndexReader
from lsi_cli.store.reader.lexicon import Spellings

SLICE_TOKENS = 1 << 21


def with_phrase(reader: IndexReader, words: list[str]) -> Ints:
    """Only the columns that have all the words' terms are read."""
    matrix, spelt = reader.matrix, list(map(reader.lexicon.spelt_alike, words))
    holding = [
        distinct(matrix.postings(distinct(word.terms)).columns)
        for word in spelt
        if STOPPED not in word.terms
    ]
    columns = reduce(_shared, holding) if holding else np.arange(matrix.width)
    runs = slices(bounds_of(matrix.token_counts(columns)), SLICE_TOKENS)
    return np.concatenate([columns[:0], *(_in(reader, columns[a:b], spelt) for a, b in runs)])


def _shared(one: Ints, other: Ints) -> Ints:
    return np.intersect1d(one, other, assume_unique=True)


def _in(reader: IndexReader, columns: Ints, spelt: list[Spellings]) -> Ints:
    stream, _, bounds = reader.matrix.tokens(columns)
    last = len(stream) - 1
    starts = ends = np.flatnonzero(np.isin(stream, spelt[0].numbers))
    for word in spelt[1:]:
        ends = ends + 1
        # The whole of "e-mail" follows its parts.
        ends += reader.lexicon.are_compounds(stream[ends.clip(max=last)])
        goes_on = (ends <= last) & np.isin(stream[ends.clip(max=last)], word.numbers)
        starts, ends = starts[goes_on], ends[goes_on]
    owners = np.searchsorted(bounds, starts, "right") - 1
    return columns[owners[ends < bounds[owners + 1]]]
