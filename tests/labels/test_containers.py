"""Curves in polars, Arrow and xarray, and other indexes."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import xarray as xr

import fdlongmem as fd

DATES = pd.date_range("2001-01-01", periods=200, name="date")
FORMS = {
    "polars": lambda frame: pl.from_pandas(frame.reset_index()),
    "arrow": lambda frame: pa.Table.from_pandas(frame.reset_index()),
    "xarray": lambda frame: xr.DataArray(frame.rename_axis(columns="point")),
    "xarray, time last": lambda frame: xr.DataArray(frame.rename_axis(columns="point")).T,
}


@pytest.fixture
def frame(curves):
    return pd.DataFrame(curves, DATES).add_prefix("p")


@pytest.mark.parametrize("form", FORMS.values(), ids=FORMS)
def test_labels_are_taken_as_labels(frame, form):
    assert fd.LocalWhittle().fit(form(frame)).d_ == pytest.approx(fd.LocalWhittle().fit(frame).d_)
    assert fd.FARFIMA(0.3).fit(form(frame)).forecast(1).index[0] == pd.Timestamp("2001-07-20")
    with pytest.raises(ValueError, match=r"oldest first|order"):
        fd.LocalWhittle().fit(form(frame[::-1]))


@pytest.mark.parametrize(
    "index",
    [
        pd.Index(DATES, dtype="timestamp[ns][pyarrow]"),
        DATES - DATES[0],
        pd.MultiIndex.from_product([range(1950, 2000), range(1, 5)]),
    ],
    ids=["arrow", "timedelta", "multi"],
)
def test_newest_first_is_refused_on_any_index(frame, index):
    with pytest.raises(ValueError, match=r"oldest first|order"):
        fd.LocalWhittle().fit(frame.set_axis(index)[::-1])


def test_a_grid_of_functional_data_is_taken(curves):
    like_fdatagrid = SimpleNamespace(data_matrix=curves[:, :, None], grid_points=(np.arange(12.0),))
    assert fd.DFA().fit(like_fdatagrid).d_ == pytest.approx(fd.DFA().fit(curves).d_)


def test_ragged_curves_get_our_message(curves):
    with pytest.raises(ValueError, match="grid"):
        fd.LocalWhittle().fit([*curves.tolist(), [1.0, 2.0]])
