"""Figures of curves: the data, and forecasts."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .._labels.frames import Labels
from .._numerics import Array
from .._validation.curves import check_curves
from .._validation.settings import check_grid
from ..forecasting import FARFIMA
from ._style import BLUE, GREY, axes_or_new, matplotlib, plain

HISTORY_PER_STEP = 6


def rainbow(
    X: ArrayLike, *, grid: ArrayLike | None = None, cmap: str = "viridis", ax: Any = None
) -> Any:
    """Draw every curve, coloured by its time, with a colour bar.

    Parameters
    ----------
    X : array-like of shape (n_curves, n_points)
        A DataFrame's labels name the axes. A scalar series is drawn against time.
    grid : array-like of shape (n_points,), optional
        Positions of the columns; by default those that their labels give.
    cmap : str, default="viridis"
    ax : Axes, optional
    """
    curves, labels = check_curves(X, allow_nan=True), Labels.of(X)
    ax, times = axes_or_new(ax), _times(labels.rows, len(curves))
    time_name = plain(times.name or "time")
    if curves.shape[1] == 1:
        ax.plot(times, curves[:, 0], color=BLUE, linewidth=1)
        ax.set(xlabel=time_name, ylabel="value")
        return ax
    positions = _grid_axis(ax, labels, curves.shape[1], grid)
    dated, dates = isinstance(times, pd.DatetimeIndex), matplotlib("dates")
    lines = matplotlib("collections").LineCollection(
        np.stack(np.broadcast_arrays(positions, curves), axis=-1),
        array=dates.date2num(times) if dated else times.to_numpy(float),
        cmap=cmap,
        linewidths=0.6,
    )
    ax.add_collection(lines)
    ax.autoscale_view()
    bar = ax.figure.colorbar(lines, ax=ax, label=time_name)
    if dated:
        bar.locator = dates.AutoDateLocator(maxticks=8)
        bar.formatter = dates.ConciseDateFormatter(bar.locator, show_offset=False)
    return ax


def forecast(
    model: FARFIMA,
    horizon: int,
    *,
    point: Any = None,
    levels: ArrayLike = (0.8, 0.95),
    ax: Any = None,
) -> Any:
    """Draw a fitted `FARFIMA`'s forecast with its pointwise bands.

    Parameters
    ----------
    model : FARFIMA
    horizon : int
    point : label, optional
        A column to follow through time. By default the whole curve at `horizon` is drawn, beside
        the last one observed.
    levels : sequence of float, default=(0.8, 0.95)
    ax : Axes, optional
    """
    centre = np.reshape(np.asarray(model.forecast(horizon)), (horizon, -1))
    history, labels, ax = model._history, model._labels, axes_or_new(ax)
    future: Any = labels.following(horizon).rows
    has_times = future is not None and future.name != "horizon"
    if point is None and centre.shape[1] > 1:
        part: Any = (-1, slice(None))
        x = _grid_axis(ax, labels, centre.shape[1], None)
        ax.plot(x, history[-1], color=GREY, linestyle="--", label="last observed")
        name = f"forecast for {plain(future[-1])}" if has_times else f"forecast, {horizon} ahead"
    else:
        part, name = (slice(None), _column(labels, centre.shape[1], point)), "forecast"
        past = (
            _times(labels.rows, len(history)) if has_times else pd.RangeIndex(1 - len(history), 1)
        )
        x = _times(future, horizon) if has_times else np.arange(1, horizon + 1)
        recent = slice(-max(30, HISTORY_PER_STEP * horizon), None)
        ax.plot(past[recent], history[recent, part[1]], color=GREY, label="observed")
        ylabel = "value" if point is None else f"value at {plain(point)}"
        ax.set(xlabel=plain(past.name or "time") if has_times else "steps ahead", ylabel=ylabel)
    ax.plot(x, centre[part], color=BLUE, label=name)
    for rank, level in enumerate(sorted(np.ravel(levels).tolist())):
        lower, upper = np.reshape(model.forecast_interval(horizon, level), (2, *centre.shape))
        style = {"color": BLUE, "alpha": 0.3 / (1 + rank), "linewidth": 0}
        ax.fill_between(x, lower[part], upper[part], label=f"{100 * level:g}% band", **style)
    ax.legend(frameon=False)
    return ax


def _times(rows: pd.Index | None, length: int) -> pd.Index:
    if isinstance(rows, pd.PeriodIndex):
        return rows.to_timestamp()
    return rows if rows is not None and rows.dtype.kind in "iufM" else pd.RangeIndex(length)


def _grid_axis(ax: Any, labels: Labels, n_points: int, grid: Any) -> Array:
    """Label the axes, and return the columns' positions."""
    columns = pd.RangeIndex(n_points) if labels.columns is None else labels.columns
    ax.set(xlabel=plain(columns.name or "grid point"), ylabel="value")
    if grid is not None:
        return check_grid(grid, n_points)
    try:
        return check_grid(columns, n_points)
    except ValueError:
        ticks = range(0, n_points, n_points // 10 + 1)
        ax.set_xticks(ticks, [plain(columns[at]) for at in ticks])
        return np.arange(n_points)


def _column(labels: Labels, n_points: int, point: Any) -> int:
    columns = labels.columns if isinstance(labels.columns, pd.Index) else pd.RangeIndex(n_points)
    if point is not None and point not in columns:
        raise ValueError(
            f"point={point!r} is not a column; they run {columns[0]!r} to {columns[-1]!r}."
        )
    return 0 if point is None else columns.tolist().index(point)
