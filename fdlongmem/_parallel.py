"""Parallel work through joblib, with one BLAS thread a task and its warnings collected."""

import re
import threading
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, ExitStack, contextmanager
from functools import cache
from itertools import chain, islice
from numbers import Integral
from typing import Any, TypeAlias, TypeVar

from joblib import Parallel, delayed, effective_n_jobs
from joblib.parallel import get_active_backend
from threadpoolctl import ThreadpoolController

Caught: TypeAlias = dict[tuple[type[Warning], str], str]
Result = TypeVar("Result")

TASKS_PER_WORKER_IN_A_ROUND = 16


def run_tasks(
    task: Callable[[Any], Result], arguments: Sequence[Any], n_jobs: int | None, prefer: str
) -> Iterable[Result]:
    """Give results in order, as they finish or, where the backend cannot, a round at a time."""
    if n_jobs is not None and (not isinstance(n_jobs, Integral) or n_jobs == 0):
        raise ValueError(f"n_jobs must be a number of jobs, or -1 for every core; got {n_jobs!r}.")
    backend, configured_jobs = get_active_backend()
    # Without the configured count, joblib drops to one job when it follows a hint for threads.
    jobs = configured_jobs if n_jobs is None else n_jobs
    if len(arguments) == 1 and getattr(get_active_backend(prefer)[0], "uses_threads", False):
        jobs = 1  # starting a thread for one task would only cost time
    calls = (delayed(task)(argument) for argument in arguments)
    if backend.supports_return_generator:
        return Parallel(jobs, prefer=prefer, return_as="generator")(calls)
    size = TASKS_PER_WORKER_IN_A_ROUND * max(effective_n_jobs(jobs), 1)
    rounds = iter(lambda: list(islice(calls, size)), [])
    return chain.from_iterable(map(Parallel(jobs), rounds))


class _ProcessWide:
    """A process-wide setting that holds from the first thread's entry to the last one's exit."""

    def __init__(self, setting: Callable[[], AbstractContextManager[Any]]) -> None:
        self._setting = setting
        self._lock = threading.Lock()
        self._users = 0
        self._stack = ExitStack()

    def __enter__(self) -> None:
        with self._lock:
            if not self._users:
                self._stack.enter_context(self._setting())
            self._users += 1

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._users -= 1
            if not self._users:
                self._stack.close()


@cache
def _thread_pools() -> ThreadpoolController:
    return ThreadpoolController()


# Besides avoiding oversubscription, this makes the rounding the same for any n_jobs.
one_blas_thread = _ProcessWide(lambda: _thread_pools().limit(limits=1, user_api="blas"))

_this_thread = threading.local()


def warning_key(category: type[Warning], message: str) -> tuple[type[Warning], str]:
    """Identify warnings that differ only in their numbers."""
    return category, re.sub(r"-?\d[\d.,]*(e[+-]?\d+)?", "#", message)


@contextmanager
def _route_warnings() -> Iterator[None]:
    show_as_usual = warnings.showwarning

    def route(message: Any, category: type[Warning], *place: Any, **options: Any) -> None:
        caught = getattr(_this_thread, "caught", None)
        if caught is None:
            show_as_usual(message, category, *place, **options)
        else:
            caught.setdefault(warning_key(category, str(message)), str(message))

    with warnings.catch_warnings():
        warnings.simplefilter("always")
        warnings.showwarning = route
        yield


_routing = _ProcessWide(_route_warnings)


@contextmanager
def collect_warnings() -> Iterator[Caught]:
    """Collect this thread's warnings, which `warnings.catch_warnings` cannot do among threads."""
    outer = getattr(_this_thread, "caught", None)
    caught: Caught = {}
    with _routing:
        _this_thread.caught = caught
        try:
            yield caught
        finally:
            _this_thread.caught = outer
