"""Parallel work on joblib's active backend, under the caller's scikit-learn configuration."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from itertools import chain, islice
from numbers import Integral
from typing import Any, TypeVar

from joblib import Parallel, delayed, effective_n_jobs
from joblib.parallel import get_active_backend
from sklearn import config_context, get_config
from tqdm.auto import tqdm

from .._messages.process_wide import one_blas_thread
from .._messages.warnings import Notice, collect_warnings
from .dask import is_dask, run_on_dask

Result = TypeVar("Result")

TASKS_PER_WORKER_IN_A_ROUND = 16


def run_tasks(
    task: Callable[[Any], Result], arguments: Sequence[Any], n_jobs: int | None, in_threads: bool
) -> Iterator[tuple[int, Result]]:
    """Yield each argument's position and result, as they finish. Each has one BLAS thread."""
    if n_jobs is not None and (not isinstance(n_jobs, Integral) or n_jobs == 0):
        raise ValueError(f"n_jobs must be a number of jobs, or -1 for every core; got {n_jobs!r}.")
    backend, configured_jobs = get_active_backend()
    configured = _Configured(task, get_config())
    if is_dask(backend) and n_jobs != 1:
        return run_on_dask(backend, configured, arguments)
    # Without the configured count, joblib drops to one job when it follows a hint for threads.
    jobs = configured_jobs if n_jobs is None else n_jobs
    hint = {"prefer": "threads"} if in_threads else {}
    if len(arguments) == 1 and getattr(get_active_backend(**hint)[0], "uses_threads", False):
        jobs = 1  # starting a thread for one task would only cost time
    calls = (delayed(configured)(argument) for argument in arguments)

    def results() -> Iterator[Result]:
        with one_blas_thread:  # only the thread that sets the limit can be sure to undo it
            if backend.supports_return_generator:
                yield from Parallel(jobs, return_as="generator", **hint)(calls)
                return
            size = TASKS_PER_WORKER_IN_A_ROUND * max(effective_n_jobs(jobs), 1)
            rounds = iter(lambda: list(islice(calls, size)), [])
            yield from chain.from_iterable(map(Parallel(jobs), rounds))

    return enumerate(results())


@contextmanager
def progress(total: int, label: str | None, unit: str, **options: Any) -> Iterator[Any]:
    """Give a function that advances a progress bar, which is shown only if it has a label."""
    if label is None:
        yield lambda steps: None
        return
    with tqdm(desc=label, total=total, unit=unit, **options) as bar:
        yield bar.update


@dataclass(eq=False)
class _Configured:
    task: Callable[[Any], Any]
    config: dict[str, Any]

    def __call__(self, argument: Any) -> Any:
        with one_blas_thread, config_context(**self.config):
            return self.task(argument)


def map_tasks(
    task: Callable[[Any], Result], arguments: Sequence[Any], n_jobs: int | None, label: str | None
) -> list[Result]:
    """Return the results in order, from processes, and raise the tasks' warnings here."""
    results = {}
    with progress(len(arguments), label, "fit") as advance:
        for position, outcome in run_tasks(partial(_with_notices, task), arguments, n_jobs, False):
            results[position] = outcome
            advance(1)
    ordered = [results[position] for position in range(len(arguments))]
    for _, notices in ordered:
        for notice in notices:
            notice.issue()
    return [result for result, _ in ordered]


def _with_notices(task: Callable[[Any], Result], argument: Any) -> tuple[Result, list[Notice]]:
    with collect_warnings() as caught:
        return task(argument), list(caught.values())
