"""What follows from d: a trend, the response to a shock, and the directions that wander."""

from typing import Any

import numpy as np

from .._labels.units import DAYS, days_a_row
from .._messages.text import listing
from .._palette import BLUE, GREY, VERMILION
from .._validation.settings import check_level
from ..inference._regression import Regression
from ..inference._trend import Trend, mean_and_terms
from ..memory._identified import SHORTEST_PERIOD, memories_between
from ..memory._wrapping import final_step
from ._style import (
    as_drawn,
    axes_or_new,
    draw_landmarks,
    grid_axis,
    legend_below,
    matplotlib,
    plain,
    time_axis,
)

N_PERIODS = 24


def trend(result: Any, *, by_point: bool = False, ax: Any = None) -> Any:
    """Draw the curves' mean with its trend, and the slopes that the interval allows.

    Parameters
    ----------
    result
        From `inference.trend`.
    by_point : bool, default=False
        Whether to draw each grid point's slope and interval instead.
    ax : Axes, optional

    Returns
    -------
    Axes

    Examples
    --------
    >>> from fdlongmem import inference, plot
    >>> from fdlongmem.datasets import load_us_mortality
    >>> ax = plot.trend(inference.trend(load_us_mortality()))
    """
    if not isinstance(result, Trend):
        raise ValueError("Pass the result of inference.trend.")
    ax, band = axes_or_new(ax), f"{100 * result.level:g}% interval"
    if by_point:
        table = result.by_point
        _draw_band(ax, grid_axis(ax, table.index, len(table)), table.iloc[:, :3].T.values, band)
        ax.axhline(0, color=GREY, linewidth=0.7)
        ax.set_ylabel("slope per row")
        return ax
    mean, terms, is_season = mean_and_terms(result)
    rows, seen = np.arange(len(mean)) - (len(mean) - 1) / 2, mean.notna().to_numpy()
    design = np.vstack([rows**0, terms])
    sizes = np.linalg.lstsq(design.T[seen], (mean - result.slope * rows)[seen], rcond=None)[0]
    is_season = np.append(False, is_season)
    seasons, level = sizes * is_season @ design, sizes * ~is_season @ design
    times = as_drawn(mean.index, len(mean))
    name = "observed, less the seasons" if is_season.any() else "observed"
    ax.plot(times, mean.to_numpy() - seasons, color=GREY, linewidth=0.7, label=name)
    lines = level + np.outer([result.slope, result.lower, result.upper], rows)
    _draw_band(ax, times, lines, f"{band} of the slope", "trend")
    time_axis(ax.xaxis, times)
    ax.set_ylabel("mean over the grid" if result._fitted.given.curves.shape[1] > 1 else "value")
    legend_below(ax)
    return ax


def regression(result: Any, regressor: Any = None, *, ax: Any = None) -> Any:
    """Draw a regressor's coefficient along the grid, or for one series, every coefficient.

    Parameters
    ----------
    result : Regression
        From `inference.regression`.
    regressor : label, optional
        A row of its table. By default, the first.
    ax : Axes, optional

    Returns
    -------
    Axes

    Examples
    --------
    >>> from fdlongmem import inference, plot
    >>> from fdlongmem.datasets import load_us_mortality
    >>> rates = load_us_mortality()
    >>> ax = plot.regression(inference.regression(rates, exog=rates.index == 1918))
    """
    if not isinstance(result, Regression):
        raise ValueError("Pass the result of inference.regression.")
    names, band = result.table.index, f"{100 * result.level:g}% interval"
    if regressor is not None and regressor not in names:
        raise ValueError(f"{regressor!r} is not a regressor. Pass one of {listing(names)}.")
    ax, name = axes_or_new(ax), names[0] if regressor is None else regressor
    if len(table := result.by_point.loc[name]) > 1:
        points = table.index.rename(None) if table.index.name == "point" else table.index
        _draw_band(ax, grid_axis(ax, points, len(table)), table.iloc[:, :3].T.values, band)
        ax.axhline(0, color=GREY, linewidth=0.7)
        ax.set_ylabel(f"coefficient of {plain(name)}")
        return ax
    table = result.table if regressor is None else result.table.loc[[regressor]]
    places = -np.arange(len(table))
    ax.hlines(places, table["lower"], table["upper"], color=BLUE)
    ax.plot(table["coefficient"].to_numpy(), places, "o", color=BLUE)
    ax.axvline(0, color=GREY, linewidth=0.7)
    ax.set_yticks(places, list(map(plain, table.index)))
    ax.set(xlabel=f"coefficient, with its {band}", ylim=(0.5 - len(table), 0.5))
    return ax


def impulse_response(
    estimator: Any, horizon: int = 60, *, level: float = 0.95, ax: Any = None
) -> Any:
    """Draw how much of a shock to the leading score is left, with its band.

    Parameters
    ----------
    estimator : AutoMemory or DataFrame
        Fitted, or the table from its ``impulse_response``.
    horizon : int, default=60
    level : float, default=0.95
        These two serve an estimator.
    ax : Axes, optional

    Returns
    -------
    Axes

    Examples
    --------
    >>> from fdlongmem import AutoMemory, plot
    >>> from fdlongmem.datasets import make_farfima
    >>> ax = plot.impulse_response(AutoMemory().fit(make_farfima(500, 0.4, random_state=0)), 30)
    """
    table, band = estimator, "band"
    if hasattr(estimator, "impulse_response"):
        table, band = estimator.impulse_response(horizon, level), f"{100 * level:g}% band"
    if list(getattr(table, "columns", [])) != ["response", "lower", "upper"]:
        raise ValueError("Pass a fitted AutoMemory, or the table from its impulse_response.")
    ax = axes_or_new(ax)
    _draw_band(ax, table.index, table.to_numpy().T, band, "response")
    ax.axhline(0.5, color=GREY, linewidth=0.7, linestyle=":", label="one half")
    ax.axhline(0, color=GREY, linewidth=0.7)
    ax.set(xlabel="rows after the shock", ylabel="share of the shock that is left")
    ax.locator_params(axis="x", integer=True)
    legend_below(ax)
    return ax


def memory_by_period(estimator: Any, *, level: float = 0.95, ax: Any = None) -> Any:
    """Draw the memory between half and twice each period, beside the estimate of d.

    A flat curve is fractional noise. Noise pulls it down at short periods, and short memory up.

    Parameters
    ----------
    estimator : AutoMemory
        Fitted.
    level : float, default=0.95
    ax : Axes, optional

    Returns
    -------
    Axes

    Examples
    --------
    >>> from fdlongmem import AutoMemory, plot
    >>> from fdlongmem.datasets import load_us_mortality
    >>> ax = plot.memory_by_period(AutoMemory().fit(load_us_mortality()))
    """
    fitted = final_step(estimator)
    if not hasattr(fitted, "memory_between"):
        raise ValueError("Pass a fitted AutoMemory.")
    evidence = fitted._all_evidence()
    periods = np.geomspace(2 * SHORTEST_PERIOD, evidence.powers[0].length / 2, N_PERIODS)
    limits = memories_between(evidence, [(one / 2, 2 * one) for one in periods], check_level(level))
    days = days_a_row(None if fitted._timeline is None else fitted._timeline.index)
    unit = (
        "row"
        if days is None
        else next(k for k, one in DAYS.items() if days > 0.9 * one or k == "second")
    )
    ax, x = axes_or_new(ax), periods * (1 if days is None else days / DAYS[unit])
    _draw_band(ax, x, np.transpose(limits), f"{100 * level:g}% interval", "memory")
    ax.axhline(fitted.d_, color=VERMILION, linestyle="--", linewidth=1, label="estimate of d")
    draw_landmarks(ax.axhline)
    ax.set(xscale="log", xlabel=f"period, in {unit}s", ylabel="memory near that period")
    ax.xaxis.set_major_locator(
        matplotlib("ticker").LogLocator(subs=(1, 2, 5) if x[-1] < 100 * x[0] else (1,))
    )
    ax.xaxis.set_major_formatter("{x:g}")
    ax.xaxis.set_minor_formatter("")
    legend_below(ax)
    return ax


def directions(result: Any, *, ax: Any = None) -> Any:
    """Draw each direction's weights along the grid, with the stationary ones dashed.

    Parameters
    ----------
    result
        From `inference.cointegration`.
    ax : Axes, optional

    Returns
    -------
    Axes

    Examples
    --------
    >>> from fdlongmem import inference, plot
    >>> from fdlongmem.datasets import load_us_mortality
    >>> ax = plot.directions(inference.cointegration(load_us_mortality(), n_components=3))
    """
    if not hasattr(result, "count_probabilities"):
        raise ValueError("Pass the result of inference.cointegration.")
    ax, weights = axes_or_new(ax, height=4.4), result.directions
    x = grid_axis(ax, weights.columns, weights.shape[1])
    colours = matplotlib("cm").viridis(np.linspace(0, 0.85, len(weights)))
    for row, colour in zip(result.table.itertuples(), colours, strict=True):
        label = f"{row.Index}: d = {row.d:.2f} ({row.lower:.2f} to {row.upper:.2f})"
        dashes = "--" if row.probability_stationary > 0.5 else "-"
        ax.plot(x, weights.loc[row.Index].to_numpy(), dashes, color=colour, label=label)
    ax.axhline(0, color=GREY, linewidth=0.7)
    ax.set_ylabel("weight")
    legend_below(ax, ncols=2)
    return ax


def _draw_band(ax: Any, x: Any, lines: Any, band: str, name: str = "slope") -> None:
    ax.plot(x, lines[0], color=BLUE, label=name, marker="o" * (len(x) == 1), zorder=3)
    ax.fill_between(x, *lines[1:], color=BLUE, alpha=0.25, linewidth=0, label=band, zorder=2.5)
