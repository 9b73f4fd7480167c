"""What every memory estimator shares: validation, the leading score and recursive differencing.

A subclass supplies `_estimate`, a function from a batch of series to a batch of estimates.
`fit` calls it on a batch of one, and the bootstrap on batches of many.
"""

from abc import ABC, abstractmethod
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator
from sklearn.utils.validation import check_is_fitted

from .._numerics import Array
from .._numerics.fpca import bartlett_window, largest_magnitude, principal_components
from .._validation.curves import (
    ROUNDING,
    check_length,
    check_training_curves,
    check_varies,
    warn_if_short,
)
from .._validation.settings import check_integer, check_levels, check_option, quadrature_weights
from .._validation.warn import warn

PAPER_BANDWIDTH = 0.65
MIN_CURVES = 10
NO_RANDOM_PART = (
    "The leading score is deterministic (a pure trend or an exact cycle), so it has no memory to "
    "estimate. Check that X holds the observations, not fitted values or a time column."
)
STILL_PERSISTENT = (
    "The estimate was still near 1 after max_diff differences, so d may be larger than reported. "
    "Raise max_diff."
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


class MemoryEstimator(BaseEstimator, ABC):
    """Base class of the memory estimators."""

    grid: ArrayLike | None
    covariance: str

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
        self._fit_leading(X)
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
            **self._findings(),
        }
        return pd.DataFrame([row], index=pd.Index([self._label], name="estimator"))

    @abstractmethod
    def _check_settings(self) -> int:
        """Raise on impossible settings; return the fewest curves that these need."""

    @abstractmethod
    def _estimate(self, series: Array, n_curves: int) -> Estimates:
        """Estimate d for each row: a standardised score, perhaps differenced from `n_curves`."""

    @property
    def _label(self) -> str:
        return type(self).__name__

    def _uncertainty(self, levels: list[float]) -> dict[str, Any]:
        return {}

    def _findings(self) -> dict[str, Any]:
        return {}

    def _n_frequencies(self, n_curves: int) -> int:
        return int(1 + n_curves**PAPER_BANDWIDTH)

    def _difference_from(self, n_curves: int) -> float:
        return 1 - 1 / np.log(self._n_frequencies(n_curves))

    def _max_diff(self) -> int:
        return check_integer("max_diff", getattr(self, "max_diff", 0), 0)

    def _window(self, n_curves: int) -> int:
        return bartlett_window(n_curves) if self.covariance == "long_run" else 1

    def _fit_leading(self, X: ArrayLike) -> Array:
        """Fit to the leading score, and return the checked curves."""
        check_option("covariance", self.covariance, ("sample", "long_run"))
        needed = max(self._check_settings(), self._max_diff() + 7, MIN_CURVES)
        curves = check_training_curves(self, X)
        check_length(len(curves), needed, type(self).__name__)
        check_varies(curves)
        self._weights = quadrature_weights(self.grid, curves.shape[1])
        components = principal_components(curves, 1, self._weights, self._window(len(curves)))
        self.scores_ = components.scores[:, 0]
        self.component_ = components.functions[0]
        self.explained_variance_ratio_ = float(components.shares[0])
        loading = np.abs(self.component_) * (1 if self._weights is None else self._weights)
        if _is_deterministic(self.scores_, np.abs(curves[[0, -1]]).max(axis=0) @ loading):
            raise ValueError(NO_RANDOM_PART)
        result = self._estimate_batch(components.scores.T)
        if np.isnan(result.d[0]):
            raise ValueError(NO_RANDOM_PART)
        warn_if_short(len(curves))
        if result.still_persistent[0]:
            warn(STILL_PERSISTENT)
        self._store(result)
        return curves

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


def _is_deterministic(score: Array, magnitude: float) -> bool:
    """Say whether the score obeys an exact linear recursion, as trends and cycles do.

    Exact means up to the rounding of values of `magnitude`.
    """

    def obeys(part: Array) -> bool:
        lagged = sliding_window_view(part, min(16, len(part) // 2))
        left = np.linalg.svd(lagged, compute_uv=False)[-1] / np.sqrt(len(lagged))
        return left <= 64 * ROUNDING * magnitude

    return obeys(score[:48]) and obeys(score)
