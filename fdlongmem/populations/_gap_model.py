"""One population's gap from the common part, and its forecast."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.ndimage import gaussian_filter1d

from .._numerics import Array
from .._numerics.projection import interpolated
from .._validation.gaps import observed_span
from .._validation.populations import about_population
from ..forecasting import FARFIMA
from ..forecasting._farfima import ordinary_past
from ..forecasting._model import recent_trend

# A population that has lately gained on the others goes on doing so, but less, and not for ever.
DRIFT_KEPT, DRIFT_FADING = 0.25, 0.93
ROWS_AVERAGED = 15
SMOOTHED_OVER = 1.5  # grid points


class GapModel(NamedTuple):
    model: FARFIMA | None  # None if the gap never changes
    last: Array
    drift: Array
    first_row: int
    chance_part: Array | float = 0.0  # of the forecast, which is taken off it

    def forecast(self, horizon: int) -> Array:
        centre = self.last if self.model is None else self.model.forecast(horizon).to_numpy()
        return (
            centre
            - self.chance_part
            + np.cumsum(DRIFT_FADING ** np.arange(horizon))[:, None] * self.drift
        )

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
        return GapModel(None, values[-1], np.zeros(gap.shape[1]), first)
    with about_population(name):
        model = FARFIMA(min(d, 1.0), drift=False, detrend=detrend).fit(gap.iloc[first:])
    ordinary = ordinary_past(model)
    drift = recent_trend(ordinary, np.ones(len(ordinary))).drift
    drift *= DRIFT_KEPT * np.clip(2 * d - 1, 0, 1)
    return GapModel(model, values[-1], drift, first, _chance_part(ordinary))


def _chance_part(gap: Array) -> Array:
    """Return the roughness of the recent gap along the grid, as far as noise could explain it."""
    recent = gap[-ROWS_AVERAGED:].mean(axis=0)
    rough = recent - gaussian_filter1d(recent, SMOOTHED_OVER, mode="nearest")
    steps = np.diff(gap, axis=0)[-2 * ROWS_AVERAGED :]
    noise_variance = np.maximum(-np.mean(steps[1:] * steps[:-1], axis=0), 0)
    return rough * noise_variance / (noise_variance + rough**2 + 1e-300)
