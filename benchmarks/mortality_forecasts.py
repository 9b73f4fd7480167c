"""Twenty-year forecasts of log death rates, for docs/forecasting.md.

Usage: python benchmarks/mortality_forecasts.py
"""

import warnings
from itertools import product

import numpy as np
import pandas as pd
import providers
from pages import publish
from scipy.special import ndtri

from fdlongmem import FARFIMA

TUNED_ON = ("FRATNP", "USA", "POL", "SWE")
HELD_OUT = ("DEUTW", "PRT", "NZL_NP")
HORIZON, ALPHA, OLD = 20, 0.05, 60
AHEAD = np.arange(1, HORIZON + 1)[:, None]


def normal_band(centre, variance):
    reach = ndtri(1 - ALPHA / 2) * np.sqrt(variance)
    return centre, centre - reach, centre + reach


def walk(past):
    steps = np.diff(past, axis=0)
    variance = steps.var(axis=0, ddof=1) * (AHEAD + AHEAD**2 / len(steps))
    return normal_band(past[-1] + AHEAD * steps.mean(axis=0), variance)


def lee_carter(past):
    """Fit by the singular value decomposition, with the index a walk with drift."""
    mean = past.mean(axis=0)
    times, sizes, ages = np.linalg.svd(past - mean, full_matrices=False)
    index = times[:, :1] * sizes[0]
    centre, lower, _ = walk(index)
    left = (past - mean - index * ages[0]).var(axis=0)
    spread = (centre - lower) / ndtri(1 - ALPHA / 2) * ages[0]
    return normal_band(mean + centre * ages[0], spread**2 + left)


def farfima(past, **settings):
    model = FARFIMA(**settings).fit(past)
    return model.forecast(HORIZON), *model.forecast_interval(HORIZON, 1 - ALPHA)


FORECASTERS = {
    "FARFIMA": lambda past: farfima(past.to_numpy()),
    "FARFIMA, adaptive=False": lambda past: farfima(past.to_numpy(), adaptive=False, detrend=None),
    "Walk with drift": lambda past: walk(past.to_numpy()),
    "The same, from 1950": lambda past: walk(past.loc[1950:].to_numpy()),
    "Lee-Carter, from 1950": lambda past: lee_carter(past.loc[1950:].to_numpy()),
}


def measures(forecaster, country, sex, origin):
    rates = providers.mortality(country, sex)
    actual = rates.loc[origin + 1 : origin + HORIZON].to_numpy()
    centre, lower, upper = forecaster(rates.loc[:origin])
    missed_by = np.maximum(lower - actual, 0) + np.maximum(actual - upper, 0)
    squares, scores = (centre - actual) ** 2, upper - lower + 2 / ALPHA * missed_by
    return {
        "Error": np.sqrt(squares.mean()),
        "Error, 60+": np.sqrt(squares[:, OLD:].mean()),
        "Score": scores.mean(),
        "Score, 60+": scores[:, OLD:].mean(),
        "Coverage": np.mean(missed_by == 0),
    }


def means(forecaster, countries, origins=(1989, 1999)):
    cases = product(countries, ("female", "male"), origins)
    return pd.DataFrame([measures(forecaster, *case) for case in cases]).mean()


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    rows = {name: means(one, TUNED_ON + HELD_OUT) for name, one in FORECASTERS.items()}
    for name in ("FARFIMA", "Walk with drift", "The same, from 1950"):
        rows[f"Held out: {name.replace('The same,', 'Walk')}"] = means(FORECASTERS[name], HELD_OUT)
    publish("forecasting.md", "mortality", pd.DataFrame(rows).T.rename_axis("Forecaster"))
