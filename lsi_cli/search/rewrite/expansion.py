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


class Context(NamedTuple):
    query: Query
    hits: Ints  # the columns of its first hits
    rank: int | None


# Gives candidate terms, and rows of similarities to them: one for each query term, or one for the
# whole query.
Similarities = Callable[[Context], tuple[Ints, Floats]]


def _local_matrix(context: Context) -> tuple[Ints, Sparse, Ints]:
    """The terms of the hits, their rows of the matrix there, and which are the query's."""
    from scipy import sparse

    terms, columns, values = context.query.reader.weights.of_columns(context.hits)
    terms, rows = np.unique(terms, return_inverse=True)
    matrix = sparse.csr_array(
        (values.astype(float), (rows, columns)), shape=(len(terms), len(context.hits))
    )
    return terms, matrix, np.flatnonzero(np.isin(terms, context.query.bag.terms))


def association(context: Context, normalized: bool) -> tuple[Ints, Floats]:
    terms, matrix, typed = _local_matrix(context)
    shared = (matrix @ matrix[typed].toarray().T).T
    if normalized:
        squares = matrix.power(2).sum(axis=1)
        shared = shared / (squares[typed, None] + squares - shared)
    return terms, shared


def scalar(context: Context) -> tuple[Ints, Floats]:
    # With c = A A', the rows' dot products are A (A'A) A': nothing need be terms by terms.
    terms, matrix, typed = _local_matrix(context)
    through = matrix @ (matrix.T @ matrix).toarray()
    lengths = np.sqrt(matrix.multiply(through).sum(axis=1))
    return terms, (matrix @ through[typed].T).T / np.outer(lengths[typed], lengths)


def metric(context: Context, normalized: bool) -> tuple[Ints, Floats]:
    lexicon, tokens = context.query.reader.lexicon, context.query.reader.matrix.tokens(context.hits)
    simple = ~lexicon.are_compounds(tokens.words)
    # Gaps between the documents keep the words of one out of reach of the next.
    places = np.arange(simple.sum()) + METRIC_REACH * owners_of(tokens.bounds)[simple]
    content = tokens.terms[simple] != STOPPED
    words, places = tokens.words[simple][content], places[content]
    terms, rows = np.unique(tokens.terms[simple][content], return_inverse=True)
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


def concept(context: Context, refined: bool) -> tuple[Ints, Floats]:
    """Qiu and Frei's similarity to the query as a whole."""
    query = context.query.vector
    if refined:
        present = np.isin(query.terms, context.query.reader.weights.of_columns(context.hits)[0])
        query = Vector(query.terms[present], query.weights[present])
    return context.query.reader.matrix.terms, thesaurus_similarities(context.query.reader, query)[
        None
    ]


def latent(context: Context) -> tuple[Ints, Floats]:
    return latent_similarities(context.query.reader, context.query.bag.terms, context.rank)


class Expansion(NamedTuple):
    similarities: Similarities
    terms: int = 2  # for each row of similarities
    bounded: bool = True  # by 1; if not, they are taken relative to the nearest term's
    weight: float = 0.5


EXPANSIONS = {
    "association": Expansion(partial(association, normalized=False), bounded=False, weight=0.25),
    "association-normalized": Expansion(partial(association, normalized=True), weight=0.25),
    "metric": Expansion(partial(metric, normalized=False), bounded=False, weight=0.25),
    "metric-normalized": Expansion(partial(metric, normalized=True), bounded=False, weight=0.25),
    "scalar": Expansion(scalar, weight=0.25),
    "global": Expansion(partial(concept, refined=False), terms=20, weight=1),
    "global-refined": Expansion(partial(concept, refined=True), terms=20, weight=1),
    "latent": Expansion(latent, weight=0.25),
}


def expanded(query: Query, settings: QuerySettings, hits: Ints) -> Query:
    """`hits` are the columns of its first hits."""
    method, bag, reader = EXPANSIONS[str(settings.expand)], query.bag, query.reader
    if not len(hits) or not len(bag.terms):
        return query
    # The neighbours of a rarer language's stem would be words of that language.
    main = ~np.isin(bag.terms, list(bag.minor))
    typed = replace(query, bag=TermBag(bag.terms[main], bag.counts[main], bag.boosts[main]))
    terms, similarities = method.similarities(Context(typed, hits, settings.rank))
    # A word that is in one document only could find nothing new.
    is_useful = ~np.isin(terms, bag.terms) & (reader.matrix.frequencies(terms) > 1)
    useful = np.flatnonzero(is_useful)[reader.lexicon.alphabetical(terms[is_useful])]
    terms, similarities = terms[useful], similarities[:, useful]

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
