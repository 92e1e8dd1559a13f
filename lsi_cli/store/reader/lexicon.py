"""The words that the live documents have, and the terms that those stand for."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from functools import reduce
from operator import or_
from typing import NamedTuple

import numpy as np

from lsi_cli.arrays import Ints, Mask, Strings, distinct, find_sorted
from lsi_cli.matrix.vocabulary import Vocabulary
from lsi_cli.store.format.stack import Stack
from lsi_cli.text.characters import unaccented

FEW_TERMS = 8  # are found faster by comparing with each than through a table


class Spellings(NamedTuple):
    """Live words. One that several segments have is listed for each, under another number."""

    numbers: Ints
    texts: list[str]
    terms: Ints  # or STOPPED
    counts: Ints  # of its tokens
    languages: list[str]  # "" for the index's main one

    def where(self, kept: Mask | list[bool]) -> "Spellings":
        rows = np.flatnonzero(kept)
        texts, languages = (
            [own[row] for row in rows.tolist()] for own in (self.texts, self.languages)
        )
        return Spellings(self.numbers[rows], texts, self.terms[rows], self.counts[rows], languages)


class Lexicon:
    def __init__(self, stack: Stack) -> None:
        self._stack, self._segments = stack, stack.segments

    @property
    def has_pairs(self) -> bool:
        """Whether any two neighbouring words spell a term."""
        return any(len(segment.vocabulary.pair_keys) for segment in self._segments)

    def spelt_alike(self, word: str, as_prefix: bool = False) -> Spellings:
        """The words that are `word`, or start with it, but for accents."""
        spans = (segment.vocabulary.spelt_alike(word, as_prefix) for segment in self._segments)
        return self._spellings(np.arange(span.start, span.stop) for span in spans)

    def ending_with(self, end: str) -> Spellings:
        """The words that end just so."""
        return self._spellings(s.vocabulary.spellings.ending_with(end) for s in self._segments)

    def of_about(self, start: str, shortest: int, longest: int) -> Spellings:
        """The words that start so, but for accents, and have so many bytes."""

        def rows(vocabulary: Vocabulary) -> Ints:
            span = vocabulary.spelt_alike(start, as_prefix=True)
            sizes = np.diff(vocabulary.spellings.bounds[span.start : span.stop + 1]) - 1
            return np.flatnonzero((sizes >= shortest) & (sizes <= longest)) + span.start

        return self._spellings(rows(segment.vocabulary) for segment in self._segments)

    def terms_with(self, affix: str, at_end: bool) -> Ints:
        """The terms whose own text starts or ends so. Some may be in no live document."""
        find = Strings.ending_with if at_end else Strings.starting_with
        found = [s.term_numbers(find(s.vocabulary.terms, affix)) for s in self._segments]
        return distinct(np.concatenate(found))

    def words_of(self, terms: Ints) -> Spellings:
        return self._spellings(self._rows_of(terms) if len(terms) else iter([]))

    def all_words(self) -> Spellings:
        return self._spellings(np.arange(segment.word_count) for segment in self._segments)

    def spelling_table(self, words: Ints) -> Strings:
        """Of words by number, as tokens give them. They must be ascending."""
        pieces = self._stack.words.split(words)
        return Strings.join(
            [self._segments[n].vocabulary.spellings.take(rows) for n, _, rows in pieces]
        )

    def spellings(self, words: Ints) -> list[str]:
        return self.spelling_table(words).tolist()

    def are_compounds(self, words: Ints) -> Mask:
        return self._stack.words.gather(
            words, lambda n, rows: self._segments[n].vocabulary.compounds[rows]
        )

    def languages_of_term(self, term: int) -> set[str]:
        """Those of the live words that stand for it, with "" for the main one."""
        return set(self.words_of(np.array([term])).languages)

    def find_terms(self, texts: list[str]) -> Ints:
        """The number of each, or -1. A term with a number may be in no live document."""
        found = np.full(len(texts), -1)
        for segment in self._segments:
            missing = np.flatnonzero(found < 0)
            rows = segment.vocabulary.terms.find_all([texts[n] for n in missing.tolist()])
            found[missing] = segment.term_numbers(rows)
        return found

    def term_texts(self, terms: Ints) -> list[str]:
        texts = np.empty(len(terms), object)
        for segment in self._segments:
            rows = segment.term_rows(terms)
            texts[rows >= 0] = segment.vocabulary.terms.take(rows[rows >= 0]).tolist()
        return list(texts)

    def alphabetical(self, terms: Ints) -> Ints:
        """The order in which a fresh build would number them."""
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

    def _rows_of(self, terms: Ints) -> Iterator[Ints]:
        for segment in self._segments:
            if len(terms) <= FEW_TERMS:
                rows, own = segment.term_rows(terms), segment.vocabulary.word_terms
                yield np.flatnonzero(reduce(or_, map(own.__eq__, rows[rows >= 0].tolist()), False))
                continue
            wanted = np.zeros(len(segment.vocabulary.terms) + 1, bool)
            wanted[segment.term_rows(terms)] = True
            wanted[-1] = False  # the place of STOPPED, and of the terms that it lacks
            yield np.flatnonzero(wanted[segment.vocabulary.word_terms])

    def _pair_labels(self, terms: Ints) -> dict[int, str]:
        """A term that no word spells is named by a pair that does, or else by its own text."""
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
        deletions, none = self._stack.deletions, np.empty(0, np.int64)
        numbers, texts, counts, languages = [none], [], [none], []
        terms: list[Ints] = [none]
        for segment, start, rows in zip(
            self._segments, self._stack.words.starts, by_segment, strict=False
        ):
            if not len(rows):
                continue
            left = segment.arrays["words.counts"][rows].astype(np.int64)
            if len(deletions.words):
                lost = find_sorted(deletions.words, rows + start)
                left -= deletions.word_counts[lost] * (lost >= 0)
                rows, left = rows[left > 0], left[left > 0]
            numbers.append(rows + start)
            texts += segment.vocabulary.spellings.take(rows).tolist()
            terms.append(segment.term_numbers(segment.vocabulary.word_terms[rows]))
            counts.append(left)
            languages += segment.vocabulary.languages_of(rows)
        return Spellings(
            np.concatenate(numbers), texts, np.concatenate(terms), np.concatenate(counts), languages
        )


def _objects(strings: list[str]) -> np.ndarray[tuple[int], np.dtype[np.object_]]:
    return np.array(strings, object)
