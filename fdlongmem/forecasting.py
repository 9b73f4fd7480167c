"""Forecasting curves with long memory."""

from dataclasses import replace
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri
from sklearn.base import BaseEstimator
from sklearn.utils.validation import check_is_fitted

from ._labels.frames import Labels
from ._numerics import Array
from ._numerics.farfima import Farfima, drift_statistic, fit_trend, standardised
from ._numerics.filter import STATIONARY_BELOW
from ._numerics.shrinkage import shrink_cross_effects
from ._validation.curves import check_length, check_new_curves, check_training_curves, check_varies
from ._validation.limits import check_cells
from ._validation.settings import check_integer, check_level, check_option
from .bootstrap._sieve import check_sieve_settings, fit_checked_sieve
from .memory._base import MIN_CURVES
from .memory._wrapping import fit_memory

__all__ = ["FARFIMA"]

_LIKELY_DRIFT, _CLEAR_DRIFT = 1.4, 4.0  # standard errors


class FARFIMA(BaseEstimator):
    """Functional ARFIMA forecaster.

    It removes a level and a drift, differences fractionally, and fits a vector autoregression
    to the principal component scores. Where the curves' volatility clearly changes, calm times
    weigh more, and the bands take the latest volatility. On a scalar series it is an
    ARFIMA(p, d, 0) model.

    Parameters
    ----------
    memory : float or estimator, optional
        d itself, or any memory estimator. By default, ``ExactLocalWhittle()``.
    n_components : int or float, default=0.95
        The number of components of the filtered curves, or the share of their variance.
    order : int, optional
        The autoregression's order. By default it is chosen by the AICC.
    max_order : int, default=9
        The highest order tried.
    drift : {"auto", True, False}, default="auto"
        Whether to fit a linear trend. ``"auto"`` does if the leading score's is over 1.4
        standard errors when d >= 1/2, or over 4 when d is less.

    Attributes
    ----------
    d_ : float
    estimator_ : estimator or None
        The fitted clone of `memory`.
    level_, drift_ : ndarray of shape (n_points,)
        The trend at the first curve, and its change each step.
    n_components_, var_order_ : int

    Examples
    --------
    >>> from fdlongmem.datasets import load_us_mortality
    >>> FARFIMA().fit(load_us_mortality()).forecast(3).index.tolist()
    [2008, 2009, 2010]
    """

    def __init__(
        self,
        memory: Any = None,
        *,
        n_components: float = 0.95,
        order: int | None = None,
        max_order: int = 9,
        drift: bool | str = "auto",
    ) -> None:
        self.memory = memory
        self.n_components = n_components
        self.order = order
        self.max_order = max_order
        self.drift = drift

    def fit(self, X: ArrayLike, y: None = None) -> Self:
        """Fit the model to curves of shape (n_curves, n_points) or (n_curves,)."""
        keep, orders = check_sieve_settings(self)
        if self.order is not None:
            orders = range(check_integer("order", self.order, 1), self.order + 1)
        check_option("drift", self.drift, ("auto", True, False))
        curves = check_training_curves(self, X)
        check_length(len(curves), max(MIN_CURVES, 2 * orders[0] + 4), "FARFIMA")
        check_varies(curves)
        d, estimator = fit_memory(self.memory, X)
        trend, scales = fit_trend(curves, d, self._has_drift(curves, d))
        steps = standardised(curves, trend, d, scales)
        sieve = fit_checked_sieve(steps, keep, orders)
        scores = (steps - sieve.mean) @ sieve.functions.T
        sieve = replace(sieve, var=shrink_cross_effects(scores, sieve.var))
        self._model = Farfima(d, trend, sieve, float(scales[-1]))
        self._history, self._labels = curves.copy(), Labels.of(X)
        self.d_, self.estimator_ = d, estimator
        self.level_, self.drift_ = trend.level, trend.drift
        self.var_order_, self.n_components_, _ = sieve.var.coefficients.shape
        return self

    def predict(self, X: ArrayLike) -> Any:
        """Predict each row of X from the rows before it, in X's shape and with its labels.

        An X that starts with the training curves, or is their start, is the whole history, and
        its first row is predicted by `level_`. Any other X continues the training curves.
        """
        return Labels.of(X).attach(self._one_step(X)[1])

    def score(self, X: ArrayLike, y: None = None) -> float:
        """Return minus the mean squared error of `predict`, so that higher is better."""
        curves, predictions = self._one_step(X)
        return -float(np.mean((curves - predictions) ** 2))

    def forecast(self, horizon: int) -> Any:
        """Forecast the `horizon` curves after the training ones.

        A regular time index is continued; an irregular one gives way to the steps ahead.
        """
        horizon = self._check_horizon(horizon)
        return self._labels.following(horizon).attach(self._model.forecast(self._history, horizon))

    def forecast_interval(self, horizon: int, level: float = 0.95) -> tuple[Any, Any]:
        """Return pointwise Gaussian bands, (lower, upper), which take d as known."""
        horizon = self._check_horizon(horizon)
        centre = self._model.forecast(self._history, horizon)
        deviation = self._model.forecast_deviation(len(self._history), horizon)
        reach, labels = ndtri((1 + check_level(level)) / 2), self._labels.following(horizon)
        return labels.attach(centre - reach * deviation), labels.attach(centre + reach * deviation)

    def _has_drift(self, curves: Array, d: float) -> bool:
        if self.drift != "auto":
            return bool(self.drift)
        return drift_statistic(curves, d) > (
            _CLEAR_DRIFT if d < STATIONARY_BELOW else _LIKELY_DRIFT
        )

    def _one_step(self, X: ArrayLike) -> tuple[Array, Array]:
        check_is_fitted(self, "d_")
        curves = check_new_curves(self, X)
        shared = min(len(curves), len(self._history))
        gap = np.abs(curves[:shared] - self._history[:shared]).max()
        # A pipeline's transformers need not repeat their output to the last bit.
        is_whole = gap <= 1e-9 * np.ptp(self._history, axis=0).max()
        history = curves if is_whole and curves.size > 1 else np.vstack([self._history, curves])
        return curves, self._model.one_step(history)[-len(curves) :]

    def _check_horizon(self, horizon: int) -> int:
        check_is_fitted(self, "d_")
        horizon = check_integer("horizon", horizon, 1)
        per_step = max(self._history.shape[1], self.n_components_**2)
        check_cells(horizon * per_step, "The forecast", "Lower the horizon.")
        return horizon
