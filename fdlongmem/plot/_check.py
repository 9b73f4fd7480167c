"""A model's one-step errors, as each of the checks sees them."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtri

from .. import diagnostics
from .._palette import BLUE, GREY, VERMILION
from ..diagnostics._check import autocorrelations, errors_of, n_recent
from ..inference._results import pvalue_text
from ._style import as_drawn, new_axes, time_axis

REACH = ndtri(0.975)


def check(model: Any, *, ax: Any = None) -> Any:
    """Draw a model's one-step errors in a panel for each check, with its p-value.

    Parameters
    ----------
    model
        Fitted, as for `diagnostics.check`.
    ax : four Axes, optional

    Returns
    -------
    ndarray of Axes

    Examples
    --------
    >>> from fdlongmem import AutoMemory, plot
    >>> from fdlongmem.datasets import load_us_mortality
    >>> axes = plot.check(AutoMemory().fit(load_us_mortality()))
    """
    errors, table = errors_of(model), diagnostics.check(model)
    if ax is not None and np.size(ax) != len(table):
        raise ValueError(f"ax must hold {len(table)} Axes, one for each check.")
    axes = new_axes(2, 2, figsize=(8.5, 6)) if ax is None else np.asarray(ax)
    drawings = _autocorrelation, _sizes, _quantiles, _errors
    for panel, draw, row in zip(axes.flat, drawings, table.itertuples(), strict=True):
        draw(errors, panel)
        pvalue = pvalue_text(row.p_value)
        relation = "" if pvalue.startswith("<") else "= "
        panel.set_title(f"{str(row.Index).capitalize()}: p {relation}{pvalue}", fontsize="medium")
    return axes


def _autocorrelation(errors: pd.Series, ax: Any) -> None:
    correlations, deviations = autocorrelations(errors.to_numpy())
    lags = 1 + np.arange(len(correlations))
    ax.fill_between(lags, -REACH * deviations, REACH * deviations, color=GREY, alpha=0.2, lw=0)
    ax.vlines(lags, 0, correlations, color=BLUE, linewidth=2)
    ax.set(xlabel="lag", ylabel="autocorrelation")
    ax.locator_params(axis="x", integer=True)


def _sizes(errors: pd.Series, ax: Any) -> None:
    times, window = as_drawn(errors.index, len(errors)), max(len(errors) // 10, 5)
    local = np.sqrt((errors**2).rolling(window, min_periods=1, center=True).mean())
    ax.plot(times, errors.abs().to_numpy(), ".", color=GREY, markersize=2)
    ax.plot(times, local.to_numpy(), color=BLUE)
    ax.axhline(1, color=GREY, linewidth=0.7, linestyle=":")
    ax.set_ylabel("size, and its moving\nroot mean square")
    time_axis(ax.xaxis, times)


def _quantiles(errors: pd.Series, ax: Any) -> None:
    ordered = np.sort(errors.dropna())
    normal = ndtri((np.arange(len(ordered)) + 0.5) / len(ordered))
    ax.plot(normal, normal, color=GREY, linewidth=0.7)
    ax.plot(normal, ordered, ".", color=BLUE, markersize=3)
    ax.set(xlabel="normal quantile", ylabel="standardised error")


def _errors(errors: pd.Series, ax: Any) -> None:
    times, values = as_drawn(errors.index, len(errors)), errors.to_numpy()
    seen = np.flatnonzero(~np.isnan(values))
    recent = seen[-n_recent(len(seen)) :]
    ax.plot(times, values, color=GREY, linewidth=0.6)
    ax.plot(times[recent], values[recent], ".", color=VERMILION)
    ax.axhline(0, color=GREY, linewidth=0.7, linestyle=":")
    ax.set_ylabel(f"standardised error,\nwith the last {len(recent)} marked")
    time_axis(ax.xaxis, times)
