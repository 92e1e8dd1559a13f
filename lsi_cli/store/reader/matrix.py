"""The live counts: by term from the inverted index, and by column from the forward index."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from lsi_cli.arrays import (
    NO_INTS,
    Floats,
    Ints,
    Mask,
    bisect_all,
    bounds_of,
    gather_runs,
    ranges,
    slices,
)
from lsi_cli.matrix.counts import ColumnSizes, Entries, Postings, count_entries, side_by_side
from lsi_cli.matrix.vocabulary import STOPPED
from lsi_cli.store.format.postings import StoredPostings
from lsi_cli.store.format.segment import Segment
from lsi_cli.store.format.stack import Stack

SLICE_TOKENS = 1 << 21  # read at a time, to bound the memory


class TokenStream(NamedTuple):
    """The words of some columns in order, stop words included."""

    words: Ints  # per token: its word's number in the lexicon
    bounds: Ints  # the j-th column's tokens are bounds[j]:bounds[j + 1]


class RankedTokens(NamedTuple):
    """The tokens of some columns, and a table of their distinct words."""

    bounds: Ints  # the j-th column's tokens are bounds[j]:bounds[j + 1]
    ranks: Ints  # per token: a number for its word, which is small for a common one
    distinct_ranks: Ints  # per distinct word; ascending
    words: Ints  # per distinct word: its number in the lexicon
    terms: Ints  # per distinct word: its term, or STOPPED

    def content_places(self, is_wanted: Mask) -> tuple[Ints, Ints, Ints]:
        """Find the tokens of the words that `is_wanted`, a mask of the distinct words, selects.

        Stop words are never found. Gives the tokens' positions; their positions if stop words are
        not counted; and `bounds` if stop words are not counted.
        """
        kinds = np.zeros(self._rank_end, np.uint8)
        kinds[self.distinct_ranks] = (self.terms != STOPPED) * (np.uint8(1) + is_wanted)
        by_token = kinds.take(self.ranks)
        content = (by_token > 0).nonzero()[0]
        places = (by_token > 1).nonzero()[0]
        return places, content.searchsorted(places), content.searchsorted(self.bounds)

    def distinct_places(self, places: Ints) -> Ints:
        """For the tokens at `places`, the index of each one's word in `words` and `terms`."""
        by_rank = np.empty(self._rank_end, np.intp)
        by_rank[self.distinct_ranks] = np.arange(len(self.distinct_ranks))
        return by_rank.take(self.ranks.take(places))

    @property
    def _rank_end(self) -> int:
        return int(self.distinct_ranks[-1]) + 1 if len(self.ranks) else 0


class MatrixReader:
    """The terms-by-columns matrix of counts. `width` is its number of live columns."""

    def __init__(self, stack: Stack, text_width: int | None = None) -> None:
        self._stack = stack
        self._segments = stack.segments
        self._columns = stack.columns
        self.width = len(stack.columns)
        self.text_width = self.width if text_width is None else text_width
        """The N of every formula. Any further columns stand for files without text."""

    @cached_property
    def term_end(self) -> int:
        """One more than the greatest number of a term."""
        return max(segment.term_end for segment in self._segments)

    def postings(self, terms: Ints) -> Postings:
        """A row for each of `terms`."""
        return self._rows(terms, lambda segment: segment.postings)

    def title_postings(self, terms: Ints) -> Postings:
        """The counts within the titles alone."""
        return self._rows(terms, lambda segment: segment.titles)

    def frequencies(self, terms: Ints) -> Ints:
        """In how many live columns each of `terms` occurs."""
        if len(self._columns.deleted):
            return self.postings(terms).frequencies()
        return self.stored_frequencies(terms)

    @cached_property
    def all_frequencies(self) -> Ints:
        """`frequencies` for every term number: (term_end,)."""
        return self.frequencies(np.arange(self.term_end))

    @cached_property
    def largest_frequency(self) -> int:
        """The number of live columns that the commonest term occurs in."""
        stored = self.stored_frequencies(np.arange(self.term_end))
        contenders = np.flatnonzero(stored >= stored.max(initial=0) - len(self._columns.deleted))
        return int(self.frequencies(contenders).max(initial=0))

    @cached_property
    def terms(self) -> Ints:
        """The terms that occur in a live column, ascending."""
        return np.flatnonzero(self.all_frequencies)

    @cached_property
    def whole(self) -> Postings:
        """The whole matrix, with a row for each of `self.terms`."""
        return self.postings(self.terms)

    @cached_property
    def sizes(self) -> ColumnSizes:
        return ColumnSizes(self.lengths, self._per_column("columns.peaks"))

    @cached_property
    def lengths(self) -> Floats:
        """The sum of each column's counts."""
        return self._per_column("columns.lengths")

    @cached_property
    def total_length(self) -> float:
        return float(self.lengths.sum(dtype=float))

    def token_counts(self, columns: Ints) -> Ints:
        """How many tokens each of `columns` has, stop words included."""
        return self._columns.gather(columns, lambda n, rows: self._segments[n].token_counts(rows))

    def in_slices(self, columns: Ints) -> Iterator[Ints]:
        """`columns` in order, in runs of about SLICE_TOKENS tokens."""
        runs = slices(bounds_of(self.token_counts(columns)), SLICE_TOKENS)
        return (columns[first:end] for first, end in runs)

    def tokens(self, columns: Ints, most: int | None = None) -> TokenStream:
        """The tokens of these columns: all, or only the first `most` of each."""
        words = []
        lengths = []
        order = []
        for number, positions, rows in self._columns.split(columns):
            tokens = self._segments[number].tokens(rows, most)
            if number == 0 and len(rows) == len(columns):  # its rows of words are their numbers
                return TokenStream(tokens.words, tokens.bounds)
            words.append(tokens.words + int(self._stack.words.starts[number]))
            lengths.append(np.diff(tokens.bounds))
            order.append(np.arange(len(columns))[positions])
        bounds = bounds_of(np.concatenate(lengths))
        back = np.argsort(np.concatenate(order))
        runs = bounds[back], np.diff(bounds)[back]
        return TokenStream(gather_runs(np.concatenate(words), *runs), bounds_of(runs[1]))

    def ranked_tokens(self, columns: Ints) -> RankedTokens:
        """As `tokens`, for ascending columns; quicker where only a few words are of interest.

        A segment stores each token as its word's rank by count. Ranks and words both count from 0
        in each segment, so the same offset makes either distinct through the stack.
        """
        ranks = []
        distinct_ranks = []
        words = []
        terms = []
        for number, _, rows in self._columns.split(columns):
            segment = self._segments[number]
            first_word = int(self._stack.words.starts[number])
            found = segment.token_ranks(rows)
            is_used = np.zeros(segment.word_count, bool)
            is_used[found] = True
            used = is_used.nonzero()[0]
            word_rows = segment.arrays["words.by_count"].take(used)
            ranks.append(found + first_word if first_word else found)
            distinct_ranks.append(used + first_word)
            words.append(word_rows + first_word)
            terms.append(segment.term_numbers(segment.vocabulary.word_terms.take(word_rows)))
        joined = (
            np.concatenate(p) if p[1:] else p[0] for p in (ranks, distinct_ranks, words, terms)
        )
        return RankedTokens(bounds_of(self.token_counts(columns)), *joined)

    def quote_edges(self, columns: Ints) -> Ints:
        """Where quoted mail lies, as [start, end, start, end, ...].

        These are positions among the concatenated tokens of `columns`, which must ascend.
        """
        found = [NO_INTS]
        bounds = None
        for number, places, rows in self._columns.split(columns):
            segment = self._segments[number]
            if len(quotes := segment.optional("quotes.edges").reshape(-1, 2)):
                bounds = bounds_of(self.token_counts(columns)) if bounds is None else bounds
                starts, ends = (segment.arrays["tokens.bounds"][rows + step] for step in (0, 1))
                edges = quotes.reshape(-1)
                firsts = bisect_all(edges, starts, "right") // 2
                counts = bisect_all(edges, ends, "right") // 2 - firsts
                shifts = (bounds[:-1][places] - starts).repeat(counts)
                found.append((quotes[ranges(firsts, counts)] + shifts[:, None]).reshape(-1))
        return np.concatenate(found)

    def checkpoints(self, column: int) -> tuple[list[int], list[int]]:
        """Points from which a column's text can be scanned: token positions, and byte offsets.

        The first of each is 0.
        """
        number, row = self._columns.locate(column)
        segment = self._segments[number]
        rows, first = segment.among_tokens("checkpoints.tokens", row)
        places = segment.optional("checkpoints.tokens")[rows] - first
        return [0, *places.tolist()], [0, *segment.optional("checkpoints.offsets")[rows].tolist()]

    def entries(self, columns: Ints) -> Entries:
        """The nonzeros of these columns. In the result, column j stands for columns[j]."""
        pieces = []
        for number, positions, rows in self._columns.split(columns):
            segment = self._segments[number]
            terms, places, counts = count_entries(segment.tokens(rows), segment.vocabulary)
            pieces.append(
                (segment.term_numbers(terms), np.arange(len(columns))[positions][places], counts)
            )
        terms, places, counts = map(np.concatenate, zip(*pieces, strict=True))
        order = np.lexsort((places, terms))
        return Entries(terms[order].astype(np.int64), places[order], counts[order])

    def _rows(self, terms: Ints, part: Callable[[Segment], StoredPostings]) -> Postings:
        blocks = [part(segment).take(segment.term_rows(terms)) for segment in self._segments]
        postings = side_by_side(blocks) if blocks[1:] else blocks[0]
        if not len(self._columns.deleted):
            return postings
        live = self._columns.live(postings.columns).astype(np.int32, copy=False)
        return replace(postings, columns=live, width=self.width).where(live >= 0)

    def stored_frequencies(self, terms: Ints) -> Ints:
        """As `frequencies`, but counting deleted columns too, which saves reading postings."""
        total = np.zeros(len(terms), np.int64)
        for segment in self._segments:
            total += segment.postings.frequencies(segment.term_rows(terms))
        return total

    def _per_column(self, name: str) -> Floats:
        return self._columns.join([segment.arrays[name] for segment in self._segments])
