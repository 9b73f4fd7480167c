"""A series' power in bands of its cosine transform, cleared of trends.

The cosine transform leaves white noise and a random walk alike uncorrelated. Its leakage at
higher d lies along the transforms of a line and a parabola, so once those are estimated one
likelihood serves every d, with no differencing.
"""

from typing import NamedTuple

import numpy as np
from scipy import fft
from scipy.special import expit

from .._numerics import Array

BAND_GROWTH = 1.15
BANDS_ACROSS = 56
PARABOLA_LOG_ODDS = -4.5


class BandSums(NamedTuple):
    """Sums over each band, for series less their least-squares line and parabola."""

    squares: Array  # (series, bands)
    products: Array  # (series, 2, bands), with the line and with the parabola
    parabola: Array  # (series,), the coefficient that was removed
    slowest_bend: Array  # (series,), the square of the second coefficient, parabola included


class CosineBands:
    """Bands that are single coefficients at the lowest frequencies and widen to an even width."""

    def __init__(self, length: int) -> None:
        edges = [1]
        while edges[-1] < length:
            width = min(edges[-1] * (BAND_GROWTH - 1), length / BANDS_ACROSS)
            edges.append(min(edges[-1] + max(1, round(width)), length))
        self.starts, self.sizes = np.array(edges[:-1]), np.diff(edges)
        self.frequencies = np.pi * (self.starts + (self.sizes - 1) / 2) / length
        ramp = np.linspace(-1, 1, length)
        self.trends = fft.dct(np.stack([ramp, ramp**2]), norm="ortho")
        self.trends[:, 0] = 0
        self.trends /= np.linalg.norm(self.trends, axis=1, keepdims=True)
        self.trend_squares = self._add(self.trends**2)

    def _add(self, values: Array) -> Array:
        return np.add.reduceat(values, self.starts, axis=-1)

    def sums(self, series: Array) -> BandSums:
        coefficients = fft.dct(series, norm="ortho")
        slowest_bend = coefficients[:, 2] ** 2
        fitted = coefficients @ self.trends.T
        coefficients -= fitted @ self.trends
        products = self._add(coefficients[:, None] * self.trends)
        return BandSums(self._add(coefficients**2), products, fitted[:, 1], slowest_bend)

    def power(self, sums: BandSums, spectrum: Array, always_curved: bool = False) -> Array:
        """Return each band's expected mean square without the trends, given the spectrum.

        The line always goes. The parabola's leakage goes to the extent that chance cannot explain
        it, but its own band stays: a large bend is evidence of memory.
        """
        precision = (1 / spectrum) @ self.trend_squares.T
        estimate = (sums.products / spectrum[:, None]).sum(axis=2) / precision
        first, second = estimate, estimate**2 + 1 / precision
        if not always_curved:
            surprise = (sums.parabola + estimate[:, 1]) ** 2 * precision[:, 1] / 2
            absent = expit(-PARABOLA_LOG_ODDS - surprise)
            first[:, 1] += absent * (-sums.parabola - first[:, 1])
            second[:, 1] += absent * (sums.parabola**2 - second[:, 1])
        removed = 2 * (first[:, None] @ sums.products)[:, 0] - second @ self.trend_squares
        power = np.maximum(sums.squares - removed, 1e-14 * sums.squares + 1e-300) / self.sizes
        if not always_curved:
            power[:, 1] = sums.slowest_bend + 1e-300
        return power
