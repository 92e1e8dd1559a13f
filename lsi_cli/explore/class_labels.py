"""What to call a class: a few words that tell it from the others."""

import re
from itertools import chain, islice

import numpy as np

from lsi_cli.arrays import Floats, Ints, Sparse, ratio
from lsi_cli.explore.grouping import Classes
from lsi_cli.explore.term_words import readable
from lsi_cli.store.reader import IndexReader

LABEL_WORDS = 4
CANDIDATES_PER_WORD = 5  # some are passed over, as too common or as repeating another


def document_class_labels(reader: IndexReader, classes: Classes) -> list[str]:
    """A label for each class of columns: the words with the highest scores.

    A word scores its weight in the class, times (the class's share of its weight - the class's
    share of the columns).
    """
    matrix = reader.weights.sparse()
    members = _membership(classes, matrix.shape[1])
    sums = (members @ matrix.T).tocsr()
    by_chance = members.sum(axis=1) / matrix.shape[1] * (len(classes) > 1)
    shares = sums.data / matrix.sum(axis=1)[sums.indices]
    sums.data *= shares - np.repeat(by_chance, np.diff(sums.indptr))
    return _labels(reader, sums)


def term_class_labels(reader: IndexReader, classes: Classes) -> list[str]:
    """A label for each class of terms: its members with the most total weight times mean weight."""
    terms = reader.matrix.terms
    postings = reader.matrix.whole
    weights = postings.per_row(reader.weights.whole.values)
    rows = [np.searchsorted(terms, class_terms).tolist() for class_terms in classes]
    members = _membership(rows, len(terms))
    members.data *= (weights * ratio(weights, postings.frequencies().astype(float)))[
        members.indices
    ]
    return _labels(reader, members)


def most_telling(words: list[str], scores: Floats, most: int) -> list[int]:
    """The indices of the `most` best words. "clock-names" yields to others if "clock" is taken."""
    fresh: list[int] = []
    repeating: list[int] = []
    used: set[str] = set()
    for place in np.argsort(-scores, kind="stable").tolist():
        parts = set(re.split(r"[-_ ]", words[place]))
        (repeating if parts & used else fresh).append(place)
        if not parts & used:
            used |= parts
    return (fresh + repeating)[:most]


def _membership(classes: Classes, width: int) -> Sparse:
    """A sparse matrix of shape (classes, width), with 1 where a class has an item."""
    from scipy import sparse  # here, to save the start-up time of `lsi terms` and `lsi topics`

    owners = np.repeat(np.arange(len(classes)), list(map(len, classes)))
    places = owners, np.fromiter(chain.from_iterable(classes), np.int64)
    return sparse.csr_array((np.ones(len(owners)), places), (len(classes), width))


def _labels(reader: IndexReader, scores: Sparse) -> list[str]:
    """Each class's best words, with commas between. `scores` is (classes, live terms)."""
    is_readable = readable(reader, reader.matrix.terms)
    candidates: list[Ints] = []  # for each class, places in the data of `scores`
    for start, end in zip(scores.indptr[:-1], scores.indptr[1:], strict=True):
        entries = np.arange(start, end)
        if len(readable_entries := entries[is_readable[scores.indices[entries]]]):
            entries = readable_entries
        order = np.argsort(-scores.data[entries], kind="stable")
        candidates.append(entries[order[: LABEL_WORDS * CANDIDATES_PER_WORD]])
    terms = reader.matrix.terms[scores.indices[np.concatenate(candidates)]]
    all_words = iter(reader.lexicon.labels(terms))
    labels = []
    for entries in candidates:
        words = list(islice(all_words, len(entries)))
        labels.append(
            ", ".join(words[n] for n in most_telling(words, scores.data[entries], LABEL_WORDS))
        )
    return labels
