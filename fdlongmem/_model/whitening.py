"""The causal filter that turns a series into its innovations, given its spectrum."""

from collections.abc import Callable
from functools import cached_property

import numpy as np
from scipy import fft

from .._numerics import Array
from .._numerics.filter import causal_filter, filter_weights
from .._numerics.spectra import log_memory_factor
from .bands import bands_of

LAGS = 512  # of one of `Filters`, once its fractional difference is taken out
CEPSTRUM_FREQUENCIES = np.pi * (np.arange(LAGS) + 0.5) / LAGS


class Filters:
    """Wold's factors of several spectra, from the cepstrum of what (1 - L)^d leaves of each.

    If that part's log is c_0 + 2 sum c_k cos(k frequency), the innovations have the variance
    exp(c_0), and the response to one is (1 - L)^-d exp(sum c_k L^k) (Kolmogorov 1941).
    """

    def __init__(self, spectra: Array, d: Array) -> None:
        logs = np.log(spectra) - np.outer(d, log_memory_factor(CEPSTRUM_FREQUENCIES))
        cepstrum = fft.dct(logs) / (2 * LAGS)
        self.variances, cepstrum[:, 0] = np.exp(cepstrum[:, 0]), 0
        self._response, self._d = np.exp(fft.rfft(cepstrum, 2 * LAGS)), d

    def weights(self, length: int, power: int = -1) -> Array:
        """Return each filter's coefficients, or with a power of 1 its response to a shock."""
        short = fft.irfft(self._response if power > 0 else 1 / self._response)
        short[:, 0] = 1
        short = np.pad(short[:, : min(length, LAGS)], ((0, 0), (0, max(length - LAGS, 0))))
        return causal_filter(short)(filter_weights(-power * self._d, length))


class Whitening:
    """(1 - L)^d, times the minimum-phase filter that has the rest of the precision as its gain."""

    def __init__(self, precision: Array, d: float, length: int) -> None:
        frequencies, half = bands_of(length).frequencies, fft.next_fast_len(length, real=True)
        log_gains = (np.log(precision) + d * log_memory_factor(frequencies)) / 2
        cepstrum = fft.irfft(np.interp(np.linspace(0, np.pi, half + 1), frequencies, log_gains))
        self._log_response, self._d, self._length = (
            fft.rfft(2 * cepstrum[:half], 2 * half),
            d,
            length,
        )
        self._log_response -= cepstrum[0]

    def weights(self, power: int = 1) -> Array:
        """Return the filter's coefficients, or with a power of -1 the response to a shock."""
        short = fft.irfft(np.exp(power * self._log_response))[: self._length]
        return causal_filter(short)(filter_weights(power * self._d, self._length))

    def innovations(self, series: Array) -> Array:
        """Return them with unit variance. A line stands in for the rows before the first."""
        rows = np.vstack([series, np.vander(np.linspace(0, 1, self._length), 2).T])
        whitened = self._whiten(rows)
        return _less(whitened[:1], whitened[1:])[0]

    def evened(self, rows: Array, scale: Array) -> Array:
        """Return each row as it would be if its innovations were divided by the scale."""
        whitened = self._whiten(np.vstack([rows, np.ones(self._length)])) / scale
        return self._undo(_less(whitened[:-1], whitened[-1:]))

    @cached_property
    def _whiten(self) -> Callable[[Array], Array]:
        return causal_filter(self.weights())

    @cached_property
    def _undo(self) -> Callable[[Array], Array]:
        return causal_filter(self.weights(-1))


def _less(rows: Array, others: Array) -> Array:
    others = others / np.linalg.norm(others, axis=1, keepdims=True)
    return rows - rows @ others.T @ np.linalg.pinv(others @ others.T) @ others
