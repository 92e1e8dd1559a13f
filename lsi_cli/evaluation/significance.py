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
    freedom = len(differences) - 1
    return _t_tails(math.atan2(abs(differences.mean()), error * math.sqrt(freedom)), freedom)


def _t_tails(angle: float, freedom: int) -> float:
    """P(|T| > t), where t = sqrt(freedom) tan(angle).

    For whole degrees of freedom this is a finite series in cos(angle). Importing scipy for it
    would take longer than a whole comparison does.
    """
    odd = freedom % 2
    steps = np.arange(1 + odd, freedom - 2, 2)
    series = 1 + np.cumprod(steps / (steps + 1) * math.cos(angle) ** 2).sum()
    if odd:
        inside = 2 / math.pi * (angle + (freedom > 1) * math.sin(angle) * math.cos(angle) * series)
    else:
        inside = math.sin(angle) * series
    return max(0.0, 1 - float(inside))


def holm(p_values: list[float]) -> list[float]:
    order = np.argsort(p_values)
    adjusted = np.empty(len(order))
    adjusted[order] = np.maximum.accumulate(np.take(p_values, order) * np.arange(len(order), 0, -1))
    return list(map(float, adjusted.clip(max=1)))
