"""Parquet and Stata files, whose columns come named and typed."""

import io
from typing import Any

import numpy as np
import pandas as pd

from ..._messages.advice import InputError
from ..._messages.extras import import_extra
from ..._numerics import Array
from .cells import check_extent, trimmed
from .numbers import Notation
from .source import check_size
from .table import Table, by_row

STATA_ROWS = 500  # read at a time, so that the limit is met before the memory is spent


def read_typed(data: bytes, kind: str, notation: Notation) -> Table:
    try:
        frame = _read_parquet(data) if kind == "parquet" else _read_stata(data)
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
    return Table(names, list(map(_column, columns)), lines, True, notation)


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
    return parquet.ParquetFile(io.BytesIO(data), read_dictionary=texts).read().to_pandas()


def _read_stata(data: bytes) -> pd.DataFrame:
    parts: list[Any] = []
    with pd.read_stata(io.BytesIO(data), chunksize=STATA_ROWS, order_categoricals=False) as reader:
        for part in reader:
            parts.append(part)
            check_extent(part.index[-1] + 1, part.shape[1])
    return pd.concat(parts) if parts else pd.DataFrame()


def _column(values: pd.Series) -> Array:
    if values.dtype.kind in "iuf":
        return values.to_numpy(float, na_value=np.nan)
    try:
        codes, distinct = pd.factorize(values)
    except TypeError:  # lists, which are then named as cells that are not numbers
        codes, distinct = pd.factorize(values.map(str))
    return trimmed(np.array([*distinct.astype(str), ""], dtype=object))[codes]
