"""Rows that are left out, and their conditional means given the others."""

import numpy as np
from scipy import fft

from .._numerics import Array
from .._numerics.projection import interpolated
from .bands import bands_of, cosines, from_cosines, second_difference

MOST_AT_ONCE = 512  # rows; more are filled by a few sweeps over blocks of this many


class Precision:
    """The inverse of a series' covariance matrix, which is diagonal in the cosines."""

    def __init__(self, by_band: Array, length: int) -> None:
        self.length, logs = length, np.log(np.pi * np.arange(1, length) / length)
        self.weights = np.exp(
            np.interp(logs, np.log(bands_of(length).frequencies), np.log(by_band))
        )
        self.lags = fft.irfft(np.concatenate([[0], self.weights, [0]]))

    @property
    def of_a_shift(self) -> float:
        """The information about a level shift that is far from the ends."""
        return float(np.sum(self.weights / second_difference(self.length)) / self.length)

    def times(self, series: Array) -> Array:
        return from_cosines(cosines(series) * self.weights)

    def among(self, rows: Array) -> Array:
        """Return the block for some rows, or a block for each of several sets of rows."""
        return sum(self.lags[lags] for lags in _lags(rows))  # type: ignore[return-value]


class Filling:
    """A linear map, so that terms and series are filled alike, as dummy variables would do."""

    def __init__(self, is_out: Array, precision: Precision) -> None:
        self.is_out, self.precision, rows = is_out, precision, np.flatnonzero(is_out)
        self._blocks = np.array_split(rows, -(-len(rows) // MOST_AT_ONCE)) if len(rows) else []
        self._covariances = [_inverse(precision.among(block)) for block in self._blocks]

    def __call__(self, series: Array) -> Array:
        if not self._blocks:
            return series
        filled = interpolated(series.T, self.is_out).T.copy()
        for _ in range(min(len(self._blocks), 3)):
            for block, covariance in zip(self._blocks, self._covariances, strict=True):
                filled[..., block] -= self.precision.times(filled)[..., block] @ covariance
        return filled

    @property
    def variances(self) -> Array:
        """The conditional variance of each row that is out."""
        return np.concatenate([[], *map(np.diag, self._covariances)])

    @property
    def counts(self) -> Array:
        """The coefficients in each band, less the leverage of the rows that are out."""
        length = self.precision.length
        by_lag = np.zeros(2 * length)
        for block, covariance in zip(self._blocks, self._covariances, strict=True):
            for lags in _lags(block):
                by_lag += np.bincount(lags.ravel(), covariance.ravel(), 2 * length)
        leverages = fft.rfft(by_lag).real[1:-1] * self.precision.weights / length
        return bands_of(length).add(1 - np.clip(leverages, 0, 1))


def _lags(rows: Array) -> tuple[Array, Array]:
    """Return the distances between rows, and between a row and another's mirror image."""
    first, second = rows[..., None], rows[..., None, :]
    return np.abs(first - second), first + second + 1


def _inverse(matrix: Array) -> Array:
    return np.linalg.inv(matrix + 1e-12 * np.diag(np.diag(matrix)))
