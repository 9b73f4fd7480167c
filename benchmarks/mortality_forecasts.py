"""Forecasts of log death rates and of life expectancy, for docs/accuracy-forecasts.md.

Usage: python benchmarks/mortality_forecasts.py
The last release's figures for life expectancy are printed, and not published.
"""

import warnings
from itertools import product

import numpy as np
import pandas as pd
import providers
from joblib import Parallel, delayed
from pages import markdown, publish
from timing import released

import fdlongmem as fd
from fdlongmem.demography import life_expectancy

SEVEN = ("FRATNP", "USA", "POL", "SWE", "DEUTW", "PRT", "NZL_NP")
HORIZON, OLD, N_PATHS = 20, 60, 1000
PAGE = "accuracy-forecasts.md"


class AtOldAges(fd.FARFIMA):
    """Fits every age, and forecasts the old ones, to which `backtest` is limited."""

    def fit(self, X, y=None):
        return super().fit(providers.mortality(*X.attrs["case"]).loc[: X.index[-1]])

    def forecast(self, horizon):
        return super().forecast(horizon).loc[:, OLD:]

    def forecast_interval(self, horizon, level):
        return [end.loc[:, OLD:] for end in super().forecast_interval(horizon, level)]


def of_rates(country, sex, origin):
    rates = providers.mortality(country, sex)
    old = rates.loc[:, OLD:].copy()
    old.attrs["case"] = country, sex

    def scores(curves, kind, suffix):
        models = {"FARFIMA": kind(), "FARFIMA, adaptive=False": kind(adaptive=False, detrend=None)}
        whole = fd.backtest(curves, models, horizon=HORIZON, origins=origin)
        recent = fd.backtest(curves.loc[1950:], {"": kind()}, horizon=HORIZON, origins=origin)
        recent = recent.loc[["walk with drift", "Lee-Carter"]].rename(
            lambda name: f"{name}, from 1950", level=0
        )
        table = pd.concat([whole.drop(["walk", "Lee-Carter"]), recent])
        means = table.assign(rmse=table["rmse"] ** 2).groupby(level=0, sort=False).mean()
        means["rmse"] **= 0.5
        return means.set_axis(
            [f"{name}{suffix}" for name in ("Error", "Coverage", "Score")], axis=1
        )

    return scores(rates, fd.FARFIMA, "").join(scores(old, AtOldAges, ", 60+"))


def of_life_expectancy(country, sex, is_released):
    warnings.simplefilter("ignore")
    rates, package = providers.mortality(country, sex), released() if is_released else fd
    if is_released and country == "BEL":  # which took no missing years
        rates = rates.loc[1919:]

    def limits(last, year):
        past = rates.loc[:last]
        paths = package.FARFIMA().fit(past).sample(year - past.index[-1], N_PATHS, random_state=0)
        return np.quantile(life_expectancy(paths[:, -1]), [0.025, 0.5, 0.975])

    actual, trials = life_expectancy(rates), []
    for origin in (1979, 1989, 1999):
        (lower, middle, upper), truth = limits(origin, origin + HORIZON), actual[origin + HORIZON]
        miss = max(lower - truth, truth - upper, 0)
        trials.append([abs(middle - truth), upper - lower, miss == 0, upper - lower + 40 * miss])
    ends = {name: limits(last, 2050) for name, last in [(2019, 2019), (2021, 2021), ("last", 2049)]}
    row = dict(zip(["error", "width", "coverage", "score"], np.mean(trials, axis=0), strict=True))
    row |= {f"width {name}": upper - lower for name, (lower, _, upper) in ends.items()}
    return row | {"move": abs(ends[2021][1] - ends[2019][1]), "country": country}


def life_expectancy_table(is_released):
    cases = product(providers.COUNTRIES, providers.SEXES)
    rows = pd.DataFrame(
        Parallel(-1)(delayed(of_life_expectancy)(*case, is_released) for case in cases)
    )

    def figures(some):
        widths = some.filter(like="width ")
        western = widths[some["country"].isin(providers.LARGE_WESTERN)].median()
        return {
            **{
                f"20 years on: {name}": some[name].mean()
                for name in ("error", "width", "coverage", "score")
            },
            **{f"2050, data to {name[6:]}: western median width": western[name] for name in widths},
            "2050: greatest width": widths.max(axis=None),
            "2050: mean move when 2020-21 are added": some["move"].mean(),
            "2050: greatest move": some["move"].max(),
        }

    held_out = rows[rows["country"].isin(providers.HELD_OUT)]
    table = pd.DataFrame({"All 16 countries": figures(rows), "The 5 held out": figures(held_out)})
    return table.rename_axis("Life expectancy at birth, in years")


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    tables = [of_rates(*case) for case in product(SEVEN, providers.SEXES, (1989, 1999))]
    publish(
        PAGE,
        "mortality",
        pd.concat(tables).groupby(level=0, sort=False).mean().rename_axis("Forecaster"),
    )
    publish(PAGE, "life-expectancy", life_expectancy_table(False), digits=2)
    print("The last release:", markdown(life_expectancy_table(True), 2), sep="\n")
