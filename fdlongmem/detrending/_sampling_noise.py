"""Measuring, from the curves' roughness, noise that is independent from cell to cell."""

from typing import NamedTuple

import numpy as np
from scipy.ndimage import gaussian_filter1d

from .._numerics import Array
from .._numerics.fpca import largest_magnitude
from .._numerics.projection import without_terms

FEWEST_POINTS = 12
SMOOTHING = 0.03  # of the grid: the standard deviation of the kernel
WHITE = -0.45  # white noise's steps have the autocorrelation -1/2, and those of d = 0.2 have this


class SamplingNoise(NamedTuple):
    deviations: Array  # the noise's standard deviation in each column
    shares: Array  # of each column's variance that is noise, given a typical signal

    @property
    def factors(self) -> Array:
        """Those that give every column the same variance, were their signals equal."""
        return np.sqrt((1 - self.shares) / np.max(1 - self.shares))

    def smoothed(self, curves: Array) -> Array:
        """Smooth each column with its neighbours, as far as it is noise."""
        return curves + self.shares * (_smoothed(curves) - curves)

    def loading(self, function: Array) -> Array:
        """Return the loading on the curves that equals this one on the smoothed curves."""
        return function * (1 - self.shares) + _smoothed(function * self.shares)


def sampling_noise(curves: Array) -> SamplingNoise | None:
    """Return the noise, if the curves are smooth but for a part that is white in time.

    Second differences along both axes leave little of a smooth signal, and 36 times the noise.
    """
    if curves.shape[1] < FEWEST_POINTS:
        return None
    unit = largest_magnitude(curves)
    curves = curves / unit
    rough = np.diff(np.diff(curves[-250:], 2, axis=1), axis=0)
    rough -= rough.mean(axis=0)
    rough /= np.sqrt(np.mean(rough**2, axis=0)) + 1e-12
    if np.mean(rough[1:] * rough[:-1]) * len(rough) / (len(rough) - 1) > WHITE:
        return None
    squares = np.mean(np.diff(np.diff(curves, 2, axis=1), 2, axis=0) ** 2, axis=0) / 36
    variances = np.exp(_smoothed(np.log(np.pad(squares, 1, "edge") + 1e-6 * squares.mean())))
    smooth, impulse = _smoothed(curves), np.arange(len(variances)) == len(variances) // 2
    by_chance = variances * np.sum(_smoothed(impulse * 1.0) ** 2)
    if np.mean(smooth.var(axis=0) / by_chance) < 1.5:  # unrelated columns of white noise
        return None
    signal = np.median(without_terms(smooth, np.linspace(-1, 1, len(curves))[None]).var(axis=0))
    return SamplingNoise(unit * np.sqrt(variances), variances / (variances + signal))


def _smoothed(curves: Array) -> Array:
    return gaussian_filter1d(curves, max(SMOOTHING * curves.shape[-1], 1), mode="reflect")
