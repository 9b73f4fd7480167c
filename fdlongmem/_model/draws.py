"""A sample of whole models from the posterior, for the answers that need more than d."""

from typing import Any, NamedTuple

import numpy as np
from scipy import linalg

from .._numerics import Array
from .._numerics.filter import causal_filter, filter_weights
from .._numerics.memory_grid import MEMORY_GRID
from .._numerics.spectra import log_memory_factor
from .autoregression import is_stable
from .bands import trusted
from .posterior import Posterior
from .prior import gain
from .whitening import CEPSTRUM_FREQUENCIES, Filters

PERSISTENCE = 0.97  # the autoregressive root of a drift that changes


class Models(NamedTuple):
    """Models of one series, a row for each. With innovations e of unit variance, the series is

        u + noise + the running sum of a drift,    where (1 - L)^d ar(L) u = (1 - ma L) e.

    Pickles hold these, so a new field goes last.
    """

    weights: Array
    d: Array
    polynomials: Array  # of the autoregression
    noise: Array  # its variance
    change: Array  # the variance of a drift that changes
    drifts: Array  # whether there is a line
    ma: Any = 0.0

    @classmethod
    def white(cls) -> "Models":
        zero = np.zeros(1)
        return cls(np.ones(1), zero, np.ones((1, 1)), zero, zero, zero > 0)

    @property
    def orders(self) -> Array:
        """The order of each autoregression, which is at least 1."""
        is_there = self.polynomials != 0
        return np.maximum(is_there.shape[1] - 1 - is_there[:, ::-1].argmax(axis=1), 1)

    def responses(self, length: int) -> Array:
        """Return u's response to a unit innovation."""
        order = np.flatnonzero(self.polynomials.any(axis=0))[-1]
        lags = self.polynomials.T[order:0:-1]
        short = np.zeros((order + length + 1, len(self.d)))
        short[order], short[order + 1] = 1, -self.ma
        for time in range(1, length):
            short[order + time] -= np.einsum("ij,ij->j", lags, short[time : order + time])
        return causal_filter(filter_weights(-self.d, length))(short[order:-1].T)

    def spectra(self, frequencies: Array) -> Array:
        turns = np.exp(1j * np.outer(np.arange(self.polynomials.shape[1]), frequencies))
        of_ar = np.abs(self.polynomials @ turns) ** 2 + 1e-12
        of_ma = gain(np.broadcast_to(self.ma, self.d.shape), frequencies)
        signals = np.exp(np.outer(self.d, log_memory_factor(frequencies))) * of_ma / of_ar
        return signals + self.noise[:, None] + np.outer(self.change, changing_drift(frequencies))

    def filters(self) -> Filters:
        """Return them for the whole series, whose memory is the greatest among its parts'."""
        of_the_rest = np.select([self.change > 0, self.noise > 0], [1, 0], self.d)
        return Filters(self.spectra(CEPSTRUM_FREQUENCIES), np.maximum(self.d, of_the_rest))


def changing_drift(frequencies: Array) -> Array:
    """Return the spectrum of the running sum of an autoregression with unit variance."""
    return (1 - PERSISTENCE**2) / gain(np.array([1, PERSISTENCE]), frequencies).prod(axis=0)


def draws_of(posterior: Posterior, count: int) -> Models:
    """Return the models at evenly spaced quantiles of d, each with a short memory to suit it."""
    table, rng = posterior.table, np.random.default_rng(0)
    places = np.searchsorted(np.cumsum(posterior.mass), (np.arange(count) + 0.5) / count)
    d, chances = MEMORY_GRID[places], np.cumsum(posterior.models_at(places), axis=1)
    spread = (np.arange(1, count + 1) * (np.sqrt(5) - 1) / 2) % 1  # evenly, whatever the count
    models = np.sum(chances < spread[:, None] * chances[:, -1:], axis=1)
    rows, is_higher = np.abs(d[:, None] - table.d).argmin(axis=1), models == len(table.ar)

    ar = np.zeros((count, posterior.higher.polynomials.shape[1]))
    ar[:, 0], ar[:, 1] = 1, -np.append(table.ar, 0)[models]
    known = trusted(posterior.power.counts).sum()
    for row in np.unique(rows[is_higher]):
        own = np.flatnonzero(is_higher & (rows == row))
        polynomials = _near(posterior.higher.polynomials[row], known, len(own), rng)
        ar[own, : polynomials.shape[1]] = polynomials
    noises = np.pad(table.noise, ((0, 0), (len(table.log_shapes), 1)))
    noise, ma = noises[rows, models].astype(float), np.append(table.ma, 0)[models]
    drifts = np.full(count, posterior.power.prior.has_a_line)
    return Models(np.full(count, 1 / count), d, ar, noise, np.zeros(count), drifts, ma)


def _near(polynomial: Array, length: float, count: int, rng: np.random.Generator) -> Array:
    """Draw stable autoregressions from the normal approximation about a fitted one."""
    fitted = np.trim_zeros(polynomial, "b")
    first, last = (np.tril(linalg.toeplitz(one)) for one in (fitted[:-1], fitted[:0:-1]))
    covariance = (first @ first.T - last @ last.T) / length  # Gohberg and Semencul's formula
    errors = rng.multivariate_normal(0 * fitted[1:], covariance, count, check_valid="ignore")
    drawn = fitted + np.pad(errors, ((0, 0), (1, 0)))
    return np.where(is_stable(drawn)[:, None], drawn, fitted)


def shares_of(weights: Array, count: int) -> Array:
    """Share so many draws among some explanations, by their weights."""
    places = np.searchsorted(np.cumsum(weights) / np.sum(weights), (np.arange(count) + 0.5) / count)
    return np.bincount(places, minlength=len(weights))
