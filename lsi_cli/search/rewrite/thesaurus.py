"""How alike terms are, as the corpus tells it. Rows are computed on demand, never all of them."""

import numpy as np

from lsi_cli.arrays import Floats, Ints, ranges, ratio
from lsi_cli.factor.dense import row_blocks, row_norms, unit
from lsi_cli.search.retrieve.latent import Vector
from lsi_cli.store.reader import IndexReader


def latent_similarities(reader: IndexReader, terms: Ints, rank: int | None) -> tuple[Ints, Floats]:
    """The space's terms, and the cosines of rows of U Sigma: (`terms`, the space's terms)."""
    space = reader.space
    others = reader.space.terms
    if space.basis.compact:  # skip the many terms in one document: costly, and of no use
        others = others[reader.matrix.all_frequencies[others] > 1]
    values = space.axis_lengths[:rank]
    vectors = unit(space.term_vectors(terms, rank) * values)
    cosines = np.empty((len(terms), len(others)), np.float32)
    for some in row_blocks(len(others)):
        rows = space.term_vectors(others[some], rank) * values
        lengths = row_norms(rows)
        cosines[:, some] = ratio(
            vectors @ rows.T, lengths * (lengths > 1e-6 * values.max(initial=0))
        )
    return others, cosines


def thesaurus_similarities(reader: IndexReader, query: Vector) -> Floats:
    """Every live term's similarity to the query in Qiu and Frei's thesaurus, from 0 to 1.

    A term is a unit vector over the documents. Its weight in one is (0.5 + 0.5 f / its largest f)
    times log(all terms / that document's terms). The query is the weighted mean of its terms'
    vectors.
    """
    postings = reader.matrix.whole
    rows = np.searchsorted(reader.matrix.terms, query.terms)
    starts = postings.bounds[:-1]
    frequencies = postings.frequencies()
    inverse_term_frequency = np.log(
        len(postings) / np.maximum(postings.per_column(None), 1)
    ).astype(np.float32)
    largest = postings.per_entry(np.maximum.reduceat(postings.counts, starts))
    values = (0.5 + 0.5 * postings.counts / largest) * inverse_term_frequency[postings.columns]
    lengths = np.sqrt(np.add.reduceat(np.square(values), starts))

    entries = ranges(starts[rows], frequencies[rows])
    shares = ratio(query.weights, lengths[rows] * query.weights.sum())
    weighted_entries = values[entries] * np.repeat(shares, frequencies[rows])
    query_vector = np.bincount(postings.columns[entries], weighted_entries, postings.width)
    return ratio(np.add.reduceat(values * query_vector[postings.columns], starts), lengths)
