"""Where new curves stand in time, relative to those that a model was fitted on."""

import numpy as np
import pandas as pd

from .._labels.timeline import Timeline
from .._numerics import Array
from .axes import label_text
from .limits import check_cells

ROUNDING = 0.25  # of a typical step: how far a copy of a training row may be from it
FEWEST_TO_RECOGNISE = 5  # values, where no labels say which rows they are


def place(curves: Array, index: pd.Index | None, history: Array, timeline: Timeline) -> Array:
    """Return each row's number, counting the training rows from 0.

    Without time labels, curves that start as the training ones do are those, and others follow.
    """
    counts_rows = isinstance(index, pd.RangeIndex) and index.start == 0
    is_steps = index is not None and index.name == "horizon"
    has_times = index is not None and Timeline(index, len(index)).has_labels
    if index is None or counts_rows or is_steps or not (has_times and timeline.has_labels):
        shared = min(len(curves), len(history))
        is_few = curves[:shared].size < FEWEST_TO_RECOGNISE
        are_same = _are_same(
            curves[:shared], history[:shared], history, 1e-9 if is_few else ROUNDING
        )
        return np.arange(len(curves)) + (0 if are_same.all() and curves.size > 1 else len(history))
    rows = _rows_by_label(index, timeline)
    inside = rows < len(history)
    if not (are_same := _are_same(curves[inside], history[rows[inside]], history, ROUNDING)).all():
        when = label_text(index[are_same.argmin()])
        raise ValueError(
            f"X contradicts the training curves: its values at {when} are not those that were "
            "fitted. Fit again on the revised curves, or pass later rows."
        )
    check_cells(int(rows[-1]) * history.shape[1], "The span up to X", "Check its time labels.")
    return rows


def _are_same(rows: Array, fitted: Array, history: Array, tolerance: float) -> Array:
    seen = history[~np.isnan(history).any(axis=1)]
    step = np.abs(np.diff(seen, axis=0)).mean() if len(seen) > 1 else 0.0
    return ~(np.abs(rows - fitted).mean(axis=1) > tolerance * step)  # a missing row fits any


def _rows_by_label(index: pd.Index, timeline: Timeline) -> Array:
    span = f"{label_text(timeline.index[0])} to {label_text(timeline.index[-1])}"
    places, last = timeline.rows_of(index), len(timeline) - 1
    if places is None:
        raise ValueError(
            f"X's labels, such as {label_text(index[0])}, are of another kind than the training "
            f"curves', {span}. Give both the same kind of index."
        )
    inside = places[places <= last + 1e-6]
    if (strays := (inside < -1e-6) | (np.abs(inside - inside.round()) > 1e-6)).any():
        raise ValueError(
            f"X has a row at {label_text(index[strays.argmax()])}, which is neither one of the "
            f"training curves, {span}, nor after them. Leave it out, or fit again with it."
        )
    steps = np.diff(places[len(inside) :], prepend=last)
    steps = np.where(steps <= timeline.longest_usual_step + 1e-6, 1, steps.round().clip(1, 1e15))
    return np.append(inside.round(), last + np.cumsum(steps)).astype(int)
