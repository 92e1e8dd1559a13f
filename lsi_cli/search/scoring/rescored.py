"""What the default model's signals are made from: scores by words, and the candidates' tokens."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from lsi_cli.arrays import (
    Floats,
    Ints,
    Strings,
    bounds_of,
    distinct,
    find_sorted,
    owners_of,
    ratio,
    slices,
)
from lsi_cli.search.context import Search
from lsi_cli.search.scoring.probabilistic import (
    K1,
    B,
    bm25_entries,
    lucene_idf,
    relative_lengths,
    saturation,
    term_weights,
)

MOST_BURST = 4
"""A term that documents repeat when they use it is their subject. It counts up to so much more."""
SLICE_TOKENS = 1 << 21


class WordScores(NamedTuple):
    """All that does not depend on the rank. The best column has 1 by words and variants."""

    weights: Floats  # per term of the query
    per_entry: Floats  # BM25, in which a word of the title counts twice
    variants: Floats  # per column: the same for other spellings
    per_column: Floats  # both together
    coverage: Floats  # per column: the share of the query's weight that it has, cubed

    @classmethod
    def of(cls, search: Search) -> "WordScores":
        postings, weights = search.postings, term_weights(search, "lucene")
        if len(search.relevant):
            weights = weights.clip(1e-3)  # a word that the marked documents lack is still a match
        burst = ratio(postings.per_row(postings.counts), postings.frequencies().astype(float))
        counts = postings.counts + _in_titles(search)
        per_entry = bm25_entries(search, counts, weights * burst.clip(max=MOST_BURST), K1, B)
        held, total = postings.per_column(postings.per_entry(weights)), float(weights.sum())

        variants = np.zeros(search.width, np.float32)
        for variant in search.clues.variants if search.clues else ():
            weight = variant.weight * float(lucene_idf(np.array(variant.frequency), search.width))
            lengths = relative_lengths(search, variant.columns)
            repeats = min(float(variant.counts.mean()), MOST_BURST)
            variants[variant.columns] += (
                weight * repeats * saturation(variant.counts, lengths, K1, B)
            )
            held[variant.columns] += weight
            total += weight * variant.is_all_there_is
        scores = postings.per_column(per_entry).astype(np.float32) + variants
        best = float(scores.max(initial=0, where=search.among(scores > 0))) or 1
        coverage = np.minimum(held / (total or 1), 1).astype(np.float32)
        coverage *= coverage * coverage
        return cls(weights, per_entry / best, variants / best, scores / best, coverage)


def _in_titles(search: Search) -> Floats:
    """Per entry of the query's postings: its count in the title."""
    postings, titles = search.postings, search.reader.matrix.title_postings(search.query.terms)
    keys, in_titles = (
        owners_of(own.bounds).astype(np.int64) << 32 | own.columns for own in (postings, titles)
    )
    counts = np.zeros(len(keys), np.float32)
    counts[np.searchsorted(keys, in_titles)] = titles.counts
    return counts


class Uses(NamedTuple):
    """Where the candidates have terms of the query, candidate by candidate and in order."""

    owners: Ints  # a place among the candidates
    places: Ints  # in words from its start, stop words aside
    terms: Ints  # a place among the query's terms


class Bag(NamedTuple):
    """How often each candidate has each word."""

    owners: Ints
    words: Ints  # a place in `numbers`
    counts: Ints
    numbers: Ints  # the distinct words, by their numbers in the lexicon


class Candidates:
    def __init__(self, search: Search, columns: Ints, words: WordScores, latent: Floats) -> None:
        self.search, self.columns, self.words, self.latent = search, columns, words, latent
        self.lengths = relative_lengths(search, columns)
        self.uses, self.bag = self._read()

    def __len__(self) -> int:
        return len(self.columns)

    @cached_property
    def topic(self) -> Floats:
        projection = self.search.projection
        coarse = projection.at(max(projection.vectors.shape[-1] // 4, 2))
        return (coarse.cosines(self.columns) * coarse.share).clip(0)

    @cached_property
    def term_weights(self) -> Floats:
        return self.words.weights * self.search.query.counts

    @cached_property
    def spellings(self) -> Strings:
        """Of the bag's words."""
        return self.search.reader.lexicon.spelling_table(self.bag.numbers)

    def counts_of(self, words: Ints) -> Floats:
        """Candidates by these places in the bag's words, which are ascending."""
        counts = np.zeros((len(self), len(words)), np.float32)
        places = find_sorted(words, self.bag.words)
        counts[self.bag.owners[places >= 0], places[places >= 0]] = self.bag.counts[places >= 0]
        return counts

    def _read(self) -> tuple[Uses, Bag]:
        """All of each, however long, so that a book is found by its last page too."""
        matrix, wanted = self.search.reader.matrix, self.search.query.terms
        which = np.full(matrix.term_end, -1, np.int32)
        which[wanted] = np.arange(len(wanted))
        uses, pairs, counts = [], [], []
        for first, end in slices(bounds_of(matrix.token_counts(self.columns)), SLICE_TOKENS):
            words, terms, bounds = matrix.tokens(self.columns[first:end])
            content = np.flatnonzero(terms >= 0)
            bounds, terms = np.searchsorted(content, bounds), which[terms[content]]
            owners, places = owners_of(bounds), np.flatnonzero(terms >= 0)
            uses.append((owners[places] + first, places - bounds[owners[places]], terms[places]))
            keys = np.sort(words[content].astype(np.int64) << 32 | (owners + first))
            firsts = np.flatnonzero(np.diff(keys, prepend=-1))
            pairs.append(keys[firsts])
            counts.append(np.diff(firsts, append=len(keys)))
        keys = np.concatenate(pairs)
        numbers = distinct(keys >> 32)
        bag = Bag(
            keys & 0xFFFFFFFF, np.searchsorted(numbers, keys >> 32), np.concatenate(counts), numbers
        )
        return Uses(*map(np.concatenate, zip(*uses, strict=True))), bag
