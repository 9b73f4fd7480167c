"""Measure the speed and memory ratios of docs/performance.md. Run it on an idle machine.

Usage: python benchmarks/speed.py [PART ...]    (with parts, it only prints)
Comparisons with the last release are printed, and not published.
"""

import io
import sys
import warnings
from functools import partial
from importlib.util import find_spec
from itertools import product
from pathlib import Path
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
FIRST_REPORT = """
import sys, pandas, threadpoolctl, time, warnings
warnings.simplefilter("ignore")
sys.path.append({folder!r})
from {package} import analyze
curves = pandas.read_pickle({path!r})
with threadpoolctl.threadpool_limits(1):
    start = time.perf_counter()
    analyze(curves, random_state=0).to_html()
print(time.perf_counter() - start)
"""


def fit(curves, estimator=None, package=fd, **options):
    corrector = package.SieveBootstrapBiasCorrector(estimator, random_state=0, **options)
    return partial(corrector.fit, curves)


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
    kilobytes = int(in_new_process(PEAK_MEMORY))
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


def first_report_seconds(curves, package):
    with NamedTemporaryFile() as file:
        pd.to_pickle(curves, file.name)
        folder = str(Path(package.__file__).parents[1])
        code = FIRST_REPORT.format(folder=folder, package=package.__name__, path=file.name)
        return float(in_new_process(code))


def heavy_tailed_minutes(length=25_000):
    rng = np.random.default_rng(0)
    log_scale = 0.1 * np.convolve(rng.standard_normal(length), 0.98 ** np.arange(300), "same")
    steps = rng.standard_t(3, length) * np.exp(log_scale)
    return pd.Series(steps.cumsum(), pd.date_range("2024", periods=length, freq="min"))


def last_release():
    both = fd, released()
    tables = {"mortality": sweden(), "yields": providers.yields("Treasury")}
    for name, curves in (tables | {"demand": providers.demand()}).items():
        times = [[first_report_seconds(curves, package) for package in both] for _ in range(2)]
        yield f"First report on {name}", row("0.5 or less", *np.min(times, axis=0))
    fits = (partial(package.AutoMemory().fit, heavy_tailed_minutes()) for package in both)
    yield "AutoMemory, 25,000 minutes", row("0.5 or less", *seconds(*fits, repeats=2))
    fits = (fit(sample(2000), package=package) for package in both)
    yield "BC-LPWN2, 2,000 x 101", row("1 or less", *seconds(*fits, repeats=9))
    times = seconds(*(forecast(sweden(), package) for package in both))
    yield "FARFIMA with bands, Sweden", row("1.5 or less", *times)
    for task, curves in product((analysis, forecast), three_sizes()[1:]):
        peaks = (peak_megabytes(task(curves, package)) for package in both)
        yield f"Peak memory of the {task.__name__}, {curves.shape}", row("1 or less", *peaks, "MB")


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

    def each(call):
        return lambda: [call(series) for series in many]

    for length in (5000, 100_000):
        many = [make_farfima(length, n_points=2, random_state=at)[:, 1].copy() for at in range(20)]
        whittle = fd.LocalWhittle().fit(many[0])
        times = seconds(each(whittle.fit), each(partial(pyelw.LW().fit, m=whittle.bandwidth_)))
        yield f"LocalWhittle / pyelw, 20 series of {length:,}", row("1 or less", *times)
    dfa = fd.DFA().fit(many[0])
    if find_spec("fathon"):
        theirs = partial(fathon_dfa, scales=np.unique(dfa.scales_))
        times = seconds(each(dfa.fit), each(theirs), repeats=1)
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


PARTS = (
    bootstrap,
    two_jobs,
    growth,
    growth_of_answers,
    populations,
    start_up,
    other_packages,
    reading,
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
