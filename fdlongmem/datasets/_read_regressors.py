"""Reading columns of a file as regressors, with one row for each curve."""

import inspect
import re
from types import SimpleNamespace
from typing import Any

import numpy as np
import pandas as pd

from .._messages.advice import InputError
from .._messages.warnings import collect_warnings
from .._numerics import Array
from ._read_curves import _table_of, _times, read_curves
from ._tables import reshape
from ._tables.numbers import MISSING
from ._tables.records import NUMBER, TEXT, kinds_of
from ._tables.roles import choose_rows, find_roles
from ._tables.source import opened
from ._tables.table import Table
from ._tables.values import read_values

NO_LEVEL = "none"
LIKE_A_NUMBER = re.compile(r"[^\w\s]{0,3} ?\d[\d.,]*(?![\w/:]|-\d)")
TRUTHS = {"true": True, "false": False}


def read_regressors(path: Any, columns: list[str] | None, **given: Any) -> pd.DataFrame:
    """Read the columns, or all but the time. The other arguments are those of `read_curves`.

    Where a curve has several records, a number is their mean. A category is the level that is
    rarest in the file, since a holiday may be named only in its first hour.
    """
    defaults = {
        name: one.default for name, one in inspect.signature(read_curves).parameters.items()
    }
    options: dict[str, Any] = (
        defaults | given | {"where": given.get("where") or {}, "grid_name": None}
    )
    with collect_warnings():  # which are about the curves
        table, spent = choose_rows(_table_of(opened(path), options), options["where"])
        roles = find_roles(table, options["time"], options["grid"], columns, None, spent)
        if not (roles.time or columns):
            raise InputError("The file of regressors has no column of times. Give it one.")
        times = _times(table, roles, SimpleNamespace(**options))
    if options["period"] is not None:
        times = _periods(times, options["period"])
    found = {table.names[at] or f"x{at}": _by_time(table, at, times) for at in roles.values}
    return pd.DataFrame(found)


def _periods(times: pd.Index, period: str) -> pd.Index:
    try:
        return reshape.fold(times, period).get_level_values(0)
    except InputError:  # that there is one record for each period already
        return times


def _by_time(table: Table, at: int, times: pd.Index) -> pd.Series:
    texts = pd.Series(table.text(at), times)
    if _holds_numbers(table, at):
        return pd.Series(read_values(table, [at])[:, 0], times).groupby(level=0).mean()
    if texts.str.lower().isin(TRUTHS).all():
        return texts.str.lower().map(TRUTHS).groupby(level=0).any()
    texts = texts.mask(texts.str.lower().isin([*MISSING, ""]), NO_LEVEL)
    counts: Array = texts.map(texts.value_counts()).to_numpy()
    return texts.iloc[np.argsort(counts, kind="stable")].groupby(level=0).first()


def _holds_numbers(table: Table, at: int) -> bool:
    """Say whether most cells are numbers, or are meant as such, as "(1.5)" and "12 mm" are."""
    texts = table.factorized(at)[1][:500]
    kinds = kinds_of(texts, table.notation)
    is_meant = np.array([bool(LIKE_A_NUMBER.match(text)) for text in texts])
    return np.sum((kinds == NUMBER) | is_meant) > np.sum((kinds == TEXT) & ~is_meant)
