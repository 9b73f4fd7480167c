"""Which row names a table's columns, and how its names line up with them."""

import re

import numpy as np
import pandas as pd

from ..._labels.times import is_month_or_quarter, is_time_name
from ..._messages.advice import InputError
from ..._numerics import Array
from .cells import WHITESPACE, Cells
from .records import BLANK, TEXT

ROWS_SEARCHED = 20
_WHOLE = re.compile(r"x?[0-9]+", re.IGNORECASE)
_YEAR = re.compile(r"(1[5-9]|20)\d\d")
_UNIT = re.compile(
    r"yyyy\S*|mm|dd|hh\S*|[(\[].*[)\]]|.*[%^\u00b0].*|percent|pct|deg ?[cfk]?|[kmg]wh?|[ck]?m"
    r"|\d+[sdn]|m/s|hpa|ppm|usd|eur|gbp|units?:?",
    re.IGNORECASE,
)


def find_header(above: Array, record_kinds: Array) -> int | None:
    """Return the nearest row above the records that names their columns, passing over units."""
    width = int((record_kinds > BLANK).any(axis=0).sum())
    filled = (above != "").sum(axis=1)
    wide_enough = np.flatnonzero(filled >= (width if width == 1 else max(2, width / 2)))
    nearest_first = wide_enough[::-1][:ROWS_SEARCHED].tolist()
    varied = [
        row
        for row in nearest_first
        if len(set(above[row]) - {""}) > max(filled[row] / 2, min(2, width - 1))
    ]
    names = [row for row in varied if not _are_units(above[row])] or varied or nearest_first
    # Notes under a header, such as a unit or a date of update, do not reach its last column.
    reach = np.flatnonzero((record_kinds > BLANK).any(axis=0)).max(initial=0)
    if names:
        return next((row for row in names if above[row, reach] != ""), names[0])
    return len(above) - 1 if len(above) and width == 2 else None


def _are_units(row: Array) -> bool:
    texts = row[row != ""]
    return sum(bool(_UNIT.fullmatch(text)) for text in texts) > len(texts) / 2


def is_record(row: Array) -> bool:
    """Say whether a supposed header is rather a row of data whose time is unreadable."""
    values = pd.to_numeric(pd.Series(row[1:]).str.replace(",", "."), errors="coerce").dropna()
    could_be_grid = values.is_monotonic_increasing and not re.search("[0-9]{2}", row[0])
    return len(values) > (row[1:] != "").sum() / 2 and not could_be_grid


def starts_with_grid(text: Array) -> bool:
    """Say whether a first row of numbers is a grid: whole or evenly spaced, unlike the next."""
    return len(text) > 1 and _is_grid(text[0]) and not _is_grid(text[1])


def _is_grid(row: Array) -> bool:
    texts = row[row != ""]
    values = pd.to_numeric(pd.Series(texts), errors="coerce").to_numpy(float)
    if len(values) < 2 or not np.isfinite(values).all():
        return False
    steps = np.diff(values.clip(-1e99, 1e99))
    is_even = len(steps) > 2 and np.ptp(steps) < 1e-3 * steps[0]
    return (steps > 0).all() and (is_even or all(map(_WHOLE.fullmatch, texts)))


def months_under_years(text: Array) -> tuple[int, list[str]] | None:
    """Find a header of two rows; return the lower one, and its cells joined to their years."""
    for lower in range(1, min(len(text), ROWS_SEARCHED)):
        is_part = np.array([is_month_or_quarter(cell) for cell in text[lower]])
        is_year = np.array([bool(_YEAR.fullmatch(cell)) for cell in text[lower - 1]])
        if is_part.mean() > 0.5 and is_year.sum() > 1 and is_year[is_part.argmax()]:
            years = pd.Series(text[lower - 1]).where(is_year).ffill()
            cells = zip(years, text[lower], is_part, strict=True)
            return lower, [f"{year} {cell}" if joined else cell for year, cell, joined in cells]
    return None


def aligned(names: list[str], records: Cells) -> list[str]:
    """Match the header to the records: R leaves out the name of a column of row names."""
    named = int(extents(np.array([names], dtype=object))[0])
    filled = extents(records.text)
    is_one_short = len(filled) and np.median(filled) == filled.max() == named + 1
    if is_one_short and names[0] and not is_time_name(names[0]):
        names, named = ["", *names[:-1]], named + 1
    # Spaces cannot show which cell of a short row is the empty one.
    misfits = (
        (filled != named) & (filled > 1) if records.separator == WHITESPACE else filled > named
    )
    if misfits.any():
        at = misfits.argmax()
        raise InputError(
            f"Line {records.lines[at, 0]} has {filled[at]} cells, but the header has {named}. Mend "
            "the line, or if the table was split wrongly, set ",
            {"sep": ...},
            " or ",
            {"header": ...},
            ".",
        )
    return names


def extents(text: Array) -> Array:
    """Count each row's cells, up to the last that is not blank."""
    return text.shape[1] - (text[:, ::-1] != "").argmax(axis=1)


def inner_headers(text: Array, kinds: Array) -> Array:
    """Return the rows, among records, that name the columns of another table."""
    is_written, widths = kinds > BLANK, (kinds > BLANK).sum(axis=1)
    is_words = ((kinds == TEXT) == is_written).all(axis=1) & (
        widths >= max(2, np.median(widths) / 2)
    )
    starts = np.flatnonzero(kinds[:, 0] == TEXT)
    is_words[[row for row in starts if is_time_name(text[row, 0]) and widths[row] > 1]] = True
    return np.flatnonzero(is_words)
