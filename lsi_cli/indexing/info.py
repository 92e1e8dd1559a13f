"""The facts about an index that `lsi info` reports."""

from dataclasses import dataclass

import numpy as np

from lsi_cli.factor.follow import orthogonality_loss, squared_error
from lsi_cli.factor.space import relative_error
from lsi_cli.indexing.survey import is_present, survey
from lsi_cli.sources.catalog import GONE, shown_path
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
    passages: int | None  # the columns of the matrix, when documents are cut into passages
    nonzeros: int
    weighting: str
    stemmer: str
    stop_words: int
    size_bytes: int
    sources: list[str]
    skipped: dict[str, str]  # the reason for each file that gave no document
    folded_share: float  # of the documents, those that were only folded in
    orthogonality_loss: float
    changed_files: int | None  # new, changed or gone since the last write; None if not looked at
    missing_sources: list[str]


def describe(snapshot: Snapshot, rescan: bool) -> Info:
    space, recipe = snapshot.space, snapshot.recipe
    values = space.singular_values
    whole = np.square(snapshot.weights.norms, dtype=float).sum()
    if recipe.updated:  # the approximation is no projection any more, so it has to be measured
        lost = squared_error(space, snapshot.weighted())
    else:
        lost = whole - np.square(space.document_norms, dtype=float).sum()
    changed_files, missing = _changed_files(snapshot) if rescan else (None, [])
    with_problem = np.flatnonzero(np.diff(snapshot.files.problems.bounds) > 1)
    skipped = (snapshot.files[file] for file in with_problem.tolist())
    stored = snapshot.stored.manifest.files.values() if snapshot.stored else ()
    return Info(
        documents=snapshot.catalog.documents,
        passages=len(snapshot.catalog) if recipe.settings.passages else None,
        terms=len(snapshot.vocabulary.terms),
        rank=space.rank,
        factorizer=recipe.settings.factorizer,
        language=recipe.analyzer.language,
        singular_values=values[: space.rank].tolist(),
        relative_error=float(relative_error(lost / whole)),
        spectral_error=float(values[-1] / values[0]) if space.is_svd else None,
        nonzeros=len(snapshot.postings.counts),
        weighting=recipe.settings.weighting,
        stemmer=recipe.analyzer.stemmer,
        stop_words=len(recipe.analyzer.stop_words),
        size_bytes=sum(file.size for file in stored),
        sources=[shown_path(source.path) for source in recipe.sources],
        skipped={shown_path(snapshot.path_of(file)): file.problem for file in skipped},
        folded_share=float(np.mean(space.document_scales == 0)),
        orthogonality_loss=orthogonality_loss(space, only_added=False) if recipe.folded else 0.0,
        changed_files=changed_files,
        missing_sources=missing,
    )


def _changed_files(snapshot: Snapshot) -> tuple[int, list[str]]:
    sources, rows = snapshot.recipe.sources, snapshot.files.tolist()
    present = {n: [""] for n, source in enumerate(sources) if is_present(source.path)}
    files = survey(sources, rows, present)
    gone = {n for n, row in enumerate(rows) if row.size != GONE} - {file.old for file in files}
    changed = sum(
        # A file that was skipped is tried again, but has changed only if its size has.
        not (file.row and file.row.problem and file.row.size == file.entry.size)
        for file in files
        if file.entry
    )
    missing = [shown_path(source.path) for n, source in enumerate(sources) if n not in present]
    return changed + len(gone), missing
