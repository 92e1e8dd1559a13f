"""What lies around some hits in the reduced space: a map of them, and related words."""

import numpy as np

from lsi_cli.arrays import Floats, Ints
from lsi_cli.factor.dense import unit
from lsi_cli.search.retrieve.latent import combine
from lsi_cli.store.reader import IndexReader

HITS_FOR_WORDS = 8  # the first hits, whose words are offered
CANDIDATE_WORDS = 80  # the heaviest of those, which are then judged in the reduced space
RELATED_WORDS = 10
SHORTEST_WORD = 3  # letters; shorter ones in the Latin script are mostly symbols
TINY = 1e-9  # in place of a length of zero


def places(reader: IndexReader, documents: Ints) -> list[list[float]]:
    """Each document's [x, y], from -1 to 1, on the first two principal axes of their vectors."""
    vectors = _directions(reader, documents)
    left, values, _ = np.linalg.svd(vectors - vectors.mean(axis=0), full_matrices=False)
    plane = np.zeros((len(documents), 2))
    plane[:, : len(values)] = (left * values)[:, :2]
    plane *= np.where(plane[0] > 0, -1, 1)  # the first stays in one corner as the query changes
    plane -= (plane.max(axis=0) + plane.min(axis=0)) / 2
    points: list[list[float]] = (plane / max(np.abs(plane).max(), TINY)).round(4).tolist()
    return points


def related_words(reader: IndexReader, documents: Ints, searched: Ints) -> list[str]:
    """Words that weigh much in the first hits, and lie near them in the reduced space.

    `Index.terms` judges every word of the index, which is too slow for each keystroke.
    """
    documents = documents[:HITS_FOR_WORDS]
    columns, _ = reader.documents.columns_of(documents)
    column = combine(reader, columns, np.ones(len(columns)))
    is_shared = reader.matrix.frequencies(column.terms) > 1
    weights = column.weights * (is_shared & ~np.isin(column.terms, searched))
    heaviest = np.argsort(-weights)[: min(CANDIDATE_WORDS, np.count_nonzero(weights > 0))]
    if not len(heaviest):
        return []
    heaviest = np.sort(heaviest)
    terms = column.terms[heaviest]
    centre = _directions(reader, documents).mean(axis=0)
    nearness = unit(reader.space.term_vectors(terms) * reader.space.axis_lengths) @ centre
    words = reader.lexicon.labels(terms[np.argsort(-nearness * weights[heaviest])])
    return [word for word in words if _is_wordlike(word)][:RELATED_WORDS]


def _is_wordlike(word: str) -> bool:
    return word[:1].isalpha() and (len(word) >= SHORTEST_WORD or not word.isascii())


def _directions(reader: IndexReader, documents: Ints) -> Floats:
    """Unit vectors in the reduced space, of shape (documents, rank)."""
    columns, bounds = reader.documents.columns_of(documents)
    return unit(np.add.reduceat(reader.space.column_vectors(columns), bounds[:-1]))
