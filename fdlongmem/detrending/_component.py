"""The component that carries the memory: about the trend, and not decided by noise.

The ordinary leading component goes wherever the variance is. That may be a drift, or a few
noisy columns.
"""

import math
from typing import NamedTuple

import numpy as np

from .._model.assumptions import DEFAULT, Assumptions
from .._model.regression import with_a_line
from .._numerics import Array
from .._numerics.fpca import Components, largest_magnitude, principal_components
from .._numerics.projection import residuals_over_gaps
from ._sampling_noise import SamplingNoise, sampling_noise
from ._terms import leading_about

OUTLYING = 4.0  # mean absolute steps, so that a war does not make a column look noisy
MARGIN = 2.2  # over the root of the length: about three standard errors of an autocorrelation
QUIET_QUANTILE = 0.25
MOSTLY_UNDONE = -0.3
NOISY_FROM = 1.5  # times the quiet columns' steps
MOST_ROWS = 1000  # from which the columns' noise is judged


def noise_factors(curves: Array, weights: Array | None) -> Array:
    """Return, for each column, a factor of at most 1 that brings its noise down to the others'.

    A column is noisy if its steps are large, and undo each other as those of white noise do (a
    lag-one autocorrelation of -1/2), or clearly more than the typical column's. One that is only
    large keeps its size.
    """
    steps = np.diff(curves[-MOST_ROWS:] / largest_magnitude(curves), axis=0)
    steps -= steps.mean(axis=0)
    steps *= np.abs(steps) < OUTLYING * np.abs(steps).mean(axis=0)
    sizes = np.sqrt(np.mean(steps**2, axis=0))
    moves, factors = sizes > 1e-9 * sizes.max(), np.ones(len(sizes))
    if moves.sum() < 2:
        return factors
    steps, sizes = steps[:, moves], sizes[moves]
    shares = np.ones(len(sizes)) if weights is None else weights[moves]
    correlations, margin = (
        np.mean(steps[1:] * steps[:-1], axis=0) / sizes**2,
        MARGIN / len(steps) ** 0.5,
    )
    below_the_rest = min(_quantile(correlations, shares, 0.5) - 1.5 * margin, MOSTLY_UNDONE)
    is_rough = correlations < max(margin - 0.5, below_the_rest)
    allowed = NOISY_FROM * _quantile(sizes, shares, QUIET_QUANTILE)
    factors[moves] = np.where(is_rough, np.minimum(allowed / sizes, 1), 1)
    return factors


def _quantile(values: Array, weights: Array, share: float) -> float:
    order = np.argsort(values)
    return float(values[order[np.searchsorted(np.cumsum(weights[order]), share * weights.sum())]])


class ScoreFinder(NamedTuple):
    """Curves, and how their leading score is found."""

    curves: Array
    missing: Array
    weights: Array | None
    window: int
    factors: Array | None = None  # of the columns; None for the ordinary leading component
    noise: SamplingNoise | None = None
    prior: Assumptions = DEFAULT

    def allowing_for_noise(self, is_a_line: bool) -> "ScoreFinder":
        """Weigh noise down. Only along one unbroken grid can it be measured and smoothed away."""
        seen = self.curves[~self.missing]
        noise = sampling_noise(seen[-MOST_ROWS:]) if is_a_line else None
        factors = noise_factors(seen, self.weights) if noise is None else noise.factors
        return self._replace(factors=factors, noise=noise)

    def leading(self, terms: Array) -> Components:
        """Return the leading component about a line and the terms, with noise weighted down."""
        curves, _, weights, window, factors, noise, _ = self
        if factors is None:
            return leading_about(curves, terms, weights=weights, window=window)
        chosen = principal_components(self.rest(terms), 1, weights, window)
        function, widths = chosen.functions[0], 1 if weights is None else weights
        function = factors * (
            function if noise is None else noise.loading(function * widths) / widths
        )
        norm = np.sqrt(np.sum(function**2 * widths))
        return Components(
            curves.mean(axis=0), function[None] / norm, chosen.scores / norm, chosen.shares
        )

    def rest(self, terms: Array) -> Array:
        """Return the curves from which the component is chosen."""
        rest = residuals_over_gaps(self.curves, with_a_line(terms), self.missing) * self.factors
        return rest if self.noise is None else self.noise.smoothed(rest)

    def score(self, leading: Components) -> Array:
        """Return the score with every term left in."""
        return (self.curves - self.curves.mean(axis=0)) @ self._loading(leading)

    def noise_in(self, leading: Components) -> float:
        """Return the standard deviation of the sampling noise in the score."""
        return (
            0.0
            if self.noise is None
            else math.hypot(*self._loading(leading) * self.noise.deviations)
        )

    def _loading(self, leading: Components) -> Array:
        return leading.functions[0] * (1 if self.weights is None else self.weights)
