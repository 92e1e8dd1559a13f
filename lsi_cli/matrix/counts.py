"""The sparse term-document counts, stored term by term as postings."""

from collections.abc import Iterator
from typing import NamedTuple, Self

import numpy as np

from lsi_cli.arrays import (
    Floats,
    Ints,
    Mask,
    Sparse,
    bounds_of,
    bundle,
    find_sorted,
    gather_runs,
    lengths_of,
    owners_of,
    ranges,
    run_starts,
    slices,
)
from lsi_cli.matrix.vocabulary import STOPPED, Vocabulary
from lsi_cli.spill import SpillStore
from lsi_cli.text.tokens import Tokens

SORTED_SHARE = 6
"""Sorting one entry costs as much as scanning this many columns."""
MANY_TOKENS = 1 << 18
"""From this many tokens on, scipy's counting sort repays the time that importing it takes."""


class Entries(NamedTuple):
    """Nonzeros of the matrix, by term and then by column."""

    terms: Ints
    columns: Ints
    counts: Floats


class ColumnSizes(NamedTuple):
    lengths: Floats  # per column: the sum of its counts
    peaks: Floats  # per column: the largest of them

    @classmethod
    def of(cls, columns: Ints, counts: Floats, width: int) -> Self:
        """From the column and the count of every entry of a matrix that has `width` columns."""
        peaks = np.zeros(width, np.float32)
        np.maximum.at(peaks, columns, counts)
        return cls(np.bincount(columns, counts, width).astype(np.float32), peaks)


@bundle
class Postings:
    """Rows of the terms-by-columns matrix of counts, in compressed sparse row form."""

    bounds: Ints  # row t's entries are bounds[t]:bounds[t + 1]
    columns: Ints  # per entry; ascending within a row
    counts: Floats  # per entry
    width: int

    @classmethod
    def count(cls, tokens: Tokens, vocabulary: Vocabulary) -> Self:
        """Count the terms of `tokens`: a row for each term, and a column for each text."""
        if len(tokens.words) >= MANY_TOKENS and not len(vocabulary.pair_keys):
            matrix = _transposed(tokens, vocabulary)
            return cls(matrix.indptr, matrix.indices.copy(), matrix.data.copy(), len(tokens))
        terms, columns, counts = count_entries(tokens, vocabulary)
        bounds = bounds_of(np.bincount(terms, minlength=len(vocabulary.terms)))
        return cls(bounds.astype(np.int32), columns, counts, len(tokens))

    def __len__(self) -> int:
        return len(self.bounds) - 1

    def frequencies(self) -> Ints:
        """In how many columns each row's term occurs."""
        return lengths_of(self.bounds)

    def per_entry(self, per_row: Floats) -> Floats:
        """Repeat each row's value for each of its entries: (rows,) gives (entries,)."""
        return per_row.repeat(self.frequencies())

    def per_row(self, per_entry: Floats) -> Floats:
        """Sum values by row: (entries,) gives (rows,)."""
        sums = np.zeros(len(self))
        filled = self.frequencies() > 0
        sums[filled] = np.add.reduceat(per_entry, self.bounds[:-1][filled], dtype=float)
        return sums

    def per_column(self, per_entry: Floats | None) -> Floats:
        """Sum values by column: (entries,) gives (width,). None counts the entries."""
        return np.bincount(self.columns, per_entry, self.width).astype(np.float64, copy=False)

    def take(self, rows: Ints) -> "Postings":
        """These rows, in this order."""
        starts = self.bounds[rows]
        sizes = self.bounds[rows + 1] - starts
        columns, counts = (gather_runs(part, starts, sizes) for part in (self.columns, self.counts))
        return Postings(bounds_of(sizes), columns, counts, self.width)

    def where(self, kept: Mask) -> "Postings":
        """With only the entries that a mask keeps."""
        bounds = self.bounds - np.searchsorted(np.flatnonzero(~kept), self.bounds)
        return Postings(bounds, self.columns[kept], self.counts[kept], self.width)

    def sparse(self, values: Floats) -> Sparse:
        """A scipy matrix with these postings' pattern and the given values."""
        from scipy import sparse  # here, to save start-up time

        narrow = self.bounds.astype(np.int32) if self.bounds[-1] < 2**31 else self.bounds
        return sparse.csr_array((values, self.columns, narrow), shape=(len(self), self.width))

    def kept_in(self, spill: SpillStore) -> "Postings":
        """The same postings with their arrays in `spill`, which may move them to disk."""
        bounds, columns, counts = map(spill.keep, (self.bounds, self.columns, self.counts))
        return Postings(bounds, columns, counts, self.width)


class Holders(NamedTuple):
    """The columns in which some postings have entries."""

    columns: Ints  # ascending
    places: Ints  # per entry: its column's place among those

    @classmethod
    def of(cls, postings: Postings) -> Self:
        entries = postings.columns
        if len(entries) * SORTED_SHARE > postings.width:
            held = np.zeros(postings.width, bool)
            held[entries] = True
            return cls(held.nonzero()[0], (held.cumsum() - 1)[entries])
        order = entries.argsort(kind="stable")  # which only merges the rows, as each is ascending
        ordered = entries[order]
        places = np.empty(len(entries), np.intp)
        is_first = run_starts(ordered)
        places[order] = is_first.cumsum() - 1
        return cls(ordered[is_first], places)

    def sums(self, per_entry: Floats) -> Floats:
        """Sum values by column: (entries,) gives one sum for each of `columns`."""
        return np.bincount(self.places, per_entry, len(self.columns)).astype(float, copy=False)


def count_entries(tokens: Tokens, vocabulary: Vocabulary) -> Entries:
    """How often each text has each term: through a word, or through a pair that is a term."""
    terms = vocabulary.word_terms[tokens.words]
    kept = terms != STOPPED
    terms = terms[kept]
    columns = owners_of(tokens.bounds)[kept]
    if len(vocabulary.pair_keys):
        pairs, owners = vocabulary.neighbours(tokens)
        rows = find_sorted(vocabulary.pair_keys, pairs)
        terms = np.concatenate([terms, vocabulary.pair_terms[rows[rows >= 0]]])
        columns = np.concatenate([columns, owners[rows >= 0]])

    keys = terms.astype(np.int64) << 32 | columns
    amounts = tokens.amounts[kept][np.argsort(keys)] if len(tokens.amounts) else None
    keys.sort()
    firsts = run_starts(keys).nonzero()[0]
    # Only a term-by-document table has amounts, and each of its terms is one token of a column.
    counts = np.diff(firsts, append=len(keys)) if amounts is None else amounts
    keys = keys[firsts]
    return Entries((keys >> 32).astype(np.int32), keys.astype(np.int32), counts.astype(np.float32))


def _transposed(tokens: Tokens, vocabulary: Vocabulary) -> Sparse:
    """The counts of `count_entries` as a CSR matrix, in linear time. It knows no pairs."""
    from scipy import sparse  # here, to save start-up time

    terms = vocabulary.word_terms[tokens.words]
    kept = (terms != STOPPED).nonzero()[0]
    amounts = tokens.amounts[kept] if len(tokens.amounts) else np.ones(len(kept), np.float32)
    entries = amounts, terms[kept], kept.searchsorted(tokens.bounds).astype(np.int32)
    matrix = sparse.csc_array(entries, shape=(len(vocabulary.terms), len(tokens))).tocsr()
    matrix.sum_duplicates()
    return matrix


def side_by_side(blocks: list[Postings], rows: slice = slice(None)) -> Postings:
    """Join blocks of columns, which all have the same rows, into one. Only `rows` are kept."""
    first, end, _ = rows.indices(len(blocks[0]))
    edges = [block.bounds[first : end + 1] for block in blocks]
    filled = (starts - starts[0] for starts in edges if starts[-1] > starts[0])
    bounds: Ints = sum(filled, np.zeros(end - first + 1, np.int64))
    columns = np.empty(bounds[-1], np.int32)
    counts = np.empty(bounds[-1], np.float32)
    free = bounds[:-1].copy()  # where each row's next entry goes
    width = 0
    for block, starts in zip(blocks, edges, strict=True):
        if size := starts[-1] - starts[0]:
            entries = slice(starts[0], starts[-1])
            sizes = lengths_of(starts)
            places = slice(None) if size == bounds[-1] else ranges(free, sizes)
            columns[places] = block.columns[entries] + width
            counts[places] = block.counts[entries]
            free += sizes
        width += block.width
    return Postings(bounds, columns, counts, width)


def in_runs_of_rows(blocks: list[Postings], step: int, spill: SpillStore) -> Iterator[Postings]:
    """The blocks joined side by side, yielded in runs of rows of about `step` entries."""
    bounds = np.zeros(len(blocks[0].bounds), np.int64)
    for block in spill.in_turn(blocks):
        bounds += block.bounds
    for first, end in spill.in_turn(slices(bounds, step)):
        yield side_by_side(blocks, slice(first, end))
