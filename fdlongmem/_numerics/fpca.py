"""Principal components of curves, under quadrature weights and either covariance."""

from typing import NamedTuple

import numpy as np
from scipy import linalg

from . import Array

NEGLIGIBLE_VARIANCE = 1e-13


class Components(NamedTuple):
    """Principal components, largest first."""

    mean: Array
    functions: Array  # (components, points), orthonormal under the weights
    scores: Array  # (curves, components)
    shares: Array  # of the total variance

    def leading(self, count: int) -> "Components":
        return Components(
            self.mean, self.functions[:count], self.scores[:, :count], self.shares[:count]
        )

    @property
    def rank(self) -> int:
        return int(np.sum(self.shares > NEGLIGIBLE_VARIANCE))


def trapezoid_weights(grid: Array) -> Array:
    if len(grid) == 1:
        return np.ones(1)
    half_steps = np.abs(np.diff(grid)) / 2
    return np.append(half_steps, 0.0) + np.append(0.0, half_steps)


def largest_magnitude(values: Array) -> float:
    """Return a divisor that keeps squares of `values` clear of overflow and underflow."""
    return float(max(values.max(), -values.min())) or 1.0


def bartlett_window(n_curves: int) -> int:
    """Return h, where the long-run covariance gives lag k the weight 1 - |k| / h."""
    return 1 + int(n_curves ** (1 / 3) + 1e-9)


def moving_sums(series: Array, window: int) -> Array:
    """Sum every run of `window` values that overlaps the series.

    The cross-products of these sums are `window` times the Bartlett-weighted autocovariances.
    """
    if window == 1:
        return series
    padding = [(0, 0)] * (series.ndim - 1) + [(window, window - 1)]
    totals = np.cumsum(np.pad(series, padding), axis=-1)
    return totals[..., window:] - totals[..., :-window]


def bartlett_smooth(series: Array, window: int) -> Array:
    """Multiply each series by the matrix of Bartlett weights, times `window`."""
    twice_summed = moving_sums(moving_sums(series, window), window)
    return twice_summed[..., window - 1 : window - 1 + series.shape[-1]]


def principal_components(
    curves: Array,
    keep: int | float,
    weights: Array | None = None,
    window: int = 1,
    in_place: bool = False,
) -> Components:
    """Keep a number of components, or the fewest that hold a share of the variance.

    Each component's largest value is positive. `window` above 1 selects the long-run covariance.
    `in_place` saves a copy, and leaves `curves` centred and weighted.
    """
    mean = curves.mean(axis=0)
    weighted = np.subtract(curves, mean, out=curves if in_place else None)
    if curves.shape[1] == 1 and weights is None:
        return Components(mean, np.ones((1, 1)), weighted.copy(), np.ones(1))
    roots = np.ones(curves.shape[1]) if weights is None else np.sqrt(weights)
    weighted *= roots
    unit = largest_magnitude(weighted)
    weighted /= unit
    vectors, shares = _leading_axes(moving_sums(weighted.T, window).T, keep)
    functions = vectors / roots
    signs = np.sign(functions[np.arange(len(functions)), np.abs(functions).argmax(axis=1)])
    scores = weighted @ (vectors.T * signs) * unit
    if in_place:
        weighted *= unit
    return Components(mean, functions * signs[:, None], scores, shares)


def _leading_axes(rows: Array, keep: int | float) -> tuple[Array, Array]:
    wide = rows.shape[1] > rows.shape[0]
    gram = rows @ rows.T if wide else rows.T @ rows
    size = len(gram)
    if isinstance(keep, int) and keep <= size // 8:
        values, vectors = linalg.eigh(gram, subset_by_index=(size - keep, size - 1))
    else:
        values, vectors = np.linalg.eigh(gram)
    shares = np.maximum(values[::-1], 0.0) / np.trace(gram)
    if isinstance(keep, float):
        keep = int(np.searchsorted(np.cumsum(shares), keep - NEGLIGIBLE_VARIANCE)) + 1
    vectors = vectors[:, ::-1][:, :keep]
    if wide:
        vectors = np.linalg.qr(rows.T @ vectors)[0]
    return np.ascontiguousarray(vectors.T), shares[:keep]


def standardise(series: Array) -> Array:
    """Give each series a mean of 0 and a variance of 1."""
    centred = series - series.mean(axis=-1, keepdims=True)
    centred /= largest_magnitude(centred)
    centred /= np.sqrt(np.einsum("...t,...t", centred, centred) / series.shape[-1])[..., None]
    return centred
