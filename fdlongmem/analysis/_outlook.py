"""A forecast as the command reports it: on one screen, or as a page."""

from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .. import plot
from .._validation.axes import label_text
from ..demography import life_expectancy
from ..memory._intervals import limit_names
from ..plot._forecasts import draw_forecast
from ..plot._style import letter, new_figure, plain
from ._figures import WIDTH, Figure, drawn, embedded
from ._writing import fill

AS_GOOD = 0.95  # the model's error over a walk's, above which the backtest cannot tell them apart
WALKS = {"walk": "a random walk", "walk with drift": "a random walk with drift"}
N_HORIZONS = 3


class Fan(NamedTuple):
    """One population's past, and its forecast as from `forecast_table`, in the file's units."""

    history: pd.DataFrame
    table: pd.DataFrame
    quantity: str
    is_on_log_scale: bool = False

    def draw(self, point: Any, ax: Any) -> None:
        draw_forecast(self.history, self.table, self.quantity, point, ax)
        if self.is_on_log_scale:
            ax.set_yscale("log")
            is_narrow = np.divide(*ax.get_ylim()) > 0.1
            ax.yaxis.set_major_formatter("{x:g}")
            ax.yaxis.set_minor_formatter("{x:g}" if is_narrow else "")


def life_expectancy_fan(
    curves: pd.DataFrame, paths: Any, future: pd.Index, age: float, log: bool, levels: list[float]
) -> Fan:
    years = life_expectancy(paths, age=age, ages=curves.columns, log=log)
    columns = {"forecast": np.median(years, axis=0)}
    for level in levels:
        limits = np.quantile(years, [(1 - level) / 2, (1 + level) / 2], axis=0)
        columns |= zip(limit_names(level), limits, strict=True)
    index = pd.MultiIndex.from_product([future, [age]], names=[future.name, "age"])
    history = life_expectancy(curves, age=age, log=log).to_frame(age)
    return Fan(history, pd.DataFrame(columns, index), f"life expectancy at {age:g}")


@dataclass
class Outlook:
    rates: dict[Any, Fan]  # by population; None names the only one
    points: list[Any]
    facts: list[str]  # about the model
    life: dict[Any, Fan] = field(default_factory=dict)
    backtest: pd.DataFrame | None = None
    cautions: list[str] = field(default_factory=list)
    record: dict[str, str] = field(default_factory=dict)

    def to_text(self) -> str:
        return fill("outlook.txt", result=self)

    def to_html(self, title: str) -> str:
        drawings = [partial(self._fans, name) for name in self.rates]
        last = [] if self.backtest is None else [self._errors]
        return fill("outlook.html", result=self, title=title, figures=drawn(*drawings, *last))

    def rows(self, is_brief: bool = False) -> list[list[Any]]:
        """Return a label, a time, and the forecast and its widest band, at a few horizons."""
        rows, is_group = [], len(self.rates) > 1
        for name, fan in self.rates.items():
            times, what = fan.table.index.unique(0), fan.history.columns.name or "point"
            chosen = np.unique(np.linspace(0, len(times) - 1, N_HORIZONS).round().astype(int))
            series = [(f"{what} {label_text(at)}", fan.table.xs(at, level=1)) for at in self.points]
            if name in self.life:
                series.insert(0, (self.life[name].quantity, self.life[name].table.droplevel(1)))
            for label, table in series[: 1 if is_brief and len(self.rates) > 3 else None]:
                for time in times[chosen[-1:] if is_group else chosen]:
                    values = table.loc[time, ["forecast", *limit_names(self.level)]]
                    rows.append(
                        [f"{name}: {label}" if is_group else label, label_text(time), *values]
                    )
        return rows

    @property
    def level(self) -> float:
        columns = next(iter(self.rates.values())).table.columns
        return max(float(name.partition("_")[2]) for name in columns[1:]) / 100

    @property
    def scores(self) -> pd.DataFrame:
        assert self.backtest is not None
        means = (
            self.backtest.assign(rmse=self.backtest["rmse"] ** 2)
            .groupby(level=0, sort=False)
            .mean()
        )
        return means.assign(rmse=means["rmse"] ** 0.5)

    @property
    def backtest_verdict(self) -> str:
        assert self.backtest is not None
        errors, origins = self.scores["rmse"], self.backtest.attrs["origins"]
        walk, level = errors[list(WALKS)].idxmin(), self.backtest.attrs["level"]
        ratio = errors.iloc[0] / errors[walk]
        finding = f"the model's error is {ratio:.2f} times that of {WALKS[walk]}"
        if ratio > AS_GOOD:
            finding = (
                f"{WALKS[walk]} does as well: the model's error is {ratio:.2f} times the walk's"
            )
        return (
            f"In a backtest from origins {origins[0]} to {origins[-1]}, {finding}. The model's "
            f"{level:.0%} bands held {self.scores['coverage'].iloc[0]:.0%} of the values."
        )

    def figure(self, names: list[Any], n_points: int, width: float) -> Any:
        """Return the fan charts of some populations."""
        panels = []
        for name in names:
            fan, is_curve = self.rates[name], self.rates[name].history.shape[1] > 1
            panels += [(name, self.life[name], None)] if name in self.life else []
            panels += [(name, fan, point) for point in [*self.points[:n_points] * is_curve, None]]
        n_rows = (len(panels) + 1) // 2
        figure = new_figure(width, 0.4 * width * n_rows)
        for at, (name, fan, point) in enumerate(panels):
            fan.draw(point, ax := figure.add_subplot(n_rows, min(len(panels), 2), at + 1))
            ax.set_title(plain(name) if len(names) > 1 else "", fontsize="medium")
            ax.get_legend().set_visible(at == 0 or (point is None and fan.history.shape[1] > 1))
        letter(figure.axes if len(panels) > 1 else [])
        return figure

    def _fans(self, name: Any) -> Figure:
        n_points = 0 if name in self.life and len(self.rates) > 2 else 3 - (name in self.life)
        whose = "" if name is None else f"{name}. "
        return embedded(self.figure([name], n_points, WIDTH), f"{whose}The forecast and its bands.")

    def _errors(self) -> Figure:
        figure = new_figure(WIDTH, 3.4)
        plot.backtest(self.backtest, ax=figure.subplots())
        return embedded(figure, "The error of forecasts from past origins, in the units fitted.")
