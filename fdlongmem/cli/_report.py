"""The ``report`` command."""

import argparse
from dataclasses import replace

from .._messages.warnings import collect_warnings
from ..analysis import Analysis, analyze
from ..bootstrap import SieveBootstrapBiasCorrector
from ..memory._wrapping import is_reported_corrected
from . import _data, _settings
from ._flags import in_flags
from ._names import CORRECTED
from ._output import check_target, print_for_programs, print_notes


def run(arguments: argparse.Namespace) -> None:
    check_target(arguments.output, (".html", ".htm"), arguments.file, arguments.exposures)
    with collect_warnings() as from_reading:
        data = _data.load(arguments)
    with collect_warnings() as from_fitting:
        result = _analysis(data, arguments)
    read = [notice.text for notice in from_reading.values()]
    result = replace(
        result,
        cautions=[in_flags(text) for text in [*read, *result.cautions]],
        left_out={name: in_flags(reason) for name, reason in result.left_out.items()},
        record={"Command": arguments.command_line, "Reading": data.description} | result.record,
    )
    if arguments.format == "table":
        print(result)
    elif arguments.format == "csv":
        print_for_programs(result.table.reset_index(), "csv")
    else:
        print(result.to_json() if arguments.format == "json" else result.to_latex(), end="")
    if arguments.format != "table":  # which has these in it
        print_notes([data.description], arguments.format)
        for notice in (from_reading | from_fitting).values():
            notice.issue()
    if arguments.output:
        print_notes([f"Wrote {result.to_html(arguments.output)}."], arguments.format)


def _analysis(data: _data.Data, arguments: argparse.Namespace) -> Analysis:
    names = ["AutoMemory", *(arguments.estimator or arguments.defaults)]
    resampling = {"n_bootstrap": arguments.n_bootstrap, "n_jobs": arguments.n_jobs}
    resampling["random_state"] = arguments.seed
    chosen = {}
    for name, estimator in _settings.estimators(names, arguments, data.grid).items():
        if is_reported_corrected(estimator):  # which always gets both rows
            chosen[name.removeprefix(CORRECTED)] = estimator
        elif name.startswith(CORRECTED):
            chosen[name] = SieveBootstrapBiasCorrector(estimator, **resampling)
        else:
            chosen[name] = estimator
    detrending = _settings.detrending(arguments)
    return analyze(data.curves, estimators=chosen, grid=data.grid, **detrending, **resampling)
