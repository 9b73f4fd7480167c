"""Long-memory curves with what real curves add: seasons, shifts, wars and changing volatility.

Sizes are in standard deviations of the leading score's innovations.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd
from processes import N_COMPONENTS, integrate
from scipy.interpolate import make_interp_spline
from scipy.signal import lfilter

AR = 0.3


def signed(rng, low, high, size=None):
    return rng.choice([-1, 1], size) * rng.uniform(low, high, size)


def season(index, rng):
    years = (index - index[0]).days.to_numpy() / 365.25
    first, second = (np.cos(2 * np.pi * (k * years + rng.random())) for k in (1, 2))
    weekend = (index.day_of_week >= 5) * (index.freqstr == "D")
    return rng.uniform(2, 6) * (first + 0.5 * second) - 1.5 * weekend


def shift(index, rng):
    return signed(rng, 2, 6) * (np.arange(len(index)) > rng.uniform(0.15, 0.85) * len(index))


def shifts(index, rng):
    return np.cumsum(rng.normal(0, 2, len(index)) * (rng.random(len(index)) < 5 / len(index)))


def outliers(index, rng):
    return np.bincount(rng.choice(len(index), 5), signed(rng, 8, 20, 5), len(index))


def wars(index, rng):
    added = np.zeros(len(index))
    for start in rng.choice(len(index) - 5, 2):
        added[start : start + 5] += rng.uniform(5, 15, 5)
    return added


def trend(index, rng):
    time = np.linspace(-1, 1, len(index))
    return signed(rng, 3, 8) * time**2 + rng.normal(0, 2) * time**3


def slope(index, rng):
    """One change of slope, which moves the last row by one to four times a random walk's reach."""
    rows = np.arange(len(index))
    after = np.maximum(rows - rng.uniform(0.25, 0.75) * len(index), 0)
    return signed(rng, 2, 8) * after / np.sqrt(len(index))


def falling(length, rng):
    return np.geomspace(3, 0.25, length)


def burst(length, rng):
    start = rng.uniform(0.1, 0.8)
    return np.where(np.abs(np.linspace(0, 1, length) - start - 0.05) < 0.05, 5.0, 1.0)


class Contamination(NamedTuple):
    added: tuple = ()
    volatility: object = None
    length: int = 500
    frequency: str | None = None  # None for an array with no dates

    def clean(self):
        return Contamination(length=self.length, frequency=self.frequency)

    def curves(self, d, rng):
        shocks = rng.standard_normal((self.length, N_COMPONENTS))
        if self.volatility:
            shocks *= self.volatility(self.length, rng)[:, None]
        scores = integrate(lfilter([1], [1, -AR], shocks, axis=0), d)
        index = pd.date_range("2001-01-01", periods=self.length, freq=self.frequency or "D")
        for term in self.added:
            scores[:, 0] += term(index, rng)
        curves = scores / (2 * np.arange(N_COMPONENTS) + 1)
        return pd.DataFrame(curves, index) if self.frequency else curves


class Altered(NamedTuple):
    """Curves that are drawn whole, and then changed."""

    alter: object
    length: int = 500

    def clean(self):
        return Contamination(length=self.length)

    def curves(self, d, rng):
        return self.alter(self.clean().curves(d, rng), d, rng)


def on_a_grid(scores, n_points=24):
    points = (np.arange(n_points) + 0.5) / n_points
    return scores @ np.cos(np.pi * np.outer(np.arange(scores.shape[1]), points))


def drift_elsewhere(scores, d, rng):
    """The second component has short memory and a steep drift."""
    rows = np.arange(len(scores))
    drifting = 0.3 * rng.standard_normal(len(rows)) + rows * scores[:, 0].std() * 20 / len(rows)
    return on_a_grid(np.column_stack([scores[:, 0], drifting, scores[:, 2:]]))


def noisy_columns(scores, d, rng):
    curves = on_a_grid(scores)
    curves[:, rng.choice(24, 3, replace=False)] += rng.normal(0, 8 * curves.std(), (len(curves), 3))
    return curves


def equal_components(scores, d, rng):
    return on_a_grid(scores[:, :6] * (2 * np.arange(6) + 1))


def gap(curves, d, rng):
    size = round(0.15 * len(curves))
    curves[(start := rng.integers(5, len(curves) - size - 5)) : start + size] = np.nan
    return curves


def filled_gap(curves, d, rng):
    return pd.DataFrame(gap(curves, d, rng)).interpolate().to_numpy()


def scattered_gaps(curves, d, rng):
    curves[rng.random(len(curves)) < 0.15] = np.nan
    return curves


def interpolated(degree):
    def alter(curves, d, rng):
        rows, step = np.arange(len(curves)), rng.choice([2, 3, 4, 5, 10, 12])
        return make_interp_spline(rows[::step], curves[::step], k=degree)(rows)

    return alter


CONTAMINATIONS = {
    "nothing": Contamination(),
    "season, 2 years of days": Contamination((season,), None, 731, "D"),
    "season, 4 years of days": Contamination((season,), None, 1461, "D"),
    "season, 4 years of trading days": Contamination((season,), None, 1044, "B"),
    "season, 10 years of weeks": Contamination((season,), None, 522, "W"),
    "season, 20 years of months": Contamination((season,), None, 240, "MS"),
    "season, 4 years of days, no dates": Contamination((season,), None, 1461),
    "one shift": Contamination((shift,)),
    "about five shifts": Contamination((shifts,)),
    "five outliers": Contamination((outliers,)),
    "two wars, T = 200": Contamination((wars,), length=200),
    "volatility falls twelvefold": Contamination(volatility=falling),
    "a burst of volatility": Contamination(volatility=burst),
    "season, shift, outliers and burst": Contamination((season, shift, outliers), burst, 1096, "D"),
    "smooth trend": Contamination((trend,)),
    "season, one year of days": Contamination((season,), None, 365, "D"),
    "a drift in another direction": Altered(drift_elsewhere),
    "the same, T = 120": Altered(drift_elsewhere, 120),
    "three noisy columns of 24": Altered(noisy_columns),
    "six equal components": Altered(equal_components),
    "six equal components, T = 120": Altered(equal_components, 120),
    "a change of slope": Contamination((slope,)),
    "a change of slope, T = 120": Contamination((slope,), length=120),
    "a gap of 15% of the rows": Altered(gap),
    "the same, filled by a line": Altered(filled_gap),
    "15% of the rows missing at random": Altered(scattered_gaps),
    "interpolated by lines": Altered(interpolated(1)),
    "interpolated by a spline": Altered(interpolated(3)),
}
