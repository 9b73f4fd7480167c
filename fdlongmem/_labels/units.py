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
    "second": 1 / 86400,
}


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
    """Return words for some numbers of rows, such as "3 months", or "for ever"."""
    days = days_a_row(index)
    if days is None:
        name, factor = "row", 1.0
    elif 1.3 < days < 1.6:
        name, factor = "trading day", 1.0
    else:
        name = next((name for name, length in DAYS.items() if days > 0.9 * length), "second")
        factor = days / DAYS[name]
    texts = [f"{float(f'{count * factor:.3g}'):,g}" for count in rows]
    return [
        f"{text} {name}{'s' * (text != '1')}" if np.isfinite(count) else "for ever"
        for count, text in zip(rows, texts, strict=True)
    ]
