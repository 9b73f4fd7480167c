"""Measure the filling of missing cells, and nowcasts, on the providers' files.

Usage: python benchmarks/cells.py    (about five minutes)
"""

import warnings

import numpy as np
import pandas as pd
import providers
from card.holes import KINDS, holes
from pages import publish

import fdlongmem as fd
from fdlongmem.datasets import read_curves
from fdlongmem.preprocessing import CurveImputer

SEED = 5_150
DAYS_OF_DEMAND, MORNING = 1096, 12


def tables():
    data = providers.DATA
    influenza = pd.read_csv(data / "ilinet.csv.gz").query("YEAR > 2003")
    river = read_curves(data / "river_flow.csv.gz", value="Flow", period="Y")
    return {
        "Japanese yields": read_curves(data / "japan_jgb.csv").loc["2008":].iloc[::5].dropna(),
        "US yields": providers.yields("Treasury").iloc[::5],
        "Canadian yields": providers.yields("Canada").iloc[:, ::4],
        "Demand": providers.demand().iloc[-1000:],
        "French mortality": providers.mortality("FRATNP", "female").loc[1900:, ::3],
        "Swedish mortality": providers.mortality("SWE", "male").loc[1950:],
        "Temperature": providers.temperature(),
        "Influenza": influenza.pivot(
            index=["YEAR", "WEEK"], columns="REGION", values="% WEIGHTED ILI"
        ),
        "River flow": np.log(river.dropna(axis=1, thresh=len(river) // 2).dropna()),
    }


def over_straight_lines(whole, kind):
    """Return the filling's error over the lesser of a line's along the grid and along time."""
    is_masked = holes(kind, whole.shape, np.random.default_rng(SEED))
    masked = pd.DataFrame(np.where(is_masked, np.nan, whole))

    def error(filled):
        return np.sqrt(np.mean((np.asarray(filled) - whole)[is_masked] ** 2))

    def by_lines(first):
        filled = masked.interpolate(axis=first, limit_direction="both")
        return filled.interpolate(axis=1 - first, limit_direction="both")

    by_the_model = CurveImputer(along="model").fit_transform(masked)
    return error(by_the_model) / min(error(by_lines(0)), error(by_lines(1)))


def afternoons():
    """Forecast the second half of some days of demand, from the day before and from noon."""
    demand, rows = providers.demand(), []
    for day in range(DAYS_OF_DEMAND, len(demand), 37):
        past = demand.iloc[day - DAYS_OF_DEMAND : day + 1].copy()
        truth = past.iloc[-1, MORNING:].to_numpy().copy()
        past.iloc[-1, MORNING:] = np.nan
        ahead = fd.FARFIMA().fit(past[:-1]).forecast(1).iloc[0, MORNING:]
        centre, lower, upper = fd.FARFIMA().fit(past).nowcast().iloc[MORNING:].to_numpy().T
        covers = np.mean((lower <= truth) & (truth <= upper))
        rows.append([np.mean((centre - truth) ** 2), np.mean((ahead - truth) ** 2), covers])
    now, ahead, covers = np.mean(rows, axis=0)
    figures = {"Error over the day-ahead forecast's": np.sqrt(now / ahead), "Coverage": covers}
    return pd.DataFrame(figures, pd.Index([len(rows)], name="Days"))


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    ratios = {
        name: {kind.capitalize(): over_straight_lines(table.to_numpy(), kind) for kind in KINDS}
        for name, table in tables().items()
    }
    publish("missing-cells.md", "filling", pd.DataFrame(ratios).T.rename_axis("Curves"), 2)
    publish("missing-cells.md", "nowcast", afternoons(), 2)
