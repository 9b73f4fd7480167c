"""The ``compare`` and ``estimate`` commands."""

import argparse
from typing import Any

import pandas as pd

from .. import plot
from ..analysis._verdict import answer, bound_cautions, verdict
from ..analysis._writing import fill
from ..comparison import compare
from ..detrending._findings import describe
from ..plot._style import letter, new_figure, open_frames
from . import _data, _settings
from ._names import CORRECTED, uncorrected
from ._output import check_plot, print_for_programs, print_notes

NOTABLE_PILE_UP = 0.2


def run(arguments: argparse.Namespace) -> None:
    check_plot(arguments.plot)
    data, style = _data.load(arguments), arguments.format
    table, fits = compare(
        data.curves,
        _settings.estimators(arguments.estimator or arguments.defaults, arguments, data.grid),
        n_bootstrap=arguments.n_bootstrap,
        method=arguments.method,
        n_jobs=arguments.n_jobs,
        random_state=arguments.seed,
        verbose=arguments.verbose,
        return_estimators=True,
        own_intervals=True,
    )
    raw = {name: getattr(fit, "estimator_", fit) for name, fit in fits.items()}
    lead = "AutoMemory" if "AutoMemory" in fits else table.index[-1]
    print_notes([*_answer(table.loc[lead]), *_set_aside(raw[lead])], style)
    if style in ("table", "latex"):
        print(fill("comparison.txt" if style == "table" else "comparison.tex", table=table), end="")
    else:
        print_for_programs(table.reset_index(), style)
    on_bound = [name for name, fit in raw.items() if fit.at_bound_]
    print_notes([*bound_cautions(on_bound), *_pile_up(table), data.description], style)
    if arguments.plot:
        with open_frames():
            _figure(data.curves, fits, raw[lead], arguments.method).savefig(arguments.plot)


def _answer(row: pd.Series) -> list[str]:
    name, d, kind = str(row.name).removeprefix(CORRECTED), row["d_raw"], row["interval"]
    if kind == "own":
        kind = "credible"
    elif kind != "percentile":
        name, d, kind = CORRECTED + name, row["d_corrected"], "bootstrap"
    lower, upper = row["lower_95"], row["upper_95"]
    return [answer(name, d, lower, upper, kind), verdict(lower, upper)]


def _set_aside(fitted: Any) -> list[str]:
    if not hasattr(fitted, "findings_"):
        return []
    return [f"Set aside: {'; '.join(describe(fitted.findings_)) or 'nothing'}."]


def _pile_up(table: pd.DataFrame) -> list[str]:
    names = ", ".join(table.index[table["share_at_bound"] > NOTABLE_PILE_UP])
    return [f"Over {NOTABLE_PILE_UP:.0%} of replicates ended on a bound: {names}."] if names else []


def _figure(curves: pd.DataFrame, fits: dict[str, Any], lead: Any, method: str) -> Any:
    figure = new_figure(11, 10)
    panels = figure.subplot_mosaic("AA;BC;DE", height_ratios=[2, 3, 3])
    letter(panels.values())
    plot.leading_score(curves, lead, ax=panels["A"])
    plot.rainbow(curves, ax=panels["B"])
    plot.acf(curves, ax=panels["C"])
    spectral = lead if hasattr(lead, "periodogram_") else uncorrected("LW").fit(curves)
    plot.periodogram(spectral, ax=panels["D"])
    plot.bootstrap_distributions(fits, method=method, ax=panels["E"])
    return figure
