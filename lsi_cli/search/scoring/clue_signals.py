"""The default model's signals for a query's clues: other spellings, names, and precedence."""

import numpy as np

from lsi_cli.arrays import Floats
from lsi_cli.search.context import Search
from lsi_cli.search.scoring.probabilistic import lucene_idf, relative_lengths, saturation

MARGIN = 0.1
"""By how much the last of those that take precedence leads the best of the rest."""


def variants(search: Search, k1: float, b: float) -> Floats:
    """BM25, with each variant as a term."""
    scores = np.zeros(search.width, np.float32)
    for variant in search.clues.variants if search.clues else ():
        lengths = relative_lengths(search, variant.columns)
        weight = variant.weight * lucene_idf(np.array(variant.frequency), search.width)
        scores[variant.columns] += weight * saturation(variant.counts, lengths, k1, b)
    return scores


def name(search: Search) -> Floats:
    """Little, unless the path has most of the query; then more, the less else its name has."""
    scores = np.zeros(search.width, np.float32)
    if search.clues:
        _, columns, of_query, of_name = search.clues.names
        scores[columns] = of_query**2 * (1 + of_name) / 2
    return scores


def lifts(search: Search, scores: Floats) -> dict[str, Floats]:
    """What each precedence must add to `scores`, so that its winners come before their rivals."""
    signals: dict[str, Floats] = {}
    for name, winners, rivals in search.clues.precedences if search.clues else ():
        wins, loses = np.zeros(search.width, bool), np.full(search.width, rivals is None)
        wins[winners], loses[winners[:0] if rivals is None else rivals] = True, True
        wins, loses = search.among(wins), search.among(loses & ~wins)
        if wins.any():
            gap = scores[loses].max(initial=0) + MARGIN - scores[wins].min()
            lift = wins * np.float32(max(gap, 0))
            signals[name], scores = signals.get(name, 0) + lift, scores + lift
    return signals
