"""A regression with ARFIMA errors whose parameters are known, solved exactly."""

from typing import NamedTuple

import numpy as np

from .._model.least_squares import LeastSquares
from .._numerics import Array
from .._numerics.fpca import largest_magnitude
from .._numerics.gaussian import autocovariances, continued, innovations

STATIONARY_BELOW = 0.499


class Parameters(NamedTuple):
    d: float
    ar: Array
    ma: Array
    n_diff: int  # that the estimate took

    @property
    def n_differences(self) -> int:
        """The number that leaves a stationary process."""
        return max(self.n_diff, int(np.floor(self.d + 1 - STATIONARY_BELOW)))

    def autocovariances(self, count: int) -> Array:
        return autocovariances(self.d - self.n_differences, self.ar, self.ma, count)


class Ahead(NamedTuple):
    """A column's future is its centre plus its deviation times `loadings` @ standard normals."""

    centre: Array
    loadings: Array
    deviations: Array


class ExactFit:
    """Each column of the curves is a level, some terms and an error, all with one ARFIMA model.

    If the estimate took a difference, the differences have a mean, which is a drift. With the
    one-step errors e and their variances s^2 v, generalised least squares minimises sum e^2 / v,
    and the log likelihood is -(n log(2 pi s^2) + sum log v + n) / 2 (Brockwell and Davis 1991).
    """

    def __init__(self, curves: Array, terms: Array, parameters: Parameters) -> None:
        self._parameters, self._order = parameters, parameters.n_differences
        self._unit, self._curves, self._terms = largest_magnitude(curves), curves, terms
        self._steps = np.diff((curves - curves[0]) / self._unit, self._order, axis=0)
        self._design = self._design_of(terms)
        covariances = parameters.autocovariances(len(self._steps) + 1)
        both = np.hstack([self._steps, self._design])
        errors, self._variances, self._next = innovations(both, covariances)
        whitened, design = np.split(errors.T / np.sqrt(self._variances), [curves.shape[1]])
        solution = LeastSquares(design)
        self._roots, self.rank = solution.roots, round(np.sum(solution.basis**2))
        self._sizes = solution.coefficients(whitened)
        self._whitened = whitened - self._sizes @ design

    @property
    def n_rows(self) -> int:
        return len(self._steps)

    @property
    def deviations(self) -> Array:
        """Of each column's innovations, by maximum likelihood."""
        return self._unit * np.sqrt(np.mean(self._whitened**2, axis=1))

    @property
    def log_likelihood(self) -> float:
        """That of the first column's differences."""
        each = np.log(2 * np.pi) + 2 * np.log(self.deviations[0]) + 1
        return -float(self.n_rows * each + np.log(self._variances).sum()) / 2

    @property
    def residuals(self) -> Array:
        """The first column's standardised one-step errors. The first row has no past."""
        errors = np.append(np.full(self._order, np.nan), self._whitened[0])
        errors[0] = np.nan
        return errors

    def coefficients(self) -> tuple[Array, Array]:
        """Return the level's, the drift's and the terms' for each column, and standard errors."""
        errors = np.outer(np.linalg.norm(self._roots, axis=0), self._unbiased_deviations)
        sizes = self._unit * self._sizes.T
        sizes[0] += self._curves[0] * (self._order == 0)
        return sizes, errors

    def predictions(self, later: Array, terms: Array) -> Array:
        """Predict each fitted row, and each later one, from all the rows before it."""
        curves = np.vstack([self._curves, later])
        steps = np.diff((curves - curves[0]) / self._unit, self._order, axis=0)
        rest = steps - self._design_of(np.hstack([self._terms, terms])) @ self._sizes.T
        errors = innovations(rest, self._parameters.autocovariances(len(rest) + 1))[0]
        return curves - self._unit * np.pad(errors, ((self._order, 0), (0, 0)))

    def ahead(self, terms: Array) -> Ahead:
        """Forecast the rows that have these terms, allowing for the coefficients' errors.

        The design's columns are forecast as the series are. What that misses of them carries the
        coefficients and their errors (Goldberger 1962).
        """
        horizon, width = terms.shape[1], self._curves.shape[1]
        covariances = self._parameters.autocovariances(self.n_rows + horizon)
        future, factor = continued(np.hstack([self._steps, self._design]), covariances, self._next)
        missed = self._design_of(np.hstack([self._terms, terms]))[-horizon:] - future[:, width:]
        centre = self._unit * (future[:, :width] + missed @ self._sizes.T)
        loadings = np.hstack([factor, missed @ self._roots.T])
        for order in reversed(range(self._order)):
            centre = np.diff(self._curves, order, axis=0)[-1] + centre.cumsum(axis=0)
            loadings = loadings.cumsum(axis=0)
        centre = centre if self._order else centre + self._curves[0]
        return Ahead(centre, loadings, self._unbiased_deviations)

    def shocks(self, shape: tuple[int, int], rng: np.random.Generator) -> Array:
        """Draw standard normals for each column, correlated as the columns' innovations are."""
        rows = self._whitened / (np.linalg.norm(self._whitened, axis=1, keepdims=True) + 1e-300)
        root = np.linalg.qr(rows.T, mode="r")
        return rng.standard_normal((*shape, len(root))) @ root

    @property
    def _unbiased_deviations(self) -> Array:
        return self.deviations * np.sqrt(self.n_rows / max(self.n_rows - self.rank, 1))

    def _design_of(self, terms: Array) -> Array:
        rows = np.arange(terms.shape[1], dtype=float)
        columns = np.vstack([rows**0, rows * (self._parameters.n_diff > 0), terms])
        design = np.diff(columns, self._order)
        is_gone = np.abs(design).max(axis=1) < 1e-13 * np.abs(columns).max(axis=1)
        return (design * ~is_gone[:, None]).T
