"""Every time and grid point of a forecast, for the page's script to show."""

from importlib import resources
from typing import Any

import numpy as np

from .._numerics import Array
from .._validation.axes import label_text
from ..plot._forecasts import FEWEST_SHOWN, HISTORY_PER_STEP

DIGITS = 6
MOST_PAST_VALUES = 60_000


def lookup_script() -> str:
    return (resources.files(__package__) / "templates" / "lookup.js").read_text("utf-8")


def lookup_data(outlook: Any) -> dict[str, Any]:
    first = next(iter(outlook.rates.values()))
    future, width = first.table.index.unique(0), first.history.shape[1]
    affordable = MOST_PAST_VALUES // (width * len(outlook.rates))
    past = first.history.index[
        -max(min(HISTORY_PER_STEP * len(future), affordable), FEWEST_SHOWN) :
    ]
    populations = [
        {
            "name": "" if name is None else str(name),
            "series": [
                series
                for one in [*outlook.life.get(name, []), fan]
                for series in _series(one, past)
            ],
        }
        for name, fan in outlook.rates.items()
    ]
    lowers = [name for name in first.table.columns if name.startswith("lower_")]
    is_in_steps = future.name == "horizon"
    return {
        "past": list(map(label_text, past)),
        "future": [f"step {one}" if is_in_steps else label_text(one) for one in future],
        "columns": first.table.columns.tolist(),
        "levels": [f"{name.removeprefix('lower_')}%" for name in lowers],
        "first": 0 if outlook.life else first.history.columns.tolist().index(outlook.lead),
        "populations": populations,
    }


def _series(fan: Any, past: Any) -> list[dict[str, Any]]:
    history = fan.history.iloc[: len(fan.history) - fan.n_unfinished].reindex(past).to_numpy()
    values = fan.table.to_numpy().reshape(-1, history.shape[1], fan.table.shape[1])
    return [
        {
            "name": fan.name_of(point),
            "quantity": fan.quantity,
            "point": label_text(point),
            "past": _numbers(history[:, at]),
            "columns": list(map(_numbers, values[:, at].T)),
        }
        for at, point in enumerate(fan.history.columns)
    ]


def _numbers(values: Array) -> list[float | None]:
    return [float(f"{one:.{DIGITS}g}") if np.isfinite(one) else None for one in values.tolist()]
