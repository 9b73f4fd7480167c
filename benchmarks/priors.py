"""Measure the tables of docs/priors.md, and write each default prior into the manual.

Usage: python benchmarks/priors.py    (about five minutes on two cores)
"""

import warnings

import numpy as np
import pandas as pd
from card import families, series
from joblib import Parallel, delayed
from pages import publish

import fdlongmem as fd
from fdlongmem._model.assumptions import DEFAULT
from fdlongmem.priors._statement import estimators_statement

SEED, N_SAMPLES = 731_000, 400
STATED = {
    "Fractional noise, 100 rows": (
        lambda rng: series.arfima(rng, 100, rng.uniform(0, 1)),
        fd.Prior(short_memory=["white"], terms=[]),
    ),
    "AR(1) at 0.98, 420 rows": (
        lambda rng: series.arfima(rng, 420, 0, ([1], [1, -0.98])),
        fd.Prior(short_memory=["ar"], largest_root=0.995),
    ),
}
NO_CYCLE = fd.Prior(short_memory=["white", "ar"], terms=[])


def clean(rng):
    return families.ordinary(rng, families.length_of(rng, 80, 2000)).X


def with_a_cycle(rng):
    """A damped cycle of 4 to 20 rows, with a radius from 0.8 to 0.95, in 300 rows."""
    radius, period = rng.uniform(0.8, 0.95), series.log_uniform(rng, 4, 20)
    short = [1], [1, -2 * radius * np.cos(2 * np.pi / period), radius**2]
    return series.arfima(rng, 300, rng.uniform(0, 1), short).X


CHECKED = {
    "AutoMemory, clean": (fd.AutoMemory(), clean),
    "FARFIMA, clean": (fd.FARFIMA(), clean),
    "ARFIMA, clean": (fd.ARFIMA(max_order=1), clean),
    "AutoMemory, a missed cycle": (fd.AutoMemory(prior=NO_CYCLE), with_a_cycle),
    "FARFIMA, a missed cycle": (fd.FARFIMA(prior=NO_CYCLE), with_a_cycle),
}


def under(make, prior, number):
    sample = make(np.random.default_rng([SEED, number]))
    with warnings.catch_warnings(record=True, action="always") as caught:
        lower, upper = fd.AutoMemory(prior=prior).fit(sample.X).conf_int()
    is_rejected = any("reject the prior" in str(one.message) for one in caught)
    return {"Coverage": lower <= sample.d <= upper, "Width": upper - lower, "Rejected": is_rejected}


def rejections(model, make, number):
    with warnings.catch_warnings(action="ignore"):
        fitted = model.fit(make(np.random.default_rng([SEED, number])))
    return fd.diagnostics.check(fitted)["p_value"].rename(str.capitalize) < 0.05


def mean_of(function, *arguments):
    rows = Parallel(-1)(delayed(function)(*arguments, number) for number in range(N_SAMPLES))
    return pd.DataFrame(rows).mean()


def default_priors():
    """Return each page's table. The forecaster's terms have the estimators' odds."""
    of_estimators = estimators_statement(DEFAULT, (), None).table
    of_forecasters = fd.FARFIMA().fit(np.random.default_rng(0).random(50)).prior_.table
    tables = {
        "our-estimators.md": of_estimators,
        "forecast-model.md": of_forecasters.loc[:"mean drift"],
    }
    return {
        page: table[["assumption"]].rename_axis("Part").set_axis(["Prior"], axis=1)
        for page, table in tables.items()
    }


if __name__ == "__main__":
    for page, table in default_priors().items():
        publish(page, "prior", table)
    rows = {
        (case, kind): mean_of(under, make, one)
        for case, (make, prior) in STATED.items()
        for kind, one in {"default": None, "true": prior}.items()
    }
    publish("priors.md", "stated", pd.DataFrame(rows).T.rename_axis(["Process", "Prior"]), 2)
    rows = {case: mean_of(rejections, *setting) for case, setting in CHECKED.items()}
    publish("priors.md", "checks", pd.DataFrame(rows).T.rename_axis("Case"), 2)
