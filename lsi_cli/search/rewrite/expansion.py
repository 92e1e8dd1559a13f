"""Add words to a query: its terms' neighbours in the first hits, or in the whole corpus."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from lsi_cli.arrays import Floats, Ints, Sparse, owners_of, ratio
from lsi_cli.config import QuerySettings
from lsi_cli.matrix.vocabulary import STOPPED
from lsi_cli.search.query.bag import TermBag
from lsi_cli.search.retrieve.latent import Vector
from lsi_cli.search.retrieve.query import Query
from lsi_cli.search.rewrite.thesaurus import latent_similarities, thesaurus_similarities

METRIC_REACH = 1000  # words; occurrences further apart would add next to nothing


class ExpansionInput(NamedTuple):
    query: Query
    hits: Ints  # the columns of its first hits
    rank: int | None


Similarities = Callable[[ExpansionInput], tuple[Ints, Floats]]
"""Gives candidate terms, and their similarities of shape (rows, candidates). There is a row for
each term of the query, or a single one for the whole query.
"""


def _local_matrix(context: ExpansionInput) -> tuple[Ints, Sparse, Ints]:
    """The hits' terms, their weights A of shape (terms, hits), and the query's rows in A."""
    from scipy import sparse  # here, to save the start-up time of queries without expansion

    terms, columns, values = context.query.reader.weights.of_columns(context.hits)
    terms, rows = np.unique(terms, return_inverse=True)
    matrix = sparse.csr_array(
        (values.astype(float), (rows, columns)), shape=(len(terms), len(context.hits))
    )
    return terms, matrix, np.flatnonzero(np.isin(terms, context.query.bag.terms))


def association(context: ExpansionInput, normalized: bool) -> tuple[Ints, Floats]:
    """c = A A' over the first hits. Normalized, it is c_ij / (c_ii + c_jj - c_ij)."""
    terms, matrix, typed = _local_matrix(context)
    shared = (matrix @ matrix[typed].toarray().T).T
    if normalized:
        squares = matrix.power(2).sum(axis=1)
        shared = shared / (squares[typed, None] + squares - shared)
    return terms, shared


def scalar(context: ExpansionInput) -> tuple[Ints, Floats]:
    """The cosines between the rows of the association matrix: terms that keep the same company."""
    # With c = A A', the rows' dot products are A (A'A) A': nothing need be terms by terms.
    terms, matrix, typed = _local_matrix(context)
    through = matrix @ (matrix.T @ matrix).toarray()
    lengths = np.sqrt(matrix.multiply(through).sum(axis=1))
    return terms, (matrix @ through[typed].T).T / np.outer(lengths[typed], lengths)


def metric(context: ExpansionInput, normalized: bool) -> tuple[Ints, Floats]:
    """The sum of 1 / distance over all pairs of occurrences of two terms in the first hits.

    Normalized, it is divided by the product of the numbers of words that the two terms have there.
    """
    lexicon = context.query.reader.lexicon
    tokens = context.query.reader.matrix.tokens(context.hits)
    simple = ~lexicon.are_compounds(tokens.words)
    # Gaps between the documents keep the words of one out of reach of the next.
    places = np.arange(simple.sum()) + METRIC_REACH * owners_of(tokens.bounds)[simple]
    terms = lexicon.terms_of(tokens.words[simple])
    content = terms != STOPPED
    words = tokens.words[simple][content]
    places = places[content]
    terms, rows = np.unique(terms[content], return_inverse=True)
    typed = np.flatnonzero(np.isin(terms, context.query.bag.terms))

    distances = np.abs(np.arange(-METRIC_REACH, METRIC_REACH + 1))
    closeness = ratio(np.ones(len(distances)), distances.astype(float))
    sums = np.zeros((len(typed), len(terms)))
    for row, term in enumerate(typed):
        occurs = np.bincount(places[rows == term], minlength=places[-1] + 1)
        nearness = np.convolve(occurs, closeness)[METRIC_REACH + places]
        sums[row] = np.bincount(rows, nearness, len(terms))
    if normalized:
        _, firsts = np.unique(words, return_index=True)
        spelt = dict(zip(lexicon.spellings(words[firsts]), rows[firsts].tolist(), strict=True))
        forms = np.bincount(list(spelt.values()))
        sums /= np.outer(forms[typed], forms)
    return terms, sums


def global_thesaurus(context: ExpansionInput, refined: bool) -> tuple[Ints, Floats]:
    """Qiu and Frei's similarity to the whole query; if `refined`, to its terms in the hits."""
    vector = context.query.vector
    if refined:
        present = np.isin(vector.terms, context.query.reader.weights.of_columns(context.hits)[0])
        vector = Vector(vector.terms[present], vector.weights[present])
    reader = context.query.reader
    return reader.matrix.terms, thesaurus_similarities(reader, vector)[None]


def latent(context: ExpansionInput) -> tuple[Ints, Floats]:
    """The cosines between terms in the reduced space."""
    return latent_similarities(context.query.reader, context.query.bag.terms, context.rank)


class Expansion(NamedTuple):
    """A row of EXPANSIONS."""

    similarities: Similarities
    terms: int = 2  # how many to add for each row of similarities
    bounded: bool = True  # the similarities are at most 1; if not, each row is scaled to that
    weight: float = 0.5  # of an added term with a similarity of 1; a typed term has 1


EXPANSIONS = {
    "association": Expansion(partial(association, normalized=False), bounded=False, weight=0.25),
    "association-normalized": Expansion(partial(association, normalized=True), weight=0.25),
    "metric": Expansion(partial(metric, normalized=False), bounded=False, weight=0.25),
    "metric-normalized": Expansion(partial(metric, normalized=True), bounded=False, weight=0.25),
    "scalar": Expansion(scalar, weight=0.25),
    "global": Expansion(partial(global_thesaurus, refined=False), terms=20, weight=1),
    "global-refined": Expansion(partial(global_thesaurus, refined=True), terms=20, weight=1),
    "latent": Expansion(latent, weight=0.25),
}


def expanded(query: Query, settings: QuerySettings, hits: Ints) -> Query:
    """The query with the terms that `settings.expand` adds. `hits` are its first hits' columns."""
    method = EXPANSIONS[str(settings.expand)]
    bag = query.bag
    reader = query.reader
    if not len(hits) or not len(bag.terms):
        return query
    # The neighbours of a rarer language's stem would be words of that language.
    main = ~np.isin(bag.terms, list(bag.minor_terms))
    typed = replace(query, bag=TermBag(bag.terms[main], bag.counts[main], bag.boosts[main]))
    terms, similarities = method.similarities(ExpansionInput(typed, hits, settings.rank))
    # A word that is in one document only could find nothing new.
    is_useful = ~np.isin(terms, bag.terms) & (reader.matrix.frequencies(terms) > 1)
    useful = np.flatnonzero(is_useful)[reader.lexicon.alphabetical(terms[is_useful])]
    terms = terms[useful]
    similarities = similarities[:, useful]

    added: dict[int, float] = {}
    weight = method.weight if settings.expand_weight is None else settings.expand_weight
    for row in similarities:
        nearest = np.argsort(-row.round(9), kind="stable")[: settings.expand_terms or method.terms]
        for position in nearest[row[nearest] > 1e-6]:
            boost = weight * float(row[position] / (1 if method.bounded else row[nearest[0]]))
            added[int(terms[position])] = max(boost, added.get(int(terms[position]), 0))
    terms = np.array([*bag.terms, *added], np.int64)
    order = np.argsort(terms)
    wider = bag._replace(
        terms=terms[order],
        counts=np.array([*bag.counts, *[1] * len(added)], np.float32)[order],
        boosts=np.array([*bag.boosts, *added.values()], np.float32)[order],
    )
    return replace(query, bag=wider, added=tuple(sorted(added.items(), key=lambda pair: -pair[1])))
