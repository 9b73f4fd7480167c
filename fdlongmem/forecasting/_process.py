"""Series under a sample of models: their innovations, their forecasts and their paths' errors.

Each model is a causal filter, which turns the series less its line into innovations.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy import linalg
from scipy.special import voigt_profile

from .._model.draws import PERSISTENCE, Models
from .._model.filtered import LEVEL, SLOPE, FilteredFit
from .._model.whitening import LAGS
from .._numerics import Array
from .._numerics.filter import causal_filter
from ._prior import drift_scales

NUDGE = 0.1  # standard errors: the step of a numerical derivative


class Future(NamedTuple):
    weights: Array  # of the models
    means: Array  # (models, series, horizon)
    responses: Array  # (models, horizon): to an innovation
    line_responses: Array  # (models, 2, horizon): to the line's two errors, of unit variance

    @property
    def mean(self) -> Array:
        return np.tensordot(self.weights, self.means, 1)

    def variances(self, deviations: Array) -> Array:
        """Return those of each series' errors, given its innovations' deviation."""
        of_unit = np.cumsum(self.responses**2, axis=1) + np.sum(self.line_responses**2, axis=1)
        between = np.tensordot(self.weights, (self.means - self.mean) ** 2, 1)
        return deviations**2 * (self.weights @ of_unit) + between

    def errors(self, shocks: Array, of_line: Array, models: Array, part: slice) -> Array:
        """Return paths less the mean, as (series, paths, horizon), each under its own model."""
        errors, offsets = np.empty_like(shocks), self.means[:, part] - self.mean[part]
        for model in np.unique(models):
            own = np.flatnonzero(models == model) if len(self.weights) > 1 else slice(None)
            lasting = of_line[:, own] @ self.line_responses[model].astype("f4")
            lasting += offsets[model][:, None].astype("f4")
            errors[:, own] = convolved(shocks[:, own], self.responses[model]) + lasting
        return errors


class Process:
    """Series that share their models. Rows count by their `weights` in fitting the line."""

    weights: Array | None = None  # in models that were pickled without them
    _latest: Future | None = None

    def __init__(self, series: Array, spectra: Models, weights: Array) -> None:
        self.series, self.spectra, length = series, spectra, series.shape[1]
        self.weights = weights
        fit = FilteredFit(spectra, series, weights, np.arange(length))
        self._lines, self._roots = _under_the_drifts_prior(fit, drift_scales(spectra.change))
        innovations = fit.innovations(self._lines)
        self.innovations = np.tensordot(spectra.weights, innovations, 1)
        squares = self.innovations**2 * (spectra.weights @ fit.weights)
        self.deviations = np.sqrt(squares.mean(axis=1))

        # The changing drift's covariance with each innovation fades as its own memory does.
        fading = PERSISTENCE ** np.arange(length)
        gains = spectra.change * (fit.whitening.cumsum(axis=1) @ fading) / fit.filters.variances
        drifts = self._lines[..., SLOPE] + gains[:, None] * (innovations @ fading[::-1])
        self.level = spectra.weights @ self._lines[..., LEVEL]
        self.drift = spectra.weights @ drifts

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_latest"}

    def on(self, series: Array) -> "Process":
        """Return the same models of a series that starts alike, but may be longer or shorter."""
        weights, length = np.ones(1) if self.weights is None else self.weights, series.shape[1]
        return Process(series, self.spectra, np.pad(weights, (0, length), "edge")[:length])

    def mean_filter(self, length: int, power: int = -1) -> Array:
        """Return the models' mean filter, or with a power of 1 their mean response."""
        return self.spectra.weights @ self.spectra.filters().weights(length, power)

    def future(self, horizon: int) -> Future:
        """Return the forecasts. The last is kept, since a band asks for it several times."""
        known = self._latest
        if known is None or known.responses.shape[1] != horizon:
            self._latest = known = self._future(horizon)
        return known

    def _future(self, horizon: int) -> Future:
        """Forecast each series less its line, by the values whose innovations would be zero.

        A future of zeros has some innovations, and the forecast is minus the response to those
        (Box and Jenkins 1970). The line's columns are forecast alike, and what that misses of them
        carries the line and its errors.
        """
        filters, length = self.spectra.filters(), self.series.shape[1]
        line = np.array([np.ones(length + horizon), np.arange(length + horizon)])
        responses = filters.weights(horizon, 1)
        past = np.pad(np.vstack([line[:, :length], self.series]), ((0, 0), (0, horizon)))
        if_zero = causal_filter(filters.weights(length + horizon)[:, None])(past)[..., length:]
        of_line, of_series = np.split(-causal_filter(responses[:, None])(if_zero), [2], axis=1)
        missed = line[:, length:] - of_line
        means = of_series + self._lines @ missed
        return Future(self.spectra.weights, means, responses, self._roots @ missed)


def _under_the_drifts_prior(fit: FilteredFit, scales: Array) -> tuple[Array, Array]:
    """Return the lines' posterior means, and roots of their covariance, under a Cauchy slope.

    The estimated slope b has the standard error s, and its marginal density m is a Voigt profile.
    By Tweedie's formula (Efron 2011), the slope's posterior has the mean b + s^2 (log m)'(b) and
    the variance s^2 + s^4 (log m)''(b). The level follows by its regression on the slope.
    """
    covariance = fit.roots.swapaxes(1, 2) @ fit.roots
    of_slope = covariance[:, SLOPE, SLOPE] + 1e-300
    regression = covariance[:, SLOPE] / of_slope[:, None]
    deviations = np.sqrt(fit.sums_of_squares() / fit.weights.shape[1]) + 1e-150
    errors = deviations * np.sqrt(of_slope)[:, None] + 1e-300

    # In standard errors. The prior's unit is the innovation of the fractional part alone.
    ratios = fit.coefficients[..., SLOPE] / errors
    widths = np.minimum(scales / np.sqrt(fit.filters.variances * of_slope), 1e6)[:, None]
    below, at, above = (
        np.log(voigt_profile(ratios + step, 1, widths) + 1e-300) for step in (-NUDGE, 0, NUDGE)
    )
    moves = errors * (above - below) / (2 * NUDGE)
    shares = np.maximum(1 + (above - 2 * at + below) / NUDGE**2, 0).mean(axis=1)

    roots = np.zeros_like(covariance)
    given_the_slope = covariance[:, LEVEL, LEVEL] - regression[:, LEVEL] ** 2 * of_slope
    roots[:, 0, LEVEL] = np.sqrt(np.maximum(given_the_slope, 0))
    roots[:, 1] = regression * np.sqrt(shares * of_slope)[:, None]
    return fit.coefficients + moves[..., None] * regression[:, None], roots


def convolved(series: Array, weights: Array) -> Array:
    """Filter along the last axis. For short series a matrix is quicker than the FFT."""
    if len(weights) > LAGS:
        return causal_filter(weights)(series)
    matrix = np.triu(linalg.toeplitz(weights)).astype(series.dtype)
    return (series.reshape(-1, len(weights)) @ matrix).reshape(series.shape)
