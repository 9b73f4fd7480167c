"""The leading score of each integrated replicate, found without forming its curves.

The filter acts on time alone, so a replicate's covariance times a vector needs two one-column
convolutions, where forming the replicate would need one for every grid point.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

import numpy as np

from . import Array
from .filter import causal_filter, filter_weights, fractional_difference
from .fpca import bartlett_smooth, principal_components
from .lanczos import leading_eigenvectors
from .sieve import Draws, Sieve


class _Parts(NamedTuple):
    """What all replicates share, in one precision."""

    functions: Array
    pool: Array
    integrate: Callable[[Array], Array]


@dataclass
class _Covariances:
    parts: dict[Any, _Parts]
    scores: dict[Any, Array]
    picks: Array
    window: int

    def __len__(self) -> int:
        return len(self.picks)

    def __post_init__(self) -> None:
        pool_size = len(self.parts[np.float64].pool)
        self._flat_picks = self.picks + pool_size * np.arange(len(self))[:, None]

    def project(self, vectors: Array) -> Array:
        """Return the centred score of each replicate on its vector."""
        functions, pool, integrate = self.parts[vectors.dtype.type]
        series = (vectors @ pool.T).take(self._flat_picks)
        series += ((vectors @ functions.T)[:, None] @ self.scores[vectors.dtype.type])[:, 0]
        series = integrate(series)
        return series - series.mean(axis=1, keepdims=True)

    def apply(self, vectors: Array) -> Array:
        functions, pool, integrate = self.parts[vectors.dtype.type]
        series = self.project(vectors)
        if self.window > 1:
            series = bartlett_smooth(series.astype(float), self.window)
            series = (series - series.mean(axis=1, keepdims=True)).astype(vectors.dtype)
        series = np.ascontiguousarray(integrate(series[:, ::-1])[:, ::-1])
        by_pick = np.bincount(self._flat_picks.ravel(), series.ravel(), len(self) * len(pool))
        by_pick = by_pick.reshape(len(self), -1).astype(vectors.dtype, copy=False)
        by_component = (self.scores[vectors.dtype.type] @ series[:, :, None])[:, :, 0]
        return by_component @ functions + by_pick @ pool

    def take(self, rows: Array) -> Self:
        scores = {kind: values[rows] for kind, values in self.scores.items()}
        return replace(self, scores=scores, picks=self.picks[rows])


class LeadingScores:
    """Gives, up to sign and scale, the leading score of (1 - L)^-d applied to each replicate."""

    def __init__(self, sieve: Sieve, d: float, length: int, window: int, start: Array) -> None:
        self.sieve, self.d, self.window, self.start = sieve, d, window, start
        self.precision: type = np.float32  # until it proves too coarse for these replicates
        weights = filter_weights(-d, length)
        weights /= np.linalg.norm(weights)
        self.parts = {
            kind: _Parts(
                sieve.functions.astype(kind),
                sieve.remainders.astype(kind, copy=False),
                causal_filter(weights.astype(kind)),
            )
            for kind in (np.float32, np.float64)
        }

    def __call__(self, draws: Draws) -> Array:
        scores = {kind: draws.scores.astype(kind, copy=False) for kind in self.parts}
        covariances = _Covariances(self.parts, scores, draws.picks, self.window)
        vectors, unsettled = leading_eigenvectors(covariances, self.start, self.precision)
        if len(unsettled) and self.precision is np.float32:
            self.precision = np.float64
            return self(draws)
        for replicate in unsettled:
            curves = fractional_difference(self.sieve.curves(draws, replicate), -self.d)
            vectors[replicate] = principal_components(curves, 1, window=self.window).functions[0]
        return covariances.project(vectors)
