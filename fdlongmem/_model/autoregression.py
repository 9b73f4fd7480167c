"""Autoregressions of order two and more, which are too many to list.

At each d, Levinson's recursion gives the partial autocorrelations. Each is zero or, with some
probability, uniform on (-1, 1), and Laplace's method sums over both cases and over the order.
"""

from typing import NamedTuple

import numpy as np

from .._numerics import Array
from .._numerics.memory_grid import log_sum
from .assumptions import Assumptions

ORDERS = range(2, 25)
ROWS_PER_LAG = 6
LAG_CHANCE = 0.9  # that the first lag is there
LAG_DECAY = 1.5  # the prior of an order, and the chance that a lag is there, fall as lag^-LAG_DECAY
UNSUITED = 1e4  # what is taken from the log prior of one that the assumptions rule out
PEAK = 2.0  # times the spectrum at both ends, from which an autoregression counts as a cycle


class Autoregressions(NamedTuple):
    polynomials: Array  # of the likeliest order, a row for each d
    inverse_shapes: Array  # (d, bands)
    log_prior: Array  # what the sum over all of them adds to the likeliest's log likelihood

    @property
    def has_a_peak(self) -> Array:
        shapes = 1 / self.inverse_shapes
        return shapes.max(axis=1) > PEAK * np.maximum(shapes[:, 0], shapes[:, -1])

    def log_prior_under(self, prior: Assumptions, usual_root: float) -> Array:
        """Rule out the wrong kind, and roots beyond a limit that is stricter than the usual one."""
        is_unsuited = np.zeros(len(self.log_prior), bool)
        has_cycles = "cycle" in prior.short_memory
        if has_cycles != ("higher_order" in prior.short_memory):
            is_unsuited |= self.has_a_peak != has_cycles
        if prior.largest_root is not None and prior.largest_root < usual_root:
            lags = np.arange(self.polynomials.shape[1])
            is_unsuited |= ~is_stable(self.polynomials / max(prior.largest_root, 0.01) ** lags)
        return self.log_prior - UNSUITED * is_unsuited


def autoregressions(
    sums: Array, frequencies: Array, length: int, count: float, orders: range = ORDERS
) -> Autoregressions:
    """Fit each row of band sums, which is the power less one d, and worth `count` values."""
    lowest = max(orders[0], 2)
    lags = np.arange(min(orders[-1], max(length // ROWS_PER_LAG, lowest)) + 1)
    angles = np.outer(lags, frequencies)
    cosines, sines = np.cos(angles), np.sin(angles)
    covariances = cosines @ sums.T
    covariances[0] *= 1 + 1e-9
    polynomials = _levinson(covariances)

    # A partial autocorrelation r leaves 1 - r^2 of the variance (Durbin 1960).
    left = 1 - polynomials[lags[1:], lags[1:]] ** 2
    rises = -count / 2 * np.log(left)
    by_order = _log_weights(rises, left / count)[lowest - 1 :]

    order, each = lowest + by_order.argmax(axis=0), np.arange(len(sums))
    likeliest = polynomials[order, :, each]
    inverse_shapes = (likeliest @ cosines) ** 2 + (likeliest @ sines) ** 2
    log_prior = log_sum(by_order) - np.cumsum(rises, axis=0)[order - 1, each]
    return Autoregressions(likeliest, inverse_shapes + 1e-12, log_prior)


def _log_weights(rises: Array, variances: Array) -> Array:
    """Return each order's prior times its Bayes factor against no autoregression, as logs.

    Lag k raises the log likelihood by `rises[k - 1]`, and its partial autocorrelation has the given
    variance. Under the density 1/2, Laplace's method gives it the Bayes factor

        B_k = exp(rise) sqrt(2 pi variance) / 2.

    An order p has its last lag for certain, and each earlier one with the probability c_k, so its
    Bayes factor is B_p times the product over k < p of (1 - c_k + c_k B_k).
    """
    log_factors = rises + np.log(np.pi / 2 * variances) / 2
    chances = LAG_CHANCE * np.arange(1, len(rises) + 1)[:, None] ** -LAG_DECAY
    there_or_not = np.logaddexp(np.log1p(-chances), np.log(chances) + log_factors)
    of_earlier_lags = np.cumsum(there_or_not, axis=0) - there_or_not
    log_prior = np.log(chances / chances[1:].sum())
    return log_prior + log_factors + of_earlier_lags


def is_stable(polynomials: Array) -> Array:
    """Say which are stationary: those whose partial autocorrelations all lie in (-1, 1)."""
    stable, rest = np.ones(len(polynomials), bool), polynomials
    while rest.shape[1] > 1:
        stable &= np.abs(rest[:, -1]) < 1
        partial = (rest[:, -1] * stable)[:, None]
        rest = (rest - partial * rest[:, ::-1])[:, :-1] / (1 - partial**2)
    return stable


def _levinson(covariances: Array) -> Array:
    """Return the polynomial of every order for each column, indexed by order, lag and column."""
    polynomials = np.zeros((len(covariances), *covariances.shape))
    polynomials[:, 0], variance = 1, covariances[0].copy()
    for order in range(1, len(covariances)):
        before = polynomials[order - 1, : order + 1]
        partial = np.einsum("ij,ij->j", before, covariances[order::-1]) / variance
        partial = np.minimum(np.maximum(partial, -0.9999), 0.9999)
        polynomials[order, : order + 1] = before - partial * before[::-1]
        variance *= 1 - partial * partial
    return polynomials
