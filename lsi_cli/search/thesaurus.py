"""How alike terms are, as the corpus tells it. Rows are computed on demand, never all of them."""

import numpy as np

from lsi_cli.arrays import Floats, Ints, ratio
from lsi_cli.search.latent import Vector, term_vectors, unit
from lsi_cli.store.snapshot import Snapshot


def latent_similarities(snapshot: Snapshot, terms: Ints, rank: int | None) -> tuple[Ints, Floats]:
    """The space's terms, and the cosines of their rows of U Sigma with those of `terms`."""
    space = snapshot.space
    rank = rank or space.rank
    values = axis_lengths(snapshot)[:rank]
    own, others = unit(term_vectors(snapshot, terms, rank) * values), space.term_vectors[:, :rank]
    lengths = np.sqrt(np.einsum("ij,ij,j->i", others, others, np.square(values)))
    return space.terms, ratio((own * values) @ others.T, lengths * (lengths > 1e-6 * values.max()))


def axis_lengths(snapshot: Snapshot) -> Floats:
    """Sigma; for QR, likewise the length of each column of the documents' coordinates."""
    space = snapshot.space
    if space.is_svd:
        return space.singular_values[:-1].astype(np.float32)
    lengths: Floats = np.sqrt(np.einsum("ij,ij->j", space.document_vectors, space.document_vectors))
    return lengths


def thesaurus_similarities(snapshot: Snapshot, query: Vector) -> Floats:
    """Every term's similarity to the query in Qiu and Frei's thesaurus, from 0 to 1."""
    postings = snapshot.postings
    terms, documents = postings.shape
    starts, frequencies = postings.bounds[:-1], postings.frequencies()
    distinct = np.bincount(postings.documents, minlength=documents)
    specific = np.log(terms / np.maximum(distinct, 1)).astype(np.float32)
    largest = np.repeat(np.maximum.reduceat(postings.counts, starts), frequencies)
    values = (0.5 + 0.5 * postings.counts / largest) * specific[postings.documents]
    lengths = np.sqrt(np.add.reduceat(np.square(values), starts))

    entries = postings.entries(query.terms)
    shares = ratio(query.weights, lengths[query.terms] * query.weights.sum())
    pulled = values[entries] * np.repeat(shares, frequencies[query.terms])
    concept = np.bincount(postings.documents[entries], pulled, documents)
    return ratio(np.add.reduceat(values * concept[postings.documents], starts), lengths)
