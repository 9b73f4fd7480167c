"""A time that a user gives for an index, as in ``breaks=`` or ``--from``, read as that index is."""

import datetime
import re
from typing import Any

import numpy as np
import pandas as pd

from .._messages.advice import InputError
from .times import extent_of, has_offset, parse_times

_TICK = pd.Timedelta(microseconds=1)
_ISO_START = re.compile(r"\d{4}-?\d\d-?\d\d[T ]")


def span_of(label: Any, times: pd.Index, **spelling: Any) -> tuple[Any, Any] | None:
    """Return the first and last instants that a label names, on the scale and clock of `times`.

    The result is None if it is no such time. `spelling` is passed to the parser of files' times.
    """
    if not isinstance(times, pd.DatetimeIndex):
        number = _parsed(str(label))
        if not isinstance(number, int | float):
            return None
        return number, number + (1 - 1e-9) * str(label).isdecimal()
    if isinstance(label, pd.Period):
        return _on_the_clock(label.start_time, times), _on_the_clock(label.end_time, times)
    if isinstance(label, datetime.datetime | np.datetime64):
        return None if pd.isna(label) else (_on_the_clock(pd.Timestamp(label), times),) * 2
    text = str(label).strip()
    start = _parsed(text, **spelling)
    start = _parsed(text) if start is None and spelling else start
    if isinstance(start, int) and 1 <= start <= 9999:
        start = pd.Timestamp(start, 1, 1)
    elif start is None and _ISO_START.match(text):  # such as an hour with no minutes
        return span_of(pd.to_datetime(text, errors="coerce"), times)
    if not isinstance(start, pd.Timestamp):
        return None
    if f"{start.year:04}" not in text:  # two digits name the year nearest the index
        start += pd.DateOffset(years=100 * round((times[len(times) // 2].year - start.year) / 100))
    start = start.tz_localize("UTC") if has_offset(text) else start
    return _on_the_clock(start, times), _on_the_clock(start + extent_of(text), times) - _TICK


def _parsed(text: str, **spelling: Any) -> Any:
    try:
        return parse_times(pd.Series([text], dtype=object), **spelling).tolist()[0]
    except InputError:
        raise InputError(
            f"The time {text!r} is ambiguous: the day or the month may come first. Write it with "
            "the year first, as in 2020-03-01."
        ) from None
    except ValueError:
        return None


def _on_the_clock(time: pd.Timestamp, times: pd.DatetimeIndex) -> pd.Timestamp:
    """Put a time in the index's zone. An index with none holds UTC, as the readers give it."""
    if time.tz is not None:
        return time.tz_convert(times.tz)
    return time.tz_localize(times.tz, ambiguous=True, nonexistent="shift_forward")
