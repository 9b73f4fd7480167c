"""The untruncated fractional filter (1 - L)^d, with zeros before the sample."""

from collections.abc import Callable

import numpy as np
from scipy import fft

from . import Array
from .projection import without_terms

STATIONARY_BELOW = 0.5
VALUES_PER_BLOCK = 100_000  # an FFT holds several copies of what it filters


def filter_weights(d: float | Array, length: int) -> Array:
    """Return the first coefficients of (1 - L)^d, one row for each d."""
    lags = np.arange(1, length)
    weights = np.ones((*np.shape(d), length))
    np.cumprod((lags - 1 - np.asarray(d)[..., None]) / lags, axis=-1, out=weights[..., 1:])
    return weights


def causal_filter(weights: Array) -> Callable[[Array], Array]:
    """Return a function that convolves series as long as `weights` with them."""
    length = weights.shape[-1]
    padded = fft.next_fast_len(2 * length - 1, real=True)
    response = fft.rfft(weights, padded)

    def apply(series: Array) -> Array:
        transform = fft.rfft(series, padded) * response
        return fft.irfft(transform, padded, overwrite_x=True)[..., :length]

    return apply


def fractional_difference(curves: Array, d: float, level: Array | float = 0.0) -> Array:
    """Apply (1 - L)^d down the rows, less any level; -d undoes it.

    Whole differences come first and whole sums last, so the FFT, whose error scales with its
    largest value, only sees the series at its least persistent.
    """
    whole = round(d)
    series = np.array(curves.T, dtype=float, order="C")
    series -= np.asarray(level)[..., None]
    for _ in range(whole):
        series[..., 1:] = np.diff(series)
    if d != whole:
        fraction = causal_filter(filter_weights(d - whole, len(curves)))
        rows = series.reshape(-1, len(curves))
        for block in np.array_split(rows, 1 + rows.size // VALUES_PER_BLOCK):
            block[:] = fraction(block)
    for _ in range(-whole):
        np.cumsum(series, axis=-1, out=series)
    return series.T


def level_curve(curves: Array, d: float) -> Array:
    """Return the mean curve where one exists, else the first curve."""
    return curves.mean(axis=0) if d < STATIONARY_BELOW else curves[0].copy()


def rows_spent_on_level(d: float) -> int:
    """Count the first filtered rows that are zero only because the level was taken from them."""
    return int(d >= STATIONARY_BELOW)


def prefilter(
    curves: Array, d: float, terms: Array | None = None, scale: Array | None = None
) -> Array:
    """Remove the level and then the memory, and divide each row by its local scale, if given.

    Any terms, of shape (k, length), are fitted and removed after filtering. Before it, least
    squares would misjudge the size of a shift in persistent curves, and leave a jump.
    """
    spent = rows_spent_on_level(d)
    filtered = fractional_difference(curves, d, level_curve(curves, d))[spent:]
    if scale is not None:
        filtered /= scale[spent:, None]
    if terms is None or not len(terms):
        return filtered
    return without_terms(filtered, prefilter(terms.T, d, scale=scale).T)
