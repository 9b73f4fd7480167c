"""Measure the table of docs/accuracy.md. It takes about ten minutes on two cores.

Usage: python benchmarks/accuracy.py

Each sample's results are cached in benchmarks/runs/, so the script resumes if it is stopped.
"""

import warnings
from pathlib import Path

import pandas as pd
from joblib import Memory, Parallel, delayed
from pages import publish

import fdlongmem as fd
from fdlongmem import SieveBootstrapBiasCorrector as Corrector
from fdlongmem.datasets import make_farfima

SEED = 512_000  # the estimators were developed on other seeds
MEMORIES = (0.2, 0.4, 0.7, 1.0, 1.3)
N_SAMPLES, N_SLOW_SAMPLES = 200, 80
METHODS = ("normal", "basic", "percentile")
QUICK = [
    fd.LocalWhittle(),
    fd.DFA(),
    fd.LPWN(order=1),
    fd.LPWN(order=2),
    fd.ExactLocalWhittle(),
    fd.LogPeriodogram(),
    fd.RescaledRange(),
]
cached = Memory(Path(__file__).parent / "runs" / "accuracy", verbose=0).cache


def record(d, estimator, interval, estimate, bounds):
    return {
        "Estimator": estimator,
        "Interval": interval,
        "error": estimate - d,
        "covers": bounds[0] <= d <= bounds[1],
        "width": bounds[1] - bounds[0],
    }


@cached
def on_the_papers_design(ar_strength, number):
    warnings.simplefilter("ignore")
    d, seed = MEMORIES[number % len(MEMORIES)], SEED + number
    curves = make_farfima(500, d, ar_strength=ar_strength, random_state=seed)
    plans = [(estimator, 49) for estimator in QUICK]
    if number < N_SLOW_SAMPLES:
        plans += [(Corrector(fd.LPWN(), n_bootstrap=19), 39)]
    rows = []
    for estimator, count in plans:
        fit = Corrector(estimator, n_bootstrap=count, random_state=seed).fit(curves)
        name, inner = fit.summary().index[0], fit.estimator_
        if hasattr(inner, "conf_int") and not isinstance(inner, Corrector):
            rows.append(record(d, name, "own", fit.d_raw_, inner.conf_int()))
        for method in METHODS:
            estimate = fit.d_raw_ if method == "percentile" else fit.d_
            rows.append(record(d, name, method, estimate, fit.conf_int(0.95, method)))
    return rows


def gather(function, setting, count):
    results = Parallel(-1)(delayed(function)(setting, number) for number in range(count))
    return pd.DataFrame([row for rows in results for row in rows])


def measures(rows, keys):
    groups = rows.assign(square=rows["error"] ** 2).groupby(keys, sort=False)
    means = groups[["error", "square", "covers", "width"]].mean()
    means["square"] **= 0.5
    return means.set_axis(["Bias", "RMSE", "Coverage", "Width"], axis=1)


def intervals():
    tables = {
        strength: measures(
            gather(on_the_papers_design, strength, N_SAMPLES), ["Estimator", "Interval"]
        )
        for strength in (0.2, 0.8)
    }
    both = pd.concat(
        [table.add_suffix(f", {strength}") for strength, table in tables.items()], axis=1
    )
    publish("accuracy.md", "intervals", both, digits=2)


if __name__ == "__main__":
    intervals()
