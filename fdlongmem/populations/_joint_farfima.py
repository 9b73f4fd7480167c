"""Forecasting several populations as a common part, plus each one's gap from it."""

from collections.abc import Iterator, Mapping, Sequence
from copy import copy
from functools import partial
from typing import Any, ClassVar, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator
from sklearn.utils.validation import check_is_fitted

from .._labels.containers import as_table
from .._labels.frames import Labels
from .._labels.provenance import facts_of, quantity_of
from .._labels.timeline import Timeline
from .._messages.text import listing
from .._messages.warnings import collect_warnings, warn
from .._model.cleaning import FEWEST_TO_SEARCH
from .._numerics import Array
from .._numerics.memory_grid import MEMORY_GRID
from .._parallel.tasks import map_tasks
from .._validation.fitting import whole_or_unfitted
from .._validation.gaps import as_recorded, check_gappy_curves, quietly_checked
from .._validation.limits import check_cells, check_paths
from .._validation.placement import place
from .._validation.populations import (
    Group,
    GroupInputMixin,
    about_population,
    check_one_grid,
    check_populations,
    for_each_population,
    grid_of,
)
from .._validation.settings import (
    RandomStateLike,
    check_integer,
    check_level,
    check_levels,
    check_number,
    check_option,
    check_random_state,
)
from ..forecasting import FARFIMA
from ..forecasting._bands import band_reaches
from ..forecasting._bounds import UNBOUNDED, Bounds, check_bounds
from ..forecasting._cautions import warn_about_band
from ..forecasting._farfima import joint_errors
from ..forecasting._outputs import Forecast
from ..memory import ExactLocalWhittle
from ..memory._wrapping import DefaultEstimatorMixin
from ..priors import Prior
from ..priors._prior import every_stated_part
from ._common_part import common_curves, is_interpolated, on_the_common_component, weights_by_noise
from ._gap_model import GapModel, fit_gap
from ._group_memory import gaps_memory

BAND_PATHS = 1000


class JointFARFIMA(GroupInputMixin, DefaultEstimatorMixin, BaseEstimator):
    """Forecast several populations together, so that their forecasts stay coherent.

    `FARFIMA` forecasts the populations' common part. Each population's gap from it is forecast
    with the gaps' measured memory: below 1 a gap returns toward its usual size, and at 1 it stays.
    The methods are those of `FARFIMA`, and take and give mappings from the populations' names.
    Forecasts start after the latest time of any population.

    Parameters
    ----------
    memory, n_components, order, max_order, drift, detrend, prior
        As in `FARFIMA`, for the common part. `detrend` serves the gaps too.
    bounds
        As in `FARFIMA`, for every population.
    gap_memory : float, optional
        The gaps' d. By default it is estimated, as in `PanelMemory`.
    n_jobs : int, optional
        joblib workers; -1 uses every core.
    verbose : bool, default=False
        Whether to show a progress bar.

    Attributes
    ----------
    d_, gap_d_ : float
        The memory of the common part, and of the gaps.
    common_ : FARFIMA
        The fitted model of the common part.
    weights_ : Series
        Each population's weight in the common part, which falls with its noise.
    findings_ : DataFrame
        As in `FARFIMA`, with the ``population``, which is None for the common part.

    See Also
    --------
    fdlongmem.FARFIMA : For one population.
    fdlongmem.PanelMemory : Measures the gaps' memory.

    References
    ----------
    Liu and Shang (2026). Bias correction of long-memory estimator of functional time series via
    the prefiltered sieve bootstrap. arXiv:2607.28177.

    Examples
    --------
    >>> from fdlongmem.datasets import load_us_mortality
    >>> sexes = {sex: load_us_mortality(sex) for sex in ("female", "male")}
    >>> forecasts = JointFARFIMA().fit(sexes).forecast(50)
    >>> bool((forecasts["male"] > forecasts["female"]).loc[:, 40:84].all(axis=None))
    True
    """

    _defaults: ClassVar = {"memory": ExactLocalWhittle, "prior": Prior}
    _weighs_d_by_default = True
    takes_populations = True
    # These also serve models that were pickled without them.
    prior: Any = None
    bounds: Any = None
    _bounds: Bounds = UNBOUNDED
    _constant: Sequence[Any] = ()

    def __init__(
        self,
        memory: Any = None,
        *,
        gap_memory: float | None = None,
        n_components: float = 0.95,
        order: int | None = None,
        max_order: int = 9,
        drift: bool | str = "auto",
        detrend: Any = "auto",
        n_jobs: int | None = None,
        verbose: bool = False,
        prior: Any = None,
        bounds: Any = None,
    ) -> None:
        self.memory = memory
        self.gap_memory = gap_memory
        self.n_components = n_components
        self.order = order
        self.max_order = max_order
        self.drift = drift
        self.detrend = detrend
        self.n_jobs = n_jobs
        self.verbose = verbose
        self.prior = prior
        self.bounds = bounds

    @whole_or_unfitted
    def fit(self, X: Mapping[Any, Any], y: None = None) -> Self:
        """Fit a mapping from names to curves on one grid, whose spans may differ."""
        group = check_populations(X, "JointFARFIMA", FEWEST_TO_SEARCH)
        values, index = _on_one_grid(group)
        self._tables = {name: table.copy() for name, table in group.tables.items()}
        self._values, self._index = values, index
        for table in group.tables.values():
            self._bounds = check_bounds(self.bounds, as_recorded(table))
        moves = self._weigh(pd.Index(list(X), tupleize_cols=False))
        common = common_curves(values, self.weights_.to_numpy())
        settings = ("memory", "n_components", "order", "max_order", "drift", "detrend", "prior")
        with about_population("The common part"):
            self.common_ = FARFIMA(**{name: getattr(self, name) for name in settings})
            self.common_.fit(pd.DataFrame(common, index, self._columns_for_the_prior()))
        self.d_, self.gap_d_ = self.common_.d_, self._gap_memory(values[moves])
        gaps = [
            (name, pd.DataFrame(one - self._shared(name, common), index))
            for name, one in zip(X, values, strict=True)
        ]
        task = partial(fit_gap, self.gap_d_, self.detrend)
        fits = map_tasks(task, gaps, self.n_jobs, "populations" if self.verbose else None)
        self._gaps: dict[Any, GapModel] = dict(zip(X, fits, strict=True))
        return self

    @property
    def prior_(self) -> Prior:
        """The assumptions about the common part."""
        check_is_fitted(self, "d_")
        return self.common_.prior_

    @property
    def findings_(self) -> pd.DataFrame:
        check_is_fitted(self, "d_")
        models = {None: self.common_} | {
            name: gap.model for name, gap in self._gaps.items() if gap.model
        }
        tables = [
            one.findings_.assign(population=[name] * len(one.findings_))
            for name, one in models.items()
        ]
        return pd.concat([table for table in tables if len(table)] or tables[:1], ignore_index=True)

    def summary(self) -> pd.DataFrame:
        """Return the common part's model and the gaps' d as a one-row table."""
        check_is_fitted(self, "d_")
        table = self.common_.summary().assign(gap_d=self.gap_d_, n_populations=len(self._gaps))
        return table.rename(index={"FARFIMA": "JointFARFIMA"})

    def forecast(self, horizon: int) -> dict[Any, Any]:
        """Return each population's forecast."""
        return {name: one.labelled() for name, one in self._centres(horizon).items()}

    def forecast_interval(
        self, horizon: int, level: float = 0.95, simultaneous: bool = False
    ) -> dict[Any, tuple[Any, Any]]:
        """Return each population's band, (lower, upper)."""
        check_option("simultaneous", simultaneous, (True, False))
        bands = self._bands(horizon, [check_level(level)], simultaneous)
        return {name: forecast.band(reaches[0]) for name, forecast, reaches in bands}

    def forecast_table(
        self, horizon: int, levels: ArrayLike = (0.8, 0.95)
    ) -> dict[Any, pd.DataFrame]:
        """Return each population's forecast and pointwise bands, by time and grid point."""
        checked = check_levels(levels)
        bands = self._bands(horizon, checked, False)
        return {name: forecast.table(checked, reaches) for name, forecast, reaches in bands}

    def sample(
        self, horizon: int, n_paths: int, random_state: RandomStateLike = None
    ) -> dict[Any, Array]:
        """Return each population's paths. Those at one position belong to one future."""
        check_is_fitted(self, "d_")
        n_paths, horizon = check_paths(n_paths, horizon, self._values[:, 0].size)
        centres = self._centres(horizon)
        errors = self._errors(n_paths, horizon, check_random_state(random_state))
        return {name: centres[name].paths(n_paths, [(slice(None), one)]) for name, one in errors}

    def predict(self, X: Mapping[Any, Any]) -> dict[Any, Any]:
        """Predict each row of each population from all the rows before it, as `FARFIMA` does.

        A row from before the group began is predicted by the row before it.
        """
        placed, values = self._beside_the_fitted(X, "predict", " To look ahead, call forecast.")
        common = common_curves(values, self.weights_.to_numpy())
        shared, predictions = self.common_.predict(common), {}
        for name, (rows, _) in placed.items():
            gap = self._gaps[name].predict(
                values[list(self._gaps).index(name)] - self._shared(name, common)
            )
            given = quietly_checked(X[name])
            early = given[np.maximum(np.arange(len(given) - len(rows)) - 1, 0)]
            predictions[name] = Labels.of(X[name]).attach(
                np.vstack([early, (self._shared(name, shared) + gap)[rows]]).clip(*self._bounds)
            )
        return predictions

    def score(self, X: Mapping[Any, Any], y: None = None) -> float:
        """Return minus the mean squared error of `predict`, averaged over the populations."""
        errors = [
            np.asarray(one) - np.asarray(as_table(X[name])) for name, one in self.predict(X).items()
        ]
        return -float(np.mean([np.nanmean(error**2) for error in errors]))

    def update(self, X: Mapping[Any, Any]) -> Self:
        """Take in later rows of some or all populations, as `FARFIMA.update` does."""
        placed, values = self._beside_the_fitted(X, "update", "")
        length, weights = len(self._index), self.weights_.to_numpy()
        if (
            values.shape[1] == length
            or (np.isnan(self._values) > np.isnan(values[:, :length])).any()
        ):
            raise ValueError(
                "update takes rows that are later than every population's last. For earlier ones, "
                "call fit."
            )
        common = common_curves(values, weights)
        last = np.flatnonzero(~np.isnan(common[:length, 0]))[-1]
        later = (common + self.common_._history[last] - common[last])[length:]
        index = _later_labels(X, placed, length, len(later))

        def updated(model: FARFIMA, rows: Array) -> FARFIMA:
            return copy(model).update(pd.DataFrame(rows, index, model._labels.columns))

        with about_population("The common part"):
            common_model, gaps = updated(self.common_, later), {}
        for (name, gap), own in zip(self._gaps.items(), values[:, length:], strict=True):
            with about_population(name):
                rows = own - self._shared(name, later)
                gaps[name] = gap._replace(model=gap.model and updated(gap.model, rows))
        self.common_, self._gaps = common_model, gaps
        self._values, self._index = values, common_model._timeline.index
        return self

    def _beside_the_fitted(self, X: Any, who: str, advice: str) -> tuple[dict[Any, Any], Array]:
        """Return each population's rows and curves, and the fitted values with those put in."""
        check_is_fitted(self, "d_")
        if not isinstance(X, Mapping) or not X or set(X) - set(self._gaps):
            raise ValueError(
                f"{who} takes a mapping from the fitted names, {list(self._gaps)}, to curves."
                + advice
            )
        placed = for_each_population({name: (name, X[name]) for name in X}, self._placed)
        length = max(len(self._index), *(rows[-1] + 1 for rows, _ in placed.values()))
        padding = (0, 0), (0, length - len(self._index)), (0, 0)
        values = np.pad(self._values, padding, constant_values=np.nan)
        for name, (rows, curves) in placed.items():
            values[list(self._gaps).index(name), rows] = curves
        return placed, values

    def _columns_for_the_prior(self) -> pd.Index | None:
        is_by_point = "long_run_drift" in every_stated_part(self.prior)
        return getattr(next(iter(self._tables.values())), "columns", None) if is_by_point else None

    def _weigh(self, names: pd.Index) -> Array:
        """Set the populations' weights, and return which of them ever change."""
        moves = ~np.array([_is_constant(one) for one in self._values])
        if not moves.any():
            raise ValueError("No population's curves ever change. Pass observations over time.")
        self._constant = names[~moves].tolist()
        if self._constant:
            warn(
                f"The curves of {listing(self._constant)} never change, so they get no weight in "
                "the common part, and are forecast as they are."
            )
        are_interpolated = moves & np.array([is_interpolated(one) for one in self._values])
        if are_interpolated.any():
            warn(
                f"The curves of {listing(names[are_interpolated].tolist())} look interpolated "
                "between fewer observations, so they get the least weight in the common part. "
                "Their own forecasts and bands are unreliable. Use the observed rows, if you can."
            )
        self.weights_ = pd.Series(weights_by_noise(self._values, moves, are_interpolated), names)
        return moves

    def _shared(self, name: Any, common: Array) -> Array:
        return np.zeros_like(common) if name in self._constant else common

    def _placed(self, population: tuple[Any, Any]) -> tuple[Array, Array]:
        name, table = population
        curves, history = (
            quietly_checked(table),
            self._values[list(self._gaps).index(name)],
        )
        if curves.shape[1] != history.shape[1]:
            raise ValueError(
                f"It has {curves.shape[1]} columns, and {history.shape[1]} were fitted."
            )
        if hasattr(as_table(table), "columns") and hasattr(self._tables[name], "columns"):
            given, fitted = map(grid_of, (as_table(table), self._tables[name]))
            if given != fitted:
                at = next(at for at, point in enumerate(given) if point != fitted[at])
                raise ValueError(
                    f"It has the column {given[at]} where {fitted[at]} was fitted. Put the curves "
                    "on the grid that was fitted."
                )
        labels, timeline = Labels.of(table).rows, Timeline(self._index, len(self._index))
        places = None if labels is None else timeline.rows_of(labels)
        n_early = 0 if places is None else int(np.count_nonzero(places < -1e-6))
        rows = place(
            curves[n_early:], None if labels is None else labels[n_early:], history, timeline
        )
        return rows, curves[n_early:]

    def _gap_memory(self, values: Array) -> float:
        if self.gap_memory is not None:
            return check_number("gap_memory", self.gap_memory, -1, 3)
        if len(values) < 2:
            return 1.0
        scores = on_the_common_component(values)
        mass = gaps_memory(scores, self.n_jobs, "gaps" if self.verbose else None)
        return 1.0 if mass is None else float(mass @ MEMORY_GRID)

    def _centres(self, horizon: int) -> dict[Any, Forecast]:
        check_is_fitted(self, "d_")
        common, centres = self.common_.forecast(horizon), {}
        for name, table in self._tables.items():
            labels = Labels.of(table)
            labels = labels if labels.rows is None else labels._replace(rows=common.index)
            centre = self._shared(name, common.to_numpy()) + self._gaps[name].forecast(horizon)
            columns = getattr(table, "columns", None)
            about = quantity_of(table), facts_of(table)
            centres[name] = Forecast(centre, labels, columns, *about, self._index, self._bounds)
        return centres

    def _errors(self, n_paths: int, horizon: int, rng: Any) -> Iterator[tuple[Any, Array]]:
        models = [gap.model for gap in self._gaps.values() if gap.model]
        errors = joint_errors([self.common_, *models], n_paths, horizon, rng)
        common = next(errors)
        for name, gap in self._gaps.items():
            yield name, self._shared(name, common) + (next(errors) if gap.model else 0)

    def _bands(
        self, horizon: int, levels: list[float], simultaneous: bool
    ) -> Iterator[tuple[Any, Forecast, Array]]:
        check_is_fitted(self, "d_")
        horizon = check_integer("horizon", horizon, 1)
        check_cells(BAND_PATHS * horizon * self._values.shape[2], "The paths", "Lower the horizon.")
        centres = self._centres(horizon)
        errors = self._errors(BAND_PATHS, horizon, np.random.default_rng(0))
        for (name, one), history in zip(errors, self._values, strict=True):
            reaches = band_reaches(iter([(slice(None), one)]), levels, simultaneous)
            with about_population(name):
                warn_about_band(history, centres[name], reaches)
            yield name, centres[name], reaches


def _later_labels(X: Any, placed: dict[Any, Any], length: int, count: int) -> pd.Index:
    """Return those of a population that has every later row, or else count the rows from 0."""
    for name, (rows, _) in placed.items():
        if (labels := Labels.of(X[name]).rows) is not None and np.sum(rows >= length) == count:
            return labels[-count:]
    return pd.RangeIndex(count)


def _is_constant(curves: Array) -> bool:
    return bool(np.all(np.nanmax(curves, axis=0) == np.nanmin(curves, axis=0)))


def _on_one_grid(group: Group) -> tuple[Array, pd.Index]:
    """Return the values as (populations, times, points), from when a good part of them begin."""
    check_one_grid(group)
    for name, table in group.tables.items():
        with collect_warnings(), about_population(name):
            if (is_left_out := check_gappy_curves(table).is_left_out).any():
                raise ValueError(
                    f"it has too few values in {listing(np.array(grid_of(table))[is_left_out])}. A "
                    "joint forecast needs one grid: leave those columns out of every population."
                )
    values = group.values()
    counts = np.count_nonzero(~np.isnan(values[:, :, 0]), axis=0)
    latest_needed = min(rows[-FEWEST_TO_SEARCH] for rows in group.rows.values())
    start = min(int(np.argmax(counts >= max(2, counts.max() / 2))), latest_needed)
    return values[:, start:], group.index[start:]
