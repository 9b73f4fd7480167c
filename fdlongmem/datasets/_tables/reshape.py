"""Records as one row per time: sorted, pivoted from a long table, or folded by period."""

import numpy as np
import pandas as pd

from ..._labels.grid import grid_positions
from ..._numerics import Array
from ..._validation.axes import label_text
from ..._validation.limits import MAX_FILE_CELLS, check_cells
from .columns import as_labels

PERIODS = ("D", "W", "M", "Q", "Y")
REPEATS = ("error", "first", "last", "mean")


def settle_repeats(records: pd.DataFrame, lines: Array, repeats: str) -> pd.DataFrame:
    """Return one row for each entry of the index."""
    again = records.index.duplicated()
    if not again.any():
        return records
    if repeats == "mean":
        return records.groupby(level=list(range(records.index.nlevels)), sort=False).mean()
    if repeats != "error":
        return records[~records.index.duplicated(keep=repeats)]
    key = records.index[again.argmax()]
    first, second = lines[records.index.isin([key])][:2]
    time = label_text(key[0] if isinstance(key, tuple) else key)
    raise ValueError(
        f"The time {time} is repeated, on lines {first} and {second} ({again.sum():,} repeats in "
        "all). Pass repeats='first', 'last' or 'mean'. If this is a long table, name its columns "
        "with time=, grid= and value=; if the time spans several columns, name them all."
    )


def long_records(times: pd.Index, labels: Array, values: Array, name: str) -> pd.DataFrame:
    codes, distinct = pd.factorize(labels)
    spellings: dict[str, str] = {}
    distinct = [spellings.setdefault(label.lower(), label) for label in distinct]
    points = as_labels(distinct)[codes].rename(name or None)
    return pd.DataFrame(values, pd.MultiIndex.from_arrays([times, points]))


def fold(times: pd.Index, values: Array, period: str) -> pd.DataFrame:
    """Index each value by its period's start and its place within the period."""
    if not isinstance(times, pd.DatetimeIndex):
        raise ValueError("period= needs dates or timestamps. Name their column with time=.")
    inside = times - pd.Timedelta(seconds=int(period == "D" and _marks_interval_ends(times)))
    starts = inside.to_period(period).to_timestamp().rename(times.name)
    if period == "D":
        codes, distinct = pd.factorize((times - starts).total_seconds().astype(int))
        clocks = [f"{s // 3600:02}:{s // 60 % 60:02}:{s % 60:02}" for s in distinct]
        places = pd.Index([clock.removesuffix(":00") for clock in clocks])[codes]
    elif period in "QY" and times.to_period("M").nunique() == times.nunique():
        places = times.month - starts.month + 1
    else:
        days = 1 + (times - starts) / pd.Timedelta(days=1)
        places = days if (days.to_numpy() % 1).any() else days.astype(int)
    if places.nunique() == 1:
        raise ValueError(
            f"period={period!r} leaves one value in each curve. Use a longer period; for a long "
            "table use grid=, and for a separate time of day, time=[date, time]."
        )
    return pd.DataFrame(values, pd.MultiIndex.from_arrays([starts, places.rename(None)]))


def _marks_interval_ends(times: pd.DatetimeIndex) -> bool:
    """Say whether the days run from one step after midnight to 24:00."""
    ordered = times.unique().sort_values()
    if len(ordered) < 3 or ordered[-1] != ordered[-1].normalize():
        return False
    return ordered[0] - ordered[0].normalize() == ordered[1] - ordered[0]


def pivot(records: pd.DataFrame) -> pd.DataFrame:
    """Spread records indexed by (time, grid point) into a table, in the order of the grid."""
    (rows, times), (columns, points) = (
        pd.factorize(records.index.get_level_values(level)) for level in (0, 1)
    )
    remedy = "Check time=, grid= and period=: the curves do not share a grid."
    check_cells(len(times) * len(points), "The table", remedy, MAX_FILE_CELLS)
    values = np.full((len(times), len(points)), np.nan)
    values[rows, columns] = records.to_numpy()[:, 0]
    try:
        order = np.argsort(grid_positions(points), kind="stable")
    except ValueError:  # names with no position keep the file's order
        order = np.arange(len(points))
    time_name, point_name = records.index.names
    return pd.DataFrame(values[:, order], times.rename(time_name), points[order].rename(point_name))
