"""Choosing a span of times, a coarser frequency and a range of ages."""

from typing import Any

import numpy as np
import pandas as pd

from .._labels.given_times import span_of
from .._labels.grid import grid_positions
from .._labels.timeline import as_times
from .._numerics import Array
from .._validation.axes import label_text


def between(curves: pd.DataFrame, start: Any, end: Any, **spelling: Any) -> pd.DataFrame:
    """Keep the rows from `start` to `end`. A year or a month includes all of its days."""
    return (
        curves
        if start is None and end is None
        else curves[check_span(curves.index, start, end, **spelling)]
    )


def is_in(index: pd.Index, start: Any, end: Any, **spelling: Any) -> Array:
    inside, times = np.ones(len(index), bool), as_times(index)
    if start is not None:
        inside &= times >= limits_of(start, index, **spelling)[0]
    if end is not None:
        inside &= times <= limits_of(end, index, **spelling)[1]
    return inside


def check_span(index: pd.Index, start: Any, end: Any, **spelling: Any) -> Array:
    if not (inside := is_in(index, start, end, **spelling)).any():
        first, last = map(label_text, index[[0, -1]])
        raise ValueError(f"No rows are in that span; they run from {first} to {last}.")
    return inside


def last_of_each(curves: pd.DataFrame, period: str | None) -> pd.DataFrame:
    if period is None:
        return curves
    times = as_times(curves.index)
    if not isinstance(times, pd.DatetimeIndex):
        raise ValueError("--every needs rows with dates. Leave it out, or name them with --time.")
    return curves[~times.tz_localize(None).to_period(period).duplicated(keep="last")]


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


def limits_of(text: Any, index: pd.Index, **spelling: Any) -> tuple[Any, Any]:
    times = as_times(index)
    if times is None or (span := span_of(text, times, **spelling)) is None:
        example = label_text(index[0])
        raise ValueError(f"{text!r} is not a time like the rows'. Write it as in {example}.")
    return span
