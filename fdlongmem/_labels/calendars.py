"""What a list of dates shows of its calendar, which need not be the same throughout."""

import numpy as np
import pandas as pd

from .._numerics import Array

SHORTEST_MONTH = 27
MONTH_SHIFTS = (0, 4, -4)  # days; London's month starts fall in the month before, in UTC
RECENT_ROWS = 60
SLOTS = {"year": 12, "week": 7, "day": 24}
TURNS_IN_AN_ERA = {"year": 3, "week": 8, "day": 8}
MOST_ERAS = 12


def month_numbers(times: pd.DatetimeIndex, shift: int) -> Array:
    shifted = times.tz_localize(None) + pd.Timedelta(days=shift)
    return (12.0 * shifted.year + shifted.month).to_numpy()


def month_shift(times: pd.DatetimeIndex, steps_in_days: Array) -> int | None:
    """Return the shift that gives each row its own month, or None if rows are not months apart.

    Calendar months, quarters and years vary in length, so a fixed step in days is none of them.
    """
    usual = np.median(steps_in_days)
    is_fixed = np.mean(np.abs(steps_in_days - usual) < 0.1) > 0.9 and np.ptp(times.day) > 0
    if usual < SHORTEST_MONTH or (is_fixed and not times.is_month_end.all()):
        return None
    steps = {shift: np.diff(month_numbers(times, shift)) for shift in MONTH_SHIFTS}
    best = min(steps, key=lambda shift: np.sum(steps[shift] != np.median(steps[shift])))
    return best if steps[best].min() > 0 else None


def recent_weekdays(times: pd.DatetimeIndex) -> Array:
    """Say which weekdays, from Monday, are usual among the latest rows."""
    counts = np.bincount(times[-RECENT_ROWS:].day_of_week, minlength=7)
    return counts > counts.max() / 3


def has_eras(name: str, phase: Array, period: float) -> bool:
    """Say whether a part of a season, such as Saturday, occurs in some stretches and not others."""
    n_eras = int(min(len(phase) / (TURNS_IN_AN_ERA[name] * period), MOST_ERAS))
    if n_eras < 2:
        return False
    slots = (phase % 1 * SLOTS[name] + 1e-6).astype(int) % SLOTS[name]
    eras = np.arange(len(phase)) * n_eras // len(phase)
    counts = np.bincount(eras * SLOTS[name] + slots, minlength=n_eras * SLOTS[name])
    occurs = counts.reshape(n_eras, -1) > 0
    return bool((occurs != occurs[0]).any())
