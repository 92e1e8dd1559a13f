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

# Each takes the documents' weights, the best-ranked first, and gives their shares.
Shares = Callable[[Floats], Floats]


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


def reweighted(query: Query, relevant: Ints, irrelevant: Ints) -> Query:
    """For a model whose term weights know only of relevant documents. The others leave the list."""
    documents, kept = query.reader.documents, np.ones(query.width, bool)
    kept[documents.columns_of(documents.owners(irrelevant))[0]] = False
    return replace(query, relevant=relevant, selection=query.selection.within(kept))


def moved(scored: Scored, relevant: Ints, irrelevant: Ints) -> Query:
    """`scored` has the scores of all columns before the marks."""
    query, settings, scores = scored.query, scored.retrieval.settings, scored.scores.total
    irrelevant = irrelevant[np.argsort(-scores[irrelevant], kind="stable")]
    weights = scores.clip(1e-6) if settings.weigh_by_score else np.ones(query.width)
    towards, away = FEEDBACKS[settings.feedback]
    shares = [
        settings.beta * towards(weights[relevant]),
        -settings.gamma * away(weights[irrelevant]),
    ]
    kept = query.vector._replace(weights=settings.alpha * query.vector.weights)
    marked = np.concatenate([relevant, irrelevant])
    vector = combine(query.reader, marked, np.concatenate(shares), kept)
    if query.embedding is not None and query.reader.windows:
        pull = np.concatenate(shares) @ query.reader.windows.column_vectors(marked)
        embedding = unit(settings.alpha * query.embedding + pull).astype(np.float32)
        query = replace(query, embedding=embedding)
    if scored.model.is_latent or scored.model.needs_encoder:
        # Marks say better than rules do which documents are wanted.
        return replace(query, relevant=relevant, moved=vector, exact_matches=())

    # In term space a negative weight is dropped, as is usual.
    vector = Vector(vector.terms[vector.weights > 0], vector.weights[vector.weights > 0])
    shown = query.shown or query.bag
    return replace(query, bag=TermBag.of(vector.terms), moved=vector, shown=shown)
