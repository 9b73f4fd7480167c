"""A table's rows in time: their calendar, the place of any other label, and the rows to come."""

from typing import Any

import numpy as np
import pandas as pd

from .._numerics import Array
from .._numerics.waves import MOST_HARMONICS, Season
from .calendars import (
    SHORTEST_MONTH,
    has_eras,
    month_numbers,
    month_shift,
    recent_weekdays,
    runs_round_the_clock,
    with_long_holes_filled,
)
from .given_times import span_of
from .times import parse_times

DAYS_IN = {"year": 365.2425, "week": 7.0, "day": 1.0}
MOST_SKIPPED = 0.5  # of the rows; a sparser index is not a regular one with holes
ROWS_TO_SHOW_A_WEEKEND = 10
_A_MONDAY = np.datetime64("1970-01-05")


def as_times(index: pd.Index, wall_clock: bool = True) -> pd.Index | None:
    """Return the labels as timestamps or numbers, or None if they are neither."""
    if isinstance(index, pd.MultiIndex):
        return None
    if isinstance(index, pd.CategoricalIndex):
        index = pd.Index(np.asarray(index))
    if isinstance(index, pd.PeriodIndex):
        return index.to_timestamp()
    if index.dtype.kind == "M":
        return index if isinstance(index, pd.DatetimeIndex) else pd.DatetimeIndex(index.tolist())
    if index.dtype.kind == "m":
        return pd.Index(pd.TimedeltaIndex(index.tolist()).total_seconds())
    if index.dtype.kind in "iuf":
        return index
    try:
        return parse_times(pd.Series(index.map(str), dtype=object), wall_clock=wall_clock)
    except ValueError:
        return None


class Timeline:
    """Row labels on a scale of ticks that is even: months, working days, days or their own unit."""

    # For timelines that were pickled without them.
    _month_shift = 0
    _allows_for_eras = False

    def __init__(self, index: pd.Index | None, length: int) -> None:
        times = None if index is None else as_times(index)
        self.has_labels = times is not None
        self.index = index if self.has_labels and index is not None else pd.RangeIndex(length)
        self._times = self.index if times is None else times
        self.is_dated = isinstance(self._times, pd.DatetimeIndex)
        self._in_months, self._weekdays, self._days_a_row = False, None, np.nan
        if self.is_dated and length > 1:
            steps = np.diff(_days(self._times))
            self._days_a_row, shift = float(np.median(steps)), month_shift(self._times, steps)
            self._in_months, self._month_shift = shift is not None, shift or 0
            self._allows_for_eras = True
            worked = np.bincount(self._times.day_of_week, minlength=7) > 0
            if self._days_a_row == 1 and length >= ROWS_TO_SHOW_A_WEEKEND and not worked.all():
                self._weekdays = worked

    def __len__(self) -> int:
        return len(self.index)

    @property
    def is_in_months(self) -> bool:
        return self._in_months

    def rows_of(self, index: pd.Index) -> Array | None:
        """Return where labels fall, in rows from the first; None if they are of another kind."""
        times = as_times(index)
        if times is None or isinstance(times, pd.DatetimeIndex) != self.is_dated:
            return None
        if self.is_dated and self._times.tz is not None and times.tz is None:
            times = times.tz_localize(self._times.tz, ambiguous=True, nonexistent="shift_forward")
        ticks, own = self._ticks(times), self._ticks(self._times)
        beyond = ticks - np.clip(ticks, own[0], own[-1])
        rows_a_tick = (len(own) - 1) / (own[-1] - own[0]) if len(own) > 1 else 1
        return np.interp(ticks, own, np.arange(len(own))) + beyond * rows_a_tick

    def row_from(self, label: Any) -> float | None:
        """Return the place of one label, however it is written; None if it is no such time."""
        if self.index.dtype == object and isinstance(label, str) and label in self.index:
            return float(np.argmax(self.index == label))
        if self.index.dtype.kind == "m":
            label = pd.to_timedelta(label, errors="coerce").total_seconds()
        span = span_of(label, self._times)
        rows = None if span is None else self.rows_of(pd.Index([span[0]]))
        return None if rows is None else float(rows[0])

    def without_holes(self) -> pd.Index | None:
        """Return the labels with any skipped times put back; else None.

        Weekends, holidays and nights are not skipped times. So where some weekdays or hours are
        never worked, only a long hole among days is filled, with its working days.
        """
        if not self.has_labels or len(self) < 3:
            return None
        if self._days_a_row < DAYS_IN["week"] and not runs_round_the_clock(self._times):
            return (
                with_long_holes_filled(self.index, self._times) if self._days_a_row == 1 else None
            )
        steps = np.diff(self._ticks(self._times)) / (self._step or 1)
        is_regular = steps.min() > 0.5 and np.abs(steps - steps.round()).max() < 0.05
        count = 1 + int(steps.round().sum()) if is_regular else 0
        if not len(self) < count <= len(self) / (1 - MOST_SKIPPED):
            return None
        parts = np.split(np.arange(len(self)), 1 + np.flatnonzero(steps > 1.5))
        skipped = (steps[steps > 1.5].round() - 1).astype(int).tolist()
        pieces = [self._times[parts[0]]]
        for part, size in zip(parts[1:], skipped, strict=True):
            pieces += [self._after(pieces[-1][-1], size), self._times[part]]
        whole = pieces[0].append(pieces[1:]).rename(self.index.name)
        return whole.to_period(self.index.freq) if isinstance(self.index, pd.PeriodIndex) else whole

    def _after(self, time: Any, count: int) -> pd.Index:
        if self.is_dated:
            return pd.date_range(time, periods=count + 1, freq=self._offset())[1:]
        return pd.Index(time + self._step * np.arange(1, count + 1)).astype(self._times.dtype)

    @property
    def longest_usual_step(self) -> float:
        """In rows. It is above 1 where holidays make the steps uneven."""
        steps = np.diff(self._ticks(self._times))
        return float(np.quantile(steps, 0.99, method="lower") / steps.mean()) if len(steps) else 1.0

    @property
    def has_holes(self) -> bool:
        """Whether rows are missing. Days do not count, since holidays leave them out."""
        steps = np.diff(self._ticks(self._times))
        return self._days_a_row != 1 and bool(np.any(steps > 1.5 * self._step))

    def seasons(self, index: pd.Index | None = None) -> dict[str, Season]:
        """Return the seasons that these rows are frequent enough to show, at `index` if given."""
        own = self._phases(self._times)
        phases = own if index is None else self._phases(as_times(index))
        seasons = {}
        for name, (phase, period) in phases.items():
            if harmonics := min(int(period / 2 + 0.25), MOST_HARMONICS):
                changes = self._allows_for_eras and has_eras(name, *own[name])
                seasons[name] = Season(phase, period, harmonics, own[name][0] if changes else None)
        return seasons

    def _phases(self, times: Any) -> dict[str, tuple[Array, float]]:
        """Return each season's phase at the times, in turns, and its period in rows."""
        if self.is_dated and self._in_months:
            return {"year": (self._ticks(times) / 12, 12 / self._step)}
        if self.is_dated:
            days, span = _days(times), np.ptp(_days(self._times[[0, -1]]))
            days_a_row = span / max(len(self) - 1, 1) or 1.0
            return {name: (days / size, size / days_a_row) for name, size in DAYS_IN.items()}
        if self._times.dtype.kind == "f" and 1000 < self._times[0] < 3000:  # fractional years
            return {"year": (times.to_numpy(float), round(1 / self._step, 1))}
        return {}

    def following(self, count: int) -> pd.Index | None:
        """Return the next labels, or None if the rows are too uneven to say."""
        index, times, ahead = self.index, self._times, np.arange(1, count + 1)
        if not self.has_labels or len(self) < 2:
            return None
        if isinstance(index, pd.PeriodIndex):
            ordinals = _continued(index.asi8, ahead)
            if ordinals is not None:
                return pd.PeriodIndex.from_ordinals(ordinals, freq=index.freq, name=index.name)
        elif isinstance(index, pd.TimedeltaIndex):
            steps = _continued(index.asi8, ahead)
            return None if steps is None else pd.Index(steps.astype(index.dtype), name=index.name)
        if not self.is_dated:
            values = _continued(times.to_numpy(), ahead)
            return None if values is None else pd.Index(values, name=index.name)
        step = self._date_step()
        if step is None:
            return None
        if times.tz is not None and self._days_a_row >= 1:  # a midnight may be skipped or repeated
            clock = pd.date_range(times[-1].tz_localize(None), periods=count + 2, freq=step)
            is_summer = np.ones(len(clock), bool)
            future = clock.tz_localize(times.tz, is_summer, "shift_forward").rename(index.name)
        else:
            future = pd.date_range(times[-1], periods=count + 2, freq=step, name=index.name)
        future = future[self._ticks(future) > self._ticks(times[-1:])][:count]
        return future.to_period(index.freq) if isinstance(index, pd.PeriodIndex) else future

    @property
    def _step(self) -> float:
        return float(np.median(np.diff(self._ticks(self._times)))) if len(self) > 1 else 1.0

    def _date_step(self) -> Any:
        times = self._times
        if regular := times.freq or pd.DatetimeIndex(times, freq="infer").freq:
            return regular
        if self._days_a_row == 1 and len(self) >= ROWS_TO_SHOW_A_WEEKEND:
            worked = recent_weekdays(times)  # holidays to come are unknown
            return "D" if worked.all() else pd.offsets.CustomBusinessDay(weekmask=worked.tolist())
        if np.mean(np.isclose(np.diff(self._ticks(times)), self._step)) < 0.75 or not self._step:
            return None
        return self._offset()

    def _offset(self) -> Any:
        if not self._in_months:
            step = pd.Timedelta(days=self._step).round("ms")
            return pd.DateOffset(days=step.days) if self._step % 1 == 0 else step
        days, months, day = self._times.day, int(self._step), int(self._times.day.max())
        if day < 31 and (days == np.minimum(day, self._times.days_in_month)).all():
            is_an_end = self._times.is_month_end.all()
            return (
                pd.offsets.MonthEnd(months) if is_an_end else pd.DateOffset(months=months, day=day)
            )
        at_ends = np.median(days) > SHORTEST_MONTH
        return pd.offsets.MonthEnd(months) if at_ends else pd.DateOffset(months=months)

    def _ticks(self, times: Any) -> Array:
        if not self.is_dated:
            return times.to_numpy(float)
        if self._in_months:
            return month_numbers(times, self._month_shift)
        if self._days_a_row < 1 and times.tz is not None:  # a wall clock repeats an hour
            return _days(times.tz_convert(None))
        if self._weekdays is None:
            return _days(times)
        dates = times.tz_localize(None).to_numpy().astype("M8[D]")
        return np.busday_count(_A_MONDAY, dates, self._weekdays).astype(float)


def _days(times: pd.DatetimeIndex) -> Array:
    """Return the wall clock's time, in days."""
    return (times.tz_localize(None).to_numpy() - _A_MONDAY) / np.timedelta64(1, "D")


def _continued(values: Array, ahead: Array) -> Array | None:
    steps = np.diff(values)
    if np.ptp(steps) > 0.02 * steps[0]:  # fractional years are often rounded
        return None
    return values[-1] + (steps.mean() if values.dtype.kind == "f" else steps[0]) * ahead
