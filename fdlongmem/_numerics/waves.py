"""Seasons as sums of sinusoids in a phase that the calendar, or the row number, gives."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np

from . import Array

MOST_HARMONICS = 24


class Season(NamedTuple):
    phase: Array  # of each row, in turns
    period: float  # in rows
    harmonics: int  # the most that the rows can tell apart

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
        angle = 2 * np.pi * (harmonic * phase % 1)
        # Rounding makes the sine of a wave that alternates exactly zero.
        terms.append(np.array([np.cos(angle), np.sin(angle)]).round(12))
    return np.vstack(terms)
