"""Refitting forecasters at past origins, and scoring what they would have said."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from .._labels.containers import as_table
from .._labels.frames import Labels
from .._labels.provenance import quantity_of
from .._labels.timeline import Timeline
from .._messages.text import listing
from .._model.cleaning import FEWEST_TO_SEARCH
from .._numerics import Array
from .._numerics.projection import interpolated
from .._parallel.tasks import map_tasks
from .._validation.axes import label_text
from .._validation.curves import check_curves
from .._validation.gaps import as_recorded, quietly_checked, with_skipped_rows
from .._validation.populations import Group, check_populations, is_group
from .._validation.regressors import observed_rows
from .._validation.settings import check_integer, check_level, check_option
from ..detrending._terms import Terms
from ..forecasting import FARFIMA
from ..forecasting._fixed_part import with_seasons_shown
from ..memory._wrapping import by_name
from ..populations import JointFARFIMA
from ._baselines import LastSeason, LeeCarter, WalkWithDrift
from ._origins import origin_rows
from ._pipelines import as_forecaster, check_forecaster, takes_exog
from ._scores import diebold_mariano, mean_where_seen, scores_of
from ._trial import Trial, rows_between


def backtest(
    X: Any,
    forecasters: Any = None,
    *,
    horizon: int,
    origins: Any = None,
    level: float = 0.95,
    n_jobs: int | None = None,
    verbose: bool = False,
    measure: Callable[[Any], Any] | None = None,
    return_errors: bool = False,
    exog: Any = None,
    refit: int | None = None,
    against: Any = "walk",
) -> Any:
    """Refit each forecaster at past origins, and score its forecasts of the rows that followed.

    A forecaster is given a copy of the rows up to the origin, and nothing else. Its warnings about
    those rows are not shown, and any of its breaks that come later are left out. Missing cells and
    rows are not scored.

    Parameters
    ----------
    X : array-like of shape (n_curves, n_points) or (n_curves,), or a mapping of populations
    forecasters : forecaster, list or dict, optional
        Any objects with ``fit(X)`` and ``forecast(horizon)``, and for the scores of a band,
        ``forecast_interval(horizon, level)``. A pipeline may end in one, and its transformers are
        undone before it is scored. By default, ``FARFIMA()``, and for populations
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
    measure : callable, optional
        A function of curves, such as `demography.life_expectancy`, to score in their place. It
        gives a value, or a row of them, for each curve. Its bands come from a forecaster's
        ``sample``, so the baselines have none.
    return_errors : bool, default=False
        Whether to return each forecast's error too.
    exog : array-like of shape (n_curves, n_regressors), optional
        Regressors, for each forecaster whose ``fit`` takes them and has not declined them by
        ``set_fit_request(exog=False)``. Their future values are taken as known at each origin.
    refit : int, optional
        Refit at every so many origins, and call ``update`` at those between, if the forecaster has
        it. The origins are then by default all those in the later half of the rows.
    against : label, default="walk"
        The forecaster that ``dm_pvalue`` compares the others with.

    Returns
    -------
    table : DataFrame
        Indexed by ``forecaster`` and ``horizon``: the root mean squared error ``rmse``, the bands'
        ``coverage``, and their ``interval_score``, which is the width plus 2 / (1 - level) times
        any miss. Each is over the origins, the grid and any populations. ``dm_pvalue`` is that of
        Diebold and Mariano's two-sided test that the squared error equals that of `against`. It is
        NaN for that one, and where the origins are too few or overlap too much for a test.
        The baselines are ``"walk"`` and ``"walk with drift"``, ``"last season"`` if the curves
        have one, and ``"Lee-Carter"`` for log mortality.
    errors : DataFrame
        Only with `return_errors`: the forecast less the truth, indexed by ``forecaster``,
        ``origin`` and ``horizon``. It has a column for each grid point of each population.

    Examples
    --------
    >>> from fdlongmem.datasets import load_us_mortality
    >>> table = backtest(load_us_mortality(), horizon=10, origins=[1980, 1990])
    >>> table.index.unique("forecaster").tolist()
    ['FARFIMA', 'walk', 'walk with drift', 'Lee-Carter']
    """
    horizon, level = check_integer("horizon", horizon, 1), check_level(level)
    group = _group_of(X)
    check_option("return_errors", return_errors, (True, False))
    refit = None if refit is None else check_integer("refit", refit, 1)
    if measure is not None and not callable(measure):
        raise ValueError(f"measure must be a function of curves; got {measure!r}.")
    rows = origin_rows(group, origins, horizon, refit is not None)
    if forecasters is None:
        forecasters = [JointFARFIMA(), FARFIMA()] if is_group(X) else [FARFIMA()]
    named = {
        name: as_forecaster(one) for name, one in by_name(forecasters, check_forecaster).items()
    }
    named |= {name: one for name, one in _baselines(group, rows[0]).items() if name not in named}
    if against not in named:
        raise ValueError(f"against must name a forecaster: {listing(named)}; got {against!r}.")
    trials = [(name, run) for name, one in named.items() for run in _runs(rows, refit, one)]
    task = Trial(group, named, horizon, level, measure, _regressors(exog, X, named))
    runs = map_tasks(task, trials, n_jobs, "backtest" if verbose else None)
    found = [one for run in runs for one in run]
    answers = np.stack([np.concatenate(one, axis=-1) for one in found], axis=1)
    answers = answers.reshape(4, len(named), len(rows), horizon, -1)
    errors = answers[1] - answers[0]

    losses = mean_where_seen(errors**2, answers[0], (3,)).swapaxes(1, 2)
    pvalues = [
        diebold_mariano(differences, np.array(rows), step)
        for own in losses - losses[list(named).index(against)]
        for step, differences in enumerate(own, 1)
    ]
    names = pd.Index(list(named), name="forecaster", tupleize_cols=False)
    steps = pd.RangeIndex(1, horizon + 1, name="horizon")
    columns = {name: values.ravel() for name, values in scores_of(answers, level).items()}
    table = pd.DataFrame(
        columns | {"dm_pvalue": pvalues}, pd.MultiIndex.from_product([names, steps])
    )
    table.attrs = {"level": level, "origins": list(map(label_text, group.index[rows]))}
    if not return_errors:
        return table
    index = pd.MultiIndex.from_product([names, group.index[rows].rename("origin"), steps])
    points = _points(group, found[0], measure is None)
    return table, pd.DataFrame(errors.reshape(len(index), -1), index, points)


def spread_origins(X: Any, horizon: int) -> list[Any]:
    """Return the labels of the origins that a backtest has by default."""
    group = _group_of(X)
    return group.index[origin_rows(group, None, horizon, False)].tolist()


def _group_of(X: Any) -> Group:
    return check_populations(X, "backtest", FEWEST_TO_SEARCH) if is_group(X) else _alone(X)


def _runs(origins: list[int], refit: int | None, forecaster: Any) -> list[list[int]]:
    """Return the origins that share each fit."""
    size = refit if refit and hasattr(forecaster, "update") else 1
    return [origins[first : first + size] for first in range(0, len(origins), size)]


def _regressors(exog: Any, X: Any, forecasters: dict[Any, Any]) -> pd.DataFrame | None:
    """Return a row for each time. A time that has no curve is not scored, so any values serve."""
    if exog is None:
        return None
    if is_group(X) or not any(map(takes_exog, forecasters.values())):
        raise ValueError(
            "exog needs one population, and a forecaster whose fit takes it, such as FARFIMA()."
        )
    table, given = with_skipped_rows(as_table(X))
    missing = np.asarray(np.isnan(as_recorded(table)).all(axis=1))
    observed = observed_rows(exog, Labels.of(table).rows, missing, given)
    return observed.iloc[np.maximum(np.cumsum(~missing) - 1, 0)]


def _points(group: Group, answers: list[Array], are_curves: bool) -> pd.Index:
    """Label the errors' columns: by grid point or by the measure's number, and by population."""
    points = {}
    for (key, table), own in zip(group.tables.items(), answers, strict=True):
        has_labels = are_curves and isinstance(table, pd.DataFrame)
        points[key] = table.columns if has_labels else pd.RangeIndex(own.shape[-1])
    if len(points) == 1:
        return points[None]
    pairs = [(key, point) for key, own in points.items() for point in own]
    return pd.MultiIndex.from_tuples(pairs, names=["population", "point"])


def _alone(X: Any) -> Group:
    table = with_skipped_rows(as_table(X))[0]
    curves, labels = check_curves(table, allow_nan=True), Labels.of(table)
    table = labels.shaped(curves) if labels.rows is None else table
    return Group(
        {None: table}, {None: np.arange(len(curves))}, Timeline(labels.rows, len(curves)).index
    )


def _baselines(group: Group, origin: int) -> dict[str, Any]:
    """Return those that suit the curves. A season must have shown by the first origin."""
    key, table = next(iter(group.tables.items()))
    baselines: dict[str, Any] = {"walk": LastSeason(), "walk with drift": WalkWithDrift()}
    past = rows_between(group, key, -1, origin)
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
