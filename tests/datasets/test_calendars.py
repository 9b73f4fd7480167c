"""Folding into real calendars, surfaces, and comments."""

import io

import numpy as np
import pandas as pd
import pytest

from fdlongmem import InputError
from fdlongmem.datasets import read_curves


def read(table, **options):
    text = table if isinstance(table, str) else table.to_csv(index=False)
    return read_curves(io.StringIO(text), **options)


@pytest.mark.parametrize(("period", "first"), [("Y", 101), ("Y-SEP", 1001), ("Y-JUN", 701)])
def test_each_date_keeps_its_column_through_leap_years(period, first):
    days = pd.date_range("2001", "2010")
    curves = read(pd.DataFrame({"date": days, "x": 100 * days.month + days.day}), period=period)
    assert curves.nunique().tolist() == [1] * 366
    assert curves.iloc[1, 0] == first


def test_weeks_that_start_on_sunday_fold_into_seasons():
    middles = pd.date_range("2010-01-06", "2017-12-27", freq="7D")
    weeks = pd.DataFrame({"YEAR": middles.year, "WEEK": (middles.day_of_year + 6) // 7})
    curves = read(weeks.assign(x=np.arange(len(weeks)) + 0.5), period="Y-W39")
    assert curves.stack().dropna().tolist() == (np.arange(len(weeks)) + 0.5).tolist()
    assert weeks["WEEK"][curves.iloc[1:, 0].astype(int)].eq(40).all()


def test_a_repeated_hour_is_no_clock_change_on_another_date():
    hours = pd.date_range("2021-06-01", periods=240, freq="h")
    table = pd.DataFrame({"time": hours.insert(50, hours[49]), "x": np.arange(241.0)})
    with pytest.raises(InputError, match="repeated") as caught:
        read(table, period="D")
    assert {"repeats": "mean"} in caught.value.remedies


def test_a_surface_has_a_level_for_each_coordinate():
    keys = pd.MultiIndex.from_product([range(2000, 2012), [1, 3], [90, 100, 110]])
    table = keys.to_frame(name=["year", "expiry", "strike"]).assign(x=np.arange(72.5)[:72])
    curves = read(table.sample(frac=1, random_state=0), grid=["expiry", "strike"])
    assert curves.columns.names == ["expiry", "strike"]
    assert curves.to_numpy().ravel().tolist() == table["x"].tolist()


ROWS = "".join(f"{year},{year % 7}.5,1.{year % 3}\n" for year in range(1990, 2000))


@pytest.mark.parametrize(
    ("text", "columns"),
    [
        ("% A title, with 2 commas, here\n%\nyear,a,b\n" + ROWS + "% 2000,1,2\n", ["a", "b"]),
        ("% A title\n% Year, a, b\n\n" + ROWS.replace(",", "  "), ["a", "b"]),
        (
            "% ill,year,b\n" + "".join(f"0.{y % 7},{y},1.5\n" for y in range(1990, 2000)),
            ["% ill", "b"],
        ),
    ],
)
def test_percent_lines_are_comments_unless_they_name_the_columns(text, columns):
    curves = read(text)
    assert (curves.index.tolist(), curves.columns.tolist()) == (list(range(1990, 2000)), columns)
