"""Figures for judging an estimate."""

from typing import Any

import numpy as np
import pandas as pd

from .._palette import BLUE, GREY, style_of
from ..diagnostics import functional_acf
from ..memory._wrapping import final_step, label_of
from ._style import axes_or_new, check_table, legend_below, matplotlib, plain


def acf(X: Any, max_lag: int | None = None, *, ax: Any = None, **options: Any) -> Any:
    """Draw the functional autocorrelation and its threshold.

    Parameters
    ----------
    X : array-like of shape (n_curves, n_points), or DataFrame
        The curves, or the table from `functional_acf`.
    max_lag : int, optional
    ax : Axes, optional
    **options
        Passed to `functional_acf`.

    Returns
    -------
    Axes

    Examples
    --------
    >>> from fdlongmem import plot
    >>> from fdlongmem.datasets import load_us_mortality
    >>> ax = plot.acf(load_us_mortality(), max_lag=30)
    """
    is_table = isinstance(X, pd.DataFrame) and list(X.columns) == ["acf", "threshold"]
    table, ax = X if is_table else functional_acf(X, max_lag, **options), axes_or_new(ax)
    ax.vlines(table.index, 0, table["acf"], color=GREY, linewidth=2)
    ax.plot(table["threshold"], color="black", linestyle="--", label="threshold for independence")
    ax.set(xlabel="lag", ylabel="functional autocorrelation", ylim=(0, 1.2 * table.max(axis=None)))
    ax.locator_params(axis="x", integer=True)
    ax.legend(frameon=False, loc="upper right")
    return ax


def periodogram(estimator: Any, *, ax: Any = None) -> Any:
    """Draw the log periodogram and the spectrum of a fitted spectral estimator or its corrector.

    Any differencing is undone, so that the slope at low frequencies is -2 d.

    Parameters
    ----------
    estimator : estimator
        Fitted, such as `LocalWhittle`, `LPWN` or `AutoMemory`.
    ax : Axes, optional

    Returns
    -------
    Axes

    Examples
    --------
    >>> from fdlongmem import LocalWhittle, plot
    >>> from fdlongmem.datasets import load_us_mortality
    >>> ax = plot.periodogram(LocalWhittle().fit(load_us_mortality()))
    """
    fitted, ax = fitted_with(estimator, "periodogram_", "LocalWhittle"), axes_or_new(ax)
    frequencies = fitted.frequencies_
    undifference = (2 * np.sin(frequencies / 2)) ** (-2 * fitted.n_diff_)
    ax.loglog(frequencies, fitted.periodogram_ * undifference, ".", color=GREY, label="periodogram")
    ax.loglog(frequencies, fitted.spectrum_ * undifference, **_fit_style(fitted))
    ax.set(xlabel="frequency (radians a row)", ylabel="power of the leading score (scaled)")
    return _with_plain_ticks(ax)


def fluctuations(estimator: Any, *, ax: Any = None) -> Any:
    """Draw a fitted `DFA`'s fluctuations against the block size, with the fitted line.

    Parameters
    ----------
    estimator : DFA
        Fitted.
    ax : Axes, optional

    Returns
    -------
    Axes

    Examples
    --------
    >>> from fdlongmem import DFA, plot
    >>> from fdlongmem.datasets import load_us_mortality
    >>> ax = plot.fluctuations(DFA().fit(load_us_mortality()))
    """
    fitted, ax = fitted_with(estimator, "fluctuations_", "DFA"), axes_or_new(ax)
    scales, values = fitted.scales_, fitted.fluctuations_
    line = np.polynomial.Polynomial.fit(np.log(scales), np.log(values), 1)
    ax.loglog(scales, values, "o", color=GREY, markersize=4, label="fluctuation")
    ax.loglog(scales, np.exp(line(np.log(scales))), **_fit_style(fitted))
    series = "differenced score" if fitted.n_diff_ else "leading score"
    ax.set(xlabel="block size", ylabel=f"fluctuation of the {series}")
    return _with_plain_ticks(ax)


def sensitivity(table: pd.DataFrame, *, ax: Any = None) -> Any:
    """Draw the table from `bandwidth_sensitivity`: d and its interval at each setting.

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
    >>> ax = plot.sensitivity(diagnostics.bandwidth_sensitivity(load_us_mortality()))
    """
    check_table(table, ["d", "interval"], "bandwidth_sensitivity")
    ax, (lower, upper) = axes_or_new(ax), table.filter(regex="^(lower|upper)_").columns
    if "bandwidth" in table:
        name, ticks = "bandwidth", [f"{value:g}" for value in table["bandwidth"]]
    else:
        name = "block sizes"
        ticks = table["min_scale"].astype(str) + "-" + table["max_scale"].astype(str)
    x = np.arange(len(table))
    band = f"{lower.removeprefix('lower_')}% interval"
    ax.fill_between(x, table[lower], table[upper], color=BLUE, alpha=0.2, linewidth=0, label=band)
    ax.plot(x, table["d"], "o-", color=BLUE, label="estimate")
    ax.set(xticks=x, xticklabels=ticks, xlabel=name, ylabel="memory, d")
    ax.legend(frameon=False)
    return ax


def fitted_with(estimator: Any, attribute: str, example: str = "AutoMemory") -> Any:
    step = final_step(estimator)
    if hasattr(step, "estimator_"):
        return fitted_with(step.estimator_, attribute, example)
    if not hasattr(step, attribute):
        raise ValueError(
            f"{type(step).__name__} has no {attribute}. Pass a fitted estimator, such as "
            f"{example}().fit(X)."
        )
    return step


def _fit_style(fitted: Any) -> dict[str, str]:
    name = label_of(fitted)
    return {"color": style_of(name)[0], "label": f"{plain(name)} fit, d = {fitted.d_:.2f}"}


def _with_plain_ticks(ax: Any) -> Any:
    ticker = matplotlib("ticker")
    for axis, (low, high) in [(ax.xaxis, ax.get_xlim()), (ax.yaxis, ax.get_ylim())]:
        axis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5) if high < 300 * low else (1,)))
        axis.set_major_formatter("{x:g}")
    ax.minorticks_off()
    legend_below(ax, ncols=2)
    return ax
