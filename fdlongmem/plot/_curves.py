"""Figures of curves: the data, and forecasts."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .._labels.frames import Labels
from .._labels.provenance import quantity_of
from .._palette import BLUE, GREY
from .._validation.curves import check_curves
from .._validation.settings import check_levels
from ..forecasting import FARFIMA
from ..memory._intervals import limit_names
from ._style import as_drawn, axes_or_new, grid_axis, matplotlib, plain, time_axis

HISTORY_PER_STEP = 6
MOST_OPAQUE = 150  # curves; more are drawn fainter, so that the earlier ones show through
MOST_DRAWN = 2000


def rainbow(
    X: ArrayLike, *, grid: ArrayLike | None = None, cmap: str = "viridis", ax: Any = None
) -> Any:
    """Draw the curves, coloured by time; of over 2,000, that many, evenly spread.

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
    ax, times = axes_or_new(ax), as_drawn(labels.rows, len(curves))
    ax.set_ylabel(plain(quantity_of(X)))
    if curves.shape[1] == 1:
        ax.plot(times, curves[:, 0], color=BLUE, linewidth=1)
        time_axis(ax.xaxis, times)
        return ax
    positions = grid_axis(ax, labels.columns, curves.shape[1], grid)
    is_dated = isinstance(times, pd.DatetimeIndex)
    shades = matplotlib("dates").date2num(times) if is_dated else times.to_numpy(float)
    drawn = np.linspace(0, len(curves) - 1, min(len(curves), MOST_DRAWN)).round().astype(int)
    lines = matplotlib("collections").LineCollection(
        np.stack(np.broadcast_arrays(positions, curves[drawn]), axis=-1),
        array=shades[drawn],
        cmap=cmap,
        linewidths=0.6,
        alpha=min(1, (MOST_OPAQUE / len(drawn)) ** 0.75),
    )
    ax.add_collection(lines)
    ax.autoscale_view()
    bar = ax.figure.colorbar(lines, ax=ax)
    bar.solids.set_alpha(1)
    time_axis(bar.ax.yaxis, times)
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
    levels = sorted(check_levels(levels))
    table = model.forecast_table(horizon, levels)
    centre = table["forecast"].to_numpy().reshape(horizon, -1)
    history, labels, ax = model._history, model._labels, axes_or_new(ax)
    future: Any = labels.following(horizon).rows
    has_times = future is not None and future.name != "horizon"
    x: Any
    past: pd.Index
    if point is None and centre.shape[1] > 1:
        part: Any = (-1, slice(None))
        x = grid_axis(ax, labels.columns, centre.shape[1])
        ax.set_ylabel(plain(model._quantity))
        ax.plot(x, history[-1], color=GREY, linestyle="--", label="last observed")
        name = f"forecast for {plain(future[-1])}" if has_times else f"forecast, {horizon} ahead"
    else:
        part, name = (slice(None), _column(labels, centre.shape[1], point)), "forecast"
        past, x = pd.RangeIndex(1 - len(history), 1, name="steps ahead"), np.arange(1, horizon + 1)
        if has_times:
            past, x = as_drawn(labels.rows, len(history)), as_drawn(future, horizon)
        recent = slice(-max(30, HISTORY_PER_STEP * horizon), None)
        ax.plot(past[recent], history[recent, part[1]], color=GREY, label="observed")
        ax.set_ylabel(plain(model._quantity) + ("" if point is None else f" at {plain(point)}"))
        time_axis(ax.xaxis, past[recent])
    ax.plot(x, centre[part], color=BLUE, label=name)
    for rank, level in enumerate(levels):
        lower, upper = (table[name].to_numpy().reshape(horizon, -1) for name in limit_names(level))
        style = {"color": BLUE, "alpha": 0.3 / (1 + rank), "linewidth": 0}
        ax.fill_between(x, lower[part], upper[part], label=f"{100 * level:g}% band", **style)
    ax.legend(frameon=False)
    return ax


def _column(labels: Labels, n_points: int, point: Any) -> int:
    columns = labels.columns if isinstance(labels.columns, pd.Index) else pd.RangeIndex(n_points)
    if point is not None and point not in columns:
        raise ValueError(
            f"point={point!r} is not a column; they run {columns[0]!r} to {columns[-1]!r}."
        )
    return 0 if point is None else columns.tolist().index(point)
