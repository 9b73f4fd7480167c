"""The rescaled range estimator."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gammaln

from .._numerics import Array
from .._numerics.scaling import rescaled_range, slopes
from ._base import for_each
from ._differencing import Differencing, Estimates
from ._scaling import ScalingEstimator


class RescaledRange(ScalingEstimator):
    """Hurst's rescaled range (R/S) analysis of the leading score.

    In blocks of size m, the range of the partial sums over the standard deviation grows like
    ``m^(d + 1/2)``. Dividing by its expectation for independent Gaussian data (Anis and Lloyd
    1976) removes the bias at d = 0. Elsewhere the estimate is pulled toward 0, or toward 1 after
    a difference, so treat it as a cross-check.

    Parameters
    ----------
    scales : array-like of int, optional
        Block sizes. By default, up to 12 sizes spaced evenly in logs from 8 to half the length.
    grid, covariance, max_diff, detrend
        As in `LocalWhittle`. R/S cannot grow faster than m, so one pass stalls near 0.4. The
        series is differenced while the estimate is 1/3 or more, which is what d = 1/2 gives.

    Attributes
    ----------
    scales_, rescaled_ranges_ : ndarray of shape (n_scales,)
        m and the mean R/S in the last pass.

    See Also
    --------
    fdlongmem.DFA : The usual method in the time domain.

    Notes
    -----
    The other attributes are those of `DFA`.

    References
    ----------
    Anis and Lloyd (1976). The expected value of the adjusted rescaled Hurst range of
    independent normal summands. Biometrika.

    Examples
    --------
    >>> noise = np.random.default_rng(0).standard_normal(5000)
    >>> abs(RescaledRange().fit(noise).d_) < 0.1
    True
    """

    _label = "RS"
    rescaled_ranges_: Array

    def __init__(
        self,
        *,
        scales: ArrayLike | None = None,
        grid: ArrayLike | None = None,
        covariance: str = "sample",
        max_diff: int = 3,
        detrend: Any = None,
    ) -> None:
        self.scales = scales
        self.grid = grid
        self.covariance = covariance
        self.max_diff = max_diff
        self.detrend = detrend

    def _check_settings(self) -> int:
        return self._check_scales()

    def _differencing(self, n_curves: int) -> Differencing:
        return Differencing(1 / 3)

    def _default_scales(self, length: int) -> Array:
        return np.unique(np.geomspace(8, max(8, length // 2), 12).round().astype(int))

    def _estimate(self, series: Array, n_curves: int) -> Estimates:
        scales = self._scales(series.shape[1])
        ranges = np.column_stack([rescaled_range(series, size) for size in scales])
        d = slopes(np.log(scales), np.log(ranges / [_expected_range(size) for size in scales]))
        details = {"scales_": for_each(series, scales), "rescaled_ranges_": ranges}
        return Estimates(d, for_each(series, False), details)


def _expected_range(size: int) -> float:
    steps = np.arange(1, size)
    factor = np.exp(gammaln((size - 1) / 2) - gammaln(size / 2)) / np.sqrt(np.pi)
    return factor * np.sqrt((size - steps) / steps).sum()
