"""What regressors do, with intervals that carry the doubt about the errors' memory."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.special import expit

from .._model.assumptions import Assumptions
from .._model.bands import bands_of
from .._model.cleaning import Cleaning, Series, clean
from .._model.draws import Models, draws_of, shares_of
from .._model.least_squares import LeastSquares
from .._model.mixture import Mixture
from .._model.regression import with_a_line
from .._model.search import explain
from .._model.terms import of_kind
from .._numerics import Array
from .._numerics.fpca import largest_magnitude, standardise
from .._numerics.projection import without_terms
from .._numerics.smoothing import smoothed_along_grid
from .._validation.curves import is_deterministic
from .._validation.gaps import GappyCurves
from ._sizes import sizes_under
from ._terms import Terms

COLUMNS = ["coefficient", "lower", "upper", "probability_positive"]
N_DRAWS = (96, 32)  # for the mean over the grid, and for a grid point
GOLDEN = (np.sqrt(5) - 1) / 2


class Effects:
    """The curves' mean over the grid gets `AutoMemory`'s model, with the regressors as columns."""

    def __init__(self, data: GappyCurves, shares: Array, terms: Terms, prior: Assumptions) -> None:
        assert terms.regressors is not None
        self.data, self.terms, self.prior, self.regressors = data, terms, prior, terms.regressors
        self._unit = largest_magnitude(data.curves)
        self._means = [one / self._unit @ shares for one in [data.curves, *data.other_draws]]
        self.mean = mean = self._means[0]
        if is_deterministic(without_terms(mean[:, None], terms.at())[:, 0], 1):
            raise ValueError(
                "The regressors explain the curves' mean over the grid exactly, or it is constant, "
                "so there is no error to measure. Check that exog does not hold the curves."
            )
        self.search = explain(Series(standardise(mean), terms.at(), data.missing, prior=prior))
        is_given = of_kind("regressor", terms.names) | of_kind("trend", terms.names)
        self._others = _beside(terms.at()[~is_given], self.regressors.values)

    def table(self, level: float) -> pd.DataFrame:
        search, parts = self.search, []
        counts = shares_of(search.weights, N_DRAWS[0])
        for one, count in zip(search.explanations, counts, strict=True):
            if count:
                models = draws_of(one.fit.posterior, count)
                parts += [self._under(models, search.cleaning, y, one.columns) for y in self._means]
        index = pd.Index(self.regressors.names, name="regressor", tupleize_cols=False)
        return pd.DataFrame(self._summaries(np.concatenate(parts, axis=1), level), index, COLUMNS)

    def by_point(self, level: float) -> pd.DataFrame:
        """Fit each column's own memory, about the events of the mean."""
        curves, search = self.data.curves / self._unit, self.search
        known = np.vstack([self.terms.at(), *search.best.columns])
        figures = np.zeros((curves.shape[1], len(self.regressors.values), len(COLUMNS)))
        figures[..., -1] = 0.5
        for point in np.flatnonzero(np.ptp(curves, axis=0)):
            column, is_out = curves[:, point], search.cleaning.filling.is_out
            cleaning = clean(Series(standardise(column), known, is_out, prior=self.prior), False)
            models = draws_of(cleaning.start.posterior, N_DRAWS[1])
            moments = self._under(models, cleaning, column, search.best.columns)
            figures[point] = self._summaries(moments, level)
        if self.data.is_a_line:
            figures[..., 0] = np.clip(
                self._smoothed(figures[..., 0]), *figures.T[1:3].swapaxes(1, 2)
            )
        figures[self.data.is_left_out] = np.nan
        points: Any = self.data.labels.columns
        points = points if isinstance(points, pd.Index) else pd.RangeIndex(len(figures))
        names = pd.Index(self.regressors.names, tupleize_cols=False)
        index = pd.MultiIndex.from_product(
            [names, points.to_flat_index()], names=["regressor", points.name or "point"]
        )
        return pd.DataFrame(figures.swapaxes(0, 1).reshape(len(index), -1), index, COLUMNS)

    def _smoothed(self, coefficients: Array) -> Array:
        sizes = sizes_under(self.search.cleaning, self.data.curves / self._unit, self.terms)
        factors, deviations = (
            self.regressors.units / self._unit,
            np.linalg.norm(sizes.roots, axis=0),
        )
        smooth = smoothed_along_grid((coefficients * factors).T, deviations, sizes.errors)
        return smooth.T / factors

    def _under(self, models: Models, cleaning: Cleaning, series: Array, more: list[Array]) -> Array:
        columns = with_a_line(np.vstack([self.regressors.values, self._others, *more]))
        has_a_line = self.prior.has_a_line
        may_lack_one = "absent" in self.prior.drift and not self.terms.degree
        log_odds = -np.inf if not may_lack_one else 0.0 if has_a_line else np.inf
        moments = coefficients_under(models, cleaning, standardise(series), columns, log_odds)
        return series.std() * moments[..., : len(self.regressors.values)]

    def _summaries(self, moments: Array, level: float) -> Array:
        rows = np.array([Mixture(*one).summary(level) for one in moments.transpose(2, 0, 1)])
        rows[:, :3] *= self._unit / self.regressors.units[:, None]
        return rows


def coefficients_under(
    models: Models, cleaning: Cleaning, series: Array, columns: Array, log_odds_of_no_line: float
) -> Array:
    """Return the means and standard errors of all columns but the line, as (2, models, columns).

    The cosine coefficients are independent, with the spectrum as their variance, so generalised
    least squares weighs each by its inverse (Hannan 1963).

    A line takes much of a persistent regressor's information, so it is dropped from a share of the
    models. Its slope has a standard normal prior and the estimate b with the variance v, so the
    Bayes factor for no line is N(b; 0, v) / N(b; 0, v + 1) (Dickey and Lientz 1970).
    """
    bands, rows = bands_of(len(series)), cleaning.cosines(np.vstack([series, columns]))
    blocks = np.split(rows, bands.starts[1:], axis=1)
    products = np.tensordot(1 / models.spectra(bands.frequencies), [b @ b.T for b in blocks], 1)
    inverses = _inverses(products[:, 1:, 1:])
    means = np.einsum("mij,mj->mi", inverses, products[:, 1:, 0])
    squares = products[:, 0, 0] - np.einsum("mi,mi->m", means, products[:, 1:, 0])
    freedom = max(cleaning.filling.counts.sum() - len(columns) - 2, 1)  # as for a t's variance
    covariances = (
        inverses * (np.maximum(squares, 1e-14 * products[:, 0, 0]) / freedom)[:, None, None]
    )

    slopes, variances = means[:, 0], covariances[:, 0, 0] + 1e-300
    log_factors = (np.log1p(1 / variances) - slopes**2 / (variances * (variances + 1))) / 2
    evenly = (np.arange(1, len(means) + 1) * GOLDEN**2 / 2) % 1
    is_dropped = evenly < expit(log_factors + log_odds_of_no_line)
    regressions = covariances[:, 0] / variances[:, None] * is_dropped[:, None]
    left = np.einsum("mii->mi", covariances) - regressions * covariances[:, 0]
    errors = np.sqrt(np.maximum(left, 1e-30))
    return np.array([means - regressions * slopes[:, None], errors])[..., 1:]


def _inverses(grams: Array) -> Array:
    """Invert with a trace of a ridge, so that a column with no information gets a vast variance."""
    norms = np.sqrt(np.einsum("mii->mi", grams))
    norms = np.maximum(norms, 1e-6 * norms.max(axis=1, keepdims=True))
    scales = norms[:, :, None] * norms[:, None]
    return np.linalg.inv(grams / scales + 1e-10 * np.eye(grams.shape[1])) / scales


def _beside(others: Array, regressors: Array) -> Array:
    """Take from the other terms any regressor that they span, as a week's waves span a weekend."""
    if not len(others):
        return others
    others = others - others.mean(axis=1, keepdims=True)
    basis = LeastSquares(others).basis
    shares = np.sum((regressors @ basis.T) ** 2, axis=1) / np.sum(regressors**2, axis=1)
    if not (is_spanned := shares > 0.98).any():
        return others
    spanned = LeastSquares(regressors[is_spanned]).basis
    _, sizes, axes = np.linalg.svd(basis - basis @ spanned.T @ spanned, full_matrices=False)
    return axes[sizes**2 > 0.02] * np.sqrt(others.shape[1])
