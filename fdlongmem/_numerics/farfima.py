"""Forecasts from a level, a drift, the fractional filter and a sieve."""

from dataclasses import dataclass

import numpy as np

from . import Array
from .filter import filter_weights, fractional_difference, level_curve, prefilter
from .fpca import bartlett_window, moving_sums, principal_components
from .sieve import Sieve
from .var import one_step_predictions
from .volatility import volatility

REWEIGHTINGS = 2


@dataclass
class Trend:
    """The line ``level + drift * t``, with t = 0 at the first curve."""

    level: Array
    drift: Array
    information: float  # the drift's variance is the standardised curves' over this

    def at(self, length: int) -> Array:
        return self.level + np.arange(length)[:, None] * self.drift


def fit_trend(curves: Array, d: float, with_drift: bool) -> tuple[Trend, Array]:
    """Return the trend, and the volatility of the prefiltered curves about it.

    The drift is fitted after filtering, where the errors have short memory, by least squares
    weighted for the volatility.
    """
    steps = prefilter(curves, d)
    if not with_drift:
        return Trend(level_curve(curves, d), np.zeros(curves.shape[1]), np.inf), volatility(steps)
    time = np.arange(len(curves), dtype=float)[:, None]
    ramp, scales = prefilter(time, d)[:, 0], np.ones(len(steps))
    for _ in range(REWEIGHTINGS + 1):
        information = np.sum((ramp / scales) ** 2)
        drift = ramp / scales**2 @ steps / information
        scales = volatility(steps - np.outer(ramp, drift))
    return Trend(level_curve(curves - time * drift, d), drift, float(information)), scales


def drift_statistic(curves: Array, d: float) -> float:
    """Return the leading score's drift over its standard error."""
    score = principal_components(curves, 1).scores
    score = score / np.abs(score).max()
    trend, scales = fit_trend(score, d, True)
    left, window = standardised(score, trend, d, scales)[:, 0], bartlett_window(len(score))
    long_run_variance = np.sum(moving_sums(left, window) ** 2) / (window * len(left))
    return abs(trend.drift[0]) * np.sqrt(trend.information / (long_run_variance + 1e-300))


def filtered(curves: Array, trend: Trend, d: float) -> Array:
    return fractional_difference(curves - trend.at(len(curves)), d)


def standardised(curves: Array, trend: Trend, d: float, scales: Array) -> Array:
    return filtered(curves, trend, d)[-len(scales) :] / scales[:, None]


@dataclass
class Farfima:
    d: float
    trend: Trend
    sieve: Sieve  # of the standardised curves
    latest_scale: float

    def one_step(self, history: Array) -> Array:
        """Predict each row: the filter's first weight is 1, so its error is the filtered row's."""
        steps = filtered(history, self.trend, self.d)
        scores = one_step_predictions(steps @ self.sieve.functions.T, self.sieve.var.coefficients)
        return history - steps + scores @ self.sieve.functions

    def forecast(self, history: Array, horizon: int) -> Array:
        steps, functions = filtered(history, self.trend, self.d), self.sieve.functions
        recent = steps[-len(self.sieve.start) :] @ functions.T
        scores = self.sieve.recursion.run(recent, np.zeros((1, horizon, len(functions))))
        whole = fractional_difference(np.vstack([steps, scores[0, -horizon:] @ functions]), -self.d)
        return (whole + self.trend.at(len(whole)))[-horizon:]

    def forecast_deviation(self, n_curves: int, horizon: int) -> Array:
        """Return the standard deviation of each forecast's error, with that of the parameters."""
        sieve = self.sieve
        order, width, _ = sieve.var.coefficients.shape
        count, spent = len(sieve.shocks), order * width + 1
        inflation = (count + spent) / max(count - spent, 1)
        impulses = np.zeros((width, horizon, width))
        impulses[:, 0] = np.linalg.qr(sieve.shocks, mode="r") * np.sqrt(inflation / count)
        responses = sieve.recursion.run(np.zeros((order, width)), impulses)[:, order:]
        variance = np.outer(filter_weights(-self.d, horizon) ** 2, sieve.remainders.var(axis=0))
        for response in responses:
            variance += (fractional_difference(response, -self.d) @ sieve.functions) ** 2
        # An error in the drift acts like one shock repeated at every step, in step with the ramp.
        time = np.arange(n_curves + horizon, dtype=float)[:, None]
        ramp = fractional_difference(time - level_curve(time[:n_curves], self.d), self.d)
        variance = variance.cumsum(axis=0)
        share_from_drift = np.cumsum(ramp[n_curves:] ** 2, axis=0) / self.trend.information
        return np.sqrt(variance * (self.latest_scale**2 + share_from_drift))
