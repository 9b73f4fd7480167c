"""Seo and Shang's variance ratio, and its limit after any regressors."""

import numpy as np

from .._numerics import Array
from .._numerics.fpca import moving_sums

MOST_EIGENVALUES = 150
TALBOT_NODES = 24


def variance_ratio(series: Array, divisor: int, window: int) -> float:
    """Return the partial sums' sum of squares over `divisor` times the long-run one."""
    long_run = np.sum(moving_sums(series, window) ** 2) / window
    return float(np.sum(np.cumsum(series) ** 2) / divisor / long_run)


def limit_below(ratio: float, basis: Array) -> float:
    """Return the chance of a smaller ratio, for noise less its part along orthonormal rows.

    The limit is the integral of a squared Brownian motion, a weighted sum of chi-squares. The
    regressors change the weights, which are found in that motion's own cosine basis.
    """
    length = basis.shape[1]
    orders = np.pi * (np.arange(min(MOST_EIGENVALUES, length)) + 0.5)
    cosines = np.sqrt(2 / length) * np.cos(np.outer(orders, (np.arange(length) + 0.5) / length))
    loadings = cosines @ basis.T
    left = np.eye(len(orders)) - loadings @ loadings.T
    weights = np.linalg.eigvalsh(left / np.outer(orders, orders)).clip(0)
    mean_of_the_rest = 1 / (np.pi**2 * len(orders))
    return _chi_squares_below(ratio - mean_of_the_rest, weights)


def _chi_squares_below(value: float, weights: Array) -> float:
    """Invert the Laplace transform of the distribution function along Talbot's contour."""
    if value <= weights.sum() / 50:
        return 0.0
    angles = np.pi * np.arange(1, TALBOT_NODES) / TALBOT_NODES
    cotangents, radius = 1 / np.tan(angles), 2 * TALBOT_NODES / (5 * value)
    points = radius * np.append(1, angles * (cotangents + 1j))
    slopes = np.append(0.5, 1 + 1j * (angles + (angles * cotangents - 1) * cotangents))
    log_transform = -np.log1p(2 * np.outer(points, weights)).sum(axis=1) / 2 - np.log(points)
    total = np.sum(np.exp(value * points + log_transform) * slopes).real
    return float(np.clip(radius / TALBOT_NODES * total, 0, 1))
