"""The drift that a forecast tends to, where the prior states one."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._labels.frames import Labels
from .._labels.grid import gives_grid, grid_positions
from .._labels.years import tells_years, years_of
from .._numerics import Array
from ..priors._prior import every_stated_part

HALF_LIFE = 20.0  # rows
HIGHEST_LOG_RATE = 20  # even of deaths in a million


class LongRun(NamedTuple):
    drift: Array
    half_life: float

    def offsets(self, forecast: Array) -> Array:
        """Return what turns each step of a forecast towards the long run.

        The k-th step s after the first row becomes drift + (s - drift) 2^(-k / half_life).
        """
        shares = 1 - 0.5 ** (np.arange(len(forecast)) / self.half_life)
        steps = np.diff(forecast, axis=0, prepend=forecast[:1])
        return np.cumsum(shares[:, None] * (self.drift - steps), axis=0)


def long_run_of(prior: Any, curves: Array, labels: Labels) -> LongRun | None:
    stated = every_stated_part(prior)
    drift, half_life = stated.get("long_run_drift"), stated.get("drift_half_life")
    if drift is None and half_life is None:
        return None
    if drift is None:
        return LongRun((curves[-1] - curves[0]) / (len(curves) - 1), half_life or HALF_LIFE)
    years_a_row = 1.0
    if isinstance(prior, str):
        _refuse_unless_logs(curves, prior)
        years_a_row = _years_a_row(labels.rows)
        drift = drift if _positions(labels) is not None else np.asarray(drift.median())
    by_point = _by_point(drift, labels, curves.shape[1])
    return LongRun(by_point * years_a_row, (half_life or HALF_LIFE) / years_a_row)


def _by_point(drift: Any, labels: Labels, width: int) -> Array:
    if isinstance(drift, pd.Series) and isinstance(labels.columns, pd.Index):
        if labels.columns.isin(drift.index).all() and drift.index.is_unique:
            return drift.reindex(labels.columns).to_numpy()
        if (positions := _positions(labels)) is not None and gives_grid(drift.index):
            known = pd.Series(drift.to_numpy(), grid_positions(drift.index)).sort_index()
            return np.interp(positions, known.index, known)
        raise ValueError(
            "The labels of the prior's long_run_drift do not match the columns of X. Give it the "
            "same labels, or pass a list in the columns' order."
        )
    if np.size(drift) not in (1, width):
        raise ValueError(
            f"The prior's long_run_drift has {np.size(drift)} numbers, and X has {width} grid "
            "points. Give one number, or one for each point."
        )
    return np.broadcast_to(np.asarray(drift), width)


def _positions(labels: Labels) -> Array | None:
    """Return the grid, unless the labels may only count the columns."""
    columns = labels.columns
    if not isinstance(columns, pd.Index) or (
        isinstance(columns, pd.RangeIndex) and not columns.name
    ):
        return None
    return grid_positions(columns) if columns.nlevels == 1 and gives_grid(columns) else None


def _years_a_row(index: pd.Index | None) -> float:
    years = years_of(index, len(index)) if index is not None and tells_years(index) else None
    return 1.0 if years is None else float(np.mean(np.diff(years)))


def _refuse_unless_logs(curves: Array, name: str) -> None:
    if curves.min() >= 0 and (np.median(curves) < 1 or curves.max() > HIGHEST_LOG_RATE):
        raise ValueError(
            f"The prior {name!r} is for the logs of rates, and these values do not look like logs. "
            "Take logs first, or state a Prior with a long_run_drift in the data's own units."
        )
