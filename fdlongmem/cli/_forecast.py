"""The ``forecast`` command."""

import argparse
from typing import Any

import numpy as np
import pandas as pd

from .. import plot
from .._messages.text import listing
from .._validation.axes import label_text
from ..forecasting import FARFIMA
from ..memory import ExactLocalWhittle
from ..plot._style import letter, new_figure, open_frames
from . import _data, _settings
from ._output import check_plot, print_for_programs, print_notes

LOGS_UNDONE = (
    "The logs are undone: the table is in the file's units, and each forecast is a median."
)


def run(arguments: argparse.Namespace) -> None:
    check_plot(arguments.plot)
    data, style, levels = _data.load(arguments), arguments.format, arguments.level or (0.8, 0.95)
    point = _point(data.curves.columns, arguments.point)
    memory, detrending = ExactLocalWhittle(grid=data.grid), _settings.detrending(arguments)
    model = FARFIMA(memory, adaptive=arguments.adaptive, **detrending).fit(data.curves)
    table = model.forecast_table(arguments.horizon, levels)
    table = _with_plain_labels(np.exp(table) if data.is_logged else table)
    if style == "table":
        print(table.to_string(index=False, float_format="{:.5g}".format), end="\n\n")
    else:
        print_for_programs(table, style)
    notes = [f"The model has d = {model.d_:.2f}.", *[LOGS_UNDONE] * data.is_logged]
    print_notes([*notes, data.description], style)
    if arguments.plot:
        with open_frames():
            _figure(model, arguments.horizon, point, levels).savefig(arguments.plot)


def _point(columns: pd.Index, text: str | None) -> Any:
    names = list(map(label_text, columns))
    if text is not None and text not in names:
        raise ValueError(f"--point {text} is not a column; they are {listing(names)}.")
    return columns[len(names) // 2 if text is None else names.index(text)]


def _with_plain_labels(table: pd.DataFrame) -> pd.DataFrame:
    """Move the labels into columns, with dates as text."""
    time, point = table.index.names
    names = [time, point] if len({time, point, *table}) == 2 + table.shape[1] else ["time", "point"]
    flat = table.rename_axis(names).reset_index()
    as_text = [name for name in names if flat[name].dtype.kind not in "iuf"]
    return flat.assign(**{name: flat[name].map(label_text) for name in as_text})


def _figure(model: FARFIMA, horizon: int, point: Any, levels: Any) -> Any:
    points = [point, None] if model.n_features_in_ > 1 else [None]
    figure = new_figure(5.5 * len(points), 4)
    panels = figure.subplots(1, len(points), squeeze=False)[0]
    for ax, shown in zip(panels, points, strict=True):
        plot.forecast(model, horizon, point=shown, levels=levels, ax=ax)
    letter(panels if len(panels) > 1 else [])
    return figure
