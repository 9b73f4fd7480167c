"""Running, storing, resuming and summarising a study."""

import json
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal
from sklearn.base import BaseEstimator
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer

import fdlongmem as fd
from fdlongmem.study import load_study, run_study, summarize

SMALL = {
    "n_curves": [100],
    "d": [0.2, 1.0],
    "ar_strength": [0.5],
    "ma_strength": [0],
    "n_replications": 3,
    "n_bootstrap": 5,
    "random_state": 0,
}


class Moody(BaseEstimator):
    def fit(self, X, y=None):
        if X[0, -1] > 0:
            raise ArithmeticError("=starts,\nhigh")
        self.d_ = 0.5
        return self


def test_default_estimators_and_a_subset_of_the_design():
    rows = run_study(**SMALL)
    assert " ".join(rows["estimator"].unique()) == (
        "LW DFA LPWN1 BC-LPWN1 LPWN2 BC-LPWN2 AutoMemory PooledMemory"
    )
    assert rows.notna().all(axis=None)
    part = run_study(**SMALL | {"d": [1], "n_replications": 2}, n_jobs=2)
    assert_frame_equal(part, rows.query("d == 1 and replication < 2").reset_index(drop=True))


def test_the_default_design_has_the_papers_450_cells(tmp_path):
    class Stop(BaseEstimator):
        def fit(self, X, y=None):
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        run_study(estimators=[Stop()], directory=tmp_path)
    cells = json.loads((tmp_path / "study.json").read_text())["cells"]
    assert len({tuple(cell) for cell in cells}) == 450
    assert all(ar or ma for _, _, ar, ma in cells)


def test_failures_are_recorded_and_names_stay_text(tmp_path):
    with pytest.warns(UserWarning, match="fits failed"):
        rows = run_study(
            **SMALL | {"n_bootstrap": 0}, estimators={"=2+2": Moody()}, directory=tmp_path
        )
    failed = rows["error"] != ""
    assert 0 < failed.sum() == summarize(rows)["n_failed"].sum() < len(rows) == 6
    assert rows["estimate"].isna().equals(failed)
    assert_frame_equal(load_study(tmp_path), rows)
    assert ",'=2+2," in next(tmp_path.glob("rows/*.csv")).read_text()


@pytest.mark.parametrize(
    "change", [{"random_state": 1}, {"d": [0.2]}, {"estimators": [fd.DFA(ddof=0)]}]
)
def test_other_settings_in_the_same_directory_are_refused(tmp_path, change):
    settings = SMALL | {"estimators": [fd.DFA()], "directory": tmp_path}
    run_study(**settings)
    with pytest.raises(ValueError, match="other settings"):
        run_study(**settings | change)


@pytest.mark.parametrize("stop", ["kill", "interrupt"])
def test_a_stopped_study_resumes_with_nothing_lost_or_repeated(tmp_path, stop):
    if stop == "interrupt" and sys.platform == "win32":
        pytest.skip("Windows cannot send Ctrl-C to one process")
    settings = SMALL | {"n_replications": 60}
    code = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)\n"
    code += "import fdlongmem as fd\n"
    code += f"fd.study.run_study(**{settings}, estimators=[fd.DFA()], directory='.')"
    with subprocess.Popen(
        [sys.executable, "-c", code], cwd=tmp_path, stderr=subprocess.DEVNULL
    ) as child:
        while child.poll() is None and not any(tmp_path.glob("rows/*.csv")):
            time.sleep(0.002)
        if stop == "kill":
            child.kill()
        else:
            child.send_signal(signal.SIGINT)
    assert 0 < len(load_study(tmp_path)) < 120
    resumed = run_study(**settings, estimators=[fd.DFA()], directory=tmp_path)
    assert_frame_equal(resumed, run_study(**settings, estimators=[fd.DFA()]))
    assert_frame_equal(load_study(tmp_path), resumed)


def stored_copy(name, folder):
    return shutil.copytree(Path(__file__).parents[1] / "fixtures" / name, folder / name)


@pytest.mark.parametrize("name", ["study_v1", "study_v2"])
def test_a_stored_study_opens_and_its_call_returns_its_rows(tmp_path, name):
    stored = stored_copy(name, tmp_path)
    rows = load_study(stored)
    assert rows.shape == (48, 14)
    assert_frame_equal(run_study(**SMALL, directory=stored), rows)
    settings = stored / "study.json"
    settings.write_text(settings.read_text().replace('"format_version": ', '"format_version": 9'))
    with pytest.raises(ValueError, match="Upgrade"):
        load_study(stored)


def test_an_unfinished_study_in_format_1_resumes_as_released(tmp_path):
    stored = stored_copy("study_v1", tmp_path)
    released = load_study(stored)
    next(stored.glob("rows/*d1.0*")).unlink()
    with pytest.warns(UserWarning, match="detrend=None, robust=False"):
        rows = run_study(**SMALL, directory=stored)
    assert_frame_equal(rows.select_dtypes(float), released.select_dtypes(float), atol=1e-3)


def test_a_study_of_the_forecaster_in_format_1_is_returned_by_its_call(tmp_path):
    stored = stored_copy("study_v1_forecaster", tmp_path)
    rows = load_study(stored)
    design = {"n_curves": [100], "d": [0.3], "ar_strength": [0], "ma_strength": [0]}
    again = run_study(
        **design, estimators=[fd.FARFIMA()], n_replications=2, n_bootstrap=0, directory=stored
    )
    assert len(rows) == 2
    assert_frame_equal(again, rows)


@pytest.mark.parametrize(
    "pair",
    [
        [fd.SieveBootstrapBiasCorrector(n_components=k, n_bootstrap=5) for k in (1, 1.0)],
        [
            make_pipeline(FunctionTransformer(function), fd.DFA())
            for function in (lambda X: X + 1, lambda X: X**2)
        ],
    ],
    ids=["1 and 1.0", "lambdas"],
)
def test_settings_that_look_alike_are_told_apart(tmp_path, pair):
    settings = SMALL | {"n_replications": 1, "directory": tmp_path}
    rows = run_study(**settings, estimators={"mine": pair[0]})
    assert_frame_equal(run_study(**settings, estimators={"mine": pair[0]}), rows)
    with pytest.raises(ValueError, match="other settings"):
        run_study(**settings, estimators={"mine": pair[1]})


def test_a_second_run_is_kept_out_and_a_copied_file_counts_once(tmp_path):
    class Intruder(BaseEstimator):
        def fit(self, X, y=None):
            run_study(**SMALL, directory=tmp_path)

    with pytest.warns(UserWarning, match="Another run is using"):
        rows = run_study(**SMALL, estimators=[Intruder()], directory=tmp_path)
    first = next(tmp_path.glob("rows/*.csv"))
    shutil.copy(first, first.with_stem(f"{first.stem} (copy)"))
    assert_frame_equal(load_study(tmp_path), rows)


def test_summary_by_hand():
    rows = pd.DataFrame({"estimator": "A", "d": 1.0, "estimate": [1.1, 1.3, 0.9, np.nan]})
    rows = rows.assign(lower_95=[0.9, 1.1, 0.5, np.nan], upper_95=[1.3, 1.5, 1.2, np.nan])
    row = summarize(rows, by=[]).iloc[0]
    measured = row[["n", "n_failed", "bias", "bias_se", "mse", "coverage_95", "width_95"]].tolist()
    assert measured == pytest.approx([3, 1, 0.1, 0.2 / 3**0.5, 0.11 / 3, 2 / 3, 0.5])


def test_an_unfinished_study_of_an_earlier_version_says_that_its_rows_may_differ(tmp_path):
    design = {"n_curves": [60], "d": [0.2, 0.4], "ar_strength": [0], "ma_strength": [0]}
    design |= {"estimators": [fd.AutoMemory(), fd.LogPeriodogram()], "n_replications": 1}
    run_study(**design, directory=tmp_path)
    settings = tmp_path / "study.json"
    assert "trim" not in settings.read_text()  # as 0.3 wrote it
    settings.write_text(settings.read_text().replace(f'"{fd.__version__}"', '"0.3.0"'))
    next(tmp_path.glob("rows/*.csv")).unlink()
    with pytest.warns(UserWarning, match=f"fdlongmem 0.3.0, now {fd.__version__}"):
        run_study(**design, directory=tmp_path)
