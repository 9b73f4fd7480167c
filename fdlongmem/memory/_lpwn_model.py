"""The local polynomial Whittle objective with noise, its derivatives and its minimum."""

from itertools import combinations_with_replacement, pairwise

import numpy as np

from .._numerics import Array
from .._numerics.solvers import projected_newton
from .._numerics.spectra import local_whittle

POLYNOMIAL_BOUND = 50.0
NOISE_BOUNDS = (1e-6, 1e6)


class LpwnModel:
    """The spectrum l^(-2d) P(l) + noise, where P is exp(polynomial) or 1 + polynomial.

    A point is (d, polynomial coefficients, log(1 + noise)), with the polynomial in frequencies
    scaled to (0, 1]. Both choices put the coordinates on like scales.
    """

    def __init__(self, frequencies: Array, order: int, noise: bool, exponential: bool) -> None:
        self.frequencies, self.noise, self.exponential = frequencies, noise, exponential
        exponents = 2 * np.arange(1, order + 1)
        self.units = frequencies[-1] ** exponents
        powers = (frequencies / frequencies[-1]) ** exponents[:, None]
        self.terms = np.vstack([-2 * np.log(frequencies), powers])
        self.n_signal = order + 1
        # The parameters fall into groups. In each, the derivatives of the log spectrum are one
        # factor times fixed terms, so every sum over frequencies is a single matrix product.
        self.groups = [self.terms] if exponential else [self.terms[:1], self.terms[1:]]
        self.groups += [np.ones((1, len(frequencies)))] * noise
        ends = np.cumsum([0, *map(len, self.groups)])
        self.places = [slice(*pair) for pair in pairwise(ends)]
        self.products = {
            (a, b): (self.groups[a][:, None] * self.groups[b]).reshape(-1, len(frequencies)).T
            for a, b in combinations_with_replacement(range(len(self.groups)), 2)
        }

    def fit(self, power: Array, bounds: tuple[float, float], n_starts: int) -> tuple[Array, Array]:
        """Return the best point for each periodogram, and the objective there."""
        limits = [bounds, *((-size, size) for size in POLYNOMIAL_BOUND * self.units)]
        lower, upper = np.array(limits + [np.log1p(NOISE_BOUNDS)] * self.noise).T
        starts = np.zeros((n_starts, len(power), len(lower)))
        starts[0, :, 0] = local_whittle(power, self.frequencies, bounds)
        starts[1:] = self._spread_starts(n_starts - 1, bounds)[:, None, : len(lower)]
        points, values = projected_newton(
            lambda points, rows: self.objective(points, power[rows % len(power)]),
            starts.reshape(-1, len(lower)),
            lower,
            upper,
        )
        best = values.reshape(n_starts, -1).argmin(axis=0) * len(power) + np.arange(len(power))
        return points[best], values[best]

    def _spread_starts(self, count: int, bounds: tuple[float, float]) -> Array:
        """Spread d and the noise evenly, so that more starts always include the fewer."""
        spread = (np.arange(1, count + 1)[:, None] * np.array([0.7548777, 0.5698403])) % 1
        starts = np.zeros((count, self.n_signal + 1))
        starts[:, 0] = bounds[0] + spread[:, 0] * (bounds[1] - bounds[0])
        starts[:, -1] = 5 * spread[:, 1] ** 2
        return starts

    def theta(self, points: Array) -> Array:
        """Return the coefficients in the paper's terms: the polynomial's, then the noise's."""
        polynomial = points[:, 1 : self.n_signal] / self.units
        return np.hstack([polynomial, np.expm1(points[:, self.n_signal :])])

    def spectrum(self, points: Array) -> tuple[Array, Array]:
        """Return the spectrum, and the derivatives of its log as (points, parameters, l)."""
        spectrum, factors = self._spectrum_and_factors(points)
        pairs = zip(factors, self.groups, strict=True)
        return spectrum, np.hstack([factor[:, None] * terms for factor, terms in pairs])

    def objective(self, points: Array, power: Array) -> tuple[Array, Array, Array]:
        """Return the concentrated objective, its gradient and its Hessian.

        The value is NaN, which the solver never accepts, where the spectrum is not positive.
        """
        count = len(self.frequencies)
        gradients, means = np.empty((2, *points.shape))
        hessians = np.empty((*points.shape, points.shape[1]))
        with np.errstate(all="ignore"):
            spectrum, factors = self._spectrum_and_factors(points)
            weights = power / spectrum
            totals = weights.sum(axis=1)
            values = np.log(totals / count) + np.log(spectrum).sum(axis=1) / count
            weights *= 1 / totals[:, None]
            misfit = 1 / count - weights
            pulls = [misfit * factor for factor in factors]
            bends = []
            for factor, pull, terms, at in zip(
                factors, pulls, self.groups, self.places, strict=True
            ):
                weighted = weights * factor
                gradients[:, at], means[:, at] = pull @ terms.T, weighted @ terms.T
                bends.append(weighted - pull)
            for (a, b), products in self.products.items():
                curvature = bends[a] * factors[b]
                if self._is_curved(a, b):
                    curvature += pulls[b]
                block = hessians[:, self.places[a], self.places[b]]
                block[:] = (curvature @ products).reshape(block.shape)
                hessians[:, self.places[b], self.places[a]] = block.transpose(0, 2, 1)
            hessians -= means[:, :, None] * means[:, None]
        return values, gradients, hessians

    def _noise_level(self, coordinate: Array) -> Array:
        return np.expm1(coordinate)

    def _spectrum_and_factors(self, points: Array) -> tuple[Array, list[Array]]:
        if self.exponential:
            parts = [np.exp(points[:, : self.n_signal] @ self.terms)]
        else:
            power_law = np.exp(points[:, :1] * self.terms[0])
            parts = [power_law * (1 + points[:, 1 : self.n_signal] @ self.terms[1:]), power_law]
        spectrum = parts[0] + self._noise_level(points[:, -1:]) if self.noise else parts[0]
        inverse = 1 / spectrum
        return spectrum, [part * inverse for part in parts + [np.exp(points[:, -1:])] * self.noise]

    def _is_curved(self, a: int, b: int) -> bool:
        """Say whether the spectrum itself has a second derivative across these two groups."""
        is_noise = self.noise and b == len(self.groups) - 1
        return a == b if is_noise else a == 0
