"""The facts about an index that `lsi info` reports."""

from dataclasses import dataclass

import numpy as np

from lsi_cli.sources.catalog import shown_path
from lsi_cli.store.snapshot import Snapshot


@dataclass(frozen=True)
class Info:
    documents: int
    terms: int
    rank: int
    factorizer: str
    language: str
    singular_values: list[float]
    relative_error: float  # |A - A_k| / |A|, in the Frobenius norm
    spectral_error: float | None  # the first singular value left out, over the largest; SVD only
    nonzeros: int
    weighting: str
    stemmer: str
    stop_words: int
    size_bytes: int
    sources: list[str]
    skipped: dict[str, str]  # the reason for each file that gave no document


def describe(snapshot: Snapshot) -> Info:
    space, recipe = snapshot.space, snapshot.recipe
    values = space.singular_values
    kept = np.square(space.document_norms, dtype=float).sum()
    whole = np.square(snapshot.weights.norms, dtype=float).sum()
    lost = 1 - kept / whole
    with_problem = np.flatnonzero(np.diff(snapshot.files.problems.bounds) > 1)
    skipped = (snapshot.files[file] for file in with_problem.tolist())
    stored = snapshot.stored.manifest.files.values() if snapshot.stored else ()
    return Info(
        documents=len(snapshot.catalog),
        terms=len(snapshot.vocabulary.terms),
        rank=space.rank,
        factorizer=recipe.settings.factorizer,
        language=recipe.analyzer.language,
        singular_values=values[: space.rank].tolist(),
        relative_error=float(np.sqrt(lost)) if lost > 1e-6 else 0.0,  # less is float32 rounding
        spectral_error=float(values[-1] / values[0]) if len(values) > space.rank else None,
        nonzeros=len(snapshot.postings.counts),
        weighting=recipe.settings.weighting,
        stemmer=recipe.analyzer.stemmer,
        stop_words=len(recipe.analyzer.stop_words),
        size_bytes=sum(file.size for file in stored),
        sources=[shown_path(source.path) for source in recipe.sources],
        skipped={shown_path(snapshot.path_of(file)): file.problem for file in skipped},
    )
