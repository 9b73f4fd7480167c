"""The local polynomial Whittle objective with noise, its derivatives and its minimum."""

import numpy as np

from . import Array
from .solvers import projected_newton
from .spectra import local_whittle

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
        if self.exponential:
            signal = np.exp(points[:, : self.n_signal] @ self.terms)
            along_polynomial = signal
        else:
            along_polynomial = np.exp(points[:, :1] * self.terms[0])
            signal = along_polynomial * (1 + points[:, 1 : self.n_signal] @ self.terms[1:])
        spectrum = signal + np.expm1(points[:, -1:]) if self.noise else signal
        inverse = 1 / spectrum
        slopes = np.empty((*points.shape, len(self.frequencies)))
        np.multiply(signal * inverse, self.terms[0], out=slopes[:, 0])
        share = (along_polynomial * inverse)[:, None]
        np.multiply(share, self.terms[1:], out=slopes[:, 1 : self.n_signal])
        if self.noise:
            np.multiply(inverse, np.exp(points[:, -1:]), out=slopes[:, -1])
        return spectrum, slopes

    def objective(self, points: Array, power: Array) -> tuple[Array, Array, Array]:
        """Return the concentrated objective, its gradient and its Hessian.

        The value is NaN, which the solver never accepts, where the spectrum is not positive.
        """
        count = len(self.frequencies)
        with np.errstate(all="ignore"):
            spectrum, slopes = self.spectrum(points)
            weights = power / spectrum
            totals = weights.sum(axis=1)
            values = np.log(totals / count) + np.log(spectrum).sum(axis=1) / count
            weights /= totals[:, None]
            misfit = 1 / count - weights
            gradients = (slopes @ misfit[:, :, None])[:, :, 0]
            means = slopes @ weights[:, :, None]
            hessians = (slopes * (weights - misfit)[:, None]) @ slopes.transpose(0, 2, 1)
            hessians -= means * means.transpose(0, 2, 1)
            self._add_curvature(hessians, gradients, slopes, misfit)
        return values, gradients, hessians

    def _add_curvature(
        self, hessians: Array, gradients: Array, slopes: Array, misfit: Array
    ) -> None:
        """Add the terms that come from the spectrum's own second derivatives."""
        size = self.n_signal
        with_d = (slopes[:, :size] @ (misfit * self.terms[0])[:, :, None])[:, :, 0]
        hessians[:, 0, :size] += with_d
        hessians[:, 1:size, 0] += with_d[:, 1:]
        if self.exponential and size > 1:
            hessians[:, 1:size, 1:size] += (slopes[:, 1:size] * misfit[:, None]) @ self.terms[1:].T
        if self.noise:
            hessians[:, -1, -1] += gradients[:, -1]
