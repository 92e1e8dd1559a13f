"""Why a document got its score."""

import numpy as np

from lsi_cli.arrays import owners_of
from lsi_cli.search.ranking import Scored
from lsi_cli.search.rerank import conflicts
from lsi_cli.search.rerank.rules import RULES, Rule
from lsi_cli.search.rerank.signals import SIGNALS, Signal

LATENT_WORDS = 5


def meanings() -> dict[str, str]:
    """For each part that a score of the default model may have, a sentence."""
    rows: list[Signal | Rule] = [*SIGNALS, *RULES]
    return {row.name: row.meaning for row in rows} | {conflicts.CONFLICT_COPY: conflicts.MEANING}


def explain(scored: Scored, column: int) -> dict[str, dict[str, float]]:
    """`words` and `parts` add up to the score. `latent_words` share out the latent part."""
    query = scored.query
    scores = scored.scores
    words: dict[str, float] = {}
    if scores.words is not None:
        entries = np.flatnonzero(query.postings.columns == column)
        labels = query.reader.lexicon.labels(
            query.bag.terms[owners_of(query.postings.bounds)[entries]]
        )
        words = dict(zip(labels, scores.words[entries].tolist(), strict=True))
    (place,) = scored.retrieval.scope.places_of(np.array([column]))
    signals = {name: float(part[place]) for name, part in scores.parts.items() if part[place]}
    through = _latent_words(scored, column, signals["latent"]) if "latent" in signals else {}
    return {
        "words": dict(sorted(words.items(), key=lambda pair: -pair[1])),
        "parts": signals,
        "latent_words": through,
    }


def _latent_words(scored: Scored, column: int, latent: float) -> dict[str, float]:
    """The column's words that pull it most towards the query, since s = sum of a_t W_t."""
    reader = scored.query.reader
    projection = scored.retrieval.projection
    assert projection
    terms, _, weights = reader.weights.of_columns(np.array([column]))
    direction = projection.vectors * (1 if projection.stretch is None else projection.stretch**2)
    pulls = weights * (reader.space.term_vectors(terms, len(direction)) @ direction)
    if latent < 0 or pulls.sum() <= 0:
        return {}
    shares = pulls * (latent / pulls.sum())
    strongest = [n for n in np.argsort(-shares)[:LATENT_WORDS] if shares[n] > 0]
    return dict(
        zip(reader.lexicon.labels(terms[strongest]), shares[strongest].tolist(), strict=True)
    )
