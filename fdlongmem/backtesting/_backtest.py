"""Refitting forecasters at past origins, and scoring what they would have said."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from sklearn.base import clone

from .._labels.containers import as_table
from .._labels.frames import Labels
from .._labels.provenance import quantity_of
from .._labels.timeline import Timeline
from .._messages.advice import InputError, text_of
from .._messages.warnings import collect_warnings
from .._model.cleaning import FEWEST_TO_SEARCH
from .._numerics import Array
from .._numerics.projection import interpolated
from .._parallel.tasks import map_tasks
from .._validation.axes import label_text
from .._validation.curves import check_curves
from .._validation.gaps import quietly_checked, with_skipped_rows
from .._validation.populations import Group, check_populations, is_group
from .._validation.settings import as_list, check_integer, check_level
from ..detrending._terms import Terms
from ..forecasting import FARFIMA
from ..forecasting._fixed_part import with_seasons_shown
from ..memory._base import MIN_CURVES
from ..memory._wrapping import by_name, offers
from ..populations import JointFARFIMA
from ._baselines import LastSeason, LeeCarter, WalkWithDrift

N_ORIGINS = 10


def backtest(
    X: Any,
    forecasters: Any = None,
    *,
    horizon: int,
    origins: Any = None,
    level: float = 0.95,
    n_jobs: int | None = None,
    verbose: bool = False,
) -> pd.DataFrame:
    """Refit each forecaster at past origins, and score its forecasts of the rows that followed.

    A forecaster is given a copy of the rows up to the origin, and nothing else. Its warnings about
    those rows are not shown. Missing rows are not scored.

    Parameters
    ----------
    X : array-like of shape (n_curves, n_points) or (n_curves,), or a mapping of populations
    forecasters : forecaster, list or dict, optional
        Estimators with ``fit(X)`` and ``forecast(horizon)``, and for the scores of a band,
        ``forecast_interval(horizon, level)``. By default, ``FARFIMA()``, and for populations
        ``JointFARFIMA()`` too. The baselines are always added.
    horizon : int
    origins : label or list of labels, optional
        The last row to train on; for an array, its number from 0. By default, up to ten spread
        over the later half of the rows.
    level : float, default=0.95
        Of the bands.
    n_jobs : int, optional
        joblib workers; -1 uses every core.
    verbose : bool, default=False
        Whether to show a progress bar.

    Returns
    -------
    DataFrame
        Indexed by ``forecaster`` and ``horizon``: the root mean squared error ``rmse``, the bands'
        ``coverage``, and their ``interval_score``, which is the width plus 2 / (1 - level) times
        any miss. Each is over the origins, the grid and any populations. The baselines are
        ``"walk"`` and ``"walk with drift"``, ``"last season"`` if the curves have one, and
        ``"Lee-Carter"`` for log mortality.

    Examples
    --------
    >>> from fdlongmem.datasets import load_us_mortality
    >>> table = backtest(load_us_mortality(), horizon=10, origins=[1980, 1990])
    >>> table.index.unique("forecaster").tolist()
    ['FARFIMA', 'walk', 'walk with drift', 'Lee-Carter']
    """
    horizon, level = check_integer("horizon", horizon, 1), check_level(level)
    group = check_populations(X, "backtest", FEWEST_TO_SEARCH) if is_group(X) else _alone(X)
    rows = _origin_rows(group, origins, horizon)
    if forecasters is None:
        forecasters = [JointFARFIMA(), FARFIMA()] if is_group(X) else [FARFIMA()]
    named = by_name(forecasters)
    for name, forecaster in named.items():
        if not hasattr(forecaster, "forecast"):
            raise ValueError(f"{name!r} has no forecast method. Pass one such as FARFIMA().")
    named |= {name: one for name, one in _baselines(group, rows[0]).items() if name not in named}
    trials = [(name, row) for name in named for row in rows]
    task = _Trial(group, named, horizon, level)
    sums = np.array(map_tasks(task, trials, n_jobs, "backtest" if verbose else None))
    count, *totals = sums.reshape(len(named), len(rows), 4, horizon).sum(axis=1).transpose(1, 0, 2)
    squares, covered, scores = (
        np.ravel(total / np.where(count, count, np.nan)) for total in totals
    )
    names = pd.Index(list(named), tupleize_cols=False)
    index = pd.MultiIndex.from_product(
        [names, range(1, horizon + 1)], names=["forecaster", "horizon"]
    )
    table = pd.DataFrame(
        {"rmse": squares**0.5, "coverage": covered, "interval_score": scores}, index
    )
    table.attrs = {"level": level, "origins": list(map(label_text, group.index[rows]))}
    return table


@dataclass
class _Trial:
    group: Group
    forecasters: dict[Any, Any]
    horizon: int
    level: float

    def __call__(self, trial: tuple[Any, int]) -> Array:
        """Return, by horizon, the count of values and their sums of the three measures."""
        (name, origin), group = trial, self.group
        forecaster = self.forecasters[name]
        past = {
            key: _first(table, np.sum(group.rows[key] <= origin))
            for key, table in group.tables.items()
        }
        try:
            with collect_warnings():
                if offers(forecaster, "takes_populations"):
                    centres, bands = self._said(forecaster, past)
                    said = {key: (centres[key], bands and bands[key]) for key in past}
                else:
                    said = {key: self._said(forecaster, table) for key, table in past.items()}
                return np.sum([self._measures(key, origin, *said[key]) for key in past], axis=0)
        except ValueError as error:
            at = label_text(group.index[origin])
            raise InputError(f"{name} failed at the origin {at}: ", text_of(error)) from error

    def _said(self, forecaster: Any, past: Any) -> tuple[Any, Any]:
        fitted = clone(forecaster)
        fitted.fit(past)
        has_band = hasattr(fitted, "forecast_interval")
        band = fitted.forecast_interval(self.horizon, self.level) if has_band else None
        return fitted.forecast(self.horizon), band

    def _measures(self, key: Any, origin: int, centre: Any, band: Any) -> Array:
        values = check_curves(self.group.tables[key], allow_nan="rows")
        actual = self.group.aligned(key, values)[origin + 1 : origin + 1 + self.horizon]
        centre = np.asarray(centre, dtype=float).reshape(actual.shape)
        lower, upper = (
            (centre * np.nan,) * 2
            if band is None
            else (np.asarray(end).reshape(actual.shape) for end in band)
        )
        missed_by = np.maximum(lower - actual, 0) + np.maximum(actual - upper, 0)
        score = upper - lower + 2 / (1 - self.level) * missed_by
        measures = [np.ones_like(actual), (centre - actual) ** 2, 1 - np.sign(missed_by), score]
        return np.where(np.isnan(actual), 0, measures).sum(axis=2)


def _alone(X: Any) -> Group:
    table = with_skipped_rows(as_table(X))[0]
    curves, labels = check_curves(table, allow_nan="rows"), Labels.of(table)
    table = labels.shaped(curves) if labels.rows is None else table
    return Group(
        {None: table}, {None: np.arange(len(curves))}, Timeline(labels.rows, len(curves)).index
    )


def _first(table: Any, count: Any) -> Any:
    return getattr(table, "iloc", table)[:count].copy()


def _origin_rows(group: Group, origins: Any, horizon: int) -> list[int]:
    """Return the origins' rows. Every population has enough rows up to each, and has not ended."""
    index, fewest = group.index, FEWEST_TO_SEARCH if len(group.rows) > 1 else MIN_CURVES
    earliest = max(rows[min(fewest, len(rows)) - 1] for rows in group.rows.values())
    latest = min(len(index) - 1 - horizon, *(rows[-1] for rows in group.rows.values()))
    if latest < earliest:
        raise ValueError(
            f"The horizon of {horizon} is too long: a backtest needs {fewest} rows up to an origin "
            f"and the horizon after it, and X has only {len(index) - 1 - earliest} rows to "
            "forecast. Lower the horizon."
        )
    if origins is None:
        start = max(rows[0] for rows in group.rows.values())
        first = np.clip((start + len(index)) // 2, earliest, latest)
        return np.unique(np.linspace(first, latest, N_ORIGINS).round().astype(int)).tolist()
    allowed = f"Choose origins from {label_text(index[earliest])} to {label_text(index[latest])}"
    rows = set()
    for origin in as_list(origins) or [None]:
        row = Timeline(index, len(index)).row_from(origin)
        if row is None or abs(row - round(row)) > 1e-6:
            raise ValueError(f"The origin {origin!r} is not the label of a row. {allowed}.")
        if row < earliest:
            raise ValueError(
                f"The origin {origin!r} has fewer than {fewest} rows up to it. {allowed}."
            )
        if row > latest:
            cause = f"The origin {origin!r} has fewer than {horizon} rows after it"
            raise ValueError(f"{cause}. {allowed}, or lower the horizon.")
        rows.add(round(row))
    return sorted(rows)


def _baselines(group: Group, origin: int) -> dict[str, Any]:
    """Return those that suit the curves. A season must have shown by the first origin."""
    key, table = next(iter(group.tables.items()))
    baselines: dict[str, Any] = {"walk": LastSeason(), "walk with drift": WalkWithDrift()}
    past = _first(table, np.sum(group.rows[key] <= origin))
    curves = quietly_checked(past)
    timeline, curves = (
        Timeline(Labels.of(past).rows, len(curves)),
        interpolated(curves, np.isnan(curves[:, 0])),
    )
    if np.ptp(curves, axis=0).any():
        calendar, shown = timeline.seasons(), with_seasons_shown(curves, Terms(timeline)).seasons
        if periods := [calendar[one].period if isinstance(one, str) else one for one in shown]:
            baselines["last season"] = LastSeason(round(min(periods)))
    by_age = str(getattr(getattr(table, "columns", None), "name", "")).lower() == "age"
    if (by_age or "death" in quantity_of(table)) and np.median(curves) < 0:
        baselines["Lee-Carter"] = LeeCarter()
    return baselines
