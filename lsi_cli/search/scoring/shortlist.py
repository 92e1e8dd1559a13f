"""On a large index, the few columns that the default model need score at all."""

from dataclasses import replace
from math import isqrt, sqrt

import numpy as np

from lsi_cli.arrays import Floats, Ints, distinct, run_starts
from lsi_cli.factor.dense import unit
from lsi_cli.search.context import Search
from lsi_cli.search.scoring import hybrid, signals
from lsi_cli.search.scoring.selection import best_first

LARGE_INDEX = 1 << 15
"""Up to so many columns, scoring them all takes about a millisecond."""
PROBED_SHARE = 1 / 12
"""The cells nearest to a query that hold this share of the columns hold 96% of its first ten."""
FULLY_PROBED = 1 << 20
"""Beyond so many columns the share shrinks, so that the work grows only with their root."""
BY_WORDS_PER_ROOT = 3
"""So many times the root of the width are taken for their words, and a quarter as many for their
cosines. The more columns there are, the more of them lie close behind the first."""


def has_shortlist(search: Search, limit: int) -> bool:
    settings, least = search.settings, max(LARGE_INDEX, _size(search, limit) / PROBED_SHARE)
    is_usual = (settings.model, settings.sort) == ("hybrid", "score")
    # The cells say little of the angles in fewer dimensions.
    return is_usual and search.width >= least and settings.rank in (None, search.reader.space.rank)


def shortlisted(search: Search, limit: int) -> Search:
    """The search for `limit` hits, within the best columns by words, by name and by cosine."""
    if not has_shortlist(search, limit) or not search.can_rank:
        return search
    clues, size = search.clues, _size(search, limit)
    if search.allowed is not None and search.allowed.sum() <= PROBED_SHARE * search.width:
        return replace(search, scope=np.flatnonzero(search.allowed))

    chosen = [
        _best_by_words(search, size),
        latent_candidates(search, size // 4),
    ]
    if clues:
        chosen.append(_best(search, clues.names.columns, signals.name(clues.names), size))
        chosen += [precedence.winners for precedence in clues.precedences]
    return replace(search, scope=distinct(np.concatenate(chosen)))


def latent_candidates(search: Search, limit: int) -> Ints:
    """Nearly the columns with the greatest cosines, from the nearest cells alone."""
    share = PROBED_SHARE * min(1, sqrt(FULLY_PROBED / search.width))
    nearby = search.reader.space.nearby(unit(search.projection.vectors), share)
    return _best(search, *nearby, limit)


def _best_by_words(search: Search, limit: int) -> Ints:
    """Where one document has many of the best passages, it leaves room for others."""
    words, documents = hybrid.word_scores(search), search.reader.documents
    scores = hybrid.by_words(words)
    best = _best(search, words.columns, scores, limit)
    if not documents.in_passages or not len(best):
        return best
    if search.allowed is not None:
        scores = scores * search.allowed[words.columns]
    owners = documents.owners(words.columns)
    order = np.lexsort((-scores, owners))
    firsts = order[run_starts(owners[order])]
    return np.concatenate([best, _best(search, words.columns[firsts], scores[firsts], limit // 4)])


def _size(search: Search, limit: int) -> int:
    return max(BY_WORDS_PER_ROOT * isqrt(search.width), 4 * limit)


def _best(search: Search, columns: Ints, scores: Floats, limit: int) -> Ints:
    """Of those that the filters let through."""
    passes = np.ones(len(columns), bool) if search.allowed is None else search.allowed[columns]
    return columns[best_first(scores, passes, limit)]
