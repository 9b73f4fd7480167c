"""Running, storing, resuming and summarising a study."""

import io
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
from distributed import Client, LocalCluster
from joblib import parallel_config
from pandas.testing import assert_frame_equal
from sklearn.base import BaseEstimator

import fdlongmem as fd
from fdlongmem.cli import main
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


@pytest.mark.parametrize("stop", [signal.SIGKILL, signal.SIGINT])
def test_a_stopped_study_resumes_with_nothing_lost_or_repeated(tmp_path, stop):
    settings = SMALL | {"n_replications": 60}
    code = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)\n"
    code += "import fdlongmem as fd\n"
    code += f"fd.study.run_study(**{settings}, estimators=[fd.DFA()], directory='.')"
    with subprocess.Popen(
        [sys.executable, "-c", code], cwd=tmp_path, stderr=subprocess.DEVNULL
    ) as child:
        while child.poll() is None and not any(tmp_path.glob("rows/*.csv")):
            time.sleep(0.002)
        child.send_signal(stop)
    assert 0 < len(load_study(tmp_path)) < 120
    resumed = run_study(**settings, estimators=[fd.DFA()], directory=tmp_path)
    assert_frame_equal(resumed, run_study(**settings, estimators=[fd.DFA()]))
    assert_frame_equal(load_study(tmp_path), resumed)


def test_a_study_stored_in_format_1_opens_and_resumes(tmp_path):
    stored = shutil.copytree(Path(__file__).parent / "fixtures" / "study_v1", tmp_path / "study")
    rows = load_study(stored)
    assert rows.shape == (48, 14)
    assert_frame_equal(run_study(**SMALL, directory=stored), rows)
    settings = stored / "study.json"
    settings.write_text(settings.read_text().replace('"format_version": 1', '"format_version": 99'))
    with pytest.raises(ValueError, match="Upgrade"):
        load_study(stored)


def test_a_dask_cluster_gives_the_local_results(curves, capsys):
    corrector = fd.SieveBootstrapBiasCorrector(n_bootstrap=250, random_state=0)
    local_rows, local_replicates = run_study(**SMALL), corrector.fit(curves).replicates_
    command = ["study", "--n-curves=100", "--d=0.3", "--ar-strength=0.5", "--n-replications=10"]
    command += ["--estimator=lw", "--format=csv"]
    main(command)
    local_output = capsys.readouterr().out
    options = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    with LocalCluster(n_workers=2, **options) as cluster, Client(cluster) as client:

        def tasks_run():
            return client.run_on_scheduler(lambda dask_scheduler: dask_scheduler.n_tasks)

        with parallel_config(backend="dask"):
            assert_frame_equal(run_study(**SMALL), local_rows)
            after_study = tasks_run()
            np.testing.assert_allclose(corrector.fit(curves).replicates_, local_replicates)
            after_corrector = tasks_run()
        assert main([*command, "--scheduler", cluster.scheduler_address]) == 0
        assert 0 < after_study < after_corrector < tasks_run()
    outputs = (local_output, capsys.readouterr().out)
    assert_frame_equal(*(pd.read_csv(io.StringIO(output)) for output in outputs))


def test_summary_by_hand():
    rows = pd.DataFrame({"estimator": "A", "d": 1.0, "estimate": [1.1, 1.3, 0.9, np.nan]})
    rows = rows.assign(lower_95=[0.9, 1.1, 0.5, np.nan], upper_95=[1.3, 1.5, 1.2, np.nan])
    row = summarize(rows, by=[]).iloc[0]
    measured = row[["n", "n_failed", "bias", "bias_se", "mse", "coverage_95", "width_95"]].tolist()
    assert measured == pytest.approx([3, 1, 0.1, 0.2 / 3**0.5, 0.11 / 3, 2 / 3, 0.5])
