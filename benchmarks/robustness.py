"""Measure AutoMemory on contaminated curves and on real shocks, for docs/accuracy.md.

Usage: python benchmarks/robustness.py

It takes about ten minutes on two cores, and resumes from benchmarks/runs/ if it is stopped.
"""

import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import providers
from contamination import CONTAMINATIONS
from joblib import Memory, Parallel, delayed
from pages import publish
from processes import integrate

from fdlongmem import AutoMemory

SEED = 731_000  # the estimator was developed on other seeds
MEMORIES = (0.0, 0.3, 0.6, 1.0, 1.3)
N_SAMPLES = 200
LONGEST_SHOCKS = 1000
cached = Memory(Path(__file__).parent / "runs" / "robustness", verbose=0).cache


def outcome(curves, d):
    with warnings.catch_warnings(record=True, action="always") as caught:
        fit = AutoMemory().fit(curves)
    lower, upper = fit.conf_int()
    covers, warns = lower <= d <= upper, any(w.category is UserWarning for w in caught)
    return {
        "square": (fit.d_ - d) ** 2,
        "covers": covers,
        "either": covers or warns,
        "warns": warns,
    }


def means(curves_of, name):
    def trial(number):
        d = MEMORIES[number % len(MEMORIES)]
        return outcome(curves_of(d, np.random.default_rng([SEED, number, *name.encode()])), d)

    return pd.DataFrame(Parallel(-1)(delayed(trial)(at) for at in range(N_SAMPLES))).mean()


@cached
def contaminated(name):
    return means(CONTAMINATIONS[name].curves, name)


@cached
def clean(process):
    return means(process.curves, "nothing")


@cached
def real_shocks(name):
    """Flip the sign of each real change at random, and integrate, so that d is known."""
    table = providers.mortality("SWE", "female") if name == "Sweden" else providers.yields(name)
    changes = table.diff().iloc[1:]

    def curves_of(d, rng):
        start = rng.integers(max(len(changes) - LONGEST_SHOCKS, 0) + 1)
        part = changes.iloc[start : start + LONGEST_SHOCKS]
        signs = rng.choice([-1, 1], (len(part), 1))
        return pd.DataFrame(integrate(part.to_numpy() * signs, d), part.index)

    return means(curves_of, name)


def row(result, reference=None):
    return {
        "RMSE": result["square"] ** 0.5,
        "Over clean": np.nan if reference is None else (result / reference)["square"] ** 0.5,
        "Covers": result["covers"],
        "Warns": result["warns"],
        "Covers or warns": result["either"],
    }


def demand_windows():
    demand = providers.demand()
    whole = AutoMemory().fit(demand).d_
    windows = [AutoMemory().fit(demand[str(y) : str(y + 3)]).d_ for y in range(2005, 2015)]
    gap = np.abs(np.subtract(windows, whole)).mean()
    print(f"Demand: d = {whole:.2f}; its four-year windows differ from that by {gap:.2f}.")


if __name__ == "__main__":
    rows = {
        name: row(contaminated(name), clean(process.clean()))
        for name, process in CONTAMINATIONS.items()
    }
    rows |= {f"real shocks: {k}": row(real_shocks(k)) for k in ("Sweden", "Treasury", "Japan")}
    demand_windows()
    publish("accuracy.md", "contaminated", pd.DataFrame(rows).T.rename_axis("Added"), digits=2)
