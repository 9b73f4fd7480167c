"""Bootstrap distributions, a row for each estimator."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._validation.settings import check_levels
from ..memory._wrapping import label_of
from ._style import BLUE, COLOURS, VERMILION, axes_or_new, plain

BINS = 70


def bootstrap_distributions(
    correctors: Any, *, levels: ArrayLike = (0.8, 0.95), method: str = "normal", ax: Any = None
) -> Any:
    """Draw each corrector's replicates, its estimates and its intervals.

    Parameters
    ----------
    correctors : SieveBootstrapBiasCorrector, or a list or dict of them
        Fitted, such as those from ``compare(X, return_estimators=True)``.
    levels : sequence of float, default=(0.8, 0.95)
    method : {"normal", "basic", "percentile"}, default="normal"
        ``"percentile"`` gives the paper's figures, which show the uncorrected estimate alone.
    ax : Axes, optional
    """
    rows = _named(correctors)
    ax = axes_or_new(ax, height=1.7 + 0.6 * len(rows))
    edges = np.histogram_bin_edges(np.concatenate([fit.replicates_ for _, fit in rows]), BINS)
    for row, (_, fitted) in enumerate(rows):
        counts = np.histogram(fitted.replicates_, edges)[0]
        base = -row + 0.14
        heights = base + 0.66 * counts / counts.max()
        ax.stairs(heights, edges, baseline=base, fill=True, color=COLOURS[5], label="replicates")
        for rank, level in enumerate(sorted(check_levels(levels))):
            name = f"{100 * level:g}% {method} interval"
            style = {"color": BLUE, "linewidth": 4.5 / (1 + 2 * rank), "solid_capstyle": "butt"}
            ax.plot(fitted.conf_int(level, method), [-row, -row], label=name, **style)
        ax.plot(fitted.d_raw_, -row, "o", color="black", markerfacecolor="white", label="estimate")
        if method != "percentile":
            ax.plot(fitted.d_, -row, "D", color=VERMILION, markersize=5, label="bias-corrected")
    ax.set_yticks(-np.arange(len(rows)), [plain(name) for name, _ in rows])
    ax.set(xlabel="memory, d", ylim=(0.7 - len(rows), 0.9))
    entries = {name: handle for handle, name in zip(*ax.get_legend_handles_labels(), strict=True)}
    place = {"loc": "lower center", "bbox_to_anchor": (0.5, 1.0), "ncols": 3}
    ax.legend(entries.values(), entries.keys(), frameon=False, fontsize="small", **place)
    return ax


def _named(correctors: Any) -> list[tuple[Any, Any]]:
    if isinstance(correctors, Mapping):
        rows = list(correctors.items())
    else:
        fits = correctors if isinstance(correctors, list | tuple) else [correctors]
        rows = [(label_of(getattr(fit, "estimator_", fit)), fit) for fit in fits]
    if not rows or not all(hasattr(fit, "replicates_") for _, fit in rows):
        raise ValueError(
            "Pass fitted correctors: SieveBootstrapBiasCorrector().fit(X), or the dict from "
            "compare(X, return_estimators=True)."
        )
    return rows
