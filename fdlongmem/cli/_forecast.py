"""The ``forecast`` command."""

import argparse
import sys
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from .. import diagnostics
from .._labels.provenance import quantity_of
from .._messages.advice import text_of
from .._messages.status import doing
from .._messages.text import listing
from .._messages.warnings import collect_warnings, warn
from .._validation.axes import label_text
from .._validation.populations import merged
from .._validation.settings import check_levels
from .._validation.targets import written
from ..analysis._assumptions import assumed, failed_checks
from ..analysis._methods import Method, given_terms, of_forecaster, of_the_data
from ..analysis._outlook import Fan, Outlook
from ..analysis._record import model_record, subject_of
from ..backtesting import backtest
from ..backtesting._backtest import spread_origins
from ..detrending._findings import describe
from ..forecasting import FARFIMA
from ..memory import ExactLocalWhittle
from ..plot._style import save
from ..populations import JointFARFIMA
from . import _data, _life_tables, _settings
from ._flags import in_flags
from ._output import check_plot, check_target, print_for_programs, print_notes
from ._status import clear_status
from ._subject import subject_shown

LOGS_UNDONE = "The logs are undone, so each forecast is a median in the file's units."
CHOSEN_PRIOR = "The file shows {0}, so that prior was used; --prior general declines it."
PAGES_REFIT = 5
UPDATED = (
    "The model was fitted at every fifth origin, and only updated with the later rows at the "
    "others. To refit it at each, pass --backtest."
)
USUAL_POINTS = (0.5, 0.0, 0.9)  # shares of the way along the grid
USUAL_AGES = (65, 40, 80)


def run(arguments: argparse.Namespace) -> None:
    check_plot(arguments.plot)
    check_target(arguments.output, (".html", ".htm"), *arguments.files, arguments.exposures)
    if arguments.cohort and not _life_tables.is_asked_for(arguments):
        raise ValueError("--cohort needs --life-expectancy AGE or --annuity RATE. Pass one.")
    with collect_warnings() as caught:
        data = _data.load(arguments, for_a_life_table=_life_tables.is_asked_for(arguments))
        outlook = _outlook(data, arguments)
    notices = merged(caught.values(), list(data.populations))
    for notice in notices:
        notice.issue()
    outlook.cautions = [in_flags(notice.text) for notice in notices]
    # Files come first: a reader such as head may close the pipe.
    if arguments.plot:
        save(outlook.figure(list(outlook.rates), 1, 11), arguments.plot)
    if arguments.output:
        subject = subject_of(data.curves)
        written(outlook.to_html(f"Forecast of {subject or data.source}"), arguments.output)
    clear_status()
    _print(outlook, data, arguments)


def _outlook(data: _data.Data, arguments: argparse.Namespace) -> Outlook:
    levels, horizon = check_levels(arguments.level or (0.8, 0.95)), arguments.horizon
    first, model = next(iter(data.populations.values())), _model(data, arguments)
    is_mortality = "death" in quantity_of(first) or _life_tables.is_asked_for(arguments)
    regressors = {} if data.exog is None else {"exog": data.exog}
    doing("Fitting the forecaster")
    model.fit(data.curves, **regressors)
    points = _points(first, arguments.point, is_mortality)

    def by_name(results: Any) -> dict[Any, Any]:
        return results if data.is_group else {None: results}

    doing("Simulating the bands")
    undo = np.exp if data.is_logged else lambda table: table
    quantity = quantity_of(first).removeprefix("log " * data.is_logged)
    rates = {
        name: Fan(undo(data.populations[name]), undo(table), quantity, data.is_logged)
        for name, table in by_name(model.forecast_table(horizon, levels, **regressors)).items()
    }
    outlook = Outlook(rates, points, _facts(model) + [LOGS_UNDONE] * data.is_logged)
    if isinstance(model.prior, str) and arguments.prior is None:
        outlook.meanings.append(CHOSEN_PRIOR.format(model.prior))
    outlook.record = {"Command": arguments.command_line} | data.record
    outlook.record |= model_record([model], {})
    is_page, wants_life_table = arguments.output is not None, _life_tables.is_asked_for(arguments)

    def add_life_tables() -> None:
        measures = _life_tables.measures_of(first, data.is_logged, arguments)
        outlook.meanings[:0] = _life_tables.meanings(measures, arguments)
        steps = _life_tables.steps_needed(first, measures[0], horizon)
        for name, paths in by_name(
            model.sample(steps, _life_tables.N_PATHS, 0, **regressors)
        ).items():
            curves, future = data.populations[name], rates[name].table.index.unique(0)
            outlook.life[name] = [
                _life_tables.fan_of(one, curves, paths, future, levels) for one in measures
            ]

    def add_backtest() -> None:
        doing("Forecasting from past origins")
        options: dict[str, Any] = {"horizon": horizon, "level": max(levels)}
        outlook.scored = f"the curves, in {'logs' if data.is_logged else 'the units of the file'}"
        if wants_life_table:
            measure = _life_tables.measures_of(first, data.is_logged, arguments)[0]
            options["measure"] = partial(measure.of, close=measure.close)
            unit = "in years" if "life" in measure.name else "in yearly payments"
            outlook.scored = f"period {measure.name.removeprefix('cohort ')}, {unit}"
        n_jobs = _settings.processes(arguments, data, fits_each=20)
        outlook.refitting = "Each forecaster was refitted at each origin, to the rows up to it."
        if not arguments.backtest and hasattr(model, "update") and not data.is_group:
            options |= {"origins": spread_origins(data.curves, horizon), "refit": PAGES_REFIT}
            n_jobs, outlook.refitting = 1, UPDATED
        outlook.backtest = backtest(data.curves, model, n_jobs=n_jobs, **options, **regressors)

    _add("Life expectancy", add_life_tables, wants_life_table, is_page and is_mortality)
    _add("The backtest", add_backtest, arguments.backtest, is_page)
    outlook.methods = [of_the_data(outlook.record), *of_forecaster(model, bool(outlook.life))]
    if arguments.bounds:
        outlook.methods.append(Method("The bounds are {:g} and {:g}.".format(*arguments.bounds)))
    return outlook


def _add(name: str, add: Any, is_asked_for: bool, is_wanted: bool) -> None:
    """Add a part. One that only the page wants is left out, with a warning, if it cannot run."""
    try:
        if is_asked_for or is_wanted:
            add()
    except ValueError as error:
        if is_asked_for:
            raise
        warn(f"{name} is left out of the page. ", text_of(error))


def _model(data: _data.Data, arguments: argparse.Namespace) -> Any:
    memory = None if data.grid is None or arguments.adaptive else ExactLocalWhittle(grid=data.grid)
    subject = subject_shown(data) if arguments.adaptive and not arguments.assume else None
    settings = _settings.detrending(arguments) | _settings.prior(arguments, subject)
    if arguments.bounds:
        with np.errstate(divide="ignore"):
            logs = np.log(np.maximum(arguments.bounds, 0))
        settings["bounds"] = tuple(logs.tolist() if data.is_logged else arguments.bounds)
    if not data.is_group:
        return FARFIMA(memory, adaptive=arguments.adaptive, **settings)
    if not arguments.adaptive:
        raise ValueError("--no-adaptive does not apply to several populations. Leave it out.")
    return JointFARFIMA(memory, **settings)


def _facts(model: Any) -> list[str]:
    row, common = model.summary().iloc[0], getattr(model, "common_", model)
    first = f"The model has d = {row['d']:.2f}, and {'a' if row['mean_drift'] else 'no'} drift."
    if common.adaptive:
        whose = "The common part's" if "gap_d" in row else "The"
        first = f"{whose} leading direction has d = {row['d']:.2f}, beside any drift."
    findings = common.findings_
    is_carried = findings["kind"] == "season"
    carried = [*given_terms(model), *describe(findings[is_carried], common._timeline)]
    is_event = ~is_carried & (findings["kind"] != "cells")
    set_aside = "; ".join(describe(findings[is_event], common._timeline))
    facts = [first, f"Set aside: {set_aside or 'nothing'}."]
    facts += [f"Carried forward: {'; '.join(carried)}."] if carried else []
    if "gap_d" in row:
        used = min(row["gap_d"], 1)
        above = f", though they measure {row['gap_d']:.2f}" if row["gap_d"] > 1.005 else ""
        facts[0] += f" The gaps from it are forecast with d = {used:.2f}{above}."
        for name, found in model.findings_.groupby("population", sort=False):
            facts.append(f"Set aside in the gap of {name}: {'; '.join(describe(found))}.")
    checks = None
    with suppress(ValueError):  # that there are too few rows
        checks = diagnostics.check(common)
    stated = [] if isinstance(model.prior, str) else assumed(model)
    return [*facts, *stated, *failed_checks(checks)]


def _points(curves: pd.DataFrame, texts: list[str] | None, is_mortality: bool) -> list[Any]:
    """Return those that were asked for, or else the usual ones, with a curve's peak first."""
    columns, names = curves.columns, list(map(label_text, curves.columns))
    if unknown := [text for text in texts or [] if text not in names]:
        raise ValueError(f"--point {unknown[0]} is not a column; they are {listing(names)}.")
    if texts:
        return [columns[names.index(text)] for text in texts]
    if is_mortality and all(age in columns for age in USUAL_AGES):
        return list(USUAL_AGES)
    means = curves.loc[:, curves.count() >= len(curves) / 2].mean()
    usual = [means.index[int(share * len(means))] for share in USUAL_POINTS]
    has_a_peak = 0 < means.argmax() < len(means) - 2
    return list(dict.fromkeys([means.idxmax(), *usual[1:]] if has_a_peak else usual))


def _print(outlook: Outlook, data: _data.Data, arguments: argparse.Namespace) -> None:
    style, notes = arguments.format, [data.description]
    if outlook.backtest is not None:
        notes.insert(0, outlook.backtest_verdict)
    if style == "table" and sys.stdout.isatty():
        print(outlook.to_text(), end="")
    else:
        is_life = _life_tables.is_asked_for(arguments)
        tables = {name: fan.table for name, fan in outlook.rates.items()}
        if style == "table" and arguments.point and not is_life:
            tables = {
                name: one[one.index.isin(outlook.points, level=1)] for name, one in tables.items()
            }
        flat = {name: _with_plain_labels(one) for name, one in tables.items()}
        if is_life:
            flat = {name: _of_measures(fans) for name, fans in outlook.life.items()}
        table = (
            pd.concat(flat, names=["population"]).reset_index(0) if data.is_group else flat[None]
        )
        if style == "table":
            print(table.to_string(index=False, float_format="{:.5g}".format), end="\n\n")
        else:
            print_for_programs(table, style)
        notes = [*outlook.meanings, *outlook.facts, *outlook.table_note * is_life, *notes]
    print_notes([*notes, *[f"Wrote {arguments.output}."] * bool(arguments.output)], style)


def _of_measures(fans: list[Fan]) -> pd.DataFrame:
    tables = {fan.quantity: _with_plain_labels(fan.table) for fan in fans}
    if len(tables) == 1:
        return tables[fans[0].quantity]
    return pd.concat(tables, names=["measure"]).reset_index(0)


def _with_plain_labels(table: pd.DataFrame) -> pd.DataFrame:
    """Move the labels into columns, with dates as text."""
    time, point = table.index.names
    names = [time, point] if len({time, point, *table}) == 2 + table.shape[1] else ["time", "point"]
    flat = table.rename_axis(names).reset_index()
    as_text = [name for name in names if flat[name].dtype.kind not in "iuf"]
    return flat.assign(**{name: flat[name].map(label_text) for name in as_text})
