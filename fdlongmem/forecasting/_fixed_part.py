"""The seasons, shifts, bends and regressors that are taken out of the curves, at any dates."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Self

import numpy as np
import pandas as pd

from .._model.terms import Term, sizes_by_name
from .._numerics import Array
from .._numerics.waves import Wave
from .._validation.curves import is_deterministic
from .._validation.gaps import GappyCurves
from ..detrending._clear_season import CLEAR
from ..detrending._findings import Finding, seasons_found
from ..detrending._sizes import score_about, sizes_of
from ..detrending._terms import Terms, leading_about, seasons_shown
from ._directions import refuse_if_predictable

FIRST_HARMONICS = 4
N_ERRORS = 400


@dataclass
class FixedPart:
    terms: Terms
    coefficients: Array  # (terms, points)
    roots: Array | None = None  # of the regressors' coefficients' covariance, as in `Sizes`
    errors: Array | None = None  # (draws, points)

    @classmethod
    def fitted(cls, data: GappyCurves, terms: Terms) -> Self:
        """Fit the terms by generalised least squares, under the leading score's spectrum.

        A line is left in the curves, for the drift to follow.
        """
        score = score_about(data.curves, terms, data.missing)
        refuse_if_predictable(score, np.abs(data.curves).max())
        sizes = sizes_of(data.curves, terms, data.missing, score, data.is_a_line)
        if terms.regressors is None:
            return cls(terms, sizes.coefficients)
        count = sizes.errors.shape[1]
        mixing = np.random.default_rng(0).standard_normal((N_ERRORS, count)) / np.sqrt(count)
        roots = np.linalg.qr(sizes.roots)[1]
        return cls(terms, sizes.coefficients, roots, mixing @ sizes.errors.T)

    def at(self, rows: Array, index: pd.Index | None, regressors: Array) -> Array:
        """Return the part at some row numbers, whose labels are needed for a calendar's seasons."""
        return self.terms.continued(rows, index, regressors).T @ self.coefficients

    def with_errors(
        self, blocks: Iterator[tuple[slice, Array]], missed: Array
    ) -> Iterator[tuple[slice, Array]]:
        """Add the coefficients' errors to paths', given what is missed of the regressors."""
        assert self.roots is not None
        assert self.errors is not None
        loadings = self.roots @ missed
        for block, errors in blocks:
            picks = np.random.default_rng(0).integers(
                N_ERRORS, size=(errors.shape[1], len(loadings))
            )
            yield block, errors + self.errors.T[block][:, picks] @ loadings

    def seasons(self) -> list[Finding]:
        """List each season, with half the range of its mean over the grid."""
        terms = self.terms
        by_name = sizes_by_name(terms.names, self.coefficients.mean(axis=1))
        sizes = {wave: by_name[Term("season", wave)] for wave in terms.waves}
        return list(seasons_found(terms.waves, sizes, terms.timeline))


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
