"""The five ways to form classes. Items are numbered from 0, and ties go to the lowest number.

The four graph methods take `related`, a symmetric sparse matrix that says which pairs are related.
"""

from collections.abc import Callable
from itertools import islice

import numpy as np

from lsi_cli.arrays import Ints, Sparse, ratio
from lsi_cli.errors import LsiError, option_name

MOST_CLIQUES = 100_000
MOST_ROUNDS = 200
UNCLASSED = -1

Classes = list[list[int]]


def cliques(related: Sparse) -> Classes:
    """The maximal classes in which every pair is related. They may overlap."""
    import networkx  # here, to save the other methods' start-up time

    found = list(
        islice(networkx.find_cliques(networkx.from_scipy_sparse_array(related)), MOST_CLIQUES + 1)
    )
    if len(found) > MOST_CLIQUES:
        raise LsiError(
            f"there are over {MOST_CLIQUES:,} cliques. "
            f"Raise {option_name('threshold')}, or lower {option_name('max_items')}."
        )
    return sorted(map(sorted, found))


def single_link(related: Sparse) -> Classes:
    """The classes that chains of related pairs connect."""
    from scipy.sparse.csgraph import connected_components  # here, to save start-up time

    return members(connected_components(related, directed=False)[1])


def stars(related: Sparse) -> Classes:
    """Each item that has no class yet starts one, with all its relatives. They may overlap."""
    classes = []
    classed = np.zeros(related.shape[0], bool)
    for item in range(len(classed)):
        if not classed[item]:
            classes.append(sorted([item, *_neighbours(related, item).tolist()]))
            classed[classes[-1]] = True
    return classes


def strings(related: Sparse) -> Classes:
    """Chains: each goes on to the first relative of its last item that has no class yet."""
    classes: Classes = []
    classed = np.zeros(related.shape[0], bool)
    for first in range(len(classed)):
        if classed[first]:
            continue
        classes.append([])
        free = np.array([first])
        while len(free := free[~classed[free]]):
            classes[-1].append(item := int(free.min()))
            classed[item] = True
            free = _neighbours(related, item)
    return classes


GRAPH_METHODS: dict[str, Callable[[Sparse], Classes]] = {
    "clique": cliques,
    "single-link": single_link,
    "star": stars,
    "string": strings,
}


def centroid_round(vectors: Sparse, classes: Ints, by_cosine: bool) -> tuple[Ints, float]:
    """Move each item to its most similar centroid. On a tie it keeps its class.

    `vectors` is (items, dimensions), and `classes` has each item's class or UNCLASSED. Gives the
    new classes, and the fit: the sum of the items' similarities to their centroids.
    """
    from scipy import sparse  # here, to save the start-up time of `lsi terms` and `lsi topics`

    classed = np.flatnonzero(classes != UNCLASSED)
    shares = (1 / np.bincount(classes[classed])[classes[classed]]).astype(vectors.dtype)
    means = (
        sparse.csr_array((shares, (classes[classed], classed)), (classes.max() + 1, len(classes)))
        @ vectors
    )
    centroids = means.toarray() if sparse.issparse(means) else means  # a few rows only
    if by_cosine:
        centroids = ratio(centroids, np.linalg.norm(centroids, axis=1, keepdims=True))
    similarities = vectors @ centroids.T
    best = similarities.argmax(axis=1)
    items = np.arange(len(classes))
    highest = similarities[items, best]
    stays = (classes != UNCLASSED) & (
        similarities[items, classes] >= highest - 1e-6 * np.abs(highest)
    )
    return np.where(stays, classes, best), float(highest.sum())


def around_centroids(vectors: Sparse, classes: Ints, by_cosine: bool) -> tuple[Ints, float]:
    """K-means: repeat `centroid_round` until no item moves."""
    for _ in range(MOST_ROUNDS):
        before = classes
        (classes, fit) = centroid_round(vectors, classes, by_cosine)
        if np.array_equal(before, classes):
            break
    return classes, fit


def members(classes: Ints) -> Classes:
    """From each item's class to each class's items."""
    order = np.argsort(classes, kind="stable")
    return [part.tolist() for part in np.split(order, np.flatnonzero(np.diff(classes[order])) + 1)]


def _neighbours(related: Sparse, item: int) -> Ints:
    neighbours: Ints = related.indices[related.indptr[item] : related.indptr[item + 1]]
    return neighbours
