"""FARFIMA beside other forecasters, for docs/accuracy-forecasts.md.

Usage: python benchmarks/forecasts.py
"""

import warnings
from itertools import product

import numpy as np
import pandas as pd
import providers
from pages import publish

from fdlongmem import FARFIMA, backtest
from fdlongmem.datasets import make_farfima, read_curves

PAGE, HORIZON = "accuracy-forecasts.md", 10


def mortality(country, sex, origin):
    rates = providers.mortality(country, sex)
    models = {
        "FARFIMA": FARFIMA(),
        "FARFIMA, adaptive=False": FARFIMA(adaptive=False, detrend=None),
    }
    whole = backtest(rates, models, horizon=20, origins=origin).loc[list(models)]
    recent = backtest(rates.loc[1950:], horizon=20, origins=origin)
    table = pd.concat([whole, recent.loc[["walk with drift", "Lee-Carter"]]])
    means = table.assign(rmse=table["rmse"] ** 2).groupby(level=0, sort=False).mean()
    means["rmse"] **= 0.5
    return means.iloc[:, :3].set_axis(["Error", "Coverage", "Score"], axis=1)


def france():
    """Fix d on the first 63 years, refit the rest at each origin, and average over horizons."""
    curves = read_curves(providers.DATA / "france_female_smoothed.csv").to_numpy()
    padded = np.vstack([curves, np.full((HORIZON, curves.shape[1]), np.nan)])
    model = FARFIMA(FARFIMA().fit(curves[:63]).d_)
    table = backtest(padded, model, horizon=HORIZON, origins=list(range(83, 105)), n_jobs=-1)
    return table.groupby("forecaster", sort=False)["rmse"].mean().to_frame("Error")


def simulated(n_samples=200):
    """Return the error at horizon 10 on long memory, and how often the bands hold."""
    records = []
    for seed in range(n_samples):
        curves = make_farfima(500 + HORIZON, 0.35, ar_strength=0.2, n_points=21, random_state=seed)
        past, actual = curves[:-HORIZON], curves[-HORIZON:]
        for name, memory in {"estimated d": None, "d = 0": 0, "d = 1": 1}.items():
            model = FARFIMA(memory).fit(past)
            lower, upper = model.forecast_interval(HORIZON, simultaneous=True)
            holds = ((lower <= actual) & (actual <= upper)).all(axis=1).mean()
            records.append((name, np.mean((model.forecast(HORIZON) - actual)[-1] ** 2), holds))
    table = pd.DataFrame(records, columns=["FARFIMA with", "Error", "Whole curve in its band"])
    means = table.groupby("FARFIMA with", sort=False).mean()
    return means.assign(Error=means["Error"] ** 0.5)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    cases = product(providers.HELD_OUT, providers.SEXES, (1989, 1999))
    means = pd.concat([mortality(*case) for case in cases]).groupby(level=0, sort=False).mean()
    publish(PAGE, "mortality", means.rename_axis("Forecaster"))
    publish(PAGE, "france", france().rename_axis("Forecaster"), digits=4)
    publish(PAGE, "simulated", simulated())
