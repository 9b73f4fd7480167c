"""The seasons, shifts and bends that `detrend=` takes out of the curves, at any dates."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Self

import numpy as np
import pandas as pd

from .._model.cleaning import Series, clean
from .._model.regression import with_a_line
from .._numerics import Array
from .._numerics.fpca import principal_components, standardise
from .._numerics.projection import RANK_TOLERANCE, residuals_over_gaps
from .._numerics.waves import Wave
from .._validation.curves import is_deterministic
from ..detrending._clear_season import CLEAR
from ..detrending._findings import Finding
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
        columns, n_lines = terms.at(), int(terms.degree > 0)
        rest = residuals_over_gaps(curves, with_a_line(columns), missing)
        score = principal_components(rest, 1).scores[:, 0] if rest.any() else rest[:, 0]
        refuse_if_predictable(score, np.abs(curves).max())
        cleaning = clean(Series(standardise(score), columns, missing))
        roots = np.sqrt(cleaning.precision.weights)
        design = cleaning.cosines(with_a_line(columns[n_lines:])) * roots
        whitened = cleaning.cosines(curves.T) * roots
        sizes = np.linalg.lstsq(design.T, whitened.T, rcond=RANK_TOLERANCE)[0]
        sizes[0] = 0
        return cls(terms, sizes[1 - n_lines :])

    def at(self, rows: Array, index: pd.Index | None) -> Array:
        """Return the part at some row numbers, whose labels are needed for a calendar's seasons."""
        timeline = self.terms.timeline
        if self.terms.needs_dates and (index is None or timeline.rows_of(index) is None):
            index = self._labels_of(rows)
        return self.terms.at(rows, index).T @ self.coefficients

    def seasons(self) -> list[Finding]:
        """List each season, with half the range of its mean over the grid."""
        terms, found = self.terms, []
        waves, calendar = list(terms.waves), terms.timeline.seasons()
        first = len(self.coefficients) - 2 * len(waves)
        patterns = (terms.at().T * self.coefficients.mean(axis=1))[:, first:]
        for season in terms.seasons:
            pattern = patterns[:, np.repeat([wave.season == season for wave in waves], 2)].sum(
                axis=1
            )
            period = calendar[season].period if isinstance(season, str) else season
            found.append(Finding("season", 0, len(pattern) - 1, np.ptp(pattern) / 2, 1.0, period))
        return found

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
    waves = {wave: 1.0 for wave in terms.waves if wave.season in calendar or wave.season in sure}
    for name in (name for name in calendar if name in sure):
        count = min(calendar[name].harmonics, FIRST_HARMONICS)
        waves |= {Wave(name, harmonic): 1.0 for harmonic in range(1, count + 1)}
    return replace(terms, waves=waves)
