"""Which rows are wanted, and the part that each column plays."""

import re
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..._labels.times import is_grid_name
from ..._messages.advice import InputError
from ..._messages.text import listing, spelling
from ..._messages.warnings import warn
from ..._validation.settings import as_list
from .records import TEXT, kinds_of
from .table import Table, texts_of
from .time_column import guess_time_columns, is_row_number

SAMPLED_ROWS = 500
IDENTIFIER = re.compile(
    r"(^|[ _.])(id|no|code|cd|fips|number|notes?|station|site|lat\w*|lon\w*)$", re.I
)


class Roles(NamedTuple):
    """Positions of columns."""

    time: list[int]
    grid: list[int]
    named_values: list[int]
    others: list[int]  # with no part yet, and not left out

    @property
    def values(self) -> list[int]:
        return self.named_values or self.others

    def check_one_value(self, table: Table) -> None:
        if len(self.values) > 1:
            raise InputError(
                "Name the one column of values, as in ",
                {"value": likeliest_value(table, self.values)},
                f". It could be {listing(repr(table.label(at)) for at in self.values)}.",
            )


class OneOfAll(str):
    """A name whose column's other names are read too, so that choosing it loses no rows."""


def choose_rows(table: Table, where: dict[Any, Any]) -> tuple[Table, list[int]]:
    """Return the rows that match, and the columns that then hold only one value."""
    spent = []
    for name, wanted in where.items():
        (at,) = table.find([name], "where")
        codes, texts = table.factorized(at)
        matches = np.zeros(len(texts), bool)
        for one in map(str, as_list(wanted)):
            found = _matches(texts, one)
            if not found.any() and at in table.labelled:  # by the stored number
                found[codes[_matches(texts_of(table.columns[at]), one)]] = True
            if not found.any():
                held = listing(map(repr, texts))
                raise InputError(f"No row has {one!r} in column {name!r}, which holds {held}.")
            matches |= found
        if not matches.any():
            raise InputError({"where": ...}, f" lists nothing for {name!r}. Give it a value.")
        chosen = set(map(spelling, texts[matches]))
        others: Any = [] if isinstance(wanted, OneOfAll) else texts[~matches]
        if alike := [repr(text) for text in others if spelling(text) in chosen]:
            warn(
                f"Column {name!r} also holds {listing(alike)}, whose rows were left out. If they "
                "belong with those that you chose, list that spelling too."
            )
        table = table.take(np.flatnonzero(matches[codes]))
        spent += [at] * bool(matches.sum() == 1)
    return table, spent


def _matches(texts: Any, wanted: str) -> Any:
    """Match exactly if possible, else in any case, else as numbers."""
    lower = (text.lower() == wanted.strip().lower() for text in texts)
    if (found := texts == wanted).any() or (found := np.fromiter(lower, bool)).any():
        return found
    numbers = pd.to_numeric(pd.Series([*texts, wanted]), errors="coerce").to_numpy(float)
    with np.errstate(over="ignore"):  # a file may hold single precision
        single = float(np.float32(numbers[-1]))
    is_single = np.isclose(numbers[:-1], single, rtol=1e-14, atol=0)  # pandas 2 drops a digit
    return (numbers[:-1] == numbers[-1]) | is_single


def find_roles(
    table: Table, time: Any, grid: Any, value: Any, skip: Any, spent: list[int]
) -> Roles:
    grid_at = [] if grid is None else table.find(as_list(grid), "grid")
    value_at = [] if value is None else table.find(value, "value")
    left_out = spent + (table.find(skip, "skip") if as_list(skip) else [])
    if time is None:
        time_at = guess_time_columns(table, grid_at, value_at + left_out)
        _warn_if_grid_is_time(table, time_at)
    else:
        time_at = [] if time is False else table.find(time, "time")
    taken = {*time_at, *grid_at, *value_at, *left_out}
    others = [at for at in range(len(table.names)) if at not in taken]
    others = [at for at in others if not _is_label(table, at, time_at)] or others
    roles = Roles(
        time_at, grid_at, [at for at in value_at if at not in left_out[len(spent) :]], others
    )
    if not roles.values or (value_at and not roles.named_values):
        cause = "The file has no column of values left. Check the columns chosen, or set "
        raise InputError(cause, {"sep": ...}, ".")
    return roles


def _is_label(table: Table, at: int, time_at: list[int]) -> bool:
    """Say whether a column only labels the rows: a stored index, or one station's name or code."""
    name, column = table.names[at], table.columns[at]
    if (at == 0 or name.startswith("__")) and is_row_number(table, at, bool(time_at)):
        return True
    if IDENTIFIER.search(name):
        texts = table.text(at)
        return len(set(texts)) == 1 or any((texts == table.text(one)).all() for one in time_at)
    is_words = column.dtype == object and len(column) > 2 and column[0] == column[-1]
    return is_words and kinds_of(column[:1], table.notation)[0] == TEXT and len(set(column)) == 1


def likeliest_value(table: Table, positions: list[int]) -> str | int:
    """Return the first of the columns that holds many different numbers, and no identifiers."""
    sample = table.take(np.arange(min(len(table), SAMPLED_ROWS)))
    counts = [
        0 if holds_identifiers(sample, at) else _numbers(sample, at).nunique() for at in positions
    ]
    return table.label(positions[np.argmax(np.array(counts) >= max(counts) / 2)])


def holds_identifiers(table: Table, at: int) -> bool:
    """Say whether a column is named as a record's number, and gives each row its own whole one."""
    if not IDENTIFIER.search(table.names[at]) or table.names[at].lower() == "number":
        return False
    numbers = _numbers(table, at)
    return bool(numbers.is_unique and (numbers % 1 == 0).all())


def _numbers(table: Table, at: int) -> pd.Series:
    return pd.to_numeric(pd.Series(table.text(at)), errors="coerce")


def _warn_if_grid_is_time(table: Table, time_at: list[int]) -> None:
    if time_at and is_grid_name(name := table.names[time_at[0]]):
        warn(
            f"Column {name!r} was taken as the time, but is named like a grid. If time runs across "
            "the columns, pass ",
            *({"transpose": True}, "; if not, ", {"time": name}, "."),
        )
