"""Generalised least squares in time, under each of a sample of models."""

import numpy as np

from .._numerics import Array
from .._numerics.filter import causal_filter
from .draws import Models
from .least_squares import LeastSquares

FIRST_ROWS = 0.01  # the weight of innovations whose autoregression reaches before the first row
LEVEL, SLOPE = 0, 1  # the first two columns


class FilteredFit:
    """Series on a constant and some columns, a line first, all filtered to their innovations.

    Each filter takes the rows before the first as zero. A row counts by its `weights`, which are
    one over its innovation's variance. Every attribute has the models along its first axis.

    Attributes
    ----------
    coefficients : (models, series, columns)
    roots : (models, columns, columns), whose square R' R is the coefficients' covariance over the
        innovations' variance.
    """

    def __init__(self, models: Models, series: Array, weights: Array, columns: Array) -> None:
        length = series.shape[1]
        self.filters = models.filters()
        self.whitening = self.filters.weights(length)
        columns = np.vstack([np.ones(length), columns])
        filtered = causal_filter(self.whitening[:, None])(np.vstack([columns, series]))
        self._design, self._series = np.split(filtered, [len(columns)], axis=1)
        self._design[:, SLOPE] *= models.drifts[:, None]
        reaches_back = np.arange(length) < models.orders[:, None]
        self.weights = weights * np.where(reaches_back, FIRST_ROWS, 1)
        factors = np.sqrt(self.weights)[:, None]
        solution = LeastSquares(self._design * factors)
        self.coefficients = solution.coefficients(self._series * factors)
        self.roots, self._basis = solution.roots, solution.basis

    def innovations(self, coefficients: Array) -> Array:
        return self._series - coefficients @ self._design

    def sums_of_squares(self, scale: Array | float = 1.0) -> Array:
        """Return those of the weighted innovations over a scale, for each model and series."""
        squares = (self.innovations(self.coefficients) / scale) ** 2
        return np.einsum("mst,mt->ms", squares, self.weights)

    def influences(self, column: int) -> Array:
        """Return what a unit of each row's weighted innovation adds to a coefficient."""
        return np.einsum("mk,mkt->mt", self.roots[..., column], self._basis)
