"""Autoregressions of order two and more, which are too many to list.

At each d, Levinson's recursion gives the partial autocorrelations. Each is zero or, with some
probability, uniform on (-1, 1), and Laplace's method sums over both cases and over the order.
"""

from typing import NamedTuple

import numpy as np

from .._numerics import Array
from .._numerics.memory_grid import log_sum

ORDERS = range(2, 25)
ROWS_PER_LAG = 6
LAG_DECAY = 1.5  # the prior of an order, and the chance that a lag is there, fall as lag^-LAG_DECAY


class Autoregressions(NamedTuple):
    polynomials: Array  # of the likeliest order, a row for each d
    inverse_shapes: Array  # (d, bands)
    log_prior: Array  # what the sum over all of them adds to the likeliest's log likelihood


def autoregressions(
    sums: Array, frequencies: Array, length: int, count: float, orders: range = ORDERS
) -> Autoregressions:
    """Fit each row of band sums, which is the power less one d, and worth `count` values."""
    lowest = max(orders[0], 2)
    lags = np.arange(min(orders[-1], max(length // ROWS_PER_LAG, lowest)) + 1)
    angles = np.outer(lags, frequencies)
    waves = np.cos(angles)
    covariances = waves @ sums.T
    covariances[0] *= 1 + 1e-9
    polynomials = _levinson(covariances)

    left = 1 - polynomials[lags[1:], lags[1:]] ** 2
    gains = -count / 2 * np.log(left)
    log_factors = gains + np.log(np.pi / 2 * left / count) / 2
    chances = 0.9 * lags[1:, None] ** -LAG_DECAY
    either = np.logaddexp(np.log1p(-chances), np.log(chances) + log_factors)
    by_order = np.cumsum(either, 0) - either + log_factors + np.log(chances / chances[1:].sum())
    by_order = by_order[lowest - 1 :]

    order, each = lowest + by_order.argmax(axis=0), np.arange(len(sums))
    likeliest = polynomials[order, :, each]
    inverse_shapes = (likeliest @ waves) ** 2 + (likeliest @ np.sin(angles)) ** 2
    log_prior = log_sum(by_order) - np.cumsum(gains, axis=0)[order - 1, each]
    return Autoregressions(likeliest, inverse_shapes + 1e-12, log_prior)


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
