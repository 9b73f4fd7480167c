"""Running a study, in parallel and resumably."""

import os
from collections.abc import Sequence
from typing import Any

import pandas as pd
from tqdm.auto import tqdm

from .._parallel import run_tasks
from .._validation.limits import MAX_REPLICATES
from .._validation.settings import RandomStateLike, as_seed, check_integer
from .._validation.warn import warn
from ..memory._wrapping import by_name
from ._design import default_estimators, make_cells
from ._replication import Replicator, Row
from ._store import Store, as_table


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
) -> pd.DataFrame:
    """Run a Monte Carlo study on `make_farfima` curves.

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
    cells = make_cells(n_curves, d, ar_strength, ma_strength)
    n_replications = check_integer("n_replications", n_replications, 1, MAX_REPLICATES)
    check_integer("cells x n_replications", len(cells) * n_replications, 1, MAX_REPLICATES)
    if n_bootstrap != 0:
        check_integer("n_bootstrap", n_bootstrap, 2, MAX_REPLICATES)
    chosen = by_name(default_estimators(n_bootstrap) if estimators is None else estimators)
    named = {str(name): estimator for name, estimator in chosen.items()}
    store = None if directory is None else Store(directory)
    entropy = _entropy(random_state, store)
    rows: list[Row] = []
    if store is not None:
        counts = {"n_replications": n_replications, "n_bootstrap": n_bootstrap}
        store.claim({"random_state": entropy, **counts, "estimators": named, "cells": cells})
        rows = store.read_rows()

    done = {row[:5] for row in rows}
    tasks = [(c, r) for c in cells for r in range(n_replications) if (*c, r) not in done]
    results = run_tasks(Replicator(named, n_bootstrap, entropy), tasks, n_jobs, "processes")
    total = len(done) + len(tasks)
    for result in tqdm(results, "study", total, initial=len(done), disable=not verbose, unit="rep"):
        if store is not None:
            store.add(result)
        rows += result
    if failed := [row for row in rows if row.error]:
        warn(
            f"{len(failed)} of {len(rows)} fits failed; the error column says why. The first, "
            f"of {failed[0].estimator}: {failed[0].error}"
        )
    return as_table(rows, cells)


def _entropy(random_state: Any, store: Store | None) -> int:
    """Return the study's seed; an unseeded study resumes with the one it drew at its start."""
    if random_state is None and store is not None and (stored := store.read_settings()):
        return stored["random_state"]
    return as_seed(random_state)
