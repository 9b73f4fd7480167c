"""Deterministic terms in time, which can be worked out at any dates."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field, replace
from typing import Any, Self

import joblib
import numpy as np
import pandas as pd

from .._labels.timeline import Timeline
from .._model.seasons import Seasons, find_seasons
from .._model.terms import Term
from .._numerics import Array
from .._numerics.fpca import Components, principal_components, standardise
from .._numerics.projection import without_terms
from .._numerics.waves import Wave, wave_terms
from .._validation.gaps import GappyCurves
from .._validation.regressors import Regressors, check_regressors, refuse_unused

MOST_PASSES = 3
SAME_TO_DIGITS = 7
_searches: ContextVar[dict[str, Seasons]] = ContextVar("searches")
SAME_COMPONENT = 0.98  # the cosine above which a component has not moved


@dataclass(frozen=True)
class Terms:
    """Everything but the constant."""

    timeline: Timeline
    degree: int = 0
    waves: dict[Wave, float] = field(default_factory=dict)  # each with its probability
    breaks: tuple[int, ...] = ()  # the first row at each new level
    suspected: tuple[Wave, ...] = ()  # left in, though the data do not rule them out
    regressors: Regressors | None = None

    def at(self) -> Array:
        """Return a row for each term, with the regressors last."""
        return np.vstack([self.of_time(np.arange(len(self.timeline))), self.regressor_values])

    def with_regressors(self, exog: Any, data: GappyCurves) -> Self:
        if exog is None:
            return self
        found = check_regressors(exog, data.labels.rows, data.missing, data.given, self.at())
        return replace(self, regressors=found)

    def of_time(self, rows: Array, index: pd.Index | None = None) -> Array:
        """Return the terms that depend on time alone, at any rows and their labels."""
        length = len(self.timeline)
        if not (self.degree or self.waves or self.breaks):
            return np.empty((0, len(rows)))
        scaled = 2 * rows / max(length - 1, 1) - 1
        polynomials = np.polynomial.legendre.legvander(scaled, self.degree).T[1:]
        calendar = self.timeline.seasons(index) if self.needs_dates else {}
        levels = rows > np.array(self.breaks)[:, None] - 0.5
        return np.vstack([polynomials, levels, wave_terms(self.waves, calendar, rows)])

    def continued(self, rows: Array, index: pd.Index | None, regressors: Array) -> Array:
        """Return all the terms at any rows, given the regressors' values there."""
        if self.needs_dates and (index is None or self.timeline.rows_of(index) is None):
            index = self._labels_of(rows)
        return np.vstack([self.of_time(rows, index), regressors])

    def regressors_at(self, exog: Any, index: pd.Index | None, is_needed: Array) -> Array:
        """Return the values of `exog` in some other rows, coded as the fitted ones were."""
        if self.regressors is None:
            refuse_unused(exog)
            return np.empty((0, len(is_needed)))
        return self.regressors.at(exog, index, is_needed)

    @property
    def regressor_values(self) -> Array:
        nothing = np.empty((0, len(self.timeline)))
        return nothing if self.regressors is None else self.regressors.values

    def _labels_of(self, rows: Array) -> pd.Index:
        own, length = self.timeline.index, len(self.timeline)
        if rows.max() < length:
            return own[rows]
        if (later := self.timeline.following(int(rows.max()) + 1 - length)) is None:
            raise ValueError(
                "The seasons cannot be continued, as the dates are too uneven to say which come "
                "next. Resample the curves to a regular frequency, or pass detrend=None."
            )
        return own.append(later)[rows] if rows.min() < length else later[rows - length]

    @property
    def names(self) -> list[Term]:
        """The name of each row of `at`. A wave has two rows, its cosine and its sine."""
        powers = [Term("curve" if k > 1 else "trend", k) for k in range(1, self.degree + 1)]
        waves = [Term("season", wave) for wave in self.waves for _ in range(2)]
        given = [] if self.regressors is None else self.regressors.names
        regressors = [Term("regressor", name) for name in given]
        return [*powers, *(Term("shift", row) for row in self.breaks), *waves, *regressors]

    def period_of(self, season: str | float) -> float:
        return self.timeline.seasons()[season].period if isinstance(season, str) else season

    @property
    def seasons(self) -> list[str | float]:
        return list(dict.fromkeys(wave.season for wave in self.waves))

    @property
    def needs_dates(self) -> bool:
        return any(isinstance(season, str) for season in self.seasons)

    def with_seasons_of(self, series: Array, known: Array) -> Self:
        """Add the seasons that a series shows about the `known` terms, which include these."""
        searches, calendar = _searches.get({}), self.timeline.seasons()
        shape = (standardise(series) if np.ptp(series) else series).round(SAME_TO_DIGITS)
        key = joblib.hash([shape * np.sign(shape[0]) + 0.0, known, calendar])
        if key not in searches:
            searches[key] = find_seasons(series, calendar, known)
        found, suspected = searches[key]
        waves = self.waves | {wave: found[wave] for wave in found if wave not in self.waves}
        return replace(self, waves=waves, suspected=tuple(w for w in suspected if w not in waves))


@contextmanager
def sharing_searches() -> Iterator[None]:
    """Search a score for seasons only once, however many estimators and tests ask."""
    token = _searches.set({})
    try:
        yield
    finally:
        _searches.reset(token)


def leading_about(curves: Array, terms: Array, **options: Any) -> Components:
    """Return the leading component of what the terms leave."""
    return principal_components(without_terms(curves, terms), 1, **options)


def has_moved(before: Components, after: Components) -> bool:
    first, second = before.functions[0], after.functions[0]
    return abs(first @ second) < SAME_COMPONENT * np.linalg.norm(first) * np.linalg.norm(second)


def seasons_shown(
    terms: Terms, leading: Components, about: Callable[[Array], Components]
) -> tuple[Terms, Components]:
    """Add the leading score's seasons to the terms, and return the component `about` them all.

    A season can decide the component, so a score that its removal has changed is searched again.
    """
    for _ in range(MOST_PASSES):
        searched, earlier = leading, terms
        terms = terms.with_seasons_of(leading.scores[:, 0], terms.at())
        if terms.waves != earlier.waves:
            leading = about(terms.at())
        if not has_moved(searched, leading):
            break
    return terms, leading


def without_seasons(score: Array, terms: Array, is_season: Array) -> Array:
    """Fit all the terms to a score, and remove the seasons."""
    seen, centred = ~np.isnan(score), terms - terms.mean(axis=1, keepdims=True)
    design = np.vstack([centred, np.ones(len(score))]).T
    sizes = np.linalg.lstsq(design[seen], score[seen], rcond=None)[0][:-1]
    return score - sizes * is_season @ centred
