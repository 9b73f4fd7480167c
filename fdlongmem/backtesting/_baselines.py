"""Simple forecasters with normal bands, which a model must beat to be worth its trouble."""

from typing import Any, Self

import numpy as np
from scipy.special import ndtri
from sklearn.base import BaseEstimator

from .._labels.frames import Labels
from .._numerics import Array
from .._numerics.projection import interpolated
from .._validation.cells import completed, has_missing_cells
from .._validation.gaps import observed_span


class Baseline(BaseEstimator):
    """Forecasts from the last observed row, with any earlier gaps filled by lines."""

    _is_left_out: Any = False

    def fit(self, X: Any, y: None = None) -> Self:
        curves = np.asarray(X, dtype=float).reshape(len(X), -1)
        if has_missing_cells(curves):
            cells = completed(curves, Labels.of(X))
            curves, self._is_left_out = cells.draws[0], cells.is_left_out
        missing = np.isnan(curves[:, 0])
        span = observed_span(missing)
        self._past, self._n_unseen = interpolated(curves, missing)[span], len(X) - span.stop
        return self

    def forecast(self, horizon: int) -> Array:
        centre = self._moments(self._past, self._ahead(horizon))[0]
        return np.where(self._is_left_out, np.nan, centre)

    def forecast_interval(self, horizon: int, level: float = 0.95) -> tuple[Array, Array]:
        centre, variance = self._moments(self._past, self._ahead(horizon))
        reach = ndtri((1 + level) / 2) * np.sqrt(variance)
        return centre - reach, centre + reach

    def _ahead(self, horizon: int) -> Array:
        return self._n_unseen + np.arange(1, horizon + 1)[:, None]

    def _moments(self, past: Array, ahead: Array) -> tuple[Array, Array]:
        raise NotImplementedError


class LastSeason(Baseline):
    """Repeats the last `period` rows. With a period of 1 it is the random walk."""

    def __init__(self, period: int = 1) -> None:
        self.period = period

    def _moments(self, past: Array, ahead: Array) -> tuple[Array, Array]:
        turns, place = np.divmod(ahead - 1, self.period)
        changes = past[self.period :] - past[: -self.period]
        return past[-self.period :][place[:, 0]], (turns + 1) * np.mean(changes**2, axis=0)


class WalkWithDrift(Baseline):
    def _moments(self, past: Array, ahead: Array) -> tuple[Array, Array]:
        steps = np.diff(past, axis=0)
        variance = steps.var(axis=0, ddof=1) * (ahead + ahead**2 / len(steps))
        return past[-1] + ahead * steps.mean(axis=0), variance


class LeeCarter(WalkWithDrift):
    """Lee and Carter's (1992) model: one singular vector, whose index is a walk with drift."""

    def _moments(self, past: Array, ahead: Array) -> tuple[Array, Array]:
        mean = past.mean(axis=0)
        times, sizes, ages = np.linalg.svd(past - mean, full_matrices=False)
        index = times[:, :1] * sizes[0]
        centre, variance = super()._moments(index, ahead)
        left = (past - mean - index * ages[0]).var(axis=0)
        return mean + centre * ages[0], variance * ages[0] ** 2 + left
