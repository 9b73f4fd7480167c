"""Settings that belong to the whole process, shared safely among threads."""

import threading
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from functools import cache
from typing import Any

from threadpoolctl import ThreadpoolController


class ProcessWide:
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


@contextmanager
def _limit_blas() -> Iterator[None]:
    limit = _thread_pools().limit(limits=1, user_api="blas")
    _give_up_control()
    try:
        yield
    finally:
        limit.restore_original_limits()
        _give_up_control()


def _give_up_control() -> None:
    """From threadpoolctl 3.8, no other thread can restore a limit until this one lets go."""
    for library in _thread_pools().lib_controllers:
        if hasattr(library, "clear_controlling_thread"):
            library.clear_controlling_thread()


# Besides avoiding oversubscription, this makes the rounding the same for any n_jobs.
one_blas_thread = ProcessWide(_limit_blas)
