"""The ``report`` command."""

import argparse
from dataclasses import replace
from typing import Any

from .._messages.warnings import collect_warnings
from ..analysis import Analysis, analyze
from ..bootstrap import SieveBootstrapBiasCorrector
from ..memory._wrapping import is_reported_corrected
from . import _data, _settings
from ._flags import in_flags
from ._names import CORRECTED
from ._output import check_target, print_for_programs, print_notes
from ._status import clear_status


def run(arguments: argparse.Namespace) -> None:
    check_target(arguments.output, (".html", ".htm"), *arguments.files, arguments.exposures)
    with collect_warnings() as from_reading:
        data = _data.load(arguments)
    with collect_warnings() as from_fitting:
        result: Any = _of_group(data, arguments) if data.is_group else _analysis(data, arguments)
    read = [notice.text for notice in from_reading.values()]
    result = replace(
        result,
        cautions=[in_flags(text) for text in [*read, *result.cautions]],
        record={"Command": arguments.command_line} | data.record | result.record,
    )
    # The page comes first: a reader such as head may close the pipe.
    notes = [f"Wrote {result.to_html(arguments.output)}."] if arguments.output else []
    clear_status()
    if arguments.format == "table":
        print(result)
    elif arguments.format == "csv":
        print_for_programs(result.table.reset_index(), "csv")
        notes += (
            [result.convergence]
            if data.is_group
            else [*result.besides, *result.qualifiers, *result.assumptions]
        )
        notes += result.cointegration.sentences if arguments.cointegration else []
        notes += result.regression.sentences if arguments.exog else []
    else:
        print(result.to_json() if arguments.format == "json" else result.to_latex(), end="")
    if arguments.format != "table":  # which has these in it
        notes.insert(0, data.description)
        for notice in (from_reading | from_fitting).values():
            notice.issue()
    print_notes(notes, arguments.format)


def _of_group(data: _data.Data, arguments: argparse.Namespace) -> Any:
    for name in ("estimator", "bandwidth", "max_diff", "robust"):
        if getattr(arguments, name) is not None:
            flag = name.replace("_", "-")
            raise ValueError(f"--{flag} does not apply to several populations. Leave it out.")
    n_jobs = _settings.processes(arguments, data, fits_each=2)
    return analyze(
        data.curves,
        grid=data.grid,
        n_jobs=n_jobs,
        cointegration=arguments.cointegration,
        **_settings.detrending(arguments),
        **_settings.prior(arguments),
    )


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
    result = analyze(
        data.curves,
        estimators=chosen,
        grid=data.grid,
        **detrending,
        **resampling,
        cointegration=arguments.cointegration,
        exog=data.exog,
    )
    left_out = {name: in_flags(reason) for name, reason in result.left_out.items()}
    return replace(
        result,
        disagreements=list(map(in_flags, result.disagreements)),
        left_out=left_out,
        qualifiers=tuple(map(in_flags, result.qualifiers)),
    )
