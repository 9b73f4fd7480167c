"""Files laid out as providers' are: following the first advice reaches the right table."""

import io
import re
import shlex
import warnings
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xlwt

import fdlongmem as fd
from fdlongmem._messages.advice import remedies, text_of
from fdlongmem.cli import main
from fdlongmem.cli._flags import as_flags
from fdlongmem.datasets import read_curves, read_hmd

# The file, a new user's first arguments, and the right shape and first time.
CASES = [
    ("missing_code.dat", {}, (120, 12), "1901"),
    ("year_is_annual_mean.dat", {}, (80, 12), "1901"),
    ("price_and_volume.csv", {}, (300, 4), "2021-01-04"),
    ("months_across.csv", {}, (72, 60), "2001-01"),
    ("unit_before_number.csv", {}, (60, 3), "2020-01-06"),
    ("serial_dates.xlsx", {}, (70, 3), "2024-01-02"),
    ("span_line_and_footer.data", {}, (70, 12), "1951"),
    ("units_row.csv", {"value": "Extent"}, (90, 1), "2010-01-01"),
    ("no_header.csv", {"time": [0, 1], "value": 3}, (120, 1), "1990-01"),
    ("fertility_long.txt", {}, (60, 44), "1951"),
    ("two_countries.csv", {"grid": "Age", "value": "Rate"}, (60, 3), "1951"),
    ("year_and_week.csv", {"time": ["Year", "Week"]}, (120, 1), "2019-12-30"),
    ("flags.tsv", {"transpose": True}, (60, 4), "1961"),
    ("ages_in_words.csv", {}, (60, 4), "1951"),
    ("notes_sheet_first.xlsx", {}, (60, 4), "2001-01-31"),
    ("remarks_column.csv", {}, (70, 3), "2024-01-02"),
    ("trading_hours_utc.csv", {"period": "D"}, (60, 13), "2023-02-01"),
    ("blank_skipped_hour.csv", {"period": "D", "clock_change": "align"}, (62, 24), "2019-03-01"),
]
each_case = pytest.mark.parametrize(
    ("name", "arguments", "shape", "first"), CASES, ids=[case[0] for case in CASES]
)
FIRST_FLAG = re.compile(r"--[a-z-]+([ =](?!does|or |to )[^ ,]*[^ ,.\n])?")


@pytest.fixture
def cases(invented):
    return invented / "cases"


def first_advice(path, arguments):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            fd.DFA().fit(read_curves(path, **arguments).fillna(0))
        except fd.InputError as error:
            return error.remedies[0]
    advised = [remedy for one in caught for remedy in remedies(text_of(one.message))]
    return advised[0] if advised and "detrend" not in advised[0] else {}


@each_case
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_in_python(cases, name, arguments, shape, first):
    curves = read_curves(cases / name, **arguments | first_advice(cases / name, arguments))
    assert (curves.shape, str(curves.index[0])[: len(first)]) == (shape, first)
    assert curves.isna().sum(axis=None).sum() == (7 if name == "missing_code.dat" else 0)


@each_case
def test_on_the_command(cases, capsys, name, arguments, shape, first):
    command = ["estimate", str(cases / name), "-e", "auto", *shlex.split(as_flags(arguments))]
    main(command)
    advice = FIRST_FLAG.search(capsys.readouterr().err)
    assert main([*command, *shlex.split(advice[0] if advice else "")]) == 0
    assert f"{shape[0]} x {shape[1]}, {first}" in " ".join(capsys.readouterr().out.split())


@pytest.mark.parametrize(
    ("name", "flags", "said"),
    [
        ("missing_code.dat", "", "-99.99"),
        ("price_and_volume.csv", "", "'Volume'"),
        ("seasonal_noise.csv", "-e lw", "annual cycle"),
        ("short_walk.csv", "-e BC-LPWN2", "unreliable"),
        ("flags.tsv", "--transpose", "from 12 values"),
        ("rates_saved_as_workbook.xlsx", "--sex female", "60 x 12"),
        ("not_text.rda", "", "Save it as CSV"),
    ],
)
def test_the_cause_is_named(cases, capsys, name, flags, said):
    main(["estimate", str(cases / name), "--n-bootstrap=9", "--seed=0", *flags.split()])
    assert said in " ".join("".join(capsys.readouterr()).split())


@pytest.fixture
def table(curves):
    dates = pd.date_range("2020-01-01", periods=60, name="date")
    return pd.DataFrame(curves[:60, 1:4].round(4), dates, ["a", "b", "c"])


@pytest.mark.parametrize("code", [-99.99, -999, 9999])
def test_a_code_is_a_gap_unless_kept(table, code):
    table.iloc[[5, 9], 1] = code
    with pytest.warns(UserWarning, match=str(code)):
        assert read_curves(io.StringIO(table.to_csv())).isna().sum().tolist() == [0, 2, 0]
    assert read_curves(io.StringIO(table.to_csv()), keep_codes=True).iloc[5, 1] == code
    with pytest.warns(UserWarning) as caught:
        fd.DFA().fit(table.to_numpy())
    assert any(str(code) in str(warning.message) for warning in caught)


def save_old_excel(table, path):
    book = xlwt.Workbook()
    sheet = book.add_sheet("data")
    for row, line in enumerate(table.to_csv().splitlines()):
        for column, cell in enumerate(line.split(",")):
            sheet.write(row, column, float(cell) if row and column else cell)
    book.save(path)


def save_zip(table, path):
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("table.csv", table.to_csv())


@pytest.mark.parametrize(
    "save", [pd.DataFrame.to_parquet, pd.DataFrame.to_stata, save_old_excel, save_zip]
)
def test_other_formats(table, tmp_path, save):
    save(table, tmp_path / "download")
    curves = read_curves(tmp_path / "download")
    np.testing.assert_allclose(curves, table)
    assert list(curves.index) == list(table.index)


def test_formulas_with_no_value_are_named(table, tmp_path):
    table.to_excel(tmp_path / "book.xlsx")
    book = openpyxl.load_workbook(tmp_path / "book.xlsx")
    book.active["C7"] = "=B7*2"
    book.save(tmp_path / "book.xlsx")
    with pytest.raises(ValueError, match=r"formulas.*C7"):
        read_curves(tmp_path / "book.xlsx")


def test_half_a_death_is_the_floor(data):
    files = [data / f"SWE.{kind}_1x1.txt" for kind in ("Mx", "Exposures")]
    rates, exposures = (
        pd.read_csv(file, sep=r"\s+", skiprows=2, na_values=".").query("Age == '7'")
        for file in files
    )
    expected = rates["Female"].where(rates["Female"] > 0, 0.5 / exposures["Female"])
    with warnings.catch_warnings(action="ignore"):
        curves = read_hmd(*files, sex="female", floor="half-death", min_age=5, log=False)
    assert (curves.columns[0], (rates["Female"] == 0).any()) == (5, True)
    np.testing.assert_allclose(curves[7], expected)


@pytest.mark.parametrize(
    ("flags", "said"),
    [
        ("--from 2020-01-11 --to 2020-02-09", "30 x 3, 2020-01-11 to 2020-02-09"),
        ("--skip b", "Columns: a, c."),
        ("--years 2020-", "60 x 3"),
    ],
)
def test_flags_that_choose_rows_and_columns(table, tmp_path, capsys, flags, said):
    table.to_csv(tmp_path / "table.csv")
    assert main(["estimate", str(tmp_path / "table.csv"), "-e", "auto", *flags.split()]) == 0
    assert said in " ".join(capsys.readouterr().out.split())
