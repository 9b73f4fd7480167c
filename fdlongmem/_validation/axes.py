"""What a table's labels reveal: time out of order or with holes, or a table laid out wrongly."""

import re
import shlex
from typing import Any

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view
from scipy.ndimage import median_filter

from .._labels.calendars import LONGEST_HOLIDAY
from .._labels.timeline import as_times
from .._labels.times import is_time_label
from .._messages.advice import Phrase
from .._messages.warnings import warn
from .._numerics import Array

_TIME_NAME = re.compile(r"years?|date|time|index|unnamed: 0")
_CODE_NAME = re.compile(r"(^|[ _.])(id|code|fips|key|uid)$", re.IGNORECASE)
_HOLE_IN_STEPS = 3.5
_LASTING_STEPS, _OTHER_STEP = 11, 1.7


def label_text(label: Any) -> str:
    return str(label).removesuffix(" 00:00:00")


def check_time_index(index: pd.Index) -> None:
    """Refuse times that are out of order, and warn of a change of step or a long hole."""
    if len(index) < 2 or (isinstance(index, pd.RangeIndex) and index.step > 0):
        return
    if isinstance(index, pd.MultiIndex):
        return _check_levels(index)
    times = _as_times(index)
    if times is None:
        return
    steps = np.diff(times)
    forward = steps > np.zeros(1, steps.dtype)
    if not forward.all():
        raise ValueError(_out_of_order(index, int(forward.argmin())))
    if warn_of_a_new_step(index, steps):
        return
    at = int(steps.argmax())
    is_holiday = steps.dtype.kind == "m" and steps[at] <= LONGEST_HOLIDAY
    if steps[at] > _HOLE_IN_STEPS * np.median(steps) and not is_holiday:
        warn(
            f"The time index has a long gap, from {label_text(index[at])} to "
            f"{label_text(index[at + 1])}. Rows are treated as evenly spaced, so the hole acts as "
            "a jump: use the rows on one side of it."
        )


def warn_of_a_new_step(index: pd.Index, steps: Array) -> bool:
    """Warn if the usual step between rows changes for a lasting stretch; say whether it does."""
    steps = steps.astype(float)
    if len(steps) < 2 * _LASTING_STEPS or steps.max() < _OTHER_STEP * steps.min():
        return False
    usual = median_filter(steps, _LASTING_STEPS, mode="mirror")
    last = usual[-_LASTING_STEPS // 2]
    is_other = np.maximum(usual / last, last / usual) > _OTHER_STEP
    lasting = np.flatnonzero(sliding_window_view(is_other, _LASTING_STEPS).all(axis=1))
    if not len(lasting):
        return False
    old, near = usual[lasting[-1]], lasting[-1] + _LASTING_STEPS // 2
    is_new = np.abs(np.log(steps[near:] / last)) < np.abs(np.log(steps[near:] / old))
    when = label_text(index[near + int(is_new.argmax())])
    warn(
        f"The time step changes at {when}: the rows before it are {old / last:.3g} times as far "
        "apart as those after. Rows are treated as evenly spaced, so that would pass for memory or "
        "a season. Resample to the coarser step, or use one side, as with ",
        Phrase.of(f"X.loc[{when!r}:].", f"--from {shlex.quote(when)}."),
    )
    return True


def _out_of_order(index: pd.Index, at: int) -> str:
    return (
        f"The time index is out of order: {label_text(index[at + 1])} follows "
        f"{label_text(index[at])}. Rows must be sorted oldest first, one for each time: use "
        "X.sort_index(), and remove repeated or missing times. If the index is not time, "
        "use X.reset_index(drop=True)."
    )


def _check_levels(index: pd.MultiIndex) -> None:
    """Check the levels that are times, such as a year and a month, in either order."""
    levels = [_as_times(index.get_level_values(at)) for at in range(index.nlevels)]
    signs = [np.sign(np.diff(times).astype(float)) for times in levels if times is not None]
    is_whole = len(signs) == index.nlevels  # else a level that is text may tell rows apart
    wrong = []
    for ordered in (signs, signs[::-1]):
        direction = np.zeros(len(index) - 1)
        for sign in ordered:
            direction = np.where(direction == 0, sign, direction)
        wrong.append(~(direction > 0 if is_whole else direction >= 0))
    if wrong[0].any() and wrong[1].any():
        raise ValueError(_out_of_order(index, int(wrong[0].argmax())))


def _as_times(index: pd.Index) -> Array | None:
    times = as_times(index, wall_clock=False)
    if isinstance(times, pd.DatetimeIndex):
        return (times if times.tz is None else times.tz_convert(None)).to_numpy()
    return None if times is None else times.to_numpy(float, na_value=np.nan)


def warn_if_transposed(frame: pd.DataFrame) -> None:
    if frame.shape[1] > 2 and are_times(frame.columns) and not are_times(frame.index):
        warn(
            f"The table looks transposed: its columns, {label_text(frame.columns[0])} to "
            f"{label_text(frame.columns[-1])}, look like times. Curves need one row per time: ",
            Phrase.of("pass X.T, or to read_curves, ", "pass "),
            *({"transpose": True}, "."),
        )


def are_times(labels: pd.Index) -> bool:
    labels = labels.get_level_values(0)
    ends = (str(labels[0]).lower(), str(labels[-1]).lower())
    return all(map(is_time_label, ends))


def warn_of_time_columns(curves: Array, columns: pd.Index | None) -> None:
    if len(curves) < 3 or curves.shape[1] < 2:
        return
    names = range(curves.shape[1]) if columns is None else columns
    for position, first_step in enumerate(np.abs(curves[1] - curves[0]).tolist()):
        name = names[position]
        named = isinstance(name, str) and _TIME_NAME.fullmatch(name.strip().lower())
        if _holds_codes(name, curves[:, position]):
            warn(
                f"Column {name!r} looks like identifiers or coded dates, and is fitted as data. ",
                Phrase.of("Drop it, or make it the index.", "Name it with --time, or --skip it."),
            )
            return
        if named or first_step == 1:
            steps = np.diff(curves[:, position])
            steps *= np.sign(steps[0])
            if (steps > 0).all() and (named or np.median(steps) == 1):
                warn(
                    f"Column {name!r} looks like a year or row number, and as a value it would "
                    "swamp the estimate. ",
                    Phrase.of(
                        "Drop it, or make it the index with X.set_index().",
                        "Name it with --time, or --skip it.",
                    ),
                )
                return


def _holds_codes(name: Any, values: Array) -> bool:
    """Say whether whole numbers are named as identifiers, or spell dates such as 20240131."""
    if values[0] % 1 or values[-1] % 1:
        return False
    is_named = isinstance(name, str) and _CODE_NAME.search(name)
    digits = len(str(int(values[0]))) if 190_000 < values[0] < 22_000_000 else 0
    if not (is_named or digits in (6, 8)) or np.any(values % 1) or not np.ptp(values):
        return False
    if is_named:
        return True
    spelled = values[:: len(values) // 50 + 1].astype(int).astype(str)
    dates = pd.to_datetime(spelled, format="%Y%m%d"[: digits - 2], errors="coerce")
    return not dates.hasnans and (dates.is_monotonic_increasing or dates.is_monotonic_decreasing)
