"""The limit on BLAS's threads ends with the last fit, whichever thread began it."""

import subprocess
import sys

SCRIPT = """
from concurrent.futures import ThreadPoolExecutor
import numpy
from threadpoolctl import threadpool_info
from fdlongmem._messages.process_wide import one_blas_thread

with ThreadPoolExecutor(1) as other:
    before = threadpool_info()
    other.submit(one_blas_thread.__enter__).result()
    one_blas_thread.__enter__()
    other.submit(one_blas_thread.__exit__).result()
    one_blas_thread.__exit__()
    print(threadpool_info() == before)
"""


def test_overlapping_fits_give_the_threads_back(monkeypatch):
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "2")
    assert subprocess.check_output([sys.executable, "-c", SCRIPT], text=True).strip() == "True"
