"""A forecast in the forms that users ask for: curves, bands, a table and paths."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._labels.frames import Labels
from .._labels.paths import Paths
from .._labels.provenance import with_provenance
from .._labels.years import tells_years, years_of
from .._numerics import Array
from ..memory._intervals import limit_names
from ._bounds import UNBOUNDED, Bounds


class Forecast(NamedTuple):
    centre: Array  # (horizon, points)
    labels: Labels
    columns: Any  # of the table that was fitted, if it had any
    quantity: str
    facts: dict[str, Any] | None
    past: pd.Index | None  # the labels of the rows that were fitted
    bounds: Bounds = UNBOUNDED

    def labelled(self, offsets: Array | float = 0.0) -> Any:
        curves = self.labels.attach(np.clip(self.centre + offsets, *self.bounds))
        if self.quantity != "value" or self.facts:
            with_provenance(curves, "a forecast", self.quantity, **(self.facts or {}))
        return curves

    def band(self, reaches: Array) -> tuple[Any, Any]:
        return self.labelled(-reaches[0]), self.labelled(reaches[1])

    def table(self, levels: list[float], reaches: Array) -> pd.DataFrame:
        centre, rows = self.centre, self.labels.rows
        columns = {"forecast": centre}
        for level, (below, above) in zip(levels, reaches, strict=True):
            columns |= zip(limit_names(level), [centre - below, centre + above], strict=True)
        times = pd.RangeIndex(1, len(centre) + 1, name="horizon") if rows is None else rows
        points = pd.RangeIndex(centre.shape[1]) if self.columns is None else self.columns
        names = [times.name or "time", points.name or "point"]
        index = pd.MultiIndex.from_product([times, points.to_flat_index()], names=names)
        return pd.DataFrame({name: values.ravel() for name, values in columns.items()}, index).clip(
            *self.bounds
        )

    def paths(self, n_paths: int, blocks: Iterable[tuple[slice, Array]]) -> Array:
        paths = np.tile(self.centre, (n_paths, 1, 1))
        for block, errors in blocks:
            paths[:, :, block] += errors.transpose(1, 2, 0)
        np.clip(paths, *self.bounds, out=paths)
        if not isinstance(self.columns, pd.Index):
            return paths
        described = paths.view(Paths)  # so that a life table knows its ages, and rates from chances
        described.columns, described.years = self.columns, self._years()
        described.quantity, described.facts = self.quantity, self.facts or {}
        return described

    def _years(self) -> Array | None:
        """Return the steps' times in years. Where they have no labels, the past gives the pace."""
        horizon, rows = len(self.centre), self.labels.rows
        if rows is None or self.past is None or tells_years(rows):
            return years_of(rows, horizon)
        past = years_of(self.past, len(self.past))
        return None if past is None else np.median(np.diff(past)) * np.arange(horizon)
