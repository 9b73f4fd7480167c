"""Noise that is gone by the next curve, such as a bad winter or a small population's chance deaths.

Each surprise e has a share s that passes at once. Only the rest is integrated:

    x = s e + (1 - s) (1 - L)^-d e.

The share differs by direction. What lasts tends to be smooth along the grid, in the data's own
units, while noise is as large as each column makes it. So the directions are smooth curves, ordered
by how far they stand above the noise, and everything rougher is one remainder.
"""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy import fft

from .._numerics import Array
from .._numerics.filter import causal_filter, filter_weights
from ._recency import TINY, effective_count

SHARES = np.array([0, 0.15, 0.3, 0.45, 0.6, 0.7, 0.8, 0.87, 0.92, 0.96, 0.99])
MOST_DIRECTIONS = 24
SMOOTHNESS = 1.5  # the k-th cosine of what lasts has a size of (1 + k) to minus this power
BAND_EDGES = (0, 1, 2, 4, 7, 12, 18)  # directions of like roughness pool their evidence
EVIDENCE_NEEDED = 6.0  # twice the log likelihood
MOST_ROWS = 600  # the latest, from which the shares are judged
QUIETEST = 0.1  # of the median column's noise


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

    def smoothed(self, curve: Array) -> Array:
        """Return a shock's shape, less each part that is no larger than noise."""
        (along,), (rest,) = self._split(curve[None])
        squares = np.maximum(np.append(along**2, np.mean(rest**2)), 1)
        return self._weighted(curve[None], 1 - self.shares / squares)[0]

    def _weighted(self, rows: Array, factors: Array) -> Array:
        along, rest = self._split(rows)
        return ((along * factors[:-1]) @ self.directions + rest * factors[-1]) * self.sizes

    def _split(self, rows: Array) -> tuple[Array, Array]:
        along = rows / self.sizes @ self.directions.T
        return along, rows / self.sizes - along @ self.directions


def fit_passing_noise(steps: Array, weights: Array, d: float) -> PassingNoise | None:
    """Fit the shares to filtered curves, whose rows have weights; None if no noise is clear.

    If noise is clear in any band of directions, each band gets its posterior mean share.
    """
    steps, weights = steps[-MOST_ROWS:], weights[-MOST_ROWS:] + TINY
    weights = weights / weights.sum()
    sizes = np.sqrt(weights @ (steps - weights @ steps) ** 2)
    if not sizes.any():
        return None
    sizes = np.maximum(sizes, 1e-6 * sizes.max())
    directions = _smooth_directions(sizes)
    noise = PassingNoise(sizes, directions, np.zeros(len(directions) + 1))
    along, rest = noise._split(steps)
    edges = [edge for edge in BAND_EDGES if edge < len(directions)] + [len(directions)]
    bands: list[slice | int] = [slice(*pair) for pair in pairwise(edges)]
    groups = [along[:, band] for band in bands]
    if len(sizes) > len(directions):
        bands.append(-1)
        groups.append(rest[:, :: len(sizes) // MOST_DIRECTIONS])
    gains = np.split(
        _gains(np.hstack(groups), weights, d), np.cumsum([one.shape[1] for one in groups]), axis=1
    )
    evidence = [
        gain.mean(axis=1) * _witnesses(one) for one, gain in zip(groups, gains, strict=False)
    ]
    for band, logs in zip(bands, evidence, strict=True):
        chances = np.exp((logs - logs.max()) / 2)
        noise.shares[band] = chances @ SHARES / chances.sum()
    return noise if np.max(evidence) > EVIDENCE_NEEDED else None


def _smooth_directions(sizes: Array) -> Array:
    """Return the principal axes of smooth random curves, once divided by the columns' noise."""
    orders = np.arange(min(len(sizes), MOST_DIRECTIONS))[:, None]
    cosines = np.cos(np.pi * orders * (np.arange(len(sizes)) + 0.5) / len(sizes))
    relative_sizes = np.maximum(sizes / np.median(sizes), QUIETEST)
    smooth = cosines / (1 + orders) ** SMOOTHNESS / relative_sizes
    return np.linalg.svd(smooth, full_matrices=False)[2]


def _gains(series: Array, weights: Array, d: float) -> Array:
    """Return twice the restricted log likelihood of each share over none, as (shares, series).

    The starting level and the drift are integrated out, since noise blurs them both.
    """
    length = len(series)
    terms = np.array([filter_weights(d - 1, length), filter_weights(d - 2, length)])
    undo = causal_filter(_inverse_weights(SHARES, d, length)[:, None])
    both = undo(np.vstack([terms, series.T])[None])
    design, surprises = both[:, :2], both[:, 2:]
    weighted = design * weights
    gram = weighted @ design.transpose(0, 2, 1) + 1e-12 * np.eye(2)
    fitted = np.linalg.solve(gram, weighted @ surprises.transpose(0, 2, 1))
    variances = (surprises - fitted.transpose(0, 2, 1) @ design) ** 2 @ weights + 1e-12
    count = effective_count(weights)
    volumes = np.linalg.slogdet(design @ design.transpose(0, 2, 1))[1] * count / length
    deviances = (count - 2) * np.log(variances) + volumes[:, None]
    return deviances[0] - deviances


def _witnesses(series: Array) -> float:
    """Count the series as if independent: those that move together are fewer than they seem."""
    products = np.atleast_2d(np.cov(series.T))
    return float(np.trace(products) ** 2 / (np.sum(products**2) + TINY))


def _inverse_weights(shares: Array, d: float, length: int) -> Array:
    """Return the first weights of 1 / (1 - s + s (1 - L)^d), a row for each share s.

    They come from its values on a circle just inside the unit one, where it has no pole.
    """
    padded = fft.next_fast_len(4 * length, real=True)
    radius = 1e-13 ** (1 / padded)
    lag = radius * np.exp(-2j * np.pi * np.arange(padded // 2 + 1) / padded)
    inverse = 1 / (1 - shares[:, None] + shares[:, None] * (1 - lag) ** d)
    return fft.irfft(inverse, padded)[:, :length] / radius ** np.arange(length)
