"""What the default model matches besides a query's terms: other spellings, and stop words."""

import re
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from lsi_cli.arrays import Floats, Ints, distinct, find_sorted, owners_of
from lsi_cli.matrix.vocabulary import STOPPED
from lsi_cli.search.understand import numbers, word_parts
from lsi_cli.search.understand.interpreter import Interpreter, Word
from lsi_cli.search.understand.phrases import phrase_columns
from lsi_cli.store.fields import CAPITAL_STOP_WORD
from lsi_cli.store.reader import IndexReader
from lsi_cli.store.reader.lexicon import Spellings
from lsi_cli.text.words import unspaced_run

# As shares of the weight of a word that is spelt as typed.
NUMBER_WEIGHT, PART_WEIGHT = 0.9, 0.6
MOST_READ = 100  # documents in passages, to find those with a word in capitals
MOST_WORDS = 30
"""A longer query is a text to match as a whole, in which one word's spelling hardly counts."""


class Variant(NamedTuple):
    """Counts like a term's postings, for the columns that lack the typed word's own terms."""

    words: list[str]  # the typed ones that it stands for
    columns: Ints
    counts: Floats
    frequency: int  # of the word in any spelling
    is_all_there_is: bool  # no term of the query stands for it
    weight: float
    shown: list[str]  # the spellings to mark


class VariantFinder:
    def __init__(self, interpreter: Interpreter) -> None:
        self._interpreter, self._reader = interpreter, interpreter.reader

    def of_text(self, text: str, words: list[Word]) -> list[Variant]:
        if len(words) > MOST_WORDS:
            return []
        found = [*self._numbers(text), *self._heads(words), *self._korean(text)]
        found += self._joined(words)
        found += self._capitals(text, words)
        return [variant for variant in found if len(variant.columns)]

    def of_unknown(self, word: Word) -> list[Variant]:
        """A code in groups, the parts of a compound, or the words that it is the end of."""
        if re.search(r"\d", word.text) and not word.text.isdigit() and word.text.isalnum():
            return [self._of_spellings(word.text, numbers.groups_of(word.text, self._reader), [])]
        for language in self._reader.languages.keys() & word_parts.COMPOUNDING:
            if parts := word_parts.parts_of_compound(word.text, language, self._interpreter):
                return [self._of_terms(word, np.array(terms), PART_WEIGHT) for terms in parts]
        if not word_parts.may_be_head(word):
            return []
        variant = self._of_terms(
            word, word_parts.longer_words(word.text, self._reader), PART_WEIGHT
        )
        return [variant._replace(words=[])]  # this is a guess, so the word stays an unknown one

    def of_stop_words(self, words: list[Word]) -> list[Variant]:
        """As they stand, or failing that each alone."""
        texts = [word.text for word in words if not word.derived][:MOST_WORDS]
        if len(columns := phrase_columns(self._reader, texts)):
            return [self._of_columns(texts, [], columns, 1.0, texts)]
        alone = ([text] for text in dict.fromkeys(texts) if len(texts) > 1)
        found = (
            self._of_columns(own, [], phrase_columns(self._reader, own), 1.0, own) for own in alone
        )
        return [variant for variant in found if len(variant.columns)]

    def _numbers(self, text: str) -> Iterator[Variant]:
        reader, split = self._reader, self._reader.analyzer.split
        for figure, unit, is_stuck in numbers.figures(text) if re.search(r"\d", text) else ():
            spellings = numbers.spellings_of(figure)
            if is_stuck:
                others = {spelt + gap + unit for spelt in spellings for gap in ("", " ")}
                yield self._of_spellings(figure + unit, others, [])
                continue
            holders = [own for spelt in spellings for own in numbers.words_holding(spelt, reader)]
            others = numbers.groupings(figure, reader) | numbers.with_units(spellings, reader)
            yield self._of_spellings(figure, spellings | others, holders)
            if any(not self._interpreter.word(own).is_stop_word for own in split(unit)[:1]):
                yield self._of_spellings(f"{figure} {unit}", {s + unit for s in spellings}, [])

    def _of_spellings(self, typed: str, spellings: set[str], holders: list[Spellings]) -> Variant:
        """Columns that have any of these spellings as a phrase, or any of these words."""
        reader = self._reader
        words = list(map(self._interpreter.word, reader.analyzer.split(typed)))
        simple = [word.text for word in words if not word.derived]
        phrases = {tuple(reader.analyzer.split(spelling)) for spelling in spellings}
        if len(simple) == 1:  # what has it as typed is matched already
            phrases -= {tuple(simple)}
        found = {phrase: phrase_columns(reader, list(phrase)) for phrase in phrases}
        terms = distinct(np.concatenate([np.empty(0, np.int64), *(own.terms for own in holders)]))
        columns = np.concatenate([reader.matrix.postings(terms).columns, *found.values()])
        shown = [word for phrase in found if len(found[phrase]) for word in phrase]
        shown += [text for own in holders for text in own.texts]
        own_terms = words[0].terms if len(simple) == 1 else []
        return self._of_columns(simple, own_terms, columns, NUMBER_WEIGHT * len(simple), shown)

    def _heads(self, words: list[Word]) -> Iterator[Variant]:
        for language in self._reader.languages.keys() & word_parts.COMPOUNDING:
            for word in {word.text: word for word in words if not word.is_stop_word}.values():
                senses = self._interpreter.senses(word.text)
                if senses and language not in senses and language != self._interpreter.language:
                    continue  # it is a word of some other language
                if len(terms := word_parts.compounds_headed_by(word.text, language, self._reader)):
                    yield self._of_terms(word, terms, PART_WEIGHT)

    def _joined(self, words: list[Word]) -> Iterator[Variant]:
        """Neighbours that a text writes as one word: data base, capture_output, or BA 2490."""
        telling = [word.text for word in words if not word.derived and not word.is_stop_word]
        typed = {term for word in words for term in word.terms}
        pairs = [pair for pair in pairwise(telling) if _may_join(*pair)]
        stems = self._reader.analyzer.terms(list(map("".join, pairs)))
        for pair, term in zip(pairs, self._reader.lexicon.find_terms(stems).tolist(), strict=True):
            if term >= 0 and term not in typed:
                variant = self._of_terms(Word("", []), np.array([term]), PART_WEIGHT)
                yield variant._replace(words=list(pair), is_all_there_is=False)

    def _korean(self, text: str) -> Iterator[Variant]:
        for typed, noun in word_parts.korean_nouns(text).items():
            terms = word_parts.with_particles(noun, self._reader)
            variant = self._of_terms(self._interpreter.word(typed[:2]), terms, PART_WEIGHT)
            yield variant._replace(words=self._reader.analyzer.split(typed))

    def _capitals(self, text: str, words: list[Word]) -> Iterator[Variant]:
        reader = self._reader
        for word in in_capitals(text, words):
            documents = reader.fields.having(CAPITAL_STOP_WORD, [word])
            columns, _ = reader.documents.columns_of(documents)
            if len(documents) < len(columns) and len(documents) <= MOST_READ:
                columns = _passages_with(reader, documents, word.upper())
            yield self._of_columns([word], [], columns, 1.0, [word])

    def _of_terms(self, word: Word, terms: Ints, weight: float) -> Variant:
        terms = distinct(terms[terms != STOPPED])
        postings = self._reader.matrix.postings(terms)
        columns = np.repeat(postings.columns, np.ceil(postings.counts).astype(int))
        shown = self._reader.lexicon.words_of(terms).texts if len(terms) else []
        return self._of_columns([word.text], word.terms, columns, weight, shown)

    def _of_columns(
        self, words: list[str], own_terms: list[int], uses: Ints, weight: float, shown: list[str]
    ) -> Variant:
        """`uses` has a column once for each use."""
        uses, as_typed = np.sort(uses), uses[:0]
        if len(uses) and own_terms:
            as_typed = distinct(self._reader.matrix.postings(np.array(own_terms)).columns)
        columns = distinct(uses[find_sorted(as_typed, uses) < 0])
        counts = np.searchsorted(uses, columns, "right") - np.searchsorted(uses, columns)
        frequency = len(columns) + len(as_typed)
        return Variant(
            words, columns, counts.astype(np.float32), frequency, not own_terms, weight, shown
        )


def in_capitals(text: str, words: list[Word]) -> set[str]:
    """Stop words such as IT and WHO, unless the whole of a longer query is in capitals."""
    stopped = {word.text for word in words if word.is_stop_word}
    if not stopped or (text.isupper() and len(words) > 2):
        return set()
    return stopped & {own.lower() for own in re.findall(r"\b[A-Z]{2,}\b", text)}


def _passages_with(reader: IndexReader, documents: Ints, word: str) -> Ints:
    """Facets know only documents, so the texts tell which of their passages have it."""
    texts = reader.documents.table(documents).texts
    columns, bounds = reader.documents.columns_of(documents)
    alone = re.compile(rb"(?<![A-Za-z])%s(?![A-Za-z])" % word.encode())
    passages = zip(
        owners_of(bounds).tolist(), map(reader.documents.passage, columns.tolist()), strict=True
    )
    return columns[[bool(alone.search(texts.view(row)[part])) for row, part in passages]]


def _may_join(first: str, second: str) -> bool:
    """Two numbers are no word, and nor are two pairs of characters."""
    joined = first + second
    is_spaced = joined.isascii() or not unspaced_run().search(joined)
    return joined.isalnum() and not first.isdigit() and is_spaced
