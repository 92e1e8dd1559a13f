"""Documents like a given one, words like given ones, and what each dimension is about."""

import os
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from lsi_cli.arrays import Floats, Mask
from lsi_cli.errors import InputError, SettingError, choose, option_name, reworded
from lsi_cli.explore.class_labels import CANDIDATES_PER_WORD, most_telling
from lsi_cli.explore.words import known_words, readable
from lsi_cli.factor.dense import row_blocks, unit
from lsi_cli.formats.blocks import Job, read_here
from lsi_cli.formats.extract import Request
from lsi_cli.search.match.ids import find_documents
from lsi_cli.search.match.reading import Selection
from lsi_cli.search.present.results import Results
from lsi_cli.search.query.analysis import Analysis, analyse_words
from lsi_cli.search.query.bag import TermBag
from lsi_cli.search.retrieve.latent import Vector, combine
from lsi_cli.search.retrieve.query import weighted
from lsi_cli.search.retrieve.selection import best_first
from lsi_cli.search.rewrite.thesaurus import (
    latent_similarities,
    thesaurus_similarities,
)
from lsi_cli.search.searcher import Searcher
from lsi_cli.store.reader import IndexReader

SIMILAR_MODELS = ("lsi", "neural", "vector")
TERM_METHODS = {"latent": "cosines in the reduced space", "thesaurus": "the similarity thesaurus"}
MARKED_TERMS = 10
LEAST_SHARE = 0.05  # of a dimension's largest coordinate; what has less is not at either end


@dataclass(frozen=True)
class Topic:
    """One dimension. Each end lists the words and documents that mark it, with coordinates."""

    dimension: int  # from 1
    strength: float  # the singular value
    words: dict[str, float]
    documents: dict[str, float]
    opposite_words: dict[str, float]
    opposite_documents: dict[str, float]


def similar(searcher: Searcher, name: str) -> Results:
    """`name` is an id, or a file, indexed or not."""
    reader, settings = searcher.reader, searcher.settings
    if settings.model not in SIMILAR_MODELS:
        raise SettingError(
            f"likeness is judged by {option_name('model')} {', '.join(SIMILAR_MODELS)}."
        )
    allowed = np.ones(reader.matrix.width, bool)
    embedding: Floats | None = None
    try:
        rows, _ = reader.documents.columns_of(find_documents(reader, (name,)))
        allowed[rows] = False
        column = combine(reader, rows, np.ones(len(rows)))
        if searcher.encoder and reader.windows:
            embedding = unit(reader.windows.column_vectors(rows).sum(axis=0))
    except InputError:
        if not os.path.isfile(name):
            raise
        text = _text_of_file(reader, Path(name))
        column = _column_of_text(reader, text)
        if searcher.encoder and text.strip():
            embedding = searcher.encoder.encode_text(text)
        elif not len(column.terms):
            raise InputError(f"{name} has no word in common with the index.") from None
    if embedding is not None and not embedding.any():
        raise InputError(
            f"the encoder has no vector for {name}: it is no prose in a language that it knows. "
            f"Use {option_name('model', 'lsi')}."
        )

    # Nearly every document shares some word with another, so only the heaviest are marked.
    heaviest = TermBag.of(np.sort(column.terms[np.argsort(-column.weights)[:MARKED_TERMS]]))
    query = searcher.query_of(name, Analysis.of_bag(TermBag.of(column.terms)), Selection(allowed))
    return next(
        searcher.search([replace(query, moved=column, shown=heaviest, embedding=embedding)])
    )


def _text_of_file(reader: IndexReader, path: Path) -> str:
    settings = replace(reader.settings, format="auto", language=reader.analyzer.language)
    request = Request(path, path.stat().st_size, settings, named=False)
    block = read_here(Job([request], [], tokenizer=None))
    ((_, content),) = block.contents
    if content.problem:
        raise InputError(f"cannot read {path}: " + reworded(content.problem).replace("\n", ", "))
    return "\n".join(block.documents.texts.tolist())


def _column_of_text(reader: IndexReader, text: str) -> Vector:
    query = analyse_words(reader, text).bag
    scheme, weights = reader.weights.weighting.documents, reader.weights.for_documents(query.terms)
    return Vector(
        query.terms, scheme.weigh(query.counts, np.zeros_like(query.terms), weights, 1).values
    )


def related_words(
    reader: IndexReader, text: str, n: int, method: str, rank: int | None
) -> dict[str, float]:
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
    least = 2 + reader.matrix.width // 5000
    if (candidates & (frequencies >= least)).any():
        candidates &= frequencies >= least
    best = best_first(similarities, candidates, n)
    labels = reader.lexicon.labels(terms[best])
    return dict(zip(labels, similarities[best].clip(max=1).tolist(), strict=True))


def topics(reader: IndexReader, n: int, words: int, documents: int) -> list[Topic]:
    space, terms = reader.space, reader.space.terms
    if not space.rank or not len(terms):
        return []
    basis = np.concatenate([space.term_vectors(terms[some], n) for some in row_blocks(len(terms))])
    coordinates = np.concatenate(list(space.column_blocks(n)))
    is_readable = readable(reader, terms)

    def ends(axis: int, sign: int) -> tuple[dict[str, float], dict[str, float]]:
        loadings, places = basis[:, axis], coordinates[:, axis]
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
    return values > LEAST_SHARE * float(np.abs(values).max())
