"""A sample of whole models from the posterior, for the answers that need more than d."""

from typing import NamedTuple

import numpy as np
from scipy import linalg

from .._numerics import Array
from .._numerics.filter import causal_filter, filter_weights
from .._numerics.memory_grid import MEMORY_GRID
from .._numerics.spectra import log_memory_factor
from .bands import trusted
from .posterior import Posterior
from .prior import gain


class Draws(NamedTuple):
    """Equally likely models, a row for each: (1 - L)^d ar(L) u = (1 - ma L) e, plus noise."""

    d: Array
    ar: Array  # polynomials
    ma: Array
    noise: Array  # its variance over that of e

    def responses(self, length: int) -> Array:
        """Return the signal's response to a unit innovation."""
        order = np.flatnonzero(self.ar.any(axis=0))[-1]
        short = np.zeros((order + length + 1, len(self.d)))
        short[order], short[order + 1], lags = 1, -self.ma, self.ar.T[order:0:-1]
        for time in range(1, length):
            short[order + time] -= np.einsum("ij,ij->j", lags, short[time : order + time])
        return causal_filter(filter_weights(-self.d, length))(short[order:-1].T)

    def spectra(self, frequencies: Array) -> Array:
        turns = np.exp(1j * np.outer(np.arange(self.ar.shape[1]), frequencies))
        short = gain(self.ma, frequencies) / (np.abs(self.ar @ turns) ** 2 + 1e-12)
        return (
            np.exp(np.outer(self.d, log_memory_factor(frequencies))) * short + self.noise[:, None]
        )


def draws_of(posterior: Posterior, count: int) -> Draws:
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
    return Draws(d, ar, np.append(table.ma, 0)[models], noises[rows, models].astype(float))


def _near(polynomial: Array, length: float, count: int, rng: np.random.Generator) -> Array:
    """Draw stable autoregressions from the normal approximation about a fitted one."""
    fitted = np.trim_zeros(polynomial, "b")
    first, last = (np.tril(linalg.toeplitz(one)) for one in (fitted[:-1], fitted[:0:-1]))
    covariance = (first @ first.T - last @ last.T) / length  # Gohberg and Semencul's formula
    errors = rng.multivariate_normal(0 * fitted[1:], covariance, count, check_valid="ignore")
    drawn = fitted + np.pad(errors, ((0, 0), (1, 0)))
    is_stable, rest = np.ones(count, bool), drawn
    while rest.shape[1] > 1:
        is_stable &= np.abs(rest[:, -1]) < 1
        partial = (rest[:, -1] * is_stable)[:, None]
        rest = (rest - partial * rest[:, ::-1])[:, :-1] / (1 - partial**2)
    return np.where(is_stable[:, None], drawn, fitted)


def shares_of(weights: Array, count: int) -> Array:
    """Share so many draws among some explanations, by their weights."""
    places = np.searchsorted(np.cumsum(weights) / np.sum(weights), (np.arange(count) + 0.5) / count)
    return np.bincount(places, minlength=len(weights))
