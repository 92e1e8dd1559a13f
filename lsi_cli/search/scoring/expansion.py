"""Add words to a query: its terms' neighbours in the first hits, or in the whole corpus."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from lsi_cli.arrays import Floats, Ints, Sparse, owners_of, ratio
from lsi_cli.matrix.vocabulary import STOPPED
from lsi_cli.search.context import Search
from lsi_cli.search.scoring.latent import Vector
from lsi_cli.search.scoring.ranking import leading
from lsi_cli.search.scoring.thesaurus import latent_similarities, thesaurus_similarities

METRIC_REACH = 1000  # words; occurrences further apart would add next to nothing

# Takes the search and its first hits. Gives candidate terms, and rows of similarities to them:
# one for each query term, or one for the whole query.
Similarities = Callable[[Search, Ints], tuple[Ints, Floats]]


def _local_matrix(search: Search, hits: Ints) -> tuple[Ints, Sparse, Ints]:
    """The terms of the hits, their rows of the matrix there, and which are the query's."""
    from scipy import sparse

    terms, columns, values = search.reader.weights.of_columns(hits)
    terms, rows = np.unique(terms, return_inverse=True)
    matrix = sparse.csr_array(
        (values.astype(float), (rows, columns)), shape=(len(terms), len(hits))
    )
    return terms, matrix, np.flatnonzero(np.isin(terms, search.query.terms))


def association(search: Search, hits: Ints, normalized: bool) -> tuple[Ints, Floats]:
    terms, matrix, own = _local_matrix(search, hits)
    shared = (matrix @ matrix[own].toarray().T).T
    if normalized:
        squares = matrix.power(2).sum(axis=1)
        shared = shared / (squares[own, None] + squares - shared)
    return terms, shared


def scalar(search: Search, hits: Ints) -> tuple[Ints, Floats]:
    # With c = A A', the rows' dot products are A (A'A) A': nothing need be terms by terms.
    terms, matrix, own = _local_matrix(search, hits)
    through = matrix @ (matrix.T @ matrix).toarray()
    lengths = np.sqrt(matrix.multiply(through).sum(axis=1))
    return terms, (matrix @ through[own].T).T / np.outer(lengths[own], lengths)


def metric(search: Search, hits: Ints, normalized: bool) -> tuple[Ints, Floats]:
    lexicon, tokens = search.reader.lexicon, search.reader.matrix.tokens(hits)
    simple = ~lexicon.are_compounds(tokens.words)
    # Gaps between the documents keep the words of one out of reach of the next.
    places = np.arange(simple.sum()) + METRIC_REACH * owners_of(tokens.bounds)[simple]
    content = tokens.terms[simple] != STOPPED
    words, places = tokens.words[simple][content], places[content]
    terms, rows = np.unique(tokens.terms[simple][content], return_inverse=True)
    own = np.flatnonzero(np.isin(terms, search.query.terms))

    distances = np.abs(np.arange(-METRIC_REACH, METRIC_REACH + 1))
    closeness = ratio(np.ones(len(distances)), distances.astype(float))
    sums = np.zeros((len(own), len(terms)))
    for row, term in enumerate(own):
        occurs = np.bincount(places[rows == term], minlength=places[-1] + 1)
        nearness = np.convolve(occurs, closeness)[METRIC_REACH + places]
        sums[row] = np.bincount(rows, nearness, len(terms))
    if normalized:
        _, firsts = np.unique(words, return_index=True)
        spelt = dict(zip(lexicon.spellings(words[firsts]), rows[firsts].tolist(), strict=True))
        forms = np.bincount(list(spelt.values()))
        sums /= np.outer(forms[own], forms)
    return terms, sums


def concept(search: Search, hits: Ints, refined: bool) -> tuple[Ints, Floats]:
    """Qiu and Frei's similarity to the query as a whole."""
    query = search.vector
    if refined:
        present = np.isin(query.terms, search.reader.weights.of_columns(hits)[0])
        query = Vector(query.terms[present], query.weights[present])
    return search.reader.matrix.terms, thesaurus_similarities(search.reader, query)[None]


def latent(search: Search, hits: Ints) -> tuple[Ints, Floats]:
    return latent_similarities(search.reader, search.query.terms, search.settings.rank)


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


def expanded(search: Search) -> Search:
    settings, query = search.settings, search.query
    method = EXPANSIONS[str(settings.expand)]
    hits = leading(search, settings.expand_documents).columns
    if not len(hits) or not len(query.terms):
        return search
    # The neighbours of a rarer language's stem would be words of that language.
    main = ~np.isin(query.terms, list(query.minor))
    typed = query._replace(
        terms=query.terms[main], counts=query.counts[main], boosts=query.boosts[main]
    )
    terms, similarities = method.similarities(replace(search, query=typed, memo={}), hits)
    # A word that is in one document only could find nothing new.
    is_useful = ~np.isin(terms, query.terms) & (search.reader.matrix.frequencies(terms) > 1)
    useful = np.flatnonzero(is_useful)[search.reader.lexicon.alphabetical(terms[is_useful])]
    terms, similarities = terms[useful], similarities[:, useful]

    added: dict[int, float] = {}
    weight = method.weight if settings.expand_weight is None else settings.expand_weight
    for row in similarities:
        nearest = np.argsort(-row.round(9), kind="stable")[: settings.expand_terms or method.terms]
        for position in nearest[row[nearest] > 1e-6]:
            boost = weight * float(row[position] / (1 if method.bounded else row[nearest[0]]))
            added[int(terms[position])] = max(boost, added.get(int(terms[position]), 0))
    terms = np.array([*query.terms, *added], np.int64)
    order = np.argsort(terms)
    wider = query._replace(
        terms=terms[order],
        counts=np.array([*query.counts, *[1] * len(added)], np.float32)[order],
        boosts=np.array([*query.boosts, *added.values()], np.float32)[order],
    )
    listing = tuple(sorted(added.items(), key=lambda pair: -pair[1]))
    return replace(search, query=wider, typed=query, added=listing, memo={})
