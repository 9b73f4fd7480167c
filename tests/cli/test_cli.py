"""The command."""

import io
import json

import numpy as np
import pandas as pd
import pytest

import fdlongmem as fd
from fdlongmem.cli import main
from fdlongmem.datasets import load_us_mortality


@pytest.fixture
def run(capsys):
    def run_command(words, *paths):
        try:
            status = main([*words.split(), *map(str, paths)])
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return run_command


@pytest.fixture
def gappy(tmp_path, curves):
    frame = pd.DataFrame(curves, pd.RangeIndex(1800, 2000, name="Year"), copy=True)
    frame.loc[1850, 3] = np.nan
    frame.to_csv(tmp_path / "gappy.csv")
    return frame, tmp_path / "gappy.csv"


def test_compare_prints_the_librarys_numbers(run):
    status, out, notes = run("compare --n-bootstrap 19 --seed 3 --format csv")
    table, curves = pd.read_csv(io.StringIO(out), index_col=0), load_us_mortality()
    expected = fd.compare(curves, n_bootstrap=19, random_state=3)
    np.testing.assert_allclose(table.loc[expected.index, expected.columns], expected)
    own = table.loc["AutoMemory", ["lower_95", "upper_95"]].tolist()
    assert own == pytest.approx(fd.AutoMemory().fit(curves).conf_int())
    assert status == 0
    assert "The data exclude d = 0" in notes
    assert "on a bound: LPWN1" in notes


@pytest.mark.parametrize("missing", ["interpolate", "drop"])
def test_estimate_settles_gaps_as_told(run, gappy, missing):
    frame, path = gappy
    _, out, notes = run(f"estimate -e auto --format json --missing {missing}", path)
    mended = frame.interpolate(axis=1) if missing == "interpolate" else frame.dropna(axis=1)
    assert json.loads(out)[0]["d_raw"] == pytest.approx(fd.AutoMemory().fit(mended).d_)
    assert "warning" in notes


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("estimate FILE --missing error", "row 1850, column 3. Pass --missing"),
        ("estimate FILE --missing drop --last 5", "has 5"),
        ("estimate FILE --log", "positive"),
        ("estimate FILE --value 99", "--value '99' is not a column"),
        ("estimate FILE --sex male", "not a Human Mortality"),
        ("estimate absent.csv", "absent.csv"),
        ("estimate --transpose", "does not apply"),
        ("estimate -e hurst", "not one of"),
        ("compare --plot figure.doc", ".png"),
        ("compare --n-bootstrap 0", "at least 2"),
        ("study --ar-strength 2", "ar_strength"),
        ("", "required"),
    ],
)
def test_an_error_is_one_line_and_a_failing_status(run, gappy, words, cause):
    status, out, error = run(words.replace("FILE", ""), *[gappy[1]] * ("FILE" in words))
    assert (status != 0, out, error.count("\n")) == (True, "", 1)
    assert cause in error


def test_forecast_undoes_the_logs(run, tmp_path):
    _, out, notes = run("forecast --horizon 2 --format csv --plot", tmp_path / "forecast.png")
    expected = np.exp(fd.FARFIMA(prior="mortality").fit(load_us_mortality()).forecast_table(2))
    pd.testing.assert_frame_equal(pd.read_csv(io.StringIO(out)), expected.reset_index())
    assert "logs are undone" in notes
    assert (tmp_path / "forecast.png").read_bytes()[:4] == b"\x89PNG"


def test_flags_reach_the_estimator(run):
    _, out, _ = run("estimate -e lw --detrend 2 --break 1950 --max-diff 1 --format json")
    estimator = fd.LocalWhittle(detrend=fd.Detrender(degree=2, breaks=[1950]), max_diff=1)
    assert json.loads(out)[0]["d_raw"] == pytest.approx(estimator.fit(load_us_mortality()).d_)


def test_figures_and_the_report_are_written(run, tmp_path):
    _, out, _ = run("compare --n-bootstrap 9 --plot", tmp_path / "compare.png")
    assert "AutoMemory gives d" in out
    words = "study --preset quick --n-replications 2 --n-bootstrap 5 --n-jobs 1 -e bc-lw --plot"
    _, out, progress = run(words, tmp_path / "study.pdf", "--report", tmp_path / "study.html")
    assert "BC-LW" in out
    assert "12/12" in progress
    starts = [path.read_bytes()[:4] for path in sorted(tmp_path.iterdir())]
    assert starts == [b"\x89PNG", b"<!DO", b"%PDF"]


@pytest.mark.parametrize(
    ("name", "flags", "size"),
    [
        ("SWE.Mx_1x1.txt", "", "274 x 90"),
        ("SWE.fltper_1x1_2017.txt", "", "266 x 90"),
        ("BEL.Mx_1x1.txt", "--years 1919-", "106 x 90"),
        ("canada_yield_curves.csv", "--weighted", "910 x 120"),
        ("us_treasury_1990_2024.csv", "--missing drop", "8,756 x 7"),
        ("japan_jgb.csv", "--missing interpolate", "13,208 x 15"),
        ("gb_demand_2024.csv", "--grid SETTLEMENT_PERIOD --value ND", "366 x 48"),
        ("france_female_smoothed.csv", "", "106 x 96"),
        ("sealevel.csv", "--value Sea", "1,558 x 1"),
        ("nile.csv", "", "663 x 1"),
    ],
)
def test_providers_files(run, data, name, flags, size):
    status, out, _ = run(f"estimate -e auto {flags}", data / name)
    assert status == 0
    assert size in out


@pytest.mark.parametrize("max_age", ["--ma 60", "--max=60", "--max- 60"])
def test_abbreviations_that_the_first_release_took_still_work(run, max_age):
    common = "estimate -e LW --n-bootstrap 9"
    full = run(f"{common} --max-age 60 --bandwidth 0.7 --format json --missing drop --weighted")
    assert full[0] == 0
    assert run(f"{common} {max_age} --b 0.7 --f json --mi drop --w") == full


def test_an_abbreviation_keeps_each_commands_meaning(run, tmp_path, curves):
    path = tmp_path / "commas.csv"
    pd.DataFrame(curves).to_csv(path, sep=";", decimal=",", index_label="t")
    common = "compare -e LW --n-bootstrap 9 --format csv"
    full = run(f"{common} --decimal ,", path)
    assert full[0] == 0
    assert run(f"{common} --de ,", path) == full
    assert "--ma-strength" in run("study --ma")[2]
