"""The command's remedies, and small files that once misled it."""

import io
import re
import shlex

import numpy as np
import openpyxl
import pandas as pd
import pytest

from fdlongmem import FARFIMA
from fdlongmem._messages.advice import remedies, text_of
from fdlongmem._messages.warnings import collect_warnings
from fdlongmem.cli import _data, main
from fdlongmem.cli._flags import as_flags, in_flags
from fdlongmem.cli._parser import build_parser
from fdlongmem.datasets import read_curves, read_populations

MOST_STEPS = 4


def loaded(words):
    """Return the data, or the error, and every message that was given."""
    with collect_warnings() as caught:
        try:
            data, error = _data.load(build_parser().parse_args(["report", *words])), None
        except ValueError as raised:
            data, error = None, text_of(raised)
    return data, error, [*(one.text for one in caught.values()), *filter(None, [error])]


def test_on_every_file_each_flag_advised_exists_is_new_and_leads_on(invented):
    commands = build_parser()._subparsers._group_actions[0].choices
    known, n_mended = set(commands["report"]._option_string_actions), 0
    for path in sorted(path for path in invented.rglob("*") if path.is_file()):
        words = [str(path)]
        for _ in range(MOST_STEPS):
            data, error, messages = loaded(words)
            for text in messages:
                assert set(re.findall(r"(?<= )--[a-z][a-z-]*", in_flags(text))) <= known, path
                assert not re.search(
                    r"X\.T|read_curves|CurveImputer|\w=(True|None)", in_flags(text)
                )
                for remedy in remedies(text):
                    assert f" {as_flags(remedy)} " not in f"{shlex.join(words)} ", (path, text)
            if data is not None or not remedies(error):
                break
            words += shlex.split(as_flags(remedies(error)[0]))
        else:
            pytest.fail(f"The advice for {path.name} goes round in circles: {words[1:]}")
        n_mended += data is not None and len(words) > 1
    assert n_mended > 10


@pytest.fixture
def findings(invented, monkeypatch):
    monkeypatch.chdir(invented / "findings")


@pytest.mark.usefixtures("findings")
@pytest.mark.parametrize(
    ("line", "shapes", "said"),
    [
        ("notes_with_commas.txt --value Population", [(21, 1)], ""),
        (
            "meter_partial_day.csv --period D --missing error",
            [(120, 24)],
            "only a part of 2022-05-01",
        ),
        ("record_ids.csv", None, "--by Country --value Number"),
        ("record_ids.csv --by Country --value Number", [(60, 1)] * 3, ""),
        ("two_blocks.csv", None, "The column names repeat"),
        ("rings.rwl --missing interpolate", [(126, 12)], "Columns 0 and 1 look like labels"),
        ("wide_rates.csv --transpose", [(14, 22)], ""),
    ],
)
def test_files(line, shapes, said):
    data, _, messages = loaded(line.split())
    assert (data and [one.shape for one in data.populations.values()]) == shapes
    assert said in " ".join(map(in_flags, messages)) if said else not messages


@pytest.mark.usefixtures("findings")
def test_groups_in_files(capsys):
    codes = read_populations("wide_codes.csv", by="land", transpose=True)
    assert [one.columns.tolist() for one in codes.values()] == [["value"]] * 3
    assert main(["report", "panel_22_years.csv", "--by", "country"]) == 1
    assert "Use a longer span" in capsys.readouterr().err


def test_an_output_that_cannot_be_written_is_found_before_the_file_is_read(tmp_path, capsys):
    (folder := tmp_path / "page.html").mkdir()
    assert main(["forecast", "absent.csv", "--horizon", "1", "-o", str(folder)]) == 1
    assert "is a folder" in capsys.readouterr().err


@pytest.mark.parametrize("style", ["h:mm", "[h]:mm"])
def test_a_workbooks_24_00_ends_its_day(style):
    sheet = (book := openpyxl.Workbook()).active
    sheet.append(["date", "hour", "v"])
    for at, day in enumerate(pd.date_range("2020", periods=5)):
        for hour in range(1, 25):
            sheet.append([day.to_pydatetime(), hour / 24, 24 * at + hour])
            sheet.cell(sheet.max_row, 2).number_format = style
    book.save(file := io.BytesIO())
    curves = read_curves(io.BytesIO(file.getvalue()), time=["date", "hour"], period="D")
    assert curves.to_numpy().ravel().tolist() == list(range(1, 121))


def test_statas_business_days_repeated_labels_and_single_precision():
    frame = pd.DataFrame(
        {"date": np.tile(np.arange(3000.0, 3030), 2), "sex": np.repeat([1, 2], 30)}
    )
    frame = frame.assign(source=[1, 2] * 30, q=np.float32(0.1), v=np.arange(60.0) ** 2)
    labels = {"sex": {1: "M", 2: "F"}, "source": {1: "x", 2: "x"}}
    frame.to_stata(file := io.BytesIO(), write_index=False, version=118, value_labels=labels)
    data = io.BytesIO(file.getvalue().replace(b"%10.0g", b"%tbnys", 1))
    curves = read_curves(data, where={"sex": "F", "q": 0.1}, value="v")
    assert (curves.index[0], curves.iloc[0, 0]) == (3000, 900)


@pytest.mark.parametrize(
    ("index", "expected"),
    [
        (pd.date_range(end="2024-09-06", periods=40, tz="America/Santiago"), ["09-07", "09-08"]),
        (pd.date_range(end="2024-11-01", periods=40, tz="America/Havana"), ["11-02", "11-03"]),
        (
            pd.DatetimeIndex([f"{2010 + k // 12}-{k % 12 + 1}-28" for k in range(38)]),
            ["03-28", "04-28"],
        ),
        (
            pd.DatetimeIndex(
                [pd.Timestamp("2010-01-30") + pd.DateOffset(months=k) for k in range(38)]
            ),
            ["03-30", "04-30"],
        ),
    ],
)
def test_the_dates_to_come(index, expected):
    series = pd.Series(np.random.default_rng(0).standard_normal(len(index)), index)
    assert FARFIMA(0.2).fit(series).forecast(2).index.strftime("%m-%d").tolist() == expected
