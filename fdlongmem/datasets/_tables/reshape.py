"""Records as one row per time: sorted, pivoted from a long table, or folded by period."""

import numpy as np
import pandas as pd

from ..._labels.grid import grid_positions
from ..._messages.advice import InputError
from ..._numerics import Array
from ..._validation.limits import MAX_FILE_CELLS, check_cells
from .numbers import Notation
from .values import as_labels

PERIODS = ("D", "W", "M", "Q", "Y")


def long_keys(times: pd.Index, labels: Array, name: str, notation: Notation) -> pd.MultiIndex:
    codes, distinct = pd.factorize(labels)
    spellings: dict[str, str] = {}
    distinct = [spellings.setdefault(label.lower(), label) for label in distinct]
    points = as_labels(distinct, notation)[codes].rename(name or None)
    return pd.MultiIndex.from_arrays([times, points])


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
    starts = inside.to_period(period).to_timestamp().rename(times.name)
    if period == "D":
        codes, distinct = pd.factorize((times - starts).total_seconds().to_numpy().astype(int))
        clocks = [f"{s // 3600:02}:{s // 60 % 60:02}:{s % 60:02}" for s in distinct]
        places = pd.Index([clock.removesuffix(":00") for clock in clocks])[codes]
    elif period in "QY" and times.to_period("M").nunique() == times.nunique():
        places = times.month - starts.month + 1
    else:
        days = 1 + (times - starts) / pd.Timedelta(days=1)
        places = days if (days.to_numpy() % 1).any() else days.astype(int)
    if (places == places[0]).all():
        raise InputError(
            {"period": period},
            " leaves one value in each curve. Use a longer period; for a long table use ",
            *({"grid": ...}, ", and for a separate time of day, name both columns in "),
            *({"time": ...}, "."),
        )
    return pd.MultiIndex.from_arrays([starts, places.rename(None)])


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
