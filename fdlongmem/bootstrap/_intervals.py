"""Confidence intervals from stored replicates."""

import numpy as np
from scipy.special import ndtri

from .._numerics import Array
from .._validation.settings import check_level, check_option

METHODS = ("normal", "basic", "percentile")


def bootstrap_interval(
    raw: float, replicates: Array, level: float, method: str
) -> tuple[float, float]:
    check_option("method", method, METHODS)
    tails = 0.5 + np.array([-0.5, 0.5]) * check_level(level)
    if method == "normal":
        ends = 2 * raw - replicates.mean() + ndtri(tails) * replicates.std(ddof=1)
    elif method == "basic":
        ends = 2 * raw - np.quantile(replicates, tails[::-1])
    else:
        ends = np.quantile(replicates, tails)
    return float(ends[0]), float(ends[1])
