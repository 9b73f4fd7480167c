"""Days of 23 or 25 hours, put on the grid of the others."""

import numpy as np
import pandas as pd

from ..._labels.grid import grid_positions
from ..._messages.advice import InputError
from ..._messages.text import listing
from ..._messages.warnings import warn
from ..._numerics import Array
from ..._validation.axes import label_text
from .zones import days_that_repeat, days_that_skip

RULES = (None, "align", "drop", "error")
CHANGE_HOUR = 1  # numbered periods do not say when the clocks changed
LATEST_CHANGE_HOUR = 4
_CHANGE_MONTHS = (2, 3, 4, 9, 10, 11)
_FRIDAY = 4


def could_change(days: pd.DatetimeIndex) -> Array:
    return days.month.isin(_CHANGE_MONTHS) & (days.day_of_week >= _FRIDAY)


def settle_clock_changes(
    records: pd.DataFrame, lines: Array, rule: str | None
) -> tuple[pd.DataFrame, Array]:
    """Rewrite the clock-change days among records indexed by (day, time of day)."""
    if records.index.nlevels > 2 or not isinstance(records.index.levels[0], pd.DatetimeIndex):
        return records, lines
    days, slots = (records.index.get_level_values(level) for level in (0, 1))
    usual = int(days.value_counts().mode().max())
    # Some files keep a row, with no value, for the hour that never was.
    is_blank = records.iloc[:, 0].isna().to_numpy()
    blanks = days[is_blank].value_counts()
    is_real = ~(is_blank & days.isin(blanks.index[blanks == usual / 24]))
    sizes = days[is_real].value_counts(sort=False)
    odd = sizes.index[could_change(sizes.index) & ((sizes - usual).abs() == usual / 24)]
    is_long = (sizes[odd] > usual).to_numpy()
    repeat = odd.isin(days_that_repeat(odd[is_long]))
    odd = odd[repeat | odd.isin(days_that_skip(odd[~is_long], sizes.index))]
    if odd.empty:
        return records, lines
    grid = _in_order(slots[days == (sizes == usual).idxmax()])
    aligned = {}
    for day in odd.sort_values() if grid is not None else []:
        rows = np.flatnonzero((days == day) & is_real)
        values = _align(slots[rows], records.to_numpy()[rows, 0], grid)
        if values is not None:
            aligned[day] = values
    if not aligned:
        return records, lines
    _report([f"{label_text(day)} ({sizes[day]} values)" for day in aligned], usual, rule)
    kept = ~days.isin(list(aligned))
    index = pd.MultiIndex.from_product([list(aligned), grid], names=records.index.names)
    mended = pd.DataFrame(np.concatenate(list(aligned.values())), index)
    records = records[kept] if rule == "drop" else pd.concat([records[kept], mended])
    return records, np.pad(lines[kept], (0, len(records) - kept.sum()))


def _in_order(slots: pd.Index) -> pd.Index | None:
    """Return an ordinary day's slots in order, or None unless they divide it evenly."""
    try:
        positions = grid_positions(slots)
    except ValueError:
        return None
    steps = np.diff(np.sort(positions))
    even = np.allclose(steps, 1) or np.allclose(steps, 24 / len(slots))
    return slots[positions.argsort()] if even else None


def _align(slots: pd.Index, values: Array, grid: pd.Index) -> Array | None:
    """Average the repeated hour or interpolate the skipped one; None if there is no such hour."""
    hour, change = len(grid) // 24, len(slots) - len(grid)
    places = grid.get_indexer(slots)
    if grid.dtype.kind == "i" and sorted(slots) == list(range(grid[0], grid[0] + len(slots))):
        places = slots.to_numpy() - grid[0]
        places = places - change * (places >= CHANGE_HOUR * hour + max(change, 0))
    if places.min() < 0:
        return None
    counts = np.bincount(places, minlength=len(grid))
    uneven = np.flatnonzero(counts != 1)
    if len(uneven) != hour or np.ptp(uneven) >= hour or uneven[-1] >= LATEST_CHANGE_HOUR * hour:
        return None
    present = np.flatnonzero(counts)
    means = np.bincount(places, values, len(grid))[present] / counts[present]
    return np.interp(np.arange(len(grid)), present, means)


def _report(days: list[str], usual: int, rule: str | None) -> None:
    listed = listing(days, 4)
    cause = f"These clock-change days do not have {usual} values: {listed}."
    align, drop = {"clock_change": "align"}, {"clock_change": "drop"}
    if rule == "error":
        raise InputError(f"{cause} Pass ", align, " or ", drop, ".")
    if rule is None:
        warn(
            f"{cause} The skipped hour was interpolated and the repeated hour averaged. Pass ",
            *(align, " to accept this, or ", drop, " to leave those days out."),
        )
