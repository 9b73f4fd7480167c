"""Noise that is rough along the grid, and gone by the next curve.

The columns are brought to one size, and written as cosines along the grid. Noise in a cosine's
coefficient makes its differenced series a moving average, u[t] = e[t] - share * e[t - 1], where
`share` is the part of each surprise that does not last. Cosines of like roughness pool their
evidence, and the share is zero unless that evidence is clear.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import scipy  # its signal module loads when first used
from scipy import fft

from .._numerics import Array
from ._recency import TINY, effective_count

SHARES = np.linspace(0, 0.9, 10)
LEAST_LAST_RATIO = 1.2  # a narrower last band joins the one before it
BAND_RATIO = 1.7  # between the orders of the cosines at the ends of a band
EVIDENCE_NEEDED = 6.0  # twice the log likelihood


@dataclass
class GridNoise:
    sizes: Array  # of the columns
    shares: Array  # of the cosines

    def surprises(self, steps: Array) -> Array:
        """Return e, given u."""
        cosines = self._to_cosines(steps)
        for share in np.unique(self.shares[self.shares > 0]):
            cosines[:, self.shares == share] = _undone(cosines[:, self.shares == share], share)
        return self._from_cosines(cosines)

    def passing(self, surprises: Array) -> Array:
        """Return the part of each row that the next step takes back."""
        return self._from_cosines(self._to_cosines(surprises) * self.shares)

    def _to_cosines(self, rows: Array) -> Array:
        return fft.dct(rows / self.sizes, norm="ortho")

    def _from_cosines(self, cosines: Array) -> Array:
        return fft.idct(cosines, norm="ortho") * self.sizes


def fit_grid_noise(steps: Array, weights: Array) -> GridNoise:
    """Fit the shares to differenced curves, whose rows have weights that sum to 1."""
    sizes = np.sqrt(weights @ steps**2)
    sizes = np.maximum(sizes, 1e-6 * sizes.max() + TINY)
    cosines = fft.dct(steps / sizes, norm="ortho")
    variances = np.array([weights @ _undone(cosines, share) ** 2 for share in SHARES])
    gains = effective_count(weights) * np.log((variances[0] + 1e-12) / (variances + 1e-12))
    shares = np.zeros(len(sizes))
    for band in _bands(len(sizes)):
        gain = gains[:, band].sum(axis=1)
        # Cosines that move together are fewer witnesses than they seem.
        sample = cosines[-len(sizes) - 100 :, band]
        products = sample.T @ sample
        witnesses = np.trace(products) ** 2 / (np.sum(products**2) + TINY)
        if gain.max() * witnesses / len(products) > EVIDENCE_NEEDED:
            shares[band] = SHARES[gain.argmax()]
    return GridNoise(sizes, shares)


def _bands(count: int) -> list[slice]:
    ends = np.unique((BAND_RATIO ** np.arange(np.log(count) / np.log(BAND_RATIO))).astype(int))
    inner = ends[ends < count / LEAST_LAST_RATIO].tolist()
    return [slice(*pair) for pair in pairwise([0, *inner, count])]


def _undone(series: Array, share: float) -> Array:
    return scipy.signal.lfilter([1], [1, -share], series, axis=0)
