"""One population's gap from the common part, and its forecast."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._numerics import Array
from .._numerics.projection import interpolated
from .._validation.populations import about_population
from ..forecasting import FARFIMA
from ..forecasting._farfima import ordinary_past
from ..forecasting._model import recent_trend

# A population that has lately gained on the others goes on doing so, but less, and not for ever.
DRIFT_KEPT, DRIFT_FADING = 0.5, 0.93


class GapModel(NamedTuple):
    model: FARFIMA | None  # None if the gap never changes
    last: Array
    drift: Array
    first_row: int

    def forecast(self, horizon: int) -> Array:
        centre = self.last if self.model is None else self.model.forecast(horizon).to_numpy()
        return centre + np.cumsum(DRIFT_FADING ** np.arange(horizon))[:, None] * self.drift

    def predict(self, gaps: Array) -> Array:
        predictions = np.tile(self.last, (len(gaps), 1))
        if self.model is not None:
            predictions[self.first_row :] = self.model.predict(gaps[self.first_row :])
        return predictions + self.drift


def fit_gap(d: float, detrend: Any, population: tuple[Any, pd.DataFrame]) -> GapModel:
    """Fit a gap with a given memory. Above 1 it would extrapolate a trend, so it stops there."""
    name, gap = population
    missing = gap.iloc[:, 0].isna().to_numpy()
    first, last = np.flatnonzero(~missing)[[0, -1]]
    values = interpolated(gap.to_numpy(), missing)[first : last + 1]
    if np.ptp(values, axis=0).max() < 1e-9 * (1 + np.abs(values).max()):
        return GapModel(None, values[-1], np.zeros(gap.shape[1]), first)
    with about_population(name):
        model = FARFIMA(min(d, 1.0), drift=False, detrend=detrend).fit(gap.iloc[first:])
    ordinary = ordinary_past(model)
    drift = recent_trend(ordinary, np.ones(len(ordinary))).drift
    return GapModel(model, values[-1], DRIFT_KEPT * np.clip(2 * d - 1, 0, 1) * drift, first)
