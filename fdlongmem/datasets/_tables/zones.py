"""Time zones: putting instants on a wall clock, and noticing that a file needs it."""

from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from ..._messages.advice import InputError
from ..._messages.warnings import warn

# One zone for each way that clocks change. The first that lines the days up is advised.
LIKELY_ZONES = ("America/New_York", "Europe/London", "Australia/Sydney", "Pacific/Auckland")
OTHER_ZONES = (
    *("America/Mexico_City", "America/Sao_Paulo", "America/Santiago", "America/Asuncion"),
    *("America/Havana", "Asia/Jerusalem", "Asia/Amman", "Asia/Tehran", "Africa/Cairo"),
)
FEWEST_DAYS = 4


def check_zone(tz: object) -> ZoneInfo:
    try:
        return ZoneInfo(str(tz))
    except (KeyError, ValueError, OSError):
        cause = f"{tz!r} is not a time zone. Name one as in "
        raise InputError(cause, {"tz": "Europe/Paris"}, ".") from None


def in_zone(times: pd.Index, zone: ZoneInfo, has_offsets: bool) -> pd.DatetimeIndex:
    """Return times that were read as UTC in another zone."""
    if not isinstance(times, pd.DatetimeIndex) or (times == times.normalize()).all():
        raise InputError({"tz": ...}, " needs timestamps with times of day. Leave it out.")
    if not has_offsets and zone.key != "UTC":
        warn(f"The file's times name no zone, so they were taken as UTC and moved to {zone.key}.")
    return times.tz_localize("UTC").tz_convert(zone)


def refuse_shifting_days(times: pd.Index) -> None:
    """Refuse part-days, such as trading hours, that move by an hour when some clocks change."""
    if not isinstance(times, pd.DatetimeIndex):
        return
    n_days, n_slots = times.normalize().nunique(), _count_slots(times)
    if n_days < FEWEST_DAYS or len(times) > 0.99 * n_days * n_slots:
        return
    for name in LIKELY_ZONES:
        local = times.tz_localize("UTC").tz_convert(name).tz_localize(None)
        if _count_slots(local) < n_slots:
            raise InputError(
                "The days start an hour apart in summer and winter, as local hours do in UTC. ",
                *("Pass ", {"tz": name}),
                " or your own zone to line them up, or ",
                {"tz": "UTC"},
                " to keep them.",
            )


def days_that_skip(short: pd.DatetimeIndex, days: pd.DatetimeIndex) -> pd.DatetimeIndex:
    """Return the short days on which some zone's clocks went forward; the others have a gap.

    Most of that zone's changes within the file must be short days. A seldom used zone is believed
    only if no other day of those years is short.
    """
    for name in (*LIKELY_ZONES, *OTHER_ZONES) if len(short) else ():
        changes = days[_lengths(days, name) < pd.Timedelta(days=1)]
        found = changes.intersection(short)
        is_alone = name in LIKELY_ZONES or short.year.isin(found.year).sum() == len(found)
        if 2 * len(found) > len(changes) and is_alone:
            return found
    return short[:0]


def days_that_repeat(long: pd.DatetimeIndex) -> pd.DatetimeIndex:
    """Return the long days on which one zone's clocks went back; the others have a repeat."""
    zones = (*LIKELY_ZONES, *OTHER_ZONES) if len(long) else ()
    found = (long[_lengths(long, name) > pd.Timedelta(days=1)] for name in zones)
    return max(found, key=len, default=long)


def _lengths(days: pd.DatetimeIndex, zone: str) -> pd.TimedeltaIndex:
    """Return the time from the noon before each day's start to the noon after it."""
    before, after = (
        (days.tz_localize(None) + pd.Timedelta(hours=hour)).tz_localize(
            zone, ambiguous=np.ones(len(days), bool), nonexistent="shift_forward"
        )
        for hour in (-12, 12)
    )
    return after - before


def _count_slots(times: pd.DatetimeIndex) -> int:
    """Count the times of day that are more than rare."""
    counts = np.asarray((times - times.normalize()).value_counts())
    return int(np.sum(counts > counts.max() / 20))
