"""Classes of terms or documents: which items, how alike they are, and what to call each class."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from lsi_cli.arrays import Floats, Ints, Sparse, ratio
from lsi_cli.config import ClusterSettings, several
from lsi_cli.errors import LsiError, SettingError, choose, option_name
from lsi_cli.explore.axes import Documents, Terms
from lsi_cli.explore.class_labels import LABEL_WORDS, document_class_labels, term_class_labels
from lsi_cli.explore.grouping import GRAPH_METHODS, UNCLASSED, Classes, around_centroids, members
from lsi_cli.explore.term_words import readable
from lsi_cli.factor.dense import unit
from lsi_cli.progress import notice
from lsi_cli.store.reader import IndexReader

ITEMS = dict.fromkeys(["documents", "terms"])
METHODS = dict.fromkeys(["centroid", *GRAPH_METHODS])
SIMILARITIES = {
    "latent": "the cosine in the reduced space",
    "unreduced": "the cosine in the weighted matrix",
    "dot": "the dot product in the weighted matrix",
}

DEFAULT_TERMS = 2000  # that are clustered
MOST_GRAPH_ITEMS = 30_000
MOST_PAIRS = 2_000_000
MOST_CLIQUE_PAIRS = 200_000
MOST_CENTROID_ENTRIES = 2e7  # classes times items, or times dimensions
BLOCK_ENTRIES = 1 << 23  # similarities that are computed at a time
START_BUDGET = 200_000  # random starts times items times classes
MOST_STARTS = 30

Start = Sequence[str | Sequence[str]]
"""The starting classes that a user gives: for each, the names of its members."""


@dataclass(frozen=True)
class Cluster:
    """A class of words or of documents, with a few words that describe it."""

    label: str
    members: list[str]  # words, or documents' ids; the most typical first where that is known


def clusters(reader: IndexReader, settings: ClusterSettings, start: Start) -> list[Cluster]:
    """The classes of an index's terms or documents, the largest first."""
    _check(settings, start)
    if not reader.space.rank:
        return []
    starting_classes = _starting_classes(reader, start, settings.items) if start else []
    items = np.unique(np.concatenate([_items(reader, settings), *starting_classes]))
    if settings.method in GRAPH_METHODS and len(items) > MOST_GRAPH_ITEMS:
        raise LsiError(
            f"{len(items):,} {settings.items} are too many to compare in pairs. "
            f"Use {option_name('max_items', MOST_GRAPH_ITEMS)} or fewer, "
            f"or {option_name('method', 'centroid')}."
        )
    vectors = _vectors(reader, items, settings)
    if settings.method == "centroid":
        latent = _vectors(reader, items, replace(settings, similarity="latent"))
        rows: list[Ints] = [np.searchsorted(items, class_items) for class_items in starting_classes]
        classes = _by_centroid(vectors, latent, settings, rows)
    else:
        classes = GRAPH_METHODS[settings.method](_related(vectors, settings))
    classes = sorted((items[rows].tolist() for rows in classes), key=len, reverse=True)
    if settings.items == "terms":
        labels = dict(zip(items.tolist(), reader.lexicon.labels(items), strict=True))
        cores = classes
        if settings.method == "centroid":  # label a class by its more typical half
            cores = [terms[: max(len(terms) // 2, LABEL_WORDS)] for terms in classes]
        return [
            Cluster(label, [labels[term] for term in terms])
            for terms, label in zip(classes, term_class_labels(reader, cores), strict=True)
        ]
    ids = reader.documents.ids(reader.documents.owners(np.arange(reader.matrix.width)))
    return [
        Cluster(label, list(dict.fromkeys(ids[row] for row in rows)))
        for rows, label in zip(classes, document_class_labels(reader, classes), strict=True)
    ]


def _check(settings: ClusterSettings, start: Start) -> None:
    """Raise SettingError for an unknown name, or an option that the method does not read."""
    choose(ITEMS, settings.items, "kind of item")
    choose(METHODS, settings.method, "method")
    choose(SIMILARITIES, settings.similarity, "similarity")
    if settings.method == "centroid" and settings.threshold is not None:
        raise SettingError(
            f"{option_name('threshold')} does not apply to {option_name('method', 'centroid')}, "
            f"which takes {option_name('classes')}."
        )
    if settings.method != "centroid" and settings.classes:
        raise SettingError(
            f"{option_name('classes')} does not apply to {option_name('method', settings.method)}, "
            f"which takes {option_name('threshold')}."
        )
    if start and (settings.method != "centroid" or settings.classes):
        raise SettingError(
            f"{option_name('start')} is for {option_name('method', 'centroid')}, "
            f"in place of {option_name('classes')}."
        )
    if settings.similarity != "latent" and settings.rank:
        raise SettingError(
            f"{option_name('rank')} applies to {option_name('similarity', 'latent')} only."
        )


def _items(reader: IndexReader, settings: ClusterSettings) -> Ints:
    """The terms that weigh most in the corpus, or documents spread evenly over it."""
    if settings.items == "documents":
        filled = np.flatnonzero(reader.matrix.lengths > 0)
        size = min(settings.max_items or len(filled), len(filled))
        return filled.take(np.arange(size) * len(filled) // size)
    postings = reader.matrix.whole
    mass = np.add.reduceat(reader.weights.whole.values, postings.bounds[:-1])
    shared = postings.frequencies() > 1
    # A word that only one document has is merely related to the rest of that document.
    is_informative = shared & readable(reader, reader.matrix.terms)
    if not settings.max_items and is_informative.sum() > 20:
        mass *= is_informative
    heaviest = np.argsort(-mass, kind="stable")[: settings.max_items or DEFAULT_TERMS]
    return reader.matrix.terms[np.sort(heaviest[mass[heaviest] > 0])]


def _starting_classes(reader: IndexReader, start: Start, kind: str) -> list[Ints]:
    """The terms or the columns of each class that the user gave."""
    side = (Terms if kind == "terms" else Documents)(reader, reader.space.rank)
    classes = [np.unique(side.named(list(map(str, several(names))) or [""])) for names in start]
    named, uses = np.unique(np.concatenate(classes), return_counts=True)
    if uses.max() > 1:
        raise SettingError(f"'{side.labels(named[uses > 1])[0]}' is in two starting classes.")
    return classes


def _vectors(reader: IndexReader, items: Ints, settings: ClusterSettings) -> Sparse:
    """A row for each item, such that dot products are similarities."""
    space = reader.space
    if settings.similarity == "latent":
        rank = min(settings.rank or space.rank, space.rank)
        if settings.items == "terms":
            return unit(space.term_vectors(items, rank) * space.axis_lengths[:rank])
        return unit(space.column_vectors(items, rank))
    matrix = reader.weights.sparse()
    if settings.items == "terms":
        rows = matrix[np.searchsorted(reader.matrix.terms, items)]
    else:
        rows = matrix.T.tocsr()[items]
    if settings.similarity == "dot":
        return rows
    lengths = np.sqrt(rows.power(2).sum(axis=1))
    return (sparse.diags_array(ratio(np.ones_like(lengths), lengths)) @ rows).tocsr()


def _similarities(vectors: Sparse, transposed: Sparse, rows: Ints) -> Floats:
    """Dense, of shape (len(rows), items). An item's similarity to itself is minus infinity."""
    block = vectors[rows] @ transposed
    dense: Floats = block.toarray() if sparse.issparse(block) else block
    dense[np.arange(len(rows)), rows] = -np.inf
    return dense


def _related(vectors: Sparse, settings: ClusterSettings) -> Sparse:
    """The graph of the pairs that reach the threshold: a symmetric sparse matrix of Booleans."""
    size = vectors.shape[0]
    transposed = vectors.T.tocsr() if sparse.issparse(vectors) else vectors.T
    step = max(1, BLOCK_ENTRIES // size)
    sample = _similarities(vectors, transposed, np.arange(0, size, -(-size // step)))
    threshold = settings.threshold
    if threshold is None:
        # At this level half of the items have a relative, which leaves classes of readable size.
        threshold = max(float(np.floor(100 * np.median(sample.max(axis=1).clip(0))) / 100), 0.01)
        notice(
            f"items are related from a similarity of {threshold:g}; "
            f"{option_name('threshold')} sets that."
        )
    threshold -= 1e-6 * abs(threshold)

    most = MOST_CLIQUE_PAIRS if settings.method == "clique" else MOST_PAIRS
    pairs = (sample >= threshold).sum() * size / len(sample) / 2
    blocks: list[Sparse] = []
    for start in range(0, size, step):
        if max(pairs, sum(block.nnz for block in blocks) / 2) > most:
            raise LsiError(
                f"over {most:,} pairs are related. "
                f"Raise {option_name('threshold')}, or lower {option_name('max_items')}."
            )
        rows = np.arange(start, min(start + step, size))
        blocks.append(sparse.csr_array(_similarities(vectors, transposed, rows) >= threshold))
    related = sparse.vstack(blocks)
    return (related + related.T).tocsr()  # rounding must not make a relation one-sided


def _by_centroid(
    vectors: Sparse, latent: Floats, settings: ClusterSettings, start: list[Ints]
) -> Classes:
    """Classes by k-means, each with its most typical member first.

    `vectors` are compared; `latent` has the same items in the reduced space, for the random starts.
    """
    size, width = vectors.shape
    usual = (
        min(size // 8, 100) if settings.items == "terms" else min(round(np.sqrt(size * 0.6)), 20)
    )
    count = len(start) or min(settings.classes or max(usual, 2), size)
    if count * max(size, width) > MOST_CENTROID_ENTRIES:
        raise LsiError(
            f"{count:,} classes are too many here. "
            f"Lower {option_name('classes')}, or {option_name('max_items')}."
        )
    numbers = np.full(size, UNCLASSED) if start else _best_of_random_starts(latent, count)
    for number, rows in enumerate(start):
        numbers[rows] = number
    # Unreduced vectors are so unlike each other that each would stay in its random class. So they
    # start from the classes that were found in the reduced space.
    if start or settings.similarity != "latent":
        numbers, _ = around_centroids(vectors, numbers, settings.similarity != "dot")
    classes = members(numbers)
    typical = (
        np.asarray(vectors[rows] @ np.asarray(vectors[rows].sum(axis=0)).ravel())
        for rows in classes
    )
    return [
        np.take(rows, np.argsort(-fit, kind="stable")).tolist()
        for rows, fit in zip(classes, typical, strict=True)
    ]


def _best_of_random_starts(vectors: Floats, count: int) -> Ints:
    """Each item's class, from the run of k-means with the best fit."""
    rng = np.random.default_rng(0)
    attempts = min(max(START_BUDGET // (len(vectors) * count), 1), MOST_STARTS)
    results = (
        around_centroids(vectors, _seeds(vectors, count, rng), True) for _ in range(attempts)
    )
    return max(results, key=lambda result: result[1])[0]


def _seeds(vectors: Floats, count: int, rng: np.random.Generator) -> Ints:
    """Each item's starting class, as in k-means++: `count` items get one, the rest UNCLASSED."""
    size = vectors.shape[0]
    classes = np.full(size, UNCLASSED)
    nearest = np.zeros(size)
    for number in range(count):
        odds = (np.square(1 - nearest.clip(0, 1)) + 1e-9) * (classes == UNCLASSED)
        seed = rng.choice(size, p=odds / odds.sum())
        classes[seed] = number
        nearest = np.maximum(nearest, vectors @ vectors[seed])
    return classes
