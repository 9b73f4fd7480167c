"""The estimator of one memory shared by several components."""

from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from .._numerics.averaging.grid import MEMORY_GRID
from .._numerics.averaging.pooling import equal_memory_pvalue, further_scores, pooled_mass
from .._validation.settings import check_integer
from .._validation.warn import warn
from ._averaged import AveragedEstimator, at_grid_end
from ._base import MIN_CURVES

TEST_LEVEL = 0.05
CURVES_PER_COMPONENT = 4


class PooledMemory(AveragedEstimator):
    """Estimate one d shared by several components. This estimator is ours, not the paper's.

    Each component is analysed as in `AutoMemory`, and their evidence is pooled. That is far more
    precise when they share one memory, as in a FARFIMA model, and badly wrong when they do not.
    So `fit` tests that they do, and warns if the test rejects at 5%.

    Parameters
    ----------
    n_components : int, default=8
        The most components pooled. Fewer are used if the curves have fewer.
    grid, covariance
        As in `LocalWhittle`.

    Attributes
    ----------
    d_, std_error_ : float
        The posterior mean and standard deviation of the common memory.
    equal_memory_pvalue_ : float
        Small when the components differ in memory; 1 when there is only one.
    component_memories_ : ndarray of shape (n_components_,)
        Each component's own estimate, the leading score's first.
    n_components_ : int

    The rest are those of `AutoMemory`, and describe the leading score.

    Examples
    --------
    >>> from fdlongmem.datasets import make_farfima
    >>> curves = make_farfima(500, d=0.3, ar_strength=0.8, random_state=0)
    >>> round(PooledMemory().fit(curves).d_, 1)
    0.3
    """

    def __init__(
        self, *, n_components: int = 8, grid: ArrayLike | None = None, covariance: str = "sample"
    ) -> None:
        self.n_components = n_components
        self.grid = grid
        self.covariance = covariance

    def fit(self, X: ArrayLike, y: None = None) -> Self:
        """Estimate the common memory of curves of shape (n_curves, n_points) or (n_curves,)."""
        curves = self._fit_leading(X)
        if self._weights is not None:
            curves = curves * np.sqrt(self._weights)
        count = min(int(self.n_components), len(curves) // CURVES_PER_COMPONENT)
        masses = self._mass[None]
        if len(scores := further_scores(curves, self.scores_, self.d_, count - 1)):
            masses = np.vstack([masses, self._estimate_batch(scores).details["_mass"]])
        self.n_components_ = len(masses)
        self.component_memories_ = masses @ MEMORY_GRID
        self.equal_memory_pvalue_ = equal_memory_pvalue(masses)
        self._mass = pooled_mass(masses)
        self.d_ = float(self._mass @ MEMORY_GRID)
        self.hurst_, self.at_bound_ = self.d_ + 0.5, bool(at_grid_end(self.d_))
        if self.equal_memory_pvalue_ < TEST_LEVEL:
            warn(
                f"The components differ in memory (p = {self.equal_memory_pvalue_:.2g}; their "
                f"estimates run from {self.component_memories_.min():.2f} to "
                f"{self.component_memories_.max():.2f}), so the pooled estimate is unreliable. "
                "Use AutoMemory for the dominant memory."
            )
        return self

    def _check_settings(self) -> int:
        check_integer("n_components", self.n_components, 1)
        return MIN_CURVES

    def _findings(self) -> dict[str, Any]:
        test = {"equal_memory_pvalue": self.equal_memory_pvalue_}
        return {"n_components": self.n_components_, **test, **super()._findings()}
