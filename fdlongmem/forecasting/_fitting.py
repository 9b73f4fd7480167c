"""Fitting the trend, the scale and the dynamics, for a given d."""

from dataclasses import replace

from .._numerics import Array
from .._numerics.filter import STATIONARY_BELOW, rows_spent_on_level
from .._numerics.fpca import principal_components
from .._numerics.sieve import Sieve
from ..bootstrap._sieve import fit_checked_sieve
from ._grid_noise import fit_grid_noise
from ._model import Farfima, drift_statistic, filtered, fit_trend, recent_trend
from ._recency import are_ordinary, recency_weights, scale_span
from ._shrinkage import shrink_cross_effects
from ._volatility import volatility

LIKELY_DRIFT, CLEAR_DRIFT = 1.4, 4.0  # standard errors
# A d above 1 makes recent steps persist, and so does a drift that follows recent steps. A model
# with both in full would extrapolate a recent bend twice, so it keeps this share of d - 1.
EXCESS_KEPT = 0.5
ROWS_PER_COMPONENT = 8
SPANS_KEPT = 3  # of rows, for the dynamics; but at least half of them


def shows_drift(curves: Array, d: float) -> bool:
    return drift_statistic(curves, d) > (CLEAR_DRIFT if d < STATIONARY_BELOW else LIKELY_DRIFT)


def fit_steady(curves: Array, d: float, drifts: bool, keep: int | float, orders: range) -> Farfima:
    """Fit one drift and one set of dynamics to the whole history."""
    trend, scales = fit_trend(curves, d, drifts)
    steps = filtered(curves, trend, d)[-len(scales) :] / scales[:, None]
    return Farfima(d, trend, _dynamics(steps, keep, orders), float(scales[-1]))


def fit_adaptive(
    curves: Array, d: float, drifts: bool, keep: int | float, orders: range
) -> Farfima:
    """Fit a model in which recent rows count the most, jumps not at all, and noise passes."""
    if drifts and d >= STATIONARY_BELOW:
        trend, d = recent_trend(curves), min(d, 1 + EXCESS_KEPT * (d - 1))
    else:
        trend = fit_trend(curves, d, drifts)[0]
    steps = filtered(curves, trend, d)[rows_spent_on_level(d) :]
    ordinary = are_ordinary(steps).astype(float)
    steps = steps * ordinary[:, None]
    scales = volatility(steps)[:, None]
    span = scale_span(steps / scales, ordinary)
    weights = ordinary * recency_weights(len(steps), span)
    noise = fit_grid_noise(steps / scales, weights / weights.sum())
    count = int(min(max(SPANS_KEPT * span, len(steps) / 2, 4 * orders[0] + 4), len(steps)))
    recent = (noise.surprises(steps) / scales)[-count:]
    if isinstance(keep, float) and recent.any():
        keep = min(principal_components(recent, keep).rank, max(count // ROWS_PER_COMPONENT, 1))
    sieve = _dynamics(recent, keep, orders)
    chances = weights[-len(sieve.shocks) :]
    kept_noise = noise if noise.shares.any() else None
    return Farfima(d, trend, sieve, scales[-1].item(), kept_noise, chances / chances.sum())


def _dynamics(steps: Array, keep: int | float, orders: range) -> Sieve:
    sieve = fit_checked_sieve(steps.copy(), keep, orders)
    scores = (steps - sieve.mean) @ sieve.functions.T
    return replace(sieve, var=shrink_cross_effects(scores, sieve.var))
