"""The values of d on which every posterior is held, and the prior over them."""

import numpy as np
from scipy.ndimage import gaussian_filter1d

from . import Array

STEP = 0.005
MEMORY_GRID = np.arange(-200, 601) * STEP
COARSE_GRID = MEMORY_GRID[::4]  # for a group of populations
MEMORY_MEAN, MEMORY_SPREAD = 0.6, 0.8  # of the normal prior on d
BLUR, WIDEST_BLUR = 0.5, 0.07  # the second is as far apart as neighbouring models' peaks lie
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


def smoothed(mass: Array) -> Array:
    """Blur a posterior by a normal kernel whose width is a share of its own spread.

    The short-memory models are a finite list, each of which puts a narrow peak at its own d. On a
    long series only a few fit well, and the models between them would have filled the troughs.
    """
    spread = np.sqrt(mass @ (MEMORY_GRID - mass @ MEMORY_GRID) ** 2)
    return gaussian_filter1d(
        mass, np.clip(BLUR * spread, STEP / 2, WIDEST_BLUR) / STEP, mode="reflect", truncate=8
    )


def log_sum(logs: Array) -> Array:
    """Return the log of the sum of exponentials down the first axis; SciPy's is far slower."""
    peak = logs.max(axis=0)
    return peak + np.log(np.exp(np.maximum(logs - peak, -60)).sum(axis=0))
