"""The log-periodogram regression."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._numerics import Array
from .._numerics.scaling import slopes
from .._numerics.spectra import ROUNDING_POWER, log_memory_factor
from .._validation.settings import check_integer
from ._bandwidth import FOR_REGRESSION
from ._base import for_each
from ._differencing import Estimates
from ._spectral import SpectralEstimator, spectral_details


class LogPeriodogram(SpectralEstimator):
    """Geweke and Porter-Hudak's (1983) regression on the leading score.

    d is the slope of ``log I(l)`` on ``-2 log(2 sin(l / 2))`` over the lowest Fourier
    frequencies l.

    Parameters
    ----------
    bandwidth : float, int or "auto", default=0.5
        As in `LocalWhittle`, but ``"auto"`` is Hurvich and Deo's (1999) rule. R's
        ``fracdiff::fdGPH`` uses one frequency fewer.
    grid, covariance, max_diff, detrend
        As in `LocalWhittle`.
    trim : int, default=0
        The number of the lowest frequencies to leave out, which trends and shifts affect the most.

    Attributes
    ----------
    d_, std_error_ : float
        The estimate and its standard error.

    See Also
    --------
    fdlongmem.LocalWhittle : The usual semiparametric estimator.

    Notes
    -----
    The other attributes are those of `LocalWhittle`.

    References
    ----------
    Geweke and Porter-Hudak (1983). The estimation and application of long memory time series
    models. Journal of Time Series Analysis.

    Hurvich and Deo (1999). Plug-in selection of the number of frequencies in regression
    estimates of the memory parameter of a long-memory time series. Journal of Time Series
    Analysis.

    Examples
    --------
    >>> walk = np.random.default_rng(0).standard_normal(5000).cumsum()
    >>> round(LogPeriodogram().fit(walk).d_)
    1
    """

    _label = "GPH"
    _plug_in_factor = FOR_REGRESSION
    trim = 0  # for estimators pickled before they had this argument

    def __init__(
        self,
        *,
        bandwidth: float | str = 0.5,
        grid: ArrayLike | None = None,
        covariance: str = "sample",
        max_diff: int = 3,
        detrend: Any = None,
        trim: int = 0,
    ) -> None:
        self.bandwidth = bandwidth
        self.grid = grid
        self.covariance = covariance
        self.max_diff = max_diff
        self.detrend = detrend
        self.trim = trim

    def _check_settings(self) -> int:
        return self._check_bandwidth(3 + check_integer("trim", self.trim, 0, 10**6))

    def _estimate(self, series: Array, n_curves: int) -> Estimates:
        frequencies, power, silent = self._band(series, n_curves)
        count, frequencies, power = (
            len(frequencies),
            frequencies[self.trim :],
            power[:, self.trim :],
        )
        regressor = log_memory_factor(frequencies)
        d = slopes(regressor, np.log(power))
        details = spectral_details(frequencies, power, np.exp(d[:, None] * regressor))
        details["bandwidth_"] = for_each(series, count)
        silent |= power.min(axis=1) < ROUNDING_POWER * power.max(axis=1)
        return Estimates(np.where(silent, np.nan, d), for_each(series, False), details)

    def _asymptotic_error(self) -> float:
        spread = log_memory_factor(self.frequencies_).std()
        return float(np.pi / np.sqrt(6 * len(self.frequencies_)) / spread)
