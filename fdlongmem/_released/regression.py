"""A series regressed on a growing list of terms, under every whitening filter at once.

The coefficients and the noise's variance are integrated out, so each filter has a weight, and
each further term a Bayes factor.
"""

import math
from copy import copy

import numpy as np

from .._numerics import Array
from .._numerics.memory_grid import log_sum
from .whitening import Whitenings, fit_whitenings

COLLINEAR_BELOW = 1e-7  # the share of a column's length that the earlier ones leave
SPARE_AXES = 16
EXACT_FIT = 1e-20  # the share of the sum of squares that rounding alone would leave


class Regression:
    """Starts from a level, a line and the `known` terms, of shape (k, length)."""

    LEVEL_AND_LINE = 2

    def __init__(self, series: Array, known: Array, filters: Whitenings) -> None:
        self.filters = filters
        self.residuals = filters.apply(series[None])[:, 0]
        self.least_squares = EXACT_FIT * self.sum_of_squares
        self.basis = np.empty((len(filters.memory), 0, len(series)))  # orthonormal rows
        self._room = self.basis  # which the basis grows into
        self.loadings = np.empty((len(filters.memory), 0))  # of the series, on the basis
        line = np.vander(np.linspace(0, 1, len(series)), 2, increasing=True).T
        log_volume = self.add(filters.apply(np.vstack([line, known])))
        self.log_weights = filters.log_prior - log_volume
        self.log_weights -= self.spare / 2 * np.log(self.sum_of_squares + self.least_squares)

    @property
    def sum_of_squares(self) -> Array:
        return _dot(self.residuals, self.residuals)

    @property
    def spare(self) -> int:
        return self.basis.shape[2] - self.basis.shape[1]

    @property
    def best(self) -> int:
        return int(self.log_weights.argmax())

    def only(self, which: int) -> "Regression":
        """Return this regression under one of its filters."""
        one, row = copy(self), slice(which, which + 1)
        one.filters, one.least_squares = self.filters.only(which), self.least_squares[row]
        one.residuals, one.log_weights = self.residuals[row], self.log_weights[row]
        one.basis, one.loadings = self.basis[row], self.loadings[row]
        one._room = one.basis
        return one

    def residuals_before(self, n_axes: int, which: int) -> Array:
        """Return one filter's residuals on the first `n_axes` of the basis alone."""
        return self.residuals[which] + self.loadings[which, n_axes:] @ self.basis[which, n_axes:]

    def unexplained(self, columns: Array, first_axis: int = 0) -> Array:
        """Return what the basis leaves of whitened columns, of shape (filters, k, length)."""
        basis = self.basis[:, first_axis:]
        if basis.shape[1] == 1:  # a product of matrices is slow when it sums only one term
            return columns - (columns @ basis.transpose(0, 2, 1)) * basis
        return columns - columns @ basis.transpose(0, 2, 1) @ basis

    def add(self, columns: Array) -> Array:
        """Take whitened columns into the basis; return the log of the volume that they add."""
        n_filters, n_axes, length = self.basis.shape
        if n_axes + columns.shape[1] > self._room.shape[1]:
            self._room = np.empty((n_filters, n_axes + columns.shape[1] + SPARE_AXES, length))
            self._room[:, :n_axes] = self.basis
        log_volume = np.zeros(n_filters)
        for column in columns.transpose(1, 0, 2):
            axis = self.unexplained(column[:, None])[:, 0]
            norm = np.sqrt(_dot(axis, axis))
            if (norm <= COLLINEAR_BELOW * np.sqrt(_dot(column, column))).any():
                continue
            axis = np.divide(axis, norm[:, None], out=self._room[:, n_axes])
            n_axes += 1
            self.basis, loading = self._room[:, :n_axes], _dot(axis, self.residuals)[:, None]
            self.residuals = self.residuals - loading * axis
            self.loadings = np.hstack([self.loadings, loading])
            log_volume += np.log(norm)
        return log_volume

    def log_factors(
        self, explained: Array, information: Array, size: float | Array, k: int = 1
    ) -> Array:
        """Return log Bayes factors, with a row for each filter and a column for each term.

        A term of k columns would lower the sum of squares by `explained`, and its coefficients
        would have the precision `information`. Their prior is Cauchy's, with a scale of `size`
        innovations, which costs a huge outlier little more than a large one.
        """
        total = (self.sum_of_squares + self.least_squares)[:, None]
        left = np.maximum(1 - explained / total, EXACT_FIT)
        surprise = -(self.spare - k) * np.log(left)
        doubt = 1 / (1 + size**2 * information)
        constant = math.lgamma((k + 1) / 2) - math.lgamma(1 / 2) + k / 2 * math.log(2)
        distance = doubt * self.spare * (1 / left - 1)  # in the prior's scale, squared
        return constant + (surprise + k * np.log(doubt) - (k + 1) * np.log1p(distance)) / 2

    def log_factor(self, left: Array, size: float) -> Array:
        """Return each filter's log Bayes factor for one term, given its `unexplained` columns."""
        k = left.shape[1]
        gram = left @ left.transpose(0, 2, 1)
        gram += 1e-12 * np.eye(k) * (1 + np.trace(gram, axis1=1, axis2=2))[:, None, None]
        pulls = left @ self.residuals[:, :, None]
        explained = (pulls * np.linalg.solve(gram, pulls)).sum(axis=1)
        information = np.exp(np.linalg.slogdet(gram)[1] / k)[:, None]
        return self.log_factors(explained, information, size, k)[:, 0]

    def averaged(self, log_factors: Array) -> Array:
        """Average log Bayes factors, with a row for each filter, by the filters' weights."""
        return log_sum((log_factors.T + self.log_weights).T) - log_sum(self.log_weights)


def _dot(first: Array, second: Array) -> Array:
    return (first[:, None] @ second[:, :, None])[:, 0, 0]


def regression_about(series: Array, known: Array) -> Regression:
    """Return the regression whose filters suit what the known terms leave of the series.

    What they leave is found under a first guess at the filter, since plain least squares misjudges
    a shift in a persistent series.
    """
    first = Regression(series, known, fit_whitenings(series))
    rest = first.filters.undo(first.best, first.residuals[first.best, None])[0]
    return Regression(series, known, fit_whitenings(rest))
