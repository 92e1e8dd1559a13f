"""The default model: a weighted sum of signals, in two stages.

Words, names and the reduced space score the columns in scope, and choose the candidates. Those
are then rescored. No signal of that stage is negative, so the candidates stay ahead of the rest.
"""

from collections.abc import Callable

import numpy as np

from lsi_cli.arrays import Floats, Ints, looked_up, ratio
from lsi_cli.search.context import Scores, Search
from lsi_cli.search.scoring import signals
from lsi_cli.search.scoring.rescored import Candidates
from lsi_cli.search.scoring.selection import best_first
from lsi_cli.search.scoring.word_scores import WordScores

CANDIDATES = 100

# benchmarks/fitting.py fits these, to a sum of 4.
WEIGHTS = {
    "words": 0.54,
    "latent": 0.37,
    "every word": 0.27,
    "topic": 0.44,
    "neighbours": 0.64,
    "parts of words": 0.54,
    "same form": 0.23,
    "best window": 0.3,
    "opening": 0.42,
    "substance": 0.25,
}
NAME_WEIGHT = 4.5
"""No judged collection has names. A path with all the query's words about equals a good text."""
MARKED = 10
"""Marks move the query in the reduced space, whose cosines then count so many times as much."""

# These read a candidate's text alone. The first four count as shares of the best candidate's.
RELATIVE: dict[str, Callable[[Candidates], Floats]] = {
    "parts of words": signals.parts_of_words,
    "same form": signals.same_form,
    "best window": signals.best_window,
    "opening": signals.opening,
}
OF_THE_TEXT = RELATIVE | {"best part": signals.best_part, "substance": signals.substance}


def hybrid(search: Search) -> Scores:
    words, found = unweighted(search)
    weights = _weights(search)
    scores = Scores(
        words.per_entry * WEIGHTS["words"],
        {name: np.float32(weights[name]) * values for name, values in found.items()},
    )
    if search.clues and search.clues.precedences:
        scores.signals.update(signals.lifts(search, search.total(scores)))
    return scores


def word_scores(search: Search) -> WordScores:
    settings = search.settings
    return search.remembered((settings.k1, settings.b, settings.k2), WordScores.of)


def by_words(words: WordScores) -> Floats:
    """What the words add to the first stage, for the columns that have any."""
    return WEIGHTS["words"] * words.per_column + WEIGHTS["every word"] * words.coverage


def _weights(search: Search) -> dict[str, float]:
    moved = {name: MARKED * WEIGHTS[name] for name in ("latent", "topic") if search.moved}
    like_words = dict.fromkeys(["variants", "best part"], WEIGHTS["words"])
    return WEIGHTS | moved | like_words | {"name": NAME_WEIGHT}


def unweighted(search: Search) -> tuple[WordScores, dict[str, Floats]]:
    """Every signal for the columns in scope. Those of the second stage are 0 but for candidates."""
    words, clues, latent = word_scores(search), search.clues, signals.latent(search)
    found = {"latent": latent, "every word": search.spread(words.columns, words.coverage)}
    first = search.spread(words.columns, by_words(words)) + _weights(search)["latent"] * latent
    if clues and len(clues.names.columns):
        found["name"] = search.spread(clues.names.columns, signals.name(clues.names))
        first += NAME_WEIGHT * found["name"]
    if clues and clues.variants:
        found["variants"] = search.spread(words.columns, words.variants)

    if len(places := np.sort(best_first(first, search.among(first > 0), CANDIDATES))):
        columns = search.columns_at(places)
        second = {"topic": signals.topic(search, columns), **_of_the_texts(search, columns, words)}
        own = looked_up(words.columns, words.per_column, columns) + second["best part"]
        own += latent[places].clip(0) + second["topic"]
        second["neighbours"] = signals.neighbours(search, columns, own)
        credit = signals.credit(search, columns)
        for name, values in second.items():
            found[name] = np.zeros(search.size, np.float32)
            found[name][places] = values * credit
    return words, found


def _of_the_texts(search: Search, columns: Ints, words: WordScores) -> dict[str, Floats]:
    """The same query at another rank reads only the candidates that are new."""
    key = "texts", search.settings.k1, search.settings.b, search.settings.k2
    known: dict[int, list[float]] = search.remembered(key, lambda _: {})
    if new := [column for column in columns.tolist() if column not in known]:
        candidates = Candidates(search, np.array(new), words)
        table = np.array([signal(candidates) for signal in OF_THE_TEXT.values()])
        known.update(zip(new, table.T.tolist(), strict=True))
    table = np.array(list(map(known.__getitem__, columns.tolist()))).T
    table[: len(RELATIVE)] = ratio(table, table.max(axis=1, keepdims=True))[: len(RELATIVE)]
    return dict(zip(OF_THE_TEXT, table, strict=True))
