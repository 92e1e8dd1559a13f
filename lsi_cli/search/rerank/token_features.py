"""The features that the third stage reads from the tokens of its candidates.

A concept is a stem of the query, or the terms of one of its derivations. A form is a typed word in
its exact spelling. A gram is a run of four bytes of a typed word.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from lsi_cli.arrays import (
    NO_INTS,
    Floats,
    Ints,
    Mask,
    Strings,
    bounds_of,
    distinct,
    find_sorted,
    lengths_of,
    looked_up,
    ranges,
    ratio,
)
from lsi_cli.search.retrieve.probabilistic import K1, B, lucene_idf, relative_lengths, saturation
from lsi_cli.search.retrieve.query import Query
from lsi_cli.search.retrieve.retrieval import WordScores

PROXIMITY_WORDS = 16  # words, stop words aside: a sentence or two
MOST_TYPED_WORDS = 32  # of a long query, only the rarest are looked at letter by letter
LONG_TEXT = 4
"""A column of this many mean lengths is judged by its best part, if that matches better."""
PART_LENGTH = 1.5
"""A part has the mean length. BM25 takes it for this much longer, since it is the best of many."""


class Features(NamedTuple):
    """A row for each candidate. If its best part stands for it, the row describes that part."""

    lengths: Floats  # as a multiple of the mean length
    part_gains: Floats  # the score by words of its best part, less that of the whole; at least 0
    windows: Floats  # the greatest total weight of distinct concepts within PROXIMITY_WORDS
    first_uses: Floats  # (candidates, concepts): the words before the first use; infinity if none
    form_counts: Floats  # (candidates, forms): the uses of each typed word in just that spelling
    gram_counts: Floats  # (candidates, grams): the uses of each 4-byte gram of the typed words
    quoted: Floats  # the share of its concepts' weight that it has only in quoted mail

    @classmethod
    def join(cls, parts: list["Features"]) -> "Features":
        return cls(*map(np.concatenate, zip(*parts, strict=True))) if parts[1:] else parts[0]

    def take(self, rows: Ints) -> "Features":
        return Features(*(values[rows] for values in self))


class Uses(NamedTuple):
    """Some tokens of the candidates, candidate by candidate and in order."""

    owners: Ints  # the number of the candidate that each token is in
    positions: Ints  # in words from the candidate's start, stop words aside
    kinds: Ints  # the number of the word, concept, form or gram that the token is a use of

    def where(self, kept: Ints) -> "Uses":
        """Only the uses at these indices."""
        return Uses(self.owners[kept], self.positions[kept], self.kinds[kept])


class _Groups(NamedTuple):
    """Numbers in numbered groups, such as the terms of each concept."""

    members: Ints  # ascending
    groups: Ints  # per member; one that is in several groups counts for the first

    @classmethod
    def of(cls, groups: Iterable[list[int]]) -> "_Groups":
        group_of: dict[int, int] = {}
        for group, members in enumerate(groups):
            for member in members:
                group_of.setdefault(member, group)
        return cls(*np.array(sorted(group_of.items()), np.int64).reshape(-1, 2).T)

    def find(self, numbers: Ints) -> Ints:
        """The group of each of `numbers`, or -1."""
        groups: Ints = looked_up(self.members, self.groups + 1, numbers) - 1
        return groups


class FeatureExtractor:
    """Reads all of each candidate, however long, so that a book is found by its last page too."""

    def __init__(self, query: Query, words: WordScores) -> None:
        self._reader = query.reader
        self._words = words
        self.concept_weights = np.array([concept.weight for concept in words.concepts])
        self._concept_of_term = _Groups.of(concept.terms for concept in words.concepts)

        typed, self.form_weights = _rarest_words(query)
        lexicon = query.reader.lexicon
        self._form_of_word = _Groups.of(lexicon.numbers_of(word).tolist() for word in typed)
        grams, owners = _grams_of(typed)
        self._grams = distinct(grams)
        places = self._grams.searchsorted(grams)
        weights = np.bincount(places, self.form_weights[owners], len(self._grams))
        self.gram_weights: Floats = weights.astype(float)

    def read(self, columns: Ints) -> Features:
        """The features of these candidates, whose columns ascend."""
        reader = self._reader
        candidates = len(columns)
        tokens = reader.matrix.ranked_tokens(columns)

        # Of the candidates' distinct words, few are of a concept or have a gram. Keep their uses.
        concepts = self._concept_of_term.find(tokens.terms)
        gram_words, grams = _words_with(reader.lexicon.spelling_table(tokens.words), self._grams)
        is_wanted = concepts >= 0
        is_wanted[gram_words] = True
        places, positions, content_bounds = tokens.content_places(is_wanted)
        owners = content_bounds.searchsorted(positions, "right") - 1
        word_uses = Uses(owners, positions - content_bounds[owners], tokens.distinct_places(places))
        concept_uses = word_uses._replace(kinds=concepts[word_uses.kinds])
        of_concepts = (concept_uses.kinds >= 0).nonzero()[0]
        concept_uses = concept_uses.where(of_concepts)

        windows, window_ends = _best_proximity(concept_uses, self.concept_weights, candidates)
        quoted = self._quoted(columns, concept_uses, places[of_concepts])

        # In a long text, the part around the best window stands for the whole if it scores better.
        lengths = relative_lengths(reader, columns)
        gains: Floats = np.zeros(candidates)
        sizes = lengths_of(content_bounds)
        part_size = self._part_size
        if (is_long := sizes > LONG_TEXT * part_size).any():
            starts = np.maximum(window_ends - 2 * PROXIMITY_WORDS, 0)
            gains = self._part_gains(columns, concept_uses, starts) * is_long
            ends = np.where(gains > 0, starts + part_size, sizes)
            starts = np.where(gains > 0, starts, 0)
            word_uses = _uses_within(word_uses, starts, ends)
            concept_uses = _uses_within(concept_uses, starts, ends)
            lengths = np.where(gains > 0, PART_LENGTH, lengths)

        return Features(
            lengths=lengths,
            part_gains=gains,
            windows=windows,
            first_uses=self._first_uses(concept_uses, candidates),
            form_counts=self._form_counts(word_uses, tokens.words, is_wanted, candidates),
            gram_counts=self._gram_counts(word_uses, gram_words, grams, candidates),
            quoted=quoted,
        )

    def _first_uses(self, uses: Uses, candidates: int) -> Floats:
        first_uses = np.full((candidates, len(self.concept_weights)), np.inf)
        flat_places = uses.owners * len(self.concept_weights) + uses.kinds
        np.minimum.at(first_uses.reshape(-1), flat_places, uses.positions.astype(float))
        return first_uses

    def _form_counts(self, uses: Uses, words: Ints, is_wanted: Mask, candidates: int) -> Floats:
        """`uses.kinds` index `words`, which are numbers in the lexicon. Only wanted ones occur."""
        wanted = is_wanted.nonzero()[0]
        forms = np.full(len(words), -1)
        forms[wanted] = self._form_of_word.find(words[wanted])
        uses = uses._replace(kinds=forms[uses.kinds])
        of_forms = uses.where((uses.kinds >= 0).nonzero()[0])
        return _count_matrix(of_forms, candidates, self.form_weights)

    def _gram_counts(self, uses: Uses, words: Ints, grams: Ints, candidates: int) -> Floats:
        """A use of the word `words[i]` is a use of the gram `grams[i]`. `words` ascends."""
        per_word = np.bincount(words, minlength=uses.kinds.max(initial=0) + 1)
        firsts = bounds_of(per_word).take(uses.kinds)
        repeats = per_word.take(uses.kinds)
        gram_uses = Uses(uses.owners.repeat(repeats), NO_INTS, grams[ranges(firsts, repeats)])
        return _count_matrix(gram_uses, candidates, self.gram_weights)

    @property
    def _part_size(self) -> int:
        """The words in a part of a long text: the mean length of a column."""
        matrix = self._reader.matrix
        return max(round(matrix.total_length / matrix.text_width), 3 * PROXIMITY_WORDS)

    def _part_gains(self, columns: Ints, uses: Uses, starts: Ints) -> Floats:
        """How much the part from `starts` outscores each whole column by BM25, or 0."""
        words = self._words
        inside = _uses_within(uses, starts, starts + self._part_size)
        counts = _count_matrix(inside, len(columns), self.concept_weights)
        scores = saturation(counts, PART_LENGTH, K1, B) @ [
            concept.gain for concept in words.concepts
        ]
        gains: Floats = np.maximum(scores - looked_up(words.columns, words.per_column, columns), 0)
        return gains

    def _quoted(self, columns: Ints, uses: Uses, places: Ints) -> Floats:
        """`Features.quoted`. `places` has each use's position among all the candidates' tokens."""
        if not len(edges := self._reader.matrix.quote_edges(columns)):
            return np.zeros(len(columns))
        unquoted = uses.where((edges.searchsorted(places, "right") % 2 == 0).nonzero()[0])
        anywhere, outside_quotes = (
            (_count_matrix(some, len(columns), self.concept_weights) > 0) @ self.concept_weights
            for some in (uses, unquoted)
        )
        return ratio(anywhere - outside_quotes, anywhere)


def _rarest_words(query: Query) -> tuple[list[str], Floats]:
    """The rarest typed words that are no stop words or wildcards, and the idf of each."""
    typed = (t for t in query.analysis.terms if t.word and "*" not in t.word and not t.is_stop_word)
    terms = list({term.word: term for term in typed}.values())
    frequency_of_stem = dict(
        zip(query.bag.terms.tolist(), query.postings.frequencies().tolist(), strict=True)
    )
    frequencies = np.array(
        [max((frequency_of_stem.get(s, 0) for s in t.stems), default=0) for t in terms], int
    )
    rarest = frequencies.argsort(kind="stable")[:MOST_TYPED_WORDS]
    return [terms[place].word for place in rarest], lucene_idf(
        frequencies[rarest], query.text_width
    )


def _grams_of(words: list[str]) -> tuple[Ints, Ints]:
    """Each gram of the words as a 32-bit number, and the index of the word that it is from.

    A NUL pads each end of a word, so "cat" has two grams.
    """
    padded = (b"\0%s\0" % word.encode("utf-8", "replace") for word in words)
    found = [
        (int.from_bytes(word[start : start + 4], "little"), owner)
        for owner, word in enumerate(padded)
        for start in range(len(word) - 3)
    ]
    grams, owners = np.array(found, np.int64).reshape(-1, 2).T
    return grams, owners


def _words_with(words: Strings, grams: Ints) -> tuple[Ints, Ints]:
    """Each occurrence of one of the ascending `grams` in `words`, as (word indices, gram indices).

    The word indices ascend.
    """
    padded = b"\0" + words.data.tobytes() + b"\0\0\0"
    pairs = np.ndarray(len(words.data) + 2, "<u2", padded, strides=(1,))  # one at every byte
    # Two quick sieves, by a gram's first two bytes and by its last two, leave few to look up.
    is_start, is_end = np.zeros((2, 1 << 16), bool)
    is_start[grams & 0xFFFF] = True
    is_end[grams >> 16] = True
    likely = is_start.take(pairs[:-2]).nonzero()[0]
    likely = likely[is_end.take(pairs[likely + 2])]
    runs = np.ndarray(len(words.data), "<u4", padded, strides=(1,))[likely]
    places = find_sorted(grams, runs)
    return words.bounds.searchsorted(likely[places >= 0], "right") - 1, places[places >= 0]


def _count_matrix(uses: Uses, candidates: int, per_kind: Floats) -> Floats:
    """Counts of shape (candidates, kinds). `per_kind` is any array with an entry for each kind."""
    counts = np.bincount(uses.owners * len(per_kind) + uses.kinds, None, candidates * len(per_kind))
    return counts.astype(np.float32).reshape(candidates, len(per_kind))


def _uses_within(uses: Uses, starts: Ints, ends: Ints) -> Uses:
    """The uses from `starts` up to `ends` of each candidate, with positions counted from there."""
    positions = uses.positions - starts[uses.owners]
    inside = (positions >= 0) & (uses.positions < ends[uses.owners])
    return uses._replace(positions=positions).where(inside.nonzero()[0])


def _best_proximity(uses: Uses, weights: Floats, count: int) -> tuple[Floats, Ints]:
    """For each of `count` candidates, `Features.windows` and where that window ends."""
    owners = uses.owners
    concepts = uses.kinds
    keys = uses.owners << 32 | uses.positions
    # A sliding window, for all candidates at once. A use adds its concept's weight to a running
    # total. That expires PROXIMITY_WORDS later, or at the concept's next use, which takes over.
    order = concepts.argsort(kind="stable")
    ends = keys + PROXIMITY_WORDS
    is_repeated = concepts[order[1:]] == concepts[order[:-1]]
    earlier = order[:-1][is_repeated]
    later = order[1:][is_repeated]
    ends[earlier] = np.minimum(ends[earlier], keys[later])
    expired = np.bincount(keys.searchsorted(ends), weights[concepts], len(keys) + 1)[:-1]
    totals = (weights[concepts] - expired).cumsum().round(6)
    best = np.zeros(count)
    where = np.zeros(count, np.int64)
    np.maximum.at(best, owners, totals)
    tops = (totals == best[owners]).nonzero()[0][::-1]
    np.put(where, owners[tops], uses.positions[tops])  # reversed, so that the first of equals stays
    return best, where
