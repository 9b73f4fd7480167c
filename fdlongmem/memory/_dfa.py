"""Detrended fluctuation analysis."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._numerics import Array
from .._numerics.scaling import detrended_variance, slopes
from .._validation.settings import check_integer
from ._base import for_each
from ._differencing import Estimates
from ._scaling import ScalingEstimator


class DFA(ScalingEstimator):
    """Detrended fluctuation analysis (Peng et al. 1994) of the leading score.

    The partial sums are cut into blocks of size m and a line is fitted in each. The root mean
    residual variance F(m) grows like ``m^(d + 1/2)``.

    Parameters
    ----------
    scales : array-like of int, optional
        Block sizes. By default, Liu and Shang's: 50 sizes spaced evenly in logs up to a third
        of the length, kept from 6 to 316. Repeated sizes weigh more.
    ddof : {0, 1, 2}, default=1
        The residual variance divides by ``m - ddof``.
    grid, covariance, max_diff, detrend
        As in `LocalWhittle`.

    Attributes
    ----------
    scales_, fluctuations_ : ndarray of shape (n_scales,)
        m and F(m) in the last pass, for the score scaled to unit variance.

    See Also
    --------
    fdlongmem.RescaledRange : An older method in the time domain.
    fdlongmem.SieveBootstrapBiasCorrector : Corrects the bias, and gives an interval.

    Notes
    -----
    The other attributes are those of `LocalWhittle`, less the spectral ones and `std_error_`.

    References
    ----------
    Peng et al. (1994). Mosaic organization of DNA nucleotides. Physical Review E.

    Liu and Shang (2026). Bias correction of long-memory estimator of functional time series via
    the prefiltered sieve bootstrap. arXiv:2607.28177.

    Examples
    --------
    >>> from fdlongmem.datasets import make_farfima
    >>> round(DFA().fit(make_farfima(2000, d=0.3, random_state=0)).d_, 1)
    0.3
    """

    fluctuations_: Array

    def __init__(
        self,
        *,
        scales: ArrayLike | None = None,
        ddof: int = 1,
        grid: ArrayLike | None = None,
        covariance: str = "sample",
        max_diff: int = 3,
        detrend: Any = None,
    ) -> None:
        self.scales = scales
        self.ddof = ddof
        self.grid = grid
        self.covariance = covariance
        self.max_diff = max_diff
        self.detrend = detrend

    def _check_settings(self) -> int:
        check_integer("ddof", self.ddof, 0, 2)
        return self._check_scales()

    def _default_scales(self, length: int) -> Array:
        step = math.log10(length / 3) / 50
        sizes = np.array([int(10 ** (k * step)) for k in range(1, 51)])
        return sizes[(sizes > 10**0.7) & (sizes < 10**2.5)]

    def _estimate(self, series: Array, n_curves: int) -> Estimates:
        scales = self._scales(series.shape[1])
        profile = np.cumsum(series, axis=1)
        variances = {size: detrended_variance(profile, size, self.ddof) for size in set(scales)}
        fluctuations = np.sqrt(np.column_stack([variances[size] for size in scales]))
        d = slopes(np.log(scales), np.log(fluctuations)) - 0.5
        details = {"scales_": for_each(series, scales), "fluctuations_": fluctuations}
        return Estimates(d, for_each(series, False), details)
