"""Choosing a span of times, a coarser frequency and a range of ages."""

from typing import Any

import numpy as np
import pandas as pd

from .._labels.grid import grid_positions
from .._labels.timeline import as_times
from .._validation.axes import label_text


def between(curves: pd.DataFrame, start: Any, end: Any) -> pd.DataFrame:
    """Keep the rows from `start` to `end`. A year or a month includes all of its days."""
    if start is None and end is None:
        return curves
    times, first, last = as_times(curves.index), *map(label_text, curves.index[[0, -1]])
    kept = np.ones(len(curves), bool)
    if start is not None:
        kept &= times >= _limits(start, times, first)[0]
    if end is not None:
        kept &= times <= _limits(end, times, first)[1]
    if not kept.any():
        raise ValueError(f"No rows are in that span; they run from {first} to {last}.")
    return curves[kept]


def last_of_each(curves: pd.DataFrame, period: str | None) -> pd.DataFrame:
    if period is None:
        return curves
    times = as_times(curves.index)
    if not isinstance(times, pd.DatetimeIndex):
        raise ValueError("--every needs rows with dates. Leave it out, or name them with --time.")
    return curves[~times.to_period(period).duplicated(keep="last")]


def with_ages(curves: pd.DataFrame, least: int | None, below: int | None) -> pd.DataFrame:
    if least is None and below is None:
        return curves
    ages = grid_positions(curves.columns)
    kept = (ages >= (least or 0)) & (ages < (np.inf if below is None else below))
    if not kept.any():
        raise ValueError(
            f"No ages are in that range; they run from {ages.min():g} to {ages.max():g}."
        )
    return curves.loc[:, kept]


def _limits(text: Any, times: Any, example: str) -> tuple[Any, Any]:
    try:
        if not isinstance(times, pd.DatetimeIndex):
            return float(text), float(text) + (1 - 1e-9) * str(text).isdecimal()
        if str(text)[:4].isdecimal():  # a date that starts with its year has one reading
            period = pd.Period(str(text))
            return period.start_time, period.end_time
    except ValueError:
        pass
    raise ValueError(f"{text!r} is not a time like the rows'. Write it as in {example}.")
