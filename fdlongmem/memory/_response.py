"""How much of a shock is left, and when, under the posterior of the wider prior."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from .._model.description import Evidence
from .._model.draws import Models
from .._numerics import Array

N_DRAWS = 600
# The prior probabilities that d is 0 and 1. The first is spread over many roots, so it is larger.
WHOLE_ORDERS = (0.3, 0.1)
EXACT_STEPS = 300  # or a quarter of the rows; later, the response is taken to follow a power law


class HalfLife(NamedTuple):
    """What `AutoMemory.half_life` returns.

    Attributes
    ----------
    steps, lower, upper : float
        The posterior median and its limits, in rows.

    Examples
    --------
    >>> from fdlongmem import AutoMemory
    >>> AutoMemory().fit(np.random.default_rng(0).standard_normal(400)).half_life().steps
    1.0
    """

    steps: float
    lower: float
    upper: float


def response_table(evidence: Evidence, horizon: int, level: float) -> pd.DataFrame:
    responses = np.vstack([one.responses(horizon + 1) for one in _draws(evidence)])
    responses[:, 0] = 1
    index = pd.RangeIndex(horizon + 1, name="horizon")
    quantiles = np.quantile(responses, _quantiles(level), axis=0)
    return pd.DataFrame(quantiles.T, index, ["response", "lower", "upper"])


def half_life_of(evidence: Evidence, level: float) -> HalfLife:
    length = max(EXACT_STEPS, evidence.powers[0].length // 4)
    lives = np.concatenate([_half_lives(one, length) for one in _draws(evidence)])
    return HalfLife(*np.quantile(lives, _quantiles(level), method="nearest").tolist())


def _half_lives(draws: Models, length: int) -> Array:
    responses = draws.responses(length)
    within = length - np.argmax(responses[:, ::-1] >= 0.5, axis=1)
    with np.errstate(over="ignore"):
        beyond = np.maximum(2 * responses[:, -1], 1) ** (1 / np.maximum(1 - draws.d, 1e-9))
        return np.where(draws.d < 1, np.ceil(within * beyond), np.inf)


def _draws(evidence: Evidence) -> list[Models]:
    return evidence.draws(N_DRAWS, WHOLE_ORDERS)


def _quantiles(level: float) -> list[float]:
    return [0.5, (1 - level) / 2, (1 + level) / 2]
