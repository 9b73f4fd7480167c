"""AutoMemory's search for outliers, shifts and volatility, run on each direction in turn."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.special import expit, logit

from .._model.cleaning import Cleaning, Series
from .._model.search import explain
from .._numerics import Array
from .._numerics.fpca import standardise
from .._validation.gaps import runs_of

ROWS_TO_LAST = 4  # after which a shift is no longer in doubt


class Shift(NamedTuple):
    row: int
    size: float
    probability: float


class Events(NamedTuple):
    """What one direction's search found."""

    cleaning: Cleaning
    shifts: list[Shift]

    @property
    def is_out(self) -> Array:
        return self.cleaning.filling.is_out

    @property
    def jumps(self) -> Array:
        """The shifts so far, less those to come."""
        rows = np.arange(len(self.is_out))
        return -sum((one.size * (rows < one.row) for one in self.shifts), np.zeros(len(rows)))

    @property
    def is_ordinary(self) -> Array:
        """The rows whose innovations show what is to come: not the first, nor those at an event."""
        is_ordinary = ~(self.is_out | np.append(True, self.is_out[:-1]))
        is_ordinary[[one.row for one in self.shifts]] = False
        return is_ordinary if is_ordinary.mean() > 0.2 else np.arange(len(is_ordinary)) > 0

    @property
    def open_event(self) -> tuple[int, float]:
        """The first row and the probability of an event that has neither passed nor lasted yet."""
        length, odds = len(self.is_out), self.cleaning.outliers
        found = [(row, chance) for row, _, chance in self.shifts if row > length - ROWS_TO_LAST]
        if odds[-1]:
            found.append((runs_of(odds > 0)[-1][0], expit(odds[-1])))
        return min(found, default=(length, 0.0))

    def filled(self, series: Array) -> Array:
        """Return the series with the rows that are out at their conditional means."""
        line = np.polyval(np.polyfit(np.flatnonzero(~self.is_out), series[~self.is_out], 1), np.arange(len(series)))
        return line + self.cleaning.filling(series - line)


def find_events(scores: Array, missing: Array) -> list[Events]:
    """Search each score. The rows that one sets aside are missing from those after it.

    The prior odds of an event in the k-th direction are the first's over k^2.
    """
    found = []
    for rank, score in enumerate(scores, 1):
        search = explain(Series(standardise(score), np.empty((0, len(score))), missing))
        needed, best, outliers = 2 * np.log(rank), search.best, search.cleaning.outliers.copy()
        for first, stop in runs_of(outliers > 0):
            outliers[first:stop] *= outliers[first:stop].max() > needed
        shifts = [
            Shift(term.at, size[0] * score.std(), search.probability(term))  # type: ignore[arg-type]
            for term, size in zip(best.terms, best.sizes, strict=True)
            if term.kind == "shift" and logit(min(search.probability(term), 1)) > needed
        ]
        found.append(Events(replace(search.cleaning, outliers=outliers), shifts))
        missing = found[-1].is_out
    return found
