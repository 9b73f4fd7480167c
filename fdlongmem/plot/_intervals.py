"""Estimates with their intervals, a row for each."""

from typing import Any

import numpy as np
import pandas as pd

from .._palette import BLUE, GREY, style_of
from ._style import axes_or_new, draw_landmarks, legend_below, plain

INCHES_A_ROW = 0.27


def forest(panel: Any, *, ax: Any = None) -> Any:
    """Draw each population's 95% interval for d, alone and with the group's help.

    Parameters
    ----------
    panel : PanelMemory
        Fitted.
    ax : Axes, optional

    Returns
    -------
    Axes

    Examples
    --------
    >>> from fdlongmem import PanelMemory
    >>> rng = np.random.default_rng(0)
    >>> ax = forest(PanelMemory().fit({name: rng.standard_normal(80).cumsum() for name in "ABC"}))
    """
    if not hasattr(panel, "populations_"):
        raise ValueError("Pass a fitted PanelMemory: PanelMemory().fit(populations).")
    table = panel.populations_.sort_values("d", ascending=False)
    ax, rows = axes_or_new(ax, height=forest_height(len(table))), -np.arange(len(table))
    ax.axvspan(*panel.conf_int(), color=BLUE, alpha=0.1, lw=0, label="the group's mean")
    for suffix, colour, name, shift in [
        ("_alone", GREY, "alone", -0.16),
        ("", BLUE, "with the group", 0.16),
    ]:
        ax.hlines(rows + shift, table[f"lower{suffix}"], table[f"upper{suffix}"], color=colour)
        ax.plot(table[f"d{suffix}"], rows + shift, "o", color=colour, markersize=4, label=name)
    legend_below(_with_rows(ax, table.index))
    return ax


def forest_height(n_rows: int) -> float:
    return 1.6 + INCHES_A_ROW * n_rows


def draw_estimates(table: pd.DataFrame, ax: Any) -> None:
    """Draw an analysis's table, each row with the very numbers that it has there."""
    for row, (name, one) in enumerate(table.iterrows()):
        colour, marker = style_of(name)
        ax.plot([one["lower_95"], one["upper_95"]], [-row, -row], color=colour, lw=2 + (not row))
        ax.plot(one["d"], -row, marker, color=colour, markerfacecolor="white")
    _with_rows(ax, table.index)


def _with_rows(ax: Any, names: pd.Index) -> Any:
    draw_landmarks(ax.axvline)
    ax.set_yticks(-np.arange(len(names)), list(map(plain, names)))
    ax.set(xlabel="memory, d, with 95% intervals", ylim=(0.4 - len(names), 0.6))
    return ax
