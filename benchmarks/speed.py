"""Measure the speed and memory ratios of docs/performance.md. Run it on an idle machine.

Usage: python benchmarks/speed.py [PART ...]    (with parts, it only prints)
"""

import io
import sys
import warnings
from functools import partial
from importlib.util import find_spec
from tempfile import NamedTemporaryFile

import numpy as np
import pandas as pd
import plain_loop
import providers
import pyelw
from pages import markdown, publish
from threadpoolctl import threadpool_limits
from timing import in_new_process, peak_megabytes, released, row, seconds

import fdlongmem as fd
from fdlongmem.datasets import make_farfima, read_curves, read_hmd

sample = partial(make_farfima, d=0.3, ar_strength=0.5, random_state=0)
sweden = partial(providers.mortality, "SWE", "female")
PEAK_MEMORY = """
import fdlongmem as fd
curves = fd.datasets.make_farfima(20_000, ar_strength=0.5, random_state=0)
fd.SieveBootstrapBiasCorrector(random_state=0).fit(curves)
print(next(line.split()[1] for line in open("/proc/self/status") if "VmHWM" in line))
"""
FIRST_FIT = """
import pandas, threadpoolctl, time
from fdlongmem import AutoMemory
curves = pandas.read_pickle({path!r})
with threadpoolctl.threadpool_limits(1):
    start = time.perf_counter()
    AutoMemory().fit(curves)
print(time.perf_counter() - start)
"""


def fit(curves, estimator=None, package=fd, **options):
    corrector = package.SieveBootstrapBiasCorrector(estimator, random_state=0, **options)
    return partial(corrector.fit, curves)


def old_fit(curves, estimator=None, **options):
    return fit(curves, estimator, released(), **options)


def sizes():
    return {"Sweden": sweden(), "500 x 101": sample(500), "2,000 x 101": sample(2000)}


def bootstrap():
    for name, curves in sizes().items():
        times = seconds(old_fit(curves), fit(curves), repeats=9)
        yield f"BC-LPWN2, 0.1 / now, {name}", row("1.5 or more", *times)
    old = old_fit(sweden(), released().SieveBootstrapBiasCorrector(), n_bootstrap=20)
    new = fit(sweden(), fd.SieveBootstrapBiasCorrector(), n_bootstrap=20)
    yield "Nested 20 x 399, 0.1 / now, Sweden", row("1.5 or more", *seconds(old, new, repeats=2))
    curves = sample(2000)
    plain = partial(plain_loop.corrected, curves, 399, np.random.default_rng(0))
    times = seconds(plain, *[fit(curves)] * 3, repeats=3)
    yield "Plain loop / BC-LPWN2, 2,000 x 101", row("30 or more", times[0], times[1:].min())
    curves, pooled = sample(500), fd.PooledMemory()
    times = seconds(fit(curves, pooled, n_bootstrap=99), partial(pooled.fit, curves), repeats=3)
    yield "PooledMemory, 99 replicates / 99 fits", row("0.6 or less", times[0], 99 * times[1])


def two_jobs():
    for length in (100, 2000):
        curves = sample(length)
        times = seconds(fit(curves, n_jobs=2), fit(curves, n_jobs=1), repeats=9)
        yield f"Two jobs / one, {length:,} curves", row("1.1 or less", *times)
    nested = partial(fit, sample(274), fd.SieveBootstrapBiasCorrector(), n_bootstrap=80)
    times = seconds(nested(n_jobs=1), nested(n_jobs=2), repeats=4)
    yield "One job / two, nested 80 x 399", row("1.6 or more", *times)


def growth():
    base, long, wide = sample(2000), sample(20_000), sample(2000, n_points=1010)
    times = seconds(fit(base), fit(long), fit(wide), repeats=3)
    yield "BC-LPWN2, 20,000 curves / 2,000", row("15 or less", times[1], times[0])
    yield "BC-LPWN2, 1,010 grid points / 101", row("10 or less", times[2], times[0])
    kilobytes = int(in_new_process(PEAK_MEMORY))
    yield "Peak memory at 20,000 x 101 / 250 MB", row("under 1", kilobytes * 1.024e-3, 250, "MB")


def first_fit_seconds(curves):
    """In a new process, where AutoMemory has none of its tables."""
    with NamedTemporaryFile() as file:
        pd.to_pickle(curves, file.name)
        return min(float(in_new_process(FIRST_FIT.format(path=file.name))) for _ in range(3))


def auto_memory():
    for name, curves in (sizes() | {"four years of demand": providers.demand()[:1461]}).items():
        times = first_fit_seconds(curves), *seconds(old_fit(curves))
        yield f"First AutoMemory fit / 0.1's BC-LPWN2, {name}", row("2 or less", *times)
    fits = [partial(fd.AutoMemory().fit, sample(length)) for length in (20_000, 2000)]
    name = "AutoMemory, 20,000 curves / 2,000"
    yield f"{name}, time", row("15 or less", *seconds(*fits, repeats=3))
    yield f"{name}, memory", row("15 or less", *map(peak_megabytes, fits), "MB")


def answers():
    curves = sweden()

    def forecast():
        return fd.FARFIMA().fit(curves).forecast_table(20)

    def report():
        return fd.analyze(curves, random_state=0).to_html()

    def each_age():
        return [fd.AutoMemory().fit(curves[age]) for age in curves]

    old, *times = seconds(old_fit(curves), forecast, report)
    yield "FARFIMA, 20 steps with bands / 0.1's BC-LPWN2", row("under 3", times[0], old)
    yield "The whole report / 0.1's BC-LPWN2", row("15 or less", times[1], old)
    times = seconds(partial(fd.diagnostics.memory_profile, curves), each_age, repeats=2)
    yield "`memory_profile` / 91 fits", row("0.5 or less", *times)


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
    many = [make_farfima(100_000, n_points=2, random_state=seed)[:, 1].copy() for seed in range(20)]
    whittle, dfa = fd.LocalWhittle().fit(many[0]), fd.DFA().fit(many[0])

    def each(call):
        return lambda: [call(series) for series in many]

    times = seconds(each(whittle.fit), each(partial(pyelw.LW().fit, m=whittle.bandwidth_)))
    yield "LocalWhittle / pyelw, 20 series of 100,000", row("1 or less", *times)
    if find_spec("fathon"):
        theirs = partial(fathon_dfa, scales=np.unique(dfa.scales_))
        times = seconds(each(dfa.fit), each(theirs), repeats=2)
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
    plain = partial(pd.read_csv, hmd, sep=r"\s+", skiprows=2, na_values=".")
    times = seconds(partial(read_hmd, hmd), plain, repeats=9)
    yield "Reading / pandas, Sweden", row("5 or less", *times)
    plain = partial(pd.read_csv, hours, index_col=0, parse_dates=True)
    times = seconds(partial(read_curves, hours, period="D"), plain)
    yield "Reading / pandas, hourly demand", row("5 or less", *times)


PARTS = bootstrap, two_jobs, growth, auto_memory, answers, start_up, other_packages, reading

if __name__ == "__main__":
    warnings.simplefilter("ignore")
    chosen = [part for part in PARTS if part.__name__ in sys.argv] or PARTS
    with threadpool_limits(1, "blas"):
        rows = {name: figures for part in chosen for name, figures in part()}
    table = pd.DataFrame(rows).T.rename_axis("Comparison")
    if sys.argv[1:]:
        print(markdown(table))
    else:
        publish("performance.md", "speed", table)
