"""What every memory estimator shares: checking the input, and finding the leading score.

An estimator is a function from a batch of series to a batch of estimates. `fit` calls it on a
batch of one, and the bootstrap on batches of many.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator
from sklearn.utils.validation import check_is_fitted

from .._labels.timeline import Timeline
from .._messages.warnings import warn
from .._numerics import Array
from .._numerics.fpca import Components
from .._validation.curves import (
    check_length,
    check_varies,
    is_deterministic,
    warn_if_short,
)
from .._validation.fitting import whole_or_unfitted
from .._validation.gaps import GappyCurves, check_gappy_curves, check_whole_curves
from .._validation.settings import check_levels, check_option, quadrature_weights
from .._validation.suspects import warn_of_odd_columns
from ..detrending._clear_season import warn_of_seasons
from ..detrending._detrender import check_detrend
from ..detrending._terms import Terms, leading_about, seasons_shown
from ._contract import (
    NO_RANDOM_PART,
    ON_A_REPLICATE,
    Batch,
    Outcomes,
    Part,
    ScoreRecipe,
    covariance_window,
)
from ._differencing import (
    Differencing,
    Estimates,
    estimate_by_differencing,
    most_differences,
    near_one,
    paper_frequencies,
    store,
)
from ._parts import normal_intervals

MIN_CURVES = 10


class MemoryEstimator(BaseEstimator):
    """Base class of the memory estimators, and of yours: subclass it and write `estimate_scores`.

    It checks the curves, finds the leading score, and gives the bootstrap its batched path. If
    your constructor has `grid`, `covariance`, `max_diff` or `detrend`, they work as in
    `LocalWhittle`.

    Attributes
    ----------
    has_own_interval : bool
        Whether `conf_int` is the interval to report, so that the bootstrap should be left out.

    Examples
    --------
    >>> class LagOne(MemoryEstimator):
    ...     def estimate_scores(self, scores):
    ...         correlation = np.mean(scores[:, 1:] * scores[:, :-1], axis=1)
    ...         return correlation / (1 + correlation)
    >>> from fdlongmem.datasets import make_farfima
    >>> round(LagOne().fit(make_farfima(2000, d=0.2, random_state=0)).d_, 1)
    0.2
    """

    has_own_interval = False
    d_: float
    hurst_: float
    n_diff_: int
    at_bound_: bool
    _error_depends_on_d = True
    # These also serve estimators that were pickled before they had such an argument.
    grid: ArrayLike | None = None
    covariance: str = "sample"
    detrend: Any = None
    _removed: Array | None = None
    _timeline: Timeline | None = None

    @whole_or_unfitted
    def fit(self, X: ArrayLike, y: None = None) -> Self:
        """Estimate the memory parameter.

        Parameters
        ----------
        X : array-like of shape (n_curves, n_points) or (n_curves,)
            One row per time, oldest first.
        y : None
            Ignored.

        Returns
        -------
        self
        """
        return self._fit(X, None)

    def _fit(self, X: Any, exog: Any) -> Self:
        check_option("covariance", self.covariance, ("sample", "long_run"))
        needed = self.min_curves
        data = check_gappy_curves(X, self) if self.takes_gaps else check_whole_curves(X, self)
        curves, n_observed = data.curves, int(np.count_nonzero(~data.missing))
        check_length(n_observed, needed, type(self).__name__)
        check_varies(curves)
        self._weights = quadrature_weights(self.grid, curves.shape[1])
        self._timeline = Timeline(data.labels.rows, len(curves))
        terms, finds_seasons = check_detrend(self.detrend, self._timeline)
        self._fit_curves(data, terms.with_regressors(exog, data), finds_seasons)
        warn_if_short(n_observed)
        if not ON_A_REPLICATE.get():
            warn_of_odd_columns(curves, self._columns, self.component_)
        return self

    def summary(self, levels: ArrayLike = (0.8, 0.95)) -> pd.DataFrame:
        """Return the estimate as a one-row table, with intervals where the estimator has them."""
        check_is_fitted(self, "d_")
        row = {
            "d": self.d_,
            **self._uncertainty(check_levels(levels)),
            "hurst": self.hurst_,
            "n_diff": self.n_diff_,
            "at_bound": self.at_bound_,
            "explained_variance_ratio": self.explained_variance_ratio_,
            **self._summary_details(),
        }
        return pd.DataFrame([row], index=pd.Index([self._label], name="estimator"))

    def estimate_scores(self, scores: Array) -> Array:
        """Return an estimate of d, or NaN, for each row of `scores`, of shape (n_series, length).

        Each row has mean 0 and variance 1, and its sign is arbitrary. Threads may call this at
        the same time, so it must not change the estimator.
        """
        if type(self)._estimate is MemoryEstimator._estimate:
            raise NotImplementedError(f"{type(self).__name__} must define estimate_scores.")
        return self._estimate(scores, scores.shape[1]).d

    def score_recipe(self) -> ScoreRecipe:
        """Return how the leading score was found: the first of the bootstrap's two calls."""
        check_is_fitted(self, "scores_")
        length, weights = len(self.scores_), self._weights
        roots = np.ones(len(self.component_)) if weights is None else np.sqrt(weights)
        terms = np.empty((0, length)) if self._removed is None else self._removed
        return ScoreRecipe(roots, terms, covariance_window(self, length), self.component_ * roots)

    def estimate_replicates(self, batch: Batch) -> Outcomes:
        """Estimate d on a batch of replicates: the second of the bootstrap's two calls."""
        result = estimate_by_differencing(self, batch.scores)
        advice = self._differencing(batch.scores.shape[1]).advice
        said = [advice if still else "" for still in result.still_persistent]
        return Outcomes(result.d, result.at_bound, said)

    def estimate_parts(self, parts: Sequence[Part], level: float) -> Iterator[Array]:
        """Yield d and its limits for parts of the fitted curves, about the terms of the whole.

        The diagnostics call this for columns and for windows of rows, if `takes_parts`.
        """
        return normal_intervals(self, parts, level)

    @property
    def min_curves(self) -> int:
        """The fewest curves that these settings can be fitted to."""
        return max(self._check_settings(), most_differences(self) + 7, MIN_CURVES)

    @property
    def takes_batches(self) -> bool:
        """Whether the bootstrap may pass scores in place of calling `fit`."""
        return type(self).fit is MemoryEstimator.fit

    @property
    def takes_gaps(self) -> bool:
        """Whether `fit` accepts wholly missing rows."""
        return False

    @property
    def takes_parts(self) -> bool:
        """Whether the diagnostics may call `estimate_parts` in place of `fit`."""
        return self.takes_batches

    @property
    def _label(self) -> str:
        return type(self).__name__

    def _by_row(self, errors: Array) -> pd.Series:
        """Return one-step errors over their root mean square, with the rows' labels."""
        index = None if self._timeline is None else self._timeline.index
        return pd.Series(errors / np.sqrt(np.nanmean(errors**2)), index, name="residual")

    def _check_settings(self) -> int:
        """Raise on impossible settings; return the fewest curves that these need."""
        return MIN_CURVES

    def _estimate(self, series: Array, n_curves: int) -> Estimates:
        """Estimate d for each row: a standardised score, perhaps differenced from `n_curves`."""
        d = np.asarray(self.estimate_scores(series), dtype=float)
        if d.shape != (len(series),):
            raise ValueError(
                f"{type(self).__name__}.estimate_scores must return one number for each of its "
                f"{len(series)} rows; it gave the shape {d.shape}."
            )
        return Estimates(np.where(np.isfinite(d), d, np.nan), for_each(series, False), {})

    def _settled_for(self, series: Array) -> Iterator[tuple[Any, Array]]:
        """Yield an estimator for each group of rows, the first row's first, and those rows."""
        yield self, np.arange(len(series))

    def _uncertainty(self, levels: list[float]) -> dict[str, Any]:
        return {}

    def _summary_details(self) -> dict[str, Any]:
        return {}

    def _differencing(self, n_curves: int) -> Differencing:
        return near_one(paper_frequencies(n_curves))

    def _keep_leading(
        self,
        curves: Array,
        leading: Components,
        about: Callable[[Array], Components],
        terms: Terms,
        finds_seasons: bool,
    ) -> tuple[Terms, Components]:
        """Find the leading component again `about` any seasons, and set its attributes."""
        refuse_if_deterministic(curves, leading, self._weights)
        if finds_seasons:
            terms, leading = seasons_shown(terms, leading, about)
            refuse_if_deterministic(curves, leading, self._weights)
        self._removed, self.scores_ = terms.at(), leading.scores[:, 0]
        self.component_ = leading.functions[0]
        self.explained_variance_ratio_ = float(leading.shares[0])
        return terms, leading

    def _fit_curves(self, data: GappyCurves, terms: Terms, finds_seasons: bool) -> Terms:
        """Estimate d from the leading score about the terms, and return them with any seasons."""
        curves, window = data.curves, covariance_window(self, len(data.curves))
        about = partial(leading_about, curves, weights=self._weights, window=window)
        terms = self._keep_leading(curves, about(terms.at()), about, terms, finds_seasons)[0]
        result = estimate_by_differencing(self, self.scores_[None])
        store(self, result)
        if not ON_A_REPLICATE.get():
            self._warn_if_misled(terms)
        if result.still_persistent[0]:
            warn(self._differencing(len(curves)).advice)
        return terms

    def _warn_if_misled(self, terms: Terms) -> None:
        warn_of_seasons(self.scores_, terms, paper_frequencies(len(self.scores_)))


def refuse_if_deterministic(curves: Array, leading: Components, weights: Array | None) -> None:
    loading = np.abs(leading.functions[0]) * (1 if weights is None else weights)
    if is_deterministic(leading.scores[:, 0], np.abs(curves[[0, -1]]).max(axis=0) @ loading):
        raise ValueError(NO_RANDOM_PART)


def for_each(series: Array, shared: ArrayLike) -> Array:
    """Repeat, without copying, a detail that is the same for every series."""
    return np.broadcast_to(shared, (len(series), *np.shape(shared)))
