"""A table with a column for each time, beside one or more columns of keys."""

from typing import Any

import numpy as np
import pandas as pd

from ..._labels.grid import gives_grid, grid_positions
from ..._labels.times import is_grid_name, is_time_label
from ..._messages.advice import InputError
from ..._numerics import Array
from .cells import Cells
from .header import aligned, months_under_years
from .layout import find_layout, without_comments
from .numbers import Notation
from .records import MISSING, NUMBER
from .roles import choose_rows
from .table import Table, by_row, plain_name


def runs_across(names: list[str]) -> bool:
    """Say whether most names are times. Years must be distinct and in order, unlike values."""
    times = [name for name in names if is_time_label(name)]
    is_ordered = not all(map(str.isdecimal, times)) or times in (sorted(times), sorted(times)[::-1])
    return len(set(times)) >= max(len(names) / 2, 3) and is_ordered


def turned(cells: Cells, notation: Notation, header: Any, options: dict[str, Any]) -> Table:
    """Return the table with a row for each time. The `options` that named keys are used up."""
    cells = _without_titles(*without_comments(cells, notation, header))
    is_time = np.array([is_time_label(name) for name in cells.text[0]])
    if is_time.sum() >= 2 and not is_time[0] and len(cells.text) > 1:
        cells = _with_one_key(cells, is_time, notation, options)
    if is_time.sum() >= 2 and options["time"] is None and is_grid_name(cells.text[0, 0]):
        cells = cells.take(np.arange(len(cells.text)))  # a copy, whose corner names the grid
        options["grid_name"], cells.text[0, 0] = cells.text[0, 0], ""
    flipped = cells.transposed()
    return find_layout(flipped, notation, False if header is False else None).table(notation)


def key_columns(cells: Cells, notation: Notation, header: Any) -> Table:
    cells = _without_titles(*without_comments(cells, notation, header))
    n_keys = max(int(np.argmax([is_time_label(name) for name in cells.text[0]])), 1)
    return _keys(cells.take(slice(None), slice(n_keys)), notation)


def _without_titles(cells: Cells, kinds: Array) -> Cells:
    """Crop the cells to the row of times and the rows of values."""
    counts = ((kinds >= NUMBER) | (kinds == MISSING)).sum(axis=1)
    is_full, two_rows = counts >= counts.max() / 2, months_under_years(cells.text)
    first = two_rows[0] if two_rows else is_full.argmax()
    last = np.flatnonzero((kinds[:, 1:] >= NUMBER).any(axis=1) | is_full)[-1]
    cropped = cells.take(np.arange(first, max(first, last) + 1))
    times = two_rows[1] if two_rows else cropped.text[0].tolist()
    if len(cropped.text) > 1:
        cropped.text[0] = aligned(times, cropped.take(slice(1, None)))
    return cropped.take(slice(None), (cropped.text != "").any(axis=0))


def _with_one_key(
    cells: Cells, is_time: Array, notation: Notation, options: dict[str, Any]
) -> Cells:
    """Choose rows by their keys, and label each by the one key that still varies."""
    keys = _keys(cells.take(slice(None), slice(int(is_time.argmax()))), notation)
    names = list(map(plain_name, keys.names))
    where = {name: one for name, one in options["where"].items() if plain_name(name) in names}
    chosen = choose_rows(keys, where)[0]
    varying = [at for at in range(len(names)) if len(set(chosen.text(at))) > 1]
    is_plain = len(names) < 2 or (is_time.argmax() == 1 and (options["value"] or len(varying) < 2))
    if is_plain and not where:
        return cells
    options["where"] = {name: one for name, one in options["where"].items() if name not in where}
    if plain_name(options["grid"]) in names:
        grid, options["grid"] = names.index(plain_name(options["grid"])), None
    else:
        grid = max(varying or [0], key=lambda at: _grid_likeness(chosen, at))
    labels = chosen.text(grid)
    if len(set(labels)) < len(labels):
        _refuse_repeats(chosen, grid, varying, where)
    order = np.argsort(grid_positions(labels), kind="stable") if gives_grid(labels) else slice(None)
    rows = np.append(0, 1 + np.flatnonzero(np.isin(keys.lines[:, 0], chosen.lines[:, 0]))[order])
    kept = cells.take(rows, np.append(0, np.flatnonzero(is_time)))
    kept.text[:, 0], options["grid_name"] = ["", *labels[order]], keys.names[grid]
    return kept


def _keys(cells: Cells, notation: Notation) -> Table:
    """Return the key columns, with a joined one such as 'unit,sex,age,geo\\time' in its parts."""
    names: list[str] = []
    columns: list[Array] = []
    for name, *column in cells.text.T:
        parts, split = name.partition("\\")[0].split(","), [cell.split(",") for cell in column]
        is_joined = len(parts) > 1 and {len(one) for one in split} == {len(parts)}
        names += parts if is_joined else [name]
        columns += list(np.array(split if is_joined else [[cell] for cell in column], object).T)
    return Table(names, columns, by_row(cells.lines[1:, :1].ravel(), names), True, notation)


def _grid_likeness(keys: Table, at: int) -> tuple[bool, ...]:
    labels, name = pd.unique(keys.text(at)), keys.names[at]
    is_code = name.lower().endswith(("code", "id"))
    return is_grid_name(name), len(labels) == len(keys), not is_code, gives_grid(labels)


def _refuse_repeats(keys: Table, grid: int, varying: list[int], where: dict[Any, Any]) -> None:
    """Advise the fewest keys, names before codes, whose first values leave one row a point."""
    rest, advised = keys, dict(where)
    for at in sorted(set(varying) - {grid}, key=lambda at: (gives_grid(keys.text(at)), at)):
        if len(set(rest.text(grid))) < len(rest) and len(set(rest.text(at))) > 1:
            advised[keys.label(at)] = rest.text(at)[0]
            rest = rest.take(rest.text(at) == rest.text(at)[0])
    cause = f"Several rows have the same {keys.names[grid]!r}, so the table holds several series."
    if advised == where:
        raise InputError(f"{cause} No key tells them apart: remove the repeated rows.")
    raise InputError(f"{cause} Choose one, as with ", {"where": advised}, ".")
