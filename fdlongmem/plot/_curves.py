"""The curves themselves."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .._labels.frames import Labels
from .._labels.provenance import quantity_of
from .._palette import BLUE
from .._validation.curves import check_curves
from ._style import as_drawn, axes_or_new, grid_axis, matplotlib, plain, time_axis

MOST_OPAQUE = 150  # curves; more are drawn fainter, so that the earlier ones show through
MOST_DRAWN = 600


def rainbow(
    X: ArrayLike, *, grid: ArrayLike | None = None, cmap: str = "viridis", ax: Any = None
) -> Any:
    """Draw the curves, coloured by time; of over 600, that many, evenly spread.

    Parameters
    ----------
    X : array-like of shape (n_curves, n_points)
        A DataFrame's labels name the axes. A scalar series is drawn against time.
    grid : array-like of shape (n_points,), optional
        Positions of the columns; by default those that their labels give.
    cmap : str, default="viridis"
    ax : Axes, optional

    Returns
    -------
    Axes

    Examples
    --------
    >>> from fdlongmem import plot
    >>> from fdlongmem.datasets import load_us_mortality
    >>> ax = plot.rainbow(load_us_mortality())
    """
    curves, labels = check_curves(X, allow_nan=True), Labels.of(X)
    ax, times = axes_or_new(ax), as_drawn(labels.rows, len(curves))
    ax.set_ylabel(plain(quantity_of(X)))
    if curves.shape[1] == 1:
        ax.plot(times, curves[:, 0], color=BLUE, linewidth=1)
        time_axis(ax.xaxis, times)
        return ax
    positions = grid_axis(ax, labels.columns, curves.shape[1], grid)
    is_dated = isinstance(times, pd.DatetimeIndex)
    shades = matplotlib("dates").date2num(times) if is_dated else times.to_numpy(float)
    drawn = np.linspace(0, len(curves) - 1, min(len(curves), MOST_DRAWN)).round().astype(int)
    lines = matplotlib("collections").LineCollection(
        np.stack(np.broadcast_arrays(positions, curves[drawn]), axis=-1),
        array=shades[drawn],
        cmap=cmap,
        linewidths=0.6,
        alpha=min(1, (MOST_OPAQUE / len(drawn)) ** 0.75),
    )
    ax.add_collection(lines)
    ax.autoscale_view()
    bar = ax.figure.colorbar(lines, ax=ax)
    bar.solids.set_alpha(1)
    time_axis(bar.ax.yaxis, times)
    return ax
