"""Files that were once misread or refused, and other forms of the same faults."""

import io
import json
import shlex
import warnings

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

import fdlongmem as fd
from fdlongmem.cli import main
from fdlongmem.datasets import read_curves, read_hmd

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
# The file, a new user's first arguments, and the right shape and first time after the first advice.
READABLE = [
    ("wide_years_two_keys.csv", {"transpose": True}, (60, 5), "1960"),
    ("wide_years_two_keys.csv", {}, (60, 5), "1960"),
    ("eurostat_bulk.tsv", {}, (60, 5), "1960"),
    ("stored_index.parquet", {}, (120, 2), "2020-01-01"),
    ("fiscal_quarters.parquet", {}, None, "2000-01-01"),
    ("day_numbers.dta", {}, None, "2020-01-01"),
    ("drifting_hours.xlsx", {"period": "D"}, (8, 24), "2024-04-06"),
    ("usgs_rdb.txt", {}, (300, 1), "2020-01-01"),
    ("two_line_preamble.csv", {}, (400, 4), "2024-01-01"),
    ("notes_under_header.csv", {"value": "ABC.D.R10XX"}, (70, 1), "2020-01-06"),
    ("cdc_wonder_short_table.txt", {}, (21, 1), "1999"),
    ("fixed_width_touching.txt", {}, (200, 4), "1990-01-03"),
    ("dotted_times.csv", {"time": ["Date", "Time"]}, (600, 1), "2004-03-10 18:00"),
    ("date_and_time.xlsx", {"time": ["date", "time"], "period": "D"}, (4, 24), "2024-01-01"),
    ("serial_stamps.csv", {"period": "D"}, (60, 24), "2024-01-01"),
    ("year_and_month_dummies.csv", {"value": "total"}, (108, 1), "0"),
]


@pytest.fixture
def faults(invented):
    return invented / "faults"


def read(content, **options):
    return read_curves(io.StringIO(content), **options)


def after_advice(source, **options):
    try:
        return read_curves(source(), **options)
    except fd.InputError as error:
        return read_curves(source(), **options | error.remedies[0])


@pytest.mark.parametrize(("name", "arguments", "shape", "first"), READABLE)
def test_the_right_table(faults, name, arguments, shape, first):
    curves = after_advice(lambda: faults / name, **arguments)
    assert curves.shape == (shape or curves.shape)
    assert str(curves.index[0]).startswith(first)
    assert curves.notna().all(axis=None)


def test_keys_beside_years_across(faults):
    raw = pd.read_csv(faults / "wide_years_two_keys.csv").query("name == 'Aland'")
    found = read_curves(faults / "wide_years_two_keys.csv", transpose=True, where={"name": "Aland"})
    np.testing.assert_array_equal(found.T, raw.iloc[:, 3:])
    assert (found.columns.name, found.columns.tolist()) == ("age", raw["age"].tolist())
    where = {"sex": "F", "geo": "AA"}
    found = read_curves(faults / "eurostat_bulk.tsv", transpose=True, where=where)
    assert found.loc[2019, ["Y5", "Y10", "Y40"]].tolist() == [78.5, 73.6, 44.0]
    assert (np.diff(fd.datasets.grid_positions(found.columns)) > 0).all()


def test_labels_and_joined_files(faults):
    found = read_curves(faults / "thousands_in_grid.csv", grid="depth")
    assert found.columns.tolist() == [250, 500, 1000, 1500]
    found = read_curves(faults / "dotted_times.csv", grid="Time")
    assert found.columns[[0, 1, -1]].tolist() == ["00.00.00", "01.00.00", "23.00.00"]
    found = read_curves(faults / "joined_years.csv")
    assert found.isna().sum().to_dict() == {"3 Mo": 0, "4 Mo": 15, "1 Yr": 0}
    assert found.iloc[0, [0, 2]].tolist() == [3.99, 3.97]
    assert len(read_hmd(faults / "hmd_saved_by_r.csv")) == 30


def test_a_weekday_of_one_era_is_no_cycle(faults):
    curves = read_curves(faults / "saturdays_early.csv")
    assert fd.DFA(detrend="auto").fit(curves).d_ == pytest.approx(fd.DFA().fit(curves).d_, abs=0.03)
    assert fd.FARFIMA().fit(curves).forecast(10).index.day_of_week.max() == 4


def test_a_single_saturday_does_no_harm():
    days = pd.bdate_range("2020", periods=600).union([pd.Timestamp("2020-02-01")])
    walk = pd.Series(np.random.default_rng(0).normal(0.3, 1, 601).cumsum(), days)
    rest = fd.Detrender(degree=0, seasons=["week"]).fit_transform(walk)
    assert np.abs(np.diff(rest)).max() < 2 * np.abs(np.diff(walk)).max()


@pytest.mark.parametrize(
    ("name", "when"),
    [("hourly_to_15min", "2025-10-01"), ("monthly_to_daily", "2020-01-01")],
)
def test_a_change_of_step_is_dated(faults, name, when):
    with pytest.warns(UserWarning, match=f"step changes at {when}:"):
        curves = read_curves(faults / f"step_changes_{name}.csv")
    with pytest.warns(UserWarning, match=f"step changes at {when}:"):
        fd.DFA().fit(curves)


def test_lone_gaps_are_no_clock_changes(faults):
    assert read_curves(faults / "gaps_called_clock_changes.csv", period="D").isna().sum().sum() == 3


@pytest.mark.parametrize("code", [-200, -1, 500, -77.7])
def test_a_code_is_known_by_its_behaviour(code):
    table = pd.DataFrame(
        np.random.default_rng(0).normal(20, 1, (200, 3)).round(1), range(1800, 2000)
    )
    table.iloc[[5, 6, 90, 150], 1] = code
    with pytest.warns(UserWarning, match=f"{code}, in 4 cells"):
        assert read(table.to_csv()).isna().sum().tolist() == [0, 4, 0]


def test_zeros_floors_and_caps_are_real():
    walk = np.random.default_rng(0).standard_normal(300).cumsum().round(2)
    night = np.where(np.arange(300) % 2, 0, 500 + walk)
    table = pd.DataFrame({"a": night, "b": np.maximum(walk, -3), "c": np.minimum(walk + 5, 4)})
    with warnings.catch_warnings(action="error"):
        assert read(table.set_axis(range(1700, 2000)).to_csv()).notna().all(axis=None)


@pytest.mark.parametrize("length", [100, 3000])
def test_a_truth_value_is_no_number(length):
    table = pd.DataFrame({"a": 1.5, "b": ""}, pd.date_range("2000", periods=length, name="date"))
    table.iloc[length // 2, 1] = "TRUE"
    with pytest.raises(ValueError, match="'TRUE' is not a number"):
        read(table.to_csv())


@pytest.fixture
def table():
    values = np.random.default_rng(0).standard_normal((60, 2)).round(3)
    return pd.DataFrame(values, pd.date_range("2020", periods=60, name="date"), ["a", "b"])


def test_workbooks_with_placeholders_or_contents(table, tmp_path):
    with pd.ExcelWriter(tmp_path / "formulas.xlsx", engine="xlsxwriter") as book:
        table.assign(c=[f"=B{row}*2" for row in range(2, 62)]).to_excel(book)
    with pytest.raises(ValueError, match="formulas"):
        read_curves(tmp_path / "formulas.xlsx")
    with pd.ExcelWriter(tmp_path / "tables.xlsx") as book:
        contents = pd.DataFrame({"Table": range(9), "Name": "Rates", "Year": 2020})
        contents.to_excel(book, sheet_name="Contents", index=False)
        table.to_excel(book, sheet_name="Table 1")
    with pytest.warns(UserWarning, match="'Contents', 'Table 1'"):
        np.testing.assert_allclose(read_curves(tmp_path / "tables.xlsx"), table)


def test_statas_labels_and_left_justified_dates(table, tmp_path):
    stored = table.assign(b=np.arange(60) % 3, sex=np.int8(1))
    labels = {"b": {0: "None"}, "sex": {1: "Female"}}
    stored.to_stata(tmp_path / "a.dta", convert_dates={"date": "td"}, value_labels=labels)
    content = (tmp_path / "a.dta").read_bytes().replace(b"%td\0", b"%-td")
    found = read_curves(io.BytesIO(content), where={"sex": "Female"})
    np.testing.assert_allclose(found, stored[["a", "b"]])
    assert found.index.tolist() == table.index.tolist()


def test_what_pandas_stored_is_honoured(table):
    weekly = table.set_axis(pd.period_range("2020-01-06", periods=60, freq="W"))
    assert read_curves(io.BytesIO(weekly.to_parquet())).index[0] == pd.Timestamp("2020-01-06")
    months = pd.date_range("2015", periods=60, freq="MS", tz="Europe/London")
    found = read_curves(io.BytesIO(table.set_axis(months).to_parquet()))
    assert found.index.tolist() == months.tz_localize(None).tolist()
    flat = table.reset_index()
    joined = pd.concat([flat[:30], flat[30:].reset_index(drop=True)])
    assert fd.DFA().fit(pa.table(joined)).d_ == fd.DFA().fit(table).d_
    assert read(joined.to_csv()).shape == (60, 2)


@pytest.mark.parametrize(
    "index",
    [
        pd.date_range("2015-01-01", periods=60, freq="28D"),
        pd.date_range("2015-01-01", periods=60, freq="30D"),
        pd.date_range("2015", periods=60, freq="MS", tz="Europe/London").tz_convert(None),
    ],
    ids=["28 days", "30 days", "London's months in UTC"],
)
def test_rows_about_a_month_apart_are_even(table, index):
    line = pd.Series(np.arange(60.0), index)
    np.testing.assert_allclose(fd.Detrender(seasons=None).fit_transform(line), 0, atol=1e-8)
    curves = table.set_axis(index)
    assert fd.FARFIMA(0.3).fit(curves).predict(curves).shape == (60, 2)


def first_at_the_new_level(index, label):
    terms = fd.DFA(detrend=fd.Detrender(degree=0, seasons=None, breaks=[label]))
    terms = terms.fit(pd.Series(np.random.default_rng(0).random(len(index)), index)).score_recipe()
    return index[terms.terms[0].argmax()]


def test_a_given_time_is_read_as_its_index_is():
    hours = pd.date_range("2024-01-01", periods=240, freq="h", tz="America/New_York")
    assert first_at_the_new_level(hours, "2024-01-05 12:00").hour == 12
    assert first_at_the_new_level(hours, "2024-01-05 12:00Z").hour == 7
    months = pd.date_range("1960", periods=800, freq="MS")
    for label in (201012, "201012", "2010-12", "Dec 2010", "2010M12"):
        assert first_at_the_new_level(months, label) == pd.Timestamp("2010-12-01")
    assert first_at_the_new_level(months, "13.03.62") == pd.Timestamp("1962-03-01")
    with pytest.raises(ValueError, match="ambiguous"):
        first_at_the_new_level(months, "01.03.2020")


def test_a_format_keeps_the_rules_for_zones_and_centuries():
    hours = pd.date_range("2024-01-01", periods=48, freq="h", tz="Asia/Tokyo")
    content = pd.Series(hours.hour, hours.strftime("%Y%m%d %H%M %z"), name="v").to_csv()
    found = read(content, sep=",", time=0, date_format="%Y%m%d %H%M %z", period="D")
    assert found.to_numpy().tolist() == [list(range(24))] * 2
    found = read("t,v\n62|001,1\n99|001,2\n05|001,3\n", date_format="%y|%j", sep=",")
    assert found.index.year.tolist() == [1962, 1999, 2005]


@pytest.mark.parametrize(
    ("name", "flags", "said"),
    [
        ("small_population_zeros.csv", "--log", "--floor"),
        ("small_population_zeros.csv", "--log --floor 0.0001", "62 x 18"),
        ("year_and_month_dummies.csv", "--value total", "--time none"),
        ("code_minus_200.csv", "", "-200, in 204 cells"),
        ("step_changes_hourly_to_15min.csv", "--tz UTC --from 2025-10-01", "2025-10-01 00:00"),
    ],
)
def test_on_the_command(faults, capsys, name, flags, said):
    main(["estimate", str(faults / name), "-e", "auto", *shlex.split(flags)])
    assert said in " ".join("".join(capsys.readouterr()).split())


def test_the_command_gives_both_codes_and_every_digit(table, tmp_path, capsys):
    table = table * 1e-13
    table.to_csv(tmp_path / "small.csv")
    main(["forecast", str(tmp_path / "small.csv"), "--horizon=1", "--format=json"])
    expected = fd.FARFIMA().fit(table).forecast(1).iloc[0, 0]
    assert json.loads(capsys.readouterr().out)[0]["forecast"] == pytest.approx(expected, 1e-9, 0)
    table.iloc[[3, 9], 0], table.iloc[[5, 20], 1] = -999, 9999
    table.to_csv(tmp_path / "codes.csv")
    main(["estimate", str(tmp_path / "codes.csv"), "-e", "auto", "--missing=interpolate"])
    warned = capsys.readouterr().err
    assert ("value -999," in warned, "value 9999," in warned) == (True, True)
