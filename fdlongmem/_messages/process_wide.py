"""Settings that belong to the whole process, shared safely among threads."""

import threading
from collections.abc import Callable
from contextlib import AbstractContextManager, ExitStack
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


# Besides avoiding oversubscription, this makes the rounding the same for any n_jobs.
one_blas_thread = ProcessWide(lambda: _thread_pools().limit(limits=1, user_api="blas"))
