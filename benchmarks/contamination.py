"""Long-memory curves with what real curves add: seasons, shifts, wars and changing volatility.

Sizes are in standard deviations of the leading score's innovations.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd
from processes import N_COMPONENTS, integrate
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
}
