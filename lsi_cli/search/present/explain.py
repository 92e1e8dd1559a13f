"""Why a document got its score."""

import numpy as np

from lsi_cli.arrays import owners_of
from lsi_cli.search.context import Scores, Search

LATENT_WORDS = 5


def explain(search: Search, scores: Scores, column: int) -> dict[str, dict[str, float]]:
    """`words` and `parts` add up to the score. `latent_words` share out the latent part."""
    words: dict[str, float] = {}
    if scores.words is not None:
        own = np.flatnonzero(search.postings.columns == column)
        terms = search.query.terms[owners_of(search.postings.bounds)[own]]
        words = dict(
            zip(search.reader.lexicon.labels(terms), scores.words[own].tolist(), strict=True)
        )
    (place,) = search.places_of(np.array([column]))
    signals = {name: float(own[place]) for name, own in scores.signals.items() if own[place]}
    through = _latent_words(search, column, signals["latent"]) if "latent" in signals else {}
    return {
        "words": dict(sorted(words.items(), key=lambda pair: -pair[1])),
        "parts": signals,
        "latent_words": through,
    }


def _latent_words(search: Search, column: int, latent: float) -> dict[str, float]:
    """The column's words that pull it most towards the query, since s = sum of a_t W_t."""
    reader, projection = search.reader, search.projection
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
