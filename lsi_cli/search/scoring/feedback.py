"""Move a query towards the documents marked relevant, and away from the others.

The formulas are linear, so projecting the moved query moves W'q by the documents' W'a.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from lsi_cli.arrays import Floats, Ints, ratio
from lsi_cli.search.context import Search
from lsi_cli.search.scoring.latent import Vector, combine
from lsi_cli.search.scoring.models import MODELS
from lsi_cli.search.scoring.ranking import score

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


def with_feedback(search: Search, relevant: Ints, irrelevant: Ints) -> Search:
    settings = search.settings
    if "feedback" not in MODELS[settings.model].options:
        # Its term weights know only of relevant documents. The others leave the list.
        documents, allowed = search.reader.documents, search.among(np.ones(search.width, bool))
        allowed[documents.columns_of(documents.owners(irrelevant))[0]] = False
        return replace(search, relevant=relevant, allowed=allowed, memo={})

    scores = search.total(score(search))
    irrelevant = irrelevant[np.argsort(-scores[irrelevant], kind="stable")]
    weights = scores.clip(1e-6) if settings.weigh_by_score else np.ones(search.width)
    towards, away = FEEDBACKS[settings.feedback]
    shares = [
        settings.beta * towards(weights[relevant]),
        -settings.gamma * away(weights[irrelevant]),
    ]
    kept = search.vector._replace(weights=settings.alpha * search.vector.weights)
    moved = combine(
        search.reader, np.concatenate([relevant, irrelevant]), np.concatenate(shares), kept
    )
    if MODELS[settings.model].latent:
        clues = search.clues and search.clues.without_favourites()
        return replace(search, relevant=relevant, moved=moved, clues=clues, latent=None, memo={})

    # In term space a negative weight is dropped, as is usual.
    moved = Vector(moved.terms[moved.weights > 0], moved.weights[moved.weights > 0])
    ones = np.ones(len(moved.terms), np.float32)
    query = search.query._replace(terms=moved.terms, counts=ones, boosts=ones)
    return replace(
        search,
        query=query,
        moved=moved,
        typed=search.typed or search.query,
        shown=search.query,
        memo={},
    )
