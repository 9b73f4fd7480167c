"""Fitting one drift and one autoregression to the whole history, for a given d."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..._numerics import Array
from ..._numerics.filter import STATIONARY_BELOW, prefilter
from ..._numerics.projection import RANK_TOLERANCE
from ..._numerics.sieve import Sieve
from ...detrending._terms import Terms
from .model import Farfima, drift_statistic, filtered, fit_trend
from .shrinkage import shrink_cross_effects
from .volatility import volatility

LIKELY_DRIFT, CLEAR_DRIFT = 1.4, 4.0  # standard errors


def sizes_of_terms(curves: Array, terms: Terms, d: float) -> Array:
    """Fit the terms after filtering. A line is left in the curves, for the drift to follow."""
    line, columns = np.linspace(-1, 1, len(curves)), terms.at()
    design = prefilter(np.vstack([line, columns[terms.degree > 0 :]]).T, d)
    if d < STATIONARY_BELOW:
        design = np.column_stack([np.ones(len(design)), design])
    steps = prefilter(curves, d)
    scale = np.ones((len(steps), 1))
    for _ in range(2):
        solution = np.linalg.lstsq(design / scale, steps / scale, rcond=RANK_TOLERANCE)[0]
        scale = volatility(steps - design @ solution)[:, None]
    coefficients = solution[len(solution) - len(columns) :]
    coefficients[: int(terms.degree > 0)] = 0
    return coefficients


def fit_steady(
    curves: Array, d: float, drifts: bool | None, fit_sieve: Callable[[Array], Sieve]
) -> Farfima:
    if drifts is None:
        needed = CLEAR_DRIFT if d < STATIONARY_BELOW else LIKELY_DRIFT
        drifts = drift_statistic(curves, d) > needed
    trend, scales = fit_trend(curves, d, drifts)
    steps = filtered(curves, trend, d)[-len(scales) :] / scales[:, None]
    sieve = fit_sieve(steps.copy())
    scores = (steps - sieve.mean) @ sieve.functions.T
    sieve = replace(sieve, var=shrink_cross_effects(scores, sieve.var))
    return Farfima(d, trend, sieve, float(scales[-1]))
