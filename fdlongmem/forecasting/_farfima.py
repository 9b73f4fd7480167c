"""The functional ARFIMA forecaster."""

from collections.abc import Iterator, Mapping
from copy import copy
from functools import partial
from typing import Any, ClassVar, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from sklearn.utils.metaestimators import available_if
from sklearn.utils.validation import check_is_fitted

from .._labels.containers import as_table
from .._labels.frames import Labels
from .._labels.provenance import facts_of, quantity_of
from .._messages.warnings import warn
from .._model.assumptions import DEFAULT
from .._numerics import Array
from .._numerics.projection import without_terms
from .._released.forecaster.engine import ReleasedModel
from .._released.forecaster.steady import fit_steady, sizes_of_terms
from .._validation.cells import completed, has_missing_cells
from .._validation.curves import check_length, check_varies
from .._validation.fitting import whole_or_unfitted
from .._validation.gaps import GappyCurves, check_gappy_curves, check_whole_curves
from .._validation.later_rows import LaterRows, later_rows, warn_if_stale
from .._validation.regressors import NO_COEFFICIENTS
from .._validation.settings import (
    check_integer,
    check_option,
)
from ..bootstrap._sieve import check_sieve_settings, fit_checked_sieve
from ..detrending._detrender import check_detrend
from ..detrending._effects import Effects
from ..detrending._findings import Finding, describe, findings_table, gaps_found
from ..detrending._terms import Terms
from ..memory import ExactLocalWhittle
from ..memory._base import MIN_CURVES
from ..memory._wrapping import DefaultEstimatorMixin, fit_memory
from ..priors._prior import OF_THE_FUTURE, Prior, assumptions_of, every_stated_part, stated_parts
from ..priors._statement import warn_if_rejected
from ._answers import Answers
from ._bounds import check_bounds
from ._curve_model import CurveModel
from ._filled_cells import FilledCells
from ._fixed_part import FixedPart, with_seasons_shown
from ._history import read_past
from ._long_run import long_run_of
from ._memory import LeadingMemory, memory_error
from ._objections import objections_of
from ._open_event import n_open_rows
from ._prior import Grid, forecasters_assumptions, forecasters_statement, grid_for
from ._scale import over_their_scale

ROWS_TO_FILL_FROM = 1000


class FARFIMA(DefaultEstimatorMixin, Answers):
    """Functional ARFIMA forecaster.

    Each principal direction of the curves is a sum of fixed terms, a fractional process with short
    memory, noise that passes, and a drift that may be absent, constant or slowly changing:

        x[t] = level + seasons[t] + shifts[t] + u[t] + noise[t] + drift[1] + ... + drift[t],
        (1 - L)^d ar(L) u[t] = scale[t] innovation[t].

    Regressors join the fixed terms, and outliers are replaced beforehand. The forecast averages
    such models by their posterior probability, and each path draws its own. After a shock in the
    last rows, it is the median over the shock's passing and its lasting.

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
    prior : Prior, "mortality" or "yields", optional
        What you know of d, the short memory, the terms, the drift and the long run.
    bounds : (float, float), optional
        The least and the greatest possible value, with None for no limit. Forecasts, bands and
        paths are cut off there.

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
    coefficients_ : DataFrame
        After ``fit(X, exog=Z)``, each regressor's coefficient for the mean over the grid, as from
        `inference.regression`. The forecast uses one for each grid point.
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
    bounds: Any = None
    _findings: pd.DataFrame | None = None
    _ahead: Mapping[str, Any] = {}  # the prior's parts about the future
    _n_fitted: int | None = None
    _coefficients: pd.DataFrame | None = None
    __metadata_request__fit = {"exog": True}  # noqa: RUF012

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
        bounds: Any = None,
    ) -> None:
        self.memory = memory
        self.n_components = n_components
        self.order = order
        self.max_order = max_order
        self.drift = drift
        self.adaptive = adaptive
        self.detrend = detrend
        self.prior = prior
        self.bounds = bounds

    @whole_or_unfitted
    def fit(self, X: ArrayLike, y: None = None, *, exog: Any = None) -> Self:
        """Fit the model to curves of shape (n_curves, n_points) or (n_curves,).

        `y` is ignored, as scikit-learn requires. Pass regressors as `exog`, with a row for each
        time, as in `inference.regression`.
        """
        keep, orders = check_sieve_settings(self)
        if self.order is not None:
            orders = range(check_integer("order", self.order, 1), self.order + 1)
        check_option("drift", self.drift, ("auto", True, False))
        check_option("adaptive", self.adaptive, (True, False))
        stated = every_stated_part(self.prior)
        self._stated = tuple(stated)
        self._ahead = {part: stated[part] for part in OF_THE_FUTURE if part in stated}
        if exog is not None and not self.adaptive:
            raise ValueError(
                "adaptive=False takes no regressors. Leave out adaptive=False or exog."
            )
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
        self._n_fitted, self._bounds = len(curves), check_bounds(self.bounds, self._as_recorded)
        self._long_run = long_run_of(self.prior, curves, data.labels)
        terms = terms.with_regressors(exog, data)
        self._regressors = None if exog is None else terms.regressor_values
        self._coefficients = None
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
        self._fixed = FixedPart.fitted(data, terms) if len(terms.at()) else None
        rest, lasting = self._rest, self._ahead.get("lasting")
        of_the_search = DEFAULT._replace(terms=assumptions.kinds)
        past = read_past(
            rest, data.missing, keep, of_the_search, data.is_a_line, n_open_rows(lasting)
        )
        if terms.regressors is not None:
            self._coefficients = Effects(data, data.shares(None), terms, DEFAULT).table(0.95)
        d, self.estimator_ = None, None
        if self.memory is not None:
            is_as_given = self._fixed is None and past.is_as_given
            d = self._fit_memory(X, self._history if is_as_given else past.curves)
        error = memory_error(self.estimator_, len(rest))
        self._grid = grid = grid_for(d, error, len(rest), orders, assumptions)
        self._engine = model = CurveModel(rest, past, grid, lasting)
        model.cells = None if data.cells is None else FilledCells.of(data.cells)
        if stated_parts(self.prior):
            usual = forecasters_assumptions(None, self.memory, drifts)
            default = grid_for(d, error, len(rest), orders, usual)
            found = objections_of(past, terms, finds_seasons, default, grid, model.log_evidence)
            warn_if_rejected(found, stated_parts(self.prior))
        if d is None:
            self.estimator_ = leading = LeadingMemory.of(grid.d, model.d_mass)
            leading._source = model, self._labels
            d = leading.d_
        self.d_ = d
        self._warn_if_open(model)
        if model.readings is not None:
            past = past._replace(open_probability=model.readings.exceptional)
        return past.findings(np.mean(rest - model.as_seen, axis=1))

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

    @available_if(lambda self: self.adaptive)
    def update(self, X: ArrayLike, exog: Any = None) -> Self:
        """Take in later rows, without weighing the models again. It warns when a refit is due.

        The rows are placed as in `predict`, and may have missing cells. A last curve that was only
        partly seen may be given again, with more of its values. `d_` and `findings_` stay those of
        the fit.
        """
        check_is_fitted(self, "d_")
        if not isinstance(self._engine, CurveModel):
            raise ValueError("This model was stored by an old version. Fit it again to update it.")
        known = np.vstack([self._history[:-1], self._as_recorded[-1:]])
        later = later_rows(X, self, known, self._labels, takes_gaps=True)
        check_bounds(self._bounds, later.curves)
        new = copy(self)
        cells = new._take_in(later, self._regressors_at(exog, Labels.of(X).rows, later.given))
        new._engine, has_an_event = self._engine.followed_by(later.start, new._rest_from)
        new._engine.cells = cells
        new._n_fitted = self._n_fitted or len(self._history)
        new.level_, new.drift_ = new._engine.trend
        warn_if_stale(new._n_fitted, len(new._history))
        if has_an_event:
            warn(
                "A refit is due: some of the later rows look exceptional, and only fit can tell "
                "whether they are outliers or a shift. Call fit on all the rows."
            )
        new._warn_if_open(new._engine)
        self.__dict__.update(vars(new))
        return self

    def _take_in(self, later: LaterRows, regressors: Array) -> FilledCells | None:
        """Extend the history. Missing cells are filled with the earlier filled ones as known."""
        start, curves = later.start, later.curves.copy()
        np.copyto(curves, 0, where=self._is_left_out & ~np.isnan(curves).all(axis=1, keepdims=True))
        self._history, self._labels = np.vstack([self._history[:start], curves]), later.labels
        if self._regressors is not None:
            self._regressors = np.hstack(
                [self._regressors[:, :start], later.regressors(regressors)]
            )
        is_filled = np.zeros(self._history.shape, bool)
        is_filled[:start] = False if self._is_filled is None else self._is_filled[:start]
        self._is_filled = is_filled if is_filled.any() else None
        if not has_missing_cells(curves):
            return None
        first = max(start - ROWS_TO_FILL_FROM, 0)
        rows, index = np.arange(first, len(self._history)), self._labels.rows
        fixed = self._fixed_at(
            rows, None if index is None else index[first:], self._regressors_in(rows)
        )
        cells = completed(self._history[first:] - fixed, Labels(False, None, self._labels.columns))
        is_filled[start:], filled = (
            cells.is_filled[start - first :],
            (cells.draws[0] + fixed)[start - first :],
        )
        self._history[start:] = np.where(is_filled[start:] | np.isnan(filled), filled, curves)
        self._is_filled = is_filled
        return FilledCells.of(cells)

    def _warn_if_open(self, model: CurveModel) -> None:
        if model.readings is not None and "lasting" not in self._ahead:
            model.readings.warn_of(self._timeline.index)

    @property
    def _as_recorded(self) -> Array:
        is_unseen = self._is_left_out | (False if self._is_filled is None else self._is_filled)
        return np.where(is_unseen, np.nan, self._history)

    @property
    def coefficients_(self) -> pd.DataFrame:
        check_is_fitted(self, "d_")
        if self._coefficients is None:
            raise AttributeError(NO_COEFFICIENTS)
        return self._coefficients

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
        return forecasters_statement(self._grid, self._stated, dict(self._ahead))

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

    def _fit_memory(self, X: Any, random_part: Array) -> float:
        is_as_given = np.array_equal(random_part, self._history)
        labelled = self._labels.first(len(random_part)).attach(random_part)
        d, self.estimator_ = fit_memory(self.memory, X if is_as_given else labelled)
        return d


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
    return pd.DataFrame(model._as_recorded, model._labels.rows, columns), model._quantity
