"""Records as one row per time: sorted, pivoted from a long table, or folded by period."""

import calendar
import re

import numpy as np
import pandas as pd

from ..._labels.grid import gives_grid, grid_positions
from ..._messages.advice import InputError
from ..._numerics import Array
from ..._validation.limits import MAX_FILE_CELLS, check_cells
from .numbers import Notation
from .values import as_labels

MONTHS = ("JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC")
_PERIOD = re.compile(
    rf"[DWMQY]|[QY]-({'|'.join(MONTHS)})|W-(MON|TUE|WED|THU|FRI|SAT|SUN)|Y-W(0?[1-9]|[1-4]\d|5[01])"
)
_MIDWEEK = pd.Timedelta(days=3)


def check_period(period: object) -> None:
    if period is not None and not (isinstance(period, str) and _PERIOD.fullmatch(period)):
        raise ValueError(
            "period must be one of 'D', 'W', 'M', 'Q' and 'Y', or name the last month, week or "
            f"day, as 'Y-SEP', 'Y-W39' and 'W-SAT' do; got {period!r}."
        )


def long_keys(
    times: pd.Index, labels: list[Array], names: list[str], notation: Notation
) -> pd.MultiIndex:
    """Return each record's time and its grid point, which on a surface has several parts."""
    parts = []
    for texts, name in zip(labels, names, strict=True):
        codes, distinct = pd.factorize(texts)
        spellings: dict[str, str] = {}
        distinct = [spellings.setdefault(label.lower(), label) for label in distinct]
        parts.append(as_labels(distinct, notation)[codes].rename(name or None))
    return pd.MultiIndex.from_arrays([times, *parts])


def fold(times: pd.Index, period: str) -> pd.MultiIndex:
    """Return each time's period's start and its place within the period."""
    if not isinstance(times, pd.DatetimeIndex):
        raise InputError(
            {"period": period},
            f" needs dates, and the times are numbers, such as {times[0]}. If they spell "
            "dates, set ",
            {"date_format": ...},
            ".",
        )
    times = times.tz_localize(None)
    inside = times - pd.Timedelta(seconds=int(period == "D" and _marks_interval_ends(times)))
    is_yearly, distinct = period[0] == "Y", times.unique().sort_values()
    is_weekly = len(distinct) > 1 and np.median(np.diff(distinct.values)) == np.timedelta64(7, "D")
    if is_yearly and is_weekly:  # a week belongs to the year that holds most of it
        inside = inside + _MIDWEEK
    starts = _starts(inside, period).rename(times.name)
    if period == "D":
        codes, distinct = pd.factorize((times - starts).total_seconds().to_numpy().astype(int))
        clocks = [f"{s // 3600:02}:{s // 60 % 60:02}:{s % 60:02}" for s in distinct]
        places = pd.Index([clock.removesuffix(":00") for clock in clocks])[codes]
    elif period[0] in "QY" and times.to_period("M").nunique() == times.nunique():
        places = (times.month - starts.month) % 12 + 1
    elif is_yearly and is_weekly:
        places = (inside - starts).days // 7 + 1
    else:
        days = 1 + (times - starts) / pd.Timedelta(days=1)
        days = days + _skipped_leap_days(times, starts) * is_yearly
        places = days if (days.to_numpy() % 1).any() else days.astype(int)
    if (places == places[0]).all():
        raise InputError(
            {"period": period},
            " leaves one value in each curve. Use a longer period; for a long table use ",
            *({"grid": ...}, ", and for a separate time of day, name both columns in "),
            *({"time": ...}, "."),
        )
    return pd.MultiIndex.from_arrays([starts, places.rename(None)])


def _starts(times: pd.DatetimeIndex, period: str) -> pd.DatetimeIndex:
    if not period.startswith("Y-W"):
        return times.to_period(period).to_timestamp()
    weeks = pd.Timedelta(weeks=int(period.removeprefix("Y-W")))
    return (times - weeks).to_period("Y").to_timestamp() + weeks


def _skipped_leap_days(times: pd.DatetimeIndex, starts: pd.DatetimeIndex) -> Array:
    """Return 1 from the March of a year with no 29 February, if another year has that day."""
    if not ((times.month == 2) & (times.day == 29)).any():
        return np.zeros(len(times))
    years = starts.year + (starts.month > 2)  # of the February in each curve
    is_later = (times.year > years) | ((times.year == years) & (times.month > 2))
    return is_later & ~np.array([calendar.isleap(year) for year in years])


def _marks_interval_ends(times: pd.DatetimeIndex) -> bool:
    """Say whether the days run from one step after midnight to 24:00."""
    first, last = times.min(), times.max()
    between = times[(first < times) & (times < last)]
    if between.empty or last != last.normalize():
        return False
    return first - first.normalize() == between.min() - first


def pivot(records: pd.DataFrame) -> pd.DataFrame:
    """Spread records indexed by (time, grid point) into a table, in the order of the grid."""
    index = records.index
    if index.nlevels > 2:
        return _surfaces(records)
    rows, used_times = pd.factorize(index.codes[0])
    columns, used_points = pd.factorize(index.codes[1])
    times, points = index.levels[0][used_times], index.levels[1][used_points]
    remedy = "The curves do not share a grid: check the columns of time and grid points."
    check_cells(len(times) * len(points), "The table", remedy, MAX_FILE_CELLS)
    values = np.full((len(times), len(points)), np.nan)
    values[rows, columns] = records.to_numpy()[:, 0]
    try:
        order = np.argsort(grid_positions(points), kind="stable")
    except ValueError:  # names with no position keep the file's order
        order = np.arange(len(points))
    time_name, point_name = records.index.names
    return pd.DataFrame(values[:, order], times.rename(time_name), points[order].rename(point_name))


def _surfaces(records: pd.DataFrame) -> pd.DataFrame:
    """Spread records into columns that have a level for each of the grid's axes, in its order."""
    codes, points = records.index.droplevel(0).factorize()
    flat = pivot(
        records.set_axis(pd.MultiIndex.from_arrays([records.index.get_level_values(0), codes]))
    )
    points = points[flat.columns].set_names(records.index.names[1:])
    levels = [points.get_level_values(at) for at in range(points.nlevels)]
    keys = [
        grid_positions(one) if gives_grid(one.unique()) else one.factorize()[0] for one in levels
    ]
    return flat.set_axis(points, axis=1).iloc[:, np.lexsort(keys[::-1])]
