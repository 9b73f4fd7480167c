"""Giving results the shape and labels of the curves they came from."""

from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd

from .._numerics import Array


class Labels(NamedTuple):
    is_scalar: bool
    rows: pd.Index | None = None
    columns: Any = None  # a DataFrame's columns, or a Series' name

    @classmethod
    def of(cls, X: Any) -> Self:
        if isinstance(X, pd.DataFrame):
            return cls(False, X.index, X.columns)
        return (
            cls(True, X.index, X.name) if isinstance(X, pd.Series) else cls(np.asarray(X).ndim == 1)
        )

    def shaped(self, curves: Array) -> Array:
        return curves[:, 0] if self.is_scalar else curves

    def attach(self, curves: Array) -> Any:
        if self.rows is None:
            return self.shaped(curves)
        if self.is_scalar:
            return pd.Series(curves[:, 0], self.rows, name=self.columns)
        return pd.DataFrame(curves, self.rows, self.columns)

    def following(self, count: int) -> Self:
        """Return the labels of the next rows: times if these are regular, else steps ahead."""
        if self.rows is None:
            return self
        times = _continue(self.rows, count)
        if times is None:
            return self._replace(rows=pd.RangeIndex(1, count + 1, name="horizon"))
        return self._replace(rows=times.rename(self.rows.name))


def _continue(times: pd.Index, count: int) -> pd.Index | None:
    if isinstance(times, pd.DatetimeIndex | pd.TimedeltaIndex):
        step = times.freq or type(times)(times, freq="infer").freq
        span = pd.date_range if isinstance(times, pd.DatetimeIndex) else pd.timedelta_range
        return None if step is None else span(times[-1], periods=count + 1, freq=step)[1:]
    is_period = isinstance(times, pd.PeriodIndex)
    if not is_period and times.dtype.kind not in "iuf":
        return None
    values = times.asi8 if is_period else times.to_numpy()
    steps = np.diff(values)
    if np.ptp(steps) > 0.02 * steps[0]:  # fractional years are often rounded
        return None
    step = steps.mean() if values.dtype.kind == "f" else steps[0]
    future = values[-1] + step * np.arange(1, count + 1)
    return pd.PeriodIndex.from_ordinals(future, freq=times.freq) if is_period else pd.Index(future)
