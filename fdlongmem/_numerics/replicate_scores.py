"""The leading score of each integrated replicate, found without forming its curves.

The filter acts on time alone, so a replicate's covariance times a vector needs two one-column
convolutions, where forming the replicate would need one for every grid point.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from . import Array
from .filter import causal_filter, filter_weights, fractional_difference
from .fpca import bartlett_smooth, principal_components
from .lanczos import leading_eigenvectors
from .sieve import Draws, Sieve


@dataclass
class _Covariances:
    sieve: Sieve
    draws: Draws
    integrate: Callable[[Array], Array]
    window: int

    def __len__(self) -> int:
        return len(self.draws.picks)

    def __post_init__(self) -> None:
        pool_size = len(self.sieve.remainders)
        self._flat_picks = self.draws.picks + pool_size * np.arange(len(self))[:, None]

    def project(self, vectors: Array) -> Array:
        """Return the centred score of each replicate on its vector."""
        series = (vectors @ self.sieve.remainders.T).take(self._flat_picks)
        series += ((vectors @ self.sieve.functions.T)[:, None] @ self.draws.scores)[:, 0]
        series = self.integrate(series)
        return series - series.mean(axis=1, keepdims=True)

    def apply(self, vectors: Array) -> Array:
        series = self.project(vectors)
        if self.window > 1:
            series = bartlett_smooth(series, self.window)
            series = series - series.mean(axis=1, keepdims=True)
        series = np.ascontiguousarray(self.integrate(series[:, ::-1])[:, ::-1])
        pool = self.sieve.remainders
        by_pick = np.bincount(self._flat_picks.ravel(), series.ravel(), len(self) * len(pool))
        by_component = (self.draws.scores @ series[:, :, None])[:, :, 0]
        return by_component @ self.sieve.functions + by_pick.reshape(len(self), -1) @ pool

    def take(self, rows: Array) -> Self:
        return replace(self, draws=Draws(self.draws.scores[rows], self.draws.picks[rows]))


def leading_scores(sieve: Sieve, draws: Draws, d: float, window: int, start: Array) -> Array:
    """Return, up to sign, the leading score of (1 - L)^-d applied to each replicate."""
    integrate = causal_filter(filter_weights(-d, draws.picks.shape[1]))
    covariances = _Covariances(sieve, draws, integrate, window)
    vectors, unsettled = leading_eigenvectors(covariances, start)
    for replicate in unsettled:
        curves = fractional_difference(sieve.curves(draws, replicate), -d)
        vectors[replicate] = principal_components(curves, 1, window=window).functions[0]
    return covariances.project(vectors)
