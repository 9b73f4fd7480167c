"""Estimates with their distributions and intervals, a row for each estimator."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._palette import GREY, style_of
from .._validation.settings import check_levels
from ..memory._wrapping import final_step, has_own_interval, label_of
from ._style import axes_or_new, draw_landmarks, legend_below, legend_entries, matplotlib, plain

BINS = 60
BASE, HEIGHT = 0.14, 0.62  # of a distribution, above its row
VISIBLE = 0.002  # of a posterior's peak


def bootstrap_distributions(
    correctors: Any, *, levels: ArrayLike = (0.8, 0.95), method: str = "normal", ax: Any = None
) -> Any:
    """Draw each estimator's replicates or posterior, its estimates and its intervals.

    Parameters
    ----------
    correctors : SieveBootstrapBiasCorrector or AutoMemory, or a list or dict of them
        Fitted, such as those from ``compare(X, return_estimators=True)``.
    levels : sequence of float, default=(0.8, 0.95)
    method : {"normal", "basic", "percentile"}, default="normal"
        ``"percentile"`` gives the paper's figures, which show the uncorrected estimate alone.
    ax : Axes, optional

    Returns
    -------
    Axes

    Examples
    --------
    >>> from fdlongmem import SieveBootstrapBiasCorrector, plot
    >>> from fdlongmem.datasets import load_us_mortality
    >>> fitted = SieveBootstrapBiasCorrector(random_state=0).fit(load_us_mortality())
    >>> ax = plot.bootstrap_distributions(fitted)
    """
    rows, levels = _named(correctors), sorted(check_levels(levels))
    ax = axes_or_new(ax, height=1.7 + 0.6 * len(rows))
    replicates = [fit.replicates_ for _, fit in rows if hasattr(fit, "replicates_")]
    edges = np.histogram_bin_edges(np.concatenate(replicates) if replicates else [], BINS)
    for row, (name, fitted) in enumerate(rows):
        colour, is_resampled = style_of(name)[0], hasattr(fitted, "replicates_")
        _draw_distribution(ax, fitted, edges, BASE - row, colour)
        for rank, level in enumerate(levels):
            limits = fitted.conf_int(level, method) if is_resampled else fitted.conf_int(level)
            style = {"color": colour, "linewidth": 4.5 / (1 + 2 * rank), "solid_capstyle": "butt"}
            ax.plot(limits, [-row, -row], label=f"{100 * level:g}% interval", **style)
        d = fitted.d_raw_ if is_resampled else fitted.d_
        ax.plot(d, -row, "o", color="black", markerfacecolor="white", label="estimate")
        if is_resampled and method != "percentile":
            ax.plot(fitted.d_, -row, "D", color="black", markersize=4, label="bias-corrected")
    draw_landmarks(ax.axvline)
    ax.set_yticks(-np.arange(len(rows)), [plain(name) for name, _ in rows])
    ax.set(xlabel="memory, d", ylim=(0.7 - len(rows), 0.9))
    entries = legend_entries(ax)
    shapes = dict.fromkeys(
        "replicates" if hasattr(f, "replicates_") else "posterior" for _, f in rows
    )
    entries[" or ".join(shapes)] = matplotlib("patches").Patch(alpha=0.35)
    legend_below(ax, entries.values(), entries.keys())
    for handle, name in zip(ax.get_legend().legend_handles, entries, strict=True):
        if name not in ("estimate", "bias-corrected"):
            handle.set_color(GREY)
    return ax


def _draw_distribution(ax: Any, fitted: Any, edges: Any, base: float, colour: str) -> None:
    style = {"color": colour, "alpha": 0.35, "linewidth": 0}
    if hasattr(fitted, "replicates_"):
        counts = np.histogram(fitted.replicates_, edges)[0]
        ax.stairs(base + HEIGHT * counts / counts.max(), edges, baseline=base, fill=True, **style)
    elif hasattr(fitted, "posterior_"):
        density = fitted.posterior_ / fitted.posterior_.max()
        ax.fill_between(density.index, base, base + HEIGHT * density, density > VISIBLE, **style)


def _named(correctors: Any) -> list[tuple[Any, Any]]:
    if isinstance(correctors, Mapping):
        rows = list(correctors.items())
    else:
        fits = correctors if isinstance(correctors, list | tuple) else [correctors]
        rows = [(label_of(getattr(fit, "estimator_", fit)), fit) for fit in fits]
    rows = [(name, final_step(fit)) for name, fit in rows]
    drawable = [hasattr(fit, "replicates_") or has_own_interval(fit) for _, fit in rows]
    if not rows or not all(drawable) or not all(hasattr(fit, "d_") for _, fit in rows):
        raise ValueError(
            "Pass fitted correctors: SieveBootstrapBiasCorrector().fit(X), or the dict from "
            "compare(X, return_estimators=True)."
        )
    return rows
