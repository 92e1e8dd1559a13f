"""Find a query's words in a piece of stored text, as it was written."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import lru_cache
from itertools import islice
from typing import NamedTuple

import numpy as np

from lsi_cli.arrays import NO_INTS, Ints, Strings, encode
from lsi_cli.search.present.marking import Matches, MatchGroups, WordMatch, spans_in_chunk
from lsi_cli.search.query.analysis import Analysis, ranking_leaves
from lsi_cli.search.retrieve.latent import Vector
from lsi_cli.search.retrieve.query import ExactMatch
from lsi_cli.store.reader import IndexReader
from lsi_cli.store.reader.lexicon import Lexicon
from lsi_cli.text.characters import unaccented
from lsi_cli.text.scan import CHUNK_TABLE
from lsi_cli.text.words import MAX_WORD_LENGTH, close_gaps, is_compound, split_words

LITERAL = -1  # in place of a group
SLICE_BYTES = 1 << 20
NEEDLE_BYTES = 4  # of a word: enough to be rare, and few enough for most of its forms to share
CACHED_CHUNKS = 1 << 12
LONGEST_CACHED = 200  # bytes; a text without spaces is one chunk


class _Phrase(NamedTuple):
    words: tuple[str, ...]  # without accents
    group: int


class Highlighter:
    """Finds a query's matches. Each belongs to a group: a term of the query, or a derivation.

    It also finds the query's literals: its quoted phrases, and any text that a rule wants to the
    letter. Those mark nothing more, but a snippet shows one if it can.
    """

    def __init__(
        self, reader: IndexReader, query: Vector, analysis: Analysis, exact: Iterable[ExactMatch]
    ) -> None:
        derivations = analysis.derivations
        self._analyzer = reader.analyzer
        lexicon = reader.lexicon
        self._as_release_1 = reader.analyzer.splits_as_release_1
        self._groups: dict[str, int] = {}  # by spelling
        self._phrases = defaultdict[str, list[_Phrase]](list)  # by the spelling of the first word
        self._patterns: list[tuple[re.Pattern[bytes], int]] = []
        self.groups_by_number: dict[int, int] = {}  # the same as `_groups`, for stored tokens
        self.needs_text: Ints = NO_INTS  # the columns whose tokens alone do not show their matches

        words = lexicon.words_of(query.terms)
        self._add(words.texts, words.numbers, query.terms.searchsorted(words.terms).tolist())
        heaviest = max(query.weights.tolist(), default=1)
        self.groups = MatchGroups(
            np.append(query.weights, [d.weight * heaviest for d in derivations]),
            _typed_words(query.terms.tolist(), analysis),
        )
        for group, derivation in enumerate(derivations, len(query.terms)):
            alone = [
                lexicon.spelt_alike(phrase[0]) for phrase in derivation.phrases if not phrase[1:]
            ]
            for words in [lexicon.words_of(derivation.terms), *alone]:
                self._add(words.texts, words.numbers, [group] * len(words.texts))
            for phrase in (phrase for phrase in derivation.phrases if phrase[1:]):
                self._add_phrase(lexicon, phrase, group)
            if derivation.pattern:
                self._patterns.append((re.compile(derivation.pattern), group))
            if derivation.pattern or len(alone) < len(derivation.phrases):
                self.needs_text = np.concatenate([self.needs_text, derivation.columns])
        self.quoted = [leaf for leaf, _ in ranking_leaves(analysis.tree) if leaf.kind == "phrase"]
        for leaf in self.quoted:
            if leaf.slop is None and (phrase := tuple(self._analyzer.simple_words(leaf.text))):
                self._add_phrase(lexicon, phrase, LITERAL)
        for match in (match for match in exact if match.pattern):
            self._patterns.append((re.compile(match.pattern), LITERAL))
            self.needs_text = np.concatenate([self.needs_text, match.winners])
        self._needles = set(filter(None, map(_needle, [*self._groups, *self._phrases])))

    def __getstate__(self) -> dict[str, object]:
        """For a worker that renders a page. The analyzer's cached stemmer cannot be pickled."""
        return vars(self) | {"_analyzer": replace(self._analyzer)}

    def find(self, text: bytes, start: int = 0, end: int | None = None) -> Matches:
        """The matches within a range, which should start and end between words."""
        found = self._scan(text, start, len(text) if end is None else min(end, len(text)))
        literals = [match for match in found if match.group == LITERAL]
        return Matches(text, sorted(match for match in found if match.group != LITERAL), literals)

    def _scan(self, text: bytes, start: int, end: int) -> list[WordMatch]:
        """The matches and the literals within a range of bytes, in no order."""
        found: list[WordMatch] = []
        for pattern, group in self._patterns:
            found += [
                WordMatch(*match.span(), group) for match in pattern.finditer(text, start, end)
            ]
        if self._analyzer.reads_labels:
            found += self._labels(text)
        while start < end and not self._analyzer.reads_labels:
            cut = min(cut_near(text, start + SLICE_BYTES), end)
            found += self._words(text, start, cut)
            start = cut
        return found

    def _add(self, texts: list[str], numbers: Ints, groups: list[int]) -> None:
        for text, number, group in zip(texts, numbers.tolist(), groups, strict=True):
            self.groups_by_number[number] = self._groups.setdefault(text, group)

    def _add_phrase(self, lexicon: Lexicon, words: tuple[str, ...], group: int) -> None:
        for spelling in set(lexicon.spelt_alike(words[0]).texts):
            self._phrases[spelling].append(_Phrase(tuple(map(unaccented, words)), group))

    def _words(self, text: bytes, start: int, end: int) -> Iterator[WordMatch]:
        """ASCII spaces and punctuation cut a text into chunks, as they do when it is indexed."""
        spaced = close_gaps(text[start:end]).translate(CHUNK_TABLE) + b" "

        def located(first: int, groups: dict[str, int]) -> Iterator[WordMatch]:
            offset = start + first
            chunk = text[start + first : start + spaced.index(b" ", first)]
            for word, word_start, word_end in spans_in_chunk(chunk, groups):
                yield WordMatch(offset + word_start, offset + word_end, groups[word])

        for first in self._chunks_to_try(spaced):
            chunk = spaced[first : spaced.index(b" ", first)]
            words = self._split(chunk)
            bare = chunk.rstrip(b".")
            if bare.isalpha() and len(words) == 1 and words[0] not in self._phrases:  # as most are
                if (group := self._groups.get(words[0])) is None:
                    continue
                if text.startswith(bare, start + first):
                    yield WordMatch(start + first, start + first + len(bare), group)
                    continue
            if groups := {word: self._groups[word] for word in words if word in self._groups}:
                yield from located(first, groups)
            for place, word in enumerate(words if self._phrases else ()):
                for phrase in self._phrases.get(word, ()):
                    following = list(
                        islice(self._words_from(spaced, first, place), len(phrase.words))
                    )
                    if tuple(unaccented(word) for _, word in following) == phrase.words:
                        for offset in dict.fromkeys(at for at, _ in following):
                            inside = {word: phrase.group for at, word in following if at == offset}
                            yield from located(offset, inside)

    def _chunks_to_try(self, spaced: bytes) -> set[int]:
        """The starts of the chunks that may match: those with a `_needle`, or not all ASCII."""
        lowered = spaced.lower()
        found = set()
        for needle in self._needles:
            end = 0
            while (place := lowered.find(needle, end)) >= 0:
                found.add(lowered.rfind(b" ", 0, place) + 1)
                end = lowered.index(b" ", place)
        if not spaced.isascii() or b"\x7f" in spaced:
            others = re.finditer(rb"[\x7f-\xff][^ ]*", spaced)
            found.update(spaced.rfind(b" ", 0, match.start()) + 1 for match in others)
        return found

    def _split(self, chunk: bytes) -> tuple[str, ...]:
        split = _cached_words if len(chunk) <= LONGEST_CACHED else _words_of
        return split(chunk, self._as_release_1)

    def _words_from(self, spaced: bytes, start: int, skipped: int) -> Iterator[tuple[int, str]]:
        """The simple words from a chunk on, less its first few, each with its chunk's start."""
        for chunk in re.compile(rb"[^ ]+").finditer(spaced, start):
            words = self._split(chunk[0])[skipped:]
            yield from ((chunk.start(), word) for word in words if not is_compound(word))
            skipped = 0

    def _labels(self, text: bytes) -> Iterator[WordMatch]:
        """A column of a term-by-document table has a line for each of its labels."""
        strings = Strings(np.frombuffer(text + b"\0", np.uint8), np.array([0, len(text) + 1]))
        spellings, tokens, offsets, _ = self._analyzer.scan(strings)
        for label, offset in zip(spellings.pick(tokens.words), offsets.tolist(), strict=True):
            if label in self._groups:
                yield WordMatch(offset, offset + len(encode(label)), self._groups[label])


def _typed_words(stems: list[int], analysis: Analysis) -> Ints:
    """For each group, the group of the word that was typed, of shape (groups,).

    A derivation has that of its word's stem, or itself if the stem is not in the query.
    """
    words = list(range(len(stems)))
    for derivation in analysis.derivations:
        terms = (term for term in analysis.terms if term.word in derivation.words)
        known = (stems.index(stem) for term in terms for stem in term.stems[:1] if stem in stems)
        words.append(next(known, len(words)))
    return np.array(words, np.int64)


def cut_near(text: bytes, near: int) -> int:
    """A place soon after `near` that splits no word, or at least no character."""
    if not 0 < near < len(text):
        return max(0, min(near, len(text)))
    if space := re.compile(rb"(?<!-)\s").search(text, near, near + 8 * MAX_WORD_LENGTH):
        return space.start()
    while near < len(text) and text[near] & 0xC0 == 0x80:  # a continuation byte of UTF-8
        near += 1
    return near


def _needle(word: str) -> bytes:
    """Lower-case bytes that every ASCII chunk with this word has. Empty for a non-ASCII word."""
    if not word.isascii():
        return b""
    longest = word if word.isalnum() else max(re.split(r"[^a-z0-9]", word), key=len)
    return longest[:NEEDLE_BYTES].encode()


def _words_of(chunk: bytes, as_release_1: bool) -> tuple[str, ...]:
    return tuple(split_words(chunk.decode("utf-8", "ignore"), as_release_1))


_cached_words = lru_cache(CACHED_CHUNKS)(_words_of)
