"""Whether two systems differ: the paired t-test, with Holm's correction for several comparisons."""

import math

import numpy as np

from lsi_cli.arrays import Floats

LEVEL = 0.05


def paired_p_value(ours: Floats, theirs: Floats) -> float:
    """Two-sided."""
    differences = ours - theirs
    if len(differences) < 2 or np.abs(differences).max() < 1e-12:
        return 1.0
    error = differences.std(ddof=1) / math.sqrt(len(differences))
    statistic = abs(differences.mean()) / error if error else math.inf
    from scipy.special import stdtr  # a tenth of the time that scipy.stats takes to import

    return float(2 * stdtr(len(differences) - 1, -statistic))


def holm(p_values: list[float]) -> list[float]:
    order = np.argsort(p_values)
    adjusted = np.empty(len(order))
    adjusted[order] = np.maximum.accumulate(np.take(p_values, order) * np.arange(len(order), 0, -1))
    return list(map(float, adjusted.clip(max=1)))
