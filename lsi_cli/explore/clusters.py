"""Classes of terms or documents: which items, how alike they are, and what to call each class."""

from dataclasses import dataclass, replace
from itertools import chain, islice

import numpy as np
from scipy import sparse

from lsi_cli.arrays import Floats, Ints, Mask, Sparse, Strings, ratio
from lsi_cli.config import ClusterSettings
from lsi_cli.errors import LsiError, SettingError, choose, option_name
from lsi_cli.explore.grouping import GRAPH_METHODS, UNCLASSED, Classes, around_centroids, members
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

DEFAULT_TERMS = 2000
MOST_GRAPH_ITEMS = 30_000
MOST_PAIRS = 2_000_000
MOST_CLIQUE_PAIRS = 200_000
MOST_CENTROID_CELLS = 2e7  # classes times items, or times dimensions
BLOCK_CELLS = 1 << 23
LABEL_WORDS = 4


@dataclass(frozen=True)
class Cluster:
    label: str
    members: list[str]  # words, or documents' ids; the most typical first where that is known


def clusters(reader: IndexReader, settings: ClusterSettings) -> list[Cluster]:
    """The largest first."""
    _check(settings)
    if not reader.space.rank:
        return []
    items = _items(reader, settings)
    if settings.method in GRAPH_METHODS and len(items) > MOST_GRAPH_ITEMS:
        raise LsiError(
            f"{len(items):,} {settings.items} are too many to compare in pairs. "
            f"Use {option_name('max_items', MOST_GRAPH_ITEMS)} or fewer, "
            f"or {option_name('method', 'centroid')}."
        )
    vectors = _vectors(reader, items, settings)
    if settings.method == "centroid":
        classes = _by_centroid(
            vectors, _vectors(reader, items, replace(settings, similarity="latent")), settings
        )
    else:
        classes = GRAPH_METHODS[settings.method](_related(vectors, settings))
    classes = sorted((items[rows].tolist() for rows in classes), key=len, reverse=True)
    if settings.items == "terms":
        labels = dict(zip(items.tolist(), reader.lexicon.labels(items), strict=True))
        frequencies = reader.matrix.all_frequencies
        commonest = (
            sorted(terms, key=lambda term: -frequencies[term])[:LABEL_WORDS] for terms in classes
        )
        return [
            Cluster(", ".join(labels[term] for term in top), [labels[term] for term in terms])
            for terms, top in zip(classes, commonest, strict=True)
        ]
    ids = reader.documents.ids(reader.documents.owners(np.arange(reader.matrix.width)))
    return [
        Cluster(label, list(dict.fromkeys(ids[row] for row in rows)))
        for rows, label in zip(classes, _document_labels(reader, classes), strict=True)
    ]


def _check(settings: ClusterSettings) -> None:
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
    telling = shared & _readable(reader)  # a word in one document has only that one's relatives
    if not settings.max_items and telling.sum() > 20:
        mass *= telling
    heaviest = np.argsort(-mass, kind="stable")[: settings.max_items or DEFAULT_TERMS]
    return reader.matrix.terms[np.sort(heaviest[mass[heaviest] > 0])]


def _readable(reader: IndexReader) -> Mask:
    """The terms that are neither a letter or two nor a number, and so say something in a label."""
    labels = Strings.of(reader.lexicon.term_texts(reader.matrix.terms))
    return (np.diff(labels.bounds) > 3) & (labels.data[labels.bounds[:-1]] > ord("9"))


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
    """Of a bounded number of items with all, each item's own aside."""
    block = vectors[rows] @ transposed
    dense: Floats = block.toarray() if sparse.issparse(block) else block
    dense[np.arange(len(rows)), rows] = -np.inf
    return dense


def _related(vectors: Sparse, settings: ClusterSettings) -> Sparse:
    """The graph of the pairs that reach the threshold, a block of rows at a time."""
    size = vectors.shape[0]
    transposed = vectors.T.tocsr() if sparse.issparse(vectors) else vectors.T
    step = max(1, BLOCK_CELLS // size)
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


def _by_centroid(vectors: Sparse, latent: Floats, settings: ClusterSettings) -> Classes:
    size, width = vectors.shape
    usual = (
        min(size // 8, 100) if settings.items == "terms" else min(round(np.sqrt(size * 0.6)), 20)
    )
    count = min(settings.classes or max(usual, 2), size)
    if count * max(size, width) > MOST_CENTROID_CELLS:
        raise LsiError(
            f"{count:,} classes are too many here. "
            f"Lower {option_name('classes')}, or {option_name('max_items')}."
        )
    rng = np.random.default_rng(0)
    attempts = int(
        np.clip(2e5 // (size * count), 1, 30)
    )  # small problems can afford several starts
    results = (around_centroids(latent, _seeds(latent, count, rng), True) for _ in range(attempts))
    numbers = max(results, key=lambda result: result[1])[0]
    # Sparse items are so unlike that each would stay where it was first put: start them well.
    if settings.similarity != "latent":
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


def _seeds(vectors: Floats, count: int, rng: np.random.Generator) -> Ints:
    """Starting classes of one item each, every next one likely to be unlike those before."""
    size = vectors.shape[0]
    classes, nearest = np.full(size, UNCLASSED), np.zeros(size)
    for number in range(count):
        odds = (np.square(1 - nearest.clip(0, 1)) + 1e-9) * (classes == UNCLASSED)
        seed = rng.choice(size, p=odds / odds.sum())
        classes[seed] = number
        nearest = np.maximum(nearest, vectors @ vectors[seed])
    return classes


def _document_labels(reader: IndexReader, classes: Classes) -> list[str]:
    """The words that weigh most in each class, beyond what they weigh everywhere."""
    matrix, sizes = reader.weights.sparse(), np.array(list(map(len, classes)))
    owners = np.repeat(np.arange(len(classes)), sizes)
    shares = sparse.csr_array(
        (1 / sizes[owners], (owners, list(chain.from_iterable(classes)))),
        (len(classes), matrix.shape[1]),
    )
    means, overall = (shares @ matrix.T).tocsr(), matrix.mean(axis=1) * (len(classes) > 1)
    overall += 1e6 * ~_readable(reader)
    chosen = []
    for start, end in zip(means.indptr[:-1], means.indptr[1:], strict=True):
        terms = means.indices[start:end]
        best = terms[
            np.argsort(overall[terms] - means.data[start:end], kind="stable")[:LABEL_WORDS]
        ]
        chosen.append(reader.matrix.terms[best])
    labels = iter(reader.lexicon.labels(np.concatenate(chosen)))
    return [", ".join(islice(labels, len(terms))) for terms in chosen]
