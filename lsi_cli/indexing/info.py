"""The facts about an index that `lsi info` reports."""

from dataclasses import dataclass, field

import numpy as np

from lsi_cli.documents.files import FileRow, Kind, shown_path
from lsi_cli.errors import reworded
from lsi_cli.factor.dense import gram, row_blocks
from lsi_cli.factor.space import relative_error
from lsi_cli.indexing.plan.steps import AGAIN, Outcome, Step
from lsi_cli.indexing.survey.looking import survey_all
from lsi_cli.indexing.survey.notes import absent_places
from lsi_cli.store.reader import IndexReader


@dataclass(frozen=True)
class EncoderInfo:
    name: str  # on the hub, or its folder
    windows: int
    encoded: int  # the windows whose vectors are the encoder's
    estimated: int  # the rest, unless a run was interrupted or the model was absent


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
    segments: int = 1
    languages: dict[str, int] = field(default_factory=dict)  # the documents of each, the most first
    encoder: EncoderInfo | None = None
    removed: list[str] = field(default_factory=list)  # files that `lsi remove` keeps out, or parts


def describe(reader: IndexReader, rescan: bool) -> Info:
    """Gather the facts. With `rescan`, also count the files that have changed on the disk."""
    space = reader.space
    settings = reader.settings
    metadata = reader.metadata
    following = space.basis.next_singular_value
    values = space.singular_values
    frequencies = reader.matrix.all_frequencies
    changed_files, missing = _changed_files(reader) if rescan else (None, [])
    return Info(
        documents=len(reader.documents),
        passages=reader.matrix.width if settings.passages else None,
        terms=int(np.count_nonzero(frequencies)),
        rank=space.rank,
        factorizer=settings.factorizer,
        language=reader.analyzer.language,
        singular_values=values.tolist(),
        relative_error=_relative_error(reader) if frequencies.any() else 0.0,
        spectral_error=following and float(following / values[0]),
        nonzeros=int(frequencies.sum()),
        weighting=settings.weighting,
        stemmer=reader.analyzer.stemmer,
        stop_words=len(reader.analyzer.stop_words),
        size_bytes=reader.size_bytes,
        sources=[shown_path(source.path) for source in metadata.sources.values()],
        skipped={
            shown_path(metadata.path_of(f.key)): reworded(f.problem) for f in reader.files.skipped()
        },
        folded_share=np.count_nonzero(space.folded) / max(reader.matrix.width, 1),
        orthogonality_loss=_orthogonality_loss(reader) if metadata.folded else 0.0,
        changed_files=changed_files,
        missing_sources=missing,
        segments=reader.segment_count,
        languages=reader.languages,
        encoder=_encoder(reader),
        removed=[
            shown_path(metadata.path_of(key))
            for key, row in sorted(reader.files.with_removals().items())
            if row.kind == Kind.FILE
        ],
    )


def _encoder(reader: IndexReader) -> EncoderInfo | None:
    if not reader.windows:
        return None
    windows, encoded, without_vector = reader.windows.counts()
    estimated = windows - encoded - without_vector
    return EncoderInfo(reader.windows.encoder.name, windows, encoded, estimated)


def _relative_error(reader: IndexReader) -> float:
    """

    A - A_k

     /

    A

    , in the Frobenius norm.
    """
    space = reader.space
    whole = np.square(reader.weights.norms, dtype=float).sum()
    if not reader.metadata.updated and reader.metadata.scales_are_current:  # by Pythagoras
        kept = np.square(space.lengths(space.rank), dtype=float).sum()
        return float(relative_error(1 - kept / whole))
    # The approximation W S' is no projection any more, so |A - W S'| has to be measured.
    matrix = reader.weights.sparse()[np.searchsorted(reader.matrix.terms, space.terms)]
    coordinates = space.column_vectors(np.arange(reader.matrix.width))
    shared = 0.0
    squares = np.zeros((space.rank, space.rank))
    for rows in row_blocks(len(space.terms)):
        basis = space.term_vectors(space.terms[rows], as_factored=True)
        shared += float(np.einsum("ij,ij->i", matrix[rows] @ coordinates, basis).sum(dtype=float))
        squares += gram(basis)
    return float(relative_error(1 - (2 * shared - (squares * gram(coordinates)).sum()) / whole))


def _orthogonality_loss(reader: IndexReader) -> float:
    """The larger of |V'V - I|, for an SVD, and |W'W - I|, in the spectral norm."""
    space = reader.space
    basis = reader.space.basis
    live = reader.matrix.all_frequencies[basis.terms] > 0
    if basis.compact:  # its stored rows alone were never orthonormal
        losses = [gram(basis.vectors[~live])]
    else:
        losses = [gram(basis.vectors[live], np.float32) - np.eye(space.rank)]
    if space.is_svd:
        square = sum(gram(rows, np.float32) for rows in space.column_blocks())
        values = space.singular_values
        losses.append(square / np.outer(values, values) - np.eye(space.rank))
    return max(float(np.abs(np.linalg.eigvalsh(loss)).max(initial=0)) for loss in losses)


def _changed_files(reader: IndexReader) -> tuple[int, list[str]]:
    """How many are new, changed or gone; and the sources and devices that are absent."""
    plan, listings = survey_all(reader)
    return sum(map(_is_a_change, plan.steps.values())), list(
        map(shown_path, absent_places(plan, listings))
    )


def _is_a_change(step: Step) -> bool:
    if step.outcome == Outcome.TO_READ:
        return step.reason != AGAIN
    if step.outcome in (Outcome.REMOVED, Outcome.NO_TEXT):
        return _is_found(step.before) != _is_found(step.after)
    return step.outcome == Outcome.RENAMED


def _is_found(row: FileRow | None) -> bool:
    return bool(row and (row.has_text or row.is_unread))
