"""What every memory estimator shares: validation, the leading score and recursive differencing.

An estimator is a function from a batch of series to a batch of estimates. `fit` calls it on a
batch of one, and the bootstrap on batches of many.
"""

from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator
from sklearn.utils.validation import check_is_fitted

from .._labels.containers import as_table
from .._labels.frames import Labels
from .._labels.timeline import Timeline
from .._messages.advice import Message, Phrase
from .._messages.warnings import warn
from .._numerics import Array
from .._numerics.fpca import Components, bartlett_window, largest_magnitude
from .._validation.curves import (
    check_length,
    check_training_curves,
    check_varies,
    is_deterministic,
    warn_if_short,
)
from .._validation.fitting import whole_or_unfitted
from .._validation.settings import check_integer, check_levels, check_option, quadrature_weights
from .._validation.suspects import warn_of_odd_columns
from ..detrending._clear_season import warn_of_seasons
from ..detrending._detrender import check_detrend
from ..detrending._terms import Terms, leading_about, seasons_shown
from ._contract import NO_RANDOM_PART, ON_A_REPLICATE, Batch, Outcomes, ScoreRecipe

PAPER_BANDWIDTH = 0.65
MIN_CURVES = 10
STILL_PERSISTENT = Message.of(
    "The estimate was still near 1 after the most differences allowed, so d may be larger than "
    "reported. Raise ",
    Phrase.of("max_diff", "--max-diff"),
    ".",
)


class Estimates(NamedTuple):
    """One pass of an estimator over a batch; NaN marks a series with no estimate."""

    d: Array
    at_bound: Array
    details: dict[str, Array]  # fitted attributes by name, a row for each series


class FinalEstimates(NamedTuple):
    d: Array
    at_bound: Array
    n_diff: Array
    still_persistent: Array
    details: dict[str, Array]  # of the last pass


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
        check_option("covariance", self.covariance, ("sample", "long_run"))
        needed = self._fewest_curves()
        X = as_table(X)
        curves = check_training_curves(self, X)
        check_length(len(curves), needed, type(self).__name__)
        check_varies(curves)
        self._weights = quadrature_weights(self.grid, curves.shape[1])
        self._timeline = Timeline(Labels.of(X).rows, len(curves))
        terms, finds_seasons = check_detrend(self.detrend, self._timeline)
        options = self._component_options(len(curves))
        leading = leading_about(curves, terms.at(), **options)
        self._keep_leading(curves, leading, terms.at())
        if finds_seasons:
            terms, leading = seasons_shown(curves, terms, leading, **options)
            self._keep_leading(curves, leading, terms.at())
        self._fit_curves(curves, terms, leading)
        warn_if_short(len(curves))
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
        check_is_fitted(self, "d_")
        length, weights = len(self.scores_), self._weights
        roots = np.ones(len(self.component_)) if weights is None else np.sqrt(weights)
        window = self._component_options(length)["window"]
        return ScoreRecipe(roots, self._terms_removed(length), window, self.component_ * roots)

    def estimate_replicates(self, batch: Batch) -> Outcomes:
        """Estimate d on a batch of replicates: the second of the bootstrap's two calls."""
        result = self._estimate_batch(batch.scores)
        advice = self._advice_if_persistent()
        said = [advice if still else "" for still in result.still_persistent]
        return Outcomes(result.d, result.at_bound, said)

    @property
    def _label(self) -> str:
        return type(self).__name__

    def _check_settings(self) -> int:
        """Raise on impossible settings; return the fewest curves that these need."""
        return MIN_CURVES

    def _fewest_curves(self) -> int:
        return max(self._check_settings(), self._max_diff() + 7, MIN_CURVES)

    def _estimate(self, series: Array, n_curves: int) -> Estimates:
        """Estimate d for each row: a standardised score, perhaps differenced from `n_curves`."""
        d = np.asarray(self.estimate_scores(series), dtype=float)
        if d.shape != (len(series),):
            raise ValueError(
                f"{type(self).__name__}.estimate_scores must return one number for each of its "
                f"{len(series)} rows; it gave the shape {d.shape}."
            )
        return Estimates(np.where(np.isfinite(d), d, np.nan), for_each(series, False), {})

    def _uncertainty(self, levels: list[float]) -> dict[str, Any]:
        return {}

    def _summary_details(self) -> dict[str, Any]:
        return {}

    def _advice_if_persistent(self) -> str:
        return STILL_PERSISTENT

    def _n_frequencies(self, n_curves: int) -> int:
        return int(1 + n_curves**PAPER_BANDWIDTH)

    def _difference_from(self, n_curves: int) -> float:
        return 1 - 1 / np.log(self._n_frequencies(n_curves))

    def _max_diff(self) -> int:
        return check_integer("max_diff", getattr(self, "max_diff", 0), 0)

    def _component_options(self, n_curves: int) -> dict[str, Any]:
        window = bartlett_window(n_curves) if self.covariance == "long_run" else 1
        return {"weights": self._weights, "window": window}

    def _terms_removed(self, n_curves: int) -> Array:
        return np.empty((0, n_curves)) if self._removed is None else self._removed

    def _keep_leading(self, curves: Array, leading: Components, removed: Array) -> None:
        self._removed = removed
        self.scores_, self.component_ = leading.scores[:, 0], leading.functions[0]
        self.explained_variance_ratio_ = float(leading.shares[0])
        loading = np.abs(self.component_) * (1 if self._weights is None else self._weights)
        if is_deterministic(self.scores_, np.abs(curves[[0, -1]]).max(axis=0) @ loading):
            raise ValueError(NO_RANDOM_PART)

    def _fit_curves(self, curves: Array, terms: Terms, leading: Components) -> None:
        """Estimate d from the leading score, which is about the terms."""
        result = self._estimate_batch(self.scores_[None])
        self._store(result)
        if not ON_A_REPLICATE.get():
            self._warn_if_misled(terms)
        if result.still_persistent[0]:
            warn(self._advice_if_persistent())

    def _warn_if_misled(self, terms: Terms) -> None:
        warn_of_seasons(self.scores_, terms, self._n_frequencies(len(self.scores_)))

    def _estimate_batch(self, series: Array) -> FinalEstimates:
        """Algorithm 1: difference each series until its estimate is clear of 1."""
        count, n_curves = series.shape
        max_diff = self._max_diff()
        threshold = self._difference_from(n_curves) if max_diff else np.inf
        d, at_bound, n_diff = np.empty(count), np.empty(count, bool), np.empty(count, int)
        still_persistent = np.empty(count, bool)
        rows = np.arange(count)
        for differences in range(max_diff + 1):
            with np.errstate(divide="ignore", invalid="ignore"):
                latest = self._estimate(standardise(series), n_curves)
            again = latest.d >= threshold
            d[rows], at_bound[rows] = latest.d + differences, latest.at_bound
            n_diff[rows], still_persistent[rows] = differences, again
            if not again.any():
                break
            rows, series = rows[again], np.diff(series[again])
        return FinalEstimates(d, at_bound, n_diff, still_persistent, latest.details)

    def _store(self, result: FinalEstimates) -> None:
        if np.isnan(result.d[0]):
            raise ValueError(NO_RANDOM_PART)
        self.d_ = float(result.d[0])
        self.hurst_ = self.d_ + 0.5
        self.n_diff_ = int(result.n_diff[0])
        self.at_bound_ = bool(result.at_bound[0])
        for name, values in result.details.items():
            setattr(self, name, values[0].item() if values.ndim == 1 else values[0].copy())


def standardise(series: Array) -> Array:
    centred = series - series.mean(axis=-1, keepdims=True)
    centred /= largest_magnitude(centred)
    centred /= np.sqrt(np.einsum("...t,...t", centred, centred) / series.shape[-1])[..., None]
    return centred


def for_each(series: Array, shared: ArrayLike) -> Array:
    """Repeat, without copying, a detail that is the same for every series."""
    return np.broadcast_to(shared, (len(series), *np.shape(shared)))
