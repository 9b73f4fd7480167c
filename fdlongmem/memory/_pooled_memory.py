"""The estimator of one memory shared by several components."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._messages.advice import Message
from .._messages.warnings import warn
from .._model.assumptions import Assumptions
from .._model.cleaning import Series
from .._model.search import explain
from .._numerics import Array
from .._numerics.fpca import standardise
from .._numerics.memory_grid import MEMORY_GRID
from .._numerics.projection import interpolated
from .._validation.settings import check_integer
from ..detrending._account import Account
from ._averaging.estimator import AveragedEstimator, at_grid_end
from ._averaging.pooling import Pool, further_scores, pool
from ._contract import Batch, Outcomes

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
    detrend, robust
        As in `AutoMemory`. `robust` also allows for short memory that the components share, such
        as measurement noise.
    prior : Prior, optional
        As in `AutoMemory`, for every component.

    Attributes
    ----------
    d_, std_error_ : float
        The posterior mean and standard deviation of the common memory.
    equal_memory_pvalue_ : float
        Small when the components differ in memory; 1 when there is only one.
    component_memories_ : ndarray of shape (n_components,)
        Each component's own estimate, the leading score's first.
    n_components_ : int

    See Also
    --------
    fdlongmem.AutoMemory : Uses the leading component alone.
    fdlongmem.PanelMemory : Pools populations.

    Notes
    -----
    The other attributes are those of `AutoMemory`, and describe the leading score.

    References
    ----------
    Liu and Shang (2026). Bias correction of long-memory estimator of functional time series via
    the prefiltered sieve bootstrap. arXiv:2607.28177.

    Examples
    --------
    >>> from fdlongmem.datasets import make_farfima
    >>> curves = make_farfima(500, d=0.3, ar_strength=0.8, random_state=0)
    >>> round(PooledMemory().fit(curves).d_, 1)
    0.3
    """

    def __init__(
        self,
        *,
        n_components: int = 8,
        grid: ArrayLike | None = None,
        covariance: str = "sample",
        detrend: Any = "auto",
        robust: bool = True,
        prior: Any = None,
    ) -> None:
        self.n_components = n_components
        self.grid = grid
        self.covariance = covariance
        self.detrend = detrend
        self.robust = robust
        self.prior = prior

    def estimate_replicates(self, batch: Batch) -> Outcomes:
        """Estimate the common d on a batch of replicates, about the terms that the data showed."""
        pools, flat = [], np.ones(batch.scores.shape[1])
        for at, mass in enumerate(self._masses_of_replicates(batch.scores)):
            further = self._further(batch.curves(at), batch.scores[at], mass, flat)
            pools.append(self._pool(mass, further, flat == 0, searches=False))
        d = np.array(
            [self._assumptions.mean(self._assumptions.truncated(one.mass)) for one in pools]
        )
        return Outcomes(d, at_grid_end(d), list(map(_caution, pools)))

    @property
    def takes_parts(self) -> bool:
        """False, since the leading score is not enough: each part is fitted whole."""
        return False

    def _check_settings(self) -> int:
        check_integer("n_components", self.n_components, 1)
        return super()._check_settings()

    def _for_each_score(self) -> Assumptions:
        """A stated range is that of the common d, so each component may show another."""
        return self._assumptions.with_any_d()

    def _pooled(self, curves: Array, account: Account) -> Array:
        weighted = curves * self.score_recipe().roots
        score = interpolated(account.score, self._gaps())  # as the curves are
        further = self._further(weighted, score, account.mass, account.scale)
        pooled = self._pool(account.mass, further, self._gaps(), searches=True)
        self.n_components_ = len(pooled.memories)
        self.component_memories_, self.equal_memory_pvalue_ = pooled.memories, pooled.pvalue
        if caution := _caution(pooled):
            warn(caution)
        if "d" in self._stated:
            self._objections["d"] = self._assumptions.log_odds_of_the_range(pooled.mass)
        return self._assumptions.truncated(pooled.mass)

    def _further(self, curves: Array, score: Array, mass: Array, scale: Array) -> Array:
        count = min(int(self.n_components), len(curves) // CURVES_PER_COMPONENT)
        terms = self.score_recipe().terms
        return further_scores(curves, score, mass @ MEMORY_GRID, count - 1, terms, scale)

    def _pool(self, mass: Array, further: Array, missing: Array, searches: bool) -> Pool:
        """Pool the leading score's posterior with the others', which may have their own trends."""
        if not len(further):
            return pool(mass[None], [])
        if not self.robust:
            return pool(np.vstack([mass, self._masses_of_replicates(further)]), [])
        kinds = frozenset({"curve", "shift"} if searches else ())
        found = [
            explain(
                Series(score, self._terms(), missing, prior=self._for_each_score()), kinds=kinds
            )
            for score in standardise(further)
        ]
        masses = np.vstack([mass, *(one.mass() for one in found)])
        return pool(masses, [one.best.fit.posterior for one in found])

    def _summary_details(self) -> dict[str, Any]:
        test = {"equal_memory_pvalue": self.equal_memory_pvalue_}
        return {"n_components": self.n_components_, **test, **super()._summary_details()}


def _caution(pooled: Pool) -> str:
    if pooled.pvalue < TEST_LEVEL:
        return Message.of(
            f"The components differ in memory (p = {pooled.pvalue:.2g}; their estimates run from "
            f"{pooled.memories.min():.2f} to {pooled.memories.max():.2f}), so the pooled estimate "
            "is unreliable. Use AutoMemory for the dominant memory.",
            kind="components differ",
        )
    return ""
