"""A number of rows, in the data's own unit of time."""

import numpy as np
import pandas as pd

from .containers import YEARS
from .timeline import as_times

DAYS = {
    "year": 365.25,
    "month": 30.44,
    "week": 7.0,
    "day": 1.0,
    "hour": 1 / 24,
    "minute": 1 / 1440,
    "second": 1 / 86400,
}
LONG = 3  # units, from which a duration is given in that unit


def days_a_row(index: pd.Index | None) -> float | None:
    """Return the mean time from row to row, if the rows have dates or years."""
    times = None if index is None else as_times(index)
    if times is None or len(times) < 2:
        return None
    step = (times[-1] - times[0]) / (len(times) - 1)
    if isinstance(times, pd.DatetimeIndex):
        return step / pd.Timedelta(days=1)
    is_named = "year" in str(getattr(index, "name", "")).lower()
    are_years = times.dtype.kind in "iuf" and YEARS[0] <= times[0] <= times[-1] <= YEARS[1]
    return float(step * DAYS["year"]) if is_named or are_years else None


def durations(rows: list[float], index: pd.Index | None) -> list[str]:
    """Return words for some numbers of rows, such as "3 months", each in a unit that suits it."""
    return [_duration(count, days_a_row(index)) for count in rows]


def _duration(count: float, days: float | None) -> str:
    if not np.isfinite(count):
        return "for ever"
    if days is None:
        name, number = "row", count
    elif 1.3 < days < 1.6 and count * days < LONG * DAYS["month"]:
        name, number = "trading day", count
    else:
        # The unit of the rows, or a longer one of which there are several.
        fitting = (
            name for name, one in DAYS.items() if days > 0.9 * one or count * days >= LONG * one
        )
        name = next(fitting, "second")
        number = count * days / DAYS[name]
    text = f"{float(f'{number:.{3 if number >= 100 else 2}g}'):,g}"
    return f"{text} {name}{'s' * (text != '1')}"
