"""Panels of a study's bias, error or coverage against d."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from .._palette import GREY, is_corrected, style_of
from ..study import summarize
from ._style import check_table, letter, new_axes, plain

NAMES = {"n_curves": "T", "ar_strength": "AR strength", "ma_strength": "MA strength", "mse": "MSE"}


def accuracy(
    results: pd.DataFrame,
    measure: str = "bias",
    *,
    rows: str | None = "n_curves",
    columns: str | None = "ar_strength",
    estimators: Sequence[str] | None = None,
    ax: Any = None,
) -> Any:
    """Draw a measure against d in a grid of panels, averaging over the rest of the design.

    The bars reach two Monte Carlo standard errors each way.

    Parameters
    ----------
    results : DataFrame
        The rows from `run_study`, or their summary. Filter it first to pick a case.
    measure : str, default="bias"
        A column of `summarize`, such as ``"mse"`` or ``"coverage_95"``.
    rows, columns : str or None
        The design's columns that lay out the panels.
    estimators : sequence of str, optional
        The names to draw; by default, all.
    ax : Axes or array of Axes, optional
        One for each panel. A single one averages over the whole design.

    Returns
    -------
    ndarray of Axes, of shape (n_rows, n_columns), or `ax`

    Examples
    --------
    >>> from fdlongmem import LocalWhittle, plot, study
    >>> design = {"n_curves": [100], "d": [0.2, 0.4], "ar_strength": [0], "ma_strength": [0]}
    >>> rows = study.run_study(**design, estimators=[LocalWhittle()], n_replications=3)
    >>> axes = plot.accuracy(rows, "mse")
    """
    summary = summarize(results) if "estimate" in getattr(results, "columns", []) else results
    if ax is not None and np.size(ax) == 1:
        rows = columns = None
    check_table(summary, ["d", "estimator", measure, *filter(None, (rows, columns))], "summarize")
    known = summary["estimator"].unique().tolist()
    if unknown := [name for name in estimators or [] if name not in known]:
        raise ValueError(f"The study has no estimator {unknown[0]!r}; it has {known}.")
    names = list(estimators or known)
    down, across = (sorted(summary[key].unique()) if key else [None] for key in (rows, columns))
    shape = (len(down), len(across))
    if ax is None:
        size = (2.0 + 2.9 * shape[1], 0.8 + 2.1 * shape[0])
        ax = new_axes(*shape, figsize=size, sharex=True, sharey=True, squeeze=False)
    if np.size(ax) != shape[0] * shape[1]:
        raise ValueError(f"ax must hold {shape[0]} x {shape[1]} Axes, one for each panel, or one.")
    panels = np.reshape(np.array(ax, dtype=object), shape)
    for (i, j), panel in np.ndenumerate(panels):
        chosen = {key: value for key, value in [(rows, down[i]), (columns, across[j])] if key}
        cells = summary[summary[list(chosen)].eq(list(chosen.values())).all(axis=1)]
        lines = _draw_panel(panel, cells, measure, names)
        title = ", ".join(f"{NAMES.get(key, key)} = {value}" for key, value in chosen.items())
        panel.set_title(title, fontsize="small")
        panel.set_xlabel("true memory, d" * (i == shape[0] - 1))
        panel.set_ylabel(NAMES.get(measure, measure.replace("_", " ")) * (j == 0))
    if panels.size > 1:
        letter(panels.flat)
    place = {"loc": "upper left", "bbox_to_anchor": (1.0, 1.0), "fontsize": "small"}
    panels[0, -1].legend(lines, list(map(plain, names)), frameon=False, **place)
    return ax


def _draw_panel(ax: Any, cells: pd.DataFrame, measure: str, names: list[str]) -> list[Any]:
    nominal = measure.removeprefix("coverage_")
    ax.axhline(int(nominal) / 100 if nominal.isdigit() else 0, color=GREY, linewidth=0.6)
    lines = []
    for name in names:
        own, (colour, marker) = cells[cells["estimator"] == name], style_of(name)
        means = own.groupby("d")[measure].mean()
        if f"{measure}_se" in own:
            variances = (own[f"{measure}_se"] ** 2).groupby(own["d"])
            reach = 2 * (variances.mean() / variances.count()) ** 0.5
            ax.vlines(means.index, means - reach, means + reach, color=colour, linewidth=0.8)
        dashed = {"linestyle": "--", "markerfacecolor": "white"} if is_corrected(name) else {}
        style = {"color": colour, "marker": marker, "markersize": 4, "linewidth": 1.1, **dashed}
        lines += ax.plot(means.index, means.to_numpy(), **style)
    return lines
