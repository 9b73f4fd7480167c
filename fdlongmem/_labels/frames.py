"""Giving results the shape and labels of the curves they came from."""

from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd

from .._numerics import Array
from .containers import as_table
from .timeline import Timeline


class Labels(NamedTuple):
    is_scalar: bool
    rows: pd.Index | None = None
    columns: Any = None  # a DataFrame's columns, or a Series' name

    @classmethod
    def of(cls, X: Any) -> Self:
        X = as_table(X)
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

    def first(self, count: int) -> Self:
        return self if self.rows is None else self._replace(rows=self.rows[:count])

    def following(self, count: int, in_steps: bool = False) -> Self:
        """Return the labels of the next rows: times if these are regular, else steps ahead."""
        if self.rows is None:
            return self
        timeline = Timeline(self.rows, len(self.rows))
        times = None if in_steps or timeline.has_holes else timeline.following(count)
        steps = pd.RangeIndex(1, count + 1, name="horizon")
        return self._replace(rows=steps if times is None else times)
