"""A table's columns, picked by name and read as times, labels or values."""

import re
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from ..._labels.times import UnreadableTime, looks_like_date, parse_times
from ..._numerics import Array
from ..._text import listing
from ..._validation.settings import is_integer
from .layout import DATE, NUMBER, Table, is_time_name, kinds_of
from .numbers import Notation, parse_numbers

SAMPLED_ROWS = 200


def find_columns(table: Table, wanted: Any, argument: str) -> list[int]:
    """Return the positions of one name or several. Case, spaces and underscores are ignored."""
    several = isinstance(wanted, Iterable) and not isinstance(wanted, str)
    positions = [_find(table, name, argument) for name in (wanted if several else [wanted])]
    if not positions:
        raise ValueError(f"{argument}= is empty. Name at least one column.")
    return positions


def _find(table: Table, wanted: Any, argument: str) -> int:
    for simplify in (str, lambda name: re.sub(r"[\s_]", "", str(name).lower())):
        names = list(map(simplify, table.names))
        if simplify(wanted) in names:
            return names.index(simplify(wanted))
    if is_integer(wanted) and 0 <= wanted < len(table.names):
        return int(wanted)
    shown = listing(map(repr, table.names))
    raise ValueError(f"{argument}={wanted!r} is not a column of the file, which has {shown}.")


def guess_time_columns(table: Table, notation: Notation, taken: list[int]) -> list[int]:
    """Return the first column of dates, or named as time; else the first, if it counts rows."""
    free = [at for at in range(len(table.names)) if at not in taken]
    if not free or len(table.names) == 1:
        return []
    text = table.body.text
    kinds = kinds_of(text[:: len(text) // SAMPLED_ROWS + 1], notation)
    dated = [at for at in free if (kinds[:, at] == DATE).mean() > 0.5]
    named = [at for at in free if is_time_name(table.names[at])]
    if dated or named:
        return (dated or named)[:1]
    if (kinds[:, free[0]] == NUMBER).mean() <= 0.5:
        return []
    return free[:1] if _looks_like_counting(text[:, free[0]]) else []


def is_row_number(table: Table, at: int) -> bool:
    unnamed = table.has_header and not table.names[at]
    return unnamed and _looks_like_counting(table.body.text[:, at])


def _looks_like_counting(texts: Array) -> bool:
    """Say whether the numbers, in any order, are mostly distinct and evenly spaced."""
    try:
        times = parse_times(pd.Series(texts, dtype=object))
    except UnreadableTime:
        times = pd.Index(pd.to_numeric(pd.Series(texts), errors="coerce").dropna())
    except ValueError:
        return True
    if isinstance(times, pd.DatetimeIndex):
        return True
    distinct = np.unique(times.to_numpy(float).clip(-1e99, 1e99))
    steps = np.diff(distinct)
    whole = len(distinct) and not (distinct % 1).any()
    if whole and distinct[0] >= 1500 and distinct[-1] <= 2200:  # years, whatever their spacing
        return True
    if len(steps) < (1 if whole else 3):
        return False
    even = np.mean(np.abs(steps / np.median(steps) - 1) < 0.15) >= 0.7
    return bool(even and len(distinct) >= 0.9 * len(times))


def read_times(table: Table, positions: list[int], **options: Any) -> pd.Index:
    """Read one column as times, or join several, such as a date and a time of day."""
    labels = pd.Series(table.body.text[:, positions[0]], dtype=object)
    for at in positions[1:]:
        labels = labels + " " + table.body.text[:, at]
    try:
        times = parse_times(labels, **options)
    except UnreadableTime as error:
        line = table.body.lines[error.position, positions[0]]
        raise ValueError(
            f"Line {line}: {labels[error.position]!r} is not a time, or is not spelled as the "
            "others are. Mend it, name another column with time=, or set dayfirst= or date_format=."
        ) from None
    return times.rename(" ".join(table.names[at] for at in positions) or None)


def read_values(table: Table, positions: list[int], notation: Notation) -> Array:
    body = table.body.take(slice(None), np.array(positions))
    values, unread = parse_numbers(body.text, notation)
    if unread.any():
        row, column = divmod(int(unread.argmax()), len(positions))
        name = table.names[positions[column]] or positions[column] + 1
        text = body.text[row, column]
        mostly_text = unread[:, column].sum() > np.isfinite(values[:, column]).sum()
        remedy = (
            "Pick the columns of numbers with value=. A long table also needs grid=, and one with "
            "a column per time needs transpose=True."
            if mostly_text or looks_like_date(text)
            else f"Mend it, pass na_values=[{text!r}] if it marks a gap, or set decimal=."
        )
        raise ValueError(
            f"Line {body.lines[row, column]}, column {name!r}: {text!r} is not a number. {remedy}"
        )
    return values


def as_labels(texts: Iterable[str]) -> pd.Index:
    """Return the labels as numbers if they all are, else as they stand."""
    labels = pd.Index(list(texts), dtype=object)
    if not labels.str.fullmatch(r"-?[0-9]{1,15}([.,][0-9]+)?([eE][+-]?[0-9]{1,2})?").all():
        return pd.Index(labels.tolist())
    return pd.to_numeric(labels.str.replace(",", "."))
