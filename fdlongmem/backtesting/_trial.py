"""One forecaster's answers from one origin, beside what happened."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from sklearn.base import clone

from .._labels.frames import Labels
from .._labels.provenance import facts_of, quantity_of, with_provenance
from .._labels.timeline import Timeline
from .._messages.advice import InputError, text_of
from .._messages.warnings import collect_warnings
from .._numerics import Array
from .._validation.axes import label_text
from .._validation.gaps import as_recorded
from .._validation.populations import Group
from .._validation.settings import as_list
from ..memory._wrapping import nested_parameters, offers
from ._pipelines import takes_exog

N_PATHS = 500


@dataclass
class Trial:
    group: Group
    forecasters: dict[Any, Any]
    horizon: int
    level: float
    measure: Callable[[Any], Any] | None
    exog: pd.DataFrame | None = None  # with a row for each of the group's

    def __call__(self, trial: tuple[Any, list[int]]) -> list[list[Array]]:
        """Fit at the first origin, and update to the others.

        For each origin and population, return the truth, the forecast and the two limits, as
        (4, horizon, points).
        """
        (name, origins), answers = trial, []
        fits: dict[Any, Any] = {}
        forecaster = self._as_known_at(origins[0], self.forecasters[name])
        is_joint = offers(forecaster, "takes_populations")
        for seen, origin in zip([-1, *origins], origins, strict=False):
            rows = {key: rows_between(self.group, key, seen, origin) for key in self.group.tables}
            try:
                with collect_warnings():
                    said = {}
                    for key, part in ({None: rows} if is_joint else rows).items():
                        fits[key] = self._given(fits.get(key), forecaster, part, seen, origin)
                        said[key] = self._said(fits[key], origin)
                    if is_joint:
                        centres, spreads = said[None]
                        said = {key: (centres[key], spreads and spreads[key]) for key in rows}
                    answers.append(
                        [self._beside_the_truth(key, origin, *said[key]) for key in rows]
                    )
            except ValueError as error:
                at = label_text(self.group.index[origin])
                raise InputError(f"{name} failed at the origin {at}: ", text_of(error)) from error
        return answers

    def _given(self, fitted: Any, forecaster: Any, rows: Any, seen: int, origin: int) -> Any:
        options = self._regressors(forecaster, slice(seen + 1, origin + 1))
        if fitted is None:
            fitted = clone(forecaster, safe=False)
            fitted.fit(rows, **options)
        else:
            fitted.update(rows, **options)
        return fitted

    def _regressors(self, forecaster: Any, rows: slice) -> dict[str, Any]:
        if self.exog is None or not takes_exog(forecaster):
            return {}
        return {"exog": self.exog.iloc[rows].reset_index(drop=True)}

    def _as_known_at(self, origin: int, forecaster: Any) -> Any:
        """Return a clone without the breaks that come after the origin."""
        forecaster = clone(forecaster, safe=False)
        timeline = Timeline(self.group.index, len(self.group.index))
        for key, breaks in nested_parameters(forecaster, "breaks").items():
            given = [] if breaks is None else as_list(breaks)
            known = [one for one in given if (timeline.row_from(one) or 0) <= origin]
            forecaster.set_params(**{key: known or None})
        return forecaster

    def _said(self, fitted: Any, origin: int) -> tuple[Any, Any]:
        """Return the forecast, and its band or, for a measure, its paths."""
        options, spread = (
            self._regressors(fitted, slice(origin + 1, origin + 1 + self.horizon)),
            None,
        )
        if self.measure is None and hasattr(fitted, "forecast_interval"):
            spread = fitted.forecast_interval(self.horizon, self.level, **options)
        elif self.measure is not None and hasattr(fitted, "sample"):
            spread = fitted.sample(self.horizon, N_PATHS, random_state=0, **options)
        return fitted.forecast(self.horizon, **options), spread

    def _beside_the_truth(self, key: Any, origin: int, centre: Any, spread: Any) -> Array:
        table, rows = self.group.tables[key], slice(origin + 1, origin + 1 + self.horizon)
        actual = self.group.aligned(key, as_recorded(table))[rows]
        centre = _shaped(centre, actual.shape)
        if self.measure is None:
            is_left_out = np.isnan(centre) & np.isnan(as_recorded(table)).any(axis=0)
            actual = np.where(is_left_out, np.nan, actual)
            band = [centre * np.nan] * 2 if spread is None else spread
            return np.array([actual, centre, *(_shaped(end, actual.shape) for end in band)])

        index, is_seen = self.group.index[rows], np.asarray(~np.isnan(actual).any(axis=1))
        truth = self._measured(table, np.where(is_seen[:, None], actual, centre), index)
        truth[~is_seen] = np.nan
        band = [truth * np.nan] * 2
        if spread is not None:
            paths = self._of_paths(table, np.reshape(spread, (-1, *actual.shape)), index)
            band = list(np.quantile(paths, [(1 - self.level) / 2, (1 + self.level) / 2], axis=0))
        return np.array([truth, self._measured(table, centre, index), *band])

    def _of_paths(self, table: Any, paths: Array, index: pd.Index) -> Array:
        """Measure all paths as one table, unless a row's measure depends on the other rows."""
        first, stacked = self._measured(table, paths[0], index), paths.reshape(-1, paths.shape[-1])
        whole = self._measured(table, stacked, pd.RangeIndex(len(stacked)))
        whole = whole.reshape(len(paths), *first.shape)
        if np.allclose(whole[[0, -1]], [first, self._measured(table, paths[-1], index)]):
            return whole
        return np.array([self._measured(table, path, index) for path in paths])

    def _measured(self, table: Any, curves: Array, index: pd.Index) -> Array:
        """Apply the measure to curves in the form of the user's table."""
        assert self.measure is not None
        labels = Labels.of(table)
        given = labels._replace(rows=None if labels.rows is None else index).attach(
            np.array(curves)
        )
        if labels.rows is not None:
            with_provenance(given, "a backtest", quantity_of(table), **facts_of(table))
        values = np.array(self.measure(given), dtype=float)
        if not values.ndim or len(values) != len(curves):
            raise ValueError(
                f"measure must give a value, or a row of them, for each of {len(curves)} curves; "
                f"it gave the shape {values.shape}."
            )
        return values.reshape(len(curves), -1)


def rows_between(group: Group, key: Any, seen: int, origin: int) -> Any:
    """Return a population's rows after one of the group's, and up to another."""
    table, (first, stop) = (
        group.tables[key],
        np.searchsorted(group.rows[key], [seen, origin], "right"),
    )
    return getattr(table, "iloc", table)[first:stop].copy()


def _shaped(answer: Any, shape: tuple[int, ...]) -> Array:
    values = np.asarray(answer, dtype=float)
    if values.shape != shape and not (values.size == np.prod(shape) and 1 in shape):
        raise ValueError(
            f"its answer has the shape {values.shape}, and needs {shape}: a row for each step "
            "ahead, and a column for each grid point."
        )
    return values.reshape(shape)
