"""Noticing, cheaply, a season that would mislead an estimator which leaves it in."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from .._labels.timeline import Timeline
from .._messages.warnings import warn
from .._model.seasons import FEWEST_CALENDAR_TURNS, find_seasons
from .._numerics import Array
from .._numerics.spectra import periodogram
from .._numerics.waves import Season
from ._terms import Terms

CLEAR = 0.995
BLOCKS_IN_THE_FASTEST_TURN = 4
FEWEST_TO_FIT = 32  # frequencies; a series with fewer is short enough to search outright
LEFT_OUT = 4  # of the lowest frequencies, where a slow season would tilt the fit
HARMONICS_LOOKED_AT = np.arange(1, 5)
PEAK_ANYWHERE, PEAK_OF_THE_CALENDAR = 2.1, 5.0


class ClearSeason(NamedTuple):
    name: str | None  # in the calendar
    period: float  # in rows

    def __str__(self) -> str:
        named = {"year": "an annual", "week": "a weekly", "day": "a daily"}
        return f"{named[self.name]} cycle" if self.name else f"a cycle of {self.period:.4g} rows"


def clear_season(score: Array, timeline: Timeline, n_frequencies: int) -> ClearSeason | None:
    """Return a season beyond doubt among the lowest Fourier frequencies, if there is one."""
    length = len(score)
    # Means of blocks keep that band, and make a long series short.
    block = max(length // (BLOCKS_IN_THE_FASTEST_TURN * n_frequencies), 1)
    means = score[: length // block * block].reshape(-1, block).mean(axis=1)
    calendar = {
        name: Season(
            season.phase[block // 2 :: block][: len(means)],
            season.period / block,
            min(season.harmonics, int(n_frequencies / season.turns)),
        )
        for name, season in timeline.seasons().items()
        if FEWEST_CALENDAR_TURNS <= season.turns <= n_frequencies
    }
    waves = find_seasons(means, calendar, np.empty((0, len(means)))).found
    for (season, _), probability in waves.items():
        if probability > CLEAR and isinstance(season, str):
            return ClearSeason(season, calendar[season].period * block)
        if probability > CLEAR and len(means) / float(season) <= n_frequencies + 1:
            return ClearSeason(None, float(season) * block)
    return None


def warn_of_seasons(
    score: Array, terms: Terms, n_frequencies: int, power: Array | None = None
) -> None:
    """Warn of a season among the lowest frequencies, whose periodogram may be given.

    The periodogram clears nearly all clean series at a glance. Only a peak is weighed in earnest.
    """
    if terms.waves:
        return
    # Without the estimator's choice, either the levels or the differences may show the peak.
    powers = (
        [periodogram(np.diff(score, k), n_frequencies) for k in (0, 1)]
        if power is None
        else [power]
    )
    turns = [season.turns for season in terms.timeline.seasons().values()]
    has_a_peak = any(_has_a_peak(one, turns) for one in powers)
    if has_a_peak and (season := clear_season(score, terms.timeline, n_frequencies)):
        warn(
            f"The curves have {season}, which this method takes for memory. Remove it with ",
            {"detrend": "auto"},
            ", or use AutoMemory.",
        )


def _has_a_peak(power: Array, calendar_turns: list[float]) -> bool:
    """Say whether two neighbouring ordinates stand out from a smooth fit to the log periodogram.

    Each ordinate over its spectrum is a unit exponential, so the largest of m is near log(m). A
    cycle between two Fourier frequencies shares its power between them, hence the pairs. Less is
    asked at the calendar's frequencies, which were not chosen for their power.
    """
    count = len(power)
    if count < FEWEST_TO_FIT:
        return True
    design, solver = _smooth_fit(count)
    logs = np.log(power + 1e-300)
    ratios = np.exp(logs - design @ (solver @ logs[LEFT_OUT:]) - np.euler_gamma)
    pairs = ratios[:-1] + ratios[1:]
    below = (np.outer(calendar_turns, HARMONICS_LOOKED_AT).astype(int) - 1).ravel()
    at_the_calendars = pairs[below[(below >= 0) & (below < len(pairs))]]
    is_anywhere = pairs[1:].max() > np.log(count) * PEAK_ANYWHERE
    return bool(is_anywhere or at_the_calendars.max(initial=0) > PEAK_OF_THE_CALENDAR)


@lru_cache(maxsize=4)
def _smooth_fit(count: int) -> tuple[Array, Array]:
    """Return regressors for a power law that may bend, and the matrix that fits them."""
    share = np.arange(1, count + 1) / count
    design = np.column_stack([np.ones(count), np.log(share), share**2])
    return design, np.linalg.pinv(design[LEFT_OUT:])
