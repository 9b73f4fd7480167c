"""Noise that is gone by the next curve, such as a bad winter or a small population's chance deaths.

Each surprise e has a share s that passes at once. Only the rest is integrated:

    x = s e + (1 - s) (1 - L)^-d e.

The share differs by direction. What lasts tends to be smooth along the grid, in the data's own
units, while noise is as large as each column makes it. So the directions are smooth curves, ordered
by how far they stand above the noise, and everything rougher is one remainder.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import fft

from ..._numerics import Array
from ..._numerics.filter import causal_filter


@dataclass
class PassingNoise:
    sizes: Array  # of the columns' noise
    directions: Array  # (directions, points), orthonormal once the columns are divided by those
    shares: Array  # of each direction, and then of the remainder

    def surprises(self, steps: Array, d: float) -> Array:
        """Return e, given the filtered curves (1 - L)^d x."""
        along, rest = self._split(steps)
        weights = _inverse_weights(self.shares, d, len(steps))
        along, rest = causal_filter(weights[:-1])(along.T).T, causal_filter(weights[-1])(rest.T).T
        return (along @ self.directions + rest) * self.sizes

    def passing(self, surprises: Array) -> Array:
        """Return the part of each surprise that is gone by the next row."""
        return self._weighted(surprises, self.shares)

    def response(
        self, surprises: Array, passing: Array, integrate: Callable[[Array], Array]
    ) -> Array:
        """Return x, given e and its passing part, with time on the last axis."""
        return integrate(surprises - passing) + passing

    def _weighted(self, rows: Array, factors: Array) -> Array:
        along, rest = self._split(rows)
        return ((along * factors[:-1]) @ self.directions + rest * factors[-1]) * self.sizes

    def _split(self, rows: Array) -> tuple[Array, Array]:
        along = rows / self.sizes @ self.directions.T
        return along, rows / self.sizes - along @ self.directions


def _inverse_weights(shares: Array, d: float, length: int) -> Array:
    """Return the first weights of 1 / (1 - s + s (1 - L)^d), a row for each share s.

    They come from its values on a circle just inside the unit one, where it has no pole.
    """
    padded = fft.next_fast_len(4 * length, real=True)
    radius = 1e-13 ** (1 / padded)
    lag = radius * np.exp(-2j * np.pi * np.arange(padded // 2 + 1) / padded)
    inverse = 1 / (1 - shares[:, None] + shares[:, None] * (1 - lag) ** d)
    return fft.irfft(inverse, padded)[:, :length] / radius ** np.arange(length)
