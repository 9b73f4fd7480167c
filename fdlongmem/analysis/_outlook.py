"""A forecast as the command reports it: on one screen, or as a page."""

from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .. import plot
from .._validation.axes import label_text
from ..memory._intervals import limit_names
from ..plot._forecasts import draw_forecast
from ..plot._style import legend_below, letter, matplotlib, new_figure, plain
from ._figures import WIDTH, Figure, drawn, embedded
from ._lookup import lookup_data, lookup_script
from ._methods import Method
from ._writing import fill, size_text

AS_GOOD = (0.95, 1.05)  # the model's error over a walk's, where a backtest cannot tell them apart
WALKS = {"walk": "a random walk", "walk with drift": "a random walk with drift"}
N_HORIZONS = 3
MOST_IN_DETAIL = 4  # populations


class Fan(NamedTuple):
    """One population's past, and its forecast as from `forecast_table`, in the file's units."""

    history: pd.DataFrame
    table: pd.DataFrame
    quantity: str
    is_on_log_scale: bool = False
    is_a_measure: bool = False  # of a life table
    n_unfinished: int = 0  # the last cohorts of the history, which are partly forecast

    def name_of(self, point: Any) -> str:
        if self.history.shape[1] == 1:
            return self.quantity
        axis = self.history.columns.name
        return f"{self.quantity} at {f'{axis} ' if axis else ''}{label_text(point)}"

    def in_words(self, point: Any, level: float) -> str:
        """Give the forecast at the last time, or for cohorts that of the one that starts next."""
        table, step = self.table.xs(point, level=1), 0 if self.n_unfinished else -1
        time = label_text(table.index[step])
        when = f"at step {time}" if table.index.name == "horizon" else f"in {time}"
        values = [
            *table.iloc[step][["forecast", *limit_names(level)]],
            *self.history[point].dropna()[-1:],
        ]
        centre, lower, upper, *last = map(
            "{:.1f}".format if self.is_a_measure else size_text, values
        )
        said = (
            f"{self.name_of(point)} {when} is {centre} ({100 * level:g}% band {lower} to {upper})."
        )
        if self.n_unfinished or not last:
            return said
        return f"{said} In {label_text(self.history[point].last_valid_index())} it was {last[0]}."

    def draw(self, point: Any, ax: Any) -> None:
        draw_forecast(self.history, self.table, self.quantity, point, ax, self.n_unfinished)
        if self.is_on_log_scale:
            ax.set_yscale("log")
            low, high = ax.get_ylim()
            ticks = {"subs": (1, 2, 5) if high < 300 * low else (1,)}
            locators = matplotlib("ticker")
            ax.yaxis.set_major_locator(
                locators.AutoLocator() if high < 8 * low else locators.LogLocator(**ticks)
            )
            ax.yaxis.set_major_formatter("{x:g}")
            ax.yaxis.set_minor_formatter("")


@dataclass
class Outlook:
    rates: dict[Any, Fan]  # by population; None names the only one
    points: list[Any]
    facts: list[str]  # about the model
    life: dict[Any, list[Fan]] = field(default_factory=dict)
    backtest: pd.DataFrame | None = None
    scored: str = ""  # by the backtest
    refitting: str = ""  # in the backtest
    meanings: list[str] = field(default_factory=list)  # of the headlines
    methods: list[Method] = field(default_factory=list)
    cautions: list[str] = field(default_factory=list)
    record: dict[str, str] = field(default_factory=dict)

    def to_text(self) -> str:
        return fill("outlook.txt", result=self)

    def to_html(self, title: str) -> str:
        names = list(self.rates)
        parts = [names] if len(names) > MOST_IN_DETAIL else [[name] for name in names]
        drawings: list[Any] = [partial(self._fans, part) for part in parts]
        methods = list(self.methods)
        if self.backtest is not None:
            drawings.append(self._errors)
            text = "The backtest's Lee-Carter forecaster is that of Lee and Carter (1992)."
            methods += [Method(text, ("Lee",))] * ("Lee-Carter" in self.scores.index)
        shown = {"figures": drawn(*drawings), "n_fans": len(parts), "methods": methods}
        shown |= {"lookup": lookup_data(self), "script": lookup_script()}
        return fill("outlook.html", result=self, title=title, **shown)

    def series(self, name: Any) -> dict[str, pd.DataFrame]:
        """Return a population's measures and chosen points: the forecast and its widest band."""
        fan, columns = self.rates[name], ["forecast", *limit_names(self.level)]
        tables = {one.quantity: one.table.droplevel(1) for one in self.life.get(name, [])}
        in_order = [point for point in fan.history.columns if point in self.points]
        tables |= {fan.name_of(point): fan.table.xs(point, level=1) for point in in_order}
        return {label: table[columns] for label, table in tables.items()}

    def rows(self, is_brief: bool = False) -> list[list[Any]]:
        """Return a label, a time, and the forecast and its widest band, at a few horizons."""
        rows, is_group = [], len(self.rates) > 1
        for name in self.rates:
            series = list(self.series(name).items())
            for label, table in series[: 1 if is_brief and len(self.rates) > 3 else None]:
                chosen = np.unique(np.linspace(0, len(table) - 1, N_HORIZONS).round().astype(int))
                for time, *values in table.iloc[chosen[-1:] if is_group else chosen].itertuples():
                    rows.append(
                        [f"{name}: {label}" if is_group else label, label_text(time), *values]
                    )
        return rows

    @property
    def lead(self) -> Any:
        """The grid point that the page starts with."""
        return self.points[0]

    @property
    def headlines(self) -> list[str]:
        """A sentence for each measure of a life table, or else for the leading grid point."""
        lines = []
        for name, rates in self.rates.items():
            for fan in self.life.get(name, [rates]):
                point = self.lead if fan is rates else fan.history.columns[0]
                said = fan.in_words(point, self.level)
                lines.append(f"The {said}" if name is None else f"{name}: the {said}")
        return lines

    @property
    def table_note(self) -> list[str]:
        names = [fan.quantity for fans in list(self.life.values())[:1] for fan in fans]
        units = [f"{name}, in years" if "life" in name else f"the {name}" for name in names]
        return [f"The table is of {', and of '.join(units)}."]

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
        if ratio > AS_GOOD[0]:
            how = "as well" if ratio < AS_GOOD[1] else "better"
            finding = f"{WALKS[walk]} does {how}: the model's error is {ratio:.2f} times the walk's"
        return (
            f"In a backtest from origins {origins[0]} to {origins[-1]}, {finding}. The model's "
            f"{100 * level:g}% bands held {self.scores['coverage'].iloc[0]:.0%} of the values. The "
            f"backtest scores {self.scored}."
        )

    def figure(self, names: list[Any], n_points: int, width: float) -> Any:
        """Return the fan charts of some populations: of many, only each one's first."""
        panels, is_many = [], len(names) > MOST_IN_DETAIL
        for name in names:
            fan, is_curve = self.rates[name], self.rates[name].history.shape[1] > 1
            own = [(name, one, None) for one in self.life.get(name, [])]
            own += [(name, fan, point) for point in [*self.points[:n_points] * is_curve, None]]
            panels += own[:1] if is_many else own
        n_columns = min(len(panels), 3 if is_many else 2)
        n_rows = -(-len(panels) // n_columns)
        figure = new_figure(width, width * n_rows * (0.22 if is_many else 0.44))
        for at, (name, fan, point) in enumerate(panels):
            shared = figure.axes[0] if is_many and at else None
            fan.draw(point, ax := figure.add_subplot(n_rows, n_columns, at + 1, sharey=shared))
            ax.set_title(plain(name) if len(names) > 1 else "", fontsize="medium")
            ax.get_legend().remove()
            if is_many and not at:
                figure.legend(loc="outside lower center", ncols=4, frameon=False, fontsize="small")
            if is_many:
                ax.set(xlabel="", ylabel="")
                ax.tick_params(labelsize="x-small")
            elif at == 0 or (point is None and fan.history.shape[1] > 1):
                legend_below(ax, ncols=2)
        if is_many:
            _, fan, point = panels[0]
            figure.supylabel(plain(fan.quantity) + ("" if point is None else f" at {plain(point)}"))
        letter(figure.axes if len(panels) > 1 and not is_many else [])
        return figure

    def _fans(self, names: list[Any]) -> Figure:
        n_measures = len(self.life.get(names[0], []))
        n_points = 0 if n_measures and len(self.rates) > 2 else 3 - n_measures
        whose = "" if names[0] is None or names[1:] else f"{names[0]}. "
        return embedded(self.figure(names, n_points, WIDTH), f"{whose}The forecast and its bands.")

    def _errors(self) -> Figure:
        figure = new_figure(WIDTH, 3.4)
        plot.backtest(self.backtest, ax=figure.subplots())
        return embedded(figure, f"The error of past forecasts of {self.scored}.")
