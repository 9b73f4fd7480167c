"""The leading score through time, and d along the grid or through time."""

from typing import Any

import numpy as np
import pandas as pd

from .._labels.timeline import Timeline
from .._palette import BLACK, GREEN, GREY, ORANGE, VERMILION, style_of
from .._validation.curves import check_curves
from ..memory import AutoMemory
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
LIMITS = ["d", "lower", "upper"]


def leading_score(X: Any, estimator: Any = None, *, ax: Any = None) -> Any:
    """Draw the leading principal component's score through time, with the findings marked.

    Parameters
    ----------
    X : array-like of shape (n_curves, n_points), or a fitted estimator
    estimator : estimator, optional
        Fitted to X. By default, ``AutoMemory()`` is fitted.
    ax : Axes, optional
    """
    if hasattr(X, "fit"):
        X, estimator = None, X
    fitted = fitted_with(AutoMemory().fit(X) if estimator is None else estimator, "scores_")
    score, ax = fitted.scores_, axes_or_new(ax)
    index = (fitted._timeline or Timeline(None, len(score))).index
    times, width = as_drawn(index, len(score)), 0.5 if len(score) > MANY_ROWS else 1.1
    findings = getattr(fitted, "findings_", pd.DataFrame({"kind": []}))
    if X is not None and len(check_curves(X)) != len(score):
        raise ValueError("X is not the curves that the estimator was fitted to. Leave one out.")
    has_seasons = findings["kind"].eq("season").any()
    if has_seasons:
        ax.plot(times, score, color=GREY, alpha=0.45, linewidth=width, label="leading score")
        score = _without_smooth_terms(score, fitted.score_recipe().terms)
    name = "less its seasons" if has_seasons else "leading score"
    ax.plot(times, score, color=BLACK, linewidth=width, label=name)
    for finding in findings[findings["kind"] != "season"].itertuples():
        first, last = (np.flatnonzero(index == label)[0] for label in (finding.start, finding.end))
        _mark(ax, str(finding.kind), times[first : last + 1], score[first : last + 1])
    time_axis(ax.xaxis, times)
    ax.set_ylabel(f"leading score\n({fitted.explained_variance_ratio_:.0%} of variance)")
    entries = legend_entries(ax)
    if len(entries) > 1:
        legend_below(ax, entries.values(), entries.keys(), ncols=3 if len(entries) > 4 else 4)
    return ax


def profile(table: pd.DataFrame, *, ax: Any = None) -> Any:
    """Draw the table from `memory_profile`: d and its interval at each point or component."""
    check_table(table, LIMITS, "memory_profile")
    ax = axes_or_new(ax)
    positions = grid_axis(ax, table.index, len(table))
    if table.index.name == "component":
        ax.set_xticks(positions)
    return _draw_band(ax, positions, table)


def rolling(table: pd.DataFrame, *, ax: Any = None) -> Any:
    """Draw the table from `rolling_memory`: d and its interval against each window's end."""
    check_table(table, LIMITS, "rolling_memory")
    ax, times = axes_or_new(ax), as_drawn(table.index, len(table))
    _draw_band(ax, times, table)
    time_axis(ax.xaxis, times.rename(f"{times.name or 'time'} at the window's end"))
    return ax


def _without_smooth_terms(score: Any, terms: Any) -> Any:
    """Shifts and outliers, whose terms are zeros and ones, are fitted too but stay in."""
    is_smooth = ~np.isin(terms, (0, 1)).all(axis=1)
    centred = terms - terms.mean(axis=1, keepdims=True)
    sizes = np.linalg.lstsq(centred.T, score, rcond=None)[0]
    return score - sizes[is_smooth] @ centred[is_smooth]


def _mark(ax: Any, kind: str, times: pd.Index, values: Any) -> None:
    if kind == "shift":
        ax.axvline(times[0], color=GREEN, linestyle="--", linewidth=1, label="level shift")
    elif kind == "outlier":
        style = {"color": VERMILION, "markerfacecolor": "none", "markersize": 5}
        ax.plot(times, values, "o", label="outlier", **style)
    else:
        ax.axvspan(times[0], times[-1], color=ORANGE, alpha=0.2, lw=0, label="high volatility")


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
