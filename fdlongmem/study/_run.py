"""Running a study, in parallel and resumably."""

import os
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from .._messages.warnings import warn
from .._parallel.tasks import progress, run_tasks
from .._validation.limits import MAX_REPLICATES
from .._validation.settings import RandomStateLike, as_seed, check_integer
from ..memory._wrapping import by_name
from ._code import PYTHON, digest_of
from ._design import Cell, default_estimators, make_cells
from ._replication import Replicator, Row, fingerprint
from ._settings import as_in_format_1, versions
from ._store import Store, as_table

Task = tuple[Cell, int]  # with the number of a replication


def run_study(
    *,
    n_curves: Sequence[int] | None = None,
    d: Sequence[float] | None = None,
    ar_strength: Sequence[float] | None = None,
    ma_strength: Sequence[float] | None = None,
    estimators: Any = None,
    n_replications: int = 100,
    n_bootstrap: int = 399,
    directory: str | os.PathLike[str] | None = None,
    n_jobs: int | None = None,
    random_state: RandomStateLike = None,
    verbose: bool = False,
    simulator: Callable[[int, float, int], Any] | None = None,
) -> pd.DataFrame:
    """Run a Monte Carlo study on `make_farfima` curves, or on those of your own simulator.

    Parameters
    ----------
    n_curves, d, ar_strength, ma_strength : list, optional
        Crossed to give the cells; by default, Liu and Shang's 450. A strength of 0 omits the
        term. The pair (0, 0) is run only if both lists are given.
    estimators : dict or list, optional
        By default, the paper's six, `AutoMemory` and `PooledMemory`. An estimator with
        `conf_int` reports that interval, and any other the bootstrap's percentile interval.
        A corrector named ``"BC-x"`` also gives the row ``"x"``: its raw estimate, with the
        percentile interval.
    n_replications : int, default=100
        Samples in each cell.
    n_bootstrap : int, default=399
        Replicates in each bootstrap that the study sets up; 0 sets up none. A corrector in
        `estimators` keeps its own number.
    directory : path, optional
        Where results are stored as they finish. The same call resumes from it.
    n_jobs : int, optional
        joblib workers. ``joblib.parallel_config`` applies, with its Dask backend too.
    random_state : int, Generator or RandomState, optional
        With the cell and the replication's number, this alone decides each row.
    verbose : bool, default=False
        Whether to show progress and the time left.
    simulator : callable, optional
        ``simulator(n_curves, d, random_state)`` returns curves or a series, given an integer seed.
        The strengths do not apply to it. A stored study does not resume with another.

    Returns
    -------
    DataFrame
        One row per estimate: the cell, ``replication``, ``estimator``, ``estimate``, the 80% and
        95% limits, the kind of ``interval``, and any ``warning`` or ``error``.

    Examples
    --------
    >>> from fdlongmem import LocalWhittle
    >>> rows = run_study(n_curves=[200], d=[0.3], ar_strength=[0.5], ma_strength=[0],
    ...                  estimators=[LocalWhittle()], n_replications=3, random_state=0)
    >>> rows["estimator"].tolist()
    ['LW', 'LW', 'LW']
    """
    if simulator is not None:
        if not callable(simulator) or ar_strength is not None or ma_strength is not None:
            raise ValueError(
                "simulator must be a function of (n_curves, d, random_state), and sets its own "
                "short memory. Pass such a function, and leave out ar_strength and ma_strength."
            )
        ar_strength = ma_strength = [0]
    cells = make_cells(n_curves, d, ar_strength, ma_strength)
    n_replications = check_integer("n_replications", n_replications, 1, MAX_REPLICATES)
    check_integer("cells x n_replications", len(cells) * n_replications, 1, MAX_REPLICATES)
    if n_bootstrap != 0:
        check_integer("n_bootstrap", n_bootstrap, 2, MAX_REPLICATES)
    chosen = by_name(default_estimators(n_bootstrap) if estimators is None else estimators)
    named = {str(name): estimator for name, estimator in chosen.items()}
    tasks = [(cell, replication) for cell in cells for replication in range(n_replications)]
    if directory is None:
        replicator = Replicator(named, n_bootstrap, as_seed(random_state), simulator)
        rows = [row for some in _run(replicator, tasks, 0, n_jobs, verbose) for row in some]
    else:
        settings: dict[str, Any] = {"n_replications": n_replications, "n_bootstrap": n_bootstrap}
        settings |= {"estimators": named, "cells": cells}
        if simulator is not None:
            settings |= {"simulator": simulator, "first_sample": fingerprint(simulator, cells[0])}
        with (store := Store(directory)).locked():
            rows = _resume(store, settings, random_state, tasks, n_jobs, verbose)
    if failed := [row for row in rows if row.error]:
        warn(
            f"{len(failed)} of {len(rows)} fits failed; the error column says why. The first, "
            f"of {failed[0].estimator}: {failed[0].error}"
        )
    return as_table(rows, cells)


def _run(
    replicator: Replicator, tasks: list[Task], n_done: int, n_jobs: int | None, verbose: bool
) -> Iterator[list[Row]]:
    label = "study" if verbose else None
    with progress(n_done + len(tasks), label, "rep", initial=n_done) as advance:
        for _, rows in run_tasks(replicator, tasks, n_jobs, in_threads=False):
            yield rows
            advance(1)


def _resume(
    store: Store,
    settings: dict[str, Any],
    random_state: RandomStateLike,
    tasks: list[Task],
    n_jobs: int | None,
    verbose: bool,
) -> list[Row]:
    """Return the stored rows and those still to run, which are stored as they finish."""
    stored, named = store.read_settings(), settings["estimators"]
    # An unseeded study resumes with the seed that it drew at its start.
    entropy = stored["random_state"] if stored and random_state is None else as_seed(random_state)
    if stored and stored["format_version"] == 1:
        named = {name: as_in_format_1(estimator) for name, estimator in named.items()}
    code = _code_behind(settings)
    store.claim({"random_state": entropy, **settings, "estimators": named}, code)
    rows = store.read_rows()
    done = {row[:5] for row in rows}
    left = [(cell, number) for cell, number in tasks if (*cell, number) not in done]
    if stored and left:
        _warn_of_other_versions(stored)
    replicator = Replicator(named, settings["n_bootstrap"], entropy, settings.get("simulator"))
    if stored and code and rows:
        _check_the_code(store, code, stored.get("code", {}), rows, replicator)
    for some in _run(replicator, left, len(done), n_jobs, verbose):
        store.add(some)
        rows += some
    return rows


def _code_behind(settings: dict[str, Any]) -> dict[str, Any] | None:
    """Describe the user's own code, if any, and what their simulator gives in each cell."""
    simulator = settings.get("simulator")
    if (digest := digest_of(settings["estimators"], simulator)) is None:
        return None
    samples = [fingerprint(simulator, cell) for cell in settings["cells"]] if simulator else []
    return {"python": PYTHON, "digest": digest, "samples": samples}


def _check_the_code(
    store: Store,
    code: dict[str, Any],
    then: dict[str, Any],
    rows: list[Row],
    replicator: Replicator,
) -> None:
    """Refuse edited code. Where none comparable was recorded, repeat a replication of each cell."""
    if then.get("python") == PYTHON:
        if then != code:
            raise ValueError(
                f"{store.directory} holds a study whose simulator or estimators had other code, so "
                "its rows may be stale. Undo the edit to resume it, or use another directory."
            )
        return
    stored = {row[:6]: row.estimate for row in rows}
    tasks = {Cell(*row[:4]): row.replication for row in rows}.items()
    again = [row for task in tasks for row in replicator(task)]
    pairs = np.array([(row.estimate, stored.get(row[:6], np.nan)) for row in again])
    if not np.allclose(pairs[:, 0], pairs[:, 1], atol=1e-4, equal_nan=True):
        warn(
            f"Some rows in {store.directory} are not what their replications give now, so they may "
            "be stale. If you have edited your simulator or estimators, use another directory."
        )


def _warn_of_other_versions(stored: dict[str, Any]) -> None:
    then, now = stored.get("versions", {}), versions()
    if stored["format_version"] == 1:
        warn(
            "This study was begun by fdlongmem 0.1, so any AutoMemory or PooledMemory in it "
            "resumes as it was released, with detrend=None, robust=False. For today's defaults, "
            "use another directory."
        )
    elif changed := [f"{k} {then.get(k)}, now {now[k]}" for k in now if then.get(k) != now[k]]:
        warn(
            f"This study was begun under other versions ({'; '.join(changed)}), so the new rows "
            "may not be quite those that it would have had. To be sure, use another directory."
        )
