"""The functional ARFIMA forecaster."""

from collections.abc import Iterator
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import ndtri
from sklearn.base import BaseEstimator
from sklearn.utils.validation import check_is_fitted

from .._labels.containers import as_table
from .._labels.frames import Labels
from .._labels.provenance import quantity_of
from .._labels.timeline import Timeline
from .._messages.warnings import collect_warnings
from .._numerics import Array
from .._numerics.projection import without_terms
from .._validation.curves import check_length, check_new_curves, check_training_curves, check_varies
from .._validation.fitting import whole_or_unfitted
from .._validation.limits import check_cells
from .._validation.placement import place
from .._validation.settings import (
    RandomStateLike,
    check_integer,
    check_level,
    check_levels,
    check_option,
    check_random_state,
)
from ..bootstrap._sieve import check_sieve_settings
from ..detrending._detrender import check_detrend
from ..memory import ExactLocalWhittle
from ..memory._base import MIN_CURVES
from ..memory._differencing import PAPER_BANDWIDTH
from ..memory._intervals import limit_names
from ..memory._wrapping import DefaultEstimatorMixin, final_step, fit_memory
from ._fitting import fit_adaptive, fit_steady, shows_drift
from ._fixed_part import FixedPart, with_seasons_shown
from ._future_paths import band_reaches, path_errors
from ._recency import without_outliers

BAND_PATHS = (200, 2000)  # the fewest, for a very long horizon, and the usual number
BAND_SCORES = 4_000_000  # held at once
BAND_SEED = 0


class FARFIMA(DefaultEstimatorMixin, BaseEstimator):
    """Functional ARFIMA forecaster.

    It removes seasons, a level and a drift, differences fractionally, and fits a vector
    autoregression to the principal component scores.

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
    adaptive : bool, default=True
        Whether the drift and the scale follow recent history, outliers are set aside, noise along
        the grid is smoothed, and the bands are resampled. With ``adaptive=False, detrend=None``
        the numbers are those of version 0.1.
    detrend : "auto", None or Detrender, default="auto"
        The seasons, shifts and polynomial to continue. ``"auto"`` takes the seasons that the data
        show.

    Attributes
    ----------
    d_ : float
    estimator_ : estimator or None
        The fitted clone of `memory`.
    level_, drift_ : ndarray of shape (n_points,)
        The trend at the first curve, and its latest change each step.
    n_components_, var_order_ : int

    Examples
    --------
    >>> from fdlongmem.datasets import load_us_mortality
    >>> FARFIMA().fit(load_us_mortality()).forecast(3).index.tolist()
    [2008, 2009, 2010]
    """

    _default_estimator = ("memory", ExactLocalWhittle)
    # These also serve models that were pickled before they had such an argument.
    adaptive = False
    detrend: Any = None
    _fixed: FixedPart | None = None
    _cleaned: Array | None = None
    _quantity = "value"
    _columns: Any

    def __init__(
        self,
        memory: Any = None,
        *,
        n_components: float = 0.95,
        order: int | None = None,
        max_order: int = 9,
        drift: bool | str = "auto",
        adaptive: bool = True,
        detrend: Any = "auto",
    ) -> None:
        self.memory = memory
        self.n_components = n_components
        self.order = order
        self.max_order = max_order
        self.drift = drift
        self.adaptive = adaptive
        self.detrend = detrend

    @whole_or_unfitted
    def fit(self, X: ArrayLike, y: None = None) -> Self:
        """Fit the model to curves of shape (n_curves, n_points) or (n_curves,)."""
        keep, orders = check_sieve_settings(self)
        if self.order is not None:
            orders = range(check_integer("order", self.order, 1), self.order + 1)
        check_option("drift", self.drift, ("auto", True, False))
        check_option("adaptive", self.adaptive, (True, False))
        X = as_table(X)
        curves = check_training_curves(self, X)
        check_length(len(curves), max(MIN_CURVES, 2 * orders[0] + 4), "FARFIMA")
        check_varies(curves)
        self._history, self._labels = curves.copy(), Labels.of(X)
        self._quantity = quantity_of(X)
        terms, finds_seasons = check_detrend(self.detrend, self._timeline)
        terms = with_seasons_shown(curves, terms) if finds_seasons else terms
        random_part = self._without_outliers(without_terms(curves, terms.at()))
        is_as_given = np.array_equal(random_part, curves)
        for_memory = X if is_as_given else self._labels.attach(random_part)
        d, self.estimator_ = fit_memory(self.memory, for_memory)
        self._fixed = FixedPart.fitted(curves, terms, d) if len(terms.at()) else None
        rest = curves - self._fixed_at(np.arange(len(curves)), self._labels.rows)
        self._cleaned = rest = self._without_outliers(rest)
        drifts = self._drifts(rest, d) or (terms.degree > 0 and self.drift == "auto")
        fit = fit_adaptive if self.adaptive else fit_steady
        self._model = model = fit(rest, d, drifts, keep, orders)
        self.d_, self.level_, self.drift_ = d, model.trend.at(1)[0], model.trend.drift
        self.var_order_, self.n_components_, _ = model.sieve.var.coefficients.shape
        return self

    def predict(self, X: ArrayLike) -> Any:
        """Predict each row of X from the rows before it, in X's shape and with its labels.

        Time labels place the rows: inside the training span, after it, or after a gap, which is
        forecast across. Without labels, an X that starts as the training curves do is the whole
        history, and any other X continues them.
        """
        return Labels.of(X).attach(self._one_step(X)[1])

    def score(self, X: ArrayLike, y: None = None) -> float:
        """Return minus the mean squared error of `predict`, so that higher is better."""
        curves, predictions = self._one_step(X)
        return -float(np.mean((curves - predictions) ** 2))

    def forecast(self, horizon: int) -> Any:
        """Forecast the `horizon` curves after the training ones.

        Regular times and trading days are continued; others give way to the steps ahead.
        """
        labels, centre = self._centre(horizon)
        return labels.attach(centre)

    def forecast_interval(
        self, horizon: int, level: float = 0.95, simultaneous: bool = False
    ) -> tuple[Any, Any]:
        """Return a band, (lower, upper), for each point or, if `simultaneous`, each whole curve."""
        check_option("simultaneous", simultaneous, (True, False))
        labels, centre = self._centre(horizon)
        below, above = self._reaches(horizon, [check_level(level)], simultaneous)[0]
        return labels.attach(centre - below), labels.attach(centre + above)

    def forecast_table(self, horizon: int, levels: ArrayLike = (0.8, 0.95)) -> pd.DataFrame:
        """Return the forecast and its pointwise bands, with a row for each time and grid point."""
        (labels, centre), checked = self._centre(horizon), check_levels(levels)
        columns = {"forecast": centre}
        for level, (below, above) in zip(checked, self._reaches(horizon, checked), strict=True):
            columns |= zip(limit_names(level), [centre - below, centre + above], strict=True)
        times = (
            pd.RangeIndex(1, horizon + 1, name="horizon") if labels.rows is None else labels.rows
        )
        points = pd.RangeIndex(centre.shape[1]) if self._columns is None else self._columns
        names = [times.name or "time", points.name or "point"]
        index = pd.MultiIndex.from_product([times, points.to_flat_index()], names=names)
        return pd.DataFrame({name: values.ravel() for name, values in columns.items()}, index)

    def sample(self, horizon: int, n_paths: int, random_state: RandomStateLike = None) -> Array:
        """Return future paths, of shape (n_paths, horizon, n_points).

        They resample the residuals, and include the doubt about d, the drift and the scale.
        """
        centre, n_paths = self._centre(horizon)[1], check_integer("n_paths", n_paths, 1)
        check_cells(n_paths * centre.size, f"{n_paths:,} paths", "Lower n_paths or the horizon.")
        paths = np.tile(centre, (n_paths, 1, 1))
        for block, errors in self._path_errors(n_paths, horizon, check_random_state(random_state)):
            paths[:, :, block] += errors.transpose(1, 2, 0)
        return paths

    @property
    def _timeline(self) -> Timeline:
        return Timeline(self._labels.rows, len(self._history))

    @property
    def _past(self) -> Array:
        """The training curves less the fixed part, with any outliers replaced."""
        return self._history if self._cleaned is None else self._cleaned

    def _drifts(self, curves: Array, d: float) -> bool:
        return shows_drift(curves, d) if self.drift == "auto" else bool(self.drift)

    def _without_outliers(self, curves: Array) -> Array:
        cleaned = without_outliers(curves) if self.adaptive else curves
        return cleaned if np.ptp(cleaned, axis=0).any() else curves

    def _fixed_at(self, rows: Array, index: pd.Index | None) -> Any:
        return 0.0 if self._fixed is None else self._fixed.at(rows, index)

    def _centre(self, horizon: int) -> tuple[Labels, Array]:
        check_is_fitted(self, "d_")
        horizon = check_integer("horizon", horizon, 1)
        per_step = max(self._history.shape[1], self.n_components_**2)
        check_cells(horizon * per_step, "The forecast", "Lower the horizon.")
        labels = self._labels.following(horizon)
        fixed = self._fixed_at(len(self._history) + np.arange(horizon), labels.rows)
        return labels, self._model.forecast(self._past, horizon) + fixed

    def _reaches(self, horizon: int, levels: list[float], simultaneous: bool = False) -> Array:
        if not (self.adaptive or simultaneous):
            deviation = self._model.forecast_deviation(len(self._history), horizon)
            return np.array([[ndtri((1 + level) / 2) * deviation] * 2 for level in levels])
        n_paths = int(np.clip(BAND_SCORES // (horizon * self.n_components_), *BAND_PATHS))
        errors = self._path_errors(n_paths, horizon, np.random.default_rng(BAND_SEED))
        return band_reaches(errors, levels, simultaneous)

    def _path_errors(self, n_paths: int, horizon: int, rng: Any) -> Iterator[tuple[slice, Array]]:
        check_cells(n_paths * horizon * self.n_components_, "The paths", "Lower the horizon.")
        with collect_warnings():  # that an estimator has no standard error
            d_error = getattr(final_step(self.estimator_), "std_error_", np.nan)
        if not np.isfinite(d_error):  # a d that was given has no error
            of_local_whittle = 0.5 / len(self._history) ** (PAPER_BANDWIDTH / 2)
            d_error = 0.0 if self.estimator_ is None else of_local_whittle
        return path_errors(self._model, self._past, d_error, (n_paths, horizon), rng)

    def _one_step(self, X: ArrayLike) -> tuple[Array, Array]:
        check_is_fitted(self, "d_")
        curves, index, length = check_new_curves(self, X), Labels.of(X).rows, len(self._history)
        rows = place(curves, index, self._history, self._timeline)
        fixed, model = self._fixed_at(rows, index), self._model
        predictions, is_later = np.empty_like(curves), rows >= length
        if not is_later.all():  # from the rows as they were, outliers and all
            observed = self._history - self._fixed_at(np.arange(length), self._labels.rows)
            predictions[~is_later] = model.one_step(observed)[rows[~is_later]]
        if is_later.any():
            history, later, rest = self._past, np.flatnonzero(is_later), curves - fixed
            for run in np.split(later, 1 + np.flatnonzero(np.diff(rows[later]) > 1)):
                gap = rows[run[0]] - len(history)
                across = model.forecast(history, gap) if gap else history[:0]
                history = np.vstack([history, across, rest[run]])
            predictions[later] = model.one_step(history)[rows[later]]
        return curves, predictions + fixed
