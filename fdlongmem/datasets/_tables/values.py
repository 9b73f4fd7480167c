"""A table's columns as values, with every kind of gap as NaN."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from ..._messages.advice import InputError, Remedy
from ..._messages.text import listing
from ..._messages.warnings import warn
from ..._numerics import Array
from ..._validation.codes import missing_value_codes
from .numbers import UNCALCULATED, Notation, parse_numbers
from .table import Table

MOST_ADVISED = 12  # columns


def read_values(table: Table, positions: list[int]) -> Array:
    values = np.empty((len(table), len(positions)), order="F")
    as_text = [
        at for at, position in enumerate(positions) if table.columns[position].dtype == object
    ]
    for at in set(range(len(positions))) - set(as_text):
        values[:, at] = table.columns[positions[at]]
    if as_text:
        values[:, as_text] = _parsed(table, [positions[at] for at in as_text])
    for code in table.notation.missing_numbers:
        values[values == code] = np.nan
    return values


def blank_out_codes(values: Array) -> None:
    for code, cells in missing_value_codes(values):
        values[cells] = np.nan
        warn(
            f"The value {code:g}, in {cells.sum():,} cells, lies far outside the others, so it was "
            "read as a code for a gap. Pass ",
            *({"na_values": [code]}, " to confirm that, or ", {"keep_codes": True}, " to keep it."),
        )


def refuse_uncalculated(cells: Array) -> None:
    places = [text.removeprefix(UNCALCULATED) for text in cells.flat if UNCALCULATED in text]
    if places:
        raise InputError(
            f"The workbook has formulas with no stored value, in {listing(places, 6)}. Open it in "
            "a spreadsheet program and save it, which calculates them."
        )


def as_labels(texts: Iterable[str], notation: Notation) -> pd.Index:
    """Return the labels as numbers if they all are, else as they stand."""
    labels = pd.Index(list(texts), dtype=object)
    if not labels.str.fullmatch(r"-?[0-9]{1,15}([.,][0-9]+)*([eE][+-]?[0-9]{1,2})?").all():
        return pd.Index(labels.tolist())
    for decimal in (notation.decimal, None):  # a header may keep its points above decimal commas
        numbers, unread, _ = parse_numbers(labels.to_numpy(), Notation(decimal, notation.separator))
        if not unread.any():
            are_whole = (
                not (numbers % 1).any() and not labels.str.contains(r"[eE]|[.,]0{1,2}$").any()
            )
            return pd.Index(numbers.astype(int) if are_whole else numbers)
    return pd.Index(labels.tolist())


def _parsed(table: Table, positions: list[int]) -> Array:
    cells = np.column_stack([table.columns[at] for at in positions])
    values, unread, n_flags = parse_numbers(cells, table.notation)
    if unread.any():
        refuse_uncalculated(cells[unread])
        row, column = divmod(int(unread.argmax()), len(positions))
        name, text = table.names[positions[column]] or positions[column] + 1, cells[row, column]
        line = table.lines[row, positions[column]]
        cause = f"Line {line}, column {name!r}: {text!r} is not a number."
        raise InputError(cause, *_remedy(table, positions, cells, values, unread))
    if n_flags:
        warn(f"Dropped the flags, such as p for provisional, from {n_flags:,} values.")
    return values


def _remedy(
    table: Table, positions: list[int], cells: Array, values: Array, unread: Array
) -> list[str | Remedy]:
    is_words = unread.sum(axis=0) > np.isfinite(values).sum(axis=0)
    if is_words[unread[unread.any(axis=1).argmax()].argmax()]:
        skip = {"skip": [table.label(positions[at]) for at in np.flatnonzero(is_words)]}
        if is_words.sum() > MOST_ADVISED:
            return [
                f" {is_words.sum():,} columns hold words. Pick the others with ",
                {"value": ...},
                ".",
            ]
        return [" Leave it out with ", skip, ", or pick the columns with ", {"value": ...}, "."]
    marks = pd.unique(cells[:, ~is_words][unread[:, ~is_words]]).tolist()
    if len(marks) > 5:
        return [" Mend it and the others like it, or set ", {"decimal": ...}, "."]
    gap = {"na_values": marks}
    return [" Mend it, pass ", gap, " if it marks a gap, or set ", {"decimal": ...}, "."]
