"""For choosing k without judgments: what each rank loses of the matrix and of the scores."""

from dataclasses import dataclass

import numpy as np

from lsi_cli.config import QuerySettings
from lsi_cli.errors import InputError
from lsi_cli.factor.space import errors_by_rank
from lsi_cli.search.searcher import Searcher
from lsi_cli.store.reader import IndexReader

STEPS = (1, 2, 5, 10, 20, 50, 100, 150, 200, 300, 500, 1000)
BINS = 100_000  # per unit of cosine


@dataclass(frozen=True)
class RankLoss:
    """What is lost by keeping only `rank` dimensions."""

    rank: int
    singular_value: float
    relative_error: float  # |A - A_k| / |A| in the Frobenius norm
    spectral_error: float | None  # the same in the 2-norm; None for QR
    # How far the full cosines lie from the unreduced ones, over all queries and documents:
    shift_max: float | None
    shift_90: float | None  # the 90th percentile


def spectrum(reader: IndexReader, queries: list[str]) -> list[RankLoss]:
    """The loss at some round ranks and at the index's. Without `queries` the shifts are None."""
    space = reader.space
    if not space.rank:
        return []
    steps = range(1, 11) if space.rank <= 10 else STEPS
    ranks = [*(k for k in steps if k < space.rank), space.rank]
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
    """For each rank, `shift_max` and `shift_90`."""
    by_words = Searcher(reader, QuerySettings(model="vector", syntax=False))
    known = [query for query in map(by_words.prepare, queries) if len(query.bag.terms)]
    if not known:
        raise InputError("none of the queries has a word that is in the index.")
    shifts = []
    for rank in ranks:
        histogram = np.zeros(2 * BINS + 1)  # takes less memory than all the differences
        reduced = Searcher(reader, QuerySettings(model="lsi", rank=rank, cosine="full"))
        for words, latent in zip(by_words.score(known), reduced.score(known), strict=True):
            gaps = np.abs(words.scores.total - latent.scores.total)
            np.add.at(histogram, np.rint(gaps * BINS).astype(int), 1)
        running = histogram.cumsum()
        largest, ninetieth = np.searchsorted(running, [running[-1], 0.9 * running[-1]]) / BINS
        shifts.append((float(largest), float(ninetieth)))
    return shifts
