"""Each population's memory, with the help of the others."""

from collections.abc import Mapping
from functools import partial
from typing import Any, ClassVar, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, clone
from sklearn.utils.validation import check_is_fitted

from .._messages.warnings import warn
from .._model.assumptions import DEFAULT, Assumptions
from .._model.cleaning import FEWEST_TO_SEARCH
from .._model.description import in_a_group
from .._numerics import Array
from .._numerics.memory_grid import MEMORY_GRID, MEMORY_MEAN, central_interval
from .._parallel.tasks import map_tasks
from .._validation.fitting import whole_or_unfitted
from .._validation.populations import Group, GroupInputMixin, about_population, check_populations
from .._validation.settings import check_level, check_levels, quadrature_weights
from ..memory import AutoMemory
from ..memory._averaging.estimator import evidence_behind, seasonless
from ..memory._intervals import interval_columns
from ..memory._wrapping import DefaultEstimatorMixin
from ..priors._prior import Prior, assumptions_of, stated_parts
from ..priors._statement import estimators_statement, limit_in_words
from ._common_part import on_the_common_component
from ._group_memory import gaps_memory, together
from ._hierarchy import Hierarchy

LIKELY_STRAY = 0.5


class PanelMemory(GroupInputMixin, DefaultEstimatorMixin, BaseEstimator):
    """Estimate d for several populations, each with the help of the group. This is ours.

    `PooledMemory` pools one population's components; this pools populations. Each is read as
    `AutoMemory` reads it. Their memories are then taken as draws about a common mean, allowing for
    shocks and short memory that they share, and for a population that does not belong.

    Parameters
    ----------
    grid, detrend, prior
        As in `AutoMemory`, for every population.
    n_jobs : int, optional
        joblib workers; -1 uses every core.
    verbose : bool, default=False
        Whether to show a progress bar.

    Attributes
    ----------
    d_, std_error_ : float
        The posterior mean and standard deviation of the group's mean d.
    spread_ : float
        The standard deviation of the populations' d about that mean.
    populations_ : DataFrame
        By name: ``d`` with the group's help and its 95% limits ``lower`` and ``upper``; the same
        from the population alone, as ``d_alone``, ``lower_alone`` and ``upper_alone``; and the
        ``stray_probability`` that it does not belong.
    gap_d_ : float
        The mean d of the gaps between each population and the group's common part. Below 1 the
        gaps close in the end, and below 1/2 they are stationary. It is NaN, with a warning, if
        the populations are copies of one another.
    prior_ : Prior
        The assumptions about each population. Those about the gaps are the default ones.
    estimators_ : dict
        Each population's fitted `AutoMemory`, with its ``findings_``.
    notes_ : list of str
        An explanation, if `d_` lies outside the range of the populations' own estimates.

    See Also
    --------
    fdlongmem.AutoMemory : For one population.
    fdlongmem.JointFARFIMA : Forecasts a group.

    References
    ----------
    Liu and Shang (2026). Bias correction of long-memory estimator of functional time series via
    the prefiltered sieve bootstrap. arXiv:2607.28177.

    Examples
    --------
    >>> rng = np.random.default_rng(0)
    >>> walks = {name: rng.standard_normal(100).cumsum() for name in "ABCDEFGHIJKL"}
    >>> table = PanelMemory().fit(walks).populations_
    >>> bool((table.upper - table.lower).mean() < (table.upper_alone - table.lower_alone).mean())
    True
    """

    _defaults: ClassVar = {"prior": Prior}
    # These also serve estimators that were pickled before they had a prior.
    prior: Any = None
    _assumptions = DEFAULT

    def __init__(
        self,
        *,
        grid: ArrayLike | None = None,
        detrend: Any = "auto",
        n_jobs: int | None = None,
        verbose: bool = False,
        prior: Any = None,
    ) -> None:
        self.grid = grid
        self.detrend = detrend
        self.n_jobs = n_jobs
        self.verbose = verbose
        self.prior = prior

    @whole_or_unfitted
    def fit(self, X: Mapping[Any, Any], y: None = None) -> Self:
        """Fit a mapping from names to curves, whose spans and grids may differ."""
        group = check_populations(X, "PanelMemory", FEWEST_TO_SEARCH)
        self._assumptions = prior = assumptions_of(self.prior)
        alone = AutoMemory(grid=self.grid, detrend=self.detrend, prior=self.prior)
        task = partial(_fit_alone, alone)
        label = "populations" if self.verbose else None
        fits, likelihoods = zip(
            *map_tasks(task, list(group.tables.items()), self.n_jobs, label), strict=True
        )
        self.estimators_ = dict(zip(group.tables, fits, strict=True))
        scores = np.array(
            [
                group.aligned(name, seasonless(fit, fit.scores_))
                for name, fit in self.estimators_.items()
            ]
        )
        hierarchy = together(np.array(likelihoods), scores, prior)
        hierarchy = hierarchy._replace(
            mean=prior.truncated(hierarchy.mean), masses=prior.truncated(hierarchy.masses)
        )
        self._mass, self.spread_ = hierarchy.mean, hierarchy.spread
        self.d_ = prior.mean(self._mass)
        self.std_error_ = float(np.sqrt(self._mass @ (MEMORY_GRID - self.d_) ** 2))
        self.populations_ = _table(self.estimators_, hierarchy, prior)
        self._gap_mass = self._gaps_memory(_comparable_scores(group, self.estimators_, self.grid))
        self.gap_d_ = float(self._gap_mass @ MEMORY_GRID)
        for name, row in self.populations_.query(f"stray_probability > {LIKELY_STRAY}").iterrows():
            warn(
                f"{name} does not seem to belong with the group (probability "
                f"{row.stray_probability:.2f}): alone its d is {row.d_alone:.2f}, and the group's "
                f"is {self.d_:.2f}. It gets little help from the others. Check its data."
            )
        return self

    @property
    def prior_(self) -> Prior:
        check_is_fitted(self, "d_")
        return estimators_statement(self._assumptions, stated_parts(self.prior), None)

    @property
    def _limit_in_words(self) -> str:
        longest = max(self.estimators_.values(), key=lambda fit: len(fit.scores_))
        length, timeline = len(longest.scores_), longest._timeline
        prior = in_a_group(length, self._assumptions)
        return limit_in_words(prior, length, None if timeline is None else timeline.index)

    @property
    def notes_(self) -> list[str]:
        check_is_fitted(self, "d_")
        alone = self.populations_["d_alone"]
        if alone.min() <= self.d_ <= alone.max():
            return []
        side = "above" if self.d_ > alone.max() else "below"
        return [
            f"The group's d lies {side} every population's "
            f"own ({alone.min():.2f} to {alone.max():.2f}). Alone, each is drawn towards the "
            f"prior's mean of {MEMORY_MEAN} and towards the simplest short memory. In the group "
            "that pull counts once, against the evidence of them all."
        ]

    def conf_int(self, level: float = 0.95) -> tuple[float, float]:
        """Return the central posterior interval of the group's mean d."""
        check_is_fitted(self, "d_")
        return self._assumptions.interval(self._mass, check_level(level))

    def gap_conf_int(self, level: float = 0.95) -> tuple[float, float]:
        """Return the central posterior interval of the gaps' mean d."""
        check_is_fitted(self, "d_")
        limits = central_interval(np.nan_to_num(self._gap_mass), check_level(level))
        return (np.nan, np.nan) if np.isnan(self.gap_d_) else limits

    def summary(self, levels: ArrayLike = (0.8, 0.95)) -> pd.DataFrame:
        """Return the group's mean d, its spread and the gaps' d as a one-row table."""
        check_is_fitted(self, "d_")
        checked = check_levels(levels)
        gaps = {
            f"gap_{name}": end for name, end in interval_columns(self.gap_conf_int, checked).items()
        }
        row = {
            "d": self.d_,
            "std_error": self.std_error_,
            **interval_columns(self.conf_int, checked),
        }
        row |= {
            "spread": self.spread_,
            "gap_d": self.gap_d_,
            **gaps,
            "n_populations": len(self.populations_),
        }
        return pd.DataFrame([row], index=pd.Index(["PanelMemory"], name="estimator"))

    def _gaps_memory(self, scores: Array) -> Array:
        mass = gaps_memory(scores, self.n_jobs, "gaps" if self.verbose else None)
        if mass is None:
            warn("The populations are copies of one another, so there are no gaps: gap_d_ is NaN.")
        return np.full(len(MEMORY_GRID), np.nan) if mass is None else mass


def _fit_alone(estimator: AutoMemory, population: tuple[Any, Any]) -> tuple[AutoMemory, Array]:
    with about_population(population[0]):
        fitted = clone(estimator).fit(population[1])
    return fitted, evidence_behind(fitted).likelihoods()


def _comparable_scores(group: Group, fits: dict[Any, AutoMemory], grid: Any) -> Array:
    """Return the scores on one component, or on the populations' own if their grids differ."""
    scores = np.array([group.aligned(name, fit.scores_) for name, fit in fits.items()])
    if len(set(group.grids().values())) == 1:
        values = group.values()
        scores = on_the_common_component(values, quadrature_weights(grid, values.shape[2]))
    for score, (name, fit) in zip(scores, fits.items(), strict=True):
        score[group.rows[name]] = seasonless(fit, score[group.rows[name]])
    return scores


def _table(fits: dict[Any, AutoMemory], hierarchy: Hierarchy, prior: Assumptions) -> pd.DataFrame:
    rows = [
        [prior.mean(mass), *prior.interval(mass, 0.95), fit.d_, *fit.conf_int(), stray]
        for fit, mass, stray in zip(fits.values(), hierarchy.masses, hierarchy.strays, strict=True)
    ]
    columns = ["d", "lower", "upper", "d_alone", "lower_alone", "upper_alone", "stray_probability"]
    return pd.DataFrame(rows, pd.Index(list(fits), name="population", tupleize_cols=False), columns)
