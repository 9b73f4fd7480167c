"""The ``compare`` and ``estimate`` commands."""

import argparse
from typing import Any

import pandas as pd

from .. import plot
from .._messages.status import doing
from .._validation.gaps import without_missing_rows
from ..analysis._assumptions import assumed
from ..analysis._verdict import answer, bound_cautions, has_a_trend, verdict
from ..analysis._writing import fill
from ..comparison import compare
from ..plot._style import letter, new_figure, save
from . import _data, _settings
from ._names import CORRECTED, uncorrected
from ._output import check_plot, print_for_programs, print_notes
from ._status import clear_status

NOTABLE_PILE_UP = 0.2


def run(arguments: argparse.Namespace) -> None:
    check_plot(arguments.plot)
    data, style = _data.load(arguments), arguments.format
    if data.is_group:
        raise ValueError("This command takes one population. For several, use fdlongmem report.")
    whole, what_was_given = without_missing_rows(data.curves)
    table, fits = _compared(data, whole, arguments)
    raw = {name: getattr(fit, "estimator_", fit) for name, fit in fits.items()}
    lead = "AutoMemory" if "AutoMemory" in fits else table.index[-1]
    if arguments.plot:  # first, since a reader such as head may close the pipe
        save(_figure(whole, fits, raw[lead], arguments.method), arguments.plot)
    clear_status()
    print_notes([*_answer(table.loc[lead], has_a_trend(raw[lead])), *_set_aside(raw[lead])], style)
    if style in ("table", "latex"):
        print(fill("comparison.txt" if style == "table" else "comparison.tex", table=table), end="")
    else:
        print_for_programs(table.reset_index(), style)
    given = [what_was_given] * any(what_was_given and not fit.takes_gaps for fit in raw.values())
    on_bound = [name for name, fit in raw.items() if fit.at_bound_]
    print_notes([*bound_cautions(on_bound), *_pile_up(table), *given, data.description], style)


def _compared(
    data: _data.Data, whole: Any, arguments: argparse.Namespace
) -> tuple[pd.DataFrame, dict[str, Any]]:
    tables = []
    fits: dict[str, Any] = {}
    chosen = _settings.estimators(arguments.estimator or arguments.defaults, arguments, data.grid)
    for name, estimator in chosen.items():
        doing(name)
        table, fit = compare(
            data.curves if estimator.takes_gaps else whole,
            {name: estimator},
            n_bootstrap=arguments.n_bootstrap,
            method=arguments.method,
            n_jobs=arguments.n_jobs,
            random_state=arguments.seed,
            verbose=arguments.verbose,
            return_estimators=True,
            own_intervals=True,
        )
        tables.append(table)
        fits |= fit
    return pd.concat(tables), fits


def _answer(row: pd.Series, about_a_trend: bool) -> list[str]:
    name, d, kind = str(row.name).removeprefix(CORRECTED), row["d_raw"], row["interval"]
    if kind == "own":
        kind = "credible"
    elif kind != "percentile":
        name, d, kind = CORRECTED + name, row["d_corrected"], "bootstrap"
    lower, upper = row["lower_95"], row["upper_95"]
    return [answer(name, d, lower, upper, kind), verdict(lower, upper, about_a_trend)]


def _set_aside(fitted: Any) -> list[str]:
    if not hasattr(fitted, "findings_"):
        return []
    return [
        f"Set aside: {fitted.summary()['set_aside'].item() or 'nothing'}.",
        *getattr(fitted, "notes_", []),
        *filter(None, [fitted._limit_in_words]),
        *assumed(fitted),
    ]


def _pile_up(table: pd.DataFrame) -> list[str]:
    names = ", ".join(table.index[table["share_at_bound"] > NOTABLE_PILE_UP])
    return [f"Over {NOTABLE_PILE_UP:.0%} of replicates ended on a bound: {names}."] if names else []


def _figure(curves: pd.DataFrame, fits: dict[str, Any], lead: Any, method: str) -> Any:
    figure = new_figure(11, 10)
    panels = figure.subplot_mosaic("AA;BC;DE", height_ratios=[2, 3, 3])
    letter(panels.values())
    plot.leading_score(lead, ax=panels["A"])
    plot.rainbow(curves, ax=panels["B"])
    plot.acf(curves, ax=panels["C"])
    spectral = lead if hasattr(lead, "periodogram_") else uncorrected("LW").fit(curves)
    plot.periodogram(spectral, ax=panels["D"])
    plot.bootstrap_distributions(fits, method=method, ax=panels["E"])
    return figure
