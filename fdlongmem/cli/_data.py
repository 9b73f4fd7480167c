"""The options that say which curves to analyse."""

import argparse
import re
from typing import Any

import numpy as np
import pandas as pd

from .._text import listing
from .._validation.axes import label_text
from .._validation.settings import check_integer
from .._warnings import warn
from ..datasets import load_us_mortality, read_curves, read_hmd
from ..datasets._tables.hmd import has_hmd_title
from ..preprocessing import CurveImputer

_HMD = ("exposures", "sex", "max_age", "years")
_TABLE = (
    *("time", "grid", "value", "period", "transpose", "dayfirst", "date_format", "na_values"),
    *("repeats", "clock_change", "decimal", "sep", "header", "encoding", "sheet"),
)


def add_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", nargs="?", metavar="FILE", help="default: US mortality, 1900-2007")
    add = parser.add_argument_group("preparing the curves").add_argument
    add("--missing", choices=["error", "interpolate", "drop"], default="error",
        help="refuse gaps (default), fill them, or drop their columns")  # fmt: skip
    add("--last", type=int, metavar="N", help="use only the last N rows")
    add("--log", action=argparse.BooleanOptionalAction, help="take logs (default: for mortality)")
    add("--weighted", action="store_true", help="weigh columns by the spacing of their labels")

    add = parser.add_argument_group("Human Mortality Database files").add_argument
    add("--exposures", metavar="FILE", help="to combine the ages from --max-age up")
    add("--sex", help="female, male or total")
    add("--max-age", type=int, metavar="AGE", help="(default: 90)")
    add("--years", type=_years, metavar="FIRST-LAST")

    add = parser.add_argument_group("other files: CSV, TSV, whitespace, gzip, xlsx").add_argument
    add("--time", action="append", metavar="COLUMN", help="repeat it to join columns")
    add("--grid", metavar="COLUMN", help="a long table's grid points")
    add("--value", action="append", metavar="COLUMN", help="repeat it to keep several")
    add("--period", type=str.upper, help="fold a series by D, W, M, Q or Y")
    add("--transpose", action="store_const", const=True, help="the file has a column per time")
    add("--dayfirst", action=argparse.BooleanOptionalAction, help="01/02/2024 is in February")
    add("--date-format", metavar="FORMAT", help="such as %%d.%%m.%%Y")
    add("--na-values", action="append", metavar="CODE", help="another mark for a gap")
    add("--repeats", help="for a repeated time: first, last or mean")
    add("--clock-change", metavar="RULE", help="for days of 23 or 25 hours: align, drop or error")
    add("--decimal", metavar="MARK", help="'.' or ','")
    add("--sep", metavar="CHARACTER", help="what separates the cells")
    add("--header", type=lambda line: int(line) or False, metavar="LINE", help="0 for none")
    add("--encoding", help="such as cp932")
    add("--sheet", help="a workbook's sheet, by name")


def _years(text: str) -> tuple[int | None, int | None]:
    span = re.fullmatch(r"(\d*)[-:,](\d*)", text)
    if span is None:
        raise argparse.ArgumentTypeError(f"{text!r} is not a span such as 1919-2024")
    return int(span[1]) if span[1] else None, int(span[2]) if span[2] else None


def load(arguments: argparse.Namespace) -> pd.DataFrame:
    curves = _read(arguments)
    if arguments.last is not None:
        curves = curves.tail(check_integer("--last", arguments.last, 1))
    return _without_gaps(curves, arguments.missing)


def _read(arguments: argparse.Namespace) -> pd.DataFrame:
    given = {
        name: value for name in _HMD + _TABLE if (value := getattr(arguments, name)) is not None
    }
    if arguments.file is None:
        _refuse_others(given, ("sex",), "the bundled table")
        return load_us_mortality(**given, log=arguments.log is not False)
    if given.keys() & _HMD or (not given and has_hmd_title(arguments.file)):
        _refuse_others(given, _HMD, "a Human Mortality Database file")
        return read_hmd(arguments.file, **given, log=arguments.log is not False)
    curves = read_curves(arguments.file, **given)
    if arguments.log and (curves <= 0).any(axis=None):
        raise ValueError(f"--log needs positive values; {_first(curves <= 0)} is not.")
    return np.log(curves) if arguments.log else curves


def _refuse_others(given: dict[str, Any], allowed: tuple[str, ...], what: str) -> None:
    if others := [name.replace("_", "-") for name in given if name not in allowed]:
        raise ValueError(f"--{others[0]} does not apply to {what}. Leave it out.")


def _without_gaps(curves: pd.DataFrame, missing: str) -> pd.DataFrame:
    gaps = curves.isna()
    count, broken = int(gaps.to_numpy().sum()), gaps.any().to_numpy()
    if not count:
        return curves
    if missing == "interpolate":
        warn(f"Filled {count:,} missing values by interpolation.")
        return pd.DataFrame(CurveImputer().fit_transform(curves), curves.index, curves.columns)
    if missing == "drop" and not broken.all():
        warn(f"Dropped {broken.sum()} columns with gaps: {listing(curves.columns[broken])}.")
        return curves.loc[:, ~broken]
    drop = "" if broken.all() else f", or --missing drop to leave out {broken.sum()} of the columns"
    raise ValueError(
        f"{count:,} values are missing; the first is {_first(gaps)}. Pass --missing "
        f"interpolate{drop}."
    )


def _first(cells: pd.DataFrame) -> str:
    row, column = divmod(int(cells.to_numpy().argmax()), cells.shape[1])
    return f"row {label_text(cells.index[row])}, column {cells.columns[column]}"
