"""What the third stage reads in the tokens of its candidates."""

from typing import NamedTuple

import numpy as np

from lsi_cli.arrays import (
    NO_INTS,
    Floats,
    Ints,
    Strings,
    bounds_of,
    distinct,
    find_sorted,
    lengths_of,
    looked_up,
    ranges,
    ratio,
    slices,
)
from lsi_cli.search.retrieve.probabilistic import K1, B, lucene_idf, relative_lengths, saturation
from lsi_cli.search.retrieve.query import Query
from lsi_cli.search.retrieve.word_scores import WordScores

SLICE_TOKENS = 1 << 21
WINDOW = 16  # words, stop words aside: a sentence or two
MOST_TYPED_WORDS = 32  # of a long query, only the rarest are looked at letter by letter
LONG = 4
"""A column of so many mean lengths is judged by its best part, if that matches better."""
PART_LENGTH = 1.5
"""A part is as long as a mean column, but counts as so much more: it is the best of many."""


class Features(NamedTuple):
    """A row for each candidate. Where its best part stands for it, they are of that part."""

    lengths: Floats  # as a multiple of the mean
    part_gains: Floats  # by how much its best part has a better score by words than the whole
    windows: Floats  # the greatest weight of distinct concepts in a WINDOW
    first_uses: Floats  # candidates x concepts: the words before each one's first use; or infinity
    form_counts: Floats  # candidates x typed words, as they were spelt
    gram_counts: Floats  # candidates x the typed words' runs of four bytes
    quoted: Floats  # the share of its concepts' weight that it has only in quoted mail


class Texts(NamedTuple):
    features: Features
    concept_weights: Floats  # these three go with the second axes of the features
    form_weights: Floats
    gram_weights: Floats


def read_texts(query: Query, words: WordScores, columns: Ints) -> Texts:
    reader = _Reader(query, words)
    sizes = query.reader.matrix.token_counts(columns)
    features, *more = (reader.read(columns[a:b]) for a, b in slices(bounds_of(sizes), SLICE_TOKENS))
    if more:
        features = Features(*map(np.concatenate, zip(features, *more, strict=True)))
    return Texts(features, reader.concept_weights, reader.form_weights, reader.gram_weights)


class Uses(NamedTuple):
    """Some tokens of the candidates, candidate by candidate and in order."""

    owners: Ints  # a place among the candidates
    positions: Ints  # in words from its start, stop words aside
    kinds: Ints  # what each is a use of: a word, or a concept

    def where(self, kept: Ints) -> "Uses":
        return Uses(self.owners[kept], self.positions[kept], self.kinds[kept])


class _Reader:
    """Reads all of each candidate, however long, so that a book is found by its last page too."""

    def __init__(self, query: Query, words: WordScores) -> None:
        self._query, self._words = query, words
        self.concept_weights = np.array([concept.weight for concept in words.concepts])
        concept_of = {t: n for n, c in reversed(list(enumerate(words.concepts))) for t in c.terms}
        self._terms = np.array(sorted(concept_of), np.int64)
        self._concepts = np.array([concept_of[term] + 1 for term in self._terms.tolist()], np.int64)

        typed, self.form_weights = _rarest_words(query)
        numbers = list(map(query.reader.lexicon.numbers_of, typed))
        self._forms = {n: form for form, some in enumerate(numbers) for n in some.tolist()}
        grams, owners = _grams_of(typed)
        self._grams = distinct(grams)
        places = self._grams.searchsorted(grams)
        weights = np.bincount(places, self.form_weights[owners], len(self._grams))
        self.gram_weights: Floats = weights.astype(float)

    def read(self, columns: Ints) -> Features:
        reader, count = self._query.reader, len(columns)
        tokens = reader.matrix.ranked_tokens(columns)
        # Per distinct word of the candidates, what it is to the query. Nearly all are nothing.
        concepts = looked_up(self._terms, self._concepts, tokens.terms) - 1
        gram_words, grams = _words_with(reader.lexicon.spelling_table(tokens.words), self._grams)
        is_wanted = concepts >= 0
        is_wanted[gram_words] = True
        places, positions, content_bounds = tokens.content_places(is_wanted)
        owners = content_bounds.searchsorted(positions, "right") - 1
        words = Uses(owners, positions - content_bounds[owners], tokens.distinct_places(places))
        of_concepts = (concepts[words.kinds] >= 0).nonzero()[0]
        uses = words.where(of_concepts)._replace(kinds=concepts[words.kinds[of_concepts]])

        windows, window_ends = _best_windows(uses, self.concept_weights, count)
        quoted = self._quoted(columns, uses, places[of_concepts])
        lengths = relative_lengths(self._query, columns)
        gains: Floats = np.zeros(count)
        sizes, part_size = lengths_of(content_bounds), self._part_size
        if sizes.max() > LONG * part_size:
            starts = np.maximum(window_ends - 2 * WINDOW, 0)
            gains = self._part_gains(columns, uses, starts) * (sizes > LONG * part_size)
            starts, ends = starts * (gains > 0), np.where(gains > 0, starts + part_size, sizes)
            words, uses = _within(words, starts, ends), _within(uses, starts, ends)
            lengths = np.where(gains > 0, PART_LENGTH, lengths)

        first_uses = np.full((count, len(self.concept_weights)), np.inf)
        cells = uses.owners * len(self.concept_weights) + uses.kinds
        np.minimum.at(first_uses.reshape(-1), cells, uses.positions.astype(float))
        wanted = is_wanted.nonzero()[0]
        forms = np.full(len(is_wanted), -1)
        forms[wanted] = [self._forms.get(number, -1) for number in tokens.words[wanted].tolist()]
        typed = words._replace(kinds=forms[words.kinds])
        form_counts = _counts(
            typed.where((typed.kinds >= 0).nonzero()[0]), count, self.form_weights
        )
        firsts = gram_words.searchsorted(words.kinds)
        repeats = gram_words.searchsorted(words.kinds, "right") - firsts
        gram_uses = Uses(words.owners.repeat(repeats), NO_INTS, grams[ranges(firsts, repeats)])
        gram_counts = _counts(gram_uses, count, self.gram_weights)
        return Features(lengths, gains, windows, first_uses, form_counts, gram_counts, quoted)

    @property
    def _part_size(self) -> int:
        matrix = self._query.reader.matrix
        return max(round(matrix.total_length / matrix.width), 3 * WINDOW)

    def _part_gains(self, columns: Ints, uses: Uses, starts: Ints) -> Floats:
        words, inside = self._words, _within(uses, starts, starts + self._part_size)
        counts = _counts(inside, len(columns), self.concept_weights)
        scores = saturation(counts, PART_LENGTH, K1, B) @ [
            concept.gain for concept in words.concepts
        ]
        gains: Floats = np.maximum(scores - looked_up(words.columns, words.per_column, columns), 0)
        return gains

    def _quoted(self, columns: Ints, uses: Uses, places: Ints) -> Floats:
        """`places` are those of the uses among the candidates' tokens."""
        if not len(edges := self._query.reader.matrix.quote_edges(columns)):
            return np.zeros(len(columns))
        unquoted = uses.where((edges.searchsorted(places, "right") % 2 == 0).nonzero()[0])
        held, said = (
            (_counts(some, len(columns), self.concept_weights) > 0) @ self.concept_weights
            for some in (uses, unquoted)
        )
        return ratio(held - said, held)


def _rarest_words(query: Query) -> tuple[list[str], Floats]:
    """Of those that were typed, with the idf of each."""
    typed = (t for t in query.analysis.terms if t.word and "*" not in t.word and not t.is_stop_word)
    terms = list({term.word: term for term in typed}.values())
    in_texts = dict(
        zip(query.bag.terms.tolist(), query.postings.frequencies().tolist(), strict=True)
    )
    most = np.array([max((in_texts.get(s, 0) for s in t.stems), default=0) for t in terms], int)
    rarest = most.argsort(kind="stable")[:MOST_TYPED_WORDS]
    return [terms[place].word for place in rarest], lucene_idf(most[rarest], query.width)


def _grams_of(words: list[str]) -> tuple[Ints, Ints]:
    """Their runs of four bytes, each as a number and with its word. NULs pad each word."""
    padded = (b"\0%s\0" % word.encode("utf-8", "replace") for word in words)
    found = [
        (int.from_bytes(word[start : start + 4], "little"), owner)
        for owner, word in enumerate(padded)
        for start in range(len(word) - 3)
    ]
    grams, owners = np.array(found, np.int64).reshape(-1, 2).T
    return grams, owners


def _words_with(words: Strings, grams: Ints) -> tuple[Ints, Ints]:
    """A pair for each time that a word has a gram: their places. Ordered by word."""
    padded = b"\0" + words.data.tobytes() + b"\0\0\0"
    is_start = np.zeros(1 << 16, bool)  # a table of first halves rules out nearly all, and quickly
    is_start[grams & 0xFFFF] = True
    likely = is_start.take(np.ndarray(len(words.data), "<u2", padded, strides=(1,))).nonzero()[0]
    runs = np.ndarray(len(words.data), "<u4", padded, strides=(1,))[likely]
    places = find_sorted(grams, runs)
    return words.bounds.searchsorted(likely[places >= 0], "right") - 1, places[places >= 0]


def _counts(uses: Uses, candidates: int, per_kind: Floats) -> Floats:
    """Of shape (candidates, kinds)."""
    cells = np.bincount(uses.owners * len(per_kind) + uses.kinds, None, candidates * len(per_kind))
    return cells.astype(np.float32).reshape(candidates, len(per_kind))


def _within(uses: Uses, starts: Ints, ends: Ints) -> Uses:
    """Those in a range of each candidate, with their positions from its start."""
    positions = uses.positions - starts[uses.owners]
    inside = (positions >= 0) & (uses.positions < ends[uses.owners])
    return uses._replace(positions=positions).where(inside.nonzero()[0])


def _best_windows(uses: Uses, weights: Floats, count: int) -> tuple[Floats, Ints]:
    """For each candidate the weight of its best window, and the position at which that ends."""
    owners, concepts, keys = uses.owners, uses.kinds, uses.owners << 32 | uses.positions
    # A use counts for the windows that end from it up to its concept's next use, or WINDOW on.
    order, ends = concepts.argsort(kind="stable"), keys + WINDOW
    again = concepts[order[1:]] == concepts[order[:-1]]
    earlier, later = order[:-1][again], order[1:][again]
    ends[earlier] = np.minimum(ends[earlier], keys[later])
    over = np.bincount(keys.searchsorted(ends), weights[concepts], len(keys) + 1)[:-1]
    totals = (weights[concepts] - over).cumsum().round(6)
    best, where = np.zeros(count), np.zeros(count, np.int64)
    np.maximum.at(best, owners, totals)
    tops = (totals == best[owners]).nonzero()[0][::-1]
    np.put(where, owners[tops], uses.positions[tops])  # the last one put stays, which is the first
    return best, where
