"""Words like given ones, and what each dimension is about."""

from dataclasses import dataclass

import numpy as np

from lsi_cli.arrays import Floats, Mask
from lsi_cli.errors import choose
from lsi_cli.explore.class_labels import CANDIDATES_PER_WORD, most_telling
from lsi_cli.explore.term_words import known_words, readable
from lsi_cli.factor.dense import row_blocks, unit
from lsi_cli.search.retrieve.query import weighted
from lsi_cli.search.retrieve.top_scores import best_first
from lsi_cli.search.rewrite.thesaurus import (
    latent_similarities,
    thesaurus_similarities,
)
from lsi_cli.store.reader import IndexReader

TERM_METHODS = {"latent": "cosines in the reduced space", "thesaurus": "the similarity thesaurus"}
LEAST_SHARE = 0.05  # of a dimension's largest coordinate; a smaller one is at neither end


@dataclass(frozen=True)
class Topic:
    """One dimension. Each end lists the words and documents that mark it, with coordinates."""

    dimension: int  # from 1
    strength: float  # the singular value
    words: dict[str, float]
    documents: dict[str, float]
    opposite_words: dict[str, float]
    opposite_documents: dict[str, float]


def related_words(
    reader: IndexReader, text: str, n: int, method: str, rank: int | None
) -> dict[str, float]:
    """The `n` words that are most like those of `text`, with their similarities."""
    choose(TERM_METHODS, method, "method")
    query = known_words(reader, text).bag
    if method == "latent":
        terms, rows = latent_similarities(reader, query.terms, rank)
        similarities = rows.mean(axis=0)
    else:
        similarities = thesaurus_similarities(reader, weighted(reader, query))
        terms = reader.matrix.terms
    # A rare word's vector is its few documents', so it is like whatever those are about.
    frequencies = reader.matrix.all_frequencies[terms]
    candidates = (similarities > 1e-4) & ~np.isin(terms, query.terms)
    least = 2 + reader.matrix.width // 5000  # documents
    if (candidates & (frequencies >= least)).any():
        candidates &= frequencies >= least
    if readable(reader, query.terms).all():  # numbers go only with numbers
        candidates[candidates] = readable(reader, terms[candidates])
    best = best_first(similarities, candidates, n)
    labels = reader.lexicon.labels(terms[best])
    return dict(zip(labels, similarities[best].clip(max=1).tolist(), strict=True))


def topics(reader: IndexReader, n: int, words: int, documents: int) -> list[Topic]:
    """The first `n` dimensions, with this many `words` and `documents` at each end."""
    space = reader.space
    terms = reader.space.terms
    if not space.rank or not len(terms):
        return []
    basis = np.concatenate([space.term_vectors(terms[some], n) for some in row_blocks(len(terms))])
    coordinates = np.concatenate(list(space.column_blocks(n)))
    is_readable = readable(reader, terms)

    def ends(axis: int, sign: int) -> tuple[dict[str, float], dict[str, float]]:
        """The words and the documents at one end of a dimension, with their coordinates."""
        loadings = basis[:, axis]
        places = coordinates[:, axis]
        columns = best_first(sign * places, _stand_out(sign * places), documents)
        ids = reader.documents.ids(reader.documents.owners(columns))
        strongest: dict[str, float] = {}
        for id, place in zip(ids, places[columns].tolist(), strict=True):
            strongest.setdefault(id, place)  # passages share their document's id

        among = _stand_out(sign * loadings)
        among = among & is_readable if (among & is_readable).any() else among
        rows = best_first(sign * loadings, among, words * CANDIDATES_PER_WORD)
        labels = reader.lexicon.labels(terms[rows])
        # A word that is strong in every dimension tells none from the others.
        vectors = unit(space.term_vectors(terms[rows]) * space.axis_lengths)
        chosen = sorted(most_telling(labels, loadings[rows] * vectors[:, axis], words))
        return {labels[place]: float(loadings[rows[place]]) for place in chosen}, strongest

    strengths = space.axis_lengths[:n].tolist()
    return [
        Topic(axis + 1, value, *ends(axis, 1), *ends(axis, -1))
        for axis, value in enumerate(strengths)
    ]


def _stand_out(values: Floats) -> Mask:
    """Which values are positive, and large enough to mark that end of a dimension."""
    return values > LEAST_SHARE * float(np.abs(values).max())
