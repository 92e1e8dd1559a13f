"""On a large index, choose the few columns that the default model need score at all.

Each `by_` function nominates about `limit` columns that do well on one signal of the first stage.
The shortlist is their union.
"""

from collections.abc import Callable, Iterable
from math import isqrt, sqrt

import numpy as np

from lsi_cli.arrays import NO_INTS, Floats, Ints, distinct, run_starts
from lsi_cli.config import QuerySettings
from lsi_cli.factor.dense import unit
from lsi_cli.search.retrieve.query import Query
from lsi_cli.search.retrieve.retrieval import Retrieval, Scope
from lsi_cli.search.retrieve.top_scores import highest

LARGE_INDEX = 1 << 15
"""Up to this many columns, scoring them all takes about a millisecond."""
PROBED_SHARE = 1 / 12
"""The nearest IVF lists that hold this share of the columns hold 96% of a query's first ten."""
FULLY_PROBED = 1 << 20
"""Beyond this many columns the share shrinks, so that the work grows only with their root."""
BY_WORDS_PER_ROOT = 3
"""Keep the top 3√N by words, and a quarter as many by cosine. The more columns there are, the more
of them lie close behind the first."""
MANY_WINDOWS = 1 << 15
"""Scoring more of an encoder's windows than this takes longer than encoding the query."""
COVERAGE_SHARE = 0.5  # the weight of the signal "every word", over that of "words"

Nominate = Callable[[Retrieval, int], Ints]


def is_worthwhile(query: Query, settings: QuerySettings, hits: int) -> bool:
    """Whether to find this many hits through a shortlist, and not by scoring every column."""
    size = size_of(query, hits)
    windows = query.reader.windows
    is_large = query.width >= max(LARGE_INDEX, size / PROBED_SHARE)
    if query.embedding is not None and windows:
        is_large |= windows.stored_count > MANY_WINDOWS and query.width > 4 * size
    # The IVF lists say little of the angles in fewer dimensions.
    has_full_rank = settings.rank in (None, query.reader.space.rank)
    return is_large and has_full_rank and settings.sort == "score"


def shortlist(retrieval: Retrieval, nominators: Iterable[Nominate], hits: int) -> Scope:
    """The nominated columns and the rules' winners; or if a filter leaves few, all of those."""
    query = retrieval.query
    allowed = retrieval.query.selection.allowed
    if allowed is not None and allowed.sum() <= PROBED_SHARE * query.width:
        columns: Ints = np.flatnonzero(allowed)
    else:
        chosen = [nominate(retrieval, size_of(query, hits)) for nominate in nominators]
        columns = distinct(np.concatenate(chosen + [m.winners for m in query.exact_matches]))
    return Scope(len(columns), columns)


def by_words(retrieval: Retrieval, limit: int) -> Ints:
    """The best by BM25 and coverage.

    One document may hold most of the best passages, so under --passages the best passage of each of
    the best documents is added.
    """
    query = retrieval.query
    words = retrieval.words
    assert words
    scores = words.per_column + COVERAGE_SHARE * words.coverage
    best = _best(query, words.columns, scores, limit)
    if not query.reader.documents.in_passages or not len(best):
        return best
    if query.selection.allowed is not None:
        scores = scores * query.selection.allowed[words.columns]
    owners = query.reader.documents.owners(words.columns)
    order = np.lexsort((-scores, owners))
    firsts = order[run_starts(owners[order])]
    return np.concatenate([best, _best(query, words.columns[firsts], scores[firsts], limit // 4)])


def by_path(retrieval: Retrieval, limit: int) -> Ints:
    paths = retrieval.query.paths
    return _best(retrieval.query, paths.columns, paths.scores, limit)


def by_cosine(retrieval: Retrieval, limit: int) -> Ints:
    """The columns with the greatest cosines in the reduced space, among the nearest IVF lists."""
    query = retrieval.query
    share = PROBED_SHARE * min(1, sqrt(FULLY_PROBED / query.width))
    columns, cosines = query.reader.space.nearby(unit(query.projection.vectors), share)
    return _best(query, columns, cosines, limit // 4)


def by_windows(retrieval: Retrieval, limit: int) -> Ints:
    """The columns with the nearest windows by the encoder, among the nearest IVF lists."""
    query = retrieval.query
    if query.embedding is None or not query.reader.windows:
        return NO_INTS
    return query.reader.windows.nearest(query.embedding, limit // 2, query.selection.allowed)[0]


def size_of(query: Query, hits: int) -> int:
    """The `limit` that each nominator is given."""
    return max(BY_WORDS_PER_ROOT * isqrt(query.width), 4 * hits)


def _best(query: Query, columns: Ints, scores: Floats, limit: int) -> Ints:
    """The `limit` best of the columns that the filters let through. `scores` has one for each."""
    allowed = query.selection.allowed
    passes = np.ones(len(columns), bool) if allowed is None else allowed[columns]
    return columns[highest(scores, passes, limit)]
