"""The two-step exact local Whittle estimator."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft

from .._numerics import Array
from .._numerics.filter import causal_filter, filter_weights
from .._numerics.solvers import golden_section
from .._numerics.spectra import fourier_frequencies, local_whittle, log_memory_factor, periodogram
from .._validation.settings import check_bounds, check_integer
from ._bandwidth import FOR_WHITTLE
from ._differencing import Estimates
from ._spectral import SpectralEstimator, spectral_details

SEARCH_IN_STD_ERRORS = 2.576


class ExactLocalWhittle(SpectralEstimator):
    """Shimotsu's (2010) two-step exact local Whittle estimator on the leading score.

    It applies ``(1 - L)^d`` inside the objective, so it holds for stationary and nonstationary
    series alike and takes no whole differences.

    Parameters
    ----------
    bandwidth : float, int or "auto", default=0.65
        As in `LocalWhittle`.
    trend_order : int, default=0
        The degree, up to 3, of a polynomial in time removed first. 0 removes the mean.
    bounds : pair of float, default=(-1.0, 2.2)
        The range searched.
    grid, covariance, detrend
        As in `LocalWhittle`.

    Attributes
    ----------
    d_, std_error_ : float
        The estimate and its standard error.

    See Also
    --------
    fdlongmem.LocalWhittle : The usual semiparametric estimator.

    Notes
    -----
    The other attributes are those of `LocalWhittle`; `n_diff_` is always 0.

    References
    ----------
    Shimotsu (2010). Exact local Whittle estimation of fractional integration with unknown mean
    and time trend. Econometric Theory.

    Examples
    --------
    >>> walk = np.random.default_rng(0).standard_normal(5000).cumsum()
    >>> round(ExactLocalWhittle().fit(walk).d_, 1)
    1.0
    """

    _label = "ELW"

    _plug_in_factor = FOR_WHITTLE

    def __init__(
        self,
        *,
        bandwidth: float | str = 0.65,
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


def detrend(series: Array, order: int) -> Array:
    basis = np.linalg.qr(np.vander(np.linspace(-1, 1, series.shape[1]), order + 1))[0]
    return series - series @ basis @ basis.T


def exact_local_whittle(series: Array, count: int, bounds: tuple[float, float]) -> Array:
    """Refine a tapered first estimate of each detrended series on the exact objective."""
    length = series.shape[1]
    mean_log_frequency = np.log(fourier_frequencies(length, count)).mean()

    def objective(d: Array) -> Array:
        # The level moves smoothly from the mean (d <= 1/2) to the first value (d >= 3/4).
        share_of_first = (1 - np.cos(4 * np.pi * np.clip(d - 0.5, 0, 0.25))) / 2
        levelled = series - share_of_first[:, None] * series[:, :1]
        filtered = causal_filter(filter_weights(d, length))(levelled)
        return np.log(periodogram(filtered, count).mean(axis=1)) - 2 * d * mean_log_frequency

    first, error = _tapered_estimate(series, count, bounds)
    reach = SEARCH_IN_STD_ERRORS * error
    low, high = np.maximum(first - reach, bounds[0]), np.minimum(first + reach, bounds[1])
    return golden_section(objective, low, high)


def _tapered_estimate(
    series: Array, count: int, bounds: tuple[float, float]
) -> tuple[Array, float]:
    """Return Hurvich and Chen's estimate from the tapered differences, and its standard error."""
    steps = np.diff(series)
    length = steps.shape[1]
    taper = 1 - np.exp(-2j * np.pi * (np.arange(length) + 0.5) / length)
    power = np.abs(fft.fft(steps * taper)[:, 1 : count + 1]) ** 2
    frequencies = fourier_frequencies(length, count) + np.pi / length
    d = 1 + local_whittle(power, frequencies, (bounds[0] - 1, bounds[1] - 1))
    return d, np.sqrt(1.5 / count) / log_memory_factor(frequencies).std()
