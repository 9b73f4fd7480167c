"""A table's rows in time: their calendar, the place of any other label, and the rows to come."""

from typing import Any

import numpy as np
import pandas as pd

from .._numerics import Array
from .._numerics.waves import MOST_HARMONICS, Season
from .times import parse_times

DAYS_IN = {"year": 365.2425, "week": 7.0, "day": 1.0}
SHORTEST_MONTH = 27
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

    def __init__(self, index: pd.Index | None, length: int) -> None:
        times = None if index is None else as_times(index)
        self.has_labels = times is not None
        self.index = index if self.has_labels and index is not None else pd.RangeIndex(length)
        self._times = self.index if times is None else times
        self.is_dated = isinstance(self._times, pd.DatetimeIndex)
        self._in_months, self._weekdays, self._days_a_row = False, None, np.nan
        if self.is_dated and length > 1:
            self._days_a_row = float(np.median(np.diff(_days(self._times))))
            self._in_months = self._days_a_row >= SHORTEST_MONTH
            worked = np.bincount(self._times.day_of_week, minlength=7) > 0
            if self._days_a_row == 1 and length >= ROWS_TO_SHOW_A_WEEKEND and not worked.all():
                self._weekdays = worked

    def __len__(self) -> int:
        return len(self.index)

    def rows_of(self, index: pd.Index) -> Array | None:
        """Return where labels fall, in rows from the first; None if they are of another kind."""
        times = as_times(index)
        if times is None or isinstance(times, pd.DatetimeIndex) != self.is_dated:
            return None
        ticks, own = self._ticks(times), self._ticks(self._times)
        beyond = ticks - np.clip(ticks, own[0], own[-1])
        rows_a_tick = (len(own) - 1) / (own[-1] - own[0]) if len(own) > 1 else 1
        return np.interp(ticks, own, np.arange(len(own))) + beyond * rows_a_tick

    def row_from(self, label: Any) -> float | None:
        """Return the place of one label, however it is written; None if it is no such time."""
        try:
            if self.is_dated:
                time = label.to_timestamp() if isinstance(label, pd.Period) else label
                index = pd.DatetimeIndex([pd.Timestamp(str(time))])
            elif self.index.dtype.kind == "m":
                index = pd.TimedeltaIndex([label])
            else:
                index = pd.Index([float(label)])
        except (TypeError, ValueError):
            return None
        rows = None if index.hasnans else self.rows_of(index)
        return None if rows is None else float(rows[0])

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
        times: Any = self._times if index is None else as_times(index)
        if self.is_dated and self._in_months:
            phases = {"year": (self._ticks(times) / 12, 12 / self._step)}
        elif self.is_dated:
            days_a_row = np.ptp(_days(self._times)) / max(len(self) - 1, 1) or 1.0
            phases = {
                name: (_days(times) / days, days / days_a_row) for name, days in DAYS_IN.items()
            }
        elif self._times.dtype.kind == "f" and 1000 < self._times[0] < 3000:  # fractional years
            phases = {"year": (times.to_numpy(float), round(1 / self._step, 1))}
        else:
            phases = {}
        seasons = {
            name: Season(phase, period, min(int(period / 2 + 0.25), MOST_HARMONICS))
            for name, (phase, period) in phases.items()
        }
        return {name: season for name, season in seasons.items() if season.harmonics}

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
        future = pd.date_range(times[-1], periods=count + 1, freq=step, name=index.name)
        future = future[future > times[-1]][:count]
        return future.to_period(index.freq) if isinstance(index, pd.PeriodIndex) else future

    @property
    def _step(self) -> float:
        return float(np.median(np.diff(self._ticks(self._times)))) if len(self) > 1 else 1.0

    def _date_step(self) -> Any:
        times = self._times
        if regular := times.freq or pd.DatetimeIndex(times, freq="infer").freq:
            return regular
        if self._weekdays is not None:  # holidays to come are unknown
            return pd.offsets.CustomBusinessDay(weekmask=self._weekdays.tolist())
        if np.mean(np.isclose(np.diff(self._ticks(times)), self._step)) < 0.75 or not self._step:
            return None
        if not self._in_months:
            return pd.Timedelta(days=self._step).round("ms")
        at_ends = np.median(times.day) > SHORTEST_MONTH
        months = int(self._step)
        return pd.offsets.MonthEnd(months) if at_ends else pd.DateOffset(months=months)

    def _ticks(self, times: Any) -> Array:
        if not self.is_dated:
            return times.to_numpy(float)
        if self._in_months:
            return (12.0 * times.year + times.month).to_numpy()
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
