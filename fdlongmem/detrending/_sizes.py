"""The size of each term at each grid point, by generalised least squares."""

from typing import NamedTuple

import numpy as np

from .._model.cleaning import Cleaning, Series, clean
from .._model.least_squares import LeastSquares
from .._model.regression import with_a_line
from .._model.terms import of_kind
from .._numerics import Array
from .._numerics.fpca import largest_magnitude, principal_components, standardise
from .._numerics.projection import residuals_over_gaps
from .._numerics.smoothing import smoothed_along_grid
from ._terms import Terms


class Sizes(NamedTuple):
    """Regressor k's coefficients have the errors `roots[:, k]` times independent `errors`."""

    coefficients: Array  # (terms, points), with zeros for a line
    roots: Array
    errors: Array  # (points, cosines): the whitened residuals


def score_about(curves: Array, terms: Terms, missing: Array) -> Array:
    rest = residuals_over_gaps(curves, with_a_line(terms.at()), missing)
    return principal_components(rest, 1).scores[:, 0] if rest.any() else rest[:, 0]


def sizes_of(curves: Array, terms: Terms, missing: Array, score: Array, is_a_line: bool) -> Sizes:
    """Fit the terms under the spectrum of a score about them. Smooth the regressors' sizes."""
    cleaning = clean(Series(standardise(score), terms.regressor_values, missing))
    sizes, count = sizes_under(cleaning, curves, terms), len(terms.regressor_values)
    if count and is_a_line:
        unit, deviations = largest_magnitude(curves), np.linalg.norm(sizes.roots, axis=0)
        own, errors = sizes.coefficients[-count:] / unit, sizes.errors / unit
        sizes.coefficients[-count:] = unit * smoothed_along_grid(own, deviations, errors)
    return sizes


def sizes_under(cleaning: Cleaning, curves: Array, terms: Terms) -> Sizes:
    columns, is_line = terms.at(), of_kind("trend", terms.names)
    weights = np.sqrt(cleaning.precision.weights)
    design = cleaning.cosines(with_a_line(columns[~is_line])) * weights
    solution, whitened = LeastSquares(design), cleaning.cosines(curves.T) * weights
    sizes = solution.coefficients(whitened)
    coefficients = np.zeros((len(columns), curves.shape[1]))
    coefficients[~is_line] = sizes.T[1:]
    first = len(design) - len(terms.regressor_values)
    return Sizes(coefficients, solution.roots[:, first:], whitened - sizes @ design)


def regressors_part(curves: Array, terms: Terms, missing: Array, is_a_line: bool) -> Array:
    """Return what the regressors add to the curves, about their means."""
    sizes = sizes_of(curves, terms, missing, score_about(curves, terms, missing), is_a_line)
    return terms.regressor_values.T @ sizes.coefficients[of_kind("regressor", terms.names)]
