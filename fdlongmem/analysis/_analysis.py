"""The result of `analyze`, and the forms in which it is written."""

from dataclasses import dataclass
from math import isinf
from typing import Any

import pandas as pd

from .._validation.axes import label_text
from .._validation.targets import Target, written
from ._figures import figures
from ._methods import of_analysis
from ._record import subject_of
from ._writing import as_json, records, render


@dataclass(frozen=True, repr=False, eq=False)
class Analysis:
    """What `analyze` found. Print it, or write it with `to_html`, `to_latex` or `to_json`.

    Attributes
    ----------
    d : float
        The number to report: `AutoMemory`'s posterior mean.
    interval : (float, float)
        Its 95% credible interval.
    verdict : str
        Which of 0, 1/2 and 1 that interval excludes, and what follows.
    probabilities : dict
        The posterior probabilities of ``"d > 0"``, ``"d > 1/2"`` and ``"d > 1"``.
    findings : DataFrame
        What was set aside, as in ``AutoMemory.findings_``.
    cautions, disagreements : list of str
    qualifiers : tuple of str
        Those of them that bear on the number to report, and are shown beside it.
    table : DataFrame
        ``d``, ``std_error``, ``lower_95``, ``upper_95`` and the kind of ``interval``, by estimator.
    tests : DataFrame
        ``name``, ``null``, ``statistic``, ``pvalue``, ``conclusion``, and whether that is
        ``trusted`` for these curves.
    trend, cointegration
        The results of `inference.trend` and, if it was asked for, `inference.cointegration`.
    regression : Regression or None
        The result of `inference.regression`, if there are regressors.
    half_life : (float, float, float)
        As from `AutoMemory.half_life`.
    memory_between, hypotheses
        As from the methods of `AutoMemory` that have those names.
    besides : tuple of str
        Sentences on those two, and on how slow d assumes that the short memory may be.
    checks, sensitivity : DataFrame
        As from `diagnostics.check` and `diagnostics.prior_sensitivity`.
    assumptions : tuple of str
        Sentences on what was assumed, on which assumption moves d most, and on any failed check.
    left_out : dict
        The reason for each part that could not run.
    estimators : dict
        The fitted estimators and correctors, by name.
    record : dict
        What reproduces the analysis: the source, the settings, the seed and the version.

    Examples
    --------
    >>> from fdlongmem import analyze
    >>> from fdlongmem.datasets import load_us_mortality
    >>> analyze(load_us_mortality(), random_state=0).table.index[0]
    'AutoMemory'
    """

    d: float
    interval: tuple[float, float]
    verdict: str
    probabilities: dict[str, float]
    findings: pd.DataFrame
    cautions: list[str]
    table: pd.DataFrame
    tests: pd.DataFrame
    disagreements: list[str]
    left_out: dict[str, str]
    estimators: dict[str, Any]
    record: dict[str, str]
    _curves: Any
    qualifiers: tuple[str, ...] = ()
    trend: Any = None
    half_life: Any = None
    cointegration: Any = None
    checks: Any = None
    sensitivity: Any = None
    assumptions: tuple[str, ...] = ()
    memory_between: Any = None
    hypotheses: Any = None
    besides: tuple[str, ...] = ()
    regression: Any = None

    def to_html(self, path: Target = None, *, title: str | None = None) -> Any:
        """Write one page that works offline, and return its path; with no path, return its text.

        The figures need the ``plot`` extra. Without it, the page has the text and the tables.
        """
        title = title or f"Long memory in {subject_of(self._curves) or self.record['Source']}"
        shown = {"title": title, "figures": figures(self), "methods": of_analysis(self)}
        return written(render("page.html", self, **shown), path)

    def to_latex(self, path: Target = None) -> Any:
        """Return the estimates as a table for LaTeX's booktabs package, or write it to `path`."""
        more = "".join(one.to_latex() for one in (self.regression, self.cointegration) if one)
        return written(render("table.tex", self) + more, path)

    def to_json(self, path: Target = None) -> Any:
        """Return everything but the fitted estimators as JSON, or write it to `path`."""
        times = {column: self.findings[column].map(_time) for column in ("start", "end")}
        names = self.table.index.map(str)
        content = {
            "d": self.d,
            "interval": self.interval,
            "verdict": self.verdict,
            "probabilities": self.probabilities,
            "findings": records(self.findings.assign(**times)),
            "qualifiers": self.qualifiers,
            "cautions": self.cautions,
            "table": records(self.table.set_axis(names).reset_index()),
            "tests": records(self.tests.reset_index()),
            "disagreements": self.disagreements,
            "left_out": {str(name): reason for name, reason in self.left_out.items()},
            "record": self.record,
            "assumptions": self.assumptions,
            "besides": self.besides,
        }
        if self.memory_between is not None:
            content["memory_between"] = self.memory_between._asdict()
            content["hypotheses"] = self.hypotheses.to_dict()
        for name, table in {"checks": self.checks, "sensitivity": self.sensitivity}.items():
            if table is not None:
                content[name] = records(table.reset_index())
        if self.trend is not None:
            names_of = "slope", "lower", "upper", "probability_positive"
            content["trend"] = {name: getattr(self.trend, name) for name in names_of}
        if self.regression is not None:
            content["regression"] = records(self.regression.table.rename(index=str).reset_index())
        if self.half_life is not None:  # null stands for infinity
            lives = self.half_life._asdict().items()
            content["half_life"] = {name: None if isinf(rows) else rows for name, rows in lives}
        if self.cointegration is not None:
            content["cointegration"] = {
                "n_nonstationary": self.cointegration.n_nonstationary,
                "table": records(self.cointegration.table.reset_index()),
            }
        return written(as_json(content), path)

    def __repr__(self) -> str:
        return render("summary.txt", self).rstrip()

    def _repr_html_(self) -> str:
        return render("summary.html", self, figures=figures(self, is_brief=True))


def _time(label: Any) -> Any:
    return label if isinstance(label, int | float) else label_text(label)
