"""Other libraries' tables as pandas tables, with their labels."""

from typing import Any

import numpy as np
import pandas as pd

from .timeline import as_times
from .times import is_time_name, looks_like_date

YEARS = (1500, 2200)


def as_table(X: Any) -> Any:
    """Return polars, Arrow, xarray and scikit-fda data as pandas, and anything else as it is."""
    if isinstance(X, np.ndarray | pd.DataFrame | pd.Series | list | tuple):
        return X
    if hasattr(X, "data_matrix") and hasattr(X, "grid_points"):
        return _from_grid(X)
    if hasattr(X, "dims") and hasattr(X, "coords"):
        return _from_xarray(X)
    if type(X).__module__.startswith("skfda"):
        raise ValueError("X is not held on a grid. Pass X.to_grid().")
    return _from_columns(X)


def refuse_ragged(X: Any) -> None:
    holds_objects = getattr(X, "ndim", 0) == 1 and getattr(X, "dtype", None) == np.dtype(object)
    rows = X if holds_objects or isinstance(X, list | tuple) else []
    lengths = [len(row) if pd.api.types.is_list_like(row) else 1 for row in rows]
    if len(set(lengths)) > 1:
        at = next(at for at, length in enumerate(lengths) if length != lengths[0])
        raise ValueError(
            f"The curves have different lengths: row 0 has {lengths[0]} points, and row {at} has "
            f"{lengths[at]}. Put them on one grid, with NaN for the gaps, and use CurveImputer."
        )


def _from_grid(X: Any) -> pd.DataFrame:
    if len(X.grid_points) != 1 or X.data_matrix.shape[-1] != 1:
        raise ValueError(
            "X holds surfaces or vectors. Pass curves with one argument and one value."
        )
    return pd.DataFrame(X.data_matrix[..., 0], columns=X.grid_points[0])


def _from_xarray(X: Any) -> Any:
    if hasattr(X, "data_vars"):
        if len(X.data_vars) != 1:
            raise ValueError(f"X has the variables {list(X.data_vars)}. Pass one, as X[name].")
        X = X[next(iter(X.data_vars))]
    X = X.squeeze(drop=True) if X.ndim > 2 else X
    if X.ndim not in (1, 2):
        raise ValueError(f"X has the dimensions {X.dims}. Select until a time and a grid are left.")

    def timeliness(name: Any) -> tuple[bool, bool, bool]:
        word = str(name).lower()
        is_dated = X[name].dtype.kind == "M" or looks_like_date(str(X[name].to_numpy()[0]))
        return is_dated, word in ("time", "year"), is_time_name(word)

    return X.transpose(max(X.dims, key=timeliness), ...).to_pandas()


def _from_columns(X: Any) -> Any:
    """Convert a table that has no index; its column of times, if it has one, becomes that."""
    import narwhals as nw  # which is slow to import, and seldom needed

    is_arrow = type(X).__module__.startswith("pyarrow")
    if is_arrow and getattr(getattr(X, "schema", None), "pandas_metadata", None):  # from pandas
        frame = X.to_pandas()
        is_counter = frame.index.dtype.kind in "iu" and frame.index.name is None
        has_times = not is_counter or (
            len(frame) and frame.index.min() >= YEARS[0] and frame.index.is_unique
        )
        return (
            frame
            if has_times and not _time_column(frame, [_holds_dates])
            else _timed(frame.reset_index(drop=True))
        )
    table = nw.from_native(X, pass_through=True, allow_series=True)
    if isinstance(table, nw.LazyFrame):
        table = table.collect()
    if isinstance(table, nw.Series):
        return _series(nw, table).rename(table.name or None)
    if not isinstance(table, nw.DataFrame):
        return X
    frame = pd.DataFrame({name: _series(nw, table[name]) for name in table.columns})
    timed = _timed(frame)
    return timed.loc[:, ~timed.columns.astype(str).str.startswith("__index_level_")]


def _timed(frame: pd.DataFrame) -> pd.DataFrame:
    names = _time_column(frame, [_holds_dates, _counts_time])
    return frame.set_index(names[0]) if names else frame


def _time_column(frame: pd.DataFrame, tests: list[Any]) -> list[Any]:
    if frame.shape[1] < 2 or not len(frame):
        return []
    return [name for is_time in tests for name, column in frame.items() if is_time(column)][:1]


def _series(nw: Any, column: Any) -> pd.Series:
    if column.dtype.is_numeric():
        is_whole = column.dtype.is_integer() and not column.null_count()
        return pd.Series((column if is_whole else column.cast(nw.Float64)).to_numpy())
    if column.dtype == nw.Date:
        return pd.Series(pd.to_datetime(column.to_list()))
    return pd.Series(column.to_list())


def _holds_dates(column: pd.Series) -> bool:
    return column.dtype.kind in "mM" or looks_like_date(str(column.iloc[0]))


def _counts_time(column: pd.Series) -> bool:
    name = str(column.name)
    is_named = is_time_name(name) or name == "__index_level_0__"  # as Arrow keeps pandas' index
    times = as_times(pd.Index(column)) if is_named else None
    if times is None:
        return False
    are_years = times.dtype.kind == "i" and times.min() >= YEARS[0] and times.max() <= YEARS[1]
    return are_years or times.is_monotonic_increasing or times.is_monotonic_decreasing
