"""What a fitted forecaster answers: forecasts, bands, paths, nowcasts and one-step predictions."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import ndtri
from sklearn.base import BaseEstimator
from sklearn.utils.validation import check_is_fitted

from .._labels.frames import Labels
from .._labels.timeline import Timeline
from .._numerics import Array
from .._released.forecaster.engine import ReleasedModel
from .._validation.curves import check_new_curves
from .._validation.limits import check_cells, check_paths
from .._validation.placement import place
from .._validation.regressors import refuse_unused
from .._validation.settings import (
    RandomStateLike,
    check_integer,
    check_level,
    check_levels,
    check_option,
    check_random_state,
)
from ._bands import band_reaches
from ._bounds import UNBOUNDED, Bounds
from ._cautions import warn_about_band, warn_if_reversed
from ._curve_model import CurveModel
from ._fixed_part import FixedPart
from ._long_run import LongRun
from ._outputs import Forecast


class Answers(BaseEstimator):
    """A model that was fitted with regressors needs their values, as `exog`, in each method."""

    __metadata_request__predict = {"exog": True}  # noqa: RUF012
    __metadata_request__score = {"exog": True}  # noqa: RUF012
    adaptive: bool
    n_components_: int
    _columns: Any
    _engine: CurveModel | ReleasedModel
    _history: Array  # with NaN in the missing rows, and a draw in the missing cells
    _labels: Labels
    # These also serve models that were pickled without them.
    _fixed: FixedPart | None = None
    _regressors: Array | None = None  # in the rows of the history
    _long_run: LongRun | None = None
    _bounds: Bounds = UNBOUNDED
    _quantity = "value"
    _facts: dict[str, Any] | None = None
    _skips_times = False
    _is_left_out: Any = False
    _is_filled: Array | None = None

    def predict(self, X: ArrayLike, *, exog: Any = None) -> Any:
        """Predict each row of X from the rows before it, in X's shape and with its labels.

        Time labels place the rows: inside the training span, after it, or after a gap, which is
        forecast across. Without labels, an X that starts as the training curves do is the whole
        history, and any other X continues them.
        """
        return Labels.of(X).attach(self._one_step(X, exog)[1])

    def score(self, X: ArrayLike, y: None = None, *, exog: Any = None) -> float:
        """Return minus the mean squared error of `predict`, so that higher is better."""
        curves, predictions = self._one_step(X, exog)
        return -float(np.nanmean((curves - predictions) ** 2))

    def forecast(self, horizon: int, *, exog: Any = None) -> Any:
        """Forecast the `horizon` curves after the training ones, whose regressors are `exog`.

        Regular times and trading days are continued; others give way to the steps ahead.
        """
        return self._centre(horizon, exog).labelled()

    def forecast_interval(
        self, horizon: int, level: float = 0.95, simultaneous: bool = False, *, exog: Any = None
    ) -> tuple[Any, Any]:
        """Return a band, (lower, upper), for each point or, if `simultaneous`, each whole curve."""
        check_option("simultaneous", simultaneous, (True, False))
        forecast, reaches = self._with_bands(horizon, [check_level(level)], simultaneous, exog)
        return forecast.band(reaches[0])

    def forecast_table(
        self, horizon: int, levels: ArrayLike = (0.8, 0.95), *, exog: Any = None
    ) -> pd.DataFrame:
        """Return the forecast and its pointwise bands, with a row for each time and grid point."""
        checked = check_levels(levels)
        forecast, reaches = self._with_bands(horizon, checked, False, exog)
        return forecast.table(checked, reaches)

    def nowcast(self, level: float = 0.95) -> pd.DataFrame:
        """Return the rest of a last curve that was only partly seen, with a pointwise band.

        Returns
        -------
        DataFrame
            By grid point, with ``forecast``, ``lower`` and ``upper``. At a point that was seen,
            all three are its value.
        """
        check_is_fitted(self, "d_")
        if self._is_filled is None or not self._is_filled[-1].any():
            raise ValueError(
                "nowcast needs a last curve that is partly seen, with NaN at its other points. For "
                "the next curve, call forecast(1)."
            )
        engine: Any = self._engine
        last = np.where(self._is_left_out, np.nan, self._history[-1])
        reach = engine.reach_now(check_level(level))
        columns = {"forecast": last, "lower": last - reach, "upper": last + reach}
        return pd.DataFrame(columns, self._columns).clip(*self._bounds)

    def sample(
        self, horizon: int, n_paths: int, random_state: RandomStateLike = None, *, exog: Any = None
    ) -> Array:
        """Return future paths, of shape (n_paths, horizon, n_points).

        Each resamples the past rows' innovations, and draws its own model, drift and scale, and
        whether a shock in the last rows will last.
        """
        check_is_fitted(self, "d_")
        n_paths, horizon = check_paths(n_paths, horizon, self._history.shape[1])
        errors = self._path_errors(n_paths, horizon, check_random_state(random_state), None, exog)
        return self._centre(horizon, exog).paths(n_paths, errors)

    @property
    def _timeline(self) -> Timeline:
        return Timeline(self._labels.rows, len(self._history))

    @property
    def _rest(self) -> Array:
        return self._rest_from(0)

    def _rest_from(self, first: int) -> Array:
        """Return the history from a row on, less the fixed part."""
        rows, index = np.arange(first, len(self._history)), self._labels.rows
        index = None if index is None else index[first:]
        return self._history[first:] - self._fixed_at(rows, index, self._regressors_in(rows))

    def _regressors_in(self, rows: Array) -> Array:
        return np.empty((0, len(rows))) if self._regressors is None else self._regressors[:, rows]

    def _regressors_at(self, exog: Any, index: pd.Index | None, is_needed: Array) -> Array:
        if self._fixed is None:
            refuse_unused(exog)
            return np.empty((0, len(is_needed)))
        return self._fixed.terms.regressors_at(exog, index, is_needed)

    def _fixed_at(self, rows: Array, index: pd.Index | None, regressors: Array) -> Any:
        return 0.0 if self._fixed is None else self._fixed.at(rows, index, regressors)

    def _checked(self, horizon: int) -> int:
        check_is_fitted(self, "d_")
        horizon = check_integer("horizon", horizon, 1)
        per_step = max(self._history.shape[1], self.n_components_**2)
        check_cells(horizon * per_step, "The forecast", "Lower the horizon.")
        return horizon

    def _future(self, horizon: int, exog: Any) -> tuple[Labels, Array]:
        labels = self._labels.following(horizon, in_steps=self._skips_times)
        return labels, self._regressors_at(exog, labels.rows, np.ones(horizon, bool))

    def _centre(self, horizon: int, exog: Any = None) -> Forecast:
        horizon, engine, length = self._checked(horizon), self._engine, len(self._history)
        labels, regressors = self._future(horizon, exog)
        centre = engine.forecast(horizon)
        if isinstance(engine, CurveModel) and self._long_run is not None:
            centre = centre + self._long_run.offsets(engine.baseline(length + horizon)[length:])
        elif isinstance(engine, CurveModel):
            warn_if_reversed(engine.as_seen, centre)
        centre = centre + self._fixed_at(length + np.arange(horizon), labels.rows, regressors)
        described = self._columns, self._quantity, self._facts, self._labels.rows, self._bounds
        return Forecast(np.where(self._is_left_out, np.nan, centre), labels, *described)

    def _with_bands(
        self, horizon: int, levels: list[float], simultaneous: bool, exog: Any
    ) -> tuple[Forecast, Array]:
        """Return the forecast, and how far each band reaches below and above it."""
        horizon = self._checked(horizon)
        if isinstance(self._engine, ReleasedModel) and not (self.adaptive or simultaneous):
            deviation = self._engine.deviation(horizon)
            reaches = np.array([[ndtri((1 + level) / 2) * deviation] * 2 for level in levels])
        else:
            n_paths = self._engine.n_band_paths(horizon)
            errors = self._path_errors(n_paths, horizon, np.random.default_rng(0), None, exog)
            reaches = band_reaches(errors, levels, simultaneous)
        forecast = self._centre(horizon, exog)
        warn_about_band(self._history, forecast, reaches)
        return forecast, reaches

    def _path_errors(
        self, n_paths: int, horizon: int, rng: Any, lags: Array | None = None, exog: Any = None
    ) -> Iterator[tuple[slice, Array]]:
        check_cells(n_paths * horizon * self.n_components_, "The paths", "Lower the horizon.")
        errors = self._engine.errors(n_paths, horizon, rng, lags)
        if self._regressors is None or self._fixed is None:
            return errors
        assert isinstance(self._engine, CurveModel)
        missed = self._engine.missed_of(self._regressors, self._future(horizon, exog)[1])
        return self._fixed.with_errors(errors, missed)

    def _one_step(self, X: ArrayLike, exog: Any) -> tuple[Array, Array]:
        check_is_fitted(self, "d_")
        if np.isscalar(X):
            raise ValueError(
                f"predict takes curves, and predicts each from those before it. To look ahead, "
                f"call forecast({X!r})."
            )
        curves = check_new_curves(self, X, allow_nan=bool(self.adaptive))
        index, length = Labels.of(X).rows, len(self._history)
        curves = np.where(self._is_left_out, np.nan, curves)
        rows = place(curves, index, self._history, self._timeline)
        regressors = self._regressors_at(exog, index, np.ones(len(rows), bool))
        fixed, predictions = self._fixed_at(rows, index, regressors), np.empty_like(curves)
        if (is_earlier := rows < length).any():
            predictions[is_earlier] = self._engine.predict_history(self._rest)[rows[is_earlier]]
        if not is_earlier.all():
            steps = rows[~is_earlier] - length
            later = np.full((steps[-1] + 1, curves.shape[1]), np.nan)
            later[steps] = (curves - fixed)[~is_earlier]
            predictions[~is_earlier] = self._engine.predict_later(later)[steps]
        predictions = np.clip(predictions + fixed, *self._bounds)
        return curves, np.where(self._is_left_out, np.nan, predictions)
