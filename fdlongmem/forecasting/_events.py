"""AutoMemory's search for outliers, shifts and volatility, run on each direction in turn."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from scipy.special import expit

from .._model.assumptions import Assumptions
from .._model.cleaning import FEWEST_TO_SEARCH, Cleaning, Series, clean
from .._model.search import Search, explain
from .._model.staircases import is_a_staircase
from .._model.whitening import Whitening
from .._numerics import Array
from .._numerics.fpca import standardise
from .._numerics.projection import interpolated
from .._validation.gaps import runs_of
from ._scale import Scale

ALWAYS_SEARCHED = 2  # directions
OPEN_ROWS = 3  # the last ones, in which an event has neither passed nor lasted yet
OPEN_ODDS = 0.01  # of an event in each of them
EVENT_SIZE = 4.0  # innovations, in each direction that it hits


class Shift(NamedTuple):
    row: Any
    size: float
    probability: float


class Events(NamedTuple):
    """What the search found in one direction's score."""

    score: Array
    cleaning: Cleaning
    shifts: list[Shift]
    search: Search | None  # if there was one

    @property
    def is_out(self) -> Array:
        return self.cleaning.filling.is_out

    @property
    def jumps(self) -> Array:
        """The shifts so far, less those to come."""
        rows = np.arange(len(self.score))
        return -sum((one.size * (rows < one.row) for one in self.shifts), 0.0 * rows)

    @property
    def cleaned(self) -> Array:
        """The score at its latest level, with the rows that are out at their conditional means."""
        series, rows = self.score - self.jumps, np.arange(len(self.score))
        line = np.polyval(np.polyfit(rows[~self.is_out], series[~self.is_out], 1), rows)
        return line + self.cleaning.filling(series - line)

    def surprises(self, is_ordinary: Array) -> Array:
        """Return each innovation over its expected size. The fit ignores the open rows."""
        length, score = len(self.score), standardise(self.cleaned)
        is_open = np.arange(length) >= length - OPEN_ROWS
        series = Series(score, np.empty((0, length)), self.is_out | is_open)
        fit = replace(self.cleaning, series=series).fit
        innovations = Whitening(fit.precision, fit.posterior.d, length).innovations(score)
        scale = Scale.of(innovations[None, ~is_open], is_ordinary[~is_open])
        sizes = np.append(np.sqrt(scale.foretold[0]), np.repeat(scale.ahead(1)[0], OPEN_ROWS))
        return innovations / sizes * is_ordinary


def find_events(scores: Array, missing: Array, prior: Assumptions) -> list[Events]:
    """Search each score. The rows that one sets aside are missing from all the others.

    The prior odds of an event in the k-th direction are the first's over k^2.
    """
    found = []
    for rank, score in enumerate(scores, 1):
        series = Series(standardise(score), np.empty((0, len(score))), missing, prior=prior)
        cleaning, shifts, search = _search(series, score, rank)
        needed, outliers = 2 * np.log(rank), cleaning.outliers.copy()
        for first, stop in runs_of(outliers > 0):
            outliers[first:stop] *= outliers[first:stop].max() > needed
        shifts = [one for one in shifts if one.probability > expit(needed)]
        found.append(Events(score, replace(cleaning, outliers=outliers), shifts, search))
        missing = missing | (outliers > 0)
    return [one._replace(cleaning=_without(missing, one.cleaning)) for one in found]


def _search(series: Series, score: Array, rank: int) -> tuple[Cleaning, list[Shift], Search | None]:
    """Return the cleaning and the shifts. Outliers that outlast the open rows are one of those.

    Beyond the first directions, terms are sought only where the cleaning leaves a large step. Three
    lasting shifts that make nearly all the movement are the process itself, as in a policy rate.
    """
    rows, shifts = np.arange(len(score)), []
    if rank > ALWAYS_SEARCHED:
        cleaning = clean(series)
        sizes = np.abs(cleaning.innovations / cleaning.volatility.scale)
        if sizes.max() < EVENT_SIZE and not cleaning.outliers[-1]:
            return cleaning, [], None
    search = explain(series)
    if (odds := search.cleaning.outliers[-1 - OPEN_ROWS :]).all() and "shift" in series.prior.kinds:
        first = runs_of(search.cleaning.outliers > 0)[-1][0]
        search = explain(series._replace(known=(rows >= first)[None] * 1.0))
        shifts.append(Shift(first, search.best.fit.sizes[1] * score.std(), expit(odds.max())))
    for term, size in zip(search.best.terms, search.best.sizes, strict=True):
        if term.kind == "shift":
            shifts.append(Shift(term.at, size[0] * score.std(), search.probability(term)))
    values = interpolated(score, search.cleaning.filling.is_out)
    if is_a_staircase([(one.row, one.size) for one in shifts], values):
        return clean(series), [], search
    return search.cleaning, shifts, search


def _without(rows: Array, cleaning: Cleaning) -> Cleaning:
    return replace(cleaning, series=cleaning.series._replace(missing=rows))


def ordinary_rows(events: list[Events]) -> Array:
    """Say whose innovations show what is to come: not the first row's, nor those at an event."""
    is_out = events[0].is_out
    is_ordinary = ~(is_out | np.append(True, is_out[:-1]))
    is_ordinary[[shift.row for shift in events[0].shifts]] = False
    return is_ordinary if is_ordinary.mean() > 0.2 else np.arange(len(is_out)) > 0


def open_event(events: list[Events], prior: Assumptions) -> tuple[int, float]:
    """Return the first row and the probability of an event in the open rows, or the length."""
    odds = np.max([one.cleaning.outliers for one in events], axis=0)
    length, shifts = len(odds), [shift for one in events for shift in one.shifts]
    found = [(row, chance) for row, _, chance in shifts if row >= length - OPEN_ROWS]
    if odds[-1]:
        found.append((runs_of(odds > 0)[-1][0], expit(odds[-1])))
    if length - OPEN_ROWS >= FEWEST_TO_SEARCH and prior.kinds & {"shift", "outlier"}:
        found += _hidden_event(events)
    return min(found, default=(length, 0.0))


def _hidden_event(events: list[Events]) -> list[tuple[int, float]]:
    """Judge the open rows by the rows before them, in all directions together.

    An event that hits each direction with probability one half can hide from every search, by
    bending the fit that judges it. It must also have twice the evidence of all earlier rows but
    one, or such shocks are the process itself.
    """
    is_ordinary = ordinary_rows(events)
    sizes = np.array([one.surprises(is_ordinary) for one in events])
    # The log of the ratio of two normal densities, with the deviations EVENT_SIZE and 1.
    if_hit = sizes**2 * (1 - EVENT_SIZE**-2) / 2 - np.log(EVENT_SIZE)
    log_factors = np.sum(np.logaddexp(0, if_hit) - np.log(2), axis=0)
    earlier, last = log_factors[:-OPEN_ROWS], log_factors[-OPEN_ROWS:]
    of_runs = [np.cumsum(last[start:]).max() for start in range(OPEN_ROWS)]
    second_largest = np.sort(earlier)[-2]
    log_prior = min(np.log(OPEN_ODDS), -2 * second_largest)
    log_odds = max(of_runs) + log_prior
    return [(len(earlier) + int(np.argmax(of_runs)), expit(log_odds))] if log_odds > 0 else []
