"""Reading curves from a delimited file or a workbook."""

from typing import Any

import pandas as pd

from .._numerics import Array
from .._text import listing
from .._validation.axes import label_text
from .._validation.settings import check_integer, check_option
from .._validation.warn import warn
from ._tables import clock_change as clock
from ._tables import columns, reshape
from ._tables.cells import WHITESPACE, Cells, split_text
from ._tables.layout import Table, find_table
from ._tables.numbers import Notation, missing_codes
from ._tables.source import Source, decode, read_bytes
from ._tables.workbook import is_workbook, read_sheet


def read_curves(
    path: Source,
    *,
    time: Any = None,
    grid: str | int | None = None,
    value: Any = None,
    period: str | None = None,
    transpose: bool = False,
    dayfirst: bool | None = None,
    date_format: str | None = None,
    na_values: Any = None,
    repeats: str = "error",
    clock_change: str | None = None,
    decimal: str | None = None,
    sep: str | None = None,
    header: int | None = None,
    encoding: str | None = None,
    sheet: str | int | None = None,
) -> pd.DataFrame:
    """Read curves from a CSV, TSV, whitespace, gzip or xlsx file.

    The encoding, separator, decimal mark and header are found from the file, and its titles and
    notes are passed over. Rows with no values are dropped with a warning; other gaps stay NaN.

    Parameters
    ----------
    path : path or open file
    time : str, list of str or False, optional
        The time column, or several to join, or False if there is none. By default, the first
        that holds dates, is named as time, or counts the rows.
    grid : str, optional
        In a long table, the column of grid points.
    value : str or list of str, optional
        The column of values, or the columns to keep. By default, all the others.
    period : {"D", "W", "M", "Q", "Y"}, optional
        Fold a timestamped series into a curve for each day, week, month, quarter or year.
    transpose : bool, default=False
        Whether the file has one column per time.
    dayfirst : bool, optional
        Whether 01/02/2024 is in February. Needed only when no date in the file settles it.
    date_format : str, optional
        A `strptime` format, for a spelling that is not recognised.
    na_values : str, number or list, optional
        Codes for a missing value, besides the usual ones.
    repeats : {"error", "first", "last", "mean"}, default="error"
        What to do when a time appears twice.
    clock_change : {"align", "drop", "error"}, optional
        For days of 23 or 25 hours. ``"align"`` interpolates the skipped hour and averages the
        repeated one, taken as 01:00-02:00 where periods are only numbered. The default aligns,
        and warns.
    decimal : {".", ","}, optional
    sep : str, optional
        One character; a space means any run of spaces and tabs.
    header : int or False, optional
        The header's line, counted from 1, or False if there is none.
    encoding : str, optional
    sheet : str or int, optional
        A workbook's sheet, by name or by position from 0. By default, the first.

    Returns
    -------
    DataFrame
        One row per time, oldest first. Its ``columns`` can be passed to an estimator as `grid`.

    Examples
    --------
    >>> import io
    >>> text = "Date;3 Mo;10Y\\n14.01.2024;3,9;2,2\\n13.01.2024;3,8;2,1\\n"
    >>> read_curves(io.StringIO(text)).to_numpy().tolist()
    [[3.8, 2.1], [3.9, 2.2]]
    """
    check_option("period", period, (None, *reshape.PERIODS))
    check_option("repeats", repeats, reshape.REPEATS)
    check_option("clock_change", clock_change, clock.RULES)
    check_option("decimal", decimal, (None, ".", ","))
    check_option("dayfirst", dayfirst, (None, True, False))
    if header is not None and header is not False:
        check_integer("header", header, 1)
    if grid is not None and period is not None:
        raise ValueError("Pass grid= for a long table or period= for one series, not both.")

    cells = _read_cells(path, sep, encoding, sheet)
    notation = Notation(decimal, cells.separator, missing_codes(na_values))
    table = find_table(cells, notation, header, transpose)
    is_long = grid is not None or period is not None
    time_at, grid_at, value_at = _roles(table, notation, time, grid, value, is_long)
    values = columns.read_values(table, value_at, notation)
    times: pd.Index = pd.RangeIndex(len(values))
    if time_at:
        times = columns.read_times(
            table, time_at, dayfirst=dayfirst, date_format=date_format, wall_clock=bool(period)
        )
    lines = table.body.lines[:, 0]
    if not is_long:
        names = [table.names[at] or str(position) for position, at in enumerate(value_at)]
        records = pd.DataFrame(values, times, columns.as_labels(names))
        return _tidy(reshape.settle_repeats(records, lines, repeats))
    records = _long_records(table, times, values, grid_at, period)
    records, lines = clock.settle_clock_changes(records, lines, clock_change)
    return _tidy(reshape.pivot(reshape.settle_repeats(records, lines, repeats)))


def _read_cells(path: Source, sep: str | None, encoding: str | None, sheet: Any) -> Cells:
    sep = {r"\s+": WHITESPACE, r"\t": "\t"}.get(sep or "", sep)
    if sep is not None and (len(sep) != 1 or not sep.isascii() or sep in '"\r\n\0'):
        raise ValueError(f"sep must be one character, such as ';', or ' ' for spaces; got {sep!r}.")
    data = read_bytes(path)
    return read_sheet(data, sheet) if is_workbook(data) else split_text(decode(data, encoding), sep)


def _roles(
    table: Table, notation: Notation, time: Any, grid: Any, value: Any, is_long: bool
) -> tuple[list[int], list[int], list[int]]:
    """Return the positions of the time, grid and value columns."""
    grid_at = [] if grid is None else columns.find_columns(table, [grid], "grid")
    value_at = [] if value is None else columns.find_columns(table, value, "value")
    if time is None:
        time_at = columns.guess_time_columns(table, notation, grid_at + value_at)
    else:
        time_at = [] if time is False else columns.find_columns(table, time, "time")
    if is_long and not time_at:
        raise ValueError("No time column was found. Name it with time=.")
    value_at = value_at or [
        at
        for at in range(len(table.names))
        if at not in time_at + grid_at and not (at == 0 and columns.is_row_number(table, at))
    ]
    if not value_at:
        raise ValueError("The file has times but no column of values. Check it, or set sep=.")
    if is_long and len(value_at) > 1:
        choices = listing(repr(table.names[at]) for at in value_at)
        raise ValueError(f"Name the one column of values with value=. It could be {choices}.")
    return time_at, grid_at, value_at


def _long_records(
    table: Table, times: pd.Index, values: Array, grid_at: list[int], period: str | None
) -> pd.DataFrame:
    if period is not None:
        return reshape.fold(times, values, period)
    labels, name = table.body.text[:, grid_at[0]], table.names[grid_at[0]]
    if (blank := labels == "").any():
        line = table.body.lines[blank.argmax(), 0]
        raise ValueError(f"Line {line} has no grid point in column {name!r}. Mend or remove it.")
    return reshape.long_records(times, labels, values, name)


def _tidy(curves: pd.DataFrame) -> pd.DataFrame:
    curves = curves.sort_index()
    empty = curves.isna().all(axis=1).to_numpy()
    if empty.all():
        raise ValueError("Every value in the file is missing. Check value= and na_values=.")
    if empty.any():
        warn(
            f"Dropped {empty.sum():,} wholly empty {'row' if empty.sum() == 1 else 'rows'}, the "
            f"first at {label_text(curves.index[empty.argmax()])}."
        )
    return curves[~empty]
