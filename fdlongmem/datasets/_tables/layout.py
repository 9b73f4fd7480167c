"""Finding the header and the records among a file's titles and notes."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..._messages.advice import InputError
from ..._messages.warnings import warn
from ..._numerics import Array
from .cells import Cells
from .header import (
    aligned,
    extents,
    find_header,
    inner_headers,
    is_record,
    months_under_years,
    starts_with_grid,
)
from .numbers import Notation
from .records import NUMBER, TEXT, Span, find_records, kinds_of, starts_with
from .table import Table, by_row

LONGEST_PREAMBLE = 20  # rows


class Layout(NamedTuple):
    names: list[str]  # "" where the header gives none
    header_line: int | None
    records: Cells
    kinds: Array  # of the records' cells
    stray: str  # a warning about numbers among the notes, or nothing
    is_joined: bool = False  # from several tables, each under its own header

    def table(self, notation: Notation, columns: Any = None, lines: Array | None = None) -> Table:
        """Return the records, or the columns that were parsed in their place, less blank ones."""
        if self.stray:
            warn(self.stray)
        columns = list(self.records.text.T) if columns is None else columns
        kept = [at for at, name in enumerate(self.names) if name or not _is_blank(columns[at])]
        names = [self.names[at] for at in kept]
        by_cell = self.records.lines[:, kept] if lines is None else lines[:, : len(kept)]
        has_header = self.header_line is not None
        return Table(names, [columns[at] for at in kept], by_cell, has_header, notation)


def find_layout(cells: Cells, notation: Notation, header: Any) -> Layout:
    """Lay the cells out with a row for each record. `header` is None, False or a line number."""
    cells, kinds = without_comments(cells, notation, header)
    if (two_rows := months_under_years(cells.text)) and not header:
        cause = f"Time runs across this table's columns, up to {two_rows[1][-1]}. Pass "
        raise InputError(cause, {"transpose": True}, ".")
    header_row, span = _header_and_records(cells.text, kinds, header)
    if span.first >= span.stop:
        raise InputError("The file has a header but no rows of data. Check the download.")
    parts = [(header_row, span)] if header is False else _parts(cells.text, kinds, header_row, span)
    header_row, span = parts[0][0], Span(parts[0][1].first, parts[-1][1].stop)
    stray = _stray_numbers(cells, kinds, span)
    if header_row is None:
        return Layout(
            [""] * cells.text.shape[1], None, cells.take(slice(*span)), kinds[slice(*span)], stray
        )
    named = [
        (aligned(cells.text[row].tolist(), cells.take(slice(*rows))), cells.take(slice(*rows)))
        for row, rows in parts
    ]
    names, records = named[0] if len(named) == 1 else _matched_by_name(named)
    kinds = kinds[slice(*span)] if len(named) == 1 else kinds_of(records.text, notation)
    return Layout(names, int(cells.lines[header_row, 0]), records, kinds, stray, len(named) > 1)


def without_comments(cells: Cells, notation: Notation, header: Any) -> tuple[Cells, Array]:
    cells = cells.take(~starts_with(cells.text[:, 0], "#") & (cells.lines[:, 0] >= (header or 0)))
    kinds = kinds_of(cells.text, notation)
    if not (kinds >= NUMBER).any():
        cause = "The file holds no table of numbers. If it should, set "
        raise InputError(cause, {"sep": ...}, " or ", {"header": ...}, ".")
    start = 0 if header is not None else _after_the_preamble(cells, kinds)
    return cells.take(slice(start, None)), kinds[start:]


def _after_the_preamble(cells: Cells, kinds: Array) -> int:
    """Return the row after any narrow block of numbers that a blank line parts from a header."""
    widths = extents(cells.text)
    usual = np.median(widths[(kinds >= NUMBER).any(axis=1)])
    for row in 1 + np.flatnonzero(np.diff(cells.lines[: LONGEST_PREAMBLE + 1, 0]) > 1)[::-1]:
        is_header = (kinds[row] == TEXT).any() and widths[row] >= usual
        if is_header and widths[:row].max() < usual - 1 and (kinds[:row] == NUMBER).any():
            return int(row)
    return 0


def _parts(text: Array, kinds: Array, header_row: int | None, span: Span) -> list[tuple[Any, Span]]:
    """Split the records at inner headers. Keep the longest table, and those joined to it.

    The others are a preamble, such as a station's coordinates, or notes.
    """
    inner = (span.first + inner_headers(text[slice(*span)], kinds[slice(*span)])).tolist()
    firsts, stops = [span.first, *(row + 1 for row in inner)], [*inner, span.stop]
    parts = [
        (row, Span(*ends))
        for row, *ends in zip([header_row, *inner], firsts, stops, strict=True)
        if ends[0] < ends[1]
    ]
    main = max(parts, key=lambda part: part[1].stop - part[1].first, default=(header_row, span))
    if main[0] is None:
        return [(None, span)]

    def names(row: int | None) -> set[str]:
        return set() if row is None else set(text[row]) - {""}

    joined = [
        part for part in parts if 2 * len(names(part[0]) & names(main[0])) > len(names(main[0]))
    ]
    left_out = [
        rows
        for row, rows in parts
        if (row, rows) not in joined and rows.first < joined[-1][1].first
    ]
    # Much that goes unread before the table is no preamble: the stray row is refused by name.
    is_preamble = all(
        rows.stop <= joined[0][1].first and rows.stop - rows.first <= LONGEST_PREAMBLE
        for rows in left_out
    )
    return joined if joined and is_preamble else [(header_row, span)]


def _matched_by_name(parts: list[tuple[list[str], Cells]]) -> tuple[list[str], Cells]:
    """Stack tables whose columns may differ, as files of different years do."""
    frames = [
        pd.DataFrame(cells.text, columns=[names, pd.Series(names).groupby(names).cumcount()])
        for names, cells in parts
    ]
    columns = max(frames, key=lambda frame: sum(name != "" for name, _ in frame)).columns
    whole = pd.concat(frames)
    whole = whole[columns.append(whole.columns.difference(columns, sort=False))].fillna("")
    lines = np.concatenate([cells.lines[:, 0] for _, cells in parts])
    names = whole.columns.get_level_values(0).tolist()
    return names, Cells(whole.to_numpy(object), by_row(lines, names), parts[0][1].separator)


def _header_and_records(text: Array, kinds: Array, header: Any) -> tuple[int | None, Span]:
    first, stop = span = find_records(text, kinds)
    if header is False:
        return None, span
    if header or (first == 0 and starts_with_grid(text)):
        return 0, Span(max(first, 1), stop)
    row = find_header(text[:first], kinds[first:stop])
    if row and is_record(text[row]):
        earlier = find_header(text[:row], kinds[first:stop])
        if earlier is not None:
            return earlier, Span(row, stop)
    return row, span


def _stray_numbers(cells: Cells, kinds: Array, span: Span) -> str:
    counts = (kinds == NUMBER).sum(axis=1)
    like_a_record = counts[span.stop :] >= max(1, np.median(counts[slice(*span)]) / 2)
    if not like_a_record.any():
        return ""
    at = span.stop + like_a_record.argmax()
    return (
        f"Line {cells.lines[at, 0]}, which starts {cells.text[at, 0]!r}, holds numbers but no "
        "time, and was left out as a note. If it is data, give it a time."
    )


def _is_blank(column: Array) -> bool:
    return bool(((column == "") if column.dtype == object else np.isnan(column)).all())
