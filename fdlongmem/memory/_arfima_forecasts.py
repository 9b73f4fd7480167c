"""What a fitted ARFIMA gives besides its estimates: the likelihood, forecasts and responses."""

from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd
import scipy  # its signal module loads when first used
from numpy.typing import ArrayLike
from scipy.special import ndtri
from sklearn.exceptions import NotFittedError
from sklearn.utils.validation import check_is_fitted

from .._labels.frames import Labels
from .._labels.timeline import Timeline
from .._numerics import Array
from .._numerics.filter import filter_weights
from .._validation.curves import check_new_curves
from .._validation.later_rows import later_rows, warn_if_stale
from .._validation.limits import check_cells, check_paths
from .._validation.placement import place
from .._validation.settings import RandomStateLike, check_integer, check_level, check_random_state
from ..detrending._terms import Terms
from ._arfima_exact import Ahead, ExactFit, Parameters
from ._arfima_likelihood import Whittle
from ._with_regressors import EstimatorWithRegressors

N_RESPONSES = 1000  # draws of the parameters


class Seen(NamedTuple):
    """The rows that the model has been given."""

    curves: Array
    labels: Labels
    terms: Terms
    columns: Array  # the terms' values in those rows


class ArfimaForecasts(EstimatorWithRegressors):
    """Every grid point follows the leading score's model, with its own level and variance."""

    __metadata_request__predict = {"exog": True}  # noqa: RUF012
    __metadata_request__score = {"exog": True}  # noqa: RUF012
    ar_: Array
    ma_: Array
    frequencies_: Array
    periodogram_: Array
    _seen: Seen | None = None
    _solved: dict[str, ExactFit] | None = None

    @property
    def residuals_(self) -> pd.Series:
        errors = self._of_the_score.residuals
        index = None if self._seen is None else Timeline(self._seen.labels.rows, len(errors)).index
        return pd.Series(errors / np.sqrt(np.nanmean(errors**2)), index, name="residual")

    @property
    def sigma2_(self) -> float:
        return float(self._of_the_score.deviations[0] ** 2)

    @property
    def log_likelihood_(self) -> float:
        return self._of_the_score.log_likelihood

    @property
    def aic_(self) -> float:
        n_parameters = 2 + len(self.ar_) + len(self.ma_) + self._of_the_score.rank
        return 2 * n_parameters - 2 * self.log_likelihood_

    def forecast(self, horizon: int, *, exog: Any = None) -> Any:
        """Forecast the `horizon` rows that follow, whose regressors are `exog`."""
        labels, ahead = self._ahead(horizon, exog)
        return labels.attach(ahead.centre)

    def forecast_interval(
        self, horizon: int, level: float = 0.95, *, exog: Any = None
    ) -> tuple[Any, Any]:
        """Return a normal band, (lower, upper). It takes d and the short memory as known."""
        z, (labels, ahead) = ndtri((1 + check_level(level)) / 2), self._ahead(horizon, exog)
        reach = z * np.outer(np.linalg.norm(ahead.loadings, axis=1), ahead.deviations)
        return labels.attach(ahead.centre - reach), labels.attach(ahead.centre + reach)

    def sample(
        self, horizon: int, n_paths: int, random_state: RandomStateLike = None, *, exog: Any = None
    ) -> Array:
        """Return future paths with normal innovations, of shape (n_paths, horizon, n_points)."""
        n_paths, horizon = check_paths(n_paths, horizon, self._history.curves.shape[1])
        centre, loadings, deviations = self._ahead(horizon, exog)[1]
        shocks = self._exact.shocks((n_paths, loadings.shape[1]), check_random_state(random_state))
        return centre + loadings @ shocks * deviations

    def predict(self, X: ArrayLike, *, exog: Any = None) -> Any:
        """Predict each row of X from the rows before it. They are placed as in `FARFIMA`."""
        if np.isscalar(X):
            raise ValueError(f"predict takes rows of data. To look ahead, call forecast({X!r}).")
        seen, labels = self._history, Labels.of(X)
        curves, length = check_new_curves(self, X), len(seen.curves)
        rows = place(curves, labels.rows, seen.curves, Timeline(seen.labels.rows, length))
        whole = seen if rows[-1] < length else self._followed_by(X, exog)
        predictions = self._exact.predictions(whole.curves[length:], whole.columns[:, length:])
        return labels.attach(predictions[rows])

    def score(self, X: ArrayLike, y: None = None, *, exog: Any = None) -> float:
        """Return minus the mean squared error of `predict`, so that higher is better."""
        predictions, curves = np.asarray(self.predict(X, exog=exog)), check_new_curves(self, X)
        return -float(np.mean((curves - predictions.reshape(curves.shape)) ** 2))

    def update(self, X: ArrayLike, exog: Any = None) -> Self:
        """Take in later rows, keeping d and the short memory. It warns when a refit is due."""
        self._seen, self._solved = self._followed_by(X, exog), {}
        warn_if_stale(len(self.scores_), len(self._seen.curves))
        return self

    def impulse_response(self, horizon: int, level: float = 0.95) -> pd.DataFrame:
        """Return what is left of a unit innovation, from 0 to `horizon` rows after it.

        Returns
        -------
        DataFrame
            The ``response``, and its pointwise limits ``lower`` and ``upper``, which come from
            draws of the parameters' asymptotic normal distribution.
        """
        check_is_fitted(self, "d_")
        horizon, level = check_integer("horizon", horizon, 0, 100_000), check_level(level)
        model, p = Whittle(self.frequencies_, len(self.ar_), len(self.ma_)), len(self.ar_)
        fitted = np.concatenate([[self.d_ - self.n_diff_], self.ar_, self.ma_])

        def response(parameters: Array) -> Array:
            of_d = filter_weights(-parameters[0] - self.n_diff_, horizon + 1)
            ar, ma = np.split(parameters[1:], [p])
            return scipy.signal.lfilter(np.append(1, ma), np.append(1, -ar), of_d)

        responses = list(map(response, model.draws(self.periodogram_, fitted, N_RESPONSES)))
        centre = response(fitted)
        lower, upper = np.quantile([centre, *responses], [(1 - level) / 2, (1 + level) / 2], axis=0)
        columns = {"response": centre, "lower": lower, "upper": upper}
        return pd.DataFrame(columns, pd.RangeIndex(horizon + 1, name="horizon"))

    @property
    def _parameters(self) -> Parameters:
        return Parameters(self.d_, self.ar_, self.ma_, self.n_diff_)

    @property
    def _history(self) -> Seen:
        check_is_fitted(self, "d_")
        if self._seen is None:
            raise NotFittedError("This ARFIMA was stored without its data. Fit it again.")
        return self._seen

    @property
    def _exact(self) -> ExactFit:
        return self._solution("curves", self._history.curves, self._history.columns)

    @property
    def _of_the_score(self) -> ExactFit:
        """For one series, that of the series itself."""
        check_is_fitted(self, "d_")
        if self._seen is None:
            return self._solution("score", self.scores_[:, None], np.empty((0, len(self.scores_))))
        if len(self.component_) == 1:
            return self._exact
        loading = self.component_ * (1 if self._weights is None else self._weights)
        return self._solution("score", self._seen.curves @ loading[:, None], self._seen.columns)

    def _solution(self, name: str, curves: Array, columns: Array) -> ExactFit:
        """Solve when first asked, as the cost grows with the square of the length."""
        solved = {} if self._solved is None else self._solved
        if name not in solved:
            solved[name] = ExactFit(curves, columns, self._parameters)
        return solved[name]

    def _ahead(self, horizon: int, exog: Any) -> tuple[Labels, Ahead]:
        seen, horizon = self._history, check_integer("horizon", horizon, 1)
        check_cells(
            horizon * max(horizon, seen.curves.shape[1]), "The forecast", "Lower the horizon."
        )
        labels = seen.labels.following(horizon)
        regressors = seen.terms.regressors_at(exog, labels.rows, np.ones(horizon, bool))
        rows = len(seen.curves) + np.arange(horizon)
        return labels, self._exact.ahead(seen.terms.continued(rows, labels.rows, regressors))

    def _followed_by(self, X: Any, exog: Any) -> Seen:
        curves, labels, terms, columns = self._history
        later = later_rows(X, self, curves, labels, takes_gaps=False)
        regressors = later.regressors(terms.regressors_at(exog, Labels.of(X).rows, later.given))
        index = None if later.labels.rows is None else later.labels.rows[later.start :]
        more = terms.continued(later.start + np.arange(len(later.curves)), index, regressors)
        return Seen(
            np.vstack([curves, later.curves]), later.labels, terms, np.hstack([columns, more])
        )
