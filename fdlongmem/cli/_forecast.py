"""The ``forecast`` command."""

import argparse
import sys
from typing import Any

import numpy as np
import pandas as pd

from .._labels.provenance import quantity_of
from .._messages.advice import text_of
from .._messages.status import doing
from .._messages.text import listing
from .._messages.warnings import collect_warnings, warn
from .._validation.axes import label_text
from .._validation.settings import check_levels
from .._validation.targets import written
from ..analysis._outlook import Fan, Outlook, life_expectancy_fan
from ..analysis._record import model_record, subject_of
from ..backtesting import backtest
from ..forecasting import FARFIMA
from ..memory import ExactLocalWhittle
from ..plot._style import save
from ..populations import JointFARFIMA
from . import _data, _settings
from ._flags import in_flags
from ._output import check_plot, check_target, print_for_programs, print_notes
from ._status import clear_status

LOGS_UNDONE = "The logs are undone, so each forecast is a median in the file's units."
N_PATHS = 1000
USUAL_POINTS = (0.5, 0.0, 0.9)  # shares of the way along the grid
USUAL_AGES = (65, 40, 80)


def run(arguments: argparse.Namespace) -> None:
    check_plot(arguments.plot)
    check_target(arguments.output, (".html", ".htm"), *arguments.files, arguments.exposures)
    with collect_warnings() as caught:
        data = _data.load(arguments)
        outlook = _outlook(data, arguments)
    for notice in caught.values():
        notice.issue()
    outlook.cautions = [in_flags(notice.text) for notice in caught.values()]
    # Files come first: a reader such as head may close the pipe.
    if arguments.plot:
        save(outlook.figure(list(outlook.rates), 1, 11), arguments.plot)
    if arguments.output:
        subject = f"{len(outlook.rates)} populations" if data.is_group else subject_of(data.curves)
        written(outlook.to_html(f"Forecast of {subject or data.source}"), arguments.output)
    clear_status()
    _print(outlook, data, arguments)


def _outlook(data: _data.Data, arguments: argparse.Namespace) -> Outlook:
    levels, horizon = check_levels(arguments.level or (0.8, 0.95)), arguments.horizon
    first, model = next(iter(data.populations.values())), _model(data, arguments)
    is_mortality = "death" in quantity_of(first)
    points = _points(first.columns, arguments.point, is_mortality)
    doing("Fitting the forecaster")
    model.fit(data.curves)

    def by_name(results: Any) -> dict[Any, Any]:
        return results if data.is_group else {None: results}

    doing("Simulating the bands")
    undo = np.exp if data.is_logged else lambda table: table
    quantity = quantity_of(first).removeprefix("log " * data.is_logged)
    rates = {
        name: Fan(undo(data.populations[name]), undo(table), quantity, data.is_logged)
        for name, table in by_name(model.forecast_table(horizon, levels)).items()
    }
    outlook = Outlook(rates, points, _facts(model) + [LOGS_UNDONE] * data.is_logged)
    outlook.record = {"Command": arguments.command_line, "Reading": data.description}
    outlook.record |= model_record([model], {})

    def add_life_expectancy() -> None:
        age = first.columns[0] if arguments.life_expectancy is None else arguments.life_expectancy
        for name, paths in by_name(model.sample(horizon, N_PATHS, random_state=0)).items():
            future, curves = rates[name].table.index.unique(0), data.populations[name]
            outlook.life[name] = life_expectancy_fan(
                curves, paths, future, age, data.is_logged, levels
            )

    def add_backtest() -> None:
        doing("Forecasting from past origins")
        n_jobs = _settings.processes(arguments, data, fits_each=20)
        outlook.backtest = backtest(
            data.curves, model, horizon=horizon, level=max(levels), n_jobs=n_jobs
        )

    is_page = arguments.output is not None
    _add(
        "Life expectancy",
        add_life_expectancy,
        arguments.life_expectancy is not None,
        is_page and is_mortality,
    )
    _add("The backtest", add_backtest, arguments.backtest, is_page)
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
    memory = None if data.grid is None else ExactLocalWhittle(grid=data.grid)
    if not data.is_group:
        return FARFIMA(memory, adaptive=arguments.adaptive, **_settings.detrending(arguments))
    if not arguments.adaptive:
        raise ValueError("--no-adaptive does not apply to several populations. Leave it out.")
    return JointFARFIMA(memory, **_settings.detrending(arguments))


def _facts(model: Any) -> list[str]:
    row = model.summary().iloc[0]
    gaps = f" for the common part, and {row['gap_d']:.2f} for the gaps" if "gap_d" in row else ""
    drift = "a drift" if row["mean_drift"] else "no drift"
    return [
        f"The model has d = {row['d']:.2f}{gaps}, and {drift}.",
        f"Set aside: {row['set_aside'] or 'nothing'}.",
    ]


def _points(columns: pd.Index, texts: list[str] | None, is_mortality: bool) -> list[Any]:
    names = list(map(label_text, columns))
    if unknown := [text for text in texts or [] if text not in names]:
        raise ValueError(f"--point {unknown[0]} is not a column; they are {listing(names)}.")
    if texts:
        return [columns[names.index(text)] for text in texts]
    if is_mortality and all(age in columns for age in USUAL_AGES):
        return list(USUAL_AGES)
    return list(dict.fromkeys(columns[int(share * len(columns))] for share in USUAL_POINTS))


def _print(outlook: Outlook, data: _data.Data, arguments: argparse.Namespace) -> None:
    style, notes = arguments.format, [data.description]
    if outlook.backtest is not None:
        notes.insert(0, outlook.backtest_verdict)
    if style == "table" and sys.stdout.isatty():
        print(outlook.to_text(), end="")
    else:
        is_life = arguments.life_expectancy is not None
        tables = {
            name: fan.table for name, fan in (outlook.life if is_life else outlook.rates).items()
        }
        if style == "table" and arguments.point and not is_life:
            tables = {
                name: one[one.index.isin(outlook.points, level=1)] for name, one in tables.items()
            }
        flat = {name: _with_plain_labels(one) for name, one in tables.items()}
        table = (
            pd.concat(flat, names=["population"]).reset_index(0) if data.is_group else flat[None]
        )
        if style == "table":
            print(table.to_string(index=False, float_format="{:.5g}".format), end="\n\n")
        else:
            print_for_programs(table, style)
        notes = [*outlook.facts, *["The table is of life expectancy, in years."] * is_life, *notes]
    print_notes([*notes, *[f"Wrote {arguments.output}."] * bool(arguments.output)], style)


def _with_plain_labels(table: pd.DataFrame) -> pd.DataFrame:
    """Move the labels into columns, with dates as text."""
    time, point = table.index.names
    names = [time, point] if len({time, point, *table}) == 2 + table.shape[1] else ["time", "point"]
    flat = table.rename_axis(names).reset_index()
    as_text = [name for name in names if flat[name].dtype.kind not in "iuf"]
    return flat.assign(**{name: flat[name].map(label_text) for name in as_text})
