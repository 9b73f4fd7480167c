"""Row labels as times: numbers, months, quarters and dates in their usual spellings."""

import datetime
import re
from typing import Any

import numpy as np
import pandas as pd

from .._messages.advice import InputError

_MONTHS = [
    *("january", "february", "march", "april", "may", "june"),
    *("july", "august", "september", "october", "november", "december"),
]
_MONTH_NUMBERS = {
    name[:letters]: number for number, name in enumerate(_MONTHS, 1) for letters in (3, 4, 9)
}
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+)?"
_FIELD = r"(?:\d{1,4}|[a-z]{3,9})"
_BREAK = r"(?:st|nd|rd|th)?(?:[-/.,\s年月]{1,3}|(?<=\d)(?=[a-z])|(?<=[a-z])(?=\d))"
_CLOCK = (
    r"(?:[t,\s]{1,3}(?P<hour>\d{1,2})[:.h](?P<minute>\d\d)(?:[:.](?P<second>\d\d(?:\.\d+)?))?"
    r"\s*(?P<half>[ap]m)?\s*(?:z|utc|gmt)?"
    r"(?:(?P<sign>[+-])(?P<zone_hour>\d\d):?(?P<zone_minute>\d\d)?)?"
    r"(?: - [-/.:t \d]+)?)?"  # a period is placed at its start
)
_DATE = re.compile(
    rf"^{_WEEKDAY}(?P<a>{_FIELD}){_BREAK}(?P<b>{_FIELD}){_BREAK}(?P<c>\d{{1,4}})[.日]?{_CLOCK}$"
)
_MONTHLY = [
    re.compile(r"^(?P<year>\d{4})\s?[-/m:\s]\s?m?(?P<month>\d{1,2}|[a-z]{3,9})$"),
    re.compile(r"^(?P<month>\d{1,2})[-/](?P<year>\d{4})$"),
    re.compile(r"^(?P<month>[a-z]{3,9})[-/.,\s]{0,2}(?P<year>\d{4}|\d\d)$"),
    re.compile(r"^(?P<year>\d{4})[-/:\s]?q(?P<quarter>[1-4])$"),
    re.compile(r"^q(?P<quarter>[1-4])[-/\s]?(?P<year>\d{4})$"),
    re.compile(r"^(?P<year>1[6-9]\d\d|20\d\d)(?P<month>0[1-9]|1[0-2])$"),
    re.compile(r"^(?P<year>\d{4})\.(?P<month>0[1-9]|1[0-2])$"),
]
_WEEKLY = re.compile(r"^(\d{4})-?w(\d\d)$")
_COMPACT = re.compile(r"^(1[6-9]\d\d|20\d\d)(0[1-9]|1[0-2])([0-3]\d)$")
_YEAR_SPAN = re.compile(r"^(\d{4})[-/](\d\d|\d{4})$")
_NUMBER = re.compile(r"^[+-]?\d{1,18}(?:[.,]\d+)?(?:e[+-]?\d\d?)?$")
_LETTERED_YEAR = re.compile(
    r"^(?:x|y|fy|cy)? ?((?:1[5-9]|20)\d\d)(?: \[yr\d+\])?$"
)  # R writes X1990
_YEAR = re.compile(r"(1[5-9]|2[01])\d\d(\.0)?")
_TWO_DIGITS = re.compile(r"^[0-9]{2}$")
_OFFSET = re.compile(r":\d\d.*(z|utc|gmt|[+-]\d\d:?\d\d|[+-]\d\d)$", re.IGNORECASE)
_YEARS_AHEAD = 10


# Spellings that pandas reads at once. A pair is used only if just one of the two fits every row.
_QUICK_FORMATS = [
    (r"\d{4}-\d\d-\d\d([ T]\d\d:\d\d(:\d\d)?)?", ["ISO8601"]),
    (r"\d{4}/\d\d?/\d\d?", ["%Y/%m/%d"]),
    (r"\d\d?/\d\d?/\d{4}", ["%d/%m/%Y", "%m/%d/%Y"]),
    (r"\d\d?\.\d\d?\.\d{4}", ["%d.%m.%Y", "%m.%d.%Y"]),
]


def is_time_name(name: str) -> bool:
    words = r"date|^(years?|time|time_period|timestamp|month|quarter|day|period|t)$"
    return bool(re.search(words, name.lower()))


def is_grid_name(name: str) -> bool:
    return bool(
        re.match(r"(age(grp|group)?|maturit(y|ies)|tenor|term|wavelength)s?(\b|_)", name.lower())
    )


def is_month_or_quarter(text: str) -> bool:
    word = text.lower().rstrip(".")
    return word in _MONTH_NUMBERS or bool(re.fullmatch("q[1-4]|m(0[1-9]|1[0-2])", word))


class UnreadableTime(ValueError):
    """The label at `position` is not a time, or is not spelled as the others are."""

    def __init__(self, position: int) -> None:
        super().__init__(position)
        self.position = position


def looks_like_date(text: str) -> bool:
    """Say whether `text` names a day, week, month or quarter in a way no plain number does."""
    text = text.strip().lower()
    if _NUMBER.match(text) or len(text) > 64:
        return False
    patterns = (_DATE, _WEEKLY, _YEAR_SPAN, _LETTERED_YEAR, *_MONTHLY)
    match = next(filter(None, (pattern.match(text) for pattern in patterns)), None)
    return match is not None and all(
        field in _MONTH_NUMBERS or not field.isalpha()
        for name, field in match.groupdict("").items()
        if name in ("a", "b", "month")
    )


def is_time_label(text: str) -> bool:
    return bool(_YEAR.fullmatch(text.strip())) or looks_like_date(text)


def parse_times(
    labels: pd.Series,
    dayfirst: bool | None = None,
    date_format: str | None = None,
    wall_clock: bool = False,
) -> pd.Index:
    """Return numbers or naive timestamps. Offsets are converted to UTC unless `wall_clock`."""
    if date_format is None and dayfirst is None and (quick := _parse_quickly(labels)) is not None:
        return quick
    codes, distinct = pd.factorize(labels)
    texts = pd.Series(distinct, dtype=object).str.strip()
    if date_format is None:
        times = _parse_distinct(texts.str.lower(), dayfirst, wall_clock)
    else:
        times = _parse_as_told(texts, date_format, wall_clock)
    unread = times.isna().to_numpy()[codes]
    if unread.any():
        raise UnreadableTime(int(unread.argmax()))
    return pd.Index(times.to_numpy()[codes])


def _parse_as_told(texts: pd.Series, spelling: str, wall_clock: bool) -> pd.Series:
    """Read a `strptime` format, under the usual rules for zones and for two-digit years."""
    times = pd.to_datetime(texts, format=spelling, errors="coerce", utc=True).dt.tz_localize(None)
    if wall_clock and re.search("%[zZ]", spelling):
        local = [pd.to_datetime(text, format=spelling, errors="coerce") for text in texts]
        times = pd.to_datetime(pd.Series([time.tz_localize(None) for time in local]))
    if "%y" in spelling and times.notna().all():
        centuries = _full_years(times.dt.strftime("%y")) - times.dt.year
        for years in set(centuries) - {0}:
            times = times.mask(centuries == years, times + pd.DateOffset(years=int(years)))
    return times


def extent_of(text: str) -> Any:
    """Return the length of the time that a label names: a year, a month, a day and so on."""
    text = text.strip().lower()
    if match := next(filter(None, (pattern.match(text) for pattern in _MONTHLY)), None):
        return pd.DateOffset(months=3 if "quarter" in match.groupdict() else 1)
    if (date := _DATE.match(text)) and date["hour"]:
        return pd.Timedelta(seconds=1 if date["second"] else 60)
    if date or _COMPACT.match(text) or _WEEKLY.match(text):
        return pd.Timedelta(days=7 if _WEEKLY.match(text) else 1)
    return pd.DateOffset(years=1)


def has_offset(text: str) -> bool:
    return bool(_OFFSET.search(text))


def _parse_quickly(labels: pd.Series) -> pd.Index | None:
    """Return the times if all are spelled in one of the commonest ways, and it is clear which."""
    first = labels.iloc[0] if len(labels) else ""
    for pattern, formats in _QUICK_FORMATS:
        if re.fullmatch(pattern, first):
            if formats == ["ISO8601"] and set(map(len, labels.tolist())) != {len(first)}:
                return None
            readings = [_read_all(labels, one) for one in formats]
            whole = [reading for reading in readings if reading is not None]
            return whole[0] if len(whole) == 1 else None
    return None


def _read_all(labels: pd.Series, spelling: str) -> pd.Index | None:
    try:
        times = pd.to_datetime(labels.to_numpy(), format=spelling, cache=False)
    except ValueError:
        return None
    return None if times.hasnans or times.tz is not None else times.as_unit("us")


def _parse_distinct(texts: pd.Series, dayfirst: bool | None, wall_clock: bool) -> pd.Series:
    texts = texts.str.replace(_LETTERED_YEAR, r"\1", regex=True)
    sample = texts.iloc[:: max(1, len(texts) // 200)]

    def spelled(pattern: re.Pattern[str]) -> bool:
        numeric = _NUMBER.match(texts.iloc[0])
        return _matches(texts, pattern).all() if numeric else _matches(sample, pattern).mean() > 0.5

    if spelled(_COMPACT):
        return _dates(*(field for _, field in texts.str.extract(_COMPACT).items()))
    if spelled(_YEAR_SPAN):
        first, last = (pd.to_numeric(field) for _, field in texts.str.extract(_YEAR_SPAN).items())
        if ((last > first) | (last == (first + 1) % 100) | last.isna()).all():
            return first.fillna(pd.to_numeric(texts, errors="coerce"))
    if spelled(_WEEKLY):
        mondays = texts.str.replace(_WEEKLY, r"\1 \2 1", regex=True)
        return pd.to_datetime(mondays, format="%G %V %u", errors="coerce")
    for pattern in _MONTHLY:
        if spelled(pattern):
            return _months(texts.str.extract(pattern))
    if spelled(_TWO_DIGITS) and {"99", "00"} <= set(texts):  # years across a century's end
        return _full_years(texts.where(_matches(texts, _TWO_DIGITS)))
    if _matches(sample, _NUMBER).mean() > 0.5:
        numbers = pd.to_numeric(texts.str.replace(",", "."), errors="coerce")
        numbers = numbers.where(_matches(texts, _NUMBER))
        whole = ((numbers % 1 == 0) & (numbers.abs() < 2**62)).all()
        return numbers.astype(np.int64) if whole else numbers
    fields = texts.str.extract(_DATE)
    return _calendar_days(fields, texts, dayfirst) + _time_of_day(fields, wall_clock)


def _matches(texts: pd.Series, pattern: re.Pattern[str]) -> pd.Series:
    return texts.map(lambda text: pattern.match(text) is not None).astype(bool)


def _months(fields: pd.DataFrame) -> pd.Series:
    if "quarter" in fields:
        return _dates(fields["year"], 3 * pd.to_numeric(fields["quarter"]) - 2, 1)
    return _dates(fields["year"], fields["month"], 1)


def _calendar_days(fields: pd.DataFrame, texts: pd.Series, dayfirst: bool | None) -> pd.Series:
    a, b, c = fields["a"], fields["b"], fields["c"]
    if a.isna().all():
        raise UnreadableTime(0)
    year_first = _dates(a, b, c)
    if (a.str.len() > 2).all() and not a.isin(_MONTH_NUMBERS).any():
        return year_first
    day_first, month_first = _dates(c, b, a), _dates(c, a, b)
    # Spelled months and four-digit leading years settle their own rows, even in a mixed column.
    long_year = a.str.fullmatch(r"\d{4}", na=False)
    by_month_first = a.isin(_MONTH_NUMBERS)
    known = year_first.where(long_year, month_first.where(by_month_first, day_first))
    settled = long_year | by_month_first | b.isin(_MONTH_NUMBERS)
    readings = [known.where(settled, reading) for reading in (day_first, month_first)]
    if dayfirst is not None:
        return readings[0 if dayfirst else 1]
    possible = [reading for reading in readings if reading[a.notna()].notna().all()]
    in_order = year_first.is_monotonic_increasing or year_first.is_monotonic_decreasing
    if year_first.notna().all() and (in_order or not possible) and not settled.any():
        possible.append(year_first)
    if not possible:
        return min(readings, key=lambda reading: reading.isna().sum())
    for other in possible[1:]:
        differ = (other != possible[0]) & a.notna()
        if differ.any():
            at = differ.idxmax()
            raise InputError(
                f"The dates are ambiguous: {texts[at]!r} may be {possible[0][at]:%d %B %Y} or "
                f"{other[at]:%d %B %Y}. Pass ",
                *({"dayfirst": True}, " if the day comes first, ", {"dayfirst": False}),
                *(" if the month does, or ", {"date_format": ...}, "."),
            )
    return possible[0]


def _dates(year: pd.Series, month: pd.Series, day: pd.Series | int) -> pd.Series:
    months = pd.to_numeric(month.map(lambda name: _MONTH_NUMBERS.get(name, name)), errors="coerce")
    days = pd.Series(pd.to_numeric(day, errors="coerce"), index=year.index)
    years = _full_years(year)
    valid = years.between(1, 9999) & months.between(1, 12) & days.between(1, 31)
    starts = ((years - 1970) * 12 + months - 1).where(valid, 0).to_numpy(int).astype("M8[M]")
    dates = starts.astype("M8[D]") + (days.where(valid, 1).to_numpy(int) - 1)
    valid &= dates.astype("M8[M]") == starts
    return pd.Series(dates.astype("M8[us]"), index=year.index).where(valid)


def _full_years(year: pd.Series) -> pd.Series:
    """Place two-digit years in the shortest span that ends by the next few years."""
    years = pd.to_numeric(year, errors="coerce")
    short = (year.str.len() <= 2) & years.notna()
    if not short.any():
        return years
    seen = np.unique(years[short])
    last = seen[-1 - np.diff(seen, append=seen[0] + 100)[::-1].argmax()]
    horizon = datetime.date.today().year + _YEARS_AHEAD
    latest = horizon - (horizon - last) % 100
    return years.where(~short, latest - (last - years) % 100)


def _time_of_day(fields: pd.DataFrame, wall_clock: bool) -> pd.Series:
    hour, minute, second, zone_hour, zone_minute = (
        pd.to_numeric(fields[name]).fillna(0)
        for name in ("hour", "minute", "second", "zone_hour", "zone_minute")
    )
    valid = (hour <= 24) & (minute < 60) & (second < 61)
    hour = hour.where(fields["half"].isna(), hour % 12 + 12 * (fields["half"] == "pm"))
    seconds = 3600 * hour + 60 * minute + second
    if not wall_clock:
        seconds -= (3600 * zone_hour + 60 * zone_minute) * np.where(fields["sign"] == "-", -1, 1)
    micros = (seconds * 1e6).round().to_numpy(np.int64).astype("m8[us]")
    return pd.Series(micros, index=fields.index).where(valid)
