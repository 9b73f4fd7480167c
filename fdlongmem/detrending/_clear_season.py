"""Noticing, cheaply, a season that would mislead an estimator which leaves it in."""

from typing import NamedTuple

import numpy as np

from .._labels.timeline import Timeline
from .._messages.warnings import warn
from .._numerics import Array
from .._numerics.waves import Season
from ._seasons import FEWEST_CALENDAR_TURNS, find_seasons
from ._terms import Terms

CLEAR = 0.995
BLOCKS_IN_THE_FASTEST_TURN = 4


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


def warn_of_seasons(score: Array, terms: Terms, n_frequencies: int) -> None:
    if not terms.waves and (season := clear_season(score, terms.timeline, n_frequencies)):
        warn(
            f"The curves have {season}, which this method takes for memory. Remove it with ",
            {"detrend": "auto"},
            ", or use AutoMemory.",
        )
