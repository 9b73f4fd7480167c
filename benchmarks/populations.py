"""PanelMemory and JointFARFIMA, for docs/accuracy-populations.md.

Usage: python benchmarks/populations.py [panel] [countries] [joint]
The simulations take about ten minutes on two cores, and resume from benchmarks/runs/.
"""

import sys
import warnings
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
import providers
from card.series import integrate
from joblib import Memory, Parallel, delayed
from pages import publish
from scipy.signal import lfilter

import fdlongmem as fd

SEED = 884_000  # the model was developed on other seeds
N_GROUPS, SIZE, LENGTH = 100, 20, 70
PAGE = "accuracy-populations.md"
KINDS = {
    "nearly one d, AR 0.2": {},
    "d with a spread of 0.25": {"spread": 0.25},
    "AR from -0.3 to 0.7": {"ar": (-0.3, 0.7)},
    "AR 0.8 in all": {"ar": (0.8, 0.8)},
    "one stray, 0.7 away": {"stray": 0.7},
    "a common part with the same d": {"common": 1.0},
    "the same, with noise": {"common": 1.0, "noise": 1.0},
    "a common part, and gaps with d lower by 0.7": {"common": 1.0, "lower": 0.7},
    "two populations": {"size": 2},
    "one population, given five times": {"size": 1, "copies": 5},
}
cached = Memory(Path(__file__).parent / "runs" / "populations", verbose=0).cache


def group(
    rng, spread=0.03, ar=(0.2, 0.2), stray=0, common=0, noise=0, lower=0, size=SIZE, copies=1
):
    """Return the populations, each one's d, and the gaps' mean d."""

    def series(d, root):
        return integrate(lfilter([1], [1, -root], rng.standard_normal(LENGTH + 50))[50:, None], d)

    mean = rng.uniform(0.6, 1.3) if common else rng.uniform(0.3, 1.3)
    own = mean - lower + spread * rng.standard_normal(size)
    own[0] += stray * rng.choice([-1, 1])
    shared = common * series(mean, ar[0])
    scores = [
        shared + series(d, rng.uniform(*ar)) + noise * rng.standard_normal((LENGTH, 1)) for d in own
    ]
    memories = np.full(size, mean) if common else own
    return dict(enumerate(scores * copies)), np.tile(memories, copies), mean - lower


@cached
def outcome(kind, number, seed=SEED):
    warnings.simplefilter("ignore")
    populations, memories, gap_d = group(
        np.random.default_rng([seed, number, *kind.encode()]), **KINDS[kind]
    )
    panel = fd.PanelMemory().fit(populations)
    table, (lower, upper) = panel.populations_, panel.gap_conf_int()
    covers = (table["lower"] <= memories) & (memories <= table["upper"])
    return {
        "Covers alone": np.mean(
            (table["lower_alone"] <= memories) & (memories <= table["upper_alone"])
        ),
        "Covers": covers.mean(),
        "Covers the stray": float(covers.iloc[0]) if "stray" in kind else np.nan,
        "Width alone": np.mean(table["upper_alone"] - table["lower_alone"]),
        "Width": np.mean(table["upper"] - table["lower"]),
        "Covers the gaps' d": np.nan if np.isnan(lower) else float(lower <= gap_d <= upper),
        "Gaps' width": upper - lower,
        "Warns of a stray": float((table["stray_probability"] > 0.5).any()),
    }


def panel():
    rows = {
        kind: pd.DataFrame(
            Parallel(-1)(delayed(outcome)(kind, at) for at in range(N_GROUPS))
        ).mean()
        for kind in KINDS
    }
    publish(PAGE, "panel", pd.DataFrame(rows).T.rename_axis("The populations have"), digits=2)


def countries():
    rows = {}
    for (first, last), sex in product([(1960, 2019), (None, None)], providers.SEXES):
        rates = {
            name: providers.mortality(name, sex).loc[first:last] for name in providers.COUNTRIES
        }
        fit = fd.PanelMemory(n_jobs=-1).fit(rates)
        table = fit.populations_
        rows[f"{sex}, {f'{first}-{last}' if first else 'all years'}"] = {
            "Median width alone": (table["upper_alone"] - table["lower_alone"]).median(),
            "With the group": (table["upper"] - table["lower"]).median(),
            "Mean d": "{:.2f} ({:.2f} to {:.2f})".format(fit.d_, *fit.conf_int()),
            "Gaps' d": "{:.2f} ({:.2f} to {:.2f})".format(fit.gap_d_, *fit.gap_conf_int()),
        }
    publish(PAGE, "countries", pd.DataFrame(rows).T.rename_axis("16 countries"), digits=2)


def against_each_alone(names, sex, origin):
    rates = {name: providers.mortality(name, sex).loc[: origin + 20] for name in names}
    table = fd.backtest(rates, horizon=20, origins=origin, n_jobs=-1)
    errors = (table["rmse"] ** 2).groupby("forecaster").mean() ** 0.5
    coverage = table.loc["JointFARFIMA", "coverage"].mean()
    return {"Error": errors["JointFARFIMA"], "Each alone": errors["FARFIMA"], "Coverage": coverage}


def crossings(name):
    """Count the ages, 40 to 84, at which men's rates, higher for 20 years, fall below women's."""
    rates = {sex: providers.mortality(name, sex) for sex in providers.SEXES}
    was_above = (rates["male"] > rates["female"]).tail(20).all().loc[40:84]
    alone = {sex: fd.FARFIMA().fit(curves).forecast(50) for sex, curves in rates.items()}
    both = fd.JointFARFIMA().fit(rates).forecast(50), alone
    return [int(((one["male"] <= one["female"]).any() & was_above).sum()) for one in both]


def joint():
    rows = {}
    for title, names in {
        "The 11 used in tuning": providers.TUNED_ON,
        "The 5 held out": providers.HELD_OUT,
        "All 16": providers.COUNTRIES,
    }.items():
        trials = [
            against_each_alone(names, *case) for case in product(providers.SEXES, (1989, 1999))
        ]
        means, crossed = (
            pd.DataFrame(trials).mean(),
            np.sum([crossings(name) for name in names], axis=0),
        )
        rows[title] = {**means, "Ratio": means["Error"] / means["Each alone"]}
        rows[title] |= {
            "Ages where the sexes cross": str(crossed[0]),
            "The same, each alone": str(crossed[1]),
        }
    publish(PAGE, "joint", pd.DataFrame(rows).T.rename_axis("Countries"))


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    for part in (countries, joint, panel):
        if part.__name__ in sys.argv or not sys.argv[1:]:
            part()
