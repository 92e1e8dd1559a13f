"""For choosing k without judgments: what each rank loses of the matrix and of the scores."""

from dataclasses import dataclass

import numpy as np

from lsi_cli.arrays import Floats
from lsi_cli.config import QuerySettings, StrPath
from lsi_cli.drawing import check_can_draw, new_figure, save_figure
from lsi_cli.errors import InputError
from lsi_cli.factor.dense import row_blocks
from lsi_cli.factor.space import errors_by_rank
from lsi_cli.search.batch import Batch
from lsi_cli.search.pipeline import Pipeline
from lsi_cli.search.scoring.ranking import score
from lsi_cli.store.reader import IndexReader

STEPS = (1, 2, 5, 10, 20, 50, 100, 150, 200, 300, 500, 1000)
BINS = 100_000  # per unit of cosine
MAP_POINTS, MAP_LABELS = 3000, 14


@dataclass(frozen=True)
class RankLoss:
    rank: int
    singular_value: float
    relative_error: float
    spectral_error: float | None
    # How far the full cosines lie from the unreduced ones, over all queries and documents:
    shift_max: float | None
    shift_90: float | None


def spectrum(reader: IndexReader, queries: list[str]) -> list[RankLoss]:
    space = reader.space
    if not space.rank:
        return []
    ranks = [k for k in (range(1, 11) if space.rank <= 10 else STEPS) if k < space.rank] + [
        space.rank
    ]
    values = np.append(space.singular_values, space.basis.next_singular_value or 0)
    errors = errors_by_rank(space.axis_energies, reader.weights.norms)
    shifts = _shifts(reader, queries, ranks) if queries else [(None, None)] * len(ranks)
    return [
        RankLoss(
            k,
            float(values[k - 1]),
            float(errors[k - 1]),
            float(values[k] / values[0]) if space.is_svd else None,
            *shift,
        )
        for k, shift in zip(ranks, shifts, strict=True)
    ]


def _shifts(reader: IndexReader, queries: list[str], ranks: list[int]) -> list[tuple[float, float]]:
    pipeline = Pipeline(reader, QuerySettings(model="vector", syntax=False))
    searches = [search for search in map(pipeline.interpret, queries) if len(search.query.terms)]
    if not searches:
        raise InputError("none of the queries has a word that is in the index.")
    shifts = []
    for rank in ranks:
        histogram = np.zeros(2 * BINS + 1)  # in place of queries by documents of them
        reduced = Batch(searches).under(QuerySettings(model="lsi", rank=rank, cosine="full"))
        for words, latent in zip(searches, reduced, strict=True):
            gaps = np.abs(words.total(score(words)) - latent.total(score(latent)))
            np.add.at(histogram, np.rint(gaps * BINS).astype(int), 1)
        running = histogram.cumsum()
        largest, ninetieth = np.searchsorted(running, [running[-1], 0.9 * running[-1]]) / BINS
        shifts.append((float(largest), float(ninetieth)))
    return shifts


def plot_space(reader: IndexReader, path: StrPath) -> None:
    """The spectrum, and a map of documents and terms."""
    check_can_draw(path)
    space = reader.space
    if not space.rank:
        raise InputError("the index has no terms, so there is nothing to draw.")
    figure, (left, right) = new_figure(1, 2, height=5.4)
    ranks = np.arange(1, space.rank + 1)
    left.plot(ranks, space.singular_values[: space.rank], marker=".")
    left.set(xlabel="Rank k", ylabel="Singular value", ylim=(0, None), title="Spectrum")
    twin = left.twinx()
    twin.plot(ranks, errors_by_rank(space.axis_energies, reader.weights.norms), color="C1")
    twin.set_ylim(0, 1)
    twin.set_ylabel("Relative Frobenius error", color="C1")

    # The first dimension mostly says how ordinary a text is, so it is passed over if it can be.
    axes = [1, 2] if space.rank > 3 else [0, min(1, space.rank - 1)]
    documents = np.concatenate(list(space.column_blocks(3)))[:, axes]
    blocks = (space.term_vectors(space.terms[some], 3) for some in row_blocks(len(space.terms)))
    terms = np.concatenate(list(blocks))[:, axes] * space.axis_lengths[axes]
    terms = terms * (np.abs(documents).max() / np.abs(terms).max())
    shown = slice(None, None, -(-len(documents) // MAP_POINTS))
    right.scatter(*documents[shown].T, s=14, alpha=0.5, linewidths=0, label="documents")
    cell = np.ptp(np.vstack([documents, terms]), axis=0) * [0.2, 0.035] + 1e-9
    for points, colour, side in ((terms, "C3", "left"), (documents[shown], "C0", "right")):
        labelled = _spread_out(points, cell)
        for row in labelled:
            (name,) = (
                reader.lexicon.labels(space.terms[[row]])
                if points is terms
                else reader.documents.ids(reader.documents.owners(np.array([row * shown.step])))
            )
            right.annotate(
                f" {name[-28:]} ", points[row], ha=side, va="center", size=7, color=colour
            )
        if points is terms:
            right.scatter(*terms[labelled].T, s=14, marker="x", color=colour, label="terms")
    right.margins(0.25, 0.08)
    right.set(xlabel=f"Dimension {axes[0] + 1}", ylabel=f"Dimension {axes[1] + 1}", title="Map")
    right.legend(fontsize="small")
    save_figure(figure, path)


def _spread_out(points: Floats, cell: Floats) -> list[int]:
    """The outermost points whose labels would cover no other."""
    chosen: list[int] = []
    for row in np.argsort(-np.linalg.norm(points, axis=1))[:500].tolist():
        if len(chosen) < MAP_LABELS and all(
            (np.abs(points[row] - other) > cell).any() for other in points[chosen]
        ):
            chosen.append(row)
    return chosen
