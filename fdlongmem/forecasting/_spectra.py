"""The forecaster's prior, as a table of spectra, and a sample from its posterior.

In units of the fractional process's innovations, the spectrum of a direction is

    |1 - z|^-2d / |ar(z)|^2 + noise + change (1 - PERSISTENCE^2) / |(1 - z) (1 - PERSISTENCE z)|^2.

The last part is a drift that changes, with the variance `change`. A constant drift is a line.
"""

from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.special import softmax, voigt_profile

from .._model.autoregression import autoregressions
from .._model.bands import bands_of, trusted
from .._model.prior import gain
from .._numerics import Array
from .._numerics.memory_grid import log_sum
from .._numerics.spectra import log_memory_factor

ROOTS = {
    0: 0.5,
    -0.6: 0.02,
    -0.3: 0.06,
    0.2: 0.08,
    0.4: 0.08,
    0.6: 0.06,
    0.8: 0.05,
    0.9: 0.03,
    0.97: 0.02,
}
HIGHER_ORDERS = 0.1
NOISES = {0: 0.4, 1: 0.18, 4: 0.16, 16: 0.14, 64: 0.08, 512: 0.04}
CHANGES = {0: 0.45, 0.5: 0.15, 2.5: 0.2, 12: 0.2}
NO_DRIFT = 0.5  # of the models whose drift does not change
DRIFT_SIZE = 0.3  # innovations: the scale of a constant drift's Cauchy prior
PERSISTENCE = 0.97
MEMORY_MEAN, MEMORY_SPREAD = 0.6, 0.5
UNIT_ROOT = 0.3  # the prior probability that d is exactly 1


class Prior(NamedTuple):
    """What the user's settings leave of the prior."""

    d: tuple[float, ...]
    d_weights: tuple[float, ...]
    is_d_given: bool  # so that the data do not move its weights
    orders: range
    drifts: bool | None


class Spectra(NamedTuple):
    """Models of one direction, a row for each."""

    weights: Array
    d: Array
    polynomials: Array  # of the autoregression
    noise: Array
    change: Array
    drifts: Array  # whether there is a line

    @classmethod
    def white(cls) -> "Spectra":
        zero = np.zeros(1)
        return cls(np.ones(1), zero, np.ones((1, 1)), zero, zero, zero > 0)


def memory_prior(length: int) -> tuple[tuple[float, ...], tuple[float, ...]]:
    """Return values of d, which are closer for a long series, and their probabilities."""
    per_unit = 10 if length < 500 else 20
    d = np.arange(-0.4 * per_unit, 2 * per_unit + 1) / per_unit
    weights = softmax(-(((d - MEMORY_MEAN) / MEMORY_SPREAD) ** 2) / 2) * (
        1 - UNIT_ROOT
    ) + UNIT_ROOT * (d == 1)
    return tuple(d), tuple(weights)


class Posterior:
    """The table's weights given one series, or several that share a spectrum but for its scale.

    `cosines` is the cleaned transform, `counts` its coefficients in each band, and `rank` the
    direction's place, from 1.
    """

    def __init__(
        self,
        series: Array,
        cosines: Callable[[Array], Array],
        counts: Array,
        prior: Prior,
        rank: int,
    ) -> None:
        self.prior, length = prior, series.shape[1]
        self._log_prior = _log_drift_prior(prior.drifts, rank)[:, :, None, None, None]
        bands, counts = bands_of(length), np.maximum(counts, 1e-6)
        self._counts, share = trusted(counts), trusted(counts) / counts
        transformed = cosines(np.vstack([_drift_shapes(length), series]))
        shapes, x = transformed[:2], transformed[2:]
        self._xx = bands.add(x**2) * share
        self._ss = bands.add(shapes[[0, 0, 1]] * shapes[[0, 1, 1]]) * share
        self._xs = bands.add(shapes[:, None] * x) * share
        self._ends = (1 - PERSISTENCE**length) / 2

        roots = np.array(list(ROOTS), float)
        self._polynomials = np.tile(np.column_stack([roots**0, -roots]), (len(prior.d), 1, 1))
        logs = self._log_evidence(*_table(length, prior.d))
        logs += np.log(list(ROOTS.values()))[:, None]
        if prior.orders[-1] > 1:
            logs = self._with_higher_orders(logs, length)
        by_d = log_sum(np.moveaxis(logs, 2, -1).reshape(-1, len(prior.d)))
        logs += (np.log(prior.d_weights) - prior.is_d_given * by_d)[:, None, None]
        self.weights = softmax(logs)  # by drift, change, d, autoregression and noise

    @property
    def d_mass(self) -> Array:
        return self.weights.sum(axis=(0, 1, 3, 4))

    def sample(self, count: int) -> Spectra:
        """Return the models at evenly spaced quantiles of the table."""
        places = np.searchsorted(self.weights.cumsum(), (np.arange(count) + 0.5) / count)
        chosen, repeats = np.unique(places, return_counts=True)
        drifts, change, d, shape, noise = np.unravel_index(chosen, self.weights.shape)
        return Spectra(
            repeats / count,
            np.array(self.prior.d)[d],
            self._polynomials[d, shape],
            np.array(list(NOISES), float)[noise],
            np.array(list(CHANGES), float)[change],
            drifts == 1,
        )

    def _with_higher_orders(self, logs: Array, length: int) -> Array:
        """Add the likeliest autoregression at each d, which stands for all of order 2 or more."""
        frequencies = bands_of(length).frequencies
        memory = np.exp(np.outer(self.prior.d, log_memory_factor(frequencies)))[:, None]
        xl, ll = self._xs[0] / memory, self._ss[0] / memory
        slopes = xl.sum(axis=2, keepdims=True) / ll.sum(axis=2, keepdims=True)
        sums = np.maximum(self._xx / memory - 2 * slopes * xl + slopes**2 * ll, 1e-300)
        sums = np.mean(sums / sums.sum(axis=2, keepdims=True), axis=1)
        count = len(self._xx) * self._counts.sum()
        higher = autoregressions(sums, frequencies, length, count, self.prior.orders)
        own = self._log_evidence(*_spectra(memory / higher.inverse_shapes[:, None], frequencies))
        own += (higher.log_prior + np.log(HIGHER_ORDERS))[:, None, None]
        if self.prior.orders[0] > 1:
            self._polynomials = higher.polynomials[:, None]
            return own
        padding = (0, 0), (0, 0), (0, higher.polynomials.shape[1] - 2)
        listed = np.pad(self._polynomials, padding)
        self._polynomials = np.concatenate([listed, higher.polynomials[:, None]], axis=1)
        return np.concatenate([logs, own], axis=3)

    def _log_evidence(self, inverses: Array, log_spectra: Array) -> Array:
        """Return Whittle's likelihood times the prior of all but d and the autoregression.

        The scale, the line and the ends of a changing drift are summed out.
        """
        count, shape = self._counts.sum(), inverses.shape[:-1]
        sums = (
            np.vstack([self._xx, *self._xs, self._ss]) @ inverses.reshape(-1, inverses.shape[-1]).T
        )
        (xx, xl, xe), (ll, le, ee) = sums[:-3].reshape(3, -1, *shape), sums[-3:].reshape(3, *shape)
        change = np.array(list(CHANGES), float)[:, None, None, None]
        widening = 1 + change * self._ends * ee
        shrink = change * self._ends / widening
        xl, ll = xl - xe * le * shrink, ll - le**2 * shrink
        level = np.maximum(xx - xe**2 * shrink, 1e-14 * xx) + 1e-300
        sloping = np.maximum(level - xl**2 / ll, 1e-14 * xx) + 1e-300
        error, size = ll**-0.5, np.sqrt(DRIFT_SIZE**2 + change)
        density = voigt_profile(xl / ll / np.sqrt(sloping / count), error, size)
        line = np.log(np.sqrt(2 * np.pi) * error * density + 1e-300)
        logs = -count / 2 * np.log([level, sloping])
        logs[1] += line
        logs = (
            logs.sum(axis=1)
            - len(xx) * (log_spectra @ self._counts.astype("f4") + np.log(widening)) / 2
        )
        return logs + self._log_prior + np.log(list(NOISES.values()))


def _log_drift_prior(drifts: bool | None, rank: int) -> Array:
    """Return it by line and change. The odds of a changing drift fall as 1 / rank^2."""
    weights = np.outer([0, 1], list(CHANGES.values())) / rank**2
    weights[:, 0] = CHANGES[0] * np.array([NO_DRIFT, 1 - NO_DRIFT])
    if drifts is not None:
        weights[int(not drifts)] = 0
    return np.log(weights, out=np.full(weights.shape, -np.inf), where=weights > 0)


@lru_cache(maxsize=4)
def _table(length: int, d: tuple[float, ...]) -> tuple[Array, Array]:
    frequencies = bands_of(length).frequencies
    memory = np.exp(np.outer(d, log_memory_factor(frequencies)))[:, None]
    return _spectra(memory / gain(np.array(list(ROOTS), float), frequencies), frequencies)


def _spectra(signals: Array, frequencies: Array) -> tuple[Array, Array]:
    """Add each change and each noise. Return the spectra's inverses and their logs."""
    changes = np.multiply.outer(list(CHANGES), changing_drift(frequencies))[:, None, None, None]
    spectra = signals[:, :, None] + np.array(list(NOISES))[:, None] + changes
    return 1 / spectra, np.log(spectra, dtype="f4")


def changing_drift(frequencies: Array) -> Array:
    """Return the spectrum of the sum of an autoregression with unit variance."""
    return (1 - PERSISTENCE**2) / gain(np.array([1, PERSISTENCE]), frequencies).prod(axis=0)


def _drift_shapes(length: int) -> Array:
    """Return a line, and the bend from a changing drift's two ends, which cosines leave out."""
    fading = PERSISTENCE ** np.arange(length)
    bend = np.cumsum(fading - fading[::-1]) / (1 - fading[-1])
    return np.array([np.arange(length), bend])
