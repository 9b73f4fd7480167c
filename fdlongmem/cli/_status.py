"""Showing, at a terminal, what a slow command is doing."""

import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from .._messages import status

SECONDS_BEFORE_SHOWING = 1.5
SECONDS_BETWEEN = 0.25


@contextmanager
def showing_status(is_wanted: bool) -> Iterator[None]:
    """Keep one line of standard error up to date, until the command says that it is done."""
    status.doing("Starting")
    thread = threading.Thread(target=_show, daemon=True)
    if is_wanted and sys.stderr.isatty():
        thread.start()
    try:
        yield
    finally:
        clear_status()


_lock, _shown = threading.Lock(), [""]


def clear_status() -> None:
    """Erase the line for good, as must be done before printing."""
    with _lock:
        status.doing("")
        _write("")


def _show() -> None:
    start = time.monotonic()
    time.sleep(SECONDS_BEFORE_SHOWING)
    while status.current:
        with _lock:
            _write(status.current and f"{status.current}... {time.monotonic() - start:.0f} s")
        time.sleep(SECONDS_BETWEEN)


def _write(line: str) -> None:
    if line != _shown[0]:
        print("\r" + " " * len(_shown[0]) + "\r" + line, end="", file=sys.stderr, flush=True)
        _shown[0] = line
