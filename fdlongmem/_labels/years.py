"""Rows' times in years, from any labels that tell them."""

import re
from typing import Any

import numpy as np
import pandas as pd

from .._numerics import Array
from .containers import YEARS
from .timeline import as_times
from .units import DAYS

DAYS_IN = DAYS | {"quarter": DAYS["year"] / 4}
_CODED_DATES = {6: "%Y%m", 8: "%Y%m%d"}  # by their number of digits


def years_of(index: pd.Index | None, length: int) -> Array | None:
    """Return rows' times in years, or None if they are out of order. Unlabelled rows are years."""
    years = None if index is None else _in_years(index)
    if years is None:
        return np.arange(length, dtype=float)
    return years if (np.diff(years) > 0).all() else None


def tells_years(index: pd.Index) -> bool:
    return _in_years(index) is not None


def _in_years(index: pd.Index) -> Array | None:
    if isinstance(index, pd.MultiIndex):
        return _from_levels(index)
    if isinstance(index, pd.CategoricalIndex):
        index = pd.Index(np.asarray(index).tolist(), name=index.name)
    if isinstance(index, pd.IntervalIndex):
        index = index.left.rename(index.name)
    times: Any = as_times(index)
    if times is None:
        return None
    if index.dtype.kind == "m":
        return times.to_numpy() * DAYS["second"] / DAYS["year"]
    if not isinstance(times, pd.DatetimeIndex):
        return _from_numbers(times.rename(index.name))
    return np.asarray(times.year + (times.month - 1) / 12 + (times.day - 1) / 372, float)


def _from_numbers(numbers: pd.Index) -> Array | None:
    """Read dates such as 202401, counts of a unit that the index names, and otherwise years."""
    if numbers.name == "horizon":  # steps ahead, whose length is not known
        return None
    values = numbers.to_numpy(float)
    if YEARS[0] <= values.min() and values.max() <= YEARS[1]:
        return values
    spelling = _CODED_DATES.get(len(str(numbers[0]))) if numbers.dtype.kind in "iu" else None
    if spelling is not None:
        dates = pd.to_datetime(numbers.astype(str), format=spelling, errors="coerce")
        return None if dates.hasnans else _in_years(dates)
    return values * (_years_in(numbers.name) or 1)


def _from_levels(index: pd.MultiIndex) -> Array | None:
    """Read the levels that vary: one of times, or one of years and one of their parts."""
    levels = [index.get_level_values(at) for at in range(index.nlevels)]
    varying = [level for level in levels if level.nunique() > 1]
    times = [years for level in varying if (years := _in_years(level)) is not None]
    if len(times) == 1 and (len(varying) == 1 or np.ptp(np.sign(np.diff(times[0]))) > 1):
        return times[0]  # in the second case they start again, and `years_of` refuses them
    if len(varying) != 2 or (whole := _in_years(varying[0])) is None:
        return None
    part, parts = pd.factorize(varying[1])
    if _years_in(varying[1].name) is not None and len(times) == 2:
        return whole + times[1]
    return whole + (part - _first_part(whole, part)) % len(parts) / len(parts)


def _first_part(whole: Array, part: Array) -> int:
    """Return the code of the part with which a year begins."""
    return int(part[1:][np.diff(whole) != 0][0])


def _years_in(name: Any) -> float | None:
    """Return the length of the unit that a name such as "months" speaks of."""
    words = [word.removesuffix("s") for word in re.findall("[a-z]+", str(name).lower())]
    return next((DAYS_IN[word] / DAYS["year"] for word in words if word in DAYS_IN), None)
