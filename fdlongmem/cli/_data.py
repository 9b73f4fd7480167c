"""Reading and preparing the curves, and saying what was read."""

import argparse
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._labels.grid import gives_grid, grid_positions
from .._labels.provenance import quantity_of, source_of, with_provenance
from .._messages.advice import InputError, remedies
from .._messages.text import listing
from .._messages.warnings import collect_warnings, warn
from .._validation.axes import label_text
from .._validation.settings import check_integer
from ..analysis._record import size_and_span
from ..datasets import load_us_mortality, read_curves, read_hmd
from ..datasets._tables.hmd import looks_like_hmd
from ..preprocessing import CurveImputer
from ._selection import between, last_of_each, with_ages

_HMD = ("exposures", "sex", "floor")
_RANGES = ("min_age", "max_age", "years")  # which any table takes, and read_hmd applies itself
_TABLE = (
    *("time", "grid", "value", "period", "transpose", "dayfirst", "date_format", "na_values"),
    *("repeats", "clock_change", "decimal", "sep", "header", "encoding", "sheet", "where", "skip"),
    *("tz", "keep_codes"),
)
UNEVEN = 1.5  # the widest spacing over the narrowest


class Data(NamedTuple):
    curves: pd.DataFrame
    is_logged: bool
    grid: pd.Index | None
    description: str


def load(arguments: argparse.Namespace) -> Data:
    with collect_warnings() as caught:
        curves, is_mortality = _read(arguments)
    for notice in caught.values():
        notice.issue()
    source, quantity = source_of(curves), quantity_of(curves)
    curves = last_of_each(between(curves, arguments.start, arguments.end), arguments.every)
    if arguments.last is not None:
        curves = curves.tail(check_integer("--last", arguments.last, 1))
    if arguments.weighted:
        curves = curves.iloc[:, np.argsort(grid_positions(curves.columns))]
    if arguments.log and not is_mortality:
        if (curves <= 0).any(axis=None):
            raise ValueError(f"--log needs positive values; {_first(curves <= 0)} is not.")
        curves, quantity = np.log(curves), f"log {quantity}"
    is_logged = arguments.log is not False if is_mortality else bool(arguments.log)
    codes = [note.text for note in caught.values() if {"keep_codes": True} in remedies(note.text)]
    curves, mended = _without_gaps(curves, arguments.missing, codes)
    facts = [
        f"Read {source}: {size_and_span(curves, curves.shape)}.",
        _axes(curves),
        "Logs were taken." if is_logged else "No logs were taken.",
        mended,
        _weighing(curves.columns, arguments.weighted),
    ]
    grid = curves.columns if arguments.weighted else None
    return Data(
        with_provenance(curves, source, quantity), is_logged, grid, " ".join(filter(None, facts))
    )


def _read(arguments: argparse.Namespace) -> tuple[pd.DataFrame, bool]:
    """Return the curves, and whether they are mortality, whose reader takes the logs."""
    hmd, ranges, table = (_given(arguments, names) for names in (_HMD, _RANGES, _TABLE))
    log = arguments.log is not False
    if arguments.file is None:
        _refuse([name for name in hmd | table if name != "sex"], "the bundled table")
        curves = load_us_mortality(**hmd, log=log)
    elif hmd or (not table and looks_like_hmd(arguments.file, needs_title=not ranges)):
        _refuse(list(table), "a Human Mortality Database file")
        span = arguments.start, arguments.end
        if any(span) and all(year is None or year.isdecimal() for year in span):
            ranges.setdefault("years", tuple(year and int(year) for year in span))
        return read_hmd(arguments.file, **hmd, **ranges, log=log), True
    else:
        curves = read_curves(arguments.file, **_as_arguments(table))
    curves = between(curves, *ranges.get("years", (None, None)))
    return with_ages(curves, arguments.min_age, arguments.max_age), arguments.file is None


def _given(arguments: argparse.Namespace, names: tuple[str, ...]) -> dict[str, Any]:
    return {name: value for name in names if (value := getattr(arguments, name)) is not None}


def _refuse(names: list[str], what: str) -> None:
    if names:
        raise ValueError(f"--{names[0].replace('_', '-')} does not apply to {what}. Leave it out.")


def _as_arguments(flags: dict[str, Any]) -> dict[str, Any]:
    where: dict[str, list[str]] = {}
    for column, value in flags.get("where", []):
        where.setdefault(column, []).append(value)
    return flags | {"where": where} | ({"time": False} if flags.get("time") == ["none"] else {})


def _without_gaps(curves: pd.DataFrame, missing: str, codes: list[str]) -> tuple[pd.DataFrame, str]:
    gaps = curves.isna()
    count, broken = int(gaps.to_numpy().sum()), gaps.any().to_numpy()
    if not count:
        return curves, ""
    if missing == "interpolate":
        warn(f"Filled {count:,} missing values by interpolation.")
        filled = pd.DataFrame(CurveImputer().fit_transform(curves), curves.index, curves.columns)
        return filled, f"Gaps filled: {count:,}."
    if missing == "drop" and not broken.all():
        warn(f"Dropped {broken.sum()} columns with gaps: {listing(curves.columns[broken])}.")
        return curves.loc[:, ~broken], f"Left out for gaps: {listing(curves.columns[broken])}."
    drop = "" if broken.all() else f", or --missing drop to leave out {broken.sum()} of the columns"
    raise InputError(
        f"{count:,} values are missing; the first is {_first(gaps)}. Pass ",
        {"missing": "interpolate"},
        f"{drop}. ",
        *codes[:1],
    )


def _first(cells: pd.DataFrame) -> str:
    row, column = divmod(int(cells.to_numpy().argmax()), cells.shape[1])
    return f"row {label_text(cells.index[row])}, column {cells.columns[column]}"


def _axes(curves: pd.DataFrame) -> str:
    index, columns = curves.index, list(map(label_text, curves.columns))
    unnamed = "the order of the rows" if isinstance(index, pd.RangeIndex) else "an unnamed column"
    shown = columns if len(columns) <= 8 else [*columns[:3], "...", columns[-1]]
    kind = f" ({curves.columns.name})" if curves.columns.name else ""
    return f"Time: {index.name or unnamed}. Columns{kind}: {', '.join(shown)}."


def _weighing(columns: pd.Index, is_weighted: bool) -> str:
    if is_weighted:
        return "The columns were weighed by their spacing."
    steps = np.diff(np.sort(grid_positions(columns) if gives_grid(columns) else []))
    if len(steps) and max(steps) > UNEVEN * min(steps) > 0:
        return "The columns are unevenly spaced, and were weighed equally: see --weighted."
    return ""
