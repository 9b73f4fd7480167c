"""The rows that `update` is given, placed after those that a model has."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._labels.containers import as_table
from .._labels.frames import Labels
from .._labels.timeline import Timeline
from .._messages.warnings import warn
from .._numerics import Array
from .curves import check_new_curves
from .placement import place

STALE_FROM = 0.25  # the rows taken in since the fit, over those that were fitted


class LaterRows(NamedTuple):
    start: int  # the first one's number
    curves: Array  # with a row of NaN at each skipped time
    labels: Labels  # of the earlier rows and these
    given: Array  # the rows of X that these came from, and where they are among these
    places: Array

    def regressors(self, of_given: Array) -> Array:
        values = np.zeros((len(of_given), len(self.curves)))
        values[:, self.places] = of_given[:, self.given]
        return values


def later_rows(X: Any, model: Any, history: Array, labels: Labels, takes_gaps: bool) -> LaterRows:
    """Place X. Rows that the model has are passed over, but for a last one that it saw in part."""
    X, length = as_table(X), len(history)
    curves, index = check_new_curves(model, X, allow_nan=takes_gaps), Labels.of(X).rows
    timeline = Timeline(labels.rows, length)
    rows = place(curves, index, history, timeline)
    is_fuller = (rows == length - 1) & (np.isnan(history[-1]) & ~np.isnan(curves)).any(axis=1)
    given = (rows >= length) | is_fuller
    if not given.any():
        raise ValueError("X has no rows after those that the model has seen. Pass later rows.")
    start = min(int(rows[given][0]), length)
    later = np.full((rows[-1] + 1 - start, curves.shape[1]), np.nan)
    later[rows[given] - start] = curves[given]
    if start < length:
        later[0] = np.where(np.isnan(later[0]), history[-1], later[0])
    if np.isnan(later).any() and not takes_gaps:
        raise ValueError(
            f"X skips some times after the rows that {type(model).__name__} has seen, and it takes "
            "no gaps. Pass every later row, or use FARFIMA()."
        )
    added = rows[rows >= length] - length
    own = index[rows >= length] if index is not None and _has_times(index, timeline) else None
    return LaterRows(start, later, _extended(labels, added, own), given, rows[given] - start)


def warn_if_stale(n_fitted: int, n_now: int) -> None:
    if n_now - n_fitted > STALE_FROM * n_fitted:
        warn(
            f"A refit is due: the model was fitted to {n_fitted:,} rows, and has since taken in "
            f"{n_now - n_fitted:,} more without estimating anything again. Call fit on them all."
        )


def _has_times(index: pd.Index, timeline: Timeline) -> bool:
    counts_rows = isinstance(index, pd.RangeIndex) and index.start == 0
    is_like = timeline.has_labels and timeline.rows_of(index) is not None
    return is_like and not (counts_rows or index.name == "horizon")


def _extended(labels: Labels, steps: Array, own: pd.Index | None) -> Labels:
    """Add the labels of the rows that are so many steps on, and of any that are skipped."""
    if labels.rows is None or not len(steps):
        return labels
    count = int(steps[-1]) + 1
    if own is None or len(own) < count:
        following = Timeline(labels.rows, len(labels.rows)).following(count)
        if following is None:
            return labels._replace(rows=pd.RangeIndex(len(labels.rows) + count))
        own = following
    return labels._replace(rows=labels.rows.append(own).rename(labels.rows.name))
