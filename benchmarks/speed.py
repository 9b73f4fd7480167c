"""Measure the speed and memory ratios of docs/performance.md. Run it on an idle machine.

Usage: python benchmarks/speed.py [PART ...]    (with parts, it only prints)
Comparisons with the last release are printed, and not published.
"""

import io
import sys
import warnings
from copy import copy
from functools import partial
from importlib.util import find_spec
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
import plain_loop
import providers
import pyelw
from pages import markdown, publish
from threadpoolctl import threadpool_limits
from timing import in_new_process, peak_megabytes, released, row, seconds

import fdlongmem as fd
from fdlongmem.datasets import make_farfima, read_curves, read_hmd, read_populations

sample = partial(make_farfima, d=0.3, ar_strength=0.5, random_state=0)
sweden = partial(providers.mortality, "SWE", "female")
PEAK_MEMORY = """
import fdlongmem as fd
curves = fd.datasets.make_farfima(20_000, ar_strength=0.5, random_state=0)
fd.{estimator}.fit(curves)
print(next(line.split()[1] for line in open("/proc/self/status") if "VmHWM" in line))
"""
COMMAND = """
import os, sys
sys.path.append({folder!r})
sys.stderr = open(os.devnull, "w")
from {package}.cli import main
sys.exit(main({words!r}))
"""
FILES = {
    "Sweden": ["SWE.Mx_1x1.txt", "--sex", "female"],
    "daily yields": ["us_treasury_1990_2024.csv", "--missing", "drop"],
    "demand": ["aep_hourly.csv.gz", "--period=D", "--repeats=mean", "--missing=interpolate"],
}


def fit(curves, estimator=None, package=fd, **options):
    corrector = package.SieveBootstrapBiasCorrector(estimator, random_state=0, **options)
    return partial(corrector.fit, curves)


def each_of(call, samples):
    return lambda: [call(one) for one in samples]


def bootstrap():
    curves = sample(2000)
    plain = partial(plain_loop.corrected, curves, 399, np.random.default_rng(0))
    times = seconds(plain, *[fit(curves)] * 3, repeats=2)
    yield "Plain loop / BC-LPWN2, 2,000 x 101", row("30 or more", times[0], times[1:].min())
    curves, pooled = sample(500), fd.PooledMemory()
    times = seconds(fit(curves, pooled, n_bootstrap=99), partial(pooled.fit, curves), repeats=2)
    yield "PooledMemory, 99 replicates / 99 fits", row("0.6 or less", times[0], 99 * times[1])


def two_jobs():
    for length in (100, 2000):
        curves = sample(length)
        times = seconds(fit(curves, n_jobs=2), fit(curves, n_jobs=1), repeats=9)
        yield f"Two jobs / one, {length:,} curves", row("1.1 or less", *times)
    nested = partial(fit, sample(274), fd.SieveBootstrapBiasCorrector(), n_bootstrap=80)
    times = seconds(nested(n_jobs=1), nested(n_jobs=2), repeats=2)
    yield "One job / two, nested 80 x 399", row("1.6 or more", *times)


def growth():
    base, long, wide = sample(2000), sample(20_000), sample(2000, n_points=1010)
    times = seconds(fit(base), fit(long), fit(wide), repeats=3)
    yield "BC-LPWN2, 20,000 curves / 2,000", row("15 or less", times[1], times[0])
    yield "BC-LPWN2, 1,010 grid points / 101", row("10 or less", times[2], times[0])
    kilobytes = int(in_new_process(PEAK_MEMORY.format(estimator="SieveBootstrapBiasCorrector()")))
    yield "Peak memory at 20,000 x 101 / 250 MB", row("under 1", kilobytes * 1.024e-3, 250, "MB")


def analysis(curves, package=fd):
    return partial(package.analyze, curves, random_state=0)


def forecast(curves, package=fd):
    return lambda: package.FARFIMA().fit(curves).forecast_table(20)


def growth_of_answers():
    for name, task in {"`analyze`": analysis, "FARFIMA with bands": forecast}.items():
        base, long, wide = seconds(*map(task, three_sizes()), repeats=2)
        yield f"{name}, 5,000 curves / 500", row("12 or less", long, base)
        yield f"{name}, 1,010 grid points / 101", row("12 or less", wide, base)
    curves = sweden()

    def each_age():
        return [fd.AutoMemory().fit(curves[age]) for age in curves]

    times = seconds(partial(fd.diagnostics.memory_profile, curves), each_age, repeats=1)
    yield "`memory_profile` / 91 fits", row("0.5 or less", *times)


def growth_of_the_estimate():
    fits = (partial(fd.AutoMemory().fit, sample(length)) for length in (20_000, 2000))
    yield "AutoMemory, 20,000 curves / 2,000", row("about 10 or less", *seconds(*fits))
    peak = int(in_new_process(PEAK_MEMORY.format(estimator="AutoMemory()"))) * 1.024e-3
    yield "Its peak memory / 300 MB", row("under 1", peak, 300, "MB")


def answers():
    curves = sample(500, d=0.8, n_points=21)
    fitted = fd.AutoMemory().fit(curves)
    calls = {
        "`trend`": partial(fd.inference.trend, curves),
        "`impulse_response`": partial(fitted.impulse_response, 100),
        "`half_life`": fitted.half_life,
        "`cointegration`": partial(fd.inference.cointegration, curves),
    }
    one, by_point, *times = seconds(
        partial(fd.AutoMemory().fit, curves),
        lambda: fd.inference.trend(curves).by_point,
        *calls.values(),
    )
    for name, time in zip(calls, times, strict=True):
        yield f"{name} / a fit of AutoMemory, 500 x 21", row("5 or less", time, one)
    yield "`by_point` / 21 fits", row("0.5 or less", by_point - times[0], 21 * one)


def budgets():
    paths = fd.FARFIMA().fit(sweden().loc[1950:]).sample(50, n_paths=2000, random_state=0)
    for name, call in {
        "Life expectancy": partial(fd.demography.life_expectancy, paths, close=True),
        "A cohort's annuity": partial(
            fd.demography.annuity, paths, age=65, interest=0.03, cohort=True, close=True
        ),
    }.items():
        yield f"{name}, 2,000 paths of 50 years / 1 s", row("under 1", *seconds(call, repeats=3), 1)
    arfima = partial(fd.ARFIMA(order=(1, 1)).fit, sample(2000, n_points=1))
    yield "ARFIMA(1, d, 1), 2,000 values / 20 ms", row("about 1", *seconds(arfima), 0.02)


def three_sizes():
    return sample(500), sample(5000), sample(500, n_points=1010)


def populations():
    many = {seed: sample(70, d=1.0, n_points=21, random_state=seed) for seed in range(200)}
    few = dict(list(many.items())[:20])

    def each_alone():
        return [fd.AutoMemory().fit(curves) for curves in few.values()]

    fits = (partial(fd.PanelMemory().fit, group) for group in (few, many))
    alone, small, large = seconds(each_alone, *fits, repeats=2)
    yield "PanelMemory / 20 fits of AutoMemory", row("2 or less", small, alone)
    yield "PanelMemory, 200 populations / 20", row("about 10", large, small)


def command(package, words):
    """Return a call that runs a whole command, with its imports, and writes its page."""
    folder = str(Path(package.__file__).parents[1])
    code = COMMAND.format(folder=folder, package=package.__name__, words=words)
    return partial(in_new_process, code)


def last_release():
    both = fd, released()
    with TemporaryDirectory() as folder:
        for name, (file, *flags) in FILES.items():
            words = [str(providers.DATA / file), *flags, "-o", f"{folder}/page.html"]
            for start, target in (
                (["forecast", "--horizon", "20"], "0.5 or less"),
                (["report"], "1 or less" if name == "Sweden" else "0.8 or less"),
            ):
                times = seconds(*(command(package, start + words) for package in both), repeats=2)
                yield f"`{start[0]} -o`, {name}", row(target, *times)
    tables = {"Sweden": sweden(), "daily yields": providers.yields("Treasury")}
    for name, curves in (tables | {"demand": providers.demand()}).items():
        times = seconds(*(forecast(curves, package) for package in both), repeats=3)
        yield f"FARFIMA with bands, {name}", row("0.6 or less", *times)
    for length in (100, 500, 2000):
        samples = [sample(length, random_state=seed) for seed in range(10)]
        fits = (each_of(package.AutoMemory().fit, samples) for package in both)
        yield f"AutoMemory, 10 samples of {length:,}", row("1.1 or less", *seconds(*fits))
    fits = (fit(sample(2000), package=package) for package in both)
    yield "BC-LPWN2, 2,000 x 101", row("1 or less", *seconds(*fits, repeats=9))
    fits = (partial(package.AutoMemory().fit, sample(5000)) for package in both)
    yield "AutoMemory's peak memory", row("1.1 or less", *map(peak_megabytes, fits), "MB")


def updated(fitted, rows):
    return copy(fitted).update(rows)


def updating():
    for name, curves in {"Sweden": sweden(), "demand": providers.demand()}.items():
        fitted = fd.FARFIMA().fit(curves.iloc[:-1])
        calls = partial(updated, fitted, curves.iloc[-1:]), partial(fd.FARFIMA().fit, curves)
        yield (
            f"`update` with one row / a fit, {name}",
            row("0.1 or less", *seconds(*calls, repeats=3)),
        )


def missing_cells():
    whole = sample(5000, n_points=100)
    masks = (np.random.default_rng(seed).random(whole.shape) < 0.2 for seed in count())

    def with_holes(estimator, length=5000):
        """New holes each time, since the last filling is remembered."""
        return lambda: estimator.fit(np.where(next(masks), np.nan, whole)[:length])

    for estimator in (fd.AutoMemory(), fd.FARFIMA()):
        name, calls = (
            type(estimator).__name__,
            (with_holes(estimator), partial(estimator.fit, whole)),
        )
        times = seconds(*calls, repeats=2)
        yield f"{name}, a fifth of 5,000 x 100 missing / none", row("3 or less", *times)
    short = seconds(with_holes(estimator, 500), repeats=2)[0]
    yield "The same FARFIMA, 5,000 curves / 500", row("about 10 or less", times[0], short)
    yield (
        "Its peak memory / 600 MB",
        row("under 1", peak_megabytes(with_holes(estimator)), 600, "MB"),
    )


def start_up():
    codes = "from fdlongmem.cli import main; main(['--help'])", "import sklearn"
    times = seconds(*(partial(in_new_process, code) for code in codes))
    yield "`fdlongmem --help` / importing scikit-learn", row("0.25 or less", *times)


def fathon_dfa(series, scales):
    import fathon

    analysis = fathon.DFA(fathon.fathonUtils.toAggregated(series))
    analysis.computeFlucVec(scales, revSeg=False, polOrd=1)
    return analysis.fitFlucVec()


def other_packages():
    """Over twenty series, since a fit is slower when it has a peak to weigh as a season."""
    for length in (5000, 100_000):
        many = [make_farfima(length, n_points=2, random_state=at)[:, 1].copy() for at in range(20)]
        whittle = fd.LocalWhittle().fit(many[0])
        theirs = partial(pyelw.LW().fit, m=whittle.bandwidth_)
        times = seconds(each_of(whittle.fit, many), each_of(theirs, many))
        yield f"LocalWhittle / pyelw, 20 series of {length:,}", row("1 or less", *times)
    dfa = fd.DFA().fit(many[0])
    if find_spec("fathon"):
        theirs = partial(fathon_dfa, scales=np.unique(dfa.scales_))
        times = seconds(each_of(dfa.fit, many), each_of(theirs, many), repeats=1)
        yield "DFA / fathon, the same", row("1 or less", *times)


def reading():
    values = np.random.default_rng(0).standard_normal((7000, 120)).round(6)
    content = pd.DataFrame(values, pd.date_range("1990", periods=7000)).to_csv().encode()
    hmd, hours = providers.DATA / "SWE.Mx_1x1.txt", providers.DATA / "aep_hourly.csv.gz"
    table = (
        lambda: read_curves(io.BytesIO(content)),
        lambda: pd.read_csv(io.BytesIO(content), index_col=0, parse_dates=True),
    )
    yield "Reading / pandas, 7,000 x 120", row("3 or less", *seconds(*table))
    yield "The same, memory", row("3 or less", *map(peak_megabytes, table), "MB")
    sideways = (pd.DataFrame(values[:n]).add_prefix("u").T.to_csv().encode() for n in (7000, 700))
    reads = [lambda text=text: read_curves(io.BytesIO(text), transpose=True) for text in sideways]
    yield "Reading transposed, 7,000 times / 700", row("about 10 or less", *seconds(*reads))
    plain = partial(pd.read_csv, hmd, sep=r"\s+", skiprows=2, na_values=".")
    times = seconds(partial(read_hmd, hmd), plain, repeats=9)
    yield "Reading / pandas, Sweden", row("3 or less", *times)
    plain = partial(pd.read_csv, hours, index_col=0, parse_dates=True)
    times = seconds(partial(read_curves, hours, period="D"), plain)
    yield "Reading / pandas, hourly demand", row("3 or less", *times)


def reading_groups():
    def long_table(size):
        index = pd.MultiIndex.from_product([range(size), range(1950, 2020), range(21)])
        values = np.random.default_rng(0).standard_normal(len(index)).round(4)
        table = pd.Series(values, index.set_names(["region", "year", "age"]), name="rate")
        text = table.rename(lambda at: f"R{at}", level="region").to_csv().encode()
        return lambda: read_populations(io.BytesIO(text), by="region", grid="age")

    times = seconds(long_table(300), long_table(30), repeats=3)
    yield "Reading 300 populations / 30", row("about 10", *times)


PARTS = (
    bootstrap,
    two_jobs,
    growth,
    growth_of_the_estimate,
    growth_of_answers,
    answers,
    budgets,
    updating,
    missing_cells,
    populations,
    start_up,
    other_packages,
    reading,
    reading_groups,
)


def measured(parts):
    with threadpool_limits(1, "blas"):
        rows = {name: figures for part in parts for name, figures in part()}
    return pd.DataFrame(rows).T.rename_axis("Comparison")


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    if chosen := [part for part in (*PARTS, last_release) if part.__name__ in sys.argv]:
        print(markdown(measured(chosen)))
    else:
        publish("performance.md", "speed", measured(PARTS))
        print("Now / the last release:", markdown(measured([last_release])), sep="\n")
