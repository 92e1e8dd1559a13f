"""Fit the weights of `hybrid` to a smooth nDCG@10, and judge them on collections left out."""

import tempfile
from pathlib import Path
from typing import NamedTuple

import numpy as np
from judged import FILES, Collection, collections, print_table
from ranking import peer
from scipy.optimize import minimize
from scipy.special import expit

from lsi_cli import Index
from lsi_cli.search.rerank import hybrid
from lsi_cli.search.rerank.signals import SIGNALS
from lsi_cli.search.retrieve.top_scores import best_first

PIECES_OF_WORDS = ["variants", "best part"]
NOT_FITTED = ["name", "neural", *PIECES_OF_WORDS]
WEIGHTS = {signal.name: signal.weight for signal in SIGNALS if signal.name not in NOT_FITTED}
NAMES = list(WEIGHTS)
FROM_THE_SPACE = ["latent", "topic", "neighbours"]
TOTAL = 4  # of the weights, which keeps scores on one scale
FOLDS = 4
TEMPERATURE = 0.025  # a lead of this much counts as three quarters of a place
RIDGE = 0.01  # pulls the weights towards being equal, which carries over best
FEW_QUERIES = 100  # a collection with fewer is noisy, and counts less
DISCOUNTS = 1 / np.log2(np.arange(2, 12))


class Sample(NamedTuple):
    """One collection's queries, each with its first hits."""

    signals: np.ndarray  # queries x hits x NAMES
    fixed: np.ndarray  # queries x hits: what the signals that are not fitted add
    gains: np.ndarray  # queries x hits: as shares of the ideal DCG, and of bm25s's mean nDCG

    def ratio(self, weights: np.ndarray) -> float:
        first = np.argsort(-(self.signals @ weights + self.fixed), axis=1, kind="stable")[:, :10]
        return float((np.take_along_axis(self.gains, first, 1) @ DISCOUNTS).mean())

    def smooth_ratio(self, weights: np.ndarray) -> tuple[float, np.ndarray]:
        """With its gradient. Each relevant hit's rank is a sum of sigmoids."""
        queries, hits = np.nonzero(self.gains)
        gains = self.gains[queries, hits] / len(self.gains)
        scores = (self.signals @ weights.astype(np.float32) + self.fixed)[queries]
        behind = expit((scores - scores[np.arange(len(hits)), hits, None]) / TEMPERATURE)
        rank = behind.sum(axis=1) + 0.5
        in_first_ten, logs = expit((10.5 - rank) / 2), np.log2(1 + rank)
        values = gains * in_first_ten / logs
        slopes = -values * ((1 - in_first_ten) / 2 + 1 / (logs * (1 + rank) * np.log(2)))
        pulls = behind * (1 - behind) * (slopes / TEMPERATURE).astype(np.float32)[:, None]
        pulls[np.arange(len(hits)), hits] -= pulls.sum(axis=1)
        firsts = np.flatnonzero(np.diff(queries, prepend=-1))
        by_query = np.add.reduceat(pulls, firsts)
        return float(values.sum()), np.tensordot(by_query, self.signals[queries[firsts]], 2)


def sample_of(collection: Collection) -> Sample:
    with tempfile.TemporaryDirectory() as folder:
        index = Index.build(collection.corpus, Path(folder, "index"))
        topics, searcher = collection.topics(index), index._searcher({}, prose=True)
        shape = len(topics), hybrid.READ
        signals = np.zeros((*shape, len(NAMES)), np.float32)
        fixed, gains = np.full(shape, -99, np.float32), np.zeros(shape)
        for row, topic in enumerate(topics):
            if not (query := searcher.prepare(topic.text)).can_rank:
                continue
            total, words, parts = next(searcher.score([query])).scores
            parts["words"] = query.postings.per_column(words) + sum(map(parts.get, PIECES_OF_WORDS))
            first = best_first(total, total > 0, hybrid.READ)
            weighted = np.column_stack([parts[name][first] for name in NAMES])
            signals[row, : len(first)] = weighted / list(WEIGHTS.values())
            fixed[row, : len(first)] = total[first] - weighted.sum(axis=1)
            best = np.sort([0] * 10 + list(topic.grades.values()))[:-11:-1] @ DISCOUNTS
            gains[row, : len(first)] = [max(topic.grades.get(n, 0), 0) / (best or 1) for n in first]
        return Sample(signals, fixed, gains / peer(collection, index, Path(folder)))


def fit(samples: list[Sample], without: list[str]) -> np.ndarray:
    shares = np.array([min(1, np.sqrt(len(sample.gains) / FEW_QUERIES)) for sample in samples])
    used = np.array([name not in without for name in NAMES])

    def loss(raw: np.ndarray) -> tuple[float, np.ndarray]:
        weights = TOTAL * raw / raw.sum()
        values, slopes = zip(*(sample.smooth_ratio(weights) for sample in samples), strict=True)
        slope = 2 * RIDGE * weights - np.average(slopes, 0, shares)
        value = RIDGE * weights @ weights - np.average(values, 0, shares)
        return value, (slope - slope @ weights / TOTAL) * TOTAL / raw.sum()

    bounds = [(0, None if is_used else 0) for is_used in used]
    raw = minimize(
        loss, used * TOTAL / used.sum(), jac=True, bounds=bounds, options={"maxiter": 25}
    ).x
    return TOTAL * raw / raw.sum()


def left_out(samples: list[Sample], without: list[str]) -> list[float]:
    """Each collection's ratio, under weights that were fitted without it."""
    others = (
        [sample for n, sample in enumerate(samples) if n % FOLDS != fold] for fold in range(FOLDS)
    )
    weights = [fit(training, without) for training in others]
    return [sample.ratio(weights[n % FOLDS]) for n, sample in enumerate(samples)]


if __name__ == "__main__":
    samples = list(map(sample_of, collections(__doc__, list(FILES))))
    fitted = fit(samples, [])
    print("WEIGHTS =", dict(zip(NAMES, fitted.round(2).tolist(), strict=True)), end="\n\n")
    ratios = {
        "Fitted to all": [sample.ratio(fitted) for sample in samples],
        "Left out": left_out(samples, []),
        "Left out, without the reduced space": left_out(samples, FROM_THE_SPACE),
        **{f"Left out, without {name}": left_out(samples, [name]) for name in NAMES},
    }
    rows = {k: [f"{r:.3f}" for r in (*row, np.mean(row), min(row))] for k, row in ratios.items()}
    print_table(["Ratio to bm25s", *FILES, "Mean", "Least"], rows)
