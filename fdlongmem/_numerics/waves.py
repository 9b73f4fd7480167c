"""Seasons as sums of sinusoids in a phase that the calendar, or the row number, gives."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np
from scipy.ndimage import uniform_filter1d

from . import Array

MOST_HARMONICS = 24
TURNS_AVERAGED = 5


class Season(NamedTuple):
    phase: Array  # of each row, in turns
    period: float  # in rows
    harmonics: int  # the most that the rows can tell apart
    changing: Array | None = None  # the data's own phases, if their calendar changes

    @property
    def turns(self) -> float:
        return len(self.phase) / self.period


class Wave(NamedTuple):
    season: str | float  # the name of a calendar's season, or a period in rows
    harmonic: int


def every(period: float, rows: Array) -> Season:
    return Season(rows / period, period, min(int(period / 2 + 1e-6), MOST_HARMONICS))


def wave_terms(waves: Iterable[Wave], calendar: Mapping[str, Season], rows: Array) -> Array:
    """Return a cosine and a sine for each wave, of shape (2 * waves, len(rows))."""
    terms = [np.empty((0, len(rows)))]
    for season, harmonic in waves:
        phase = calendar[season].phase if isinstance(season, str) else rows / season
        terms.append(_cosine_and_sine(harmonic * phase))
        if isinstance(season, str) and (own := calendar[season].changing) is not None:
            terms[-1] -= _slow_part(_cosine_and_sine(harmonic * own), own, phase)
    return np.vstack(terms)


def _cosine_and_sine(turns: Array) -> Array:
    angle = 2 * np.pi * (turns % 1)
    # Rounding makes the sine of a wave that alternates exactly zero.
    return np.array([np.cos(angle), np.sin(angle)]).round(12)


def _slow_part(terms: Array, own: Array, phase: Array) -> Array:
    """Return, at each phase, the terms' mean over the whole turns nearby, and any line left.

    If Saturdays occur in one era alone, a weekly wave has another mean in that era, and least
    squares would use it to fit the era's level. Less its slow part, it fits only the week's shape.
    """
    turns, which = np.unique(np.floor(own + 1e-9), return_inverse=True)
    sums = np.array([np.bincount(which, row) for row in (*terms, np.ones(len(own)))])
    nearby = uniform_filter1d(sums[:, 1:-1], TURNS_AVERAGED, mode="reflect")

    def means(at: Array) -> Array:
        turn = np.searchsorted(turns[1:-1], np.floor(at + 1e-9)).clip(0, len(turns) - 3)
        return (nearby[:-1] / nearby[-1])[:, turn]

    slopes, levels = np.polyfit(own - own[0], (terms - means(own)).T, 1)
    return means(phase) + levels[:, None] + np.outer(slopes, phase - own[0])
