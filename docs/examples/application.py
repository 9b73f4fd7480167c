"""The analysis that the paper applies to each data set, with our two estimators beside it."""

import argparse
from pathlib import Path

import matplotlib.pyplot as plt
import pandas as pd

import fdlongmem as fd


def parse_arguments(description, *files):
    parser = argparse.ArgumentParser(description=description)
    for name in files:
        parser.add_argument(name, type=Path)
    parser.add_argument("--n-bootstrap", type=int, default=399, help="for both levels")
    parser.add_argument("--figures", type=Path, default=Path(), help="the folder to draw in")
    return parser.parse_args()


def analyse(curves, name, arguments):
    count = arguments.n_bootstrap
    estimators = [fd.LocalWhittle(), fd.DFA(), fd.LPWN(order=1), fd.LPWN(order=2)]
    # The interval for a corrected estimate comes from a bootstrap of the whole correction.
    estimators += [fd.SieveBootstrapBiasCorrector(e, n_bootstrap=count) for e in estimators[2:]]
    auto, pooled = fd.AutoMemory().fit(curves), fd.PooledMemory().fit(curves)
    fits = {"AutoMemory": auto}
    rows = {type(fit).__name__: [fit.d_, *fit.conf_int()] for fit in (auto, pooled)}
    for estimator in estimators:
        fit = fd.SieveBootstrapBiasCorrector(
            estimator, n_bootstrap=count, n_jobs=-1, random_state=0
        )
        label = fit.fit(curves).summary().index[0]
        fits[label], rows[label] = fit, [fit.d_raw_, *fit.conf_int(0.95, "percentile")]
    print(f"{name}: {len(curves)} curves of {curves.shape[1]} points")
    print(pd.DataFrame(rows, ["d", "lower_95", "upper_95"]).T.round(2), end="\n\n")

    with plt.rc_context({"axes.spines.top": False, "axes.spines.right": False}):
        figure, panels = plt.subplot_mosaic("aa;bd;cd", figsize=(10, 10.5), layout="constrained")
    fd.plot.leading_score(curves, auto, ax=panels["a"])
    fd.plot.rainbow(curves, ax=panels["b"])
    fd.plot.acf(curves, ax=panels["c"])
    fd.plot.bootstrap_distributions(fits, method="percentile", ax=panels["d"])
    for letter, ax in panels.items():
        ax.set_title(f"({letter})", loc="left", fontweight="bold", fontsize="medium")
    return figure, panels["b"]
