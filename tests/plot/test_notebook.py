"""Plots in a real Jupyter kernel, and on other libraries' dates."""

import nbformat
import numpy as np
import pandas as pd
import polars as pl
from nbclient import NotebookClient

import fdlongmem as fd


def test_our_first_plot_leaves_later_ones_showing(monkeypatch):
    monkeypatch.delenv("MPLBACKEND", raising=False)
    cells = [
        "import fdlongmem as fd; fd.plot.rainbow(fd.datasets.load_us_mortality());",
        "import matplotlib.pyplot as plt; plt.plot([1, 2]);",
    ]
    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, cells)))
    NotebookClient(notebook, timeout=120).execute()
    for cell in notebook.cells:
        assert any("image/png" in output.get("data", {}) for output in cell.outputs)


def test_arrow_and_polars_dates(curves):
    days = pd.date_range("2020", periods=len(curves), name="date")
    frame = pd.DataFrame(curves[:, 1:3], pd.Index(days.date, dtype="date32[pyarrow]"), ["a", "b"])
    assert len(fd.plot.rainbow(frame).collections) == 1
    assert len(fd.plot.leading_score(frame).lines[0].get_xdata()) == len(days)
    table = pl.DataFrame({"date": days.to_numpy(), "a": curves[:, 1], "b": curves[:, 2]})
    for step in (fd.CurveImputer(), fd.FunctionalPCA(1), fd.FractionalDifferencer(0.3)):
        output = step.set_output(transform="pandas").fit_transform(table)
        np.testing.assert_array_equal(output.index, days)
