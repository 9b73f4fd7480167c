"""Rolling-origin forecast errors of FARFIMA beside random walks.

Usage: python benchmarks/forecasts.py DATA_FOLDER
"""

import sys
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from pages import publish

from fdlongmem import FARFIMA
from fdlongmem.datasets import make_farfima, read_curves, read_hmd

HORIZON = 10
ALPHA = 0.05


def rolling(curves, n_first, origins, fix_orders=False):
    """Fix d on the first curves, refit the rest at each origin, and average over horizons."""
    curves = np.asarray(curves)
    first = FARFIMA().fit(curves[:n_first])
    model = FARFIMA(first.d_)
    if fix_orders:
        model.set_params(n_components=first.n_components_, order=first.var_order_)
    records = []
    for origin in origins:
        past, actual = curves[:origin], curves[origin : origin + HORIZON]
        steps = np.arange(1, len(actual) + 1)
        lower, upper = model.fit(past).forecast_interval(len(actual), 1 - ALPHA)
        missed_by = np.maximum(lower - actual, 0) + np.maximum(actual - upper, 0)
        drift = (past[-1] - past[0]) / (origin - 1)
        measures = {
            "FARFIMA": (model.forecast(len(actual)) - actual) ** 2,
            "walk with drift": (past[-1] + np.outer(steps, drift) - actual) ** 2,
            "walk": (past[-1] - actual) ** 2,
            "coverage": missed_by == 0,
            "interval score": upper - lower + 2 / ALPHA * missed_by,
        }
        records.append(pd.DataFrame({k: v.mean(axis=1) for k, v in measures.items()}, steps))
    by_horizon = pd.concat(records).groupby(level=0).mean()
    by_horizon.iloc[:, :3] **= 0.5
    means = by_horizon.mean()
    return {"d": f"{first.d_:.2f}", **means, "coverage": f"{means['coverage']:.2f}"}


def simulated(n_samples=200):
    """Return the error at horizon 10 on stationary long memory, for three choices of d."""
    errors = {"estimated d": [], "d = 0": [], "d = 1": []}
    for seed in range(n_samples):
        curves = make_farfima(500 + HORIZON, 0.35, ar_strength=0.2, n_points=21, random_state=seed)
        for name, memory in zip(errors, [None, 0, 1], strict=True):
            forecast = FARFIMA(memory).fit(curves[:-HORIZON]).forecast(HORIZON)
            errors[name].append(np.mean((forecast[-1] - curves[-1]) ** 2))
    return pd.DataFrame(errors).mean() ** 0.5


def main(folder):
    hmd = folder / "SWE.Mx_1x1.txt", folder / "SWE.Exposures_1x1.txt"
    canada = read_curves(folder / "canada_yield_curves.csv") * 100
    france = read_curves(folder / "france_female_smoothed.csv")
    rows = {
        "France": rolling(france, 63, range(84, 106)),
        "France, orders fixed": rolling(france, 63, range(84, 106), fix_orders=True),
        "Sweden, female": rolling(read_hmd(*hmd, sex="female"), 230, range(244, 274)),
        "Sweden, male": rolling(read_hmd(*hmd, sex="male"), 230, range(244, 274)),
        "Canada": rolling(canada, 600, range(660, 901, 5)),
    }
    publish("forecasting.md", "forecasts", pd.DataFrame(rows).T.rename_axis("Data"), digits=5)
    publish(
        "forecasting.md", "simulated", simulated().rename_axis("FARFIMA with").to_frame("Error")
    )


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    main(Path(sys.argv[1]))
