"""The candidates that the default model rescores, and what it reads of their tokens."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from lsi_cli.arrays import (
    Floats,
    Ints,
    Strings,
    bounds_of,
    lengths_of,
    looked_up,
    owners_of,
    places_among,
    ranges,
    run_starts,
    slices,
)
from lsi_cli.search.context import Search
from lsi_cli.search.scoring.probabilistic import K1, B, lucene_idf, relative_lengths, saturation
from lsi_cli.search.scoring.word_scores import WordScores

SLICE_TOKENS = 1 << 21
WINDOW = 16  # words, stop words aside: a sentence or two
MOST_TYPED_WORDS = 32  # of a long query, only the rarest are looked at letter by letter
LONG = 4
"""A column of so many mean lengths is judged by its best part, if that matches better."""
PART_LENGTH = 1.5
"""A part is as long as a mean column, but counts as so much more: it is the best of many."""


class Uses(NamedTuple):
    """Where the candidates have terms of the query, candidate by candidate and in order."""

    owners: Ints  # a place among the candidates
    places: Ints  # in words from its start, stop words aside
    terms: Ints  # a place among the query's terms


class Bag(NamedTuple):
    """How often each candidate has each word."""

    numbers: Ints  # the distinct words, by their numbers in the lexicon; ascending
    bounds: Ints  # of each one's entries
    owners: Ints  # per entry: a place among the candidates
    counts: Ints  # per entry


class Candidates:
    """Where a candidate's best part stands for it, all that is here is of that part."""

    def __init__(self, search: Search, columns: Ints, words: WordScores) -> None:
        self.search, self.columns, self.words = search, columns, words
        self.term_weights = words.weights * search.query.counts
        self.by_whole = looked_up(words.columns, words.per_column, columns)
        self.lengths, self.by_words = relative_lengths(search, columns), self.by_whole.copy()
        self.windows = np.zeros(len(columns))  # the greatest weight of distinct terms in a WINDOW
        sizes = search.reader.matrix.token_counts(columns)
        pieces = [self._read(first, end) for first, end in slices(bounds_of(sizes), SLICE_TOKENS)]
        self.uses = Uses(*map(np.concatenate, zip(*(uses for uses, _ in pieces), strict=True)))
        self.bag = _bag(np.concatenate([keys for _, keys in pieces]))

    def __len__(self) -> int:
        return len(self.columns)

    @cached_property
    def spellings(self) -> Strings:
        """Of the bag's words."""
        return self.search.reader.lexicon.spelling_table(self.bag.numbers)

    @cached_property
    def typed_words(self) -> tuple[list[str], Floats]:
        """The rarest words of the query, and the idf of each."""
        search = self.search
        words, terms = search.clues.words if search.clues else [], search.query.terms.tolist()
        frequency = dict(zip(terms, search.postings.frequencies().tolist(), strict=True))
        most = np.array(
            [max((frequency.get(t, 0) for t in w.terms), default=0) for w in words], int
        )
        rarest = most.argsort(kind="stable")[:MOST_TYPED_WORDS]
        return [words[place].text for place in rarest], lucene_idf(most[rarest], search.width)

    def counts_of(self, words: Ints, groups: Ints, size: int) -> Floats:
        """Candidates by `size` groups. Each of these places in the bag's words counts for one."""
        sizes = lengths_of(self.bag.bounds, words)
        entries = ranges(self.bag.bounds[words], sizes)
        cells = self.bag.owners[entries] * size + groups.repeat(sizes)
        counts = np.bincount(cells, self.bag.counts[entries], len(self) * size)
        return counts.astype(np.float32).reshape(len(self), size)

    def _read(self, first: int, end: int) -> tuple[Uses, Ints]:
        """Their uses of terms, and for each token its word and owner in one number.

        All of each is read, however long, so that a book is found by its last page too.
        """
        matrix, wanted = self.search.reader.matrix, self.search.query.terms
        words, terms, bounds = matrix.tokens(self.columns[first:end])
        content = np.flatnonzero(terms >= 0)
        bounds, terms = np.searchsorted(content, bounds), terms[content]
        found = places_among(terms, wanted)
        owners = np.searchsorted(bounds, found, "right") - 1
        uses = Uses(owners, found - bounds[owners], np.searchsorted(wanted, terms[found]))
        self.windows[first:end], window_ends = _best_windows(uses, self.term_weights, end - first)

        starts, ends = self._parts(uses, window_ends, np.diff(bounds), slice(first, end))
        inside = (uses.places >= starts[owners]) & (uses.places < ends[owners])
        uses = Uses(owners + first, uses.places - starts[owners], uses.terms)
        kept = words[content[ranges(bounds[:-1] + starts, ends - starts)]].astype(np.int64)
        keys = kept << 32 | (owners_of(bounds_of(ends - starts)) + first)
        return Uses(*(own[inside] for own in uses)), keys

    def _parts(self, uses: Uses, window_ends: Ints, sizes: Ints, own: slice) -> tuple[Ints, Ints]:
        """The words that stand for each: all, or some from shortly before its best window on."""
        matrix = self.search.reader.matrix
        size = max(round(matrix.total_length / matrix.width), 3 * WINDOW)
        starts = (window_ends - 2 * WINDOW).clip(0)
        inside = (uses.places >= starts[uses.owners]) & (uses.places < starts[uses.owners] + size)
        counts = np.zeros((len(sizes), len(self.term_weights)))
        np.add.at(counts, (uses.owners[inside], uses.terms[inside]), 1)
        scores = saturation(counts, PART_LENGTH, K1, B) @ self.words.gains
        is_better = (sizes > LONG * size) & (scores > self.by_words[own])
        self.by_words[own][is_better], self.lengths[own][is_better] = scores[is_better], PART_LENGTH
        return starts * is_better, np.where(is_better, np.minimum(starts + size, sizes), sizes)


def _best_windows(uses: Uses, term_weights: Floats, count: int) -> tuple[Floats, Ints]:
    """For each candidate the weight of its best window, and the place at which that ends."""
    owners, terms, places = uses.owners, uses.terms, uses.owners << 32 | uses.places
    # A use counts for the windows that end from it up to its term's next use, or WINDOW on.
    order, ends = np.argsort(terms, kind="stable"), places + WINDOW
    again = np.diff(terms[order]) == 0
    ends[order[:-1][again]] = np.minimum(ends[order[:-1][again]], places[order[1:][again]])
    over = np.bincount(np.searchsorted(places, ends), term_weights[terms], len(places) + 1)[:-1]
    weights = np.cumsum(term_weights[terms] - over).round(6)
    best, where = np.zeros(count), np.zeros(count, np.int64)
    np.maximum.at(best, owners, weights)
    tops = np.flatnonzero(weights == best[owners])[::-1]
    np.put(where, owners[tops], uses.places[tops])  # the last one put stays, which is the first
    return best, where


def _bag(keys: Ints) -> Bag:
    keys = np.sort(keys)
    firsts = run_starts(keys).nonzero()[0]
    counts, keys = lengths_of(np.append(firsts, len(keys))), keys[firsts]
    starts = run_starts(keys >> 32).nonzero()[0]
    return Bag(keys[starts] >> 32, np.append(starts, len(keys)), keys & 0xFFFFFFFF, counts)
