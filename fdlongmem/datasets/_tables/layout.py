"""Finding the header and the data among a file's titles and notes."""

import re
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..._labels.times import looks_like_date
from ..._numerics import Array
from ..._validation.warn import warn
from .cells import WHITESPACE, Cells
from .distinct import distinct_cells
from .numbers import Notation, looks_like_number

BLANK, MISSING, TEXT, NUMBER, DATE = range(5)
_WHOLE = re.compile(r"x?[0-9]+", re.IGNORECASE)


class Table(NamedTuple):
    names: list[str]  # "" where the header gives none
    body: Cells
    has_header: bool


def kinds_of(text: Array, notation: Notation) -> Array:
    def kind(cell: str) -> int:
        if notation.is_missing(cell):
            return MISSING if cell else BLANK
        return NUMBER if looks_like_number(cell) else DATE if looks_like_date(cell) else TEXT

    codes, distinct = distinct_cells(text)
    return np.fromiter(map(kind, distinct), np.int8, len(distinct))[codes]


def find_table(cells: Cells, notation: Notation, header: Any, transpose: bool) -> Table:
    """Return the table with a row for each record. `header` is None, False or a line number."""
    cells = cells.take(~_starts_with(cells.text[:, 0], "#"))
    if header:
        cells = cells.take(cells.lines[:, 0] >= header)
    kinds = kinds_of(cells.text, notation)
    if not (kinds >= NUMBER).any():
        raise ValueError("The file holds no table of numbers. If it should, set sep= or header=.")
    if transpose:
        cells = _crop_to_values(cells, kinds).transposed()
        return find_table(cells, notation, False if header is False else None, False)
    first, last = _body_rows(cells.text, kinds)
    header_row: int | None
    if header or (header is None and first == 0 and _numbers_are_labels(cells.text[:2])):
        first, header_row = max(first, 1), 0
    else:
        header_row = None if header is False else _header_row(cells.text[:first], kinds[first:last])
        if header_row and _is_record(cells.text[header_row]):
            earlier = _header_row(cells.text[:header_row], kinds[first:last])
            first, header_row = (first, header_row) if earlier is None else (header_row, earlier)
    _warn_of_numbers_in_notes(cells, kinds, first, last)
    body = cells.take(slice(first, last))
    if header_row is not None and (kinds[header_row] == TEXT).any():  # as in joined files
        body = body.take((body.text != cells.text[header_row]).any(axis=1))
    if not len(body.text):
        raise ValueError("The file has a header but no rows of data. Check the download.")
    if header_row is None:
        return _drop_blank_columns(Table([""] * body.text.shape[1], body, False))
    return _drop_blank_columns(Table(_align(cells.text[header_row].tolist(), body), body, True))


def _starts_with(texts: Array, starts: str | tuple[str, ...]) -> Array:
    return np.fromiter((text.startswith(starts) for text in texts), bool, len(texts))


def _body_rows(text: Array, kinds: Array) -> tuple[int, int]:
    """Return the span of the rows that have a time, or failing that a number, in the key column."""
    has_values = (kinds >= NUMBER).any(axis=1)
    dates, numbers = ((kinds[has_values] == kind).mean(axis=0) for kind in (DATE, NUMBER))
    shares = np.maximum(dates, numbers)
    key = int(np.argmax(shares >= min(0.5, shares.max())))
    others = np.delete(kinds, key, axis=1)
    with_numbers = (others >= NUMBER).any(axis=1) | (others == MISSING).any(axis=1)
    usual = DATE if dates[key] >= numbers[key] else NUMBER
    keyed = (kinds[:, key] == usual) | ((kinds[:, key] >= NUMBER) & with_numbers)
    misspelt = _starts_with(text[:, key], tuple("0123456789")) & (others == NUMBER).any(axis=1)
    plain = (kinds[:, key] == MISSING) & ~(others == TEXT).any(axis=1)
    belongs = keyed | misspelt | plain
    solid = np.flatnonzero(belongs & with_numbers)
    if len(solid) < keyed.sum() / 2:
        solid = np.flatnonzero(keyed)
    if not len(solid):
        return 0, 0
    outside = np.concatenate([[-1], np.flatnonzero(~belongs), [len(kinds)]])
    return int(outside[outside < solid[0]][-1]) + 1, int(outside[outside > solid[-1]][0])


def _header_row(above: Array, body_kinds: Array) -> int | None:
    """Return the nearest row above the data that names its columns, passing over units."""
    width = int((body_kinds > BLANK).any(axis=0).sum())
    filled = (above != "").sum(axis=1)
    candidates = np.flatnonzero(filled >= (width if width == 1 else max(2, width / 2)))[::-1]
    for row in candidates[:20]:
        if len(set(above[row]) - {""}) > max(filled[row] / 2, min(2, width - 1)):
            return int(row)
    if len(candidates):
        return int(candidates[0])
    return len(above) - 1 if len(above) and width == 2 else None


def _is_record(row: Array) -> bool:
    """Say whether a supposed header is rather a row of data whose time is unreadable."""
    values = pd.to_numeric(pd.Series(row[1:]).str.replace(",", "."), errors="coerce").dropna()
    could_be_grid = values.is_monotonic_increasing and not re.search("[0-9]{2}", row[0])
    return len(values) > (row[1:] != "").sum() / 2 and not could_be_grid


def _numbers_are_labels(top: Array) -> bool:
    """Say whether a first row of numbers is a grid: whole or evenly spaced, unlike the next."""

    def is_grid(row: Array) -> bool:
        texts = row[row != ""]
        values = pd.to_numeric(pd.Series(texts), errors="coerce").to_numpy(float)
        if len(values) < 2 or not np.isfinite(values).all():
            return False
        steps = np.diff(values.clip(-1e99, 1e99))
        even = len(steps) > 2 and np.ptp(steps) < 1e-3 * steps[0]
        return (steps > 0).all() and (even or all(map(_WHOLE.fullmatch, texts)))

    return len(top) == 2 and is_grid(top[0]) and not is_grid(top[1])


def _crop_to_values(cells: Cells, kinds: Array) -> Cells:
    """Drop the titles and notes of a table that has one column per time."""
    counts = ((kinds >= NUMBER) | (kinds == MISSING)).sum(axis=1)
    first = np.argmax(counts >= counts.max() / 2)
    last = np.flatnonzero((kinds[:, 1:] >= NUMBER).any(axis=1) | (counts >= counts.max() / 2))[-1]
    cropped = cells.take(slice(first, last + 1))
    if len(cropped.text) > 1:
        cropped.text[0] = _align(cropped.text[0].tolist(), cropped.take(slice(1, None)))
    return cropped.take(slice(None), (cropped.text != "").any(axis=0))


def _align(names: list[str], body: Cells) -> list[str]:
    """Match the header to the rows: R leaves out the name of a column of row names."""
    named = int(_extents(np.array([names], dtype=object))[0])
    extents = _extents(body.text)
    one_short = len(extents) and np.median(extents) == extents.max() == named + 1
    if one_short and names[0] and not is_time_name(names[0]):
        names, named = ["", *names[:-1]], named + 1
    misfits = (
        (extents != named) & (extents > 1) if body.separator == WHITESPACE else extents > named
    )
    if misfits.any():
        at = misfits.argmax()
        raise ValueError(
            f"Line {body.lines[at, 0]} has {extents[at]} cells, but the header has {named}. Mend "
            "the line, or set sep= or header= if the table was split wrongly."
        )
    return names


def is_time_name(name: str) -> bool:
    return bool(
        re.search(r"date|^(years?|time|timestamp|month|quarter|day|period|t)$", name.lower())
    )


def _extents(text: Array) -> Array:
    return text.shape[1] - (text[:, ::-1] != "").argmax(axis=1)


def _warn_of_numbers_in_notes(cells: Cells, kinds: Array, first: int, last: int) -> None:
    typical = np.median((kinds[first:last] == NUMBER).sum(axis=1)) if last > first else 0
    like_data = (kinds[last:] == NUMBER).sum(axis=1) >= max(1, typical / 2)
    if like_data.any():
        at = last + like_data.argmax()
        warn(
            f"Line {cells.lines[at, 0]}, which starts {cells.text[at, 0]!r}, holds numbers but no "
            "time, and was left out as a note. If it is data, give it a time."
        )


def _drop_blank_columns(table: Table) -> Table:
    keep = (table.body.text != "").any(axis=0) | (np.array(table.names, dtype=object) != "")
    names = [name for name, kept in zip(table.names, keep, strict=True) if kept]
    return Table(names, table.body.take(slice(None), keep), table.has_header)
