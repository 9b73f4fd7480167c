"""The explorer: a study's summary as one HTML file that works offline."""

import html
import os
from importlib import resources
from pathlib import Path
from string import Template

import pandas as pd

from .._messages.extras import import_extra
from .._palette import is_corrected, style_of
from ._design import Cell
from ._summary import summarize


def write_report(
    results: pd.DataFrame, path: str | os.PathLike[str], *, title: str = "Monte Carlo study"
) -> Path:
    """Write a page for exploring a study by case, length, strength, estimator and measure.

    It needs the ``report`` extra, whose charting library is embedded in the page.

    Parameters
    ----------
    results : DataFrame
        The rows from `run_study`, or their summary by cell from `summarize`.
    path : path
    title : str, optional

    Returns
    -------
    Path

    Examples
    --------
    >>> from tempfile import TemporaryDirectory
    >>> from fdlongmem import LocalWhittle, study
    >>> design = {"n_curves": [100], "d": [0.2, 0.4], "ar_strength": [0], "ma_strength": [0]}
    >>> rows = study.run_study(**design, estimators=[LocalWhittle()], n_replications=3)
    >>> with TemporaryDirectory() as folder:
    ...     study.write_report(rows, f"{folder}/explorer.html").name
    'explorer.html'
    """
    plotly = import_extra("plotly.offline", "report")
    summary = results if "bias" in getattr(results, "columns", []) else summarize(results)
    if summary.empty or not {*Cell._fields, "estimator"} <= set(summary.columns):
        raise ValueError("The report needs run_study's rows, or their summary by cell, not empty.")
    summary = summary.astype({"estimator": str})
    names = summary["estimator"]
    styles = {"colour": [style_of(name)[0] for name in names], "dashed": names.map(is_corrected)}
    data = summary.assign(**styles).to_json(orient="split", index=False)
    assets = resources.files(__package__) / "explorer"
    page = Template((assets / "page.html").read_text("utf-8")).substitute(
        title=html.escape(title),
        data=data.replace("<", "\\u003c"),  # so that no name can end the script element
        plotly=plotly.get_plotlyjs(),
        script=(assets / "explorer.js").read_text("utf-8"),
    )
    target = Path(path).expanduser()
    target.write_text(page, encoding="utf-8")
    return target
