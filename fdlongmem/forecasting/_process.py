"""Series under a sample of models: their innovations, their forecasts and their paths' errors.

Each model is a causal filter, which turns the series less its line into innovations.
"""

from typing import NamedTuple

import numpy as np
from scipy import linalg

from .._model.draws import Draws
from .._model.whitening import CEPSTRUM_FREQUENCIES, LAGS, Filters
from .._numerics import Array
from .._numerics.filter import causal_filter
from ._spectra import PERSISTENCE, Spectra, changing_drift

FIRST_ROWS = 0.01  # the weight of innovations whose autoregression reaches before the first row


def filters_of(spectra: Spectra) -> Filters:
    frequencies, d = CEPSTRUM_FREQUENCIES, spectra.d
    whole = Draws(d, spectra.polynomials, 0 * d, spectra.noise).spectra(frequencies)
    whole += np.outer(spectra.change, changing_drift(frequencies))
    return Filters(
        whole, np.maximum(d, np.select([spectra.change > 0, spectra.noise > 0], [1, 0], d))
    )


class Future(NamedTuple):
    weights: Array  # of the models
    means: Array  # (models, series, horizon)
    responses: Array  # (models, horizon): to an innovation
    doubts: Array  # (models, 2, horizon): responses to the errors in the line, of unit variance

    @property
    def mean(self) -> Array:
        return np.tensordot(self.weights, self.means, 1)

    def errors(self, shocks: Array, of_line: Array, models: Array, part: slice) -> Array:
        """Return paths less the mean, as (series, paths, horizon), each under its own model."""
        errors, offsets = np.empty_like(shocks), self.means[:, part] - self.mean[part]
        for model in np.unique(models):
            own = np.flatnonzero(models == model) if len(self.weights) > 1 else slice(None)
            lasting = of_line[:, own] @ self.doubts[model].astype("f4")
            lasting += offsets[model][:, None].astype("f4")
            errors[:, own] = convolved(shocks[:, own], self.responses[model]) + lasting
        return errors


class Process:
    """Series that share their models. Rows count by their `weights` in fitting the line."""

    def __init__(self, series: Array, spectra: Spectra, weights: Array) -> None:
        self.series, self.spectra, length = series, spectra, series.shape[1]
        filters = filters_of(spectra)
        whitening = filters.weights(length)
        filtered = causal_filter(whitening[:, None])(np.vstack([_line(length), series]))
        design, data = filtered[:, :2], filtered[:, 2:]
        design[:, 1] *= spectra.drifts[:, None]
        weights = weights * np.where(np.arange(length) < self.orders[:, None], FIRST_ROWS, 1)
        weighted = design * weights[:, None]
        grams = weighted @ design.swapaxes(1, 2)
        grams[:, 1, 1] += ~spectra.drifts
        grams *= 1 + 1e-10 * np.eye(2)
        self._roots = np.linalg.inv(np.linalg.cholesky(grams))
        self._lines = np.linalg.solve(grams, weighted @ data.swapaxes(1, 2)).swapaxes(1, 2)
        self._roots[:, :, 1] *= spectra.drifts[:, None]
        innovations = data - self._lines @ design
        self.innovations = np.tensordot(spectra.weights, innovations, 1)
        self.deviations = np.sqrt(
            np.mean(self.innovations**2 * (spectra.weights @ weights), axis=1)
        )

        fading = PERSISTENCE ** np.arange(length)
        gains = spectra.change * (whitening.cumsum(axis=1) @ fading) / filters.variances
        drifts = self._lines[..., 1] + gains[:, None] * (innovations @ fading[::-1])
        self.level, self.drift = spectra.weights @ self._lines[..., 0], spectra.weights @ drifts

    @property
    def orders(self) -> Array:
        """The order of each model's autoregression, which is at least 1."""
        is_there = self.spectra.polynomials != 0
        return np.maximum(is_there.shape[1] - 1 - is_there[:, ::-1].argmax(axis=1), 1)

    def whitening(self, length: int) -> Array:
        return self.spectra.weights @ filters_of(self.spectra).weights(length)

    def future(self, horizon: int) -> Future:
        filters, length = filters_of(self.spectra), self.series.shape[1]
        line, responses = _line(length + horizon), filters.weights(horizon, 1)
        past = np.pad(np.vstack([line[:, :length], self.series]), ((0, 0), (0, horizon)))
        owed = causal_filter(filters.weights(length + horizon)[:, None])(past)[..., length:]
        carried = -causal_filter(responses[:, None])(owed)
        of_line = line[:, length:] - carried[:, :2]
        means = carried[:, 2:] + self._lines @ of_line
        return Future(self.spectra.weights, means, responses, self._roots @ of_line)


def convolved(series: Array, weights: Array) -> Array:
    """Filter along the last axis. For short series a matrix is quicker than the FFT."""
    if len(weights) > LAGS:
        return causal_filter(weights)(series)
    matrix = np.triu(linalg.toeplitz(weights)).astype(series.dtype)
    return (series.reshape(-1, len(weights)) @ matrix).reshape(series.shape)


def _line(length: int) -> Array:
    return np.array([np.ones(length), np.arange(length)])
