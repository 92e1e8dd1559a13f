"""What to call a class: a few words that tell it from the others."""

import re
from itertools import chain, islice

import numpy as np

from lsi_cli.arrays import Floats, Ints, Sparse, ratio
from lsi_cli.explore.grouping import Classes
from lsi_cli.explore.words import readable
from lsi_cli.store.reader import IndexReader

LABEL_WORDS = 4
CANDIDATES_PER_WORD = 5  # some are passed over, as too common or as repeating another


def document_class_labels(reader: IndexReader, classes: Classes) -> list[str]:
    """A word's weight in a class, times how much more of it lies there than chance would put."""
    matrix = reader.weights.sparse()
    members = _membership(classes, matrix.shape[1])
    sums = (members @ matrix.T).tocsr()
    by_chance = members.sum(axis=1) / matrix.shape[1] * (len(classes) > 1)
    shares = sums.data / matrix.sum(axis=1)[sums.indices]
    sums.data *= shares - np.repeat(by_chance, np.diff(sums.indptr))
    return _labels(reader, sums)


def term_class_labels(reader: IndexReader, classes: Classes) -> list[str]:
    """The members with the most weight in the corpus, times that of their usual occurrence."""
    terms, postings = reader.matrix.terms, reader.matrix.whole
    weights = postings.per_row(reader.weights.whole.values)
    rows = [np.searchsorted(terms, own).tolist() for own in classes]
    members = _membership(rows, len(terms))
    members.data *= (weights * ratio(weights, postings.frequencies().astype(float)))[
        members.indices
    ]
    return _labels(reader, members)


def most_telling(words: list[str], scores: Floats, most: int) -> list[int]:
    """The places of the best, without "clock-names" beside "clock" while there are others."""
    fresh: list[int] = []
    repeating: list[int] = []
    used: set[str] = set()
    for place in np.argsort(-scores, kind="stable").tolist():
        parts = set(re.split(r"[-_ ]", words[place]))
        (repeating if parts & used else fresh).append(place)
        used |= set() if parts & used else parts
    return (fresh + repeating)[:most]


def _membership(classes: Classes, width: int) -> Sparse:
    from scipy import sparse

    owners = np.repeat(np.arange(len(classes)), list(map(len, classes)))
    places = owners, np.fromiter(chain.from_iterable(classes), np.int64)
    return sparse.csr_array((np.ones(len(owners)), places), (len(classes), width))


def _labels(reader: IndexReader, scores: Sparse) -> list[str]:
    """`scores` is classes by live terms."""
    is_readable = readable(reader, reader.matrix.terms)
    candidates: list[Ints] = []  # for each class, places in the data of `scores`
    for start, end in zip(scores.indptr[:-1], scores.indptr[1:], strict=True):
        own = np.arange(start, end)
        own = good if len(good := own[is_readable[scores.indices[own]]]) else own
        best = np.argsort(-scores.data[own], kind="stable")[: LABEL_WORDS * CANDIDATES_PER_WORD]
        candidates.append(own[best])
    terms = reader.matrix.terms[scores.indices[np.concatenate(candidates)]]
    all_words, labels = iter(reader.lexicon.labels(terms)), []
    for own in candidates:
        words = list(islice(all_words, len(own)))
        labels.append(
            ", ".join(words[n] for n in most_telling(words, scores.data[own], LABEL_WORDS))
        )
    return labels
