"""The leading score of each integrated replicate, found without forming its curves.

The filter acts on time alone, so a replicate's covariance times a vector needs two one-column
convolutions, where forming the replicate would need one for every grid point.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from .._numerics import Array
from .._numerics.filter import causal_filter, filter_weights, fractional_difference
from .._numerics.fpca import bartlett_smooth, principal_components
from .._numerics.projection import remove
from .._numerics.sieve import Draws, Sieve
from ._lanczos import leading_eigenvectors

PRECISION = np.float32


class _Parts(NamedTuple):
    """What all replicates share."""

    functions: Array
    pool: Array
    integrate: Callable[[Array], Array]
    basis: Array  # of the terms removed with the mean


@dataclass
class _Covariances:
    parts: _Parts
    scores: Array
    picks: Array
    window: int

    def __len__(self) -> int:
        return len(self.picks)

    def __post_init__(self) -> None:
        pool_size = len(self.parts.pool)
        self._flat_picks = self.picks + pool_size * np.arange(len(self))[:, None]

    def project(self, vectors: Array) -> Array:
        """Return each replicate's series along its vector, before it is integrated."""
        series = (vectors @ self.parts.pool.T).take(self._flat_picks)
        series += ((vectors @ self.parts.functions.T)[:, None] @ self.scores)[:, 0]
        return series

    def apply(self, vectors: Array) -> Array:
        functions, pool, integrate, basis = self.parts
        series = remove(integrate(self.project(vectors)), basis)
        if self.window > 1:
            series = bartlett_smooth(series.astype(float), self.window)
            series = remove(series, basis).astype(vectors.dtype)
        series = np.ascontiguousarray(integrate(series[:, ::-1])[:, ::-1])
        by_pick = np.bincount(self._flat_picks.ravel(), series.ravel(), len(self) * len(pool))
        by_pick = by_pick.reshape(len(self), -1).astype(vectors.dtype, copy=False)
        return (self.scores @ series[:, :, None])[:, :, 0] @ functions + by_pick @ pool

    def take(self, rows: Array) -> Self:
        return replace(self, scores=self.scores[rows], picks=self.picks[rows])


class LeadingScores:
    """Gives, up to sign and scale, the leading score of (1 - L)^-d applied to each replicate.

    Single precision serves for all but the whole sums, which would lose the high frequencies.
    """

    def __init__(self, sieve: Sieve, d: float, basis: Array, window: int, start: Array) -> None:
        self.sieve, self.d, self.basis, self.window, self.start = sieve, d, basis, window, start
        weights = filter_weights(-d, basis.shape[1])
        self.parts = _Parts(
            sieve.functions.astype(PRECISION),
            sieve.remainders.astype(PRECISION, copy=False),
            causal_filter((weights / np.linalg.norm(weights)).astype(PRECISION)),
            basis.astype(PRECISION),
        )
        fraction = filter_weights(round(d) - d, basis.shape[1])
        self.integrate_fraction = causal_filter(fraction.astype(PRECISION))

    def __call__(self, draws: Draws) -> Array:
        covariances = _Covariances(self.parts, draws.scores, draws.picks, self.window)
        vectors, unsettled = leading_eigenvectors(covariances, self.start, PRECISION)
        for replicate in unsettled:
            curves = fractional_difference(self.sieve.curves(draws, replicate), -self.d)
            curves = remove(curves.T, self.basis).T
            vectors[replicate] = principal_components(curves, 1, window=self.window).functions[0]
        series = self.integrate_fraction(covariances.project(vectors.astype(PRECISION)))
        return remove(fractional_difference(series.T, -round(self.d)).T, self.basis)
