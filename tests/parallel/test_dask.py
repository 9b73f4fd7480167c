"""Studies and bootstraps on real Dask worker processes, on loopback."""

import io
import os
import socket
import subprocess
import sys
import threading
import time
from functools import partial

import numpy as np
import pandas as pd
import pytest
from distributed import Client, LocalCluster
from joblib import parallel_config
from pandas.testing import assert_frame_equal
from sklearn.base import BaseEstimator
from sklearn.model_selection import TimeSeriesSplit, cross_val_score

import fdlongmem as fd
from fdlongmem.cli import main
from fdlongmem.study import load_study, run_study

CELL = {"n_curves": [100], "d": [0.2], "ar_strength": [0.5], "ma_strength": [0], "random_state": 0}
LOOPBACK = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}


def estimator_that(act):
    class Acting(BaseEstimator):  # local, so that it travels by value
        def fit(self, X, y=None):
            self.d_ = act(X)
            return self

    return Acting()


def study(act, count, **options):
    with parallel_config(backend="dask"):
        estimators = [estimator_that(act)]
        return run_study(
            **CELL, estimators=estimators, n_replications=count, n_bootstrap=0, **options
        )


@pytest.fixture
def client():
    with LocalCluster(n_workers=1, **LOOPBACK) as cluster, Client(cluster) as client:
        yield client


def test_a_cluster_gives_the_local_results(client, curves, capsys):
    corrector = fd.SieveBootstrapBiasCorrector(n_bootstrap=450, random_state=0)
    settings = CELL | {"n_replications": 3, "n_bootstrap": 5}
    command = ["study", "--n-curves=100", "--d=0.3", "--ar-strength=0.5", "--n-replications=4"]
    command += ["--estimator=lw", "--format=csv"]
    local_rows, local_replicates = run_study(**settings), corrector.fit(curves).replicates_
    main(command)
    local_output = capsys.readouterr().out

    def tasks_run():
        return client.run_on_scheduler(lambda dask_scheduler: dask_scheduler.n_tasks)

    with parallel_config(backend="dask"):
        assert_frame_equal(run_study(**settings), local_rows)
        after_study = tasks_run()
        np.testing.assert_allclose(corrector.fit(curves).replicates_, local_replicates, atol=1e-6)
        after_corrector = tasks_run()
    assert main([*command, "--scheduler", client.cluster.scheduler_address]) == 0
    assert 0 < after_study < after_corrector < tasks_run()
    outputs = (local_output, capsys.readouterr().out)
    assert_frame_equal(*(pd.read_csv(io.StringIO(output)) for output in outputs))


def test_fits_run_on_one_worker_and_then_on_one_that_joins(client, tmp_path):
    def wait_for_company(X):
        (tmp_path / str(os.getpid())).touch()
        time.sleep(0.5 * (len(list(tmp_path.iterdir())) < 2))
        return os.getpid()

    threading.Timer(0.5, client.cluster.scale, [2]).start()
    processes = set(study(wait_for_company, 80)["estimate"])
    assert len(processes) == 2
    assert os.getpid() not in processes


def test_the_sieve_is_sent_once(client, monkeypatch):
    sizes, submit = [], client.submit

    def measured(function, *arguments, **options):
        sizes.append(len(arguments[-1]))
        return submit(function, *arguments, **options)

    monkeypatch.setattr(client, "submit", measured)
    curves = fd.datasets.make_farfima(500, random_state=0)
    with parallel_config(backend="dask"):
        fd.SieveBootstrapBiasCorrector(estimator_that(lambda X: 0.3), n_bootstrap=40).fit(curves)
    assert curves.nbytes < sum(sizes) < 2 * curves.nbytes


def test_a_fit_that_kills_its_worker_ends_in_an_error_with_rows_kept(tmp_path):
    def die_at_the_fourth(X):
        with (tmp_path / "calls").open("a") as calls:
            calls.write("x")
        if (tmp_path / "calls").stat().st_size > 3:
            time.sleep(0.3)
            os._exit(1)
        return 0.2

    impatient = {"scheduler_kwargs": {"allowed_failures": 0, "dashboard": False}}
    with (
        LocalCluster(n_workers=1, **impatient, **LOOPBACK) as cluster,
        Client(cluster),
        pytest.raises(RuntimeError, match="killed its Dask worker"),
    ):
        study(die_at_the_fourth, 8, directory=tmp_path / "study")
    assert len(load_study(tmp_path / "study")) == 3


def test_a_scheduler_needs_no_fdlongmem_and_its_loss_is_an_error(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    start = "import sys; sys.modules['fdlongmem'] = None; "
    start += "from distributed.cli.dask_scheduler import main; main()"
    flags = [
        "--host=127.0.0.1",
        f"--port={port}",
        "--no-dashboard",
        "--dashboard-address=127.0.0.1:0",
    ]
    address = f"tcp://127.0.0.1:{port}"
    work = ["-m", "distributed.cli.dask_worker", address, "--host=127.0.0.1", "--no-nanny"]
    commands = [["-c", start, *flags], [*work, "--nthreads=1", "--no-dashboard"]]
    scheduler, worker = (
        subprocess.Popen([sys.executable, *command], cwd=tmp_path, stderr=subprocess.DEVNULL)
        for command in commands
    )
    try:
        with Client(address, timeout=60) as client:
            client.wait_for_workers(1)
            assert study(lambda X: 0.2, 2)["estimate"].tolist() == [0.2, 0.2]
            client._timeout = 1  # how long it tries to reconnect
            threading.Timer(1.5, scheduler.kill).start()
            with pytest.raises(RuntimeError, match="scheduler was lost"):
                study(lambda X: time.sleep(0.1) or 0.2, 500, directory=tmp_path / "study")
    finally:
        for process in (scheduler, worker):
            process.kill()
            process.wait()
    assert 0 < len(load_study(tmp_path / "study")) < 500


def test_a_bootstrap_nested_in_a_task_does_not_hold_the_only_thread(client, curves):
    model = fd.FARFIMA(fd.SieveBootstrapBiasCorrector(fd.DFA(), n_bootstrap=9, random_state=0))
    scores = partial(cross_val_score, model, curves, cv=TimeSeriesSplit(2))
    found = []

    def on_the_cluster():
        with parallel_config(backend="dask", client=client):
            found.extend(scores(n_jobs=-1))

    (thread := threading.Thread(target=on_the_cluster, daemon=True)).start()
    thread.join(90)
    np.testing.assert_allclose(found, scores())
