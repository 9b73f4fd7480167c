"""Drawing a series' missing rows from its own fitted model.

A straight line across a gap is far smoother than the data, and would pass for memory. Under a
whitening filter, changing the missing values by v changes the innovations by W v, where W holds the
filter's weights at those rows. So a draw given the observed rows replaces the innovations' part
along W by that of fresh noise.
"""

from collections.abc import Callable

import numpy as np
from scipy import sparse
from scipy.ndimage import median_filter

from .._numerics import Array
from .._numerics.projection import interpolated, residuals_over_gaps
from .regression import Regression
from .whitening import fit_whitenings

LAGS = 128  # of a filter, beyond which a change in one value hardly moves the innovations
ROUNDS = 4
ROWS_FOR_A_SCALE = 61
MEDIAN_SIZE = 0.6745  # of a standard normal variable


def completed(series: Array, known: Array, missing: Array, seed: int = 0) -> Array:
    """Return the series with its missing rows drawn, fitting the model and drawing in turn."""
    if not missing.any():
        return series
    rng, flat = np.random.default_rng(seed), np.ones(len(series))
    design = np.vstack([flat, np.linspace(-1, 1, len(series)), known])
    fitted = np.linalg.lstsq(design.T[~missing], series[~missing], rcond=1e-9)[0] @ design
    series = fitted + residuals_over_gaps(series[:, None], design[1:], missing)[:, 0]
    for _ in range(ROUNDS):
        fit = Regression(series, known, fit_whitenings(series - fitted, flat), flat)
        innovations = fit.residuals[fit.best]
        sizes = np.zeros(len(series))
        sizes[~missing] = median_filter(
            np.abs(innovations[~missing]), ROWS_FOR_A_SCALE, mode="mirror"
        )
        fresh = rng.standard_normal(len(series)) * interpolated(sizes, missing) / MEDIAN_SIZE
        series[missing] += _along_gaps(fit, fit.best, missing)[1](fresh - innovations)
    return series


def redrawn(noise: Array, fresh: Array, fit: Regression, which: int, missing: Array) -> Array:
    """Return rows of standardised innovations, whose part along the gaps is that of `fresh`."""
    columns, solve = _along_gaps(fit, which, missing)
    return noise + (columns @ solve((fresh - noise).T)).T


def _along_gaps(
    fit: Regression, which: int, missing: Array
) -> tuple[sparse.csc_array, Callable[[Array], Array]]:
    """Return W, and a function that regresses innovations on it."""
    length, gaps = len(missing), np.flatnonzero(missing)
    weights = fit.filters.responses[which, :LAGS]
    rows = gaps[:, None] + np.arange(len(weights))
    column, lag = np.nonzero(rows < length)
    values = weights[lag] / fit.scale[rows[column, lag]]
    columns = sparse.csc_array((values, (rows[column, lag], column)), (length, len(gaps)))
    gram = columns.T @ columns + 1e-9 * sparse.eye_array(len(gaps))
    factors = sparse.linalg.splu(sparse.csc_matrix(gram))
    return columns, lambda innovations: factors.solve(columns.T @ innovations)
