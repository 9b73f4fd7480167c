"""A series' cosine transform, gathered into bands of frequencies.

The transform leaves white noise and a random walk alike uncorrelated, so one likelihood serves
every d, with no differencing: each coefficient is normal, with the spectrum as its variance.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import fft

from .._numerics import Array
from .assumptions import DEFAULT, Assumptions

BAND_GROWTH = 0.15
BANDS_ACROSS = 56
MISFIT = 0.2  # the standard deviation of a band's log spectrum about any model's


class Power(NamedTuple):
    """All that the posterior needs to know of a series."""

    length: int
    means: Array  # of the squared coefficients in each band
    counts: Array  # of the coefficients, less those spent on terms and missing rows
    noise: float = 0.0  # the variance of white noise that is known to be there
    prior: Assumptions = DEFAULT


class Bands:
    """Single coefficients at the lowest frequencies, widening to an even width."""

    def __init__(self, length: int) -> None:
        edges = [1]
        while edges[-1] < length:
            width = min(edges[-1] * BAND_GROWTH, length / BANDS_ACROSS)
            edges.append(min(edges[-1] + max(1, round(width)), length))
        self.starts, self.sizes = np.array(edges[:-1]) - 1, np.diff(edges)
        self.frequencies = np.pi * (self.starts + (self.sizes + 1) / 2) / length

    def add(self, values: Array) -> Array:
        return np.add.reduceat(values, self.starts, axis=-1)

    def spread(self, values: Array) -> Array:
        return np.repeat(values, self.sizes)


@lru_cache(maxsize=32)
def bands_of(length: int) -> Bands:
    return Bands(length)


def trusted(counts: Array) -> Array:
    """Return what the counts are worth when no model fits a band exactly.

    The log of the mean of n squares has the variance 2 / n. The misfit adds its own variance, and
    the count that is returned has the sum of the two.
    """
    return counts / (1 + counts * MISFIT**2 / 2)


def second_difference(length: int) -> Array:
    """Return what a second difference multiplies each coefficient by, but for its sign."""
    return 4 * np.sin(np.pi * np.arange(1, length) / length / 2) ** 2


def cosines(series: Array) -> Array:
    """Return the coefficients of each series, less that of the constant."""
    return fft.dct(series, norm="ortho")[..., 1:]


def from_cosines(coefficients: Array) -> Array:
    return fft.idct(np.insert(coefficients, 0, 0, axis=-1), norm="ortho")
