"""The two-step exact local Whittle estimator."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._numerics import Array
from .._validation.settings import check_bounds, check_integer
from ._base import Estimates
from ._exact_whittle_search import detrend, exact_local_whittle
from ._spectral import SpectralEstimator, spectral_details


class ExactLocalWhittle(SpectralEstimator):
    """Shimotsu's (2010) two-step exact local Whittle estimator on the leading score.

    It applies ``(1 - L)^d`` inside the objective, so it holds for stationary and nonstationary
    series alike and takes no whole differences.

    Parameters
    ----------
    bandwidth : float or int, default=0.65
        As in `LocalWhittle`.
    trend_order : int, default=0
        The degree, up to 3, of a polynomial in time removed first. 0 removes the mean.
    bounds : pair of float, default=(-1.0, 2.2)
        The range searched.
    grid, covariance, detrend
        As in `LocalWhittle`.

    Attributes
    ----------
    The same as `LocalWhittle`; `n_diff_` is always 0.

    Examples
    --------
    >>> walk = np.random.default_rng(0).standard_normal(5000).cumsum()
    >>> round(ExactLocalWhittle().fit(walk).d_, 1)
    1.0
    """

    _label = "ELW"

    def __init__(
        self,
        *,
        bandwidth: float = 0.65,
        trend_order: int = 0,
        bounds: tuple[float, float] = (-1.0, 2.2),
        grid: ArrayLike | None = None,
        covariance: str = "sample",
        detrend: Any = None,
    ) -> None:
        self.bandwidth = bandwidth
        self.trend_order = trend_order
        self.bounds = bounds
        self.grid = grid
        self.covariance = covariance
        self.detrend = detrend

    def _check_settings(self) -> int:
        check_integer("trend_order", self.trend_order, 0, 3)
        check_bounds(self.bounds)
        return self._check_bandwidth()

    def _estimate(self, series: Array, n_curves: int) -> Estimates:
        series = detrend(series, self.trend_order)
        frequencies, power, silent = self._band(series, n_curves)
        low, high = self.bounds
        d = exact_local_whittle(series, len(frequencies), (low, high))
        details = spectral_details(frequencies, power, frequencies ** (-2 * d[:, None]))
        at_bound = np.minimum(d - low, high - d) < 1e-3
        return Estimates(np.where(silent, np.nan, d), at_bound, details)
