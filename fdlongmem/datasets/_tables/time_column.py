"""Finding the columns that hold the time, and reading them."""

import re
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from ..._labels.containers import YEARS
from ..._labels.times import UnreadableTime, has_offset, is_time_name, parse_times
from ..._messages.advice import InputError
from ..._numerics import Array
from .records import DATE, NUMBER, kinds_of
from .table import Table, plain_name, texts_of
from .values import refuse_uncalculated

SAMPLED_ROWS = 30
STATA_EPOCH, STATA_DAYS = "1960-01-01", (2500, 30_000)
NO_DATES = ""  # in place of a first day, for a file that says its numbers are no dates
SERIAL_DAYS = (10_000, 60_000)  # as Excel numbers the days from 1927 to 2064
_PARTS = {
    "year": r"years?|yr|yyyy|isoyear",
    "quarter": r"quarter|qtr",
    "month": r"month|mon?|mm",
    "week": r"week|wk|isoweek",
    "day": r"day|dd|dy|da|doy|dayofyear",
    "hour": r"hour|hr|hh",
}
_MIDNIGHT = re.compile(r"[ T]00:00(:00(\.0+)?)?(?![:\d])")
_JOINED = [
    ("year", "month", "day", "hour"),
    ("year", "month", "day"),
    ("year", "month"),
    ("year", "week"),
    ("year", "quarter"),
    ("year", "day"),
]


def guess_time_columns(table: Table, grid: list[int], taken: list[int]) -> list[int]:
    """Return the first column that behaves like time: of dates, named as time, or the first."""
    free = [at for at in range(len(table.names)) if at not in grid + taken]
    if not free or len(table.names) == 1:
        return []
    dated = [at for at in free if table.columns[at].dtype == object and _mostly(table, at, DATE)]
    changing = [at for at in dated if (table.columns[at] != table.columns[at][0]).any()]
    if changing or (dated and len(table) == 1):
        return (changing or dated)[:1]
    parts = {_part(table.names[at]): at for at in free[::-1]}
    for names in _JOINED:
        if all(name in parts for name in names) and _repeats(table, parts["year"], grid):
            return [parts[name] for name in names]
    named = [at for at in free if is_time_name(table.names[at]) and at not in dated]
    timely = [at for at in named if _behaves_like_time(table.text(at), is_named=True)]
    is_first = _mostly(table, free[0], NUMBER) and _behaves_like_time(table.text(free[0]), False)
    return timely[:1] or (free[:1] if is_first else []) or dated[:1]


def is_row_number(table: Table, at: int, has_time: bool) -> bool:
    """Say whether a column is an index that pandas or R stored: unnamed, and whole numbers."""
    if not table.has_header or not re.fullmatch(
        r"|Unnamed: 0|__index_level_\d+__", table.names[at]
    ):
        return False
    numbers = pd.to_numeric(pd.Series(table.text(at)), errors="coerce")
    counts = (numbers % 1 == 0).all() and (has_time or numbers.diff().eq(1).mean() > 0.5)
    return bool(counts) or _behaves_like_time(table.text(at), is_named=False)


def _mostly(table: Table, at: int, kind: int) -> bool:
    sample = table.columns[at][:: len(table) // SAMPLED_ROWS + 1]
    return (kinds_of(texts_of(sample), table.notation) == kind).mean() > 0.5


def _part(name: str) -> str | None:
    return next((k for k, words in _PARTS.items() if re.fullmatch(words, plain_name(name))), None)


def _repeats(table: Table, at: int, grid: list[int]) -> bool:
    """Say whether the column is too coarse to be the time alone."""
    return bool(pd.DataFrame({k: table.columns[k] for k in [at, *grid]}).duplicated().any())


def _behaves_like_time(texts: Array, is_named: bool) -> bool:
    """Say whether the labels are dates or years, or numbers that count, in any order.

    A column that is named as time may also be uneven if it is sorted, or repeat if it is whole.
    """
    try:
        times = parse_times(pd.Series(texts, dtype=object))
    except UnreadableTime:
        times = pd.Index(pd.to_numeric(pd.Series(texts), errors="coerce").dropna())
        if is_named and len(times) < len(texts) / 2:
            return True  # so that reading it names the fault
    except InputError:
        return True
    if isinstance(times, pd.DatetimeIndex):
        return True
    numbers = times.to_numpy(float).clip(-1e99, 1e99)
    distinct, counts = np.unique(numbers, return_counts=True)
    steps = np.diff(distinct)
    is_whole = len(distinct) and not (distinct % 1).any()
    if is_whole and distinct[0] >= YEARS[0] and distinct[-1] <= YEARS[1]:
        return True
    directions = np.sign(np.diff(numbers))
    turns = np.count_nonzero(np.diff(directions[directions != 0]))
    if is_named and turns <= len(times) / 10:  # sorted, perhaps within each of a few groups
        return True
    if len(steps) < (1 if is_whole else 3):
        return False
    is_even = np.mean(np.abs(steps / np.median(steps) - 1) < 0.15) >= 0.7
    repeats_alike = is_named and counts.min() > 1 and np.mean(counts == np.median(counts)) >= 0.7
    return bool(is_even and (len(distinct) >= 0.9 * len(times) or repeats_alike))


def read_times(table: Table, positions: list[int], needs_dates: bool, **options: Any) -> pd.Index:
    """Read one column as times, or join several, such as a year and a week."""
    labels = pd.Series(table.text(positions[0]), dtype=object)
    for before, at in pairwise(positions):
        part = pd.Series(table.text(at), dtype=object)
        labels = _joined(labels, part, _part(table.names[at]), before == positions[0])
    try:
        times = parse_times(labels, **options)
        if not options["wall_clock"] and has_offset(labels[0]) and _MIDNIGHT.search(labels[0]):
            local = parse_times(labels, options["dayfirst"], options["date_format"], True)
            times = local if (local == local.normalize()).all() else times  # dates, not instants
    except UnreadableTime as error:
        refuse_uncalculated(labels.to_numpy())
        line = table.lines[error.position, positions[0]]
        raise InputError(
            f"Line {line}: {labels[error.position]!r} is not a time, or is not spelled as the "
            "others are. Mend it, name another column with ",
            *({"time": ...}, ", or set ", {"dayfirst": ...}, " or ", {"date_format": ...}, "."),
        ) from None
    name = " ".join(table.names[at] for at in positions).strip()
    if _are_serial_dates(times, name, table.first_day, needs_dates):
        days = pd.to_timedelta(times.to_numpy(float), unit="D").round("ms")
        times = (pd.Timestamp(table.first_day or "1899-12-30") + days).as_unit("us")
    return _without_rounding_errors(times).rename(name or None)


def _without_rounding_errors(times: pd.Index) -> pd.Index:
    """Put times that were held as fractions of a day back on their minutes, or their seconds."""
    if isinstance(times, pd.DatetimeIndex) and times.microsecond.any():
        for unit, reach in [("min", "5s"), ("s", "50ms")]:
            rounded = times.round(unit)
            if (
                abs(times - rounded).max() <= pd.Timedelta(reach)
                and rounded.nunique() == times.nunique()
            ):
                return rounded
    return times


def has_offsets(table: Table, positions: list[int]) -> bool:
    return bool(positions and has_offset(table.text(positions[-1])[0]))


def _joined(labels: pd.Series, part: pd.Series, name: str | None, is_second: bool) -> pd.Series:
    """Spell a time and its next part as one label."""
    labels = labels.str.replace(_MIDNIGHT, "", regex=True)  # a workbook's date has a clock,
    part = part.str.replace(
        r"^(1899|1900|1904|1970)-\d\d-\d\d ", "", regex=True
    )  # and its clock a date
    digits = part.str.extract(r"^[wqWQ]?(\d{1,3})$", expand=False)
    if digits.isna().any():
        return labels + " " + part
    largest = digits.astype(int).max()
    if is_second and labels.str.fullmatch(r"\d{4}").all():
        if name == "quarter" or part.iloc[0].lower().startswith("q"):
            return labels + "Q" + digits
        if name == "day" or largest > 53:
            days = pd.to_datetime(labels + digits.str.zfill(3), format="%Y%j", errors="coerce")
            return days.dt.strftime("%Y-%m-%d").fillna(labels + " " + part).astype(object)
        if name == "week" or (name is None and largest > 12):
            return _weeks(labels, digits)
    elif name == "hour" or labels.str.contains(r"\w\W+\w+\W+\w").all():
        return labels + " " + digits + ":00"
    return labels + " " + part


def _weeks(years: pd.Series, weeks: pd.Series) -> pd.Series:
    """Spell ISO's weeks, or those that start on Sunday if only they explain each week 53.

    In both, week 1 is the one that holds 4 January.
    """
    fourth = pd.to_datetime(years + "-01-04", errors="coerce")
    numbers, is_in_its_year = weeks.astype(int), []
    for first_day in (0, 6):
        starts = fourth - pd.to_timedelta((fourth.dt.day_of_week - first_day) % 7, unit="D")
        starts += pd.to_timedelta(7 * (numbers - 1), unit="D")
        is_in_its_year.append(((starts + pd.Timedelta(days=3)).dt.year == fourth.dt.year).all())
    if is_in_its_year == [False, True]:
        return starts.dt.strftime("%Y-%m-%d").astype(object)
    return years + "-W" + weeks.str.zfill(2)


def _are_serial_dates(times: pd.Index, name: str, first_day: str | None, needs_dates: bool) -> bool:
    if first_day == NO_DATES:
        return False
    is_typed_time = first_day is not None and (not name or is_time_name(name))
    could_be = needs_dates or is_typed_time or bool(re.search("date|stamp", name.lower()))
    least, most = STATA_DAYS if first_day == STATA_EPOCH else SERIAL_DAYS
    return could_be and times.dtype.kind in "if" and least <= times.min() <= times.max() <= most
