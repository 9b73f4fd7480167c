"""AutoMemory's search for outliers, shifts and volatility, run on each direction in turn."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.special import expit, logit

from .._model.cleaning import FEWEST_TO_SEARCH, Cleaning, Series
from .._model.search import explain
from .._model.whitening import Whitening
from ._shocks import Scale
from .._numerics import Array
from .._numerics.fpca import standardise
from .._validation.gaps import runs_of

UNION = True
WIDER, END_ODDS = 4.0, 0.01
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

    def judged_by_the_past(self, score: Array) -> Array:
        """Return standardised innovations, under a spectrum and a scale that ignore the last rows."""
        length, score = len(score), standardise(score - self.jumps)
        is_late = np.arange(length) > length - ROWS_TO_LAST
        series = Series(score, np.empty((0, length)), self.is_out | is_late)
        fit = replace(self.cleaning, series=series).fit
        whitening = Whitening(fit.precision, fit.posterior.d, length)
        innovations = whitening.innovations(self.filled(score))[None]
        scale = Scale.of(innovations[:, ~is_late], self.is_ordinary[~is_late])
        earlier = innovations[:, ~is_late] / np.sqrt(scale.foretold)
        return np.append(earlier, innovations[:, is_late] / scale.ahead(1)[0]) * self.is_ordinary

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
    if UNION:
        found = [one._replace(cleaning=replace(one.cleaning, series=one.cleaning.series._replace(missing=missing))) for one in found]
    return found


def open_event(scores: Array, events: list[Events]) -> tuple[int, float]:
    """Return the first row and the probability of an event that has neither passed nor lasted yet.

    An event can hide from each direction's search, by bending the fit that judges it. So the last
    rows are also judged by the rows before them, in all directions together. They must be more
    surprising than all but one of those, or such shocks are the process itself.
    """
    length = scores.shape[1]
    found = [one.open_event for one in events]
    if length - ROWS_TO_LAST >= FEWEST_TO_SEARCH:
        sizes = np.array([one.judged_by_the_past(x) for x, one in zip(scores, events, strict=True)])
        if_hit = sizes**2 * (1 - WIDER**-2) / 2 - np.log(WIDER)
        log_factors = np.sum(np.logaddexp(0, if_hit) - np.log(2), axis=0)
        earlier, last = np.split(log_factors, [1 - ROWS_TO_LAST])
        of_runs = [np.cumsum(last[start:]).max() for start in range(len(last))]
        log_odds = max(of_runs) - max(2 * np.sort(earlier)[-2], -np.log(END_ODDS))
        if log_odds > 0:
            found.append((len(earlier) + int(np.argmax(of_runs)), expit(log_odds)))
    return min(found)
