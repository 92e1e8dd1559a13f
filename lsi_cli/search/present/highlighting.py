"""Find a query's words in a piece of stored text, as it was written."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import lru_cache
from itertools import accumulate, compress, count, islice
from operator import not_
from typing import NamedTuple

import numpy as np

from lsi_cli.arrays import NO_INTS, Ints, Strings, encode
from lsi_cli.search.present.marking import Match, Matches, spans_in_chunk
from lsi_cli.search.query.term import Derivation
from lsi_cli.search.retrieve.latent import Vector
from lsi_cli.store.reader import IndexReader
from lsi_cli.text.characters import unaccented
from lsi_cli.text.scan import CHUNK_TABLE
from lsi_cli.text.words import MAX_WORD_LENGTH, close_gaps, is_compound, split_words

SLICE_BYTES = 1 << 20
CACHED_CHUNKS = 1 << 14  # the commonest make up nine tenths of running text


class _Phrase(NamedTuple):
    words: tuple[str, ...]  # without accents
    group: int


class Highlighter:
    """A group is a term of the query, or a derivation. `weights` has one for each."""

    def __init__(self, reader: IndexReader, query: Vector, derivations: list[Derivation]) -> None:
        self._analyzer, lexicon = reader.analyzer, reader.lexicon
        self._groups: dict[str, int] = {}  # by spelling
        self._phrases = defaultdict[str, list[_Phrase]](list)  # by the spelling of the first word
        self._patterns: list[tuple[re.Pattern[bytes], int]] = []
        self.groups_by_number: dict[int, int] = {}  # the same as `_groups`, for stored tokens
        self.needs_text: Ints = NO_INTS  # the columns whose tokens alone do not show their matches

        words = lexicon.words_of(query.terms)
        self._add(words.texts, words.numbers, query.terms.searchsorted(words.terms).tolist())
        heaviest = max(query.weights.tolist(), default=1)
        self.weights = np.append(query.weights, [d.weight * heaviest for d in derivations])
        for group, derivation in enumerate(derivations, len(query.terms)):
            alone = [
                lexicon.spelt_alike(phrase[0]) for phrase in derivation.phrases if not phrase[1:]
            ]
            for words in [lexicon.words_of(derivation.terms), *alone]:
                self._add(words.texts, words.numbers, [group] * len(words.texts))
            for phrase in (phrase for phrase in derivation.phrases if phrase[1:]):
                for spelling in set(lexicon.spelt_alike(phrase[0]).texts):
                    self._phrases[spelling].append(_Phrase(tuple(map(unaccented, phrase)), group))
            if derivation.pattern:
                self._patterns.append((re.compile(derivation.pattern), group))
            if derivation.pattern or len(alone) < len(derivation.phrases):
                self.needs_text = np.concatenate([self.needs_text, derivation.columns])
        self._wanted = frozenset(self._groups.keys() | self._phrases.keys())
        self._split = _chunk_splitter(self._analyzer.splits_as_release_1)

    def find(self, text: bytes, start: int = 0, end: int | None = None) -> Matches:
        """The matches within a range, which should start and end between words."""
        end = len(text) if end is None else min(end, len(text))
        found: list[Match] = []
        for pattern, group in self._patterns:
            found += [Match(*match.span(), group) for match in pattern.finditer(text, start, end)]
        if self._analyzer.reads_labels:
            found += self._labels(text)
        while start < end and not self._analyzer.reads_labels:
            cut = min(cut_near(text, start + SLICE_BYTES), end)
            found += self._words(text, start, cut)
            start = cut
        return Matches(text, sorted(found))

    def _add(self, texts: list[str], numbers: Ints, groups: list[int]) -> None:
        for text, number, group in zip(texts, numbers.tolist(), groups, strict=True):
            self.groups_by_number[number] = self._groups.setdefault(text, group)

    def _words(self, text: bytes, start: int, end: int) -> Iterator[Match]:
        """ASCII spaces and punctuation cut a text into chunks, as they do when it is indexed."""
        chunks = close_gaps(text[start:end]).translate(CHUNK_TABLE).split(b" ")
        words = list(map(self._split, chunks))
        places = list(compress(count(), map(not_, map(self._wanted.isdisjoint, words))))
        sizes = list(accumulate(map(len, chunks), initial=start)) if places else []

        def located(place: int, groups: dict[str, int]) -> Iterator[Match]:
            offset = sizes[place] + place
            for word, first, last in spans_in_chunk(
                text[offset : offset + len(chunks[place])], groups
            ):
                yield Match(offset + first, offset + last, groups[word])

        for place in places:
            if groups := {
                word: self._groups[word] for word in words[place] if word in self._groups
            }:
                yield from located(place, groups)
            for first, word in enumerate(words[place] if self._phrases else ()):
                for phrase in self._phrases.get(word, ()):
                    following = list(islice(_words_from(words, place, first), len(phrase.words)))
                    if tuple(unaccented(word) for _, word in following) == phrase.words:
                        for other in dict.fromkeys(other for other, _ in following):
                            inside = {word: phrase.group for at, word in following if at == other}
                            yield from located(other, inside)

    def _labels(self, text: bytes) -> Iterator[Match]:
        """A column of a term-by-document table has a line for each of its labels."""
        strings = Strings(np.frombuffer(text + b"\0", np.uint8), np.array([0, len(text) + 1]))
        spellings, tokens, offsets, _ = self._analyzer.scan(strings)
        for label, offset in zip(spellings.pick(tokens.words), offsets.tolist(), strict=True):
            if label in self._groups:
                yield Match(offset, offset + len(encode(label)), self._groups[label])


def cut_near(text: bytes, near: int) -> int:
    """A place soon after `near` that splits no word, or at least no character."""
    if not 0 < near < len(text):
        return max(0, min(near, len(text)))
    if space := re.compile(rb"(?<!-)\s").search(text, near, near + 8 * MAX_WORD_LENGTH):
        return space.start()
    while near < len(text) and text[near] & 0xC0 == 0x80:  # a continuation byte of UTF-8
        near += 1
    return near


def _words_from(words: list[tuple[str, ...]], place: int, first: int) -> Iterator[tuple[int, str]]:
    """The simple words from one of a chunk's on, each with the place of its chunk."""
    for at in range(place, len(words)):
        yield from ((at, word) for word in words[at][first:] if not is_compound(word))
        first = 0


@lru_cache
def _chunk_splitter(as_release_1: bool) -> "Callable[[bytes], tuple[str, ...]]":
    @lru_cache(CACHED_CHUNKS)
    def split(chunk: bytes) -> tuple[str, ...]:
        bare = chunk.rstrip(b".")
        if bare.isalnum() and bare[1:] == bare[1:].lower():  # as most are: one plain word
            return (bare[:MAX_WORD_LENGTH].lower().decode(),)
        return tuple(split_words(chunk.decode("utf-8", "ignore"), as_release_1))

    return split
