"""Why a document got its score."""

import numpy as np

from lsi_cli.search.columns import entries_of
from lsi_cli.search.context import Scores, Search
from lsi_cli.search.latent import term_vectors

LATENT_WORDS = 5


def explain(search: Search, scores: Scores, document: int) -> dict[str, dict[str, float]]:
    """`words` and `parts` add up to the score. `latent_words` share out the latent part."""
    labels, words = search.snapshot.vocabulary.labels, {}
    if scores.words is not None:
        own = np.flatnonzero(search.documents == document)
        terms = np.repeat(search.query.terms, search.frequencies)[own].tolist()
        words = {labels[term]: float(scores.words[n]) for term, n in zip(terms, own, strict=True)}
    parts = {name: float(part[document]) for name, part in scores.parts.items() if part[document]}
    return {
        "words": dict(sorted(words.items(), key=lambda pair: -pair[1])),
        "parts": parts,
        "latent_words": _latent_words(search, document, parts["latent"])
        if "latent" in parts
        else {},
    }


def _latent_words(search: Search, document: int, latent: float) -> dict[str, float]:
    """The document's words that pull it most towards the query, since s = sum of a_t W_t."""
    snapshot, projection = search.snapshot, search.projection
    terms, _, weights = entries_of(snapshot, np.array([document]))
    direction = projection.vectors * (1 if projection.stretch is None else projection.stretch**2)
    pulls = weights * (term_vectors(snapshot, terms, len(direction)) @ direction)
    if latent < 0 or pulls.sum() <= 0:
        return {}
    shares = pulls * (latent / pulls.sum())
    strongest = [n for n in np.argsort(-shares)[:LATENT_WORDS] if shares[n] > 0]
    return {snapshot.vocabulary.labels[terms[n]]: float(shares[n]) for n in strongest}
