"""What a table's labels reveal: time out of order or with holes, or a table laid out wrongly."""

import re
from typing import Any

import numpy as np
import pandas as pd

from .._labels.times import looks_like_date, parse_times
from .._numerics import Array
from .warn import warn

_TIME_NAME = re.compile(r"years?|date|time|index|unnamed: 0")
_YEAR_LABEL = re.compile(r"x?(1[5-9]|20)\d\d(\.0)?")
_LONGEST_HOLIDAY = np.timedelta64(14, "D")
_HOLE_IN_STEPS = 3.5


def label_text(label: Any) -> str:
    return str(label).removesuffix(" 00:00:00")


def check_time_index(index: pd.Index) -> None:
    """Refuse times that are out of order, and warn of a long hole."""
    if len(index) < 2 or (isinstance(index, pd.RangeIndex) and index.step > 0):
        return
    times = _as_times(index)
    if times is None:
        return
    steps = np.diff(times)
    forward = steps > np.zeros(1, steps.dtype)
    if not forward.all():
        at = int(forward.argmin())
        raise ValueError(
            f"The time index is out of order: {label_text(index[at + 1])} follows "
            f"{label_text(index[at])}. Rows must be sorted oldest first, one for each time: use "
            "X.sort_index(), and remove repeated or missing times. If the index is not time, "
            "use X.reset_index(drop=True)."
        )
    at = int(steps.argmax())
    is_holiday = steps.dtype.kind == "m" and steps[at] <= _LONGEST_HOLIDAY
    if steps[at] > _HOLE_IN_STEPS * np.median(steps) and not is_holiday:
        warn(
            f"The time index has a long gap, from {label_text(index[at])} to "
            f"{label_text(index[at + 1])}. Rows are treated as evenly spaced, so the hole acts as "
            "a jump: use the rows on one side of it."
        )


def _as_times(index: pd.Index) -> Array | None:
    if isinstance(index, pd.PeriodIndex):
        index = index.to_timestamp()
    elif not isinstance(index, pd.MultiIndex) and index.dtype.kind == "O":
        labels = pd.Series(index.map(str), dtype=object)
        try:
            index = parse_times(labels)
        except ValueError:
            return None
    if isinstance(index, pd.DatetimeIndex):
        return (index if index.tz is None else index.tz_convert(None)).to_numpy()
    return index.to_numpy(float, na_value=np.nan) if index.dtype.kind in "iuf" else None


def warn_if_transposed(frame: pd.DataFrame) -> None:
    if frame.shape[1] > 2 and _are_times(frame.columns) and not _are_times(frame.index):
        warn(
            f"The table looks transposed: its columns, {label_text(frame.columns[0])} to "
            f"{label_text(frame.columns[-1])}, look like times. Curves need one row per time: "
            "pass X.T, or transpose=True to read_curves."
        )


def _are_times(labels: pd.Index) -> bool:
    ends = (str(labels[0]).lower(), str(labels[-1]).lower())
    return all(_YEAR_LABEL.fullmatch(end) or looks_like_date(end) for end in ends)


def warn_of_time_columns(curves: Array, columns: pd.Index | None) -> None:
    if len(curves) < 3 or curves.shape[1] < 2:
        return
    names = range(curves.shape[1]) if columns is None else columns
    for position, first_step in enumerate(np.abs(curves[1] - curves[0]).tolist()):
        name = names[position]
        named = isinstance(name, str) and _TIME_NAME.fullmatch(name.strip().lower())
        if named or first_step == 1:
            steps = np.diff(curves[:, position])
            steps *= np.sign(steps[0])
            if (steps > 0).all() and (named or np.median(steps) == 1):
                warn(
                    f"Column {name!r} looks like a year or row number, and as a value it would "
                    "swamp the estimate. Drop it, or make it the index with X.set_index()."
                )
                return
