"""The analysis of a group of populations, and the forms in which it is written."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .. import plot
from .._labels.containers import as_table
from .._messages.status import doing
from .._messages.text import in_words
from .._messages.warnings import issued_by
from .._validation.gaps import as_recorded
from .._validation.targets import Target, written
from ..plot._intervals import forest_height
from ..plot._style import new_figure
from ..populations import PanelMemory
from ..populations._panel_memory import LIKELY_STRAY
from ._assumptions import assumed
from ._figures import WIDTH, Figure, drawn, embedded
from ._methods import given_terms, of_group
from ._record import data_record, model_record, subject_of
from ._verdict import convergence, has_a_trend, verdict
from ._writing import as_json, fill, records


@dataclass(frozen=True, repr=False, eq=False)
class GroupAnalysis:
    """What `analyze` found in a group. Print it, or use `to_html`, `to_latex` or `to_json`.

    Attributes
    ----------
    d, spread : float
        The group's mean d, by `PanelMemory`, and the populations' standard deviation about it.
    interval : (float, float)
        The mean's 95% credible interval.
    gap_d : float
    gap_interval : (float, float)
        The same for the gaps between the populations.
    verdict, convergence : str
        What each of the two intervals says.
    table : DataFrame
        ``PanelMemory.populations_``, with what was ``set_aside`` in each population.
    cautions : list of str
    panel : PanelMemory
    record : dict
        What reproduces the analysis.
    subject : str
        The populations in a few words, for a title.

    Examples
    --------
    >>> from fdlongmem import analyze
    >>> from fdlongmem.datasets import load_us_mortality
    >>> analyze({sex: load_us_mortality(sex) for sex in ("female", "male")}).table.index.tolist()
    ['female', 'male']
    """

    d: float
    interval: tuple[float, float]
    spread: float
    gap_d: float
    gap_interval: tuple[float, float]
    verdict: str
    convergence: str
    table: pd.DataFrame
    cautions: list[str]
    panel: PanelMemory
    record: dict[str, str]
    subject: str = ""

    def to_html(self, path: Target = None, *, title: str | None = None) -> Any:
        """Write one page that works offline, and return its path; with no path, return its text."""
        subject = self.subject or f"{len(self.table)} populations"
        title = title or f"Long memory in {subject}"
        return written(
            self._render(
                "group_page.html",
                title=title,
                figures=drawn(self._forest),
                methods=of_group(self.panel, self.record),
            ),
            path,
        )

    def to_latex(self, path: Target = None) -> Any:
        """Return the estimates as a table for LaTeX's booktabs package, or write it to `path`."""
        return written(self._render("group.tex"), path)

    def to_json(self, path: Target = None) -> Any:
        """Return everything but the fitted estimator as JSON, or write it to `path`."""
        content = {name: value for name, value in vars(self).items() if name != "panel"}
        content["table"] = records(self.table.rename(index=str).reset_index())
        if np.isnan(self.gap_d):
            content |= {"gap_d": None, "gap_interval": None}
        return written(as_json(content), path)

    def __repr__(self) -> str:
        return self._render("group.txt").rstrip()

    def _repr_html_(self) -> str:
        return self._render("group.html", figures=drawn(self._forest))

    def _render(self, template: str, **extras: Any) -> str:
        answer = (
            f"The mean d of the {len(self.table)} populations is {self.d:.2f} (95% credible "
            f"interval {self.interval[0]:.2f} to {self.interval[1]:.2f})."
        )
        apart = self.table.index[self.table["stray_probability"] > LIKELY_STRAY]
        reach = float((self.table["upper_alone"] - self.table["lower_alone"]).median())
        strays = (
            "No population's memory stands apart from the group's, but a difference of less than "
            f"about {reach:.1f}, which is the usual width of one's own interval, would not show."
        )
        if len(apart):
            strays = f"The memory of {in_words(apart)} stands apart from the group's."
        return fill(template, result=self, answer=answer, strays=strays, **extras)

    def _forest(self) -> Figure:
        figure = new_figure(WIDTH, forest_height(len(self.table)))
        plot.forest(self.panel, ax=figure.subplots())
        caption = "Each population's d, alone and with the group's help."
        return embedded(figure, f"{caption} Dotted lines mark d = 0, 1/2 and 1.")


def analyze_group(
    populations: Mapping[Any, Any], grid: Any, detrend: Any, prior: Any, n_jobs: int | None
) -> GroupAnalysis:
    doing("PanelMemory")
    panel = PanelMemory(grid=grid, detrend=detrend, n_jobs=n_jobs, prior=prior)
    cautions = issued_by(lambda: panel.fit(populations))
    fits = panel.estimators_.values()
    record = {}
    for name, curves in populations.items():
        facts = data_record(as_table(curves), as_recorded(curves))
        record[f"Population {name}"] = "{}; {}; SHA-256 {:.16}".format(*facts.values())
    meaning = verdict(*panel.conf_int(), any(map(has_a_trend, fits)))
    return GroupAnalysis(
        d=panel.d_,
        interval=panel.conf_int(),
        spread=panel.spread_,
        gap_d=panel.gap_d_,
        gap_interval=panel.gap_conf_int(),
        verdict=" ".join([meaning, panel._limit_in_words, *panel.notes_, *assumed(panel)]),
        convergence=convergence(panel.gap_d_, *panel.gap_conf_int()),
        table=panel.populations_.assign(
            set_aside=[
                "; ".join(filter(None, [*given_terms(fit), fit.summary()["set_aside"].item()]))
                for fit in fits
            ]
        ),
        cautions=[
            *cautions,
            *(f"{name}: {note}" for name, fit in panel.estimators_.items() for note in fit.notes_),
        ],
        panel=panel,
        record=record | model_record([panel], {}),
        subject=subject_of(populations),
    )
