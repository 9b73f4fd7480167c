"""Parquet and Stata files, whose columns come named and typed."""

import io
import re
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from ..._messages.advice import InputError
from ..._messages.extras import import_extra
from ..._messages.warnings import collect_warnings
from ..._numerics import Array
from .cells import check_extent, trimmed
from .numbers import Notation
from .source import check_size
from .table import Table, by_row
from .time_column import NO_DATES, STATA_EPOCH

_LEFT_JUSTIFIED = re.compile(rb"%-(t?[a-zA-Z][^\0]*)")  # a date format that pandas does not know
_NOT_DATES = re.compile(rb"%-?t[bg]")  # business calendars, and times with no unit
STATA_ROWS = 500  # read at a time, so that the limit is met before the memory is spent


def read_typed(data: bytes, kind: str, notation: Notation) -> Table:
    try:
        frame, words = (_read_parquet(data), {}) if kind == "parquet" else _read_stata(data)
    except (InputError, ImportError, MemoryError):
        raise
    except Exception as error:
        raise InputError(
            f"The {kind.title()} file cannot be read ({error}). Download it again, or save it as "
            "CSV."
        ) from None
    if frame.empty:
        raise InputError("The file has no rows of data. Check the download.")
    names, columns = list(map(str, frame.columns)), [column for _, column in frame.items()]
    if not frame.index.equals(pd.RangeIndex(len(frame))) or frame.index.name:
        names = [str(name or "") for name in frame.index.names] + names
        columns = [level for _, level in frame.index.to_frame().items()] + columns
    lines = by_row(np.arange(1, len(frame) + 1), names)
    labelled = {names.index(name): _column(column) for name, column in words.items()}
    first_day = STATA_EPOCH if kind == "stata" else None
    if kind == "stata" and _NOT_DATES.search(data, 0, _end_of_formats(data)):
        first_day = NO_DATES
    return Table(names, list(map(_column, columns)), lines, True, notation, first_day, labelled)


def _read_parquet(data: bytes) -> pd.DataFrame:
    parquet = import_extra("pyarrow.parquet", "parquet")
    about = parquet.read_metadata(io.BytesIO(data))
    groups = [about.row_group(at) for at in range(about.num_row_groups)]
    check_extent(about.num_rows, about.num_columns)
    check_size(sum(group.total_byte_size for group in groups))
    # A column of lists holds more values than it has rows.
    check_extent(sum(g.column(at).num_values for g in groups for at in range(g.num_columns)), 1)
    # As a dictionary, text that is stored once is not copied into every row.
    texts = [one.path for one in about.schema if one.physical_type == "BYTE_ARRAY"]
    return pd.read_parquet(io.BytesIO(data), engine="pyarrow", read_dictionary=texts)


def _end_of_formats(data: bytes) -> int:
    n_variables = int.from_bytes(data[4:6], "big" if data[1] == 1 else "little")
    return data.find(b"</formats>") if data.startswith(b"<") else 111 + 85 * n_variables


def _read_stata(data: bytes) -> tuple[pd.DataFrame, dict[str, pd.Series]]:
    """Return the stored numbers, and the columns that value labels put into words."""
    end = _end_of_formats(data)
    data = _LEFT_JUSTIFIED.sub(lambda found: b"%" + found[1] + b"\0", data[:end]) + data[end:]

    def read(as_words: bool, columns: list[str] | None = None) -> pd.DataFrame:
        parts: list[Any] = []
        options: Any = {"convert_categoricals": as_words, "order_categoricals": False}
        with pd.read_stata(
            io.BytesIO(data), chunksize=STATA_ROWS, columns=columns, **options
        ) as reader:
            for part in reader:
                parts.append(part)
                check_extent(part.index[-1] + 1, part.shape[1])
        return pd.concat(parts) if parts else pd.DataFrame()

    def in_words(columns: list[str]) -> dict[str, pd.Series]:
        with suppress(ValueError), collect_warnings():  # labels may cover only some values
            return dict(read(True, columns).items())
        if len(columns) == 1:  # its labels repeat
            return {}
        return in_words(columns[::2]) | in_words(columns[1::2])

    numbers = read(False)
    words = in_words(numbers.columns.tolist()) if len(numbers) else {}
    return numbers, {name: one for name, one in words.items() if one.dtype != numbers[name].dtype}


def _column(values: pd.Series) -> Array:
    if isinstance(values.dtype, pd.PeriodDtype):
        values = values.dt.start_time
    if values.dtype.kind in "iuf":
        return values.to_numpy(float, na_value=np.nan)
    try:
        codes, distinct = pd.factorize(values)
    except TypeError:  # lists, which are then named as cells that are not numbers
        codes, distinct = pd.factorize(values.map(str))
    return trimmed(np.array([*distinct.astype(str), ""], dtype=object))[codes]
