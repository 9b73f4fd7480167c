"""What every figure shares: its axes, and the handling of times and users' labels."""

from collections.abc import Iterable
from string import ascii_lowercase
from typing import Any

import numpy as np
import pandas as pd

from .._labels.grid import grid_name
from .._labels.timeline import as_times
from .._messages.extras import import_extra
from .._numerics import Array
from .._palette import GREY
from .._validation.axes import label_text
from .._validation.settings import check_grid

LANDMARKS = (0, 0.5, 1)  # of d: no memory, the end of stationarity, and a unit root


def matplotlib(module: str) -> Any:
    return import_extra(f"matplotlib.{module}", "plot")


def new_axes(rows: int = 1, columns: int = 1, **options: Any) -> Any:
    figure, axes = matplotlib("pyplot").subplots(rows, columns, layout="constrained", **options)
    _open_frames(figure)
    return axes


def _open_frames(figure: Any) -> None:
    """Remove the top and right edges. An rc_context would also undo a notebook's own settings."""
    for ax in figure.axes:
        ax.spines[["top", "right"]].set_visible(False)


def save(figure: Any, target: Any, **options: Any) -> None:
    _open_frames(figure)
    figure.savefig(target, **options)


def new_figure(width: float, height: float, **margins: float) -> Any:
    """Return a figure to save, which pyplot knows nothing of. Given margins save drawing twice."""
    layout = None if margins else "constrained"
    figure = matplotlib("figure").Figure(figsize=(width, height), dpi=150, layout=layout)
    if margins:
        figure.subplots_adjust(**margins)
    return figure


def letter(panels: Iterable[Any]) -> None:
    for at, ax in enumerate(panels):
        name = ascii_lowercase[at % 26] * (1 + at // 26)
        ax.set_title(f"({name})", loc="left", fontweight="bold", fontsize="medium")


def axes_or_new(ax: Any, height: float = 3.8) -> Any:
    return new_axes(figsize=(6.0, height)) if ax is None else ax


def plain(label: Any) -> str:
    """Return a user's label so that matplotlib shows it as it is, never as mathematics."""
    return label_text(label).replace("$", r"\$")


def check_table(table: Any, columns: list[str], source: str) -> None:
    if not isinstance(table, pd.DataFrame) or not set(columns) <= set(table.columns):
        raise ValueError(f"Pass the table that {source} returns, with the columns {columns}.")


def draw_landmarks(draw_line: Any) -> None:
    for d in LANDMARKS:
        draw_line(d, color=GREY, linewidth=0.7, linestyle=":", zorder=0)


def legend_entries(ax: Any) -> dict[str, Any]:
    """Return one handle for each label."""
    return {name: handle for handle, name in zip(*ax.get_legend_handles_labels(), strict=True)}


def legend_below(ax: Any, *entries: Any, ncols: int = 3) -> None:
    """Put the legend under the axis label, where it hides no data."""
    tick_lines = 1 + max((tick.get_text().count("\n") for tick in ax.get_xticklabels()), default=0)
    inches = (22 + 12 * tick_lines) / 72
    points_down = matplotlib("transforms").ScaledTranslation(0, -inches, ax.figure.dpi_scale_trans)
    place = {"bbox_to_anchor": (0.5, 0), "bbox_transform": ax.transAxes + points_down}
    ax.legend(*entries, loc="upper center", ncols=ncols, frameon=False, fontsize="small", **place)


def as_drawn(rows: pd.Index | None, length: int) -> pd.Index:
    """Return the rows' times as numbers or dates; other labels give way to row numbers."""
    if isinstance(rows, pd.PeriodIndex):
        return rows.to_timestamp()
    if rows is not None and rows.dtype.kind in "iufM":
        return pd.Index(as_times(rows)).rename(rows.name)
    return pd.RangeIndex(length, name="row")


def time_axis(axis: Any, times: pd.Index) -> None:
    """Name an axis or a colour bar's, and give it ticks that do not collide."""
    if isinstance(times, pd.DatetimeIndex):
        dates = matplotlib("dates")
        locator = dates.AutoDateLocator(minticks=3, maxticks=7, tz=times.tz)
        whole_years = {"zero_formats": ["", "%b\n%Y", "%d %b\n%Y", "%d %b\n%Y", "%H:%M", "%H:%M"]}
        is_short = times[-1] - times[0] < pd.Timedelta(days=366)
        axis.set_major_locator(locator)
        axis.set_major_formatter(
            dates.DateFormatter("%d %b\n%Y", times.tz)
            if is_short and (times == times.normalize()).all()
            else dates.ConciseDateFormatter(locator, times.tz, show_offset=is_short, **whole_years)
        )
    else:
        ticks = {"integer": times.dtype.kind in "iu", "steps": [1, 2, 5, 10]}
        axis.set_major_locator(matplotlib("ticker").MaxNLocator(7, **ticks))
    axis.set_label_text(plain(times.name or "time"))


def grid_axis(ax: Any, columns: Any, n_points: int, grid: Any = None) -> Array:
    """Name the horizontal axis, and return the columns' positions on it."""
    columns = columns if isinstance(columns, pd.Index) else pd.RangeIndex(n_points)
    ax.set_xlabel(plain(columns.name or "grid point"))
    if grid is not None:
        return check_grid(grid, n_points)
    try:
        positions = check_grid(columns, n_points)
    except ValueError:
        ticks = range(0, n_points, n_points // 8 + 1)
        ax.set_xticks(ticks, [plain(columns[at]) for at in ticks], rotation=30, ha="right")
        return np.arange(n_points)
    ax.set_xlabel(plain(columns.name or grid_name(list(columns))))
    return positions


def mark_filled(ax: Any, places: Any) -> None:
    """Put a tick along the foot of the axes wherever a value was filled from the model."""
    if len(places):
        style = {"color": GREY, "marker": "|", "linestyle": "none", "label": "filled cells"}
        ax.plot(places, np.full(len(places), 0.02), transform=ax.get_xaxis_transform(), **style)
