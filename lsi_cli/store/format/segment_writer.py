"""Encode a new segment as the arrays that the schema names."""

from typing import NamedTuple

import numpy as np

from lsi_cli.arrays import Ints, Strings
from lsi_cli.matrix.counts import ColumnSizes, Postings, in_runs_of_rows
from lsi_cli.matrix.vocabulary import Vocabulary
from lsi_cli.spill import BoundsWriter, SpillStore
from lsi_cli.store.document_store import DocumentStore
from lsi_cli.store.format.array_file import Arrays, strings_as
from lsi_cli.store.format.field_index import CountedKeys, encode_fields
from lsi_cli.store.format.file_table import FileRows, encode_files
from lsi_cli.store.format.packed import PackedWriter
from lsi_cli.store.format.postings import encode_postings
from lsi_cli.store.format.segment import Deletions
from lsi_cli.store.format.texts import CompressedTexts
from lsi_cli.store.format.unread import encode_unread
from lsi_cli.store.metadata import Metadata
from lsi_cli.text.analyzer import Analyzer
from lsi_cli.text.tokens import Tokens


class Draft(NamedTuple):
    """A segment that is counted but not yet written. It has no vectors and no deletions.

    `tokens`, `postings` and `titles` have one item for each block of columns.
    """

    files: FileRows  # sorted
    file_rows: Ints  # per document: its place among `files`, or NO_FILE; ascending
    documents: DocumentStore
    title_keys: Ints
    counted_keys: CountedKeys
    column_bounds: Ints
    spans: Ints  # (columns, 2): each passage's range of bytes; no rows without passages
    checkpoints: Ints  # this and `quotes` are as in text.columns.Tokenized
    quotes: Ints
    vocabulary: Vocabulary
    word_counts: Ints
    tokens: list[Tokens]
    postings: list[Postings]
    titles: list[Postings]
    frequencies: Ints  # per term: in how many columns it is
    fields: Arrays | None = None  # if they are encoded already

    @property
    def width(self) -> int:
        """The number of columns."""
        return int(self.column_bounds[-1])


def with_fields(draft: Draft, analyzer: Analyzer, spill: SpillStore) -> Draft:
    """The draft with its fields encoded. This can run while the matrix is factored."""
    if draft.fields is not None:
        return draft
    formats = [row.format if row else "" for row in draft.files.values()]
    keys = draft.counted_keys
    return draft._replace(
        fields=encode_fields(draft.documents, draft.file_rows, formats, keys, analyzer, spill)
    )


def encode_segment(
    draft: Draft,
    metadata: Metadata,
    term_numbers: Ints,
    deletions: Deletions,
    deleted_unread: Ints,
    step: int,
    spill: SpillStore,
) -> Arrays:
    """All arrays of schema.SEGMENT except the vectors and their IVF lists.

    `term_numbers` has each term's number through the stack, or is empty if that is its row. About
    `step` entries of the postings are in memory at a time.
    """
    vocabulary = draft.vocabulary
    in_passages = bool(len(draft.spans))
    analyzer = metadata.analyzer
    sizes, title_sizes = (
        [ColumnSizes.of(block.columns, block.counts, block.width) for block in spill.in_turn(part)]
        for part in (draft.postings, draft.titles)
    )
    return {
        **encode_files(draft.files, draft.file_rows),
        **encode_unread(draft.files, metadata.sources, analyzer, spill),
        **_documents(draft.documents),
        "documents.title_keys": draft.title_keys,
        **(with_fields(draft, analyzer, spill).fields or {}),
        "passages.bounds": draft.column_bounds[: None if in_passages else 0],
        "passages.spans": draft.spans,
        **strings_as("words.spellings", vocabulary.spellings),
        "words.terms": vocabulary.word_terms,
        "words.by_term": vocabulary.word_terms.argsort(kind="stable"),
        "words.compounds": vocabulary.compounds,
        "words.languages": vocabulary.word_languages,
        **strings_as("languages", Strings.of(vocabulary.languages)),
        "words.counts": draft.word_counts,
        **strings_as("terms.texts", vocabulary.terms),
        "terms.numbers": term_numbers,
        "pairs.keys": vocabulary.pair_keys,
        "pairs.terms": vocabulary.pair_terms,
        **_tokens(draft.tokens, draft.word_counts, spill),
        "checkpoints.tokens": draft.checkpoints[:, 0],
        "checkpoints.offsets": draft.checkpoints[:, 1],
        "quotes.edges": draft.quotes.reshape(-1),
        **encode_postings("postings", in_runs_of_rows(draft.postings, step, spill), spill),
        **encode_postings("titles", in_runs_of_rows(draft.titles, step, spill), spill),
        "columns.lengths": np.concatenate([part.lengths for part in sizes]),
        "columns.peaks": np.concatenate([part.peaks for part in sizes]),
        "columns.title_lengths": np.concatenate([part.lengths for part in title_sizes]),
        "deleted.documents": deletions.documents,
        "deleted.columns": deletions.columns,
        "deleted.unread": deleted_unread,
        "deleted.words": deletions.words,
        "deleted.word_counts": deletions.word_counts,
    }


def _documents(documents: DocumentStore) -> Arrays:
    assert isinstance(documents.texts, CompressedTexts)
    assert isinstance(documents.details, CompressedTexts)
    return {
        **strings_as("documents.ids", documents.ids),
        "documents.id_order": documents.ids.sorted_order(),
        **documents.texts.as_arrays("documents.texts"),
        "documents.texts.breaks": documents.texts.breaks,
        **documents.details.as_arrays("documents.details"),
        "documents.titles": documents.titles,
        "documents.lines": documents.lines,
        "documents.layouts": documents.layouts,
    }


def _tokens(blocks: list[Tokens], word_counts: Ints, spill: SpillStore) -> Arrays:
    """The forward index. Words are renumbered by frequency, so that most fit in 16 bits."""
    by_count = np.argsort(-word_counts, kind="stable").astype(np.int32)
    places = np.empty_like(by_count)
    places[by_count] = np.arange(len(by_count))
    words = PackedWriter(spill, "u2", "i4")
    bounds = BoundsWriter(spill)
    for block in spill.in_turn(blocks):
        words.append(places[block.words])
        bounds.append(block.bounds)
    return {
        "words.by_count": by_count,
        "tokens.bounds": bounds.finish(),
        **words.finish("tokens.words"),
        "tokens.amounts": spill.join(block.amounts for block in blocks),
    }
