"""Forecasts from a level, a drift, the fractional filter and a sieve."""

from dataclasses import dataclass, replace

import numpy as np

from .._numerics import Array
from .._numerics.filter import filter_weights, fractional_difference, level_curve, prefilter
from .._numerics.fpca import bartlett_window, moving_sums, principal_components
from .._numerics.sieve import Sieve
from .._numerics.var import one_step_predictions
from ._grid_noise import GridNoise, fit_grid_noise
from ._recency import SHORTEST_SCALE_SPAN, are_ordinary, drift_span, local_means, recency_weights
from ._volatility import volatility

REWEIGHTINGS = 2


@dataclass
class Trend:
    """The line ``level + drift * t``, with t = 0 at the first curve, and any bend before it."""

    level: Array
    drift: Array
    information: float  # the drift's variance is the standardised curves' over this
    bend: Array | None = None  # added to the training rows, and zero by the last

    def at(self, length: int) -> Array:
        line = self.level + np.arange(length)[:, None] * self.drift
        if self.bend is not None:
            line[: len(self.bend)] += self.bend[:length]
        return line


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


def recent_trend(curves: Array) -> Trend:
    """Return the trend whose step is the mean step nearby, cleared of jumps and of noise."""
    steps = np.diff(curves, axis=0)
    ordinary = are_ordinary(steps).astype(float)
    weights = ordinary * recency_weights(len(steps), SHORTEST_SCALE_SPAN)
    weights /= weights.sum()
    about_drift = (steps - local_means(steps, ordinary, SHORTEST_SCALE_SPAN)) * ordinary[:, None]
    noise = fit_grid_noise(about_drift, weights)
    passing = noise.passing(noise.surprises(about_drift))
    steps = steps - np.diff(passing, axis=0, prepend=0)
    span = drift_span(steps, ordinary)
    drifts = local_means(steps, ordinary, span)
    path = np.cumsum(np.vstack([curves[0], drifts]), axis=0)
    information = np.sum(np.exp(-np.arange(len(steps)) / span))
    line = Trend(path[-1] - len(steps) * drifts[-1], drifts[-1], float(information))
    return replace(line, bend=path - line.at(len(path)))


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
    noise: GridNoise | None = None
    chances: Array | None = None  # of drawing each residual; by default, equal

    def one_step(self, history: Array) -> Array:
        """Predict each row: the filter's first weight is 1, so its error is the filtered row's."""
        surprises, functions = (
            self._surprises(filtered(history, self.trend, self.d)),
            self.sieve.functions,
        )
        scores = one_step_predictions(surprises @ functions.T, self.sieve.var.coefficients)
        return history - surprises + scores @ functions

    def forecast(self, history: Array, horizon: int) -> Array:
        steps, functions = filtered(history, self.trend, self.d), self.sieve.functions
        surprises, order = self._surprises(steps), len(self.sieve.start)
        recent = np.pad(surprises[-order:], ((max(order - len(steps), 0), 0), (0, 0))) @ functions.T
        scores = self.sieve.recursion.run(recent, np.zeros((1, horizon, len(functions))))
        ahead = scores[0, -horizon:] @ functions
        ahead = ahead - self.passing(np.vstack([surprises[-1], ahead[:-1]]))
        whole = fractional_difference(np.vstack([steps, ahead]), -self.d)
        return (whole + self.trend.at(len(whole)))[-horizon:]

    def passing(self, surprises: Array) -> Array:
        return np.zeros_like(surprises) if self.noise is None else self.noise.passing(surprises)

    @property
    def inflation(self) -> float:
        """The variance of a new error over that of the residuals."""
        order, width, _ = self.sieve.var.coefficients.shape
        count, spent = len(self.sieve.shocks), order * width + 1
        return (count + spent) / max(count - spent, 1)

    def ramp(self, n_curves: int, horizon: int) -> Array:
        """Return the filtered line: an error in the drift acts like one shock in step with it."""
        time = np.arange(n_curves + horizon, dtype=float)[:, None]
        if self.trend.bend is not None:  # the drift is in doubt now, and will go on changing
            ahead = 1 + time[:horizon]
            return fractional_difference(
                ahead * np.sqrt(1 + ahead / self.trend.information / 3), self.d
            )
        return fractional_difference(time - level_curve(time[:n_curves], self.d), self.d)[n_curves:]

    def _surprises(self, steps: Array) -> Array:
        return steps if self.noise is None else self.noise.surprises(steps)

    def forecast_deviation(self, n_curves: int, horizon: int) -> Array:
        """Return the standard deviation of each forecast's error, with that of the parameters."""
        sieve = self.sieve
        order, width, _ = sieve.var.coefficients.shape
        impulses = np.zeros((width, horizon, width))
        impulses[:, 0] = np.linalg.qr(sieve.shocks, mode="r") * np.sqrt(
            self.inflation / len(sieve.shocks)
        )
        responses = sieve.recursion.run(np.zeros((order, width)), impulses)[:, order:]
        variance = np.outer(filter_weights(-self.d, horizon) ** 2, sieve.remainders.var(axis=0))
        for response in responses:
            variance += (fractional_difference(response, -self.d) @ sieve.functions) ** 2
        variance = variance.cumsum(axis=0)
        share_from_drift = (
            np.cumsum(self.ramp(n_curves, horizon) ** 2, axis=0) / self.trend.information
        )
        return np.sqrt(variance * (self.latest_scale**2 + share_from_drift))
