"""The local Whittle estimator."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._numerics import Array
from .._numerics.spectra import (
    ROUNDING_POWER,
    local_whittle,
    log_memory_factor,
    tapered_periodogram,
)
from .._validation.settings import check_bounds, check_option
from ._differencing import Differencing, Estimates, estimate_by_differencing
from ._spectral import SpectralEstimator, spectral_details

TAPER_HOLDS_BELOW = 2.0  # it is consistent up to here, and normal up to 1.5
TAPER_INFLATION = 1.5  # of the variance


class LocalWhittle(SpectralEstimator):
    """Local Whittle estimator (Robinson 1995) on the leading score.

    Minimises ``log mean(l^(2d) I(l)) - 2d mean(log l)`` over the lowest Fourier frequencies l.
    It is precise, but strong autoregressive dependence biases it upward.

    Parameters
    ----------
    bandwidth : float or int, default=0.65
        A float a gives ``floor(1 + n_curves^a)`` frequencies; an int is their number.
    bounds : pair of float, default=(-0.5, 2.5)
        The range searched in each pass.
    grid : array-like of shape (n_points,), optional
        Positions or labels of the columns, for trapezoid weights. By default, plain sums.
    covariance : {"sample", "long_run"}, default="sample"
        The covariance whose leading component gives the score.
    max_diff : int, default=3
        The most differences taken while the estimate is near 1 or above; 0 takes none.
    detrend : None, "auto" or Detrender, default=None
        What to remove from the curves before the leading component is found, here and in every
        bootstrap replicate. ``"auto"`` removes the seasons that the data show.
    taper : {None, "hurvich-chen"}, default=None
        Hurvich and Chen's (2000) taper works on first differences, so it ignores a linear trend
        and holds for d up to 1.5, at the cost of half as much variance again.

    Attributes
    ----------
    d_, hurst_ : float
        The memory of the data as passed, and ``d_ + 1/2``.
    std_error_ : float
        The asymptotic standard error.
    n_diff_ : int
        The differences taken, which `d_` includes.
    at_bound_ : bool
        Whether the search ended on a bound.
    scores_ : ndarray of shape (n_curves,)
    component_ : ndarray of shape (n_points,)
    explained_variance_ratio_ : float
        The leading score, its component and its share of the variance.
    bandwidth_ : int
        The number of frequencies used.
    frequencies_, periodogram_, spectrum_ : ndarray of shape (n_frequencies,)
        The data and the fit of the last pass, for the score scaled to unit variance.

    Examples
    --------
    >>> from fdlongmem.datasets import make_farfima
    >>> curves = make_farfima(2000, d=0.3, random_state=0)
    >>> round(LocalWhittle().fit(curves).d_, 1)
    0.3
    """

    taper: str | None = None  # for estimators pickled before they had this argument

    def __init__(
        self,
        *,
        bandwidth: float = 0.65,
        bounds: tuple[float, float] = (-0.5, 2.5),
        grid: ArrayLike | None = None,
        covariance: str = "sample",
        max_diff: int = 3,
        detrend: Any = None,
        taper: str | None = None,
    ) -> None:
        self.bandwidth = bandwidth
        self.bounds = bounds
        self.grid = grid
        self.covariance = covariance
        self.max_diff = max_diff
        self.detrend = detrend
        self.taper = taper

    @property
    def _label(self) -> str:
        return "LW" if self.taper is None else "TLW"

    def _check_settings(self) -> int:
        check_option("taper", self.taper, (None, "hurvich-chen"))
        check_bounds(self.bounds)
        return self._check_bandwidth()

    def _estimate(self, series: Array, n_curves: int) -> Estimates:
        band = self._band if self.taper is None else self._tapered_band
        frequencies, power, silent = band(series, n_curves)
        low, high = self.bounds
        d = local_whittle(power, frequencies, (low, high))
        details = spectral_details(frequencies, power, frequencies ** (-2 * d[:, None]))
        return Estimates(np.where(silent, np.nan, d), (d == low) | (d == high), details)

    def _tapered_band(self, series: Array, n_curves: int) -> tuple[Array, Array, Array]:
        steps = np.diff(series)
        count = min(self._n_frequencies(n_curves), (steps.shape[1] - 1) // 2)
        frequencies, power = tapered_periodogram(steps, count)
        silent = ~(power.max(axis=1) > ROUNDING_POWER * n_curves)
        power[silent] = 1.0
        return frequencies, power / frequencies**2, silent  # which adds 1 to d

    def _differencing(self, n_curves: int) -> Differencing:
        return Differencing(TAPER_HOLDS_BELOW) if self.taper else super()._differencing(n_curves)

    def _asymptotic_error(self) -> float:
        if self.taper is None:
            return super()._asymptotic_error()
        information = self.bandwidth_ * log_memory_factor(self.frequencies_).var()
        return float(np.sqrt(TAPER_INFLATION / information))


def plain_estimate(score: Array) -> float:
    """Return the estimate at the paper's settings, against which others are checked."""
    return float(estimate_by_differencing(LocalWhittle(), score[None]).d[0])
