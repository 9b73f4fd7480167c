"""read_curves: every way of saving one table gives that table."""

import gzip
import io

import numpy as np
import pandas as pd
import pytest

from fdlongmem import LocalWhittle
from fdlongmem.datasets import grid_positions, read_curves

DATES = pd.to_datetime(["1999-12-30", "1999-12-31", "2000-01-03", "2000-01-14"])
VALUES = [[1234.5, -0.25, 3], [1200, 0.5, 3.125], [999.75, np.nan, 4], [1001, 1.5, 5]]
TABLE = pd.DataFrame(VALUES, DATES.rename("Date"), ["3 Mo", "1 Yr", "10 Yr"])
CLEAN = TABLE.to_csv(lineterminator="\n")
LONG = TABLE.reset_index().melt("Date", var_name="Maturity", value_name="Yield")


def read(content, **options):
    return read_curves(
        io.BytesIO(content.encode() if isinstance(content, str) else content), **options
    )


def assert_is_the_table(found):
    np.testing.assert_array_equal(found.to_numpy(), VALUES)
    assert found.index.tolist() == DATES.tolist()
    assert grid_positions(found.columns).tolist() == [0.25, 1, 10]


def workbook(frame=TABLE, **options):
    content = io.BytesIO()
    frame.to_excel(content, **options)
    return content.getvalue()


FORMS = {
    "clean": CLEAN,
    "tabs": TABLE.to_csv(sep="\t"),
    "whitespace": TABLE.reset_index().to_string(index=False),
    "gzip": gzip.compress(CLEAN.encode()),
    "xlsx": workbook(startrow=2, startcol=1),
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 unmarked": CLEAN.encode("utf-16-be"),
    "code page": f"Taux d'intérêt (€)\n{CLEAN}".encode("cp1252"),
    "old line ends": CLEAN.replace("\n", "\r"),
    "decimal commas": TABLE.to_csv(sep=";", decimal=","),
    "declared separator": "sep=|\n" + TABLE.to_csv(sep="|"),
    "thousands": TABLE.to_csv(float_format="{:,}".format),
    "german": TABLE.to_csv(sep=";", decimal=",").replace("1234", "1.234").replace("1200", "1 200"),
    "percent": TABLE.to_csv(float_format="{}%".format),
    "minus sign": CLEAN.replace(",-", ",\u2212"),
    "title and notes": f"Yields, daily\n2000-02-01\n\n{CLEAN}\nSource: a bank, 2000\n1) rounded\n",
    "padded title": f"Yields,,,(Unit: %)\n{CLEAN},,,\nNotes,,,\n",
    "units row": CLEAN.replace("Yr\n", "Yr\n,%,%,%\n"),
    "comments": "# made in 2000\n" + CLEAN.replace("\n2000-01-03", "\n# a break\n2000-01-03"),
    "blank rows": CLEAN.replace("\n", "\n\n"),
    "spaces and trailing separators": CLEAN.replace(",", " , ").replace("\n", ",\n"),
    "upper case": CLEAN.upper(),
    "all quoted": TABLE.to_csv(quoting=1),
    "line break in the header": CLEAN.replace("3 Mo", '"3\nMo"'),
    "header repeated": TABLE[:2].to_csv() + TABLE[2:].to_csv(),
    "shuffled": TABLE.iloc[[2, 0, 3, 1]].to_csv(),
    "row numbers": TABLE.reset_index().to_csv(),
    "R row names": CLEAN.replace("Date,", ""),
    "time last": TABLE.assign(When=DATES).to_csv(index=False),
    **{f"missing as {mark}": TABLE.to_csv(na_rep=mark) for mark in ["na", ".", "-", "#N/A", "ND"]},
    **{
        spelling: TABLE.to_csv(date_format=spelling)
        for spelling in [
            *("%d/%m/%Y", "%m/%d/%y", "%d.%m.%y", "%Y%m%d"),
            *("%d-%b-%Y", "%B %d, %Y", "%d%b%Y", "%Y/%m/%d 00:00"),
        ]
    },
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("form", FORMS)
def test_a_saved_form(form):
    assert_is_the_table(read(FORMS[form]))


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("Title\n" + TABLE.T.to_csv() + "Source: a bank\n", {"transpose": True}),
        (TABLE.T.to_csv(index_label=False), {"transpose": True}),
        (workbook(TABLE.T), {"transpose": True}),
        (LONG[::-1].dropna().to_csv(index=False), {"grid": "maturity"}),
        (LONG.assign(Area="CA").to_csv(), {"time": "Date", "grid": "Maturity", "value": "Yield"}),
        (TABLE.to_csv(na_rep="-999.00"), {"na_values": -999}),
        (TABLE.to_csv(na_rep="closed"), {"na_values": ["Closed"]}),
        (TABLE.to_csv(date_format="%Y/%j"), {"date_format": "%Y/%j"}),
        (TABLE.assign(Note="x").to_csv(), {"value": ["3 Mo", "1 Yr", "10 Yr"]}),
        (CLEAN + "2000-01-14,0,0,0\n", {"repeats": "first"}),
        ("1,2,3,4\n" + CLEAN, {"header": 2}),
    ],
    ids=lambda value: ",".join(value) if isinstance(value, dict) else "",
)
def test_a_layout_with_its_arguments(content, options):
    assert_is_the_table(read(content, **options))


@pytest.mark.parametrize(
    ("content", "index", "columns"),
    [
        ("Year,0,1\n1991,.5,.25\n1990,.1,.2\n", [1990, 1991], [0, 1]),
        (",0,1\n1991,.5,.25\n1990,.1,.2\n", [1990, 1991], [0, 1]),
        ("1991 .5 .25\n1990 .1 .2\n", [1990, 1991], [0, 1]),
        ("0.1,0.2\n0.5,0.25\n", [0, 1], [0, 1]),
        ("0,1\n0.1,0.2\n0.5,0.25\n", [0, 1], [0, 1]),
        ("a,b\n0.1,0.2\n0.5,0.25\n", [0, 1], ["a", "b"]),
        (
            "t,a,b\n1990Q2,.5,.25\n1990Q1,.1,.2\n",
            list(pd.to_datetime(["1990-01", "1990-04"])),
            ["a", "b"],
        ),
    ],
)
def test_tables_without_a_header_or_a_time(content, index, columns):
    found = read(content)
    assert found.to_numpy().tolist() == [[0.1, 0.2], [0.5, 0.25]]
    assert (found.index.tolist(), found.columns.tolist()) == (index, columns)


@pytest.mark.parametrize("content", ["x\n1.5\n-2\n3.25\n", "1.5\n-2\n3.25", "x\n1,5\n-2\n3,25\n"])
def test_one_column(content):
    assert read(content).to_numpy().tolist() == [[1.5], [-2], [3.25]]


def test_counts_in_the_first_column_are_not_taken_for_time():
    assert read("a,b\n7,1\n3,2\n7,5\n90,1\n4,4\n").shape == (5, 2)


def test_transposed_years_as_r_writes_them():
    found = read('"X1990" "X1991" "X1992"\n"0" .1 .2 .3\n"1" .4 .5 .6\n', transpose=True)
    assert found.to_dict("index") == {
        1990: {0: 0.1, 1: 0.4},
        1991: {0: 0.2, 1: 0.5},
        1992: {0: 0.3, 1: 0.6},
    }


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("t,a\n01/02/2024,1\n01/03/2024,2\n", "ambiguous.*dayfirst=True"),
        (CLEAN + "2000-01-14,0,0,0\n", "2000-01-14 is repeated, on lines 5 and 6.*repeats="),
        ("Title\n\n" + CLEAN.replace("0.5", "O.5"), "Line 5, column '1 Yr': 'O.5'.*na_values"),
        (CLEAN.replace("1234.5", "oops"), "Line 2, column '3 Mo'"),
        (CLEAN.replace("5.0\n", "oops\n"), "Line 5, column '10 Yr'"),
        (CLEAN.replace("1999-12-31", "1999-13-31"), "Line 3.*not a time"),
        (CLEAN.replace("1999-12-30", "Dec?"), "Line 2.*not a time"),
        (CLEAN.replace("1200.0", "1,200.0"), "Line 3 has 5 cells"),
        ("t a b\n1990 1 2\n1991 3\n1992 4 5\n", "Line 3 has 2 cells"),
        ("t;a\n1990;1.234\n1991;987\n", "decimal="),
        (TABLE.T.to_csv(), "transpose=True"),
        (LONG.to_csv(index=False), "grid="),
        ("", "empty"),
        ('t,a\n1990,"1\n1991,2\n', "quotation mark"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not text"),
        (gzip.compress(CLEAN.encode())[:-12], "damaged"),
        (workbook()[:900], "xlsx"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "",
)
def test_a_fault_is_named_with_what_settles_it(content, message):
    with pytest.raises(ValueError, match=message):
        read(content)


def test_dayfirst_settles_the_dates():
    content = "t,a\n01/02/2024,1\n01/03/2024,2\n"
    assert [read(content, dayfirst=first).index[0].month for first in (True, False)] == [2, 1]


def test_what_is_left_out_is_reported():
    with pytest.warns(UserWarning, match="Dropped 2 wholly empty rows"):
        assert_is_the_table(read(CLEAN + "2000-01-17,na,na,na\n2000-01-18,,,\n"))
    with pytest.warns(UserWarning, match="Line 6.*'Average'"):
        assert_is_the_table(read(CLEAN + "Average,1,2,3\n"))


def test_labels_as_grid_positions():
    labels = ["ZC025YR", "6 Mo", "10Y", "15-19", "age_40", "110+", "13:30"]
    assert grid_positions(labels).tolist() == [0.25, 0.5, 10, 15, 40, 110, 13.5]
    with pytest.raises(ValueError, match="grid="):
        grid_positions(["north"])


def test_mixed_units_are_converted_or_refused():
    assert grid_positions(["SR_9M", "SR_1Y6M", "2 years 3 months"]).tolist() == [0.75, 1.5, 2.25]
    assert grid_positions(["<1", "5 years", "90 and over"]).tolist() == [0, 5, 90]
    assert grid_positions(["-5 nm", "10 nm"]).tolist() == [-5, 10]
    with pytest.raises(ValueError, match=r"mix units.*grid="):
        grid_positions(["1 Jahr", "3 Monate"])


def test_a_column_of_flags_points_to_value():
    with pytest.raises(ValueError, match=r"'Flag'.*value="):
        read(TABLE.assign(Flag=["", "provisional", "", ""]).to_csv())


@pytest.mark.parametrize("end", ["%d.%m.%Y %H:%M", "%H:%M"])
def test_periods_written_as_a_range_fold_by_their_start(end):
    times = pd.date_range("2024-01-14", periods=49, freq="h")
    ranges = times[:-1].strftime("%d.%m.%Y %H:%M - ") + times[1:].strftime(end)
    found = read(
        pd.Series(times[:-1].hour, ranges.rename("Time"), name="load").to_csv(), period="D"
    )
    assert found.to_numpy().tolist() == [list(range(24))] * 2
    assert found.index.tolist() == times[:-1:24].tolist()


def hourly(start, spelling):
    """Three days of a clock that changes on the second; each value is its hour of the day."""
    times = pd.date_range(
        start, pd.Timestamp(start) + pd.Timedelta(days=3), freq="h", tz="Europe/London"
    )[:-1]
    frame = pd.DataFrame({"when": times.strftime(spelling), "load": times.hour})
    return frame.assign(slot=frame.groupby(times.date).cumcount() + 1)


@pytest.mark.parametrize("start", ["2024-03-30", "2024-10-26"])
@pytest.mark.parametrize(
    ("spelling", "options"),
    [
        ("%Y-%m-%d %H:%M", {"period": "D"}),
        ("%Y-%m-%dT%H:%M:%S%z", {"period": "D"}),
        ("%d-%b-%Y", {"grid": "slot"}),
    ],
)
def test_clock_change_days_keep_to_the_wall_clock(start, spelling, options):
    content, options = hourly(start, spelling).to_csv(index=False), options | {"value": "load"}
    with pytest.warns(UserWarning, match="clock-change.*clock_change="):
        assert read(content, **options).to_numpy().tolist() == [list(range(24))] * 3
    assert len(read(content, **options, clock_change="drop")) == 2
    with pytest.raises(ValueError, match="clock_change="):
        read(content, **options, clock_change="error")


def test_an_ordinary_missing_hour_stays_a_gap():
    frame = hourly("2024-06-04", "%d/%m/%Y").assign(clock=lambda x: x["load"].astype(str) + ":00")
    content = frame.drop(26).to_csv(index=False)
    found = read(content, time=["when", "clock"], value="load", period="D", dayfirst=True)
    assert np.argwhere(found.isna()).tolist() == [[1, 2]]


def test_hours_marked_by_their_end_stay_in_their_day():
    lines = [f"2024-01-{day} {hour}:00,{hour}" for day in (14, 15) for hour in range(1, 25)]
    found = read("\n".join(["time,load", *lines]), period="D")
    assert found.to_numpy().tolist() == [list(range(1, 25))] * 2
    assert found.columns[-1] == "24:00"


def test_two_digit_years_run_across_the_century():
    assert read("Year,a\n01,4\n00,3\n99,2\n").index.tolist() == [1999, 2000, 2001]


def test_a_date_under_a_table_of_years_is_a_note():
    assert read("Year,a,b\n1990,1.5,2\n1991,1.6,2\n\n2024-05-01\n").shape == (2, 2)


def test_months_fold_into_years():
    series = pd.Series(np.arange(24.0), pd.date_range("2001", periods=24, freq="ME"))
    found = read(series.to_csv(), period="Y")
    assert found.to_numpy().tolist() == np.arange(24).reshape(2, 12).tolist()
    assert found.columns.tolist() == list(range(1, 13))


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(
    ("name", "shape", "first", "value"),
    [
        ("canada_yield_curves", (910, 120), "2012-01-03", None),
        ("us_treasury_1990_2024", (8756, 13), "1990-01-02", ("2024-12-31", "30 Yr", 4.78)),
        ("japan_jgb", (13208, 15), "1974-09-24", ("1974-09-25", "1Y", 10.333)),
        ("gb_demand_2024", (366, 48), "2024-01-01", ("2024-01-01", 1, 21783)),
    ],
)
def test_providers_files(data, name, shape, first, value):
    long = {"grid": "SETTLEMENT_PERIOD", "value": "ND"} if name.startswith("gb") else {}
    found = read_curves(data / f"{name}.csv", **long)
    assert (found.shape, found.index[0]) == (shape, pd.Timestamp(first))
    assert value is None or found.loc[value[:2]] == value[2]
    whole = found.dropna(axis=1)
    assert 0.3 < LocalWhittle(grid=whole.columns).fit(whole).d_ < 1.3
