"""Vector autoregressions without intercept: order choice, stable fits and fast recursion.

Coefficients have shape (order, K, K) and act on row vectors: x[t] = sum_i x[t-1-i] @ A[i] + e[t].
"""

from typing import NamedTuple

import numpy as np
from scipy import linalg

from . import Array

SINGULAR_BELOW = 1e-11
BLOCK_WIDTH = 48
GRAM_ROWS = 4096


class VarFit(NamedTuple):
    coefficients: Array
    residuals: Array  # (length - order, K)
    was_explosive: bool


def widest_var(length: int) -> int:
    """Return the most series for which the AICC of order 1 exists."""
    return (length - 2) // 2


def fit_var(series: Array, orders: range) -> VarFit | None:
    """Fit by least squares at the order with the lowest AICC, or return None if none can be fitted.

    An explosive fit is replaced by the Yule-Walker one, which is always stable.
    """
    length, width = series.shape
    usable = [order for order in orders if length - width * (order + 1) - 1 > 0]
    if not usable:
        return None
    peaks = np.abs(series).max(axis=0)
    scale = peaks * np.sqrt(np.mean((series / peaks) ** 2, axis=0))
    standard = series / scale
    fits = _least_squares_fits(standard, usable)
    if not fits:
        return None
    coefficients = min(fits, key=lambda fit: fit[0])[1]
    was_explosive = spectral_radius(coefficients) >= 1
    if was_explosive:
        coefficients = _yule_walker(standard, len(coefficients))
    coefficients = coefficients * (scale / scale[:, None])
    residuals = series - one_step_predictions(series, coefficients)
    return VarFit(coefficients, residuals[len(coefficients) :], was_explosive)


def one_step_predictions(series: Array, coefficients: Array) -> Array:
    """Predict each row from those before it, with zeros before the sample."""
    predictions = np.zeros_like(series)
    for lag, matrix in enumerate(coefficients, start=1):
        predictions[lag:] += series[:-lag] @ matrix
    return predictions


def spectral_radius(coefficients: Array) -> float:
    order, width, _ = coefficients.shape
    companion = np.eye(order * width, k=width)
    companion[:, :width] = coefficients.reshape(-1, width)
    return float(np.abs(np.linalg.eigvals(companion)).max())


def _lagged_gram(series: Array, order: int, start: int, stop: int) -> Array:
    """Sum z'z over rows start..stop, where z = (x[t], x[t-1], ..., x[t-order]), zero-padded."""
    padded = np.pad(series[:stop], ((order, order), (0, 0)))
    gram = np.zeros((series.shape[1] * (order + 1),) * 2)
    for first in range(start + order, stop + order, GRAM_ROWS):
        last = min(first + GRAM_ROWS, stop + order)
        lagged = np.hstack([padded[first - lag : last - lag] for lag in range(order + 1)])
        gram += lagged.T @ lagged
    return gram


def _least_squares_fits(series: Array, orders: list[int]) -> list[tuple[float, Array]]:
    length, width = series.shape
    longest = orders[-1]
    shared = _lagged_gram(series, longest, longest, length)
    fits = []
    for order in orders:
        size = width * (order + 1)
        gram = (shared[:size, :size] + _lagged_gram(series, order, order, longest)) / length
        try:
            stacked = _regress_on_lags(gram, width)
        except linalg.LinAlgError:
            continue
        variances = np.linalg.eigvalsh(gram[:width, :width] - gram[:width, width:] @ stacked)
        if variances[0] > SINGULAR_BELOW:
            penalty = (length * width + order * width**2) / (length - size - 1)
            fits.append((np.log(variances).sum() + penalty, stacked.reshape(order, width, width)))
    return fits


def _regress_on_lags(gram: Array, width: int) -> Array:
    return linalg.cho_solve(linalg.cho_factor(gram[width:, width:]), gram[width:, :width])


def _yule_walker(series: Array, order: int) -> Array:
    width = series.shape[1]
    gram = _lagged_gram(series, order, 0, len(series) + order)
    return _regress_on_lags(gram, width).reshape(order, width, width)


class VarRecursion:
    """Runs a VAR for a batch of paths, a block of time steps per matrix product."""

    def __init__(self, coefficients: Array) -> None:
        self.order, self.width, _ = coefficients.shape
        self.block = max(1, BLOCK_WIDTH // self.width)
        stacked = coefficients[::-1].reshape(-1, self.width)
        past = len(stacked)
        responses = np.eye(past + self.block * self.width)
        for at in range(past, len(responses), self.width):
            responses[:, at : at + self.width] += responses[:, at - past : at] @ stacked
        self._from_past = responses[:past, past:].copy()
        self._from_shocks = responses[past:, past:].copy()

    def run(self, start: Array, shocks: Array) -> Array:
        """Return `start` (order, K) followed by the rows that `shocks` (paths, steps, K) drive."""
        count, steps, width = shocks.shape
        from_past = self._from_past.astype(shocks.dtype, copy=False)
        past, span = from_past.shape
        paths = np.zeros((count, past + -(-steps // self.block) * span), shocks.dtype)
        paths[:, :past] = start.ravel()
        paths[:, past : past + steps * width] = shocks.reshape(count, -1)
        if self.block > 1:
            blocks = paths[:, past:].reshape(count, -1, span)
            paths[:, past:] = (blocks @ self._from_shocks.astype(shocks.dtype)).reshape(count, -1)
        for at in range(past, paths.shape[1], span):
            paths[:, at : at + span] += paths[:, at - past : at] @ from_past
        return paths.reshape(count, -1, width)[:, : self.order + steps]
