"""Forecasts with their bands, and how they have done."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .._numerics import Array
from .._palette import BLUE, GREY, style_of
from ..forecasting import FARFIMA
from ..forecasting._farfima import history_of
from ..memory._wrapping import offers
from ._style import as_drawn, axes_or_new, check_table, grid_axis, mark_filled, plain, time_axis

HISTORY_PER_STEP = 6
FEWEST_SHOWN = 30  # rows of history
BASELINE_DASHES = {"walk": ":", "walk with drift": "--", "last season": "-.", "Lee-Carter": "-."}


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

    Returns
    -------
    Axes

    Examples
    --------
    >>> from fdlongmem import FARFIMA, plot
    >>> from fdlongmem.datasets import load_us_mortality
    >>> ax = plot.forecast(FARFIMA().fit(load_us_mortality()), 20, point=65)
    """
    if offers(model, "takes_populations"):
        raise ValueError("This draws one population. Pass a fitted FARFIMA.")
    table = model.forecast_table(horizon, levels)
    history, quantity = history_of(model)
    return draw_forecast(history, table, quantity, point, axes_or_new(ax))


def draw_forecast(
    history: pd.DataFrame,
    table: pd.DataFrame,
    quantity: str,
    point: Any,
    ax: Any,
    n_unfinished: int = 0,
) -> Any:
    """Draw a table from `forecast_table`: one point through time, or else the last whole curve."""
    future, n_points = table.index.unique(0), history.shape[1]
    values = {name: column.to_numpy().reshape(-1, n_points) for name, column in table.items()}
    has_times = future.name != "horizon"
    x: Any
    if point is None and n_points > 1:
        x = grid_axis(ax, history.columns, n_points)
        ax.set_ylabel(plain(quantity))
        last = history.dropna(how="all").iloc[-1].to_numpy()
        ax.plot(x, last, color=GREY, linestyle="--", label="last observed")
        mark_filled(ax, np.asarray(x)[np.isnan(last) & ~np.isnan(values["forecast"][-1])])
        name = (
            f"forecast for {plain(future[-1])}" if has_times else f"forecast, {len(future)} ahead"
        )
        return _draw_fan(ax, x, {key: one[-1] for key, one in values.items()}, name)
    column = _column(history.columns, point)
    past: pd.Index = pd.RangeIndex(1 - len(history), 1, name="steps ahead")
    past = as_drawn(history.index, len(history)) if has_times else past
    recent = slice(-max(FEWEST_SHOWN, HISTORY_PER_STEP * len(future)), None)
    seen = history.iloc[recent, column].to_numpy()
    n_whole = max(len(seen) - n_unfinished, 0)
    if n_whole:
        ax.plot(past[recent][:n_whole], seen[:n_whole], color=GREY, label="observed")
    if n_unfinished:
        rest = slice(max(n_whole - 1, 0), None)
        ax.plot(past[recent][rest], seen[rest], color=BLUE, linestyle=":", label="partly forecast")
    is_filled = np.isnan(seen) & history.iloc[recent].notna().any(axis=1).to_numpy()
    mark_filled(ax, past[recent][is_filled])
    ax.set_ylabel(plain(quantity) + ("" if point is None else f" at {plain(point)}"))
    time_axis(ax.xaxis, past[recent])
    x = as_drawn(future, len(future))
    return _draw_fan(ax, x, {key: one[:, column] for key, one in values.items()}, "forecast")


def backtest(table: pd.DataFrame, *, ax: Any = None) -> Any:
    """Draw each forecaster's error against the horizon.

    Parameters
    ----------
    table : DataFrame
        From `fdlongmem.backtest`.
    ax : Axes, optional

    Returns
    -------
    Axes

    Examples
    --------
    >>> from fdlongmem import backtest, plot
    >>> from fdlongmem.datasets import load_us_mortality
    >>> ax = plot.backtest(backtest(load_us_mortality(), horizon=10, origins=1990))
    """
    check_table(table, ["rmse"], "backtest")
    ax = axes_or_new(ax)
    for at, (name, rows) in enumerate(table.groupby(level=0, sort=False)):
        colour, dashes = style_of(name)[0] if at else BLUE, BASELINE_DASHES.get(str(name), "-")
        style = {"color": colour, "linestyle": dashes, "marker": "o" * (len(rows) == 1)}
        ax.plot(rows.index.get_level_values(-1), rows["rmse"].to_numpy(), **style)
    ax.set(xlabel="steps ahead", ylabel="root mean squared error", ylim=(0, None))
    ax.locator_params(axis="x", integer=True)
    ax.legend(ax.lines, list(map(plain, table.index.unique(0))), frameon=False)
    return ax


def _draw_fan(ax: Any, x: Any, values: dict[Any, Array], name: str) -> Any:
    ax.plot(x, values["forecast"], color=BLUE, label=name, marker="o" * (len(x) == 1))
    levels = sorted(
        (key.removeprefix("lower_") for key in values if key.startswith("lower_")), key=float
    )
    for rank, level in enumerate(levels):
        style = {
            "color": BLUE,
            "alpha": 0.3 / (1 + rank),
            "linewidth": 0,
            "label": f"{level}% band",
        }
        limits = values[f"lower_{level}"], values[f"upper_{level}"]
        if len(x) == 1:
            ax.vlines(x, *limits, **style | {"linewidth": 8})
        else:
            ax.fill_between(x, *limits, **style)
    ax.legend(frameon=False)
    return ax


def _column(columns: pd.Index, point: Any) -> int:
    if point is not None and point not in columns:
        raise ValueError(
            f"point={point!r} is not a column; they run {columns[0]!r} to {columns[-1]!r}."
        )
    return 0 if point is None else columns.tolist().index(point)
