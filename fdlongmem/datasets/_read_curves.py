"""Reading curves from a delimited file, a workbook, Parquet or Stata."""

from dataclasses import replace
from functools import partial
from types import SimpleNamespace
from typing import Any

import numpy as np
import pandas as pd

from .._labels.provenance import with_provenance
from .._labels.times import is_time_label
from .._messages.advice import InputError
from .._messages.text import listing
from .._messages.warnings import warn
from .._numerics import Array
from .._validation.axes import are_times, label_text, warn_if_transposed, warn_of_a_new_step
from .._validation.settings import as_list, check_integer, check_option
from .._validation.suspects import warn_of_labels
from ._tables import clock_change as clock, reshape, zones
from ._tables.cells import WHITESPACE, Cells
from ._tables.checked_advice import with_advice_checked
from ._tables.numbers import Notation, missing_codes
from ._tables.opening import open_cells, open_table
from ._tables.repeats import REPEATS, refuse_explained_repeats, settle_repeats
from ._tables.roles import Roles, choose_rows, find_roles
from ._tables.sideways import key_columns, runs_across, turned
from ._tables.source import Opened, Source, opened
from ._tables.table import Table, texts_of
from ._tables.time_column import has_offsets, read_times
from ._tables.values import as_labels, blank_out_codes, read_values

STRETCHES = 5


def read_curves(
    path: Source,
    *,
    time: Any = None,
    grid: Any = None,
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
    where: dict[Any, Any] | None = None,
    skip: Any = None,
    tz: str | None = None,
    keep_codes: bool = False,
) -> pd.DataFrame:
    """Read curves from delimited text, Excel, Parquet or Stata, perhaps in a gzip or zip file.

    The encoding, separator, decimal mark and header are found from the file, and its titles and
    notes are passed over. Rows with no values are dropped with a warning; other gaps stay NaN.
    A file that needs an argument raises an `InputError`, whose ``remedies`` give it.

    Parameters
    ----------
    path : path or open file
    time : str, list of str or False, optional
        The time column, or several to join, or False if there is none. By default, the first
        that behaves like time: it holds dates, is named as time, or counts the rows.
    grid : str or list of str, optional
        In a long table, the column of grid points, or several columns for a surface.
    value : str or list of str, optional
        The column of values, or the columns to keep. By default, all the others.
    period : {"D", "W", "M", "Q", "Y"}, optional
        Fold a timestamped series into a curve for each day, week, month, quarter or year. As in
        pandas, ``"Y-SEP"`` ends each year with September, and ``"W-SAT"`` each week with Saturday.
        ``"Y-W39"`` ends each year with week 39.
    transpose : bool, default=False
        Whether the file has one column per time. `where` then chooses among its rows, by the key
        columns beside the times, and `grid` may name the key that gives the curves' points.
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
        A workbook's sheet, by name or by position from 0. By default, the first with a table.
    where : dict, optional
        Keep the rows with these values, or lists of them, such as ``{"Country": "SWE"}``.
    skip : str or list of str, optional
        Columns to leave out.
    tz : str, optional
        The time zone to move timestamps to, such as ``"America/New_York"``. Those with no offset
        are taken as UTC.
    keep_codes : bool, default=False
        Whether to keep a number such as -999, repeated far outside the others, which is otherwise
        a gap.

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
    reshape.check_period(period)
    check_option("repeats", repeats, REPEATS)
    check_option("clock_change", clock_change, clock.RULES)
    check_option("decimal", decimal, (None, ".", ","))
    check_option("dayfirst", dayfirst, (None, True, False))
    if header is not None and header is not False:
        check_integer("header", header, 1)
    if grid is not None and period is not None:
        raise InputError(
            "Pass ",
            {"grid": ...},
            " for a long table or ",
            {"period": ...},
            " for one series, not both.",
        )
    if where is not None and not isinstance(where, dict):
        raise InputError(f"where must be a dict, such as {{'Country': 'SWE'}}; got {where!r}.")
    options = {name: given for name, given in locals().items() if name != "path"}
    file = opened(path)
    try:
        return _read(file, options)
    except InputError as error:
        raise with_advice_checked(error, options, partial(_read, file)) from None


def keys_of(file: Opened, options: dict[str, Any]) -> Table:
    """Return the columns by which rows can be chosen: all, unless time runs across the table."""
    if not options["transpose"]:
        return _table_of(file, options)
    cells, notation, _ = _cells_of(file, options)
    return key_columns(cells, notation, options["header"])


def _table_of(file: Opened, options: dict[str, Any]) -> Table:
    """Return the file's table with a row for each record. Transposing uses up some `options`."""
    if options["transpose"]:
        cells, notation, first_day = _cells_of(file, options)
        return replace(turned(cells, notation, options["header"], options), first_day=first_day)
    labels = (*as_list(options["time"]), *as_list(options["grid"]), *options["where"])
    settings = _notation(options), options["header"], options["encoding"], options["sheet"], labels
    return file.once(settings, lambda: open_table(file, *settings))


def _cells_of(file: Opened, options: dict[str, Any]) -> tuple[Cells, Notation, str | None]:
    settings = _notation(options), options["encoding"], options["sheet"]
    cells, first_day = file.once(settings, lambda: open_cells(file, *settings))
    return cells, settings[0]._replace(separator=cells.separator), first_day


def _notation(options: dict[str, Any]) -> Notation:
    separator = _check_separator(options["sep"])
    return Notation(options["decimal"], separator, missing_codes(options["na_values"]))


def _read(file: Opened, options: dict[str, Any]) -> pd.DataFrame:
    options = options | {"where": options["where"] or {}, "grid_name": None}
    table = _table_of(file, options)
    top = table.names if table.has_header else [texts_of(one[:1])[0] for one in table.columns]
    is_sideways = not options["transpose"] and runs_across(top)
    sideways = InputError("Time runs across the columns: pass ", {"transpose": True}, ".")
    try:
        curves, quantity = _curves_of(table, SimpleNamespace(**options))
    except InputError as error:
        raise sideways if is_sideways else error from None
    if is_sideways and not are_times(curves.index):
        if not all(is_time_label(str(name)) for name in curves.columns):  # a key among the values
            raise sideways
        warn_if_transposed(curves)
    curves = _tidy(curves)
    if options["grid_name"]:
        curves = curves.rename_axis(columns=options["grid_name"])
    return with_provenance(curves, file.name, quantity)


def _curves_of(table: Table, asked: SimpleNamespace) -> tuple[pd.DataFrame, str]:
    table, chosen_by = choose_rows(table, asked.where)
    roles = find_roles(table, asked.time, asked.grid, asked.value, asked.skip, chosen_by)
    keys = _keys(table, roles, _times(table, roles, asked), asked.period)
    if asked.repeats == "error":
        refuse_explained_repeats(table, keys, roles)
    values, lines = _values(table, roles, keys, asked.keep_codes), table.lines[:, 0]
    if keys.nlevels == 1:
        names = [table.names[at] or str(position) for position, at in enumerate(roles.values)]
        _refuse_blocks([table.names[at] for at in roles.time], names)
        if not roles.time:
            warn_of_labels(values, names)
        records = pd.DataFrame(values, keys, as_labels(names, table.notation), copy=False)
        curves = settle_repeats(records, lines, asked.repeats)
    else:
        records, lines = clock.settle_clock_changes(
            pd.DataFrame(values, keys), lines, asked.clock_change
        )
        curves = reshape.pivot(settle_repeats(records, lines, asked.repeats))
    return curves, table.names[roles.values[0]] if len(roles.values) == 1 else ""


def _refuse_blocks(of_time: list[str], names: list[str]) -> None:
    if set(of_time) & set(names):
        every = pd.Index([*of_time, *names])
        raise InputError(
            f"The column names repeat ({listing(every[every.duplicated()].unique())}), as they do "
            "when a table is printed in blocks side by side. Put the blocks one under another, or "
            "choose columns by position with ",
            {"value": ...},
            ".",
        )


def _times(table: Table, roles: Roles, asked: SimpleNamespace) -> pd.Index:
    zone, period = None if asked.tz is None else zones.check_zone(asked.tz), asked.period
    if (asked.grid is not None or period is not None) and not roles.time:
        raise InputError("No time column was found. Name it with ", {"time": ...}, ".")
    times: pd.Index = pd.RangeIndex(len(table))
    if roles.time:
        spelling = {"dayfirst": asked.dayfirst, "date_format": asked.date_format}
        times = read_times(
            table, roles.time, bool(period), wall_clock=bool(period and not zone), **spelling
        )
    if zone:
        times = zones.in_zone(times, zone, has_offsets(table, roles.time))
    elif period == "D":
        zones.refuse_shifting_days(times)
    distinct = times.unique().sort_values()
    steps = np.diff(_instants(distinct).values)
    if period is None or not _keep_to_one_step(steps):  # folding makes holes into missing cells
        warn_of_a_new_step(distinct, steps)
    return times


def _keep_to_one_step(steps: Array) -> bool:
    """Say whether the shortest step is common throughout, so that the longer ones are holes."""
    if len(steps) < STRETCHES:
        return False
    return all(np.mean(part == steps.min()) > 0.2 for part in np.array_split(steps, STRETCHES))


def _check_separator(sep: str | None) -> str | None:
    sep = {r"\s+": WHITESPACE, r"\t": "\t"}.get(sep or "", sep)
    if sep is not None and (len(sep) != 1 or not sep.isascii() or sep in '"\r\n\0'):
        raise InputError(f"sep must be one character, such as ';', or ' ' for spaces; got {sep!r}.")
    return sep


def _keys(table: Table, roles: Roles, times: pd.Index, period: str | None) -> pd.Index:
    """Return each record's time, with its grid point if the table is long."""
    if period is not None:
        return reshape.fold(times, period)
    if not roles.grid:
        return times
    labels, names = [table.text(at) for at in roles.grid], [table.names[at] for at in roles.grid]
    for at, texts in zip(roles.grid, labels, strict=True):
        if (blank := texts == "").any():
            line, name = table.lines[blank.argmax(), 0], table.names[at]
            raise InputError(
                f"Line {line} has no grid point in column {name!r}. Mend or remove it."
            )
    return reshape.long_keys(times, labels, names, table.notation)


def _values(table: Table, roles: Roles, keys: pd.Index, keep_codes: bool) -> Array:
    if keys.nlevels > 1:
        roles.check_one_value(table)
    values = read_values(table, roles.values)
    if not keep_codes:
        blank_out_codes(values)
    return values


def _tidy(curves: pd.DataFrame) -> pd.DataFrame:
    curves = curves if curves.index.is_monotonic_increasing else curves.sort_index()
    empty = curves.isna().all(axis=1).to_numpy()
    if empty.all():
        raise InputError(
            "Every value in the file is missing. Check the download, and the columns chosen."
        )
    if empty.any():
        warn(
            f"Dropped {empty.sum():,} wholly empty {'row' if empty.sum() == 1 else 'rows'}, the "
            f"first at {label_text(curves.index[empty.argmax()])}."
        )
    return curves[~empty] if empty.any() else curves


def _instants(times: pd.Index) -> pd.Index:
    return times.tz_convert(None) if getattr(times, "tz", None) else times
