"""From tokenized blocks to the draft of a segment. Builds, updates and merges share it."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from lsi_cli.arrays import Ints, bisect_all, distinct, slices
from lsi_cli.config import IndexSettings
from lsi_cli.formats.blocks import Block, Job
from lsi_cli.indexing.resources import Resources
from lsi_cli.matrix.controls import Controls
from lsi_cli.matrix.counts import Postings
from lsi_cli.matrix.vocabulary import STOPPED, Vocabulary, terms_by_language
from lsi_cli.spill import BoundsWriter, SpillStore
from lsi_cli.store.document_store import DocumentStore
from lsi_cli.store.fields import CAPITAL_STOP_WORD, LANGUAGE, TITLE_STOP_WORD, Field
from lsi_cli.store.metadata import Metadata
from lsi_cli.store.writer import CountedKeys, Draft, FileRows
from lsi_cli.text.analyzer import ENGLISH_ONLY
from lsi_cli.text.columns import Tokenized
from lsi_cli.text.document_languages import (
    NAMES,
    Detector,
    WordsByLanguage,
    foreign_keys,
    unspaced_language,
)
from lsi_cli.text.languages import DEFAULT_LANGUAGE, detect_language
from lsi_cli.text.tokens import Tokens, WordMerger, Words

TOKENS_PER_COLUMN = 10
"""Once it has a row of coordinates, a column takes as much memory as so many tokens."""
LANGUAGE_SAMPLE_WORDS = 2000
"""The function words of a corpus's language are among so many of its commonest words."""


class Drafter:
    """Collects tokenized blocks, and turns them into the counts of one segment."""

    def __init__(self, resources: Resources) -> None:
        self._resources = resources
        spill = resources.spill
        self._merger = WordMerger()
        self._words: Words | None = None
        self._tokens = _TokensWriter(spill)
        self._titles = _TokensWriter(spill)
        self._capitals = _TokensWriter(spill)
        self._column_bounds = BoundsWriter(spill)
        self._title_keys = spill.writer(np.empty(0, np.uint32))
        no_pairs = np.empty((0, 2), np.int64)
        self._spans = spill.writer(no_pairs)
        self._checkpoints = spill.writer(no_pairs)
        self._quotes = spill.writer(no_pairs)
        self._token_count = 0

    def add(self, block: Tokenized) -> None:
        self._merger.add(block.spellings, block.word_counts())
        self._resources.check_words(len(self._merger))
        self._tokens.append(block.tokens)
        self._titles.append(block.title_tokens)
        self._capitals.append(block.capitals)
        self._title_keys.append(block.title_keys)
        self._column_bounds.append(block.column_bounds)
        self._spans.append(block.spans)
        self._checkpoints.append(block.checkpoints + np.array([self._token_count, 0]))
        self._quotes.append(block.quotes + self._token_count)
        self._token_count += len(block.tokens.words)

    def read(self, jobs: Iterator[Job]) -> Iterator[Block]:
        """Run the jobs, and add each block to the draft before yielding it."""
        for block in self._resources.read(jobs):
            assert block.tokenized
            self.add(block.tokenized)
            yield block

    def words(self) -> Words:
        """The distinct words of all the blocks. No block may be added after this."""
        self._words = self._words or self._merger.finish()
        return self._words

    def finish(
        self,
        metadata: Metadata,
        controls: Controls,
        documents: DocumentStore,
        files: FileRows,
        file_places: Ints,
    ) -> Draft:
        """Find each document's language, stem the words, and count the terms a slice at a time.

        `file_places` has each document's index in `files`.
        """
        resources = self._resources
        analyzer = metadata.analyzer
        spill = self._resources.spill
        spellings, word_counts, rows = self.words()
        self._words = None  # its strings are a large part of the memory in use
        writers = self._tokens, self._titles, self._capitals
        tokens, titles, capitals = (writer.finish(rows) for writer in writers)
        column_bounds = self._column_bounds.finish()
        sizes = tokens.bounds + TOKENS_PER_COLUMN * np.arange(len(tokens.bounds))
        cuts = list(slices(sizes, resources.slice_tokens(int(sizes[-1])))) or [(0, 0)]
        del sizes

        languages = self._languages(metadata, spellings, tokens, column_bounds)
        word_languages = [""] * len(spellings)
        if languages.any():  # a spelling becomes one word for each language that has it
            by_column = np.repeat(languages, np.diff(column_bounds))
            foreign = [
                foreign_keys(tokens.part(a, b), by_column[a:b]) for a, b in spill.in_turn(cuts)
            ]
            split, word_counts = WordsByLanguage.of(word_counts, foreign)
            spellings = list(map(spellings.__getitem__, (split.keys >> 8).tolist()))
            word_languages = list(map(["", *NAMES].__getitem__, (split.keys & 255).tolist()))
            tokens, titles, capitals = (
                _renumbered(stream, split, by_column, cuts, spill)
                for stream in (tokens, titles, capitals)
            )

        stems = controls.apply(terms_by_language(analyzer, spellings, word_languages))
        vocabulary = Vocabulary.of(spellings, word_languages, stems, not analyzer.reads_labels)
        del spellings, stems
        parts = [tokens.part(first, end) for first, end in cuts]
        vocabulary = controls.add_pairs(vocabulary, spill.in_turn(parts), metadata.settings.phrases)
        keys = _stop_word_keys(CAPITAL_STOP_WORD, capitals, vocabulary, column_bounds)
        keys |= _stop_word_keys(TITLE_STOP_WORD, titles, vocabulary, column_bounds)
        for language in distinct(languages[languages > 0]).tolist():
            keys[LANGUAGE, NAMES[language - 1]] = np.flatnonzero(languages == language)

        def counted(whole: Tokens) -> Iterator[Postings]:
            for first, end in spill.in_turn(cuts):
                resources.progress("Counting", first, len(whole))
                yield Postings.count(whole.part(first, end), vocabulary).kept_in(spill)

        postings = list(counted(tokens))
        frequencies = np.zeros(len(vocabulary.terms), np.int64)
        for block in spill.in_turn(postings):
            frequencies += block.frequencies()
        return Draft(
            files=files,
            file_rows=file_places,
            documents=documents,
            title_keys=self._title_keys.finish(),
            counted_keys=keys,
            column_bounds=column_bounds,
            spans=self._spans.finish(),
            checkpoints=self._checkpoints.finish(),
            quotes=self._quotes.finish(),
            vocabulary=vocabulary,
            word_counts=word_counts,
            tokens=parts,
            titles=list(counted(titles)),
            postings=postings,
            frequencies=frequencies,
        )

    def _languages(
        self, metadata: Metadata, spellings: list[str], tokens: Tokens, column_bounds: Ints
    ) -> Ints:
        """Shape (documents,): 0 for the main language, else 1 + its index in NAMES."""
        settings = metadata.settings
        analyzer = metadata.analyzer
        languages = np.zeros(len(column_bounds) - 1, np.uint8)
        if settings.language != "auto" or settings.stemmer in ENGLISH_ONLY or analyzer.reads_labels:
            return languages
        detector = Detector(spellings, analyzer.language)
        documents = replace(tokens, bounds=tokens.bounds[column_bounds])
        runs = slices(documents.bounds, self._resources.slice_tokens())
        for first, end in self._resources.spill.in_turn(runs):
            languages[first:end] = detector.languages(documents.part(first, end))
        return languages


def main_language(words: Words, settings: IndexSettings) -> str:
    """The language that the settings force, or else the one that the commonest words show."""
    if settings.language != "auto":
        return settings.language
    if settings.stemmer in ENGLISH_ONLY:
        return "english"
    spellings, counts, _ = words
    if unspaced := unspaced_language(spellings, counts):
        return unspaced
    commonest = np.argsort(counts)[-LANGUAGE_SAMPLE_WORDS:].tolist()
    frequency = Counter({spellings[word]: int(counts[word]) for word in commonest})
    return detect_language(lambda language, word: frequency[word]) or DEFAULT_LANGUAGE


def _renumbered(
    tokens: Tokens,
    split: WordsByLanguage,
    languages: Ints,
    cuts: list[tuple[int, int]],
    spill: SpillStore,
) -> Tokens:
    """The tokens, with a separate word number for each language that a spelling occurs in."""
    parts = (split.renumbered(tokens.part(a, b), languages[a:b]).words for a, b in cuts)
    return replace(tokens, words=spill.join(parts))


def _stop_word_keys(
    field: Field, tokens: Tokens, vocabulary: Vocabulary, column_bounds: Ints
) -> CountedKeys:
    """The stop words among these tokens, each with the documents that have it."""
    stopped = np.flatnonzero(vocabulary.word_terms[tokens.words] == STOPPED)
    words = tokens.words[stopped]
    columns = bisect_all(tokens.bounds, stopped, "right") - 1
    documents = bisect_all(column_bounds, columns, "right") - 1
    found = defaultdict(list)
    for word in distinct(words).tolist():
        found[vocabulary.spellings[word]].append(documents[words == word])
    return {(field, word): distinct(np.concatenate(lists)) for word, lists in found.items()}


class _TokensWriter:
    """Collects blocks of tokens. Each block numbers its words separately until `finish`."""

    def __init__(self, spill: SpillStore) -> None:
        self._spill = spill
        self._bounds = BoundsWriter(spill)
        self._amounts = spill.writer(np.empty(0, np.float32))
        self._words: list[Ints] = []

    def append(self, tokens: Tokens) -> None:
        self._words.append(self._spill.keep(tokens.words))
        self._bounds.append(tokens.bounds)
        self._amounts.append(tokens.amounts)

    def finish(self, rows: list[Ints]) -> Tokens:
        words = (numbers[self._words.pop(0)] for numbers in rows)
        joined = self._spill.join(words, np.empty(0, np.int32))
        return Tokens(joined, self._bounds.finish(), self._amounts.finish())
