"""Smoothing estimates along the grid, by as much as lowers their expected error."""

import numpy as np

from . import Array

FEWEST_POINTS, MOST_POINTS = 5, 1000
PENALTIES = np.append(0, np.geomspace(0.01, 1e6, 33))


def smoothed_along_grid(estimates: Array, deviations: Array, errors: Array) -> Array:
    """Smooth each row of estimates, whose covariance is its deviation squared times that of errors.

    Whittaker's (1923) smoother penalises second differences. In units of the standard errors, and
    in the penalty's eigenvectors, it multiplies each coordinate c by f = 1 / (1 + p eigenvalue).
    The penalty p minimises Stein's (1981) unbiased estimate of the squared error,

        sum (1 - f)^2 c^2 + 2 sum f var(c).
    """
    sizes = np.sqrt(np.mean(errors**2, axis=1))
    if not (FEWEST_POINTS <= len(sizes) <= MOST_POINTS and sizes.min() > 1e-9 * sizes.max()):
        return estimates
    bends = np.diff(np.diag(sizes / sizes.mean()), 2, axis=0)
    values, vectors = np.linalg.eigh(bends.T @ bends)
    variances = np.mean((vectors.T @ (errors / sizes[:, None])) ** 2, axis=1)
    units = np.outer(deviations + 1e-150, sizes)
    coordinates = estimates / units @ vectors
    factors = 1 / (1 + np.outer(PENALTIES, values.clip(0)))
    risks = coordinates**2 @ (1 - factors.T) ** 2 + 2 * factors @ variances
    return (coordinates * factors[risks.argmin(axis=1)]) @ vectors.T * units
