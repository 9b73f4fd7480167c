"""The ``study`` command."""

import argparse
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import pandas as pd
from joblib import parallel_config

from .. import plot
from .._messages.extras import import_extra
from ..bootstrap import SieveBootstrapBiasCorrector
from ..plot._style import letter, new_figure, save
from ..study import run_study, summarize, write_report
from ._names import CORRECTED, uncorrected
from ._output import check_plot, check_target, print_for_programs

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


def run(arguments: argparse.Namespace) -> None:
    check_plot(arguments.plot)
    check_target(arguments.report, (".html", ".htm"))
    if arguments.report:
        import_extra("plotly", "report")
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
        pooled = summarize(results, by=[])[SHOWN]
        print(pooled.to_string(index=False, float_format="{:.3f}".format, na_rep="none"))
        print("\nPooled over the cells. --format csv and --report give each cell.")
    else:
        print_for_programs(summary, arguments.format)
    if arguments.report:
        write_report(summary, arguments.report)
    if arguments.plot:
        save(_figure(summary), arguments.plot)


def _build(name: str, n_bootstrap: int) -> Any:
    if name.startswith(CORRECTED):
        return SieveBootstrapBiasCorrector(uncorrected(name), n_bootstrap=n_bootstrap)
    return uncorrected(name)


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
    panels = figure.subplots(2 * rows, columns, sharex=True, sharey="row", squeeze=False)
    plot.accuracy(summary, "bias", ax=panels[:rows])
    plot.accuracy(summary, "mse", ax=panels[rows:])
    letter(panels.flat)
    return figure
