"""The rows from which a backtest forecasts."""

from typing import Any

import numpy as np

from .._labels.timeline import Timeline
from .._model.cleaning import FEWEST_TO_SEARCH
from .._validation.axes import label_text
from .._validation.gaps import MOST_MISSING, as_recorded
from .._validation.populations import Group
from .._validation.settings import as_list
from ..memory._base import MIN_CURVES

N_ORIGINS = 10


def origin_rows(group: Group, origins: Any, horizon: int, takes_all: bool) -> list[int]:
    """Return the origins' rows. Every population has enough rows up to each, and has not ended."""
    index, fewest = group.index, FEWEST_TO_SEARCH if len(group.rows) > 1 else MIN_CURVES
    starts = {name: _earliest(group, name, fewest) for name in group.rows}
    ends = {name: rows[-1] for name, rows in group.rows.items()}
    late, early = max(starts, key=starts.__getitem__), min(ends, key=ends.__getitem__)
    if ends[early] < starts[late]:
        raise ValueError(
            f"Population {early!r} ends in {label_text(index[ends[early]])}, before {late!r} has "
            f"{fewest} rows, so no origin serves both. Leave one of them out."
        )
    earliest, latest = starts[late], min(len(index) - 1 - horizon, ends[early])
    if latest < earliest:
        whose = "the table" if late is None else f"population {late!r}"
        raise ValueError(
            f"The horizon of {horizon} is too long: a backtest needs {fewest} rows up to an origin "
            f"and the horizon after it, and {whose} leaves only {len(index) - 1 - earliest} rows "
            "to forecast. Lower the horizon."
        )
    if origins is None:
        start = max(rows[0] for rows in group.rows.values())
        first = np.clip((start + len(index)) // 2, earliest, latest)
        count = latest - first + 1 if takes_all else N_ORIGINS
        return np.unique(np.linspace(first, latest, count).round().astype(int)).tolist()
    allowed = f"Choose origins from {label_text(index[earliest])} to {label_text(index[latest])}"
    rows = set()
    for origin in as_list(origins) or [None]:
        row = Timeline(index, len(index)).row_from(origin)
        if row is None or abs(row - round(row)) > 1e-6:
            raise ValueError(f"The origin {origin!r} is not the label of a row. {allowed}.")
        if row < earliest:
            raise ValueError(
                f"The origin {origin!r} has fewer than {fewest} rows up to it, or most of them are "
                f"missing. {allowed}."
            )
        if row > latest:
            cause = f"The origin {origin!r} has fewer than {horizon} rows after it"
            raise ValueError(f"{cause}. {allowed}, or lower the horizon.")
        rows.add(round(row))
    return sorted(rows)


def _earliest(group: Group, name: Any, fewest: int) -> int:
    """Return the first row from which a population always has enough observed rows."""
    seen = np.cumsum(~np.isnan(as_recorded(group.tables[name])).all(axis=1))
    is_short = (seen < fewest) | (seen < (1 - MOST_MISSING) * np.arange(1, len(seen) + 1))
    return int(group.rows[name][min(np.flatnonzero(is_short)[-1] + 1, len(seen) - 1)])
