"""The seasons, shifts and bends that `detrend=` takes out of the curves, at any dates."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Self

import numpy as np
import pandas as pd

from .._model.cleaning import Series, clean
from .._model.least_squares import LeastSquares
from .._model.regression import with_a_line
from .._model.terms import Term, of_kind, sizes_by_name
from .._numerics import Array
from .._numerics.fpca import principal_components, standardise
from .._numerics.projection import residuals_over_gaps
from .._numerics.waves import Wave
from .._validation.curves import is_deterministic
from ..detrending._clear_season import CLEAR
from ..detrending._findings import Finding, seasons_found
from ..detrending._terms import Terms, leading_about, seasons_shown
from ._directions import refuse_if_predictable

FIRST_HARMONICS = 4


@dataclass
class FixedPart:
    terms: Terms
    coefficients: Array  # (terms, points)

    @classmethod
    def fitted(cls, curves: Array, terms: Terms, missing: Array) -> Self:
        """Fit the terms by generalised least squares, under the leading score's spectrum.

        A line is left in the curves, for the drift to follow.
        """
        columns, is_line = terms.at(), of_kind("trend", terms.names)
        rest = residuals_over_gaps(curves, with_a_line(columns), missing)
        score = principal_components(rest, 1).scores[:, 0] if rest.any() else rest[:, 0]
        refuse_if_predictable(score, np.abs(curves).max())
        cleaning = clean(Series(standardise(score), columns, missing))
        roots = np.sqrt(cleaning.precision.weights)
        design = cleaning.cosines(with_a_line(columns[~is_line])) * roots
        sizes = LeastSquares(design).coefficients(cleaning.cosines(curves.T) * roots)
        coefficients = np.zeros((len(columns), curves.shape[1]))
        coefficients[~is_line] = sizes.T[1:]
        return cls(terms, coefficients)

    def at(self, rows: Array, index: pd.Index | None) -> Array:
        """Return the part at some row numbers, whose labels are needed for a calendar's seasons."""
        timeline = self.terms.timeline
        if self.terms.needs_dates and (index is None or timeline.rows_of(index) is None):
            index = self._labels_of(rows)
        return self.terms.at(rows, index).T @ self.coefficients

    def seasons(self) -> list[Finding]:
        """List each season, with half the range of its mean over the grid."""
        terms = self.terms
        by_name = sizes_by_name(terms.names, self.coefficients.mean(axis=1))
        sizes = {wave: by_name[Term("season", wave)] for wave in terms.waves}
        return list(seasons_found(terms.waves, sizes, terms.timeline))

    def _labels_of(self, rows: Array) -> pd.Index:
        timeline = self.terms.timeline
        n_later = int(rows.max()) + 1 - len(timeline)
        if n_later <= 0:
            return timeline.index[rows]
        if (later := timeline.following(n_later)) is None:
            raise ValueError(
                "The seasons cannot be continued, as the dates are too uneven to say which come "
                "next. Resample the curves to a regular frequency, or pass detrend=None."
            )
        return (
            timeline.index.append(later)[rows]
            if rows.min() < len(timeline)
            else later[rows - len(timeline)]
        )


def with_seasons_shown(curves: Array, terms: Terms) -> Terms:
    """Add the calendar's seasons that the curves show, and any other cycle beyond doubt.

    The leading score shows a season, but other columns may need more of its harmonics.
    """
    leading = leading_about(curves, terms.at())
    if is_deterministic(leading.scores[:, 0], np.abs(curves).max()):
        return terms  # removing the cycle would leave rounding errors to pass for data
    terms = seasons_shown(terms, leading, partial(leading_about, curves))[0]
    calendar = terms.timeline.seasons()
    sure = {wave.season for wave, chance in terms.waves.items() if chance > CLEAR}
    waves = {
        wave: chance
        for wave, chance in terms.waves.items()
        if wave.season in calendar or wave.season in sure
    }
    for name in (name for name in calendar if name in sure):
        count = min(calendar[name].harmonics, FIRST_HARMONICS)
        chance = max(one for wave, one in waves.items() if wave.season == name)
        waves |= {Wave(name, harmonic): chance for harmonic in range(1, count + 1)}
    return replace(terms, waves=waves)
