"""What a sample can tell without an assumption about how slow its short memory may be."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._model.description import Evidence
from .._model.draws import Models
from .._numerics import Array
from .._numerics.memory_grid import MEMORY_GRID
from .._numerics.spectra import log_memory_factor
from .._validation.settings import is_number

N_DRAWS, N_PERIODS = 600, 16
SHORTEST_PERIOD = 2


class MemoryBetween(NamedTuple):
    """What `AutoMemory.memory_between` returns.

    Attributes
    ----------
    d, lower, upper : float
        The posterior mean and its limits.

    Examples
    --------
    >>> from fdlongmem import AutoMemory
    >>> walk = np.random.default_rng(0).standard_normal(400).cumsum()
    >>> round(AutoMemory().fit(walk).memory_between().d)
    1
    """

    d: float
    lower: float
    upper: float


def check_periods(short: Any, long: Any, length: int) -> tuple[float, float]:
    long = length / 2 if long is None else long
    if not (is_number(short) and is_number(long) and SHORTEST_PERIOD <= short < long <= length):
        raise ValueError(
            f"short and long must be periods in rows, with {SHORTEST_PERIOD} <= short < long <= "
            f"{length}, since the sample holds no longer one; got {short!r} and {long!r}."
        )
    return float(short), float(long)


def memories_between(
    evidence: Evidence, periods: list[tuple[float, float]], level: float
) -> list[MemoryBetween]:
    draws, tails = evidence.draws(N_DRAWS, (0.0, 0.0)), [(1 - level) / 2, (1 + level) / 2]
    found = []
    for short, long in periods:
        slopes = np.concatenate([_slopes(models, short, long) for models in draws])
        found.append(MemoryBetween(float(slopes.mean()), *np.quantile(slopes, tails).tolist()))
    return found


def _slopes(models: Models, short: float, long: float) -> Array:
    """Regress each log spectrum on -2 log |1 - z|, at periods whose logs are evenly spaced.

    That is Geweke and Porter-Hudak's (1983) regressor, so fractional noise gives its own d.
    """
    frequencies = 2 * np.pi / np.geomspace(short, long, N_PERIODS)
    regressor = log_memory_factor(frequencies)
    regressor -= regressor.mean()
    return np.log(models.spectra(frequencies)) @ regressor / (regressor @ regressor)


def hypotheses_of(evidence: Evidence) -> pd.Series:
    posteriors, weights = evidence.widened((1 / 3, 1 / 3))
    mass = weights @ np.array([one.mass for one in posteriors])
    at_zero, at_one = (mass[np.isclose(MEMORY_GRID, d)].item() for d in (0, 1))
    names = pd.Index(["short memory", "unit root", "fractional"], name="hypothesis")
    return pd.Series([at_zero, at_one, max(1 - at_zero - at_one, 0)], names, name="probability")
