"""The functional ARFIMA forecaster."""

from collections.abc import Iterator
from functools import partial
from typing import Any, ClassVar, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import ndtri
from sklearn.base import BaseEstimator
from sklearn.utils.validation import check_is_fitted

from .._labels.containers import as_table
from .._labels.frames import Labels
from .._labels.provenance import facts_of, quantity_of
from .._labels.timeline import Timeline
from .._model.assumptions import DEFAULT
from .._numerics import Array
from .._numerics.projection import without_terms
from .._released.forecaster.engine import ReleasedModel
from .._released.forecaster.steady import fit_steady, sizes_of_terms
from .._validation.curves import check_length, check_new_curves, check_varies
from .._validation.fitting import whole_or_unfitted
from .._validation.gaps import GappyCurves, check_gappy_curves, check_whole_curves
from .._validation.limits import check_cells, check_paths
from .._validation.placement import place
from .._validation.settings import (
    RandomStateLike,
    check_integer,
    check_level,
    check_levels,
    check_option,
    check_random_state,
)
from ..bootstrap._sieve import check_sieve_settings, fit_checked_sieve
from ..detrending._detrender import check_detrend
from ..detrending._findings import Finding, describe, findings_table, gaps_found
from ..detrending._terms import Terms
from ..memory import ExactLocalWhittle
from ..memory._base import MIN_CURVES
from ..memory._wrapping import DefaultEstimatorMixin, fit_memory
from ..priors._prior import Prior, assumptions_of, stated_parts
from ..priors._statement import warn_if_rejected
from ._bands import band_reaches
from ._curve_model import CurveModel
from ._filled_cells import FilledCells
from ._fixed_part import FixedPart, with_seasons_shown
from ._history import read_past
from ._memory import LeadingMemory, memory_error
from ._objections import objections_of
from ._outputs import Forecast, warn_about_band
from ._prior import Grid, forecasters_assumptions, forecasters_statement, grid_for
from ._scale import over_their_scale


class FARFIMA(DefaultEstimatorMixin, BaseEstimator):
    """Functional ARFIMA forecaster.

    Each principal direction of the curves is a sum of fixed terms, a fractional process with short
    memory, noise that passes, and a drift that may be absent, constant or slowly changing:

        x[t] = level + seasons[t] + shifts[t] + u[t] + noise[t] + drift[1] + ... + drift[t],
        (1 - L)^d ar(L) u[t] = scale[t] innovation[t].

    Outliers are replaced beforehand.
    The forecast averages such models by their posterior probability, and each path draws its own.

    Parameters
    ----------
    memory : float or estimator, optional
        The d of every direction, or any memory estimator to give it. By default, each direction's
        d is weighed with the rest of its model; without `adaptive`, ``ExactLocalWhittle()`` gives
        it.
    n_components : int or float, default=0.95
        The number of directions, or the share of the changes' variance that up to 12 should hold.
    order : int, optional
        The autoregression's order. By default the data decide.
    max_order : int, default=9
        The highest order tried.
    drift : {"auto", True, False}, default="auto"
        Whether the curves have a drift. ``"auto"`` weighs both cases; without `adaptive`, it tests
        the leading score.
    adaptive : bool, default=True
        Whether to use this model, which missing cells and rows need. With False, one drift and one
        vector autoregression are fitted to the fractional differences, and the bands are normal.
    detrend : "auto", None or Detrender, default="auto"
        The seasons, shifts and polynomial to continue. ``"auto"`` takes the seasons that the data
        show.
    prior : Prior, optional
        What you know of d, the short memory, the terms and the drift, in every direction.

    Attributes
    ----------
    d_ : float
        By default, the posterior mean in the leading direction. It leaves out the memory that a
        changing drift explains, so use `AutoMemory` to report d.
    estimator_ : estimator or None
        The fitted clone of `memory`. By default, its ``d_``, ``std_error_`` and ``conf_int`` give
        the posterior of d, and its other attributes are those of an `ExactLocalWhittle`.
    level_, drift_ : ndarray of shape (n_points,)
        The trend at the first curve, and its latest change each step.
    n_components_, var_order_ : int
        The number of directions, and the likeliest order in the leading one.
    prior_ : Prior
        Every assumption that was used. It prints as a table.
    residuals_ : array-like
        In the form of X: the one-step errors over their scale at the time, with NaN in the first
        row, in missing rows and at events. `diagnostics.check` tests them.
    findings_ : DataFrame
        As in `AutoMemory`. An outlier is a shock that passed, and a shift one that lasted. A size
        is a mean over the grid, in the data's units.

    See Also
    --------
    fdlongmem.JointFARFIMA : Forecasts several populations.
    fdlongmem.backtest : Scores past forecasts.

    References
    ----------
    Harvey (1989). Forecasting, structural time series models and the Kalman filter. Cambridge.

    Hosking (1981). Fractional differencing. Biometrika.

    Examples
    --------
    >>> from fdlongmem.datasets import load_us_mortality
    >>> FARFIMA().fit(load_us_mortality()).forecast(3).index.tolist()
    [2008, 2009, 2010]
    """

    _defaults: ClassVar = {"memory": ExactLocalWhittle, "prior": Prior}
    # These also serve models that were pickled before they had such an argument.
    adaptive = False
    detrend: Any = None
    prior: Any = None
    _stated: tuple[str, ...] = ()
    _grid: Grid | None = None
    _fixed: FixedPart | None = None
    _quantity = "value"
    _facts: dict[str, Any] | None = None
    _skips_times = False
    _is_left_out: Any = False
    _is_filled: Array | None = None
    _findings: pd.DataFrame | None = None
    _columns: Any
    _engine: CurveModel | ReleasedModel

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
        prior: Any = None,
    ) -> None:
        self.memory = memory
        self.n_components = n_components
        self.order = order
        self.max_order = max_order
        self.drift = drift
        self.adaptive = adaptive
        self.detrend = detrend
        self.prior = prior

    @whole_or_unfitted
    def fit(self, X: ArrayLike, y: None = None) -> Self:
        """Fit the model to curves of shape (n_curves, n_points) or (n_curves,)."""
        keep, orders = check_sieve_settings(self)
        if self.order is not None:
            orders = range(check_integer("order", self.order, 1), self.order + 1)
        check_option("drift", self.drift, ("auto", True, False))
        check_option("adaptive", self.adaptive, (True, False))
        self._stated = tuple(stated_parts(self.prior))
        if self._stated and not self.adaptive:
            raise ValueError("adaptive=False has no prior. Leave out adaptive=False or the prior.")
        X = as_table(X)
        data = check_gappy_curves(X, self) if self.adaptive else check_whole_curves(X, self)
        curves, needed = data.curves, max(MIN_CURVES, 2 * orders[0] + 4)
        check_length(int(np.count_nonzero(~data.missing)), needed, "FARFIMA")
        check_varies(curves)
        self._history, self._labels = np.where(data.missing[:, None], np.nan, curves), data.labels
        self._skips_times, self._is_left_out = False, data.is_left_out
        self._is_filled = None if data.cells is None else data.cells.is_filled
        self._quantity, self._facts = quantity_of(X), facts_of(X)
        terms, finds_seasons = check_detrend(self.detrend, self._timeline)
        seeks_seasons = finds_seasons and "season" in assumptions_of(self.prior).terms
        terms = with_seasons_shown(curves, terms) if seeks_seasons else terms
        drifts = (terms.degree > 0 or None) if self.drift == "auto" else bool(self.drift)
        fit = partial(self._fit_adaptive, finds_seasons) if self.adaptive else self._fit_steady
        found = fit(X, data, terms, keep, orders, drifts) + gaps_found(data)
        found += [] if self._fixed is None else self._fixed.seasons()
        self._findings = findings_table(found, self._timeline.index)
        self.level_, self.drift_ = self._engine.trend
        self.var_order_, self.n_components_ = self._engine.order_and_width
        return self

    def _fit_adaptive(
        self,
        finds_seasons: bool,
        X: Any,
        data: GappyCurves,
        terms: Terms,
        keep: float,
        orders: range,
        drifts: bool | None,
    ) -> list[Finding]:
        assumptions = forecasters_assumptions(self.prior, self.memory, drifts)
        self._fixed = (
            FixedPart.fitted(data.curves, terms, data.missing) if len(terms.at()) else None
        )
        rest = self._rest
        past = read_past(
            rest, data.missing, keep, DEFAULT._replace(terms=assumptions.terms), data.is_a_line
        )
        d, self.estimator_ = None, None
        if self.memory is not None:
            is_as_given = self._fixed is None and past.is_as_given
            d = self._fit_memory(X, self._history if is_as_given else past.curves)
        error = memory_error(self.estimator_, len(rest))
        self._grid = grid = grid_for(d, error, len(rest), orders, assumptions)
        self._engine = model = CurveModel(rest, past, grid)
        model.cells = None if data.cells is None else FilledCells.of(data.cells)
        if self._stated:
            usual = forecasters_assumptions(None, self.memory, drifts)
            default = grid_for(d, error, len(rest), orders, usual)
            found = objections_of(past, terms, finds_seasons, default, grid, model.log_evidence)
            warn_if_rejected(found, stated_parts(self.prior))
        if d is None:
            self.estimator_ = leading = LeadingMemory.of(grid.d, model.d_mass)
            leading._source = model, self._labels
            d = leading.d_
        self.d_ = d
        past.warn_if_open(self._timeline.index)
        return past.findings(np.mean(rest - model.baseline(len(rest)) - model.jumps(), axis=1))

    def _fit_steady(
        self,
        X: Any,
        data: GappyCurves,
        terms: Terms,
        keep: float,
        orders: range,
        drifts: bool | None,
    ) -> list[Finding]:
        self.d_ = d = self._fit_memory(X, without_terms(data.curves, terms.at()))
        has_terms = len(terms.at())
        self._fixed = FixedPart(terms, sizes_of_terms(data.curves, terms, d)) if has_terms else None
        rest, fit_sieve = self._rest, partial(fit_checked_sieve, keep=keep, orders=orders)
        error = memory_error(self.estimator_, len(rest))
        self._engine = ReleasedModel(fit_steady(rest, d, drifts, fit_sieve), rest, error)
        return []

    @property
    def _weighs_d_by_default(self) -> bool:  # type: ignore[override]
        return bool(self.adaptive)

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = bool(self.adaptive)
        return tags

    def __setstate__(self, state: dict[str, Any]) -> None:
        if "_model" in state:
            error = memory_error(state["estimator_"], len(state["_history"]))
            state["_engine"] = ReleasedModel.taken_from(state, error)
        if isinstance(state.get("estimator_"), LeadingMemory):
            state["estimator_"]._source = state["_engine"], state["_labels"]
        super().__setstate__(state)

    @property
    def findings_(self) -> pd.DataFrame:
        check_is_fitted(self, "d_")
        return findings_table([], pd.RangeIndex(0)) if self._findings is None else self._findings

    @property
    def prior_(self) -> Prior:
        check_is_fitted(self, "d_")
        if self._grid is None:
            raise AttributeError("This model has no prior_: it is not adaptive, or is an old one.")
        return forecasters_statement(self._grid, self._stated)

    @property
    def residuals_(self) -> Any:
        check_is_fitted(self, "d_")
        errors = self._engine.one_step_errors(self._rest)
        return self._labels.attach(over_their_scale(errors, self.adaptive))

    def summary(self) -> pd.DataFrame:
        """Return the fitted model as a one-row table."""
        check_is_fitted(self, "d_")
        row = {
            "d": self.d_,
            "n_components": self.n_components_,
            "var_order": self.var_order_,
            "mean_drift": float(self.drift_.mean()),
            "set_aside": "; ".join(describe(self.findings_, self._timeline)),
        }
        return pd.DataFrame([row], index=pd.Index(["FARFIMA"], name="forecaster"))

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
        return -float(np.nanmean((curves - predictions) ** 2))

    def forecast(self, horizon: int) -> Any:
        """Forecast the `horizon` curves after the training ones.

        Regular times and trading days are continued; others give way to the steps ahead.
        """
        return self._centre(horizon).labelled()

    def forecast_interval(
        self, horizon: int, level: float = 0.95, simultaneous: bool = False
    ) -> tuple[Any, Any]:
        """Return a band, (lower, upper), for each point or, if `simultaneous`, each whole curve."""
        check_option("simultaneous", simultaneous, (True, False))
        forecast, reaches = self._with_bands(horizon, [check_level(level)], simultaneous)
        return forecast.band(reaches[0])

    def forecast_table(self, horizon: int, levels: ArrayLike = (0.8, 0.95)) -> pd.DataFrame:
        """Return the forecast and its pointwise bands, with a row for each time and grid point."""
        checked = check_levels(levels)
        forecast, reaches = self._with_bands(horizon, checked)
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
        return engine.cells.nowcast(last, engine.present_scale, check_level(level), self._columns)

    def sample(self, horizon: int, n_paths: int, random_state: RandomStateLike = None) -> Array:
        """Return future paths, of shape (n_paths, horizon, n_points).

        Each resamples the past rows' innovations, and draws its own model, drift and scale, and
        whether a shock in the last rows will last.
        """
        check_is_fitted(self, "d_")
        n_paths, horizon = check_paths(n_paths, horizon, self._history.shape[1])
        errors = self._path_errors(n_paths, horizon, check_random_state(random_state))
        return self._centre(horizon).paths(n_paths, errors)

    @property
    def _timeline(self) -> Timeline:
        return Timeline(self._labels.rows, len(self._history))

    @property
    def _rest(self) -> Array:
        """The training curves less the fixed part."""
        return self._history - self._fixed_at(np.arange(len(self._history)), self._labels.rows)

    def _fit_memory(self, X: Any, random_part: Array) -> float:
        is_as_given = np.array_equal(random_part, self._history)
        labelled = self._labels.first(len(random_part)).attach(random_part)
        d, self.estimator_ = fit_memory(self.memory, X if is_as_given else labelled)
        return d

    def _fixed_at(self, rows: Array, index: pd.Index | None) -> Any:
        return 0.0 if self._fixed is None else self._fixed.at(rows, index)

    def _checked(self, horizon: int) -> int:
        check_is_fitted(self, "d_")
        horizon = check_integer("horizon", horizon, 1)
        per_step = max(self._history.shape[1], self.n_components_**2)
        check_cells(horizon * per_step, "The forecast", "Lower the horizon.")
        return horizon

    def _centre(self, horizon: int) -> Forecast:
        horizon = self._checked(horizon)
        labels = self._labels.following(horizon, in_steps=self._skips_times)
        fixed = self._fixed_at(len(self._history) + np.arange(horizon), labels.rows)
        centre = np.where(self._is_left_out, np.nan, self._engine.forecast(horizon) + fixed)
        return Forecast(
            centre, labels, self._columns, self._quantity, self._facts, self._labels.rows
        )

    def _with_bands(
        self, horizon: int, levels: list[float], simultaneous: bool = False
    ) -> tuple[Forecast, Array]:
        """Return the forecast, and how far each band reaches below and above it."""
        horizon = self._checked(horizon)
        if isinstance(self._engine, ReleasedModel) and not (self.adaptive or simultaneous):
            deviation = self._engine.deviation(horizon)
            reaches = np.array([[ndtri((1 + level) / 2) * deviation] * 2 for level in levels])
        else:
            n_paths = self._engine.n_band_paths(horizon)
            errors = self._path_errors(n_paths, horizon, np.random.default_rng(0))
            reaches = band_reaches(errors, levels, simultaneous)
        forecast = self._centre(horizon)
        warn_about_band(self._history, forecast, reaches)
        return forecast, reaches

    def _path_errors(
        self, n_paths: int, horizon: int, rng: Any, lags: Array | None = None
    ) -> Iterator[tuple[slice, Array]]:
        check_cells(n_paths * horizon * self.n_components_, "The paths", "Lower the horizon.")
        return self._engine.errors(n_paths, horizon, rng, lags)

    def _one_step(self, X: ArrayLike) -> tuple[Array, Array]:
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
        fixed, predictions = self._fixed_at(rows, index), np.empty_like(curves)
        if (is_earlier := rows < length).any():
            predictions[is_earlier] = self._engine.predict_history(self._rest)[rows[is_earlier]]
        if not is_earlier.all():
            steps = rows[~is_earlier] - length
            later = np.full((steps[-1] + 1, curves.shape[1]), np.nan)
            later[steps] = (curves - fixed)[~is_earlier]
            predictions[~is_earlier] = self._engine.predict_later(later)[steps]
        return curves, np.where(self._is_left_out, np.nan, predictions + fixed)


def joint_errors(
    models: list[FARFIMA], n_paths: int, horizon: int, rng: np.random.Generator
) -> Iterator[Array]:
    """Yield each model's path errors, as (points, paths, horizon), from the same past times."""
    lags = models[0]._engine.lags(n_paths, horizon, rng)
    for model in models:
        yield np.vstack([errors for _, errors in model._path_errors(n_paths, horizon, rng, lags)])


def history_of(model: FARFIMA) -> tuple[pd.DataFrame, str]:
    """Return the fitted curves, and what they measure."""
    columns = model._labels.columns if isinstance(model._labels.columns, pd.Index) else None
    is_unseen = model._is_left_out | (False if model._is_filled is None else model._is_filled)
    seen = np.where(is_unseen, np.nan, model._history)
    return pd.DataFrame(seen, model._labels.rows, columns), model._quantity
