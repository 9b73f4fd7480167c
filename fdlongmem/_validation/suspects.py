"""Values and columns that would decide an estimate though they are no part of the curves."""

import numpy as np
import pandas as pd

from .._labels.grid import gives_grid
from .._labels.times import is_month_or_quarter
from .._messages.advice import Phrase
from .._messages.text import listing
from .._messages.warnings import warn
from .._numerics import Array
from .codes import missing_value_codes

SAMPLED_STEPS = 256
MOST_ODD = 12
DECIDES = 0.9  # of the leading component's squared length
OTHER_UNITS = 25  # the ratio of sizes beyond which columns are not one curve
WITH_THEIR_LEVEL = 8  # the ratio that is enough when the steps and the levels both show it
_SUMS = ("total", "all", "sum", "mean", "av", "ann", "year", "median", "min", "max", "count")


def warn_of_codes(curves: Array) -> None:
    for code, cells in missing_value_codes(curves):
        warn(
            f"The value {code:g}, in {cells.sum():,} cells, lies far outside the others and is "
            "fitted as data. If it is a code for a gap, ",
            Phrase.of("set it to NaN and use CurveImputer.", f"pass --na-values={code:g}."),
        )


def warn_of_labels(values: Array, names: list[str]) -> None:
    """Warn of a first column that names blocks of rows, and a second that counts within each."""
    if values.shape[1] < 4 or len(values) < MOST_ODD or (values[:, :2] % 1 != 0).any():
        return
    blocks, counts = np.diff(values[:, :2], axis=0).T
    within = counts[blocks == 0]
    if len(within) > len(counts) / 2 and within[0] > 0 and not np.ptp(within):
        warn(
            f"Columns {names[0]} and {names[1]} look like labels, not data: the first names blocks "
            "of rows, and the second counts within each. The rows may not be successive curves. "
            "Rearrange the file to one row for each time."
        )


def warn_of_odd_columns(curves: Array, columns: pd.Index | None, component: Array) -> None:
    """Warn of a few columns that move on another scale, or that the labels set apart."""
    if curves.shape[1] < 2:
        return
    names = list(range(curves.shape[1])) if columns is None else columns.tolist()
    rows = np.arange(0, len(curves) - 1, len(curves) // SAMPLED_STEPS + 1)
    steps = np.abs(curves[rows + 1] - curves[rows]).mean(axis=0)
    levels = np.abs(curves[rows]).mean(axis=0)
    if len(odd := _deciding(steps, levels, component)):
        cause = "moves on a far larger scale than the rest, as if in other units, and decides d"
    elif len(odd := _off_the_grid(names, levels)):
        cause = "does not belong with the rest, so the columns do not look like one curve"
    else:
        return
    if len(odd) > MOST_ODD:  # so many are a part of the curves
        return
    labels = [names[at] for at in odd]
    warn(
        f"Column {listing(map(repr, labels), 4)} {cause}. Drop it, as ",
        {"skip": labels},
        " does in reading a file, or analyse it alone.",
    )


def _deciding(steps: Array, levels: Array, component: Array) -> Array:
    order = np.argsort(-steps)[: np.count_nonzero(steps)]
    shares = np.cumsum(component[order] ** 2) / np.sum(component**2)
    for count in range(1, min(max(len(steps) // 5, 2), len(order) - 1) + 1):
        top, rest = order[:count], order[count:]
        ratio = steps[top].min() / steps[rest].max()
        level_too = levels[top].min() > WITH_THEIR_LEVEL * levels[rest].max()
        if shares[count - 1] > DECIDES and ratio > (WITH_THEIR_LEVEL if level_too else OTHER_UNITS):
            return np.sort(top)
    return order[:0]


def _off_the_grid(names: list, levels: Array) -> Array:
    """Return a few columns such as Total among grid points, or named ones of another size."""
    if not all(isinstance(name, str) for name in names):
        return np.empty(0, int)
    is_point = np.array([is_month_or_quarter(name) or gives_grid([name]) for name in names])
    if is_point.mean() >= 0.75:
        is_sum = [name.strip().lower().startswith(_SUMS) for name in names]
        return np.flatnonzero(~is_point & is_sum)
    typical = np.sort(levels)[(len(levels) - 1) // 2]
    is_apart = (levels > OTHER_UNITS * typical) | (levels < typical / OTHER_UNITS)
    return np.flatnonzero(is_apart & (levels > 0) & (typical > 0))
