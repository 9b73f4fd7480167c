"""Passing the command's flags to the reader that suits the files."""

import argparse
import os
from contextlib import suppress
from typing import Any

import pandas as pd

from .._messages.advice import InputError
from ..datasets import load_us_mortality, read_curves, read_hmd, read_populations
from ..datasets._read_populations import exposures_beside
from ..datasets._read_regressors import read_regressors
from ..datasets._tables.hmd import looks_like_hmd
from ..datasets._tables.source import opened
from ..demography._closing import CLOSES_FROM
from ._flags import as_flags

HMD = ("exposures", "sex")
RANGES = ("min_age", "max_age", "years")  # which any table takes, and read_hmd applies itself
TABLE = (
    *("time", "grid", "value", "period", "transpose", "dayfirst", "date_format", "na_values"),
    *("repeats", "clock_change", "decimal", "sep", "header", "encoding", "sheet", "where", "skip"),
    *("tz", "keep_codes"),
)
SPELLING = ("dayfirst", "date_format")


def read_files(
    arguments: argparse.Namespace, for_a_life_table: bool
) -> tuple[dict[Any, pd.DataFrame], bool]:
    """Return the populations, and whether they are mortality, whose reader takes the logs."""
    hmd, ranges, table = (given(arguments, names) for names in (HMD, RANGES, TABLE))
    log, sexes, files = (
        arguments.log is not False,
        arguments.sex or [],
        list(map(opened, arguments.files)),
    )
    if not files:
        _refuse(
            [name for name in hmd | table | given(arguments, ("floor", "by")) if name != "sex"],
            "the bundled table",
        )
        read = {sex: load_us_mortality(sex, log=log) for sex in sexes or ["female"]}
        return read if len(read) > 1 else {None: read.popitem()[1]}, True
    is_hmd = bool(hmd) or (
        not (table or arguments.by)
        and looks_like_hmd(files[0], needs_title=not (ranges or arguments.floor))
    )
    options = _as_arguments(table)
    if columns := _exog(arguments)[1]:
        options["skip"] = [*options.get("skip", []), *columns]
    if is_hmd:
        _refuse([*table, *given(arguments, ("by",))], "a Human Mortality Database file")
        span = arguments.start, arguments.end
        if any(span) and all(year is None or year.isdecimal() for year in span):
            ranges.setdefault("years", tuple(year and int(year) for year in span))
        options = hmd | ranges | given(arguments, ("floor",)) | {"log": log}
    if len(files) > 1 and arguments.exposures:
        raise ValueError(
            "With several files, each one's exposures are found beside it. Leave out --exposures."
        )
    if len(files) > 1 or len(sexes) > 1 or arguments.by:
        return read_populations(files, by=arguments.by, **options), is_hmd
    options |= {"sex": sexes[0]} if sexes else {}
    needs_exposures = "Deaths" in files[0].name or (
        for_a_life_table and (arguments.max_age or CLOSES_FROM) >= CLOSES_FROM
    )
    if (
        is_hmd
        and needs_exposures
        and not arguments.exposures
        and (beside := exposures_beside(files[0]))
    ):
        with suppress(InputError):  # they may be of another release
            return {None: read_hmd(files[0], beside, **options)}, True
    return {None: (read_hmd if is_hmd else read_curves)(files[0], **options)}, is_hmd


def given(arguments: argparse.Namespace, names: tuple[str, ...]) -> dict[str, Any]:
    return {name: value for name in names if (value := getattr(arguments, name)) is not None}


def _refuse(names: list[str], what: str) -> None:
    if names:
        raise ValueError(f"--{names[0].replace('_', '-')} does not apply to {what}. Leave it out.")


def _as_arguments(flags: dict[str, Any]) -> dict[str, Any]:
    where: dict[str, list[str]] = {}
    for column, value in flags.get("where", []):
        where.setdefault(column, []).append(value)
    flags = flags | ({"grid": flags["grid"][0]} if len(flags.get("grid", [])) == 1 else {})
    return flags | {"where": where} | ({"time": False} if flags.get("time") == ["none"] else {})


def _exog(arguments: argparse.Namespace) -> tuple[list[str], list[str]]:
    """Return the regressors' own files, and their columns in the file of curves."""
    named = getattr(arguments, "exog", None) or []
    files = [name for name in named if os.path.isfile(name)]
    return files, [name for name in named if name not in files]


def regressors_of(arguments: argparse.Namespace, is_group: bool) -> pd.DataFrame | None:
    files, columns = _exog(arguments)
    if not (files or columns):
        return None
    if is_group or (columns and (not arguments.files or arguments.transpose)):
        raise ValueError(
            "--exog takes files of regressors, or columns of one population's table with a row for "
            "each time. Leave it out, or put the regressors in a file of their own."
        )
    tables = [
        read_regressors(file, None, **given(arguments, ("period", *SPELLING))) for file in files
    ]
    if columns:
        options = _as_arguments(given(arguments, TABLE))
        tables.append(read_regressors(arguments.files[0], columns, **options))
    return pd.concat(tables, axis=1).sort_index()


def shaping_flags(arguments: argparse.Namespace) -> str:
    flags = given(arguments, (*HMD, *RANGES, *TABLE, "floor", "every", "last", "by"))
    if "where" in flags:
        flags["where"] = _as_arguments(flags)["where"]
    if arguments.missing != "model":
        flags["missing"] = arguments.missing
    span = {"from": arguments.start, "to": arguments.end}
    flags |= {flag: time for flag, time in span.items() if time}
    ignored = [f"--ignore {first} {last}" for first, last in arguments.ignore or []]
    return " ".join(filter(None, [as_flags(flags), *ignored]))
