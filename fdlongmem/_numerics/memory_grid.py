"""The values of d on which every posterior is held, and the prior over them."""

import numpy as np

from . import Array

STEP = 0.005
MEMORY_GRID = np.arange(-200, 601) * STEP
COARSE_GRID = MEMORY_GRID[::4]  # for a group of populations
MEMORY_MEAN, MEMORY_SPREAD = 0.6, 0.8  # of the normal prior on d
_EDGES = np.append(MEMORY_GRID, MEMORY_GRID[-1] + STEP) - STEP / 2


def log_memory_prior(d: Array) -> Array:
    return -(((d - MEMORY_MEAN) / MEMORY_SPREAD) ** 2) / 2


def central_interval(mass: Array, level: float) -> tuple[float, float]:
    """Return a distribution's central quantiles, spreading each mass over its step."""
    tails = 0.5 + np.array([-0.5, 0.5]) * level
    lower, upper = np.interp(tails, np.append(0, np.cumsum(mass)), _EDGES)
    return float(lower), float(upper)


def probability_below(mass: Array, d: float) -> float:
    return float(np.interp(d, _EDGES, np.append(0, np.cumsum(mass))))


def log_sum(logs: Array) -> Array:
    """Return the log of the sum of exponentials down the first axis; SciPy's is far slower."""
    peak = logs.max(axis=0)
    return peak + np.log(np.exp(np.maximum(logs - peak, -60)).sum(axis=0))
