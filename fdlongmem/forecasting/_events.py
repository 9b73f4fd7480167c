"""AutoMemory's search for outliers, shifts and volatility, run on each direction in turn."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from scipy.special import expit

from .._model.assumptions import Assumptions
from .._model.cleaning import Cleaning, Series, clean
from .._model.search import Search, explain
from .._model.staircases import is_a_staircase
from .._model.whitening import Whitening
from .._numerics import Array
from .._numerics.fpca import standardise
from .._numerics.projection import interpolated
from .._validation.gaps import runs_of
from ._scale import Scale

ALWAYS_SEARCHED = 2  # directions
MINOR_ROUNDS = 2  # of cleaning, in the other directions
RECENT_ROWS = 100  # in which a large step makes one of those worth a search
LASTING_SLOPE = 100  # rows, by which a changing drift would have faded
EVENT_SIZE = 4.0  # innovations, in each direction that it hits


class Shift(NamedTuple):
    row: Any
    size: float
    probability: float


class Bend(NamedTuple):
    """A change of slope, whose size and error are per row."""

    row: Any
    size: float
    error: float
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
        """What separates each row from the latest level and slope."""
        rows = np.arange(len(self.score))
        bent = sum((one.size * np.maximum(one.row - rows, 0) for one in self.bends), 0.0 * rows)
        return bent - sum(one.size * (rows < one.row) for one in self.shifts)

    @property
    def bends(self) -> list[Bend]:
        """The changes of slope, if the last has held for longer than a changing drift could."""
        if self.search is None:
            return []
        best, found, length = self.search.best, [], len(self.score)
        variances = best.fit.variances[len(best.fit.data.known) :]
        firsts = np.cumsum([0, *map(len, best.columns)])
        for (term, columns, *_), size, first in zip(
            best.proposals, best.sizes, firsts, strict=False
        ):
            if term.kind == "slope":
                unit = self.score.std() * (columns[0, -1] - columns[0, -2])
                chance = sum(
                    weight
                    for weight, one in zip(
                        self.search.weights, self.search.explanations, strict=True
                    )
                    if any(other.kind == "slope" for other in one.terms)
                )
                found.append(Bend(term.at, unit * size[0], unit * variances[first] ** 0.5, chance))
        return found if all(one.row < length - LASTING_SLOPE for one in found) else []

    @property
    def cleaned(self) -> Array:
        """The score at its latest level, with the rows that are out at their conditional means."""
        series, rows = self.score - self.jumps, np.arange(len(self.score))
        line = np.polyval(np.polyfit(rows[~self.is_out], series[~self.is_out], 1), rows)
        return line + self.cleaning.filling(series - line)

    def surprises(self, is_ordinary: Array, n_open: int) -> Array:
        """Return each innovation over its expected size. A search's fit ignores the open rows."""
        length, score = len(self.score), standardise(self.cleaned)
        is_open = np.arange(length) >= length - n_open
        series = Series(score, np.empty((0, length)), self.is_out | is_open)
        fit = replace(self.cleaning, series=series).fit if self.search else self.cleaning.start
        innovations = Whitening(fit.precision, fit.posterior.d, length).innovations(score)
        scale = Scale.of(innovations[None, ~is_open], is_ordinary[~is_open])
        sizes = np.append(np.sqrt(scale.foretold[0]), np.repeat(scale.ahead(1)[0], n_open))
        return innovations / sizes * is_ordinary


def find_events(scores: Array, missing: Array, prior: Assumptions, n_open: int) -> list[Events]:
    """Search each score. The rows that one sets aside are missing from all the others.

    The prior odds of an event in the k-th direction are the first's over k^2.
    """
    found = []
    for rank, score in enumerate(scores, 1):
        series = Series(standardise(score), np.empty((0, len(score))), missing, prior=prior)
        cleaning, shifts, search = _search(series, score, rank, n_open)
        needed, outliers = 2 * np.log(rank), cleaning.outliers.copy()
        for first, stop in runs_of(outliers > 0):
            outliers[first:stop] *= outliers[first:stop].max() > needed
        shifts = [one for one in shifts if one.probability > expit(needed)]
        found.append(Events(score, replace(cleaning, outliers=outliers), shifts, search))
        missing = missing | (outliers > 0)
    return [one._replace(cleaning=_without(missing, one.cleaning)) for one in found]


def _search(
    series: Series, score: Array, rank: int, n_open: int
) -> tuple[Cleaning, list[Shift], Search | None]:
    """Return the cleaning and the shifts. Outliers that outlast the open rows are one of those.

    Beyond the first directions, terms are sought only where the cleaning leaves a large and recent
    step. Three lasting shifts that make nearly all the movement are the process itself, as in a
    policy rate.
    """
    rows, shifts = np.arange(len(score)), []
    if rank > ALWAYS_SEARCHED:
        cleaning = clean(series, rounds=MINOR_ROUNDS)
        sizes = np.abs(cleaning.innovations / cleaning.volatility.scale)[-RECENT_ROWS:]
        if sizes.max() < EVENT_SIZE and not cleaning.outliers[-1]:
            return cleaning, [], None
    search = explain(series)
    if (odds := search.cleaning.outliers[-1 - n_open :]).all() and "shift" in series.prior.kinds:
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
