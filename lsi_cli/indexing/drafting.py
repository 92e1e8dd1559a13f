"""From tokenized blocks to the draft of a segment. Builds, updates and merges share it."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from lsi_cli.arrays import Ints, slices
from lsi_cli.config import IndexSettings
from lsi_cli.indexing.resources import Resources
from lsi_cli.matrix.controls import Controls
from lsi_cli.matrix.counts import Postings
from lsi_cli.matrix.vocabulary import Vocabulary
from lsi_cli.spill import BoundsWriter, SpillStore
from lsi_cli.store.document_store import DocumentStore
from lsi_cli.store.metadata import Metadata
from lsi_cli.store.writer import Draft, FileRows
from lsi_cli.text.analyzer import ENGLISH_ONLY
from lsi_cli.text.columns import Tokenized
from lsi_cli.text.languages import DEFAULT_LANGUAGE, detect_language
from lsi_cli.text.tokens import Tokens, WordMerger, Words

TOKENS_PER_COLUMN = 10
"""Once it has a row of coordinates, a column takes as much memory as so many tokens."""
TELLING_WORDS = 2000
"""The function words of a corpus's language are among so many of its commonest words."""


class Drafter:
    def __init__(self, resources: Resources) -> None:
        self._resources, spill = resources, resources.spill
        self._merger = WordMerger()
        self._words: Words | None = None
        self._tokens, self._titles = _TokensWriter(spill), _TokensWriter(spill)
        self._column_bounds = BoundsWriter(spill)
        self._spans = spill.writer(np.empty((0, 2), np.int64))
        if resources.cluster:
            resources.cluster.forget_blocks()

    def add(self, block: Tokenized) -> None:
        self._merger.add(block.spellings, block.tokens)
        self._resources.check_words(len(self._merger))
        self._tokens.append(block.tokens)
        self._titles.append(block.title_tokens)
        self._column_bounds.append(block.column_bounds)
        self._spans.append(block.spans)

    @property
    def words(self) -> Words:
        """No block may be added after this."""
        self._words = self._words or self._merger.finish()
        return self._words

    def language(self, settings: IndexSettings) -> str:
        if settings.language != "auto":
            return settings.language
        if settings.stemmer in ENGLISH_ONLY:
            return "english"
        spellings, counts, _ = self.words
        commonest = np.argsort(counts)[-TELLING_WORDS:].tolist()
        frequency = Counter({spellings[word]: int(counts[word]) for word in commonest})
        return detect_language(lambda language, word: frequency[word]) or DEFAULT_LANGUAGE

    def finish(
        self,
        metadata: Metadata,
        controls: Controls,
        documents: DocumentStore,
        files: FileRows,
        homes: Ints,
    ) -> Draft:
        resources, analyzer, spill = self._resources, metadata.analyzer, self._resources.spill
        spellings, word_counts, rows = self.words
        self._words = None  # its strings are a large part of the memory in use
        stems = controls.apply(analyzer.terms(spellings))
        vocabulary = Vocabulary.of(spellings, stems, has_compounds=not analyzer.reads_labels)
        del spellings, stems
        if resources.cluster:
            resources.cluster.renumber_blocks(rows, self._tokens.widths)

        tokens, titles = self._tokens.finish(rows), self._titles.finish(rows)
        sizes = tokens.bounds + TOKENS_PER_COLUMN * np.arange(len(tokens.bounds))
        cuts = list(slices(sizes, resources.slice_tokens)) or [(0, 0)]
        blocks = [tokens.part(first, end) for first, end in cuts]
        vocabulary = controls.add_pairs(
            vocabulary, spill.in_turn(blocks), metadata.settings.phrases
        )

        def counted(whole: Tokens) -> Iterator[Postings]:
            for first, end in spill.in_turn(cuts):
                resources.progress("Counting", first, len(whole))
                yield Postings.count(whole.part(first, end), vocabulary).kept_in(spill)

        return Draft(
            files=files,
            homes=homes,
            documents=documents,
            column_bounds=self._column_bounds.finish(),
            spans=self._spans.finish(),
            vocabulary=vocabulary,
            word_counts=word_counts,
            tokens=blocks,
            titles=list(counted(titles)),
            postings=list(counted(tokens)),
        )


class _TokensWriter:
    """Blocks of tokens whose words are still numbered in each block's own way."""

    def __init__(self, spill: SpillStore) -> None:
        self._spill, self._bounds = spill, BoundsWriter(spill)
        self._amounts = spill.writer(np.empty(0, np.float32))
        self._words: list[Ints] = []
        self.widths: list[int] = []

    def append(self, tokens: Tokens) -> None:
        self._words.append(self._spill.keep(tokens.words))
        self._bounds.append(tokens.bounds)
        self._amounts.append(tokens.amounts)
        self.widths.append(len(tokens))

    def finish(self, rows: list[Ints]) -> Tokens:
        words = (own[self._words.pop(0)] for own in rows)
        joined = self._spill.join(words, np.empty(0, np.int32))
        return Tokens(joined, self._bounds.finish(), self._amounts.finish())
