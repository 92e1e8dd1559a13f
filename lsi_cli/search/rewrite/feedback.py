"""Move a query towards the documents marked relevant, and away from the others.

The formulas are linear, so projecting the moved query moves W'q by the documents' W'a.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from lsi_cli.arrays import Floats, Ints, ratio
from lsi_cli.factor.dense import unit
from lsi_cli.search.query.bag import TermBag
from lsi_cli.search.ranking import Scored
from lsi_cli.search.retrieve.latent import Vector, combine
from lsi_cli.search.retrieve.query import Query

Shares = Callable[[Floats], Floats]
"""From the marked documents' weights, the best-ranked first, to each one's factor in the sum."""


def _mean(weights: Floats) -> Floats:
    return ratio(weights, float(weights.sum()))


def _sum(weights: Floats) -> Floats:
    return _mean(weights) * len(weights)


def _first(weights: Floats) -> Floats:
    return np.where(np.arange(len(weights)), 0.0, 1.0)


FEEDBACKS: dict[str, tuple[Shares, Shares]] = {
    "rocchio": (_mean, _mean),
    "ide": (_sum, _sum),
    "ide-dec-hi": (_sum, _first),
}
"""By method, the shares of the relevant documents and those of the irrelevant ones."""


def reweighted(query: Query, relevant: Ints, irrelevant: Ints) -> Query:
    """For bm25 and bim: relevant columns change the terms' weights; irrelevant ones are hidden."""
    documents = query.reader.documents
    kept = np.ones(query.width, bool)
    kept[documents.columns_of(documents.owners(irrelevant))[0]] = False
    return replace(query, relevant=relevant, selection=query.selection.within(kept))


def moved(scored: Scored, relevant: Ints, irrelevant: Ints) -> Query:
    """The query as alpha * q + beta * relevant - gamma * irrelevant, where those two are columns.

    `scored` has the scores of all columns before the marks.
    """
    query = scored.query
    settings = scored.retrieval.settings
    scores = scored.scores.total
    irrelevant = irrelevant[np.argsort(-scores[irrelevant], kind="stable")]
    weights = scores.clip(1e-6) if settings.weigh_by_score else np.ones(query.width)
    towards, away = FEEDBACKS[settings.feedback]
    shares = [
        settings.beta * towards(weights[relevant]),
        -settings.gamma * away(weights[irrelevant]),
    ]
    original = query.vector._replace(weights=settings.alpha * query.vector.weights)
    marked = np.concatenate([relevant, irrelevant])
    vector = combine(query.reader, marked, np.concatenate(shares), original)
    if query.embedding is not None and query.reader.windows:
        shift = np.concatenate(shares) @ query.reader.windows.column_vectors(marked)
        embedding = unit(settings.alpha * query.embedding + shift).astype(np.float32)
        query = replace(query, embedding=embedding)
    if scored.model.is_latent or scored.model.needs_encoder:
        # Marks say better than rules do which documents are wanted.
        return replace(query, relevant=relevant, moved=vector, exact_matches=())

    # In term space a negative weight is dropped, as is usual.
    vector = Vector(vector.terms[vector.weights > 0], vector.weights[vector.weights > 0])
    shown = query.shown or query.bag
    return replace(query, bag=TermBag.of(vector.terms), moved=vector, shown=shown)
