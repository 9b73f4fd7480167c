"""The local Whittle estimator."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft

from .._numerics import Array
from .._numerics.spectra import (
    ROUNDING_POWER,
    local_whittle,
    log_memory_factor,
    tapered_periodogram,
)
from .._validation.settings import check_bounds, check_option
from ._bandwidth import FOR_WHITTLE
from ._base import for_each
from ._differencing import Differencing, Estimates, estimate_by_differencing
from ._spectral import SpectralEstimator, spectral_details

TAPER_HOLDS_BELOW = 2.0  # it is consistent up to here, and normal up to 1.5
TAPER_INFLATION = 1.5  # of the variance


class _Taper(NamedTuple):
    weights: Callable[[int], Array]
    step: int  # between the frequencies that are used
    holds_below: float
    inflation: float  # of the variance


def _triangle(length: int) -> Array:
    middle = (length + 1) // 2
    return 1 - np.abs(np.arange(1, length + 1) - middle) / middle


def _thrice_summed(length: int) -> Array:
    """Return Zhurbenko and Kolmogorov's weights: three equal boxes, convolved."""
    box = np.ones((length + 2) // 3)
    weights = fft.irfft(fft.rfft(box, 3 * len(box)) ** 3, 3 * len(box))[:-2]
    return np.pad(weights, (0, length - len(weights)))


VELASCO: dict[Any, _Taper] = {
    "cosine": _Taper(lambda length: np.hanning(length + 1)[1:], 3, 1.5, 1.0),
    "bartlett": _Taper(_triangle, 2, 2.0, 1.05),
    "kolmogorov": _Taper(_thrice_summed, 3, 2.5, 1.00354),
}


class LocalWhittle(SpectralEstimator):
    """Local Whittle estimator (Robinson 1995) on the leading score.

    Minimises ``log mean(l^(2d) I(l)) - 2d mean(log l)`` over the lowest Fourier frequencies l.
    It is precise, but strong autoregressive dependence biases it upward.

    Parameters
    ----------
    bandwidth : float, int or "auto", default=0.65
        A float a gives ``floor(1 + n_curves^a)`` frequencies; an int is their number. ``"auto"``
        takes Henry and Robinson's (1996) best number, with the short memory's curvature measured
        as by Hurvich and Deo (1999).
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
    taper : {None, "hurvich-chen", "cosine", "bartlett", "kolmogorov"}, default=None
        Hurvich and Chen's (2000) taper works on first differences, so it ignores a linear trend
        and holds for d up to 1.5, at the cost of half as much variance again. The others are
        Velasco's (1999), and hold up to 1.5, 2 and 3. They use every third frequency, or for
        ``"bartlett"`` every second, up to the bandwidth.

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

    See Also
    --------
    fdlongmem.LPWN : Less biased under short memory and noise.
    fdlongmem.ExactLocalWhittle : Needs no differencing.
    fdlongmem.SieveBootstrapBiasCorrector : Corrects the bias, and gives an interval.

    References
    ----------
    Robinson (1995). Gaussian semiparametric estimation of long range dependence. Annals of
    Statistics.

    Henry and Robinson (1996). Bandwidth choice in Gaussian semiparametric estimation of long
    range dependence. Athens Conference on Applied Probability and Time Series Analysis.

    Hurvich and Chen (2000). An efficient taper for potentially overdifferenced long-memory time
    series. Journal of Time Series Analysis.

    Velasco (1999). Gaussian semiparametric estimation of non-stationary time series. Journal of
    Time Series Analysis.

    Examples
    --------
    >>> from fdlongmem.datasets import make_farfima
    >>> curves = make_farfima(2000, d=0.3, random_state=0)
    >>> round(LocalWhittle().fit(curves).d_, 1)
    0.3
    """

    _plug_in_factor = FOR_WHITTLE
    taper: str | None = None  # for estimators pickled before they had this argument

    def __init__(
        self,
        *,
        bandwidth: float | str = 0.65,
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
        return {None: "LW", "hurvich-chen": "TLW"}.get(self.taper, f"LW-{self.taper}")

    def _check_settings(self) -> int:
        check_option("taper", self.taper, (None, "hurvich-chen", *VELASCO))
        check_bounds(self.bounds)
        return self._check_bandwidth(3 * VELASCO[self.taper].step if self.taper in VELASCO else 3)

    def _estimate(self, series: Array, n_curves: int) -> Estimates:
        if self.taper in VELASCO:
            return self._by_velasco(series, n_curves, VELASCO[self.taper])
        band = self._band if self.taper is None else self._tapered_band
        return self._fitted(*band(series, n_curves))

    def _fitted(self, frequencies: Array, power: Array, silent: Array) -> Estimates:
        low, high = self.bounds
        d = local_whittle(power, frequencies, (low, high))
        details = spectral_details(frequencies, power, frequencies ** (-2 * d[:, None]))
        return Estimates(np.where(silent, np.nan, d), (d == low) | (d == high), details)

    def _by_velasco(self, series: Array, n_curves: int, taper: "_Taper") -> Estimates:
        weights, kept = taper.weights(series.shape[1]), slice(taper.step - 1, None, taper.step)
        frequencies, power, silent = self._band(
            series * weights / np.mean(weights**2) ** 0.5, n_curves
        )
        estimates = self._fitted(frequencies[kept], power[:, kept], silent)
        estimates.details["bandwidth_"] = for_each(series, len(frequencies))
        return estimates

    def _tapered_band(self, series: Array, n_curves: int) -> tuple[Array, Array, Array]:
        steps = np.diff(series)
        count = min(self._n_frequencies(n_curves), (steps.shape[1] - 1) // 2)
        frequencies, power = tapered_periodogram(steps, count)
        silent = ~(power.max(axis=1) > ROUNDING_POWER * n_curves)
        power[silent] = 1.0
        return frequencies, power / frequencies**2, silent  # which adds 1 to d

    def _differencing(self, n_curves: int) -> Differencing:
        if self.taper in VELASCO:
            return Differencing(VELASCO[self.taper].holds_below)
        return Differencing(TAPER_HOLDS_BELOW) if self.taper else super()._differencing(n_curves)

    def _asymptotic_error(self) -> float:
        if self.taper is None:
            return super()._asymptotic_error()
        information = len(self.frequencies_) * log_memory_factor(self.frequencies_).var()
        inflation = VELASCO[self.taper].inflation if self.taper in VELASCO else TAPER_INFLATION
        return float(np.sqrt(inflation / information))


def plain_estimate(score: Array) -> float:
    """Return the estimate at the paper's settings, against which others are checked."""
    return float(estimate_by_differencing(LocalWhittle(), score[None]).d[0])
