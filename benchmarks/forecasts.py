"""FARFIMA's errors on yields, demand and simulations, for docs/accuracy-forecasts.md.

Usage: python benchmarks/forecasts.py
"""

import warnings

import numpy as np
import pandas as pd
import providers
from pages import publish

from fdlongmem import FARFIMA, Detrender, backtest
from fdlongmem.datasets import make_farfima, read_curves

HORIZON = 10


def rolling(curves, n_first, origins):
    """Fix d on the first curves, refit the rest at each origin, and average over horizons."""
    curves = np.asarray(curves)
    d = FARFIMA().fit(curves[:n_first]).d_
    padded = np.vstack([curves, np.full((HORIZON, curves.shape[1]), np.nan)])
    last_rows = [origin - 1 for origin in origins]
    table = backtest(padded, FARFIMA(d), horizon=HORIZON, origins=last_rows, n_jobs=-1)
    means = table.groupby("forecaster").mean()
    errors = means.loc[["FARFIMA", "walk with drift", "walk"], "rmse"]
    return {"d": f"{d:.2f}", **errors, "coverage": f"{means.loc['FARFIMA', 'coverage']:.2f}"}


def demand(days=14):
    """Return errors over that of repeating the last week, from four years of days."""
    curves, squares = providers.demand(), []
    for origin in range(1461, len(curves) - days, 97):
        past, actual = curves.iloc[origin - 1461 : origin], curves.iloc[origin : origin + days]
        forecasts = {
            "FARFIMA": FARFIMA().fit(past).forecast(days),
            "The calendar alone": Detrender().fit(past).inverse_transform(0 * actual),
            "The last week, repeated": np.tile(past.iloc[-7:], (days // 7, 1)),
        }
        squares.append({k: np.mean((actual - v).to_numpy() ** 2) for k, v in forecasts.items()})
    errors = pd.DataFrame(squares).mean() ** 0.5
    return errors / errors.iloc[-1]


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


def yields_and_france():
    treasury = providers.yields("Treasury")
    france = read_curves(providers.DATA / "france_female_smoothed.csv")
    return {
        "France": rolling(france, 63, range(84, 106)),
        "Canada": rolling(providers.yields("Canada") * 100, 600, range(660, 901, 5)),
        "Treasury": rolling(treasury, 4000, range(4000, len(treasury) - HORIZON, 50)),
    }


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    rows = pd.DataFrame(yields_and_france()).T
    publish("accuracy-forecasts.md", "forecasts", rows.rename_axis("Data"), digits=4)
    publish(
        "accuracy-forecasts.md", "demand", demand().rename_axis("Forecaster").to_frame("Error"), 2
    )
    publish("accuracy-forecasts.md", "simulated", simulated())
