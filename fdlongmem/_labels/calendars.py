"""What a list of dates shows of its calendar, which need not be the same throughout."""

import numpy as np
import pandas as pd

from .._numerics import Array

SHORTEST_MONTH = 27
MONTH_SHIFTS = (0, 4, -4)  # days; London's month starts fall in the month before, in UTC
LONGEST_HOLIDAY = np.timedelta64(14, "D")
RECENT_ROWS = 60
SLOTS = {"year": 12, "week": 7, "day": 24}
TURNS_IN_AN_ERA = {"year": 3, "week": 8, "day": 8}
MOST_ERAS = 12
SATURDAY = 5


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


def _has_days_off(times: pd.DatetimeIndex) -> bool:
    """Say whether some weekday is mostly absent. One absent Tuesday is a hole, and no custom."""
    seen = times.tz_localize(None).normalize().unique()
    spanned = np.bincount(pd.date_range(seen[0], seen[-1]).day_of_week, minlength=7)
    shares = np.bincount(seen.day_of_week, minlength=7) / np.maximum(spanned, 1)
    can_tell = spanned >= np.where(np.arange(7) >= SATURDAY, 1, 2)
    return bool((can_tell & (shares <= shares.max() / 2)).any())


def runs_round_the_clock(times: pd.DatetimeIndex) -> bool:
    """Say whether every weekday is about as usual as the others, and so is every time of day."""
    days = np.median(np.diff(times.values)) / np.timedelta64(1, "D")
    by_hour = np.bincount(times.hour, minlength=24)
    n_usual_hours = np.count_nonzero(by_hour > by_hour.max() / 2)
    has_every_hour = days >= 1 or n_usual_hours >= min(round(1 / days), 24)
    return bool(has_every_hour) and not _has_days_off(times)


def with_long_holes_filled(index: pd.Index, times: pd.DatetimeIndex) -> pd.Index | None:
    """Return working days with those of any hole that is longer than a holiday; else None."""
    holes = np.flatnonzero(np.diff(times.values) > LONGEST_HOLIDAY)
    if not len(holes):
        return None
    pieces = [pd.date_range(times[at], times[at + 1], inclusive="neither") for at in holes]
    pieces = [
        days[recent_weekdays(times[: at + 1])[days.day_of_week]]
        for at, days in zip(holes, pieces, strict=True)
    ]
    whole = times.append(pieces).sort_values().rename(index.name)
    return whole.to_period(index.freq) if isinstance(index, pd.PeriodIndex) else whole
