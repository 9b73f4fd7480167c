"""Timing calls side by side, and importing the last release to compare with."""

import importlib
import io
import os
import subprocess
import sys
import tarfile
import tempfile
import time
import tracemalloc
from functools import cache
from pathlib import Path

import numpy as np

RELEASED = "d557164"
_FOLDER = tempfile.TemporaryDirectory()


@cache
def released():
    """Return the last release, taken from the repository's history."""
    command = ["git", "archive", "--prefix=released/", f"{RELEASED}:fdlongmem"]
    archive = subprocess.check_output(command, cwd=Path(__file__).parents[1])
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(_FOLDER.name, filter="data")
    writing = Path(_FOLDER.name, "released", "analysis", "_writing.py")
    writing.write_text(writing.read_text().replace('"fdlongmem.analysis"', '"released.analysis"'))
    sys.path.append(_FOLDER.name)
    os.environ["PYTHONPATH"] = _FOLDER.name  # for its worker processes
    return importlib.import_module("released")


def seconds(*calls, repeats=5):
    """Return each call's best time, taking them in turn so that they share any slow spell."""
    times = np.empty((repeats, len(calls)))
    for repeat, at in np.ndindex(times.shape):
        start = time.perf_counter()
        calls[at]()
        times[repeat, at] = time.perf_counter() - start
    return times.min(axis=0)


def peak_megabytes(call):
    tracemalloc.start()
    call()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def in_new_process(code):
    return subprocess.check_output([sys.executable, "-c", code], text=True)


def row(target, first, second, unit="s"):
    return {
        "Measured": f"{first:.3g} / {second:.3g} {unit}",
        "Ratio": f"{first / second:.3g}",
        "Target": target,
    }
