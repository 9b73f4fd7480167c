"""Printing tables and messages, and saving figures."""

import argparse
import re
import sys
from pathlib import Path
from typing import Any

import pandas as pd

from .._extras import import_extra
from .._text import as_text

_ARGUMENTS = (
    "time|grid|value|period|dayfirst|date_format|na_values|repeats|clock_change|decimal|sep|header|"
    "encoding|sheet|sex|max_age|years"
)
_AS_FLAGS = [
    (r"years=\((\d+), (\d+)\)", r"--years \1-\2"),
    (r"dayfirst=False", "--no-dayfirst"),
    (r"(dayfirst|transpose)=True", r"--\1"),
    (r"with CurveImputer", "with --missing interpolate"),
]


def in_flags(message: str) -> str:
    """Put a message on one line, naming flags where it names Python arguments."""
    for pattern, flag in _AS_FLAGS:
        message = re.sub(pattern, flag, message)

    def as_flag(match: re.Match[str]) -> str:
        value = match[2] or match[3] or ""
        return f"--{match[1].replace('_', '-')} {value}".rstrip()

    message = re.sub(rf"\b({_ARGUMENTS})=(?:\[([^]]*)\]|(['\w]))?", as_flag, message)
    return " ".join(message.split())


def add_common_options(parser: argparse.ArgumentParser, n_jobs: int) -> None:
    add = parser.add_argument
    add("--n-bootstrap", type=int, metavar="B", help="bootstrap replicates (default: 399)")
    add(
        "--n-jobs", type=int, default=n_jobs, metavar="N", help=f"-1: all cores (default: {n_jobs})"
    )
    add("--seed", "--random-state", type=int, default=0, metavar="N", help="(default: 0)")
    add("--format", choices=["table", "csv", "json"], default="table")
    add("--plot", type=Path, metavar="FILE", help="also save a figure: .png, .pdf or .svg")


def print_table(table: pd.DataFrame, style: str, notes: list[str]) -> None:
    """Print the table. The notes follow it, or go to standard error if a program will read it."""
    if style == "csv":
        table.map(as_text).to_csv(sys.stdout, index=False, lineterminator="\n")
    elif style == "json":
        print(table.to_json(orient="records", indent=2, double_precision=15))
    else:
        print(table.to_string(index=False, float_format="{:.3f}".format, na_rep="none") + "\n")
    for note in notes:
        print(note, file=sys.stdout if style == "table" else sys.stderr)


def check_target(path: Path | None, suffixes: tuple[str, ...], module: str, extra: str) -> None:
    """Refuse, before the long computation, an output file that could not be written after it."""
    if path is None:
        return
    import_extra(module, extra)
    if path.suffix.lower() not in suffixes:
        raise ValueError(f"The name {path} must end in one of {', '.join(suffixes)}.")
    if not path.parent.is_dir():
        raise ValueError(f"The folder {path.parent} does not exist. Create it first.")


def check_plot(path: Path | None) -> None:
    check_target(path, (".png", ".pdf", ".svg"), "matplotlib", "plot")


def new_figure(width: float, height: float) -> Any:
    figure = import_extra("matplotlib.figure", "plot").Figure
    return figure(figsize=(width, height), dpi=150, layout="constrained")
