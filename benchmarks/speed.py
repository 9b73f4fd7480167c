"""Measure the speed and memory ratios of docs/performance.md. Run it on an idle machine.

Usage: python benchmarks/speed.py
"""

import io
import subprocess
import sys
import time
import tracemalloc
import warnings
from functools import partial

import fathon
import numpy as np
import pandas as pd
import plain_loop
import pyelw
from fathon import fathonUtils
from pages import publish
from threadpoolctl import threadpool_limits

from fdlongmem import DFA, AutoMemory, LocalWhittle, PooledMemory, SieveBootstrapBiasCorrector
from fdlongmem.datasets import make_farfima, read_curves

sample = partial(make_farfima, d=0.3, ar_strength=0.5, random_state=0)
PEAK_MEMORY = """
import fdlongmem as fd
curves = fd.datasets.make_farfima(20_000, ar_strength=0.5, random_state=0)
fd.SieveBootstrapBiasCorrector(random_state=0).fit(curves)
print(next(line.split()[1] for line in open("/proc/self/status") if "VmHWM" in line))
"""


def seconds(*calls, repeats=5):
    """Return each call's best time, taking them in turn so that they share any slow spell."""
    times = np.empty((repeats, len(calls)))
    for repeat, at in np.ndindex(times.shape):
        start = time.perf_counter()
        calls[at]()
        times[repeat, at] = time.perf_counter() - start
    return times.min(axis=0)


def row(target, first, second, unit="s"):
    ratio = first / second
    return {
        "Measured": f"{first:.3g} / {second:.3g} {unit}",
        "Ratio": f"{ratio:.3g}",
        "Target": target,
    }


def fit(curves, estimator=None, **options):
    return partial(SieveBootstrapBiasCorrector(estimator, random_state=0, **options).fit, curves)


def against_the_plain_loop():
    curves = sample(2000)
    plain = partial(plain_loop.corrected, curves, 399, np.random.default_rng(0))
    times = seconds(plain, *[fit(curves)] * 3, repeats=2)
    yield "Plain loop / BC-LPWN2, 2,000 x 101", row("30 or more", times[0], times[1:].min())


def two_jobs():
    for length in (100, 500, 2000):
        curves = sample(length)
        times = seconds(fit(curves, n_jobs=2), fit(curves, n_jobs=1), repeats=9)
        yield f"Two jobs / one, {length:,} curves", row("1.1 or less", *times)
    nested = partial(fit, sample(274), SieveBootstrapBiasCorrector(), n_bootstrap=80)
    times = seconds(nested(n_jobs=1), nested(n_jobs=2), repeats=2)
    yield "One job / two, nested 80 x 399", row("1.6 or more", *times)


def growth():
    base, long, wide = sample(2000), sample(20_000), sample(2000, n_points=1010)
    times = seconds(fit(base), fit(long), fit(wide), repeats=3)
    yield "20,000 curves / 2,000", row("15 or less", times[1], times[0])
    yield "1,010 grid points / 101", row("10 or less", times[2], times[0])
    kilobytes = int(subprocess.check_output([sys.executable, "-c", PEAK_MEMORY]))
    yield "Peak memory at 20,000 x 101 / 600 MB", row("under 1", kilobytes * 1.024e-3, 600, "MB")
    for kind in (AutoMemory, PooledMemory):
        own = seconds(partial(kind().fit, base), partial(kind().fit, long), fit(base))
        yield f"{kind.__name__} / BC-LPWN2, 2,000 x 101", row("under 1", own[0], own[2])
        yield f"{kind.__name__}, 20,000 curves / 2,000", row("about 10 or less", own[1], own[0])


def fathon_dfa(series, scales):
    analysis = fathon.DFA(fathonUtils.toAggregated(series))
    analysis.computeFlucVec(scales, revSeg=False, polOrd=1)
    return analysis.fitFlucVec()


def against_other_packages():
    for length in (10_000, 1_000_000):
        series = make_farfima(length, n_points=2, random_state=0)[:, 1].copy()
        count, scales = LocalWhittle().fit(series).bandwidth_, np.unique(DFA().fit(series).scales_)
        times = seconds(
            partial(LocalWhittle().fit, series), partial(pyelw.LW().fit, series, m=count)
        )
        yield f"LocalWhittle / pyelw, length {length:,}", row("1 or less", *times)
        times = seconds(partial(DFA().fit, series), partial(fathon_dfa, series, scales))
        yield f"DFA / fathon, length {length:,}", row("1 or less", *times)


def peak_megabytes(call):
    tracemalloc.start()
    call()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def reader(n_rows):
    values = np.random.default_rng(0).standard_normal((n_rows, 12)).round(6)
    content = pd.DataFrame(values, pd.date_range("1900", periods=n_rows)).to_csv().encode()
    return lambda: read_curves(io.BytesIO(content))


def reading():
    calls = reader(50_000), reader(5000)
    yield "Reading 50,000 rows / 5,000, time", row("12 or less", *seconds(*calls, repeats=3))
    yield (
        "Reading 50,000 rows / 5,000, memory",
        row("12 or less", *map(peak_megabytes, calls), "MB"),
    )


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    with threadpool_limits(1, "blas"):
        parts = against_the_plain_loop, two_jobs, growth, against_other_packages, reading
        rows = {name: figures for part in parts for name, figures in part()}
    publish("performance.md", "speed", pd.DataFrame(rows).T.rename_axis("Comparison"))
