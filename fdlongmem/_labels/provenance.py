"""Where a table came from and what it measures, kept in its ``attrs`` for figures and reports."""

import os
from typing import Any

import numpy as np
import pandas as pd

_KEY = "fdlongmem"


def with_provenance(table: Any, source: str, quantity: str = "", **facts: Any) -> Any:
    """Record the source, the quantity, and facts such as the ``population``."""
    record = {"source": source, "quantity": quantity, "range": quantity and _range(table)}
    table.attrs[_KEY] = facts_of(table) | facts | record
    return table


def facts_of(X: Any) -> dict[str, Any]:
    return {
        key: fact for key, fact in _record(X).items() if key not in ("source", "quantity", "range")
    }


def file_name(source: Any) -> str:
    name = source if isinstance(source, str | os.PathLike) else getattr(source, "name", "")
    return os.path.basename(name) if isinstance(name, str | os.PathLike) else ""


def source_of(X: Any) -> str:
    return _record(X).get("source", "")


def quantity_of(X: Any) -> str:
    """Return what X measures. pandas keeps attrs through arithmetic, so the values are checked."""
    record = _record(X)
    if record.get("quantity"):
        (low, high), (least, most) = record["range"], _range(X)
        if low <= least and most <= high:
            return record["quantity"]
    return "value"


def _record(X: Any) -> dict[str, Any]:
    return X.attrs.get(_KEY, {}) if isinstance(X, pd.DataFrame | pd.Series) else {}


def _range(table: Any) -> list[float]:
    values = table.to_numpy(float, na_value=np.nan)
    return [float(np.fmin.reduce(values, axis=None)), float(np.fmax.reduce(values, axis=None))]
