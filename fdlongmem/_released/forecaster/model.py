"""Forecasts from a level, a drift, the fractional filter and a sieve."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..._numerics import Array
from ..._numerics.filter import filter_weights, fractional_difference, level_curve, prefilter
from ..._numerics.fpca import bartlett_window, moving_sums, principal_components
from ..._numerics.sieve import Sieve
from ..._numerics.var import one_step_predictions
from .grid_noise import GridNoise
from .passing_noise import PassingNoise
from .volatility import volatility

REWEIGHTINGS = 2


@dataclass
class Trend:
    """The line ``level + drift * t``, with t = 0 at the first curve, and any bend before it."""

    level: Array
    drift: Array
    information: float  # the drift's variance is the standardised curves' over this
    bend: Array | None = None  # added to the training rows, and zero by the last
    wander: Array | None = None  # the standard deviation of a change in the whole curve's drift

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
    noise: PassingNoise | GridNoise | None = None
    chances: Array | None = None  # of drawing each residual; by default, equal
    lasting_scale: float = 1.0  # a further factor on future shocks that last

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
        surprises = np.vstack([surprises, scores[0, -horizon:] @ functions])

        def integrate(series: Array) -> Array:
            return fractional_difference(series.T, -self.d).T

        whole = self.response(surprises.T, self.passing(surprises).T, integrate).T
        return (whole + self.trend.at(len(whole)))[-horizon:]

    def continued(self, history: Array, length: int) -> Array:
        """Return the history, followed by forecasts up to a length."""
        count = length - len(history)
        return np.vstack([history, self.forecast(history, count)]) if count > 0 else history

    def response(
        self, surprises: Array, passing: Array, integrate: Callable[[Array], Array]
    ) -> Array:
        """Return the curves that surprises give, with time on the last axis."""
        if self.noise is None:
            return integrate(surprises)
        return self.noise.response(surprises, passing, integrate)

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
        return steps if self.noise is None else self.noise.surprises(steps, self.d)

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
