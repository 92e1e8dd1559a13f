"""Documents like a given one, words like given ones, and what each dimension is about."""

import os
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from lsi_cli.arrays import Floats, Ints
from lsi_cli.config import QuerySettings
from lsi_cli.errors import InputError, SettingError, choose
from lsi_cli.matrix.weighting import Weighting
from lsi_cli.search.columns import combine, find_documents
from lsi_cli.search.context import Search, weighted
from lsi_cli.search.hits import Results, find
from lsi_cli.search.latent import Vector
from lsi_cli.search.lookup import near_spellings
from lsi_cli.search.query import Interpreter, Query
from lsi_cli.search.selection import best_first
from lsi_cli.search.syntax import plain
from lsi_cli.search.thesaurus import axis_lengths, latent_similarities, thesaurus_similarities
from lsi_cli.sources.blocks import Job, read_here
from lsi_cli.sources.extract import Request
from lsi_cli.store.snapshot import Snapshot

SIMILAR_MODELS = ("lsi", "vector")
TERM_METHODS = {"latent": "cosines in the reduced space", "thesaurus": "the similarity thesaurus"}
MARKED_TERMS = 10


@dataclass(frozen=True)
class Topic:
    """One dimension. Each end lists its strongest words and documents, with their coordinates."""

    dimension: int  # from 1
    strength: float  # the singular value
    words: dict[str, float]
    documents: dict[str, float]
    opposite_words: dict[str, float]
    opposite_documents: dict[str, float]


def similar(snapshot: Snapshot, name: str, settings: QuerySettings) -> Results:
    """`name` is an id, or a file, indexed or not."""
    if settings.model not in SIMILAR_MODELS:
        raise SettingError(f"likeness is judged by --model {' or '.join(SIMILAR_MODELS)}.")
    allowed = np.ones(len(snapshot.catalog), bool)
    try:
        (rows,) = find_documents(snapshot, (name,))
        allowed[rows] = False
        column = combine(snapshot, rows, np.ones(len(rows)))
    except InputError:
        if not os.path.isfile(name):
            raise
        column = _column_of_file(snapshot, Path(name))

    def as_query(terms: Ints) -> Query:
        return Query(
            terms, np.ones(len(terms), np.float32), np.ones(len(terms), np.float32), [], [], []
        )

    # Nearly every document shares some word with another, so only the heaviest are marked.
    heaviest = as_query(np.sort(column.terms[np.argsort(-column.weights)[:MARKED_TERMS]]))
    search = Search(
        snapshot, as_query(column.terms), settings, allowed, moved=column, shown=heaviest
    )
    return find(search, name)


def _column_of_file(snapshot: Snapshot, path: Path) -> Vector:
    settings = replace(
        snapshot.recipe.settings, format="auto", language=snapshot.recipe.analyzer.language
    )
    request = Request(path, path.stat().st_size, settings, named=False)
    ((_, content),), catalog, _ = read_here(Job([request], [], in_passages=False, scanner=None))
    if content.problem:
        raise InputError(f"cannot read {path}: " + content.problem.replace("\n", ", "))
    query = Interpreter(snapshot).query(plain("\n".join(catalog.texts.tolist())))
    if not len(query.terms):
        raise InputError(f"{path} has no word in common with the index.")
    scheme = Weighting.parse(settings.weighting).documents
    weights = snapshot.weights.for_documents[query.terms]
    return Vector(
        query.terms, scheme.weigh(query.counts, np.zeros_like(query.terms), weights, 1).values
    )


def related_words(
    snapshot: Snapshot, text: str, n: int, method: str, rank: int | None
) -> dict[str, float]:
    choose(TERM_METHODS, method, "method")
    query = Interpreter(snapshot).query(plain(text))
    if query.unknown:
        word = query.unknown[0]
        near = near_spellings([word], snapshot).get(word)
        raise InputError(
            f"'{word}' is not in the index." + (f" Nearest: {', '.join(near)}." if near else "")
        )
    if not len(query.terms):
        raise InputError(f"'{text}' has no word that is indexed; stop words are not.")
    if method == "latent":
        terms, rows = latent_similarities(snapshot, query.terms, rank)
        similarities = rows.mean(axis=0)
    else:
        similarities = thesaurus_similarities(snapshot, weighted(snapshot, query))
        terms = np.arange(len(similarities))
    # A rare word's vector is its few documents', so it is like whatever those are about.
    frequencies = snapshot.postings.frequencies(terms)
    candidates = (similarities > 1e-4) & ~np.isin(terms, query.terms)
    least = 2 + len(snapshot.catalog) // 5000
    if (candidates & (frequencies >= least)).any():
        candidates &= frequencies >= least
    best = best_first(similarities, candidates, n)
    return {
        snapshot.vocabulary.labels[terms[row]]: min(float(similarities[row]), 1) for row in best
    }


def topics(snapshot: Snapshot, n: int, words: int, documents: int) -> list[Topic]:
    space, labels, ids = snapshot.space, snapshot.vocabulary.labels, snapshot.catalog.ids

    def ends(axis: int, sign: int) -> tuple[dict[str, float], dict[str, float]]:
        loadings, places = space.term_vectors[:, axis], space.document_vectors[:, axis]
        strongest: dict[str, float] = {}
        for row in _strongest(sign * places, documents):  # passages share their document's id
            strongest.setdefault(ids[row], float(places[row]))
        rows = _strongest(sign * loadings, words)
        return {labels[space.terms[row]]: float(loadings[row]) for row in rows}, strongest

    strengths = axis_lengths(snapshot)[:n].tolist()
    return [
        Topic(axis + 1, value, *ends(axis, 1), *ends(axis, -1))
        for axis, value in enumerate(strengths)
    ]


def _strongest(values: Floats, limit: int) -> list[int]:
    rows: list[int] = best_first(values, values > 0.05 * np.abs(values).max(), limit).tolist()
    return rows
