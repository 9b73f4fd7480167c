"""Hou and Perron's modified local Whittle estimator."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._messages.warnings import warn
from .._numerics import Array
from .._numerics.solvers import projected_newton
from .._numerics.spectra import whittle_std_error
from .._validation.settings import check_bounds, is_integer
from ..detrending._terms import Terms
from ._differencing import Estimates
from ._local_whittle import plain_estimate
from ._lpwn_model import LpwnModel
from ._spectral import SpectralEstimator, spectral_details

LOOKS_NONSTATIONARY = 0.7  # by local Whittle

THETA_BOUNDS = (1e-6, 1e4)
GRID_SHAPE = (60, 40)  # of d and log theta; one start misses the minimum on a third of series


class HouPerron(SpectralEstimator):
    """Hou and Perron's (2014) estimator of stationary memory beside random level shifts.

    Fits ``G (l^(-2d) + theta l^(-2) / n)`` to the lowest Fourier frequencies l of the leading
    score. Its second term imitates a random walk, so it warns if the curves look nonstationary.
    Its wide band lets short memory bias it.

    Parameters
    ----------
    bandwidth : float or int, default=0.8
        A float a gives ``floor(n_curves^a)`` frequencies; an int is their number.
    bounds : pair of float, default=(-0.4999, 0.99)
    grid, covariance, detrend
        As in `LocalWhittle`.

    Attributes
    ----------
    theta_ : float
        The weight of the level shifts.

    See Also
    --------
    fdlongmem.LocalWhittle : The usual semiparametric estimator.
    fdlongmem.inference.spurious_memory_test : Tests for level shifts.

    Notes
    -----
    The other attributes are those of `LocalWhittle`; `n_diff_` is always 0.

    References
    ----------
    Hou and Perron (2014). Modified local Whittle estimator for long memory processes in the
    presence of low frequency (and other) contaminations. Journal of Econometrics.

    Examples
    --------
    >>> noise = np.random.default_rng(0).standard_normal(4000)
    >>> abs(HouPerron().fit(noise + np.repeat([0, 1, -1, 0], 1000)).d_) < 0.1
    True
    """

    theta_: float
    _error_depends_on_d = True

    def __init__(
        self,
        *,
        bandwidth: float = 0.8,
        bounds: tuple[float, float] = (-0.4999, 0.99),
        grid: ArrayLike | None = None,
        covariance: str = "sample",
        detrend: Any = None,
    ) -> None:
        self.bandwidth = bandwidth
        self.bounds = bounds
        self.grid = grid
        self.covariance = covariance
        self.detrend = detrend

    def _check_settings(self) -> int:
        check_bounds(self.bounds)
        return self._check_bandwidth(4)

    def _n_frequencies(self, n_curves: int) -> int:
        wanted = self.bandwidth if is_integer(self.bandwidth) else n_curves**self.bandwidth + 1e-9
        return min(int(wanted), n_curves // 2)

    def _estimate(self, series: Array, n_curves: int) -> Estimates:
        frequencies, power, silent = self._band(series, n_curves)
        low, high = self.bounds
        d, theta, shape = hou_perron(power, frequencies, n_curves, (low, high))
        details = spectral_details(frequencies, power, shape) | {"theta_": theta}
        return Estimates(np.where(silent, np.nan, d), np.minimum(d - low, high - d) < 1e-9, details)

    def _warn_if_misled(self, terms: Terms) -> None:
        super()._warn_if_misled(terms)
        if (plain := plain_estimate(self.scores_)) > LOOKS_NONSTATIONARY:
            warn(
                f"HouPerron holds only for stationary memory, and local Whittle gives d = "
                f"{plain:.2f}. It may have taken a random walk for level shifts. Use AutoMemory."
            )

    def _asymptotic_error(self) -> float:
        """Return the error from the information in d and theta together.

        The published limit, 1 / 2 sqrt(m), takes theta as known. That holds only very slowly,
        since both terms put their power at the lowest frequencies.
        """
        frequencies = self.frequencies_
        length = 2 * np.pi / frequencies[0]
        memory, shifts = frequencies ** (-2 * self.d_), frequencies**-2 / length
        slopes = np.array([-2 * np.log(frequencies) * memory, shifts])
        return whittle_std_error(slopes / (memory + self.theta_ * shifts))


class _Differenced(LpwnModel):
    """The spectrum times l^2: l^(-2 (d - 1)) + theta / n. A point holds the noise's log."""

    def _noise_level(self, coordinate: Array) -> Array:
        return np.exp(coordinate)


def hou_perron(
    power: Array, frequencies: Array, length: int, bounds: tuple[float, float]
) -> tuple[Array, Array, Array]:
    """Return d, theta and the spectrum's shape for each periodogram."""
    model, power = _Differenced(frequencies, 0, True, True), power * frequencies**2
    lower, upper = np.array([np.subtract(bounds, 1), np.log(np.divide(THETA_BOUNDS, length))]).T
    axes = map(np.linspace, lower, upper, GRID_SHAPE)
    grid = np.column_stack([axis.ravel() for axis in np.meshgrid(*axes)])
    shapes = frequencies ** (-2 * grid[:, :1]) + np.exp(grid[:, 1:])
    values = np.log(power @ (1 / shapes).T) + np.log(shapes).mean(axis=1)
    points, _ = projected_newton(
        lambda points, rows: model.objective(points, power[rows]),
        grid[values.argmin(axis=1)],
        lower,
        upper,
    )
    return (
        points[:, 0] + 1,
        np.exp(points[:, 1]) * length,
        model.spectrum(points)[0] / frequencies**2,
    )
