"""Documents with the very same text, which may be listed as one hit."""

import numpy as np

from lsi_cli.arrays import Ints, distinct, find_sorted, owners_of, run_starts
from lsi_cli.matrix.vocabulary import STOPPED
from lsi_cli.search.retrieve.query import Query
from lsi_cli.store.reader import IndexReader

FEW_CANDIDATES = 32
"""Up to this many texts are unpacked and compared. More are first compared by a checksum."""
SUMMED_TOKENS = 256
"""The tokens in that checksum: enough to get past a licence or a letterhead."""
BATCH_BYTES = 1 << 24
"""The text compared at a time, so that many copies of a large file do not fill the memory."""


def copies_of(query: Query, columns: Ints) -> dict[int, list[int]]:
    """Maps a document to all those with the same text, itself included.

    Of the documents of `columns`, only those without a copy may be missing.
    """
    columns = columns[columns < query.reader.matrix.text_width]  # no text is not the same text
    if not len(columns):
        return {}
    owners = query.reader.documents.owners(columns)
    return _same_texts(query.reader, owners, _possible_copies(query, columns))


def _possible_copies(query: Query, shown: Ints) -> Ints:
    """The documents that are as long as a shown column's document, and have a rare term of it."""
    documents = query.reader.documents
    matrix = query.reader.matrix
    words, bounds = matrix.tokens(shown, SUMMED_TOKENS)
    terms = query.reader.lexicon.terms_of(words)
    rarity = np.where(terms == STOPPED, matrix.width + 1, matrix.stored_frequencies(terms))
    order = np.lexsort((rarity, owners := owners_of(bounds)))
    rarest = terms[order[run_starts(owners[order])]]
    if len(rarest) == len(shown) and STOPPED not in rarest:
        columns = distinct(matrix.postings(distinct(rarest)).columns)
    else:
        columns = np.arange(matrix.text_width)
    allowed = query.selection.allowed
    owners = documents.owners(columns if allowed is None else columns[allowed[columns]])
    owners = owners[run_starts(owners)]
    sizes = distinct(documents.sizes(documents.owners(shown)))
    return owners[find_sorted(sizes, documents.sizes(owners)) >= 0]


def _same_texts(reader: IndexReader, shown: Ints, candidates: Ints) -> dict[int, list[int]]:
    """The groups for `copies_of`, by comparing the texts of `candidates` byte for byte."""
    documents = reader.documents
    keys = documents.sizes(candidates).astype(np.int64)
    if len(candidates) > len(shown) + FEW_CANDIDATES:
        keys += _term_sums(reader, candidates)
    ordered = np.sort(keys)
    of_shown = distinct(keys[find_sorted(np.sort(shown), candidates) >= 0])
    repeated = ordered[~run_starts(ordered)]
    candidates = candidates[(find_sorted(repeated, keys) >= 0) & (find_sorted(of_shown, keys) >= 0)]
    by_text: dict[bytes, list[int]] = {}
    for batch in _batches(reader, candidates):
        texts = documents.table(batch).texts
        for row, document in enumerate(batch.tolist()):
            by_text.setdefault(texts.view(row).tobytes(), []).append(document)
    return {document: group for group in by_text.values() for document in group}


def _term_sums(reader: IndexReader, documents: Ints) -> Ints:
    """A checksum that copies share: the sum of the terms' numbers at each one's start."""
    columns, bounds = reader.documents.columns_of(documents)
    words, edges = reader.matrix.tokens(columns[bounds[:-1]], SUMMED_TOKENS)
    terms = reader.lexicon.terms_of(words)
    return np.diff(np.append(0, np.cumsum(terms, dtype=np.int64))[edges])


def _batches(reader: IndexReader, documents: Ints) -> list[Ints]:
    if not len(documents):
        return []
    numbers = np.cumsum(reader.documents.sizes(documents), dtype=np.int64) // BATCH_BYTES
    return np.split(documents, np.flatnonzero(np.diff(numbers)) + 1)
