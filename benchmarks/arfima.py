"""Measure the coverage of ARFIMA's interval, for docs/accuracy.md. It takes about ten minutes.

Usage: python benchmarks/arfima.py
"""

import warnings

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from pages import publish
from scipy.signal import lfilter

import fdlongmem as fd

SEED, LENGTH, BURN_IN, N_SAMPLES = 640_000, 2000, 300, 400
MEMORIES = (-0.4, 0.0, 0.3, 0.45, 0.55, 0.65, 0.75, 1.0, 1.3, 1.45, 1.6)
ROOTS = [(0, 0), (-0.8, 0), (0.5, 0), (0.8, 0), (0.9, 0), (0, -0.8), (0, 0.8)]
ROOTS += [(0.8, 0.5), (0.8, -0.4)]


def simulated(d, ar, ma, rng):
    """Return exact fractional noise, by circulant embedding, summed and filtered."""
    sums, length = int(np.floor(d + 0.5)), LENGTH + BURN_IN
    lags, fraction = np.arange(1, length), d - sums
    acf = np.append(1, np.cumprod((lags - 1 + fraction) / (lags - fraction)))
    scale = np.sqrt(np.fft.fft(np.append(acf, acf[-2:0:-1])).real.clip(0))
    draws = rng.standard_normal(len(scale)) + 1j * rng.standard_normal(len(scale))
    series = lfilter([1, ma], [1, -ar], np.fft.fft(scale * draws).real[:length])[BURN_IN:]
    for _ in range(sums):
        series = series.cumsum()
    return series


def coverage(d, ar, ma, seed):
    warnings.simplefilter("ignore")
    rng, model = np.random.default_rng(seed), fd.ARFIMA((int(ar != 0), int(ma != 0)))
    limits = np.array([model.fit(simulated(d, ar, ma, rng)).conf_int() for _ in range(N_SAMPLES)])
    return np.mean((limits[:, 0] <= d) & (d <= limits[:, 1]))


if __name__ == "__main__":
    cells = [(d, *roots) for roots in ROOTS for d in MEMORIES]
    found = Parallel(-1)(delayed(coverage)(*cell, SEED + at) for at, cell in enumerate(cells))
    names = pd.Index([f"{ar:g}, {ma:g}" for ar, ma in ROOTS], name="AR, MA")
    table = pd.DataFrame(np.reshape(found, (len(ROOTS), -1)), names, MEMORIES)
    publish("accuracy.md", "arfima", table, digits=2)
