"""The leading score through time, and d along the grid or through time."""

from typing import Any

import numpy as np
import pandas as pd

from .._labels.timeline import Timeline
from .._palette import BLACK, BLUE, GREEN, GREY, ORANGE, PURPLE, VERMILION, style_of
from .._validation.curves import check_curves
from ..detrending._findings import TRENDS
from ..memory import AutoMemory
from ..memory._averaging.estimator import seasonless
from ._diagnostics import fitted_with
from ._style import (
    as_drawn,
    axes_or_new,
    check_table,
    draw_landmarks,
    grid_axis,
    legend_below,
    legend_entries,
    plain,
    time_axis,
)

MANY_ROWS = 1000
CURVE_DEGREE = 4
LINES = {"shift": (GREEN, "level shift"), "slope": (PURPLE, "change of slope")}
SPANS = {
    "volatility": (ORANGE, "high volatility"),
    "gap": (GREY, "missing"),
    "filled": (GREY, "filled in"),
}
LIMITS = ["d", "lower", "upper"]


def leading_score(X: Any, estimator: Any = None, *, ax: Any = None) -> Any:
    """Draw the leading principal component's score through time, with the findings marked.

    Parameters
    ----------
    X : array-like of shape (n_curves, n_points), or a fitted estimator
    estimator : estimator, optional
        Fitted to X. By default, ``AutoMemory()`` is fitted.
    ax : Axes, optional

    Returns
    -------
    Axes

    Examples
    --------
    >>> from fdlongmem import plot
    >>> from fdlongmem.datasets import load_us_mortality
    >>> ax = plot.leading_score(load_us_mortality())
    """
    if hasattr(X, "fit"):
        X, estimator = None, X
    fitted = fitted_with(AutoMemory().fit(X) if estimator is None else estimator, "scores_")
    score, ax = fitted.scores_, axes_or_new(ax)
    timeline = fitted._timeline or Timeline(None, len(score))
    times, width = as_drawn(timeline.index, len(score)), 0.5 if len(score) > MANY_ROWS else 1.1
    findings = getattr(fitted, "findings_", pd.DataFrame({"kind": []}))
    if X is not None and len(check_curves(X, allow_nan=True)) != len(score):
        raise ValueError("X is not the curves that the estimator was fitted to. Leave one out.")
    has_seasons = findings["kind"].eq("season").any()
    if has_seasons:
        ax.plot(times, score, color=GREY, alpha=0.45, linewidth=width, label="leading score")
        score = seasonless(fitted, score)
    name = "less its seasons" if has_seasons else "leading score"
    ax.plot(times, score, color=BLACK, linewidth=width, label=name)
    if findings["kind"].isin(TRENDS).any():
        ax.plot(times, _trend(score, findings, timeline), color=BLUE, linewidth=1, label="trend")
    for finding in findings.itertuples():
        first, last = _rows(timeline, finding)
        _mark(ax, str(finding.kind), times[first : last + 1], score[first : last + 1])
    for row in getattr(fitted, "_breaks", ()):
        at = as_drawn(fitted._every_time, len(fitted._every_time))[row]
        ax.axvline(at, color=GREEN, linewidth=1, linestyle=":", label="given break")
    if (shares := getattr(fitted, "_filled_shares", None)) is not None and shares.any():
        along_the_bottom = {"transform": ax.get_xaxis_transform(), "step": "mid", "linewidth": 0}
        label = "share of cells filled"
        ax.fill_between(
            times, 0, shares / 4, color=PURPLE, alpha=0.5, label=label, **along_the_bottom
        )
    time_axis(ax.xaxis, times)
    about = " about the trend" * (getattr(fitted, "_factors", None) is not None)
    ax.set_ylabel(f"leading score\n({fitted.explained_variance_ratio_:.0%} of variance{about})")
    entries = legend_entries(ax)
    if len(entries) > 1:
        legend_below(ax, entries.values(), entries.keys(), ncols=3 if len(entries) > 4 else 4)
    return ax


def profile(table: pd.DataFrame, *, ax: Any = None) -> Any:
    """Draw the table from `memory_profile`: d and its interval at each point or component.

    Parameters
    ----------
    table : DataFrame
    ax : Axes, optional

    Returns
    -------
    Axes

    Examples
    --------
    >>> from fdlongmem import diagnostics, plot
    >>> from fdlongmem.datasets import load_us_mortality
    >>> ax = plot.profile(diagnostics.memory_profile(load_us_mortality().loc[:, ::20]))
    """
    check_table(table, LIMITS, "memory_profile")
    ax = axes_or_new(ax)
    positions = grid_axis(ax, table.index, len(table))
    if table.index.name == "component":
        ax.set_xticks(positions)
    return _draw_band(ax, positions, table)


def rolling(table: pd.DataFrame, *, ax: Any = None) -> Any:
    """Draw the table from `rolling_memory`: d and its interval against each window's end.

    Parameters
    ----------
    table : DataFrame
    ax : Axes, optional

    Returns
    -------
    Axes

    Examples
    --------
    >>> from fdlongmem import diagnostics, plot
    >>> from fdlongmem.datasets import load_us_mortality
    >>> ax = plot.rolling(diagnostics.rolling_memory(load_us_mortality(), window=60, step=12))
    """
    check_table(table, LIMITS, "rolling_memory")
    ax, times = axes_or_new(ax), as_drawn(table.index, len(table))
    _draw_band(ax, times, table)
    time_axis(ax.xaxis, times.rename(f"{times.name or 'time'} at the window's end"))
    return ax


def _mark(ax: Any, kind: str, times: pd.Index, values: Any) -> None:
    if kind in LINES:
        colour, name = LINES[kind]
        ax.axvline(times[0], color=colour, linestyle="--", linewidth=1, label=name)
    elif kind in SPANS:
        colour, name = SPANS[kind]
        ax.axvspan(times[0], times[-1], color=colour, alpha=0.2, label=name)
    elif kind == "outlier":
        style = {"color": VERMILION, "markerfacecolor": "none", "markersize": 5}
        ax.plot(times, values, "o", label="outlier", **style)


def _trend(score: Any, findings: pd.DataFrame, timeline: Timeline) -> Any:
    """Return the least-squares fit of the trend that was found, with any level shifts."""
    rows, seen = np.arange(len(score)), ~np.isnan(score)
    degree = CURVE_DEGREE if findings["kind"].eq("curve").any() else 1
    terms = list(np.polynomial.legendre.legvander(np.linspace(-1, 1, len(rows)), degree).T)
    for finding in findings[findings["kind"].isin(["slope", "shift"])].itertuples():
        after = rows >= _rows(timeline, finding)[0]
        terms.append(after.cumsum() if finding.kind == "slope" else after)
    design = np.array(terms, float).T
    return design @ np.linalg.lstsq(design[seen], score[seen], rcond=None)[0]


def _rows(timeline: Timeline, finding: Any) -> tuple[int, int]:
    places: Any = timeline.rows_of(pd.Index([finding.start, finding.end]))
    return int(np.floor(places[0] + 1e-6)), int(np.ceil(places[1] - 1e-6))


def _draw_band(ax: Any, x: Any, table: pd.DataFrame) -> Any:
    name = table.attrs.get("estimator", "estimate")
    colour, level = style_of(name)[0], table.attrs.get("level")
    band = "pointwise interval" if level is None else f"pointwise {100 * level:g}% interval"
    ax.plot(x, table["d"], ".-" if len(table) < 30 else "-", color=colour, label=plain(name))
    ax.fill_between(x, table["lower"], table["upper"], color=colour, alpha=0.2, lw=0, label=band)
    draw_landmarks(ax.axhline)
    ax.set_ylabel("memory, d")
    legend_below(ax)
    return ax
