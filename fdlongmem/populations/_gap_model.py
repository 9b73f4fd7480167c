"""One population's gap from the common part, and its forecast."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._numerics import Array
from .._numerics.projection import interpolated
from .._validation.gaps import observed_span
from .._validation.populations import about_population
from ..forecasting import FARFIMA

DRIFT_FADING = 0.93


class GapModel(NamedTuple):
    model: FARFIMA | None  # None if the gap never changes
    last: Array
    drift: Array | float  # this and the chance part are zero, but in pickles of version 0.3
    first_row: int
    chance_part: Array | float = 0.0

    def forecast(self, horizon: int) -> Array:
        centre = self.last if self.model is None else self.model.forecast(horizon).to_numpy()
        fading = np.cumsum(DRIFT_FADING ** np.arange(horizon))[:, None]
        return centre - self.chance_part + fading * self.drift

    def predict(self, gaps: Array) -> Array:
        predictions = np.tile(self.last, (len(gaps), 1))
        if self.model is not None:
            predictions[self.first_row :] = self.model.predict(gaps[self.first_row :])
        return predictions - self.chance_part + self.drift


def fit_gap(d: float, detrend: Any, population: tuple[Any, pd.DataFrame]) -> GapModel:
    """Fit a gap with a given memory. Above 1 it would extrapolate a trend, so it stops there."""
    name, gap = population
    missing = gap.iloc[:, 0].isna().to_numpy()
    span = observed_span(missing)
    values, first = interpolated(gap.to_numpy(), missing)[span], span.start
    if np.ptp(values, axis=0).max() < 1e-9 * (1 + np.abs(values).max()):
        return GapModel(None, values[-1], 0.0, first)
    with about_population(name):
        model = FARFIMA(min(d, 1.0), drift=False, detrend=detrend).fit(gap.iloc[first:])
    return GapModel(model, values[-1], 0.0, first)
