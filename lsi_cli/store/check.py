"""Verify an index: every byte against its checksum, and every part against the others."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from lsi_cli.arrays import Ints, Strings, slices
from lsi_cli.documents.files import NO_FILE
from lsi_cli.factor.dense import row_blocks, row_norms
from lsi_cli.matrix.counts import ColumnSizes, Postings
from lsi_cli.store.check_windows import window_findings
from lsi_cli.store.format import schema
from lsi_cli.store.format.array_file import Arrays
from lsi_cli.store.format.manifest import damaged
from lsi_cli.store.format.segment import Segment
from lsi_cli.store.format.unread import live_keys
from lsi_cli.store.reader import IndexReader
from lsi_cli.text.tokens import sorted_spellings

SLICE_BYTES = 1 << 24

Findings = Iterator[tuple[str, bool]]
"""Pairs of a part's name and whether it is sound. A check may assume that earlier ones passed."""


def check(reader: IndexReader) -> None:
    """Raise DamagedIndexError at the first checksum that fails, or the first inconsistency."""
    for file in reader._stack.files:
        file.verify()
    for part, sound in _findings(reader):
        if not sound:
            raise damaged(reader.folder, f"its {part} do not agree with the rest")


def _findings(reader: IndexReader) -> Findings:
    """Check the index as a whole, and each of its segments."""
    stack = reader._stack
    space = reader.space
    if stack.manifest["format"] > 1:  # format 1 has other arrays
        yield "arrays", all(_fit(segment.arrays, schema.SEGMENT) for segment in stack.segments)
        yield "arrays", _fit(stack.space, schema.SPACE)
        yield "arrays", not stack.controls or _fit(stack.controls, schema.CONTROLS)
    for segment in stack.segments:
        yield from _of_segment(segment, space.rank)
    yield from _of_deletions(reader)
    if reader.windows:
        yield "windows", len(stack.windows) == len(stack.segments)
        for segment, stored in zip(stack.segments, stack.windows, strict=True):
            yield "arrays", all(_fit(file, schema.WINDOWS) for file in stored)
            yield from window_findings(segment, stored, reader.windows.centre)

    everything = np.arange(len(reader.documents))
    yield "ids", np.array_equal(reader.documents.find(reader.documents.ids()), everything)
    files = reader.files.all()
    document_files = reader.documents.files_of(everything)
    yield "files", files.keys() >= set(document_files.files)
    yield "sources", reader.metadata.sources.keys() >= {source for source, _ in files}
    if not reader.needs_migration:
        yield "files", all(files[key].has_text for key in document_files.files)
        unread = sorted(key for key, row in files.items() if row.is_unread)
        yield "files without text", sorted(live_keys(stack)) == unread
    for segment in stack.segments[1:]:
        terms = segment.vocabulary.terms.tolist()
        numbers = segment.term_numbers(np.arange(len(terms)))
        yield "terms", np.array_equal(reader.lexicon.find_terms(terms), numbers)
        yield "terms", reader.lexicon.term_texts(numbers) == terms

    basis = space.basis
    base = stack.segments[: reader.metadata.base_segments]
    yield (
        "vectors",
        _ascending(basis.terms) and _between(basis.terms, 0, max(s.term_end for s in base)),
    )
    yield "vectors", bool(np.isfinite(basis.vectors).all() and (basis.singular_values >= 0).all())
    if reader.metadata.scales_are_current:
        yield "weights", np.allclose(reader.weights.scales, reader.weights.whole.scales, rtol=1e-4)


def _of_segment(segment: Segment, rank: int) -> Findings:
    """Check one segment. Its postings are counted again from its tokens, and compared."""
    arrays = segment.arrays
    documents = segment.documents
    vocabulary = segment.vocabulary
    tables = documents.ids, vocabulary.spellings, vocabulary.terms, segment.files.names
    yield "strings", all(map(_well_formed, tables))
    keys = segment.files.keys(np.arange(len(segment.files)))
    yield "files", all(a < b for a, b in pairwise(keys))
    file_rows = segment.files.of_documents(np.arange(len(documents)))
    yield "files", _between(file_rows, NO_FILE, len(keys))
    for first, end in slices(np.append(0, np.cumsum(documents.texts.sizes())), SLICE_BYTES):
        table = documents.take(np.arange(first, end))
        yield "texts", _well_formed(table.texts) and _well_formed(table.details)
        yield "titles", bool((table.titles.max(axis=1) <= table.texts.sizes()).all())
    edges = segment.first_columns(np.arange(len(documents) + 1))
    yield "passages", _ascending(edges) and edges[-1] == segment.column_count

    spellings = vocabulary.spellings.tolist()
    terms = vocabulary.terms.tolist()
    yield "words", spellings == sorted_spellings(spellings)
    languages = vocabulary.languages_of(np.arange(len(spellings)))
    yield "words", len(set(zip(spellings, languages, strict=True))) == len(spellings)
    field_keys = segment.field_keys.tolist()
    yield "fields", field_keys == sorted(set(field_keys))
    field_documents = segment.field_postings.take(np.arange(len(field_keys))).columns
    yield "fields", _between(field_documents, 0, len(documents))
    yield "terms", terms == sorted(set(terms)) and _between(vocabulary.word_terms, -1, len(terms))
    by_term = vocabulary.word_terms.argsort(kind="stable")
    yield "terms", np.array_equal(arrays["words.by_term"], by_term)
    yield "tokens", _between(arrays["words.by_count"], 0, len(spellings))
    tokens = segment.tokens(np.arange(segment.column_count))
    counts = np.bincount(tokens.words, minlength=len(spellings))
    yield "tokens", np.array_equal(counts, arrays["words.counts"])
    checkpoints = segment.optional("checkpoints.tokens")
    quotes = segment.optional("quotes.edges")
    yield "checkpoints", _ascending(checkpoints) and _between(checkpoints, 0, len(tokens.words))
    yield "quotes", len(quotes) % 2 == 0 and bool((np.diff(quotes) >= 0).all())
    yield "quotes", _between(quotes, 0, len(tokens.words) + 1)
    expected = Postings.count(tokens, vocabulary)
    postings, titles = (
        stored.take(np.arange(len(terms))) for stored in (segment.postings, segment.titles)
    )
    yield "counts", np.array_equal(postings.bounds, expected.bounds)
    yield "counts", np.array_equal(postings.columns, expected.columns)
    yield "counts", np.array_equal(postings.counts, expected.counts)
    sizes = ColumnSizes.of(postings.columns, postings.counts, postings.width)
    yield "lengths", np.allclose(sizes, [arrays["columns.lengths"], arrays["columns.peaks"]])
    yield "titles", _between(titles.columns, 0, titles.width)
    yield "titles", np.allclose(titles.per_column(titles.counts), arrays["columns.title_lengths"])

    vectors = segment.vectors
    rows = np.arange(segment.column_count)
    yield "vectors", vectors.codes.shape == (len(rows), rank)
    if len(listed_columns := vectors.ivf_lists.columns):
        yield (
            "IVF lists",
            _between(listed_columns, 0, len(rows)) and vectors.ivf_lists.bounds[-1] == len(rows),
        )
        yield "IVF lists", np.array_equal(vectors.ivf_lists.rows[listed_columns], rows)
    for block in row_blocks(len(rows)):
        lengths = row_norms(vectors.take(rows[block]))
        yield "vectors", np.allclose(lengths, vectors.lengths[block], atol=1e-5)


def _of_deletions(reader: IndexReader) -> Findings:
    """Check that the deleted columns and words are just those of the deleted documents."""
    stack = reader._stack
    gone = reader._stack.deletions
    yield "deletions", _ascending(gone.documents)
    yield "deletions", _between(gone.documents, 0, stack.documents.starts[-1])
    columns = []
    counts = np.zeros(stack.words.starts[-1], np.int64)
    dead = np.zeros(stack.documents.starts[-1], bool)
    dead[gone.documents] = True
    for number, segment in enumerate(stack.segments):
        owners = segment.owners(np.arange(segment.column_count)) + stack.documents.starts[number]
        deleted = np.flatnonzero(dead[owners])
        columns.append(deleted + stack.columns.starts[number])
        np.add.at(counts, segment.tokens(deleted).words + stack.words.starts[number], 1)
    yield "deletions", np.array_equal(np.concatenate(columns), gone.columns)
    yield "deletions", np.array_equal(np.flatnonzero(counts), gone.words)
    yield "deletions", np.array_equal(counts[gone.words], gone.word_counts)


def _fit(arrays: Arrays, wanted: schema.Schema) -> bool:
    """Whether these are the arrays that a schema names, in its types and shapes."""
    if any(name not in arrays and name not in schema.OPTIONAL for name in wanted):
        return False
    known: dict[str, int] = {"1": 1, "2": 2}
    for name in filter(arrays.__contains__, wanted):
        types, shape = wanted[name]
        array = arrays[name]
        axes = shape.split(", ")
        if array.dtype.str[1:] not in types.split() or array.ndim != len(axes):
            return False
        for axis, size in zip(axes, array.shape, strict=True):
            axis, may_be_empty, _ = axis.partition(" or 0")
            axis, one_more, _ = axis.partition("+1")
            size -= bool(one_more)
            if (len(array) or not may_be_empty) and known.setdefault(axis, size) != size:
                return False
    return True


def _well_formed(strings: Strings) -> bool:
    """Whether the bounds cover the data exactly, and each string ends with a NUL."""
    bounds = strings.bounds
    whole = bounds[0] == 0 and bounds[-1] == len(strings.data) and _ascending(bounds)
    return bool(whole) and not strings.data[bounds[1:] - 1].any()


def _ascending(values: Ints) -> bool:
    return bool((np.diff(values) > 0).all())


def _between(values: Ints, least: int, end: int) -> bool:
    return not len(values) or bool(least <= values.min() and values.max() < end)
