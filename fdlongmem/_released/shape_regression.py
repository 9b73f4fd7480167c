"""The weight of each short-memory shape, and the d that goes with it.

Near a fitted spectrum, the Whittle likelihood is that of a Gaussian regression:

    working values = shape + d * memory factor + level + misfit + error.

d, the level and the misfit integrate out in closed form, so each shape costs one dot product.
"""

from typing import NamedTuple

import numpy as np
from scipy.ndimage import gaussian_filter1d

from .._numerics import Array
from .._numerics.memory_grid import MEMORY_GRID
from .._numerics.spectra import log_memory_factor
from .short_memory import FAMILY_PRIORS, Shapes

UNINFORMATIVE_VARIANCE = 1e4  # for the first band, which is spent on the line
MISFIT_TERMS = 40
MISFIT_DECAY = 0.85  # from each term of the misfit's cosine series to the next
LEAST_LOG_WEIGHT = -200  # below it, exp slows down on subnormal numbers


class Misfit(NamedTuple):
    """A prior on what a shape's log spectrum gets wrong."""

    prior: float
    smooth: float  # the scale of a cosine series
    rough: float  # the scale, at the highest frequency, of independent errors in the bands
    density: int  # of the shapes; a looser fit needs fewer

    def covariance(self, frequencies: Array) -> Array:
        lags = np.arange(1, MISFIT_TERMS + 1)
        waves = (
            np.cos(frequencies[:, None] * lags) * self.smooth * MISFIT_DECAY ** (lags - 1) / lags
        )
        return waves @ waves.T + np.diag((self.rough * frequencies / np.pi) ** 2)


MISFITS = (
    Misfit(prior=0.85, smooth=0.03, rough=0.0, density=4),
    Misfit(prior=0.12, smooth=0.3, rough=0.0, density=1),
    Misfit(prior=0.03, smooth=0.3, rough=1.5, density=1),
)


class ShapeRegression:
    """The regression for every shape in a list, under one misfit.

    Arguments called `values` hold working values, with a row for each series and a column for
    each band. `weights` have a row for each series and a column for each shape.
    """

    def __init__(self, frequencies: Array, sizes: Array, shapes: Shapes, misfit: Misfit) -> None:
        memory_factor = log_memory_factor(frequencies)
        self.error_variances = 2 / sizes
        self.error_variances[0] = UNINFORMATIVE_VARIANCE
        covariance = misfit.covariance(frequencies) + np.diag(self.error_variances)
        covariance += shapes.spread**2 * np.outer(memory_factor, memory_factor)

        # A flat prior on the level takes the constant out of the inverse covariance.
        inverse = np.linalg.inv(covariance)
        along_level = inverse.sum(axis=0)
        level_precision = along_level.sum()
        self.precision = inverse - np.outer(along_level, along_level) / level_precision
        explained = self.error_variances**2 * np.diag(self.precision)
        self.remaining_variances = self.error_variances - explained

        # Given a shape, d is normal, with a mean that is linear in the working values.
        self.memory_slopes = shapes.spread**2 * self.precision @ memory_factor
        self.memory_offsets = shapes.memory - shapes.log_spectra @ self.memory_slopes
        share_of_prior_left = max(1 - self.memory_slopes @ memory_factor, 1e-12)
        self.memory_deviation = shapes.spread * np.sqrt(share_of_prior_left)

        # The log weight is -(values - shape)' precision (values - shape) / 2, multiplied out.
        self.weighted_shapes = shapes.log_spectra @ self.precision
        self.weighted_squares = self.weighted_shapes**2
        shape_norms = (self.weighted_shapes * shapes.log_spectra).sum(axis=1)
        log_volume = np.linalg.slogdet(covariance)[1] + np.log(level_precision)
        self.log_priors = np.log(shapes.prior * misfit.prior) - (shape_norms + log_volume) / 2
        self.families = np.eye(len(FAMILY_PRIORS))[shapes.family]

    def log_weights(self, values: Array) -> Array:
        value_norms = (values @ self.precision * values).sum(axis=1, keepdims=True)
        return values @ self.weighted_shapes.T + self.log_priors - value_norms / 2

    def error_moments(self, values: Array, weights: Array) -> Array:
        """Return the weighted sums, over shapes, of each band's expected error and its square."""
        total_weight = weights.sum(axis=1, keepdims=True)
        from_values, from_shapes = values @ self.precision, weights @ self.weighted_shapes
        gaps = total_weight * from_values - from_shapes
        squared_gaps = total_weight * from_values**2 - 2 * from_values * from_shapes
        squared_gaps += weights @ self.weighted_squares
        squares = squared_gaps * self.error_variances**2 + total_weight * self.remaining_variances
        return np.array([gaps * self.error_variances, squares])

    def mass(self, values: Array, weights: Array) -> Array:
        """Spread each shape's weight over the grid as a normal density about its estimate."""
        rows, n_rows, grid = np.arange(len(values))[:, None], len(values), MEMORY_GRID
        estimates = (values @ self.memory_slopes)[:, None] + self.memory_offsets
        n_steps, step = len(grid), (grid[-1] - grid[0]) / (len(grid) - 1)
        place = np.clip((estimates - grid[0]) / step, 0, n_steps - 2)
        step_below = place.astype(np.intp)
        for_above = weights * (place - step_below)
        flat_below = (step_below + n_steps * rows).ravel()
        heap = np.bincount(flat_below, (weights - for_above).ravel(), n_steps * n_rows)
        heap += np.bincount(flat_below + 1, for_above.ravel(), n_steps * n_rows)
        width = max(self.memory_deviation / step, 1.0)
        return gaussian_filter1d(heap.reshape(-1, n_steps), width, mode="reflect", truncate=8)


def weigh(regressions: list[ShapeRegression], values: Array) -> list[tuple[ShapeRegression, Array]]:
    """Return each regression with its shapes' weights, which sum to 1 over them all."""
    weights = [regression.log_weights(values) for regression in regressions]
    peak = np.max([part.max(axis=1, keepdims=True) for part in weights], axis=0)
    for part in weights:
        part -= peak
        np.exp(np.maximum(part, LEAST_LOG_WEIGHT, out=part), out=part)
    total = np.sum([part.sum(axis=1, keepdims=True) for part in weights], axis=0)
    for part in weights:
        part /= total
    return list(zip(regressions, weights, strict=True))
