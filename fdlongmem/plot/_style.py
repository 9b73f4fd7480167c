"""What every figure shares: its axes, its colours and the handling of users' labels."""

from typing import Any

import pandas as pd

from .._extras import import_extra
from .._validation.axes import label_text

# Okabe and Ito's colours, which stay distinct under the common kinds of colour blindness.
COLOURS = ("#0072B2", "#E69F00", "#009E73", "#D55E00", "#CC79A7", "#56B4E9", "#000000", "#888888")
BLUE, VERMILION, GREY = COLOURS[0], COLOURS[3], COLOURS[7]
MARKERS = "os^DvPX*p"


def matplotlib(module: str) -> Any:
    return import_extra(f"matplotlib.{module}", "plot")


def new_axes(rows: int = 1, columns: int = 1, **options: Any) -> Any:
    axes = matplotlib("pyplot").subplots(rows, columns, layout="constrained", **options)[1]
    for ax in axes.flat if hasattr(axes, "flat") else [axes]:
        ax.spines[["top", "right"]].set_visible(False)
    return axes


def axes_or_new(ax: Any, height: float = 3.8) -> Any:
    return new_axes(figsize=(6.0, height)) if ax is None else ax


def plain(label: Any) -> str:
    """Return a user's label so that matplotlib shows it as it is, never as mathematics."""
    return label_text(label).replace("$", r"\$")


def check_table(table: Any, columns: list[str], source: str) -> None:
    if not isinstance(table, pd.DataFrame) or not set(columns) <= set(table.columns):
        raise ValueError(f"Pass the table that {source} returns, with the columns {columns}.")
