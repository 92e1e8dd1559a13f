"""The terms of a corpus, and which of its words, or pairs of words, spell each."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property, lru_cache
from typing import Self

import numpy as np

from lsi_cli.arrays import (
    BISECTION_CACHE,
    FEW_STRINGS,
    LAST_CHARACTER,
    Ints,
    Mask,
    Strings,
    bundle,
    positions_in,
)
from lsi_cli.text.analyzer import Analyzer
from lsi_cli.text.characters import unaccented
from lsi_cli.text.ordering import numbered
from lsi_cli.text.tokens import Tokens

STOPPED = -1  # in place of a term, for a stop word


@bundle
class Vocabulary:
    """The words of a segment, its terms, and which term each word has."""

    spellings: Strings  # the distinct words, as `sorted_spellings` orders them
    terms: Strings  # sorted; a term's number is its row in the matrix
    word_terms: Ints  # per spelling: its term, or STOPPED
    compounds: Mask  # per spelling: whether it is the whole of a word such as "e-mail"
    pair_keys: Ints  # sorted: first * len(terms) + second, for neighbours that spell a term
    pair_terms: Ints
    # A spelling has a row for each language whose documents use it.
    languages: list[str]  # all except the index's main one
    word_languages: Ints  # per spelling: 0, or a place in `languages` plus 1; empty if all are 0

    def languages_of(self, rows: Ints) -> list[str]:
        """The language of each of these words, with "" for the index's main one."""
        if not self.languages:
            return [""] * len(rows)
        return list(map(["", *self.languages].__getitem__, self.word_languages[rows].tolist()))

    def language_of(self, row: int) -> str:
        place = self.word_languages.item(row) if self.languages else 0
        return self.languages[place - 1] if place else ""

    def words_in(self, language: str) -> Ints:
        """The rows of the words of one language. "" is the main language."""
        if not self.languages or (language and language not in self.languages):
            return np.arange(0 if language else len(self.word_terms))
        rows: Ints = (self.word_languages == ["", *self.languages].index(language)).nonzero()[0]
        return rows

    @classmethod
    def of(
        cls, words: list[str], languages: list[str], stems: list[str], has_compounds: bool
    ) -> Self:
        """From three parallel lists: sorted words, their languages, and their terms.

        The main language is "", and so is the term of a stop word. With `has_compounds`, a word
        with "-" or "_" is marked as a compound.
        """
        spellings = Strings.of(words)
        terms, word_terms = numbered(Strings.of(stems))  # whose -1 is STOPPED
        links = np.flatnonzero((spellings.data == ord("-")) | (spellings.data == ord("_")))
        compounds = np.zeros(len(words), bool)
        compounds[np.searchsorted(spellings.bounds, links, "right") - 1] = has_compounds
        others = sorted(set(languages) - {""})
        return cls(
            spellings=spellings,
            terms=terms,
            word_terms=word_terms,
            compounds=compounds,
            pair_keys=np.empty(0, np.int64),
            pair_terms=np.empty(0, np.int32),
            languages=others,
            word_languages=positions_in(["", *others], languages if others else []).astype(
                np.uint8
            ),
        )

    def with_pairs(self, keys: Ints, name: Callable[[str], str]) -> Self:
        """A vocabulary in which these pairs of neighbouring terms also count as a term.

        `keys` are as `neighbours` gives them. `name` maps "first second" to the new term's text.
        """
        old = self.terms.tolist()
        firsts, seconds = np.divmod(keys, max(len(old), 1))
        pairs = zip(firsts.tolist(), seconds.tolist(), strict=True)
        names = [name(f"{old[first]} {old[second]}") for first, second in pairs]
        terms = sorted({*old, *names})
        moved = np.append(positions_in(terms, old), STOPPED).astype(np.int32)
        return replace(
            self,
            terms=Strings.of(terms),
            word_terms=moved[self.word_terms],
            pair_keys=moved[firsts].astype(np.int64) * len(terms) + moved[seconds],
            pair_terms=positions_in(terms, names),
        )

    def neighbours(self, tokens: Tokens) -> tuple[Ints, Ints]:
        """For every two adjacent terms: their key, as in `pair_keys`, and their text's row."""
        places = np.flatnonzero(~self.compounds[tokens.words])
        terms = self.word_terms[tokens.words[places]].astype(np.int64)
        texts = np.searchsorted(tokens.bounds, places, "right") - 1
        paired = (terms[:-1] != STOPPED) & (terms[1:] != STOPPED) & (np.diff(texts) == 0)
        return (terms[:-1] * len(self.terms) + terms[1:])[paired], texts[1:][paired]

    def spelt_alike(self, word: str, as_prefix: bool = False) -> range:
        """The rows of the words equal to `word`, or with that prefix, ignoring accents."""
        bare = unaccented(word)
        rows = range(len(self.spellings))
        key = self._unaccented_at
        first = end = bisect_left(rows, bare, key=key)
        if as_prefix and first < len(rows) and key(first).startswith(bare):
            end = bisect_right(rows, bare + LAST_CHARACTER, first, key=key)
        while end < len(rows) and key(end) == bare:
            end += 1
        return range(first, end)

    @cached_property
    def _unaccented_at(self) -> Callable[[int], str]:
        if len(self.spellings) <= FEW_STRINGS:
            return list(map(unaccented, self.spellings.tolist())).__getitem__
        spelling_at = self.spellings.reader()
        return lru_cache(BISECTION_CACHE)(lambda row: unaccented(spelling_at(row)))


def terms_by_language(analyzer: Analyzer, words: list[str], languages: list[str]) -> list[str]:
    """Each word's term in its own language, which is "" for the analyzer's."""
    if not any(languages):
        return analyzer.terms(words)
    names = list(set(languages))
    numbers = positions_in(names, languages)
    terms = np.empty(len(words), object)
    for number, language in enumerate(names):
        rows = np.flatnonzero(numbers == number)
        stemming = analyzer.in_language(language or analyzer.language)
        terms[rows] = stemming.terms(list(map(words.__getitem__, rows.tolist())))
    return list(terms.tolist())
