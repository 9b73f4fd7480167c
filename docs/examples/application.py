"""The analysis that the paper applies to each data set, with our two estimators beside it."""

import argparse
import time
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
    fits, rows = {}, {}
    for estimator in estimators:
        start = time.perf_counter()
        fit = fd.SieveBootstrapBiasCorrector(
            estimator, n_bootstrap=count, n_jobs=-1, random_state=0
        )
        label = fit.fit(curves).summary().index[0]
        fits[label] = fit
        rows[label] = [fit.d_raw_, *fit.conf_int(0.95, "percentile"), time.perf_counter() - start]
    for estimator in (fd.AutoMemory(), fd.PooledMemory()):
        start = time.perf_counter()
        estimator.fit(curves)
        rows[type(estimator).__name__] = [
            estimator.d_,
            *estimator.conf_int(),
            time.perf_counter() - start,
        ]
    print(f"{name}: {len(curves)} curves of {curves.shape[1]} points")
    print(pd.DataFrame(rows, ["d", "lower_95", "upper_95", "seconds"]).T.round(2), end="\n\n")

    figure, panels = plt.subplot_mosaic("AC;BC", figsize=(10, 5.5), layout="constrained")
    fd.plot.rainbow(curves, ax=panels["A"])
    fd.plot.acf(curves, ax=panels["B"])
    fd.plot.bootstrap_distributions(fits, method="percentile", ax=panels["C"])
    return figure, panels["A"]
