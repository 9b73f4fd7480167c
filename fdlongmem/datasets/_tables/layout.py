"""Finding the header and the records among a file's titles and notes."""

from typing import Any, NamedTuple

import numpy as np

from ..._messages.advice import InputError
from ..._messages.warnings import warn
from ..._numerics import Array
from .cells import Cells
from .header import aligned, find_header, is_record, months_under_years, starts_with_grid
from .numbers import Notation
from .records import MISSING, NUMBER, TEXT, Span, find_records, kinds_of, starts_with
from .table import Table


class Layout(NamedTuple):
    names: list[str]  # "" where the header gives none
    header_line: int | None
    records: Cells
    kinds: Array  # of the records' cells
    stray: str  # a warning about numbers among the notes, or nothing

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


def find_layout(cells: Cells, notation: Notation, header: Any, transpose: bool = False) -> Layout:
    """Lay the cells out with a row for each record. `header` is None, False or a line number."""
    cells = cells.take(~starts_with(cells.text[:, 0], "#") & (cells.lines[:, 0] >= (header or 0)))
    kinds = kinds_of(cells.text, notation)
    if not (kinds >= NUMBER).any():
        cause = "The file holds no table of numbers. If it should, set "
        raise InputError(cause, {"sep": ...}, " or ", {"header": ...}, ".")
    two_rows = months_under_years(cells.text)
    if transpose:
        flipped = _without_titles(cells, kinds, two_rows).transposed()
        return find_layout(flipped, notation, False if header is False else None)
    if two_rows and not header:
        cause = f"Time runs across this table's columns, up to {two_rows[1][-1]}. Pass "
        raise InputError(cause, {"transpose": True}, ".")

    header_row, span = _header_and_records(cells.text, kinds, header)
    rows = np.arange(*span)
    if header_row is not None and (kinds[header_row] == TEXT).any():  # joined files repeat it
        rows = rows[(cells.text[rows] != cells.text[header_row]).any(axis=1)]
    if not len(rows):
        raise InputError("The file has a header but no rows of data. Check the download.")
    records, stray = cells.take(rows), _stray_numbers(cells, kinds, span)
    if header_row is None:
        return Layout([""] * cells.text.shape[1], None, records, kinds[rows], stray)
    names = aligned(cells.text[header_row].tolist(), records)
    return Layout(names, int(cells.lines[header_row, 0]), records, kinds[rows], stray)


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


def _without_titles(cells: Cells, kinds: Array, two_rows: tuple[int, list[str]] | None) -> Cells:
    """Crop a table that has one column per time to its row of times and its values."""
    counts = ((kinds >= NUMBER) | (kinds == MISSING)).sum(axis=1)
    is_full = counts >= counts.max() / 2
    first = two_rows[0] if two_rows else is_full.argmax()
    last = np.flatnonzero((kinds[:, 1:] >= NUMBER).any(axis=1) | is_full)[-1]
    cropped = cells.take(np.arange(first, max(first, last) + 1))
    times = two_rows[1] if two_rows else cropped.text[0].tolist()
    if len(cropped.text) > 1:
        cropped.text[0] = aligned(times, cropped.take(slice(1, None)))
    return cropped.take(slice(None), (cropped.text != "").any(axis=0))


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
