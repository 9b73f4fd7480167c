"""Figures for judging an estimate."""

from typing import Any

import numpy as np
import pandas as pd

from ..diagnostics import functional_acf
from ..memory._wrapping import final_step, label_of
from ._style import BLUE, GREY, VERMILION, axes_or_new, check_table, plain


def acf(X: Any, max_lag: int | None = None, *, ax: Any = None, **options: Any) -> Any:
    """Draw the functional autocorrelation and its threshold.

    `X` is curves, passed with `max_lag` and `options` to `functional_acf`, or that table itself.
    """
    is_table = isinstance(X, pd.DataFrame) and list(X.columns) == ["acf", "threshold"]
    table, ax = X if is_table else functional_acf(X, max_lag, **options), axes_or_new(ax)
    ax.vlines(table.index, 0, table["acf"], color=BLUE, linewidth=2)
    ax.plot(table["threshold"], color=VERMILION, linestyle="--", label="threshold for independence")
    ax.set(xlabel="lag", ylabel="functional autocorrelation", ylim=(0, 1.2 * table.max(axis=None)))
    ax.locator_params(axis="x", integer=True)
    ax.legend(frameon=False, loc="upper right")
    return ax


def periodogram(estimator: Any, *, ax: Any = None) -> Any:
    """Draw the log periodogram and the spectrum of a fitted spectral estimator or its corrector."""
    fitted, ax = _having(estimator, "periodogram_", "LocalWhittle"), axes_or_new(ax)
    ax.loglog(fitted.frequencies_, fitted.periodogram_, ".", color=GREY, label="periodogram")
    ax.loglog(fitted.frequencies_, fitted.spectrum_, color=BLUE, label=_fit_label(fitted))
    ax.set(xlabel="frequency (radians)", ylabel=f"power of the {_series_name(fitted)}")
    ax.legend(frameon=False)
    return ax


def fluctuations(estimator: Any, *, ax: Any = None) -> Any:
    """Draw a fitted `DFA`'s fluctuations against the block size, with the fitted line."""
    fitted, ax = _having(estimator, "fluctuations_", "DFA"), axes_or_new(ax)
    scales, values = fitted.scales_, fitted.fluctuations_
    line = np.polynomial.Polynomial.fit(np.log(scales), np.log(values), 1)
    ax.loglog(scales, values, "o", color=GREY, markersize=4, label="fluctuation")
    ax.loglog(scales, np.exp(line(np.log(scales))), color=BLUE, label=_fit_label(fitted))
    ax.set(xlabel="block size", ylabel=f"fluctuation of the {_series_name(fitted)}")
    ax.legend(frameon=False)
    return ax


def sensitivity(table: pd.DataFrame, *, ax: Any = None) -> Any:
    """Draw the table from `bandwidth_sensitivity`: d and its interval at each setting."""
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


def _having(estimator: Any, attribute: str, example: str) -> Any:
    step = final_step(estimator)
    if hasattr(step, "estimator_"):
        return _having(step.estimator_, attribute, example)
    if not hasattr(step, attribute):
        raise ValueError(
            f"{type(step).__name__} has no {attribute}. Pass a fitted estimator, such as "
            f"{example}().fit(X)."
        )
    return step


def _fit_label(fitted: Any) -> str:
    return f"{plain(label_of(fitted))} fit, d = {fitted.d_:.2f}"


def _series_name(fitted: Any) -> str:
    return "differenced score" if fitted.n_diff_ else "leading score"
