"""The parametric ARFIMA(p, d, q) estimator."""

from copy import copy
from dataclasses import replace
from functools import partial
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri

from .._messages.warnings import warn
from .._model.bands import cosines
from .._numerics import Array
from .._validation.gaps import GappyCurves
from .._validation.settings import check_integer, is_integer
from ..detrending._effects import COLUMNS
from ..detrending._sizes import regressors_part
from ..detrending._terms import Terms, leading_about, seasons_shown
from ._arfima_exact import ExactFit
from ._arfima_forecasts import ArfimaForecasts, Seen
from ._arfima_likelihood import BOUNDS, Fit, Whittle
from ._arfima_summary import ArfimaSummary
from ._base import refuse_if_deterministic
from ._contract import Batch, Outcomes
from ._differencing import Differencing, Estimates
from ._spectral import SpectralEstimator, spectral_details

LEAKS_FROM = 0.4  # the d from which the periodogram gives way to the cosine transform
NORMAL_BELOW = 0.75  # the d up to which Whittle's estimate is asymptotically normal
SAFE_TO_DIFFERENCE = 0.65  # the d from which the differences' is well inside its bounds
NEAR_ONE = 0.9
SAME_ESTIMATE = 0.5  # standard errors
NEAR_THE_BOUND = 3.0  # standard errors
HIGHEST_ORDER, ROWS_PER_PARAMETER = 20, 8


class ARFIMA(ArfimaForecasts, SpectralEstimator):
    """Fit an ARFIMA(p, d, q) model to the leading score, by Whittle's likelihood.

    The model is ``(1 - ar_1 L - ...) (1 - L)^d x = (1 + ma_1 L + ...) e``. The estimate is precise
    if the order is right. Its interval leaves out the doubt about the order, which `AutoMemory`
    includes. The score is differenced while the estimate is 0.75 or more. From 0.4, where the
    periodogram is biased by the jump between the score's two ends, the cosine transform takes its
    place. The interval is the normal one, but on a side where the likelihood is clearly skewed,
    which gets the likelihood ratio's limit.

    Its forecasts are exact for a Gaussian process with the fitted parameters. If the estimate took
    a difference, they have a drift. Each grid point of curves follows the leading score's model,
    with its own level and variance, so `FARFIMA` suits curves better.

    Parameters
    ----------
    order : (int, int), optional
        p and q. By default, those with the least BIC, which bootstrap replicates then keep.
    max_order : int, default=2
        The highest p, and the highest q, that are tried.
    grid, covariance, max_diff, detrend
        As in `LocalWhittle`.

    Attributes
    ----------
    d_, std_error_ : float
        The estimate and its asymptotic standard error.
    order_ : (int, int)
    ar_, ma_ : ndarray of shape (p,) and (q,)
        The coefficients, whose standard errors are in `summary`. R's ``fracdiff`` gives the moving
        average's the opposite sign.
    residuals_ : Series
        The leading score's one-step errors over their standard deviation, with NaN in the first
        rows. `diagnostics.check` tests them.
    sigma2_, log_likelihood_, aic_ : float
        The innovations' variance, and the exact Gaussian log likelihood at the estimates with its
        AIC. They are of the series or the leading score, which is differenced until d is below 1/2,
        so compare only fits with as many differences.
    coefficients_ : DataFrame
        After ``fit(X, exog=Z)``, each regressor's coefficient for the mean over the grid. Its 95%
        limits take the model as known, which those of `inference.regression` do not.
    bic_ : float
        From Whittle's likelihood. Compare only fits with the same ``n_diff_``.

    See Also
    --------
    fdlongmem.AutoMemory : The estimate to report, with no tuning.
    fdlongmem.FARFIMA : Forecasts curves.

    Notes
    -----
    The other attributes are those of `LocalWhittle`.

    References
    ----------
    Fox and Taqqu (1986). Large-sample properties of parameter estimates for strongly dependent
    stationary Gaussian time series. Annals of Statistics.

    Examples
    --------
    >>> from fdlongmem.datasets import make_farfima
    >>> series = make_farfima(4000, d=0.3, ar_strength=-0.5, n_points=1, random_state=0)
    >>> fitted = ARFIMA().fit(series)
    >>> fitted.order_, round(fitted.d_, 1), fitted.ar_.round(1).tolist()
    ((1, 0), 0.3, [-0.5])
    """

    _error_depends_on_d = True
    ar_: Array
    ma_: Array
    bic_: float
    _errors: Array

    def __init__(
        self,
        order: tuple[int, int] | None = None,
        *,
        max_order: int = 2,
        grid: ArrayLike | None = None,
        covariance: str = "sample",
        max_diff: int = 3,
        detrend: Any = None,
    ) -> None:
        self.order = order
        self.max_order = max_order
        self.grid = grid
        self.covariance = covariance
        self.max_diff = max_diff
        self.detrend = detrend

    def summary(self, levels: ArrayLike = (0.8, 0.95)) -> pd.DataFrame:
        """Return the estimates as a one-row table, which prints in full as in statsmodels."""
        table = ArfimaSummary(super().summary(levels))
        table._model = copy(self)
        return table

    def estimate_replicates(self, batch: Batch) -> Outcomes:
        """Estimate d on a batch of replicates, at the order that the data chose."""
        fixed = copy(self)
        fixed.order = self.order_
        return SpectralEstimator.estimate_replicates(fixed, batch)

    def _check_settings(self) -> int:
        check_integer("max_order", self.max_order, 0, HIGHEST_ORDER)
        order: Any = (0, 0) if self.order is None else self.order
        is_pair = isinstance(order, tuple | list) and len(order) == 2
        if not (is_pair and all(is_integer(one) and 0 <= one <= HIGHEST_ORDER for one in order)):
            raise ValueError(
                f"order must be (p, q), two whole numbers from 0 to {HIGHEST_ORDER}, or None to "
                f"choose them; got {self.order!r}. d is estimated, so leave it out."
            )
        return ROWS_PER_PARAMETER * (2 + sum(order))

    def _n_frequencies(self, n_curves: int) -> int:
        return n_curves // 2

    def _differencing(self, n_curves: int) -> Differencing:
        return Differencing(NORMAL_BELOW)

    def _estimate(self, series: Array, n_curves: int) -> Estimates:
        frequencies, power, silent = self._band(series, n_curves)
        length, tried = series.shape[1], range(self.max_order + 1)
        orders = [
            one for one in product(tried, tried) if ROWS_PER_PARAMETER * (2 + sum(one)) <= n_curves
        ]
        models = [Whittle(frequencies, *one) for one in ([self.order] if self.order else orders)]

        fits, is_heard = [], ~silent
        for row, ordinates in enumerate(power):
            reflected = (
                _without_leakage(series[row], len(ordinates)) if is_heard[row] else ordinates
            )
            fit, power[row] = _best_fit(models, ordinates, reflected, length)
            fits.append(fit)
        d, first = np.array([fit.d for fit in fits]), fits[0]
        details = spectral_details(frequencies, power[:1], np.exp(first.log_shape)[None])
        _, ar, ma = np.split(first.parameters[None], [1, 1 + first.p], axis=1)
        details |= {"ar_": ar, "ma_": ma, "_errors": first.errors[None]}
        details["bic_"] = np.array([first.bic(length)])
        return Estimates(np.where(silent, np.nan, d), np.isin(d, BOUNDS), details)

    def _fit_curves(self, data: GappyCurves, terms: Terms, finds_seasons: bool) -> Terms:
        if terms.regressors is None:
            terms = self._fit_rest(data, terms, finds_seasons)
        else:
            terms = self._fit_regression(data, terms, finds_seasons)
        self._seen, self._solved = Seen(data.curves.copy(), data.labels, terms, terms.at()), {}
        return terms

    def _fit_regression(self, data: GappyCurves, terms: Terms, finds_seasons: bool) -> Terms:
        """Take out the regressors under a flexible spectrum, and fit the model to what is left.

        Ordinary least squares would leave too much of them in errors that wander.
        """
        if finds_seasons:
            about = partial(leading_about, data.curves, weights=self._weights)
            terms = seasons_shown(terms, about(terms.at()), about)[0]
        refuse_if_deterministic(data.curves, leading_about(data.curves, terms.at()), None)
        rest = data.curves - regressors_part(data.curves, terms, data.missing, False)
        self._fit_rest(data._replace(curves=rest), replace(terms, regressors=None), False)

        assert terms.regressors is not None
        mean, units = data.curves @ data.shares(self._weights), terms.regressors.units
        exact = ExactFit(mean[:, None], terms.at(), self._parameters)
        sizes, errors = (one[-len(units) :, 0] / units for one in exact.coefficients())
        reach = ndtri(0.975) * errors
        figures = np.column_stack([sizes, sizes - reach, sizes + reach, ndtr(sizes / errors)])
        index = pd.Index(terms.regressors.names, name="regressor", tupleize_cols=False)
        self._coefficients = pd.DataFrame(figures, index, COLUMNS)
        return terms

    def _fit_rest(self, data: GappyCurves, terms: Terms, finds_seasons: bool) -> Terms:
        terms = super()._fit_curves(data, terms, finds_seasons)
        self.order_ = len(self.ar_), len(self.ma_)
        size = np.abs(self.scores_).max()
        fitted = np.diff(self.scores_ / size, self.n_diff_)
        self.bic_ += 2 * len(fitted) * float(np.log(fitted.std()) + np.log(size))
        return terms

    def _warn_if_misled(self, terms: Terms) -> None:
        super()._warn_if_misled(terms)
        roots = np.concatenate([np.roots(np.append(1, one)) for one in (-self.ar_, self.ma_)])
        if np.any(np.abs(1 - roots) < 1 - NEAR_ONE):
            warn(
                "The ARFIMA model has a root near 1, which is hard to tell from a whole unit of d. "
                "The interval leaves that doubt out. Compare it with AutoMemory's."
            )

    def _normal_interval(self, level: float, error: float) -> tuple[float, float]:
        """Return the normal limits, or the likelihood ratio's where those are clearly further."""
        if np.isnan(error) or self.order_ == (0, 0):
            return super()._normal_interval(level, error)
        model, z = Whittle(self.frequencies_, *self.order_), float(ndtri((1 + level) / 2))
        parameters = np.concatenate([[self.d_ - self.n_diff_], self.ar_, self.ma_])
        lower, upper = (
            model.limit(self.periodogram_, parameters, side * z * error, z) for side in (-1, 1)
        )
        return float(lower + self.n_diff_), float(upper + self.n_diff_)

    def _obstacle(self) -> str:
        """Short memory widens the error, so the lower bound is none if the peak is near it."""
        is_lowest = self.d_ - self.n_diff_ == BOUNDS[0] and any(self.order_)
        if is_lowest and np.isfinite(self._asymptotic_error()):
            model = Whittle(self.frequencies_, *self.order_)
            parameters = np.concatenate([BOUNDS[:1], self.ar_, self.ma_])
            if model.distance_to_the_peak(self.periodogram_, parameters) < NEAR_THE_BOUND:
                return ""
        return super()._obstacle()

    def _asymptotic_error(self) -> float:
        return float(self._errors[0])

    def _summary_details(self) -> dict[str, Any]:
        names = [
            f"{kind}{lag + 1}"
            for kind, n in zip(("ar", "ma"), self.order_, strict=True)
            for lag in range(n)
        ]
        details: dict[str, Any] = {}
        for name, value, error in zip(names, [*self.ar_, *self.ma_], self._errors[1:], strict=True):
            details |= {name: value, f"{name}_std_error": error}
        return details | {"bic": self.bic_}


def _best_fit(
    models: list[Whittle], power: Array, reflected: Array, length: int
) -> tuple[Fit, Array]:
    """Return the fit with the least BIC, and the ordinates that it was made on.

    Those are the periodogram's, unless d is so high that they leak. A leak can pass for a root near
    1 with a low d, so the `reflected` ordinates, which have none, are asked too.
    """

    def least_bic(ordinates: Array) -> tuple[Whittle, Fit]:
        fits = ((model, model.fit(ordinates)) for model in models)
        return min(fits, key=lambda pair: pair[1].bic(length))

    model, fit = least_bic(power)
    check = model.highest_peak(reflected, model.fit(reflected))
    if check.d < LEAKS_FROM:
        return model.highest_peak(power, fit), power
    if fit.d >= NORMAL_BELOW and check.d >= SAFE_TO_DIFFERENCE:
        return fit, power
    if abs(check.d - fit.d) < SAME_ESTIMATE * check.errors[0]:
        return fit, power
    if len(models) > 1:
        model, check = least_bic(reflected)
    return model.highest_peak(reflected, check), reflected


def _without_leakage(series: Array, count: int) -> Array:
    """Return the power at the first `count` Fourier frequencies, from the cosine transform.

    The Fourier transform joins a series' two ends. As d nears 1/2, the jump between them leaks into
    every frequency. Cosines reflect the series, so there is no jump. There are two cosines to a
    Fourier frequency, and so each ordinate is their mean: the one at the frequency itself, and half
    of each neighbour.
    """
    squares = np.pad(cosines(series) ** 2, (0, 2), "reflect")
    below, at, above = (squares[first::2][:count] for first in range(3))
    return (below / 4 + at / 2 + above / 4) / (2 * np.pi)
