"""Preprocessing: missing rows, outliers and volatility, found in turn with the spectrum."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from .._numerics import Array
from .._numerics.projection import interpolated
from .assumptions import DEFAULT, Assumptions
from .bands import cosines
from .filling import Filling, Precision
from .least_squares import LeastSquares
from .prior import HIGHER
from .regression import Data, Fit, fit_of, with_a_line
from .tails import CLIP, LONGEST_RUN, bulk_scale, least_scale, new_outliers
from .volatility import Volatility, volatility_of
from .whitening import Whitening

FEWEST_TO_SEARCH = 24  # rows
LONG_SERIES = 1000  # rows
MOST_ROUNDS = 5
SETTLED_D = 0.02  # the move of d in a round
MAY_MASK = 0.02  # the probability of a higher order, from which it may be hiding an outlier
NEARLY_ALL = 0.99
STILL_OUTLYING = 2.5  # standard deviations from its conditional mean


class Series(NamedTuple):
    values: Array  # with anything finite in the missing rows
    known: Array  # a row for each term that it is known to have, besides a line
    missing: Array
    noise: float = 0.0  # the variance of white noise that is known to be there
    prior: Assumptions = DEFAULT

    @property
    def data(self) -> Data:
        return Data.of(self.values, self.known, self.noise, self.prior)


@dataclass(frozen=True)
class Cleaning:
    """A linear map to a series with no rows out and an even scale, and the fit that it gives."""

    series: Series
    outliers: Array  # the log odds of each row that is one, and otherwise 0
    volatility: Volatility
    start: Fit  # whose spectrum fills the rows and finds the innovations

    @cached_property
    def precision(self) -> Precision:
        return Precision(self.start.precision, self.start.length)

    @cached_property
    def filling(self) -> Filling:
        return Filling(self.series.missing | (self.outliers > 0), self.precision)

    @cached_property
    def whitening(self) -> Whitening:
        return Whitening(self.start.precision, self.start.posterior.d, self.start.length)

    @property
    def changes_nothing(self) -> bool:
        return not (self.filling.is_out.any() or self.volatility.probability)

    def cosines(self, rows: Array) -> Array:
        rows = self.filling(rows)
        if self.volatility.probability:
            rows = self.filling(self.whitening.evened(rows, self.volatility.scale))
        return cosines(rows)

    def fit_about(self, known: Array) -> Fit:
        series = self.series
        rows = self.cosines(np.vstack([series.values, with_a_line(known, series.prior)]))
        data = Data(rows[0], rows[1:], self.filling.counts, series.noise, series.prior)
        return fit_of(data, self.start.precision)

    @cached_property
    def fit(self) -> Fit:
        return self.fit_about(self.series.known)

    @cached_property
    def residuals(self) -> Array:
        return self.series.values - self.start.sizes @ with_a_line(
            self.series.known, self.series.prior
        )

    @cached_property
    def filled(self) -> Array:
        return self.filling(self.residuals)

    @cached_property
    def innovations(self) -> Array:
        return self.whitening.innovations(self.filled)

    def unmasked(self) -> "Cleaning":
        """Look for outliers under the spectrum of the series without its few largest steps.

        An outlier near an end, and its mirror image in the cosines, can pass for a long lag.
        """
        steps = np.diff(self.residuals)
        steps -= np.median(steps)
        usual = np.median(np.abs(steps)) / 0.675
        is_large = np.abs(steps) > 2 * CLIP * usual
        if usual < 1e-9 * np.abs(steps).max() or not 0 < is_large.sum() <= LONGEST_RUN:
            return self
        values = self.series.values - np.append(0, np.cumsum(steps * is_large))
        found = replace(
            self, start=fit_of(self.series._replace(values=values, noise=0.0).data)
        ).revised()
        return replace(found, start=found.fit) if found.outliers.any() else self

    def revised(self) -> "Cleaning":
        """Return the volatility and the outliers that the spectrum at the start implies."""
        is_out = self.filling.is_out
        is_seen = ~(is_out | np.append(True, is_out[:-1]))
        is_seen = is_seen if is_seen.mean() > 0.25 else ~is_out
        kinds, volatility = self.series.prior.kinds, self.volatility
        if "volatility" in kinds:
            volatility = volatility_of(self.innovations, is_seen)
        if "outlier" not in kinds:
            return replace(self, volatility=volatility)
        scale = volatility.scale * bulk_scale((self.innovations / volatility.scale)[is_seen])
        least = least_scale(self.series.values[~self.series.missing])
        scale = np.maximum(scale, least / self.start.innovation)

        filled, outliers = self.filled, self.outliers.copy()
        errors = np.abs(self.residuals - filled)[is_out] / scale[is_out]
        outliers[is_out] *= errors > STILL_OUTLYING * np.sqrt(self.filling.variances)
        n_found = int(np.diff(outliers > 0, prepend=False).sum()) // 2
        for run in new_outliers(filled, self.innovations, scale, self.precision, n_found):
            outliers[run.start : run.stop] = run.log_odds
        outliers *= ~self.series.missing
        outliers[_sole_evidence(self.series, outliers > 0)] = 0
        return replace(self, outliers=outliers, volatility=volatility)


def _sole_evidence(series: Series, is_outlying: Array) -> Array:
    """Return the outlying rows without which a known term, such as a rare holiday, has no size.

    An eigenvalue of their block of the hat matrix is the share that they hold of some combination
    of the terms.
    """
    rows = np.flatnonzero(is_outlying)
    if not (len(rows) and len(series.known)):
        return rows[:0]
    columns = np.vstack([np.ones(len(is_outlying)), series.known]) * ~series.missing
    _, roots, vectors = np.linalg.svd(LeastSquares(columns).basis[:, rows], full_matrices=False)
    leverages = np.sum(vectors[roots**2 > NEARLY_ALL] ** 2, axis=0)
    return rows[leverages > 1 - NEARLY_ALL]


def clean(
    series: Series, robust: bool = True, precision: Array | None = None, rounds: int = MOST_ROUNDS
) -> Cleaning:
    """Return a cleaning whose `start` is its own fit. Without `robust`, only fill the gaps."""
    length = len(series.values)
    may_find = not series.prior.kinds.isdisjoint({"outlier", "volatility"})
    robust = robust and may_find and length >= FEWEST_TO_SEARCH
    series = series._replace(values=interpolated(series.values, series.missing))
    rough = fit_of(series.data, precision)
    cleaning = Cleaning(series, np.zeros(length), Volatility.constant(length), rough)
    if robust and rough.posterior.families[HIGHER] > MAY_MASK:
        cleaning = cleaning.unmasked()
    for _ in range(rounds):
        before, revised = cleaning, cleaning.revised() if robust else cleaning
        if revised.changes_nothing and before.changes_nothing:
            break
        cleaning = replace(revised, start=revised.fit)
        moved = abs(cleaning.start.posterior.d - before.start.posterior.d)
        if moved < SETTLED_D and np.array_equal(cleaning.outliers > 0, before.outliers > 0):
            break
    return cleaning


def quick_fit(series: Series) -> Fit:
    """Return nearly the fit that `clean` gives, for each of the many series of a profile.

    In a long series one round usually suffices, and it cleans what the terms leave, not each term.
    """
    length = len(series.values)
    if length < LONG_SERIES or series.missing.any():
        return clean(series).start
    rough = fit_of(series.data)
    cleaning = Cleaning(series, np.zeros(length), Volatility.constant(length), rough).revised()
    if cleaning.changes_nothing:
        return rough
    line, rest = cleaning.cosines(with_a_line(cleaning.residuals[None], series.prior))
    known = np.vstack([line, rough.data.known[1:]])
    data = rough.data._replace(series=rest, known=known, counts=cleaning.filling.counts)
    fit = fit_of(data, rough.precision)
    moves = fit.posterior.d - rough.posterior.d, np.log(fit.innovation / rough.innovation)
    return fit if np.abs(moves).max() < 5 * SETTLED_D else clean(series).start
