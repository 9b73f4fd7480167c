"""The ``compare`` and ``estimate`` commands."""

import argparse
from typing import Any

import pandas as pd
from sklearn.base import clone

from .. import plot
from .._numerics.filter import STATIONARY_BELOW
from .._validation.axes import label_text
from ..bootstrap._intervals import METHODS
from ..comparison import compare
from ..memory._averaged import AveragedEstimator
from . import _data
from ._names import ESTIMATORS, LISTED, estimator_name
from ._output import add_common_options, check_plot, new_figure, print_table

DEFAULTS = {
    "compare": ("compare estimates of d", ["LW", "DFA", "LPWN1", "LPWN2", "AutoMemory"]),
    "estimate": ("estimate d: the paper's BC-LPWN2, and AutoMemory", ["LPWN2", "AutoMemory"]),
}
NOTABLE_PILE_UP = 0.2


def add_commands(commands: Any) -> None:
    for name, (purpose, estimators) in DEFAULTS.items():
        parser = commands.add_parser(name, help=purpose, description=purpose)
        add = parser.add_argument
        add("-e", "--estimator", type=estimator_name, action="append", metavar="NAME",
            help=f"repeat it for several: {LISTED}")  # fmt: skip
        add("--bandwidth", type=_bandwidth, help="an exponent, or a number of frequencies")
        add("--method", choices=METHODS, default="normal", help="the bootstrap's interval")
        add("--verbose", action="store_true", help="show progress")
        add_common_options(parser, n_jobs=1)
        _data.add_options(parser)
        parser.set_defaults(run=_run, defaults=estimators, n_bootstrap=399)


def _bandwidth(text: str) -> float:
    return int(text) if text.isdigit() else float(text)


def _run(arguments: argparse.Namespace) -> None:
    check_plot(arguments.plot)
    curves = _data.load(arguments)
    settings = {
        "bandwidth": arguments.bandwidth,
        "grid": curves.columns if arguments.weighted else None,
    }
    chosen = {
        name: _configured(ESTIMATORS[name], settings)
        for name in arguments.estimator or arguments.defaults
    }
    own = {name: e.fit(curves) for name, e in chosen.items() if isinstance(e, AveragedEstimator)}
    parts, correctors = [_own_row(fitted) for fitted in own.values()], {}
    if resampled := {name: estimator for name, estimator in chosen.items() if name not in own}:
        table, correctors = compare(
            curves,
            resampled,
            n_bootstrap=arguments.n_bootstrap,
            method=arguments.method,
            n_jobs=arguments.n_jobs,
            random_state=arguments.seed,
            verbose=arguments.verbose,
            return_estimators=True,
        )
        parts.append(table.assign(interval=arguments.method))
    table = pd.concat(parts).loc[list(chosen)]
    fits = own | {name: corrector.estimator_ for name, corrector in correctors.items()}
    notes = [_describe(curves, arguments), _meaning(table), *_bounds(table, fits)]
    print_table(table.reset_index(), arguments.format, notes)
    if arguments.plot:
        _figure(curves, correctors, fits[table.index[-1]], arguments.method).savefig(arguments.plot)


def _configured(estimator: Any, settings: dict[str, Any]) -> Any:
    taken = estimator.get_params()
    given = {name: value for name, value in settings.items() if value is not None and name in taken}
    return clone(estimator).set_params(**given)


def _own_row(fitted: AveragedEstimator) -> pd.DataFrame:
    """Return a row like a corrector's for an estimator that needs no correction."""
    summary = fitted.summary()
    estimates = pd.DataFrame({"d_raw": summary["d"], "bias": 0.0, "d_corrected": summary["d"]})
    spread = summary.filter(regex="^(std_error|lower_|upper_)")
    return estimates.join(spread).assign(share_at_bound=float(fitted.at_bound_), interval="own")


def _describe(curves: pd.DataFrame, arguments: argparse.Namespace) -> str:
    source = arguments.file or f"US {arguments.sex or 'female'} mortality (bundled)"
    span = f"{label_text(curves.index[0])} to {label_text(curves.index[-1])}"
    return f"{source}: {curves.shape[0]:,} x {curves.shape[1]:,}, {span}."


def _meaning(table: pd.DataFrame) -> str:
    name = "AutoMemory" if "AutoMemory" in table.index else table.index[-1]
    d, lower, upper = table.loc[name, ["d_corrected", "lower_95", "upper_95"]]
    if lower >= STATIONARY_BELOW:
        verdict = "nonstationary (d >= 0.5)"
    elif upper >= STATIONARY_BELOW:
        likelier = "stationary (d < 0.5)" if d < STATIONARY_BELOW else "nonstationary (d >= 0.5)"
        verdict = f"probably {likelier}, but the interval includes 0.5"
    else:
        memory = (
            "long memory" if lower > 0 else "antipersistence" if upper < 0 else "no clear memory"
        )
        verdict = f"stationary (d < 0.5), with {memory}"
    return f"{name} gives d = {d:.2f} (95%: {lower:.2f} to {upper:.2f}): {verdict}."


def _bounds(table: pd.DataFrame, fits: dict[str, Any]) -> list[str]:
    on_bound = [name for name in table.index if fits[name].at_bound_]
    piled = list(table.index[table["share_at_bound"] > NOTABLE_PILE_UP])
    findings = {
        "On a bound of the search, so not a free estimate": on_bound,
        f"Over {NOTABLE_PILE_UP:.0%} of replicates ended on a bound": piled,
    }
    return [f"{finding}: {', '.join(names)}." for finding, names in findings.items() if names]


def _figure(curves: pd.DataFrame, correctors: dict[str, Any], last: Any, method: str) -> Any:
    figure = new_figure(11, 7.5)
    panels = figure.subplot_mosaic("AB;CD" if correctors else "AB;CC")
    plot.rainbow(curves, ax=panels["A"])
    plot.acf(curves, ax=panels["B"])
    spectral = last if hasattr(last, "periodogram_") else clone(ESTIMATORS["LW"]).fit(curves)
    plot.periodogram(spectral, ax=panels["C"])
    if correctors:
        plot.bootstrap_distributions(correctors, method=method, ax=panels["D"])
    return figure
