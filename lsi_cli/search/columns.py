"""Documents as columns of the weighted matrix, which is stored by rows: they are counted again."""

from itertools import pairwise

import numpy as np

from lsi_cli.arrays import Floats, Ints, positions_in
from lsi_cli.errors import InputError, nearest
from lsi_cli.matrix.counts import occurrences
from lsi_cli.matrix.weighting import Weighting
from lsi_cli.search.latent import Vector
from lsi_cli.sources.passages import OVERLAP
from lsi_cli.store.snapshot import Snapshot


def entries_of(snapshot: Snapshot, documents: Ints) -> tuple[Ints, Ints, Floats]:
    """Each nonzero's term, its column among `documents`, and its weight."""
    terms, columns, amounts = occurrences(snapshot.tokens.take(documents), snapshot.vocabulary)
    keys, entry = np.unique(terms.astype(np.int64) * len(documents) + columns, return_inverse=True)
    terms, columns = np.divmod(keys, max(len(documents), 1))
    counts = np.bincount(entry, amounts, len(keys)).astype(np.float32)
    scheme = Weighting.parse(snapshot.recipe.settings.weighting).documents
    term_weights = snapshot.weights.for_documents[terms]
    return terms, columns, scheme.weigh(counts, columns, term_weights, len(documents)).values


def combine(snapshot: Snapshot, documents: Ints, shares: Floats, *others: Vector) -> Vector:
    """The sum of the documents' columns times their shares, and of `others`."""
    terms, columns, values = entries_of(snapshot, documents)
    vectors = [Vector(terms, values * shares[columns]), *others]
    terms, where = np.unique(np.concatenate([v.terms for v in vectors]), return_inverse=True)
    weights = np.bincount(where, np.concatenate([v.weights for v in vectors]), len(terms))
    return Vector(terms, weights.astype(np.float32))


def find_documents(snapshot: Snapshot, names: tuple[str, ...]) -> list[Ints]:
    """For each id, or path of an indexed file, the rows of its document: one, or its passages."""
    ids, parts = snapshot.catalog.head_ids(), snapshot.catalog.parts
    found: list[Ints] = []
    for name, row in zip(names, positions_in(ids, list(names)).tolist(), strict=True):
        if row < 0 or not name:
            row = _at_path(snapshot, name)
        if row < 0:
            raise InputError(f"no document has the id '{name}'.{nearest(name, ids)}")
        found.append(np.flatnonzero(np.arange(len(parts)) - parts == row))
    return found


def text_of(snapshot: Snapshot, id: str) -> str:
    """A document's whole text; passages are joined where they overlap."""
    (rows,) = find_documents(snapshot, (id,))
    texts = [snapshot.catalog.texts[row] for row in rows]
    pieces = texts[:1]
    for before, text in pairwise(texts):
        longest = min(len(before), len(text), 2 * OVERLAP)
        shared = next((n for n in range(longest, 0, -1) if before.endswith(text[:n])), 0)
        pieces.append(text[shared:])
    return "".join(pieces)


def _at_path(snapshot: Snapshot, name: str) -> int:
    from lsi_cli.sources.inputs import absolute

    path, catalog = absolute(name), snapshot.catalog
    for file, row in enumerate(snapshot.files.tolist()):
        if path.name.endswith(row.name.rpartition("/")[2]) and snapshot.path_of(row) == path:
            rows = np.flatnonzero((catalog.files == file) & (catalog.parts == 0))
            return int(rows[0]) if len(rows) == 1 else -1
    return -1
