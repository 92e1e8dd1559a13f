"""Documents with the very same text, as one hit."""

from collections.abc import Callable

import numpy as np

from lsi_cli.arrays import Floats, Ints, Mask
from lsi_cli.search.context import Search
from lsi_cli.store.reader import IndexReader

FEW_SUSPECTS = 32
"""So many texts are simply unpacked. More are first sifted by their terms, which is quicker."""
SUMMED_TOKENS = 256
"""Enough to get past a licence or a letterhead."""
BATCH_BYTES = 1 << 24
"""Of text compared at a time, so that many copies of a large file do not fill the memory."""


def one_of_each(
    search: Search, scores: Floats, among: Mask, best: Callable[[Mask, int], Ints]
) -> dict[int, list[str]]:
    """The first n columns with distinct texts, each with the ids of its copies, best first.

    `best` gives so many of some columns, in the order of the hits. A copy need only pass the
    filters: it is named even if the query matched nothing but the other's file name.
    """
    documents, wanted = search.reader.documents, search.settings.n
    allowed = documents.owners(np.flatnonzero(search.among(np.ones(search.width, bool))))
    allowed = allowed[np.diff(allowed, prepend=-1) != 0]
    sizes, among = documents.sizes(allowed), among.copy()
    hits: dict[int, list[str]] = {}
    while len(hits) < wanted and len(columns := best(among, wanted - len(hits))):
        owners = documents.owners(columns)
        suspects = allowed[np.isin(sizes, documents.sizes(owners))]
        groups = _same_texts(search.reader, owners, suspects)
        for column, owner in zip(columns.tolist(), owners.tolist(), strict=True):
            if not among[column]:  # a copy of a better hit
                continue
            group = np.array(groups.get(owner, [owner]))
            own, bounds = documents.columns_of(group)
            among[own] = False
            best_scores = np.maximum.reduceat(scores[own], bounds[:-1])
            hits[column] = _others(search.reader, group, best_scores, owner)
    return hits


def _others(reader: IndexReader, group: Ints, scores: Floats, shown: int) -> list[str]:
    if len(group) == 1:
        return []
    group = group[np.lexsort((reader.documents.fresh_order(group), -scores))]
    return reader.documents.ids(group[group != shown])


def _same_texts(reader: IndexReader, shown: Ints, suspects: Ints) -> dict[int, list[int]]:
    """For those of `suspects` that may have a copy among them, all that have their text."""
    documents = reader.documents
    keys = documents.sizes(suspects).astype(np.int64)
    if len(suspects) > len(shown) + FEW_SUSPECTS:
        keys += _term_sums(reader, suspects)
    _, kinds, counts = np.unique(keys, return_inverse=True, return_counts=True)
    suspects = suspects[(counts[kinds] > 1) & np.isin(keys, keys[np.isin(suspects, shown)])]
    by_text: dict[bytes, list[int]] = {}
    for batch in _batches(reader, suspects):
        texts = documents.table(batch).texts
        for row, document in enumerate(batch.tolist()):
            by_text.setdefault(texts.view(row).tobytes(), []).append(document)
    return {document: group for group in by_text.values() for document in group}


def _term_sums(reader: IndexReader, documents: Ints) -> Ints:
    """A checksum that copies share: the sum of the terms' numbers at each one's start."""
    columns, bounds = reader.documents.columns_of(documents)
    _, terms, edges = reader.matrix.tokens(columns[bounds[:-1]], SUMMED_TOKENS)
    return np.diff(np.append(0, np.cumsum(terms, dtype=np.int64))[edges])


def _batches(reader: IndexReader, documents: Ints) -> list[Ints]:
    if not len(documents):
        return []
    numbers = np.cumsum(reader.documents.sizes(documents), dtype=np.int64) // BATCH_BYTES
    return np.split(documents, np.flatnonzero(np.diff(numbers)) + 1)
