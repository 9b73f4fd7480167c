"""Fitting the trend, the scale and the dynamics, for a given d."""

from dataclasses import replace

import numpy as np

from .._numerics import Array
from .._numerics.filter import STATIONARY_BELOW, rows_spent_on_level
from .._numerics.fpca import principal_components
from .._numerics.projection import interpolated
from .._numerics.sieve import Sieve
from .._released.staircase import is_staircase
from ..bootstrap._sieve import fit_checked_sieve
from ._model import Farfima, drift_statistic, filtered, fit_trend, recent_trend
from ._passing_noise import fit_passing_noise
from ._recency import TINY, recency_weights, scale_span
from ._shrinkage import shrink_cross_effects
from ._volatility import volatility

LIKELY_DRIFT, CLEAR_DRIFT = 1.4, 4.0  # standard errors
# A d above 1 makes recent steps persist, and so does a drift that follows recent steps. A model
# with both in full would extrapolate a recent bend twice, so it keeps this share of d - 1.
EXCESS_KEPT = 0.35
LASTING_SPAN = 12
ROWS_PER_COMPONENT = 8
SPANS_KEPT = 3  # of rows, for the dynamics; but at least half of them


def shows_drift(curves: Array, d: float) -> bool:
    return drift_statistic(curves, d) > (CLEAR_DRIFT if d < STATIONARY_BELOW else LIKELY_DRIFT)


def shows_any_drift(curves: Array, d: float) -> bool:
    """Look for a drift in the leading score, and in the mean over the grid, which has less noise.

    With d above 1, a steady drift could pass for one long swing, so the test takes d as 1 at most.
    """
    d, mean = min(d, 1.0), curves.mean(axis=1, keepdims=True)
    return shows_drift(curves, d) or (bool(np.ptp(mean)) and shows_drift(mean, d))


def fit_steady(curves: Array, d: float, drifts: bool, keep: int | float, orders: range) -> Farfima:
    """Fit one drift and one set of dynamics to the whole history."""
    trend, scales = fit_trend(curves, d, drifts)
    steps = filtered(curves, trend, d)[-len(scales) :] / scales[:, None]
    return Farfima(d, trend, _dynamics(steps, keep, orders), float(scales[-1]))


def fit_adaptive(
    curves: Array, d: float, drifts: bool, keep: int | float, orders: range, unusual: Array
) -> Farfima:
    """Fit a model in which recent rows count the most, and noise passes.

    The `unusual` rows were filled in or hold a jump, so their steps are never drawn as shocks.
    """
    ordinary = np.where(unusual, 0.0, 1.0) if unusual.mean() < 0.8 else np.ones(len(unusual))
    if drifts and d >= STATIONARY_BELOW:
        trend, d = recent_trend(curves, ordinary), min(d, 1 + EXCESS_KEPT * (d - 1))
    else:
        trend = fit_trend(curves, d, drifts)[0]
    spent, steps = rows_spent_on_level(d), filtered(curves, trend, d)
    ordinary = ordinary[spent:]
    if is_staircase(curves):
        scales, span = np.ones((len(ordinary), 1)), np.inf
    else:
        scales = volatility(interpolated(np.abs(steps[spent:]), ordinary == 0))[:, None]
        span = scale_span(steps[spent:] / scales, ordinary)
    weights = ordinary * recency_weights(len(scales), span) + TINY
    noise = fit_passing_noise(steps[spent:] / scales, weights, d) if spent else None
    if noise is not None and trend.bend is None:  # the first curve is no level where noise rules
        offset = np.mean(curves - trend.at(len(curves)), axis=0, keepdims=True)
        trend = replace(trend, level=trend.level + noise.passing(offset)[0])
        steps = filtered(curves, trend, d)
    surprises = (steps if noise is None else noise.surprises(steps, d))[spent:] / scales
    count = int(min(max(SPANS_KEPT * span, len(scales) / 2, 4 * orders[0] + 4), len(scales)))
    recent = surprises[-count:]
    if isinstance(keep, float) and recent.any():
        keep = min(principal_components(recent, keep).rank, max(count // ROWS_PER_COMPONENT, 1))
    sieve = _dynamics(recent, keep, orders)
    chances = weights[-len(sieve.shocks) :]
    chances = chances / chances.sum()
    lasting_scale = (
        1.0
        if noise is None
        else _lasting_scale(surprises - noise.passing(surprises), ordinary, chances)
    )
    return Farfima(d, trend, sieve, scales[-1].item(), noise, chances, lasting_scale)


def _lasting_scale(lasting: Array, ordinary: Array, chances: Array) -> float:
    """Return the recent size of the shocks that last, over that of the rows that paths draw.

    The common scale follows the noise, which grows as a population's deaths become rare.
    """
    squares = np.mean(lasting**2, axis=1)
    span = max(LASTING_SPAN, np.sqrt(len(squares)))
    recent = np.average(squares, weights=ordinary * recency_weights(len(squares), span) + TINY)
    return float(np.sqrt(recent / (chances @ squares[-len(chances) :] + TINY)))


def _dynamics(steps: Array, keep: int | float, orders: range) -> Sieve:
    sieve = fit_checked_sieve(steps.copy(), keep, orders)
    scores = (steps - sieve.mean) @ sieve.functions.T
    return replace(sieve, var=shrink_cross_effects(scores, sieve.var))
