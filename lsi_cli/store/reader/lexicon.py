"""The words that the live documents have, and the terms that those stand for."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

import numpy as np

from lsi_cli.arrays import Ints, Mask, Strings, distinct, find_sorted, looked_up
from lsi_cli.matrix.vocabulary import STOPPED, Vocabulary
from lsi_cli.store.format.stack import Stack
from lsi_cli.text.characters import unaccented


class Spellings(NamedTuple):
    """Live words. One that several segments have is listed for each, under another number."""

    numbers: Ints
    texts: list[str]
    terms: Ints  # or STOPPED
    counts: Ints  # of its tokens
    languages: list[str]  # "" for the index's main one

    @classmethod
    def join(cls, pieces: list["Spellings"]) -> "Spellings":
        none = np.empty(0, np.int64)
        numbers, texts, terms, counts, languages = zip(
            cls(none, [], none, none, []), *pieces, strict=True
        )
        return cls(
            np.concatenate(numbers),
            list(chain(*texts)),
            np.concatenate(terms),
            np.concatenate(counts),
            list(chain(*languages)),
        )

    def where(self, kept: Mask | list[bool]) -> "Spellings":
        """Only the words for which `kept` is true."""
        rows = np.asarray(kept, bool).nonzero()[0]
        texts, languages = (
            [strings[row] for row in rows.tolist()] for strings in (self.texts, self.languages)
        )
        return Spellings(self.numbers[rows], texts, self.terms[rows], self.counts[rows], languages)


class Lexicon:
    """Looks up words, which are spellings, and terms, which are rows of the matrix."""

    def __init__(self, stack: Stack) -> None:
        self._stack = stack
        self._segments = stack.segments

    @property
    def has_pairs(self) -> bool:
        """Whether any two neighbouring words spell a term."""
        return any(len(segment.vocabulary.pair_keys) for segment in self._segments)

    def spelt_alike(self, word: str, as_prefix: bool = False) -> Spellings:
        """The words that equal `word`, or with `as_prefix` start with it, ignoring accents."""
        spans = (segment.vocabulary.spelt_alike(word, as_prefix) for segment in self._segments)
        return self._spellings(np.arange(span.start, span.stop) for span in spans)

    def numbers_of(self, word: str) -> Ints:
        """The numbers of the words that equal `word` ignoring accents, deleted ones included."""
        spans = (segment.vocabulary.spelt_alike(word) for segment in self._segments)
        starts = self._stack.words.starts.tolist()
        return np.array(
            [start + row for span, start in zip(spans, starts, strict=False) for row in span], int
        )

    def ending_with(self, end: str) -> Spellings:
        """The words that end with `end`. Accents count."""
        return self._spellings(s.vocabulary.spellings.ending_with(end) for s in self._segments)

    def containing(self, piece: str) -> Spellings:
        return self._spellings(s.vocabulary.spellings.containing(piece) for s in self._segments)

    def commonest(self, count: int) -> Strings:
        """The `count` commonest words of the oldest segment, deleted ones included."""
        segment = self._segments[0]
        return segment.vocabulary.spellings.take(segment.arrays["words.by_count"][:count])

    def by_prefix_and_length(self, starts: list[str], shortest: int, longest: int) -> Spellings:
        """The words of `shortest` to `longest` bytes that have one of the prefixes `starts`.

        Accents are ignored in comparing prefixes.
        """

        def rows(vocabulary: Vocabulary) -> Ints:
            spans = filter(
                None, (vocabulary.spelt_alike(start, as_prefix=True) for start in starts)
            )
            rows = np.concatenate([np.arange(0), *(np.arange(s.start, s.stop) for s in spans)])
            sizes = vocabulary.spellings.sizes(rows)
            return distinct(rows[(sizes >= shortest) & (sizes <= longest)])

        return self._spellings(rows(segment.vocabulary) for segment in self._segments)

    def ending_in(self, language: str, end: str, term_ends: set[str]) -> Spellings:
        """The words of `language` that end with `end`, or whose term ends with a `term_ends`."""

        def rows(vocabulary: Vocabulary) -> Ints:
            candidates = vocabulary.words_in(language)
            candidates = candidates[vocabulary.word_terms[candidates] != STOPPED]
            terms = vocabulary.word_terms[candidates]
            by_term = [vocabulary.terms.ending_with(term_end, terms) for term_end in term_ends]
            by_spelling = vocabulary.spellings.ending_with(end, candidates)
            return distinct(candidates[np.concatenate([*by_term, by_spelling])])

        return self._spellings(rows(segment.vocabulary) for segment in self._segments)

    def terms_starting_with(self, start: str) -> Ints:
        """The terms whose text starts with `start`. Some may be in no live document."""
        spans = ((s, s.vocabulary.terms.starting_with(start)) for s in self._segments)
        found = [segment.term_numbers(np.arange(span.start, span.stop)) for segment, span in spans]
        return distinct(np.concatenate(found))

    def words_of(self, terms: Ints) -> Spellings:
        """The live words that have any of these terms: "run" and "running" for the term run."""
        segments = self._segments if len(terms) else []
        return self._spellings(s.words_of(s.term_rows(terms)) for s in segments)

    def all_words(self) -> Spellings:
        return self._spellings(np.arange(segment.word_count) for segment in self._segments)

    def spelling_table(self, words: Ints) -> Strings:
        """The spellings of words, by their numbers. Those of an older segment must come first."""
        pieces = self._stack.words.split(words)
        return Strings.join(
            [self._segments[n].vocabulary.spellings.take(rows) for n, _, rows in pieces]
        )

    def spellings(self, words: Ints) -> list[str]:
        return self.spelling_table(words).tolist()

    def terms_of(self, words: Ints) -> Ints:
        """For each word's number, its term or STOPPED."""

        def in_segment(number: int, rows: Ints) -> Ints:
            segment = self._segments[number]
            return segment.term_numbers(segment.vocabulary.word_terms[rows])

        return self._stack.words.gather(words, in_segment)

    def are_compounds(self, words: Ints) -> Mask:
        """For each word's number, whether it is the whole of a compound such as "e-mail"."""
        return self._stack.words.gather(
            words, lambda n, rows: self._segments[n].vocabulary.compounds[rows]
        )

    def find_terms(self, texts: list[str]) -> Ints:
        """The number of the term with each text, or -1. Some may be in no live document."""
        found = np.full(len(texts), -1)
        for segment in self._segments:
            if not len(missing := (found < 0).nonzero()[0]):
                break
            rows = segment.vocabulary.terms.find_all([texts[n] for n in missing.tolist()])
            found[missing] = segment.term_numbers(rows)
        return found

    def term_in_languages(self, text: str) -> dict[str, int]:
        """Maps each language that has a live word of the term `text` to that term's number.

        The index's main language is "".
        """
        found: dict[str, int] = {}
        for number, segment in enumerate(self._segments):
            if (row := segment.vocabulary.terms.find(text)) is None:
                continue
            words = segment.words_of_one(row)
            if len(self._stack.deletions.words):
                live = self._live(number, np.array(words, np.int64))
                found |= zip(live.languages, live.terms.tolist(), strict=True)
            else:
                found |= dict.fromkeys(
                    map(segment.vocabulary.language_of, words), segment.term_number(row)
                )
        return found

    def term_texts(self, terms: Ints) -> list[str]:
        """Each term's text as it is stored, which is usually a stem. Users are shown `labels`."""
        texts = np.empty(len(terms), object)
        for segment in self._segments:
            rows = segment.term_rows(terms)
            texts[rows >= 0] = segment.vocabulary.terms.pick(rows[rows >= 0])
        return list(texts)

    def alphabetical(self, terms: Ints) -> Ints:
        """The indices that sort `terms` by their texts, as a fresh build would number them."""
        if len(self._segments) == 1 or not len(terms):
            return np.argsort(terms)
        return np.argsort(_objects(self.term_texts(terms)))

    def labels(self, terms: Ints) -> list[str]:
        """Each live term's commonest spelling, which is what people are shown."""
        words = self.words_of(terms)
        by_term = defaultdict[int, Counter[str]](Counter)
        for term, text, count in zip(
            words.terms.tolist(), words.texts, words.counts.tolist(), strict=True
        ):
            by_term[term][text] += count
        labels = {
            term: min(counts, key=lambda text: (-counts[text], unaccented(text), text))
            for term, counts in by_term.items()
        }
        if unspelt := set(terms.tolist()) - labels.keys():
            labels |= self._pair_labels(np.array(sorted(unspelt)))
        return [labels[term] for term in terms.tolist()]

    def _pair_labels(self, terms: Ints) -> dict[int, str]:
        """Labels for terms that no single word has: a pair of words, or else the term's text."""
        labels = dict(zip(terms.tolist(), self.term_texts(terms), strict=True))
        for segment in self._segments:
            vocabulary = segment.vocabulary
            named = segment.term_numbers(vocabulary.pair_terms)
            pairs = np.flatnonzero(find_sorted(terms, named) >= 0)
            rows = np.concatenate(
                np.divmod(vocabulary.pair_keys[pairs], len(vocabulary.terms) or 1)
            )
            halves = segment.term_numbers(rows)
            is_spelt = find_sorted(np.sort(self.words_of(halves).terms), halves)
            live = (is_spelt >= 0).reshape(2, -1).all(axis=0)
            words = self.labels(halves.reshape(2, -1).T[live].ravel())
            spelt = map(" ".join, zip(words[::2], words[1::2], strict=True))
            labels.update(zip(named[pairs][live].tolist(), spelt, strict=True))
        return labels

    def _spellings(self, by_segment: Iterator[Ints]) -> Spellings:
        """The live words among these rows, which are given for each segment in turn."""
        pieces = [self._live(number, rows) for number, rows in enumerate(by_segment) if len(rows)]
        return Spellings.join(pieces) if len(pieces) != 1 else pieces[0]

    def _live(self, number: int, rows: Ints) -> Spellings:
        """Those of the word `rows` of segment `number` that live documents still have."""
        segment = self._segments[number]
        deletions = self._stack.deletions
        vocabulary = segment.vocabulary
        numbers = rows + self._stack.words.starts[number]
        counts = segment.arrays["words.counts"][rows].astype(np.int64)
        if len(deletions.words):
            counts -= looked_up(deletions.words, deletions.word_counts, numbers)
            rows = rows[counts > 0]
            numbers = numbers[counts > 0]
            counts = counts[counts > 0]
        terms = segment.term_numbers(vocabulary.word_terms[rows]).astype(np.int64)
        texts = vocabulary.spellings.pick(rows)
        return Spellings(numbers, texts, terms, counts, vocabulary.languages_of(rows))


def _objects(strings: list[str]) -> np.ndarray[tuple[int], np.dtype[np.object_]]:
    return np.array(strings, object)
