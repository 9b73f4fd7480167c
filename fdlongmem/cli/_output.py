"""Printing tables and notes, and checking where files will go."""

import os
import sys
from pathlib import Path

import numpy as np
import pandas as pd

from .._messages.extras import import_extra
from .._messages.text import as_text, paragraph
from .._validation.settings import check_folder_of
from ..analysis._writing import as_json, records


def print_for_programs(table: pd.DataFrame, style: str) -> None:
    if style == "csv":
        safe = table.map(as_text).rename(columns=as_text)
        safe.to_csv(sys.stdout, index=False, lineterminator="\n")
    else:
        print(as_json(records(table.replace([np.inf, -np.inf], np.nan))), end="")


def print_notes(notes: list[str], style: str) -> None:
    """Print the notes, to standard error if a program will read the table."""
    for note in notes:
        if style == "table":
            print(paragraph(note))
        else:
            print(note, file=sys.stderr)


def check_target(path: Path | None, suffixes: tuple[str, ...], *inputs: str | None) -> None:
    """Refuse, before the long computation, an output file that could not be written after it."""
    if path is None:
        return
    if path.suffix.lower() not in suffixes:
        raise ValueError(f"The name {path} must end in one of {', '.join(suffixes)}.")
    check_folder_of(path)
    if path.is_dir() or not os.access(path if path.exists() else path.parent, os.W_OK):
        cause = "is a folder" if path.is_dir() else "cannot be written"
        raise ValueError(f"{path} {cause}. Choose another name for the output.")
    if any(name and Path(name).resolve() == path.resolve() for name in inputs):
        raise ValueError(f"{path} is the file to read. Choose another name for the output.")


def check_plot(path: Path | None) -> None:
    check_target(path, (".png", ".pdf", ".svg"))
    if path:
        import_extra("matplotlib", "plot")
