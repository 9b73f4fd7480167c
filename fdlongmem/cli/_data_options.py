"""The options that say which curves to analyse."""

import argparse
import os
import re
from contextlib import suppress
from glob import glob
from typing import Any


class _Expanded(argparse.Action):
    """Expands a pattern such as *.txt, which Windows leaves to the program."""

    def __call__(self, parser: Any, namespace: Any, names: Any, flag: Any = None) -> None:
        found = ([name] if os.path.exists(name) else sorted(glob(name)) or [name] for name in names)
        setattr(namespace, self.dest, [name for some in found for name in some])


def add_data_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("files", nargs="*", metavar="FILE", action=_Expanded,
        help="several make a group (default: US mortality, 1900-2007)")  # fmt: skip
    add = parser.add_argument_group("preparing the curves").add_argument
    add("--from", dest="start", metavar="TIME", help="the first time to use, such as 2010-03")
    add("--to", dest="end", metavar="TIME", help="the last time to use")
    add("--years", type=_years, metavar="FIRST-LAST", help="either end may be left open")
    add("--every", type=str.upper, choices=list("WMQY"),
        help="keep the last curve of each week, month, quarter or year")  # fmt: skip
    add("--last", type=int, metavar="N", help="use only the last N rows")
    add("--ignore", nargs=2, action="append", metavar=("FIRST", "LAST"),
        help="treat the rows of these times as missing")  # fmt: skip
    add("--min-age", type=int, metavar="AGE", help="(default: 0)")
    add("--max-age", type=int, metavar="AGE", help="use the ages below it (default for HMD: 90)")
    add("--missing", choices=["model", "error", "interpolate", "drop"], default="model",
        help="missing cells: fill them from the model (default), refuse them, interpolate along "
        "each curve, or drop their columns")  # fmt: skip
    add("--log", action=argparse.BooleanOptionalAction, help="take logs (default: for mortality)")
    add("--weighted", action="store_true", help="weigh columns by the spacing of their labels")

    add = parser.add_argument_group("Human Mortality Database (HMD) files").add_argument
    add("--exposures", metavar="FILE", help="to combine the ages from --max-age up")
    add("--sex", action="append",
        help="female, male or total (default: total); repeat it for a group")  # fmt: skip
    add("--floor", type=number_or_text, metavar="RATE",
        help="for a zero in any table: a number, or half-death (HMD: 0.0001)")  # fmt: skip

    add = parser.add_argument_group(
        "other files: text, Excel, Parquet, Stata, gzip, zip"
    ).add_argument
    add("--time", action="append", metavar="COLUMN", help="repeat it to join columns; or none")
    add("--grid", action="append", metavar="COLUMN", help="a long table's grid points; repeat it")
    add("--value", action="append", metavar="COLUMN", help="repeat it to keep several")
    add("--skip", action="append", metavar="COLUMN", help="leave a column out")
    add("--where", type=_condition, action="append", metavar="COLUMN=VALUE", help="choose rows")
    add("--by", metavar="COLUMN", help="split the table into a group of populations")
    add("--period", type=str.upper, help="fold a series by D, W, M, Q, Y, Y-SEP or Y-W39")
    add("--tz", metavar="ZONE", help="move timestamps to this zone, such as America/New_York")
    add("--transpose", action="store_const", const=True, help="the file has a column per time")
    add("--dayfirst", action=argparse.BooleanOptionalAction, help="01/02/2024 is in February")
    add("--date-format", metavar="FORMAT", help="such as %%d.%%m.%%Y")
    add("--na-values", action="append", metavar="CODE", help="another mark for a gap")
    add("--keep-codes", action="store_const", const=True, help="read -999 and the like as data")
    add("--repeats", help="for a repeated time: first, last, mean or error (default)")
    add("--clock-change", metavar="RULE",
        help="for days of 23 or 25 hours: align (default), drop or error")  # fmt: skip
    add("--decimal", metavar="MARK", help="'.' or ','")
    add("--sep", metavar="CHARACTER", help="what separates the cells")
    add("--header", type=lambda line: int(line) or False, metavar="LINE", help="0 for none")
    add("--encoding", help="such as cp932")
    add("--sheet", help="a workbook's sheet, by name")


def number_or_text(text: str) -> float | str:
    with suppress(ValueError):
        return int(text) if text.isdecimal() else float(text)
    return text


def _years(text: str) -> tuple[int | None, int | None]:
    span = re.fullmatch(r"(\d*)[-:,](\d*)", text)
    if span is None:
        raise argparse.ArgumentTypeError(f"{text!r} is not a span such as 1919-2024")
    return int(span[1]) if span[1] else None, int(span[2]) if span[2] else None


def _condition(text: str) -> tuple[str, str]:
    column, equals, value = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"{text!r} is not COLUMN=VALUE, such as Country=SWE")
    return column, value
