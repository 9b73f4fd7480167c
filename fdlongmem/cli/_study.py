"""The ``study`` command."""

import argparse
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pandas as pd
from joblib import parallel_config

from .. import plot
from .._extras import import_extra
from ..bootstrap import SieveBootstrapBiasCorrector
from ..study import run_study, summarize, write_report
from ._names import ESTIMATORS, LISTED, estimator_name
from ._output import add_common_options, check_plot, check_target, new_figure, print_table

PRESETS: dict[str, dict[str, Any]] = {
    "paper": {"n_replications": 100, "n_bootstrap": 399},
    "quick": {
        "n_curves": [500],
        "d": [0.2, 0.4, 1.0],
        "ar_strength": [0.2, 0.8],
        "ma_strength": [0.0],
        "n_replications": 10,
        "n_bootstrap": 49,
    },
}
SHOWN = [
    "estimator",
    "n",
    "n_failed",
    "bias",
    "bias_se",
    "mse",
    "mse_se",
    "coverage_95",
    "width_95",
]
CONNECT_SECONDS = 10


def add_command(commands: Any) -> None:
    purpose = "run a Monte Carlo study"
    parser = commands.add_parser("study", help=purpose, description=purpose)
    add = parser.add_argument
    add("--preset", choices=PRESETS, default="paper",
        help="paper: 450 cells, hours (default); quick: under a minute")  # fmt: skip
    add("--n-curves", type=int, nargs="+", metavar="T", help="lengths")
    add("--d", type=float, nargs="+", help="true memories")
    add("--ar-strength", type=float, nargs="+", metavar="S", help="0 omits the term")
    add("--ma-strength", type=float, nargs="+", metavar="S", help="0 omits the term")
    add("--n-replications", type=int, metavar="N", help="samples in each cell")
    add("-e", "--estimator", type=_study_name, action="append", metavar="NAME",
        help=f"repeat it for several: {LISTED}, or any with BC- before it")  # fmt: skip
    add("--directory", metavar="FOLDER", help="store results here, and resume from them")
    add("--scheduler", metavar="ADDRESS", help="run on a Dask cluster")
    add("--report", type=Path, metavar="FILE", help="also write the HTML explorer")
    add("--quiet", action="store_true", help="show no progress")
    add_common_options(parser, n_jobs=-1)
    parser.set_defaults(run=_run)


def _study_name(text: str) -> str:
    prefix = "BC-" if text.upper().startswith("BC-") else ""
    return prefix + estimator_name(text[len(prefix) :])


def _run(arguments: argparse.Namespace) -> None:
    check_plot(arguments.plot)
    check_target(arguments.report, (".html", ".htm"), "plotly", "report")
    given = {name: getattr(arguments, name) for name in PRESETS["quick"]}
    design = PRESETS[arguments.preset] | {k: v for k, v in given.items() if v is not None}
    if arguments.estimator:
        design["estimators"] = [_build(name, design["n_bootstrap"]) for name in arguments.estimator]
    with _cluster(arguments.scheduler):
        results = run_study(
            **design,
            directory=arguments.directory,
            n_jobs=arguments.n_jobs,
            random_state=arguments.seed,
            verbose=not arguments.quiet,
        )
    summary = summarize(results)
    if arguments.format == "table":
        note = "Pooled over the cells. --format csv and --report give each cell."
        print_table(summarize(results, by=[])[SHOWN], "table", [note])
    else:
        print_table(summary, arguments.format, [])
    if arguments.report:
        write_report(summary, arguments.report)
    if arguments.plot:
        _figure(summary).savefig(arguments.plot)


def _build(name: str, n_bootstrap: int) -> Any:
    if name in ESTIMATORS:
        return ESTIMATORS[name]
    return SieveBootstrapBiasCorrector(
        ESTIMATORS[name.removeprefix("BC-")], n_bootstrap=n_bootstrap
    )


@contextmanager
def _cluster(address: str | None) -> Iterator[None]:
    if address is None:
        yield
        return
    distributed = import_extra("distributed", "dask")
    with distributed.Client(address, timeout=CONNECT_SECONDS), parallel_config(backend="dask"):
        yield


def _figure(summary: pd.DataFrame) -> Any:
    rows, columns = summary["n_curves"].nunique(), summary["ar_strength"].nunique()
    figure = new_figure(2.5 + 2.8 * columns, 1.5 + 4.2 * rows)
    for part, measure in zip(figure.subfigures(2), ["bias", "mse"], strict=True):
        panels = part.subplots(rows, columns, sharex=True, sharey=True, squeeze=False)
        plot.accuracy(summary, measure, ax=panels)
    return figure
